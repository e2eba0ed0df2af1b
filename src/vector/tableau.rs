//! A fraction-free simplex tableau in 16-bit integers, and the plain steps on it.
//!
//! A row is an affine function of the unknowns. Lane 0 has its value at the vertex, and lane `j` its
//! slope along edge `j`, both times the determinant of the basis. So every entry is a determinant
//! itself, and Hadamard's inequality bounds it by [`MAX_ENTRY`]: see `docs/mathematics.md`.

/// No entry of a row or of a slack is larger than this in size.
pub const MAX_ENTRY: i16 = 1458;
/// No determinant, and no slope, is larger than this in size.
pub const MAX_SLOPE: i16 = 521;

/// Rows below this hold the unknowns that coalitions add up, rising. With fewer, the first rows are zero.
pub const SUMMED: usize = 10;
/// The row of the heaviest voter in the walk, and of the cost in the relaxation.
pub const TOP: usize = 10;
/// The row of the most that a short coalition may weigh.
pub const LIMIT: usize = 11;
/// The row of the constant −1. Rows from here on take no arithmetic in a pivot.
pub const MINUS_ONE: usize = 12;
/// The row of the constant 0, which pads a [`Recipe`].
pub const ZERO: usize = 13;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Row(pub [i16; 16]);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Tableau(pub [Row; 14]);

/// A constraint, as the rows that make up its slack: ±(six rows − one row) ≥ 0.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct Recipe {
    /// Invariant: byte offsets of rows in a [`Tableau`]. The last is subtracted.
    offsets: [u16; 7],
    pub(super) sign: i16,
}

impl Recipe {
    /// `plus` is a mask of at most six rows.
    fn new(sign: i16, mut plus: u16, minus: usize) -> Self {
        assert!(plus.count_ones() <= 6 && plus < 1 << ZERO && minus <= ZERO);
        let mut rows = [minus; 7];
        for row in &mut rows[..6] {
            *row = (plus.trailing_zeros() as usize).min(ZERO);
            plus &= plus.wrapping_sub(1);
        }
        Self { offsets: rows.map(|row| (row * size_of::<Row>()) as u16), sign }
    }

    /// The unknown in `row` is at least the one before it, or at least 0.
    pub fn rising(row: usize) -> Self {
        Self::new(-1, 1 << row >> 1, row)
    }

    /// In the walk: `coalition` is short. It and `all` are masks of rows.
    pub fn short(coalition: u16, all: u16) -> Self {
        if coalition.count_ones() <= 5 {
            Self::new(-1, coalition, LIMIT)
        } else {
            Self::new(1, (all ^ coalition) | 1 << MINUS_ONE, LIMIT)
        }
    }

    /// In the relaxation: `pattern` costs at most 1. There the row [`TOP`] is minus the price of `all`.
    pub fn affordable(pattern: u16, all: u16) -> Self {
        if pattern.count_ones() <= 5 {
            Self::new(-1, pattern, LIMIT)
        } else {
            Self::new(1, (all ^ pattern) | 1 << TOP | 1 << LIMIT, ZERO)
        }
    }
}

impl Tableau {
    /// The walk's start for `n + 1` voters: all weights are 0, and only their order binds.
    pub fn of_weights(n: usize) -> Self {
        let mut tableau = Self::default();
        for edge in 1..=n + 1 {
            let lightest = SUMMED - n + edge - 1;
            tableau.0[lightest..=TOP].iter_mut().for_each(|row| row.0[edge] = 2);
            tableau.0[LIMIT].0[edge] = (TOP + 1 - lightest) as i16;
        }
        tableau.0[LIMIT].0[0] = -1;
        tableau.0[MINUS_ONE].0[0] = -2;
        tableau
    }

    /// The relaxation's start for `n` items: all prices are 1. Edge `j` lowers those of the `j` shortest.
    pub fn of_prices(n: usize) -> Self {
        let mut tableau = Self::default();
        for item in 0..n {
            let row = &mut tableau.0[SUMMED - n + item].0;
            row[0] = 1;
            row[item + 1..=n].fill(-1);
            tableau.0[TOP].0[item + 1] = item as i16 + 1;
        }
        tableau.0[TOP].0[0] = -(n as i16);
        tableau.0[LIMIT].0[0] = 1;
        tableau.0[MINUS_ONE].0[0] = -1;
        tableau
    }

