//! The restricted master LP: a row for each length, cut and branching decision, and the patterns seen so far.

use rustc_hash::FxHashSet;

use super::highs::{Highs, HighsStatus, SparseLine};
use super::knapsack::Space;
use super::shape::Shape;
use crate::cutting::Pattern;
use crate::cutting::budget::{Budget, Halt};

/// Columns are dropped, those unused for longest first, when there are this many for each row.
const COLUMNS_PER_ROW: usize = 6;
/// HiGHS's names for its simplex methods and pricing rules.
const DUAL: i32 = 1;
const PRIMAL: i32 = 4;
const DEVEX: i32 = 1;

/// What a row counts in a plan, beyond the demands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum RowCount {
    /// Disjoint pairs of pieces in one bin, from a set of lengths.
    Pairs(Vec<usize>),
    /// The bins of a shape.
    Bins(Shape),
}

impl RowCount {
    fn in_pattern(&self, pattern: &Pattern) -> u64 {
        match self {
            Self::Pairs(set) => set.iter().map(|&item| pattern.count(item)).sum::<u64>() / 2,
            Self::Bins(shape) => shape.fits(pattern).into(),
        }
    }
}

/// The least and the most that a row may count.
pub(super) type Limits = (u64, Option<u64>);

pub(super) struct MasterRow {
    pub counted: RowCount,
    pub limits: Limits,
    id: u64,
    /// The last solve in which it had a dual value.
    used: u64,
}

enum ColumnRole {
    Pattern(Pattern),
    /// One piece alone, at the penalty's cost. With a penalty of 1 it is a pattern like any other.
    Single(usize),
    /// Meets the lower limit of the row with this id, at the penalty's cost.
    Artificial(u64),
}

struct MasterColumn {
    role: ColumnRole,
    /// The last solve in which it was basic.
    used: u64,
}

pub(super) struct Master<'a> {
    pub space: Space<'a>,
    pub demands: Vec<u64>,
    /// Demands are to be met exactly, and not merely covered.
    pub exactly: bool,
    pub rows: Vec<MasterRow>,
    /// The results of the last solve. The duals are those of the lengths, then those of `rows`.
    pub objective: f64,
    pub duals: Vec<f64>,
    /// A measure of the time spent, which is the same in every run.
    pub work: u64,
    lp: Highs,
    columns: Vec<MasterColumn>,
    known: FxHashSet<Pattern>,
    values: Vec<f64>,
    basic_rows: Vec<bool>,
    penalty: f64,
    method: i32,
    solves: u64,
    rows_made: u64,
}

impl<'a> Master<'a> {
    pub fn new(space: Space<'a>, demands: &[u64], exactly: bool, penalty: f64) -> Result<Self, Halt> {
        let mut lp = Highs::new()?;
        lp.set_option("presolve", "off")?;
        lp.set_option("solver", "simplex")?;
        lp.set_option("dual_feasibility_tolerance", 1e-9)?;
        lp.set_option("primal_feasibility_tolerance", 1e-8)?;
        // Steepest edge weights would be computed afresh after every change.
        lp.set_option("simplex_dual_edge_weight_strategy", DEVEX)?;
        if space.limits.iter().all(|&limit| limit < 1000) {
            lp.set_option("simplex_scale_strategy", 0)?;
        }
        let lines = demands.iter().map(|&demand| line(demand_bounds(demand, exactly), Vec::new()));
        lp.add_rows(&lines.collect::<Vec<_>>())?;
        let singles = (0..demands.len()).map(|item| (penalty, line(ANY_AMOUNT, vec![(item, 1.0)])));
        lp.add_columns(&singles.collect::<Vec<_>>())?;
        Ok(Self {
            space,
            demands: demands.to_vec(),
            exactly,
            rows: Vec::new(),
            objective: f64::INFINITY,
            duals: Vec::new(),
            work: 0,
            lp,
            columns: (0..demands.len())
                .map(|item| MasterColumn { role: ColumnRole::Single(item), used: 0 })
                .collect(),
            known: FxHashSet::default(),
            values: Vec::new(),
            basic_rows: Vec::new(),
            penalty,
            method: DUAL,
            solves: 0,
            rows_made: 0,
        })
    }

