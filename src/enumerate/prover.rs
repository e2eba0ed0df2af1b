//! z_D and z_C of the members at one position, mostly by proofs that were found for their neighbours.
//!
//! An optimal basis and a packing prove the same two values for every class in which the patterns that
//! they use fit, and those that the prices rule out do not. Within a piece, that is a condition on lanes.

use super::leaf::Leaf;
use super::packing::Packing;
use super::palette::Palette;
use crate::model::{Member, Value};
use crate::vector::patch::LANES;
use crate::vector::relaxation::Relaxation;
use crate::vector::simd::{Conditions, Line, Simd, WAYS};
use crate::vector::tableau::{LIMIT, SUMMED};

/// The families of a piece, in the order in which they are proven.
#[derive(Default)]
pub struct Run {
    pub leaves: Vec<Leaf>,
    /// Of each leaf: its long lanes, and a mask of its members that are classes.
    pub long: Vec<u32>,
    pub classes: Vec<u32>,
}

/// Goes through a run, for one member position.
pub struct Prover<S: Simd> {
    pub relaxation: Relaxation<S>,
    /// The latest proofs, of which `oldest` is the next to go.
    conditions: Conditions,
    proven: [u16; WAYS],
    oldest: usize,
    /// The pattern that each lane decides.
    probe: S::Probe,
    /// The lane that decides each pattern, by half its mask of rows. It is `LANES` if none does.
    lanes: [u8; 1 << (SUMMED - 1)],
    /// For each edge of the last optimal basis, the lane of its pattern, as a mask.
    edge_lanes: [u32; SUMMED],
    /// The long lanes of the family that the relaxation is for.
    long: u32,
    /// The last packing: its bins, its lanes, and the long lanes of the family for which it was found.
    packed: (usize, u32, u32),
    /// The family to prove next, and its vertex.
    next: usize,
    rows: [i16; LIMIT + 1],
    /// All ones in the rows whose item is the voter of the next row.
    shifted: [i16; SUMMED],
    n: usize,
    member: Member,
}

impl<S: Simd> Prover<S> {
    /// `coalitions` are the piece's open ones, by lane.
    #[inline(always)]
    pub fn new(simd: S, n: usize, member: Member, coalitions: &[u16]) -> Self {
        let (voter, all) = (member.voter(), (2 << n) - 1);
        let (mut patterns, mut lanes) = (Line::default(), [LANES as u8; 1 << (SUMMED - 1)]);
        for (lane, &coalition) in coalitions.iter().enumerate() {
            let agrees = (coalition >> voter & 1 == 1) == member.joins();
            let coalition = if agrees { coalition } else { all ^ coalition };
            let pattern =
                (coalition & ((1 << voter) - 1) | coalition >> (voter + 1) << voter) << (SUMMED - n);
            patterns.0[lane] = pattern as i16;
            // The rows of absent items are zero, so a pattern may come with any of them.
            lanes[usize::from(pattern / 2)..][..1 << (SUMMED - 1 - n)].fill(lane as u8);
        }
        lanes[0] = LANES as u8;
        Self {
            relaxation: Relaxation::new(simd, n),
            conditions: Conditions { masks: [0; WAYS], values: [1; WAYS] },
            proven: [0; WAYS],
            oldest: 0,
            probe: simd.probe(simd.load(&patterns)),
            lanes,
            edge_lanes: [0; SUMMED],
            long: 0,
            packed: (0, 0, 0),
            next: 0,
            rows: [0; LIMIT + 1],
            shifted: std::array::from_fn(|row| -i16::from(row >= SUMMED - n + voter)),
            n,
            member,
        }
    }

    #[inline(always)]
    fn lane(&self, pattern: u16) -> u32 {
        (1u64 << (self.lanes[usize::from(pattern / 2) % self.lanes.len()] % 64)) as u32
    }

    /// Writes the codes that old proofs give, up to the first class that needs a new one, if there is one.
    #[inline(always)]
    pub fn advance(&mut self, simd: S, run: &Run, codes: &mut [u16]) -> bool {
        let (longs, mut next) = (&run.long[..codes.len()], self.next);
        while next < longs.len() {
            match self.proven.get(simd.matching(&self.conditions, longs[next])) {
                Some(&code) => codes[next] = code,
                None if run.classes[next] >> self.member.0 & 1 == 1 => break,
                None => {}
            }
            next += 1;
        }
        self.next = next;
        // Fetching the family here lets the wait for it overlap with the other provers' work.
        run.leaves.get(next).map(|leaf| self.rows = leaf.rows).is_some()
    }

    /// Turns the relaxation to the class at which `advance` stopped.
    #[inline(always)]
    pub fn begin(&mut self, simd: S, run: &Run) {
        let (rows, long, items) = (&self.rows, run.long[self.next], &mut self.relaxation.items);
        let fixed = (SUMMED - self.n + self.member.voter()).min(SUMMED);
        for row in 0..SUMMED {
            items.lengths[row] = rows[row] + ((rows[row + 1] - rows[row]) & self.shifted[row]);
        }
        items.capacity = rows[LIMIT] - rows[fixed] * i16::from(self.member.joins());
        let (changed, mut unfit) = (self.long ^ long, 0);
        for edge in 1..SUMMED {
            unfit |= u16::from(self.edge_lanes[edge] & changed != 0) << edge;
        }
        self.long = long;
        self.relaxation.begin(simd, unfit);
    }

    /// Makes a proof of the optimal relaxation and a packing.
    #[inline(always)]
    pub fn finish(&mut self, simd: S, palette: &mut Palette) {
        let mut lanes = self.relaxation.too_dear(simd, &self.probe);
        for edge in 1..SUMMED {
            let lane = self.lane(self.relaxation.patterns[edge]);
            self.edge_lanes[edge] = lane;
            lanes |= lane & (-i32::from(self.relaxation.shares().0[edge]) >> 31) as u32;
        }
        // If the voter stays out, then of a pattern and the other items one fits. So two bins are enough.
        let z_c = self.relaxation.value();
        let mut z_d = usize::from(z_c.0.div_ceil(z_c.1));
        if self.member.joins() {
            let (bins, packed_lanes, packed_long) = self.packed;
            if bins != z_d || (packed_long ^ self.long) & packed_lanes != 0 {
                self.pack(z_d);
            }
            // That a search found no smaller packing is no proof for another class.
            lanes |= if self.packed.0 == z_d { self.packed.1 } else { u32::MAX };
            z_d = self.packed.0;
        }
        let way = self.oldest % WAYS;
        (self.conditions.masks[way], self.conditions.values[way]) = (lanes, self.long & lanes);
        (self.proven[way], self.oldest) = (palette.code(Value { z_d: z_d as u8, z_c }), way + 1);
    }

    #[inline(never)]
    fn pack(&mut self, least: usize) {
        let Packing { patterns, bins } = Packing::new(&self.relaxation.items, self.n, least);
        self.packed =
            (bins, patterns[..bins].iter().fold(0, |lanes, &bin| lanes | self.lane(bin)), self.long);
    }
}