    #[inline(always)]
    pub fn det(&self) -> i16 {
        -self.value(MINUS_ONE)
    }

    /// The value of a row at the vertex, times the determinant.
    #[inline(always)]
    pub fn value(&self, row: usize) -> i16 {
        self.0[row].0[0]
    }

    /// A mask of the rows up to [`TOP`] whose value is below the one before them, or below 0.
    #[inline(always)]
    pub(super) fn falling(&self) -> u32 {
        let falls = |row: usize| u32::from(self.value(row) < if row == 0 { 0 } else { self.value(row - 1) });
        (0..TOP + 1).rev().fold(0, |mask, row| 2 * mask + falls(row))
    }

    /// Moves the vertex so that the constraint that `edge` leaves has a bound looser by 1.
    #[inline(always)]
    pub(super) fn loosen(&mut self, edge: usize) {
        self.0[..MINUS_ONE].iter_mut().for_each(|Row(row)| row[0] -= row[edge]);
    }

    /// Row `part` of the seven of a recipe.
    #[inline(always)]
    pub(super) fn part(&self, recipe: &Recipe, part: usize) -> &Row {
        // SAFETY: a recipe holds offsets of rows. A bounds check here would double the cost of a slack.
        unsafe { &*self.0.as_ptr().byte_add(recipe.offsets[part].into()) }
    }

    fn slack_lane(&self, recipe: &Recipe, lane: usize) -> i16 {
        let plus: i16 = (0..6).map(|part| self.part(recipe, part).0[lane]).sum();
        recipe.sign * (plus - self.part(recipe, 6).0[lane])
    }

    /// Whether the vertex meets a constraint.
    pub fn meets(&self, recipe: &Recipe) -> bool {
        self.slack_lane(recipe, 0) >= 0
    }

    pub(super) fn plain_slack(&self, recipe: &Recipe) -> Row {
        Row(std::array::from_fn(|lane| self.slack_lane(recipe, lane)))
    }

    /// Makes the constraint with this `slack` bind in place of the one that `edge` leaves, by the textbook.
    pub(super) fn plain_pivot(&self, slack: &Row, edge: usize) -> Self {
        let (old, new) = (i32::from(self.det()), i32::from(slack.0[edge]));
        let mut next = *self;
        for row in &mut next.0[..ZERO] {
            let slope = i32::from(row.0[edge]);
            for lane in (0..=SUMMED + 1).filter(|&lane| lane != edge) {
                let entry = (i32::from(row.0[lane]) * new - i32::from(slack.0[lane]) * slope) / old;
                assert!(entry.abs() <= MAX_ENTRY.into(), "a tableau entry broke its proven bound");
                row.0[lane] = entry as i16;
            }
        }
        next
    }

    /// The dual simplex under Bland's rule, which cannot cycle. Minimises the row `cost`, and says whether
    /// the constraints can be met. `entered` hears of each pivot: the edge, and the constraint's position.
    ///
    /// A constraint that binds at the start ranks before all others. It never returns once it has left.
    #[inline(never)]
    pub fn repair(
        &mut self,
        cost: usize,
        constraints: &[Recipe],
        mut entered: impl FnMut(usize, usize),
    ) -> bool {
        let mut rank: [usize; 16] = std::array::from_fn(|edge| edge);
        while let Some(broken) = constraints.iter().position(|recipe| !self.meets(recipe)) {
            let slack = self.plain_slack(&constraints[broken]);
            let cross = |a: usize, b: usize| i32::from(self.0[cost].0[a]) * i32::from(slack.0[b]);
            let helpful = (1..16).filter(|&edge| slack.0[edge] > 0);
            let Some(edge) = helpful.min_by(|&a, &b| (cross(a, b), rank[a]).cmp(&(cross(b, a), rank[b])))
            else {
                return false;
            };
            *self = super::simd::pivoted(super::portable::Portable, self, &slack, edge);
            rank[edge] = rank.len() + broken;
            entered(edge, broken);
        }
        true
    }
}