    /// Turns to other demands and another space. Columns outside of it rest until it changes again.
    pub fn restrict(&mut self, space: Space<'a>, demands: &[u64]) -> Result<(), Halt> {
        (self.space, self.demands, self.method) = (space, demands.to_vec(), DUAL);
        let bounds: Vec<_> = demands.iter().map(|&demand| demand_bounds(demand, self.exactly)).collect();
        self.lp.set_row_bounds(0, &bounds)?;
        let limit = |column: &MasterColumn| match &column.role {
            ColumnRole::Pattern(pattern) if !self.space.contains(pattern) => 0.0,
            _ => f64::INFINITY,
        };
        Ok(self.lp.set_column_limits(&self.columns.iter().map(limit).collect::<Vec<_>>())?)
    }

    /// Adds those of `patterns` that are new and in the space, and says how many there were.
    pub fn add_patterns(&mut self, patterns: impl IntoIterator<Item = Pattern>) -> Result<usize, Halt> {
        let mut lines = Vec::new();
        for pattern in patterns {
            if !pattern.runs().is_empty()
                && self.space.contains(&pattern)
                && self.known.insert(pattern.clone())
            {
                let counts =
                    (self.demands.len()..).zip(self.rows.iter().map(|row| row.counted.in_pattern(&pattern)));
                lines.push((1.0, line(ANY_AMOUNT, entries(pattern.runs().iter().copied().chain(counts)))));
                self.columns.push(MasterColumn { role: ColumnRole::Pattern(pattern), used: self.solves });
            }
        }
        self.lp.add_columns(&lines)?;
        Ok(lines.len())
    }

    pub fn limits(&self, counted: &RowCount) -> Limits {
        self.rows.iter().find(|row| row.counted == *counted).map_or((0, None), |row| row.limits)
    }

    /// Limits what a row counts, and adds the row if it is new.
    pub fn set_limits(&mut self, counted: &RowCount, limits: Limits) -> Result<(), Halt> {
        self.method = DUAL;
        let lower = if limits.0 == 0 { f64::NEG_INFINITY } else { limits.0 as f64 };
        let bounds = (lower, limits.1.map_or(f64::INFINITY, |most| most as f64));
        if let Some(at) = self.rows.iter().position(|row| row.counted == *counted) {
            (self.rows[at].limits, self.rows[at].used) = (limits, self.solves);
            return Ok(self.lp.set_row_bounds(self.demands.len() + at, &[bounds])?);
        }
        let counts = self.columns.iter().map(|column| match &column.role {
            ColumnRole::Pattern(pattern) => counted.in_pattern(pattern),
            _ => 0,
        });
        self.lp.add_rows(&[line(bounds, entries(counts.enumerate()))])?;
        self.rows_made += 1;
        if matches!(counted, RowCount::Bins(_)) {
            let entry = (self.demands.len() + self.rows.len(), 1.0);
            self.lp.add_columns(&[(self.penalty, line(ANY_AMOUNT, vec![entry]))])?;
            self.columns.push(MasterColumn { role: ColumnRole::Artificial(self.rows_made), used: 0 });
        }
        self.rows.push(MasterRow { counted: counted.clone(), limits, id: self.rows_made, used: self.solves });
        Ok(())
    }

    /// Makes the columns that are no patterns dearer, unless that has stopped being of use.
    pub fn raise_penalty(&mut self) -> Result<bool, Halt> {
        if self.penalty > 1e6 {
            return Ok(false);
        }
        self.penalty *= 8.0;
        let cost = |column: &MasterColumn| {
            if matches!(column.role, ColumnRole::Pattern(_)) { 1.0 } else { self.penalty }
        };
        self.lp.set_costs(&self.columns.iter().map(cost).collect::<Vec<_>>())?;
        Ok(true)
    }

    pub fn solve(&mut self, budget: &Budget) -> Result<(), Halt> {
        self.tidy()?;
        self.lp.set_option("simplex_strategy", self.method)?;
        let mut status = self.lp.solve(budget);
        if matches!(status, HighsStatus::Failed | HighsStatus::Infeasible) {
            self.lp.forget_basis();
            self.lp.set_option("simplex_strategy", DUAL)?;
            status = self.lp.solve(budget);
        }
        if status != HighsStatus::Optimal {
            return Err(Halt);
        }
        self.solves += 1;
        self.work += 20 + self.lp.pivots();
        // New columns keep the basis feasible. Any other change sets the method back.
        self.method = PRIMAL;
        self.objective = self.lp.objective();
        (self.values, self.duals) = self.lp.solution();
        let basic_columns;
        (basic_columns, self.basic_rows) = self.lp.basis();
        for (column, _) in self.columns.iter_mut().zip(basic_columns).filter(|entry| entry.1) {
            column.used = self.solves;
        }
        for (row, _) in
            self.rows.iter_mut().zip(&self.basic_rows[self.demands.len()..]).filter(|entry| !entry.1)
        {
            row.used = self.solves;
        }
        Ok(())
    }

