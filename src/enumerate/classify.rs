//! From families to classes: the label, z_D and z_C of every member.

use super::counts::Tally;
use super::groups::numbered;
use super::leaf::Leaf;
use super::palette::Palette;
use super::prover::{Prover, Run};
use super::{Batch, Counts, Unit, Walk};
use crate::model::Member;
use crate::vector::bits;
use crate::vector::relaxation::{MAX_ITEMS, Recipes};
use crate::vector::simd::{Job, Simd};
use crate::{Error, Result};

impl Walk {
    /// Gives every class of a unit to `sink`, in batches of up to `families` families.
    /// The batches are the same on every back end.
    pub fn classify(
        &self,
        unit: &Unit,
        families: usize,
        sink: &mut dyn FnMut(&Batch) -> Result<()>,
    ) -> Result<Counts> {
        let n = self.n();
        if n > MAX_ITEMS {
            return Err(Error::input(format!("classes can be listed up to n = {MAX_ITEMS}")));
        }
        let (mut batch, mut taken, mut palette, mut tally) =
            (Batch::default(), 0, Palette::default(), Tally::new(n));
        let mut flush = |batch: &mut Batch, palette: &Palette| {
            batch.values.clone_from(&palette.values);
            sink(batch)?;
            batch.families.clear();
            batch.codes.clear();
            batch.explicit.clear();
            Ok(())
        };
        let (mut leaves, mut run, mut codes) = (Vec::new(), Run::default(), Vec::new());
        let mut tile = [[Batch::ABSENT; Member::LIMIT]; TILE];
        self.pieces(unit, |piece| {
            self.collect(piece, &mut leaves);
            arrange(n, &leaves, &mut run);
            codes.resize(2 * (n + 1) * leaves.len(), 0);
            self.backend.run(Prove {
                walk: self,
                lanes: &piece.lanes,
                run: &run,
                codes: &mut codes,
                palette: &mut palette,
            })?;
            for (i, (leaf, &classes)) in run.leaves.iter().zip(&run.classes).enumerate() {
                if i % TILE == 0 {
                    transpose(&codes, leaves.len(), i, &mut tile);
                }
                tally.add(leaf.key);
                let row = &mut tile[i % TILE];
                Member::each(!classes & ((1 << (2 * (n + 1))) - 1))
                    .for_each(|member| row[usize::from(member.0)] = Batch::ABSENT);
                if leaf.is_regular(n) {
                    batch.families.push(leaf.family(n));
                    batch.codes.push(*row);
                } else {
                    batch.explicit.extend(
                        Member::each(classes)
                            .map(|member| (leaf.label(n, member, self.backend), row[usize::from(member.0)])),
                    );
                }
                taken += 1;
                if taken >= families {
                    taken = 0;
                    self.stop.check().and_then(|()| flush(&mut batch, &palette))?;
                }
            }
            Ok(())
        })?;
        if taken > 0 {
            flush(&mut batch, &palette)?;
        }
        Ok(tally.counts())
    }
}

/// How many families' codes are turned from columns into rows at a time.
const TILE: usize = 64;

fn transpose(columns: &[u16], families: usize, first: usize, rows: &mut [[u16; Member::LIMIT]; TILE]) {
    for (member, column) in (0..Member::LIMIT).zip(columns.chunks_exact(families)) {
        rows.iter_mut().zip(&column[first..]).for_each(|(row, &code)| row[member] = code);
    }
}

/// Sorts families by their lanes. Neighbours then differ in few, so they share proofs and compress well.
fn arrange(n: usize, leaves: &[Leaf], run: &mut Run) {
    let mut order: Vec<u64> =
        (0..).zip(leaves).map(|(i, leaf)| u64::from(leaf.long.reverse_bits()) << 32 | i).collect();
    order.sort_unstable();
    run.leaves.clear();
    run.leaves.extend(order.iter().map(|&place| leaves[place as u32 as usize]));
    run.long.clear();
    run.long.extend(run.leaves.iter().map(|leaf| leaf.long));
    run.classes.clear();
    run.classes.extend(run.leaves.iter().map(|leaf| numbered(leaf.members(n).classes)));
}

/// Fills `codes`, a column for each member position. The positions take each simplex step together, so
/// that the processor can overlap them.
struct Prove<'a> {
    walk: &'a Walk,
    lanes: &'a [u16],
    run: &'a Run,
    codes: &'a mut [u16],
    palette: &'a mut Palette,
}

impl Job for Prove<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        let Self { walk, lanes, run, codes, palette } = self;
        let (n, recipes, families) = (walk.n(), Recipes::get(), run.leaves.len());
        let mut provers = Vec::with_capacity(2 * (n + 1));
        for member in 0..2 * (n + 1) {
            provers.push(Prover::new(simd, n, Member(member as u8), lanes));
        }
        let provers = &mut provers[..];
        let (mut idle, mut busy) = ((1u64 << provers.len()) - 1, 0);
        while idle | busy != 0 {
            walk.stop.check()?;
            let mut fresh = 0;
            for i in bits(idle) {
                fresh |=
                    u64::from(provers[i].advance(simd, run, &mut codes[i * families..][..families])) << i;
            }
            for i in bits(fresh) {
                provers[i].begin(simd, run);
            }
            for i in bits(busy) {
                provers[i].relaxation.choose(simd, recipes);
            }
            for i in bits(busy) {
                provers[i].relaxation.pivot(simd, walk.patience);
            }
            for i in bits(busy | fresh) {
                provers[i].relaxation.look(simd);
            }
            let feasible = bits(busy | fresh)
                .fold(0, |mask, i| mask | u64::from(provers[i].relaxation.is_feasible()) << i);
            (idle, busy) = (feasible, (busy | fresh) & !feasible);
            for i in bits(feasible) {
                provers[i].relaxation.settle(simd, walk.patience);
                provers[i].finish(simd, palette);
            }
        }
        Ok(())
    }
}