    /// Drops old columns, and the cuts and undone decisions that have long been slack. The basis survives.
    fn tidy(&mut self) -> Result<(), Halt> {
        let is_idle = |row: &MasterRow| {
            row.used + 30 < self.solves
                && (matches!(row.counted, RowCount::Pairs(_)) || row.limits == (0, None))
        };
        let idle: Vec<bool> = self.rows.iter().map(is_idle).collect();
        let room = COLUMNS_PER_ROW * self.demands.len() + 200;
        if self.columns.len() <= room + self.rows.len() && idle.iter().filter(|&&idle| idle).count() < 20 {
            return Ok(());
        }
        let mut ages: Vec<u64> = self.columns.iter().map(|column| column.used).collect();
        ages.sort_unstable();
        let oldest_kept = ages[ages.len().saturating_sub(2 * room / 3)].min(self.solves.saturating_sub(2));
        let gone = |column: &MasterColumn| match column.role {
            ColumnRole::Pattern(_) => column.used < oldest_kept,
            ColumnRole::Single(_) => false,
            ColumnRole::Artificial(id) => {
                self.rows.iter().zip(&idle).any(|(row, &idle)| idle && row.id == id)
            }
        };
        let gone: Vec<bool> = self.columns.iter().map(gone).collect();
        let items = self.demands.len();
        self.lp.delete(|column| gone[column], |row| row >= items && idle[row - items])?;
        let (mut gone, mut idle) = (gone.into_iter(), idle.into_iter());
        self.rows.retain(|_| idle.next() == Some(false));
        for column in self.columns.extract_if(.., |_| gone.next() == Some(true)) {
            if let ColumnRole::Pattern(pattern) = column.role {
                self.known.remove(&pattern);
            }
        }
        self.values.clear();
        Ok(())
    }

    fn pattern_of(&self, column: &MasterColumn) -> Option<Pattern> {
        match column.role {
            ColumnRole::Pattern(ref pattern) => Some(pattern.clone()),
            ColumnRole::Single(item) if self.penalty == 1.0 => Some(Pattern::new([(item, 1)])),
            _ => None,
        }
    }

    /// The patterns of the last solution, with their values.
    pub fn solution(&self) -> Vec<(Pattern, f64)> {
        let support = self.columns.iter().zip(&self.values).filter(|entry| *entry.1 > 1e-9);
        support.filter_map(|(column, &value)| Some((self.pattern_of(column)?, value))).collect()
    }

    /// Whether the last solution leans on columns that are no patterns.
    pub fn is_artificial(&self) -> bool {
        let leans = |(column, &value): (&MasterColumn, &f64)| {
            value > 1e-7 && !matches!(column.role, ColumnRole::Pattern(_))
        };
        self.penalty > 1.0 && self.columns.iter().zip(&self.values).any(leans)
    }

    /// The basic patterns of the last solution, and the lengths whose surplus is basic.
    pub fn basis(&self) -> (Vec<Pattern>, Vec<usize>) {
        let basic = self.columns.iter().take(self.values.len()).filter(|column| column.used == self.solves);
        let surplus = (0..self.basic_rows.len()).filter(|&row| self.basic_rows[row]);
        (basic.filter_map(|column| self.pattern_of(column)).collect(), surplus.collect())
    }

    /// Every pattern that has a column, in or out of the space.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.columns.iter().filter_map(|column| match &column.role {
            ColumnRole::Pattern(pattern) => Some(pattern),
            _ => None,
        })
    }
}

const ANY_AMOUNT: (f64, f64) = (0.0, f64::INFINITY);

fn demand_bounds(demand: u64, exactly: bool) -> (f64, f64) {
    (demand as f64, if exactly { demand as f64 } else { f64::INFINITY })
}

fn line((lower, upper): (f64, f64), entries: Vec<(usize, f64)>) -> SparseLine {
    SparseLine { lower, upper, entries }
}

fn entries(counts: impl Iterator<Item = (usize, u64)>) -> Vec<(usize, f64)> {
    counts.filter(|entry| entry.1 > 0).map(|(index, count)| (index, count as f64)).collect()
}
