//! The instances that have the same feasible patterns as a given one, after section 2 of Rietz, Scheithauer and
//! Terno, *Families of non-IRUP instances of the one-dimensional cutting stock problem*.
//!
//! Dominance is made of single steps: swap a piece for one of the next length, or add a shortest piece. So
//! each property of a pattern shows in its neighbours.

use itertools::Itertools;

use crate::cutting::{Budget, Instance, Pattern, PatternList};
use crate::exact::Program;
use crate::rows::{Cell, Column, Kind};
use crate::{Context, Error, Result};

/// The most distinct lengths for which the smallest instance is sought.
const MAX_LENGTHS: usize = 100;

/// A feasible pattern to which no piece can be added.
#[derive(Clone, Debug)]
struct Maximal {
    pattern: Pattern,
    length: u64,
    /// No other feasible pattern dominates it.
    dominant: bool,
    /// It dominates no other maximal pattern.
    non_dominant: bool,
}

/// The instances that have the same feasible patterns as a given one. Lengths are numbered from the longest, and
/// patterns are listed in lexicographically falling order.
///
/// ```
/// use wsgdb::cutting::Instance;
/// use wsgdb::equivalence::FullClass;
///
/// let class = FullClass::new(&Instance::new(100, [(55, 1), (41, 2)])?)?;
/// assert_eq!(class.smallest(&wsgdb::Context::default())?, Instance::new(5, [(3, 1), (2, 2)])?);
/// assert_eq!(class.system_rows().next().unwrap()[2], "l1 + l2 <= L".into());
/// # Ok::<(), wsgdb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FullClass {
    instance: Instance,
    /// The number of feasible patterns, without the empty one.
    feasible: u64,
    maximal: Vec<Maximal>,
    /// The infeasible patterns that dominate no other.
    ///
    /// The paper takes each non-dominant pattern with one more shortest piece. That can be too few: for
    /// lengths 6 and 4 in 10, it does not say that two long pieces are too long.
    too_long: Vec<Pattern>,
}

impl FullClass {
    /// The columns of [`FullClass::summary`].
    pub const SUMMARY_COLUMNS: &[Column] = &[
        Column::new("capacity", Kind::Int),
        Column::new("lengths", Kind::INTS),
        Column::new("demands", Kind::INTS),
        Column::new("feasible", Kind::Int),
        Column::new("maximal", Kind::Int),
        Column::new("dominant", Kind::Int),
        Column::new("non_dominant", Kind::Int),
        Column::new("smallest_capacity", Kind::Int),
        Column::new("smallest_lengths", Kind::INTS),
    ];

    /// The columns of [`FullClass::pattern_rows`].
    pub const PATTERN_COLUMNS: &[Column] = &[
        Column::new("pattern", Kind::INTS),
        Column::new("length", Kind::Int),
        Column::new("dominant", Kind::Bool),
        Column::new("non_dominant", Kind::Bool),
    ];

    /// The columns of [`FullClass::system_rows`].
    pub const SYSTEM_COLUMNS: &[Column] = &[
        Column::new("kind", Kind::Text),
        Column::new("coefficients", Kind::INTS),
        Column::new("inequality", Kind::Text),
    ];

    /// Lists the feasible patterns, of which there may be a million.
    pub fn new(instance: &Instance) -> Result<Self> {
        let (capacity, lengths) = (instance.capacity(), instance.lengths());
        let last = lengths.len() - 1;
        // What a piece loses in one step down.
        let step = |piece: usize| lengths[piece] - lengths.get(piece + 1).unwrap_or(&0);
        let patterns = PatternList { capacity, lengths, limits: None };
        let (mut maximal, mut too_long) = (Vec::new(), Vec::new());
        let feasible = patterns.each(|pattern, length| {
            let (room, used) = (capacity - length, || pattern.iter().map(|&(piece, _)| piece));
            if room < lengths[last] {
                let dominant = used().all(|piece| piece == 0 || step(piece - 1) > room);
                let non_dominant = used().all(|piece| room + step(piece) >= lengths[last]);
                maximal.push(Maximal {
                    pattern: Pattern::new(pattern.iter().copied()),
                    length,
                    dominant,
                    non_dominant,
                });
            }
            // A least infeasible pattern is a feasible one and a last piece, the shortest that does not fit.
            let Some(added) = patterns.first_within(room).checked_sub(1) else { return };
            if used().all(|piece| piece <= added && step(piece) >= lengths[added] - room) {
                let mut longer = pattern.to_vec();
                match longer.last_mut() {
                    Some((piece, count)) if *piece == added => *count += 1,
                    _ => longer.push((added, 1)),
                }
                too_long.push(Pattern::new(longer));
            }
        })?;
        let order = |pattern: &Pattern| {
            std::cmp::Reverse(
                pattern.runs().iter().map(|&(piece, count)| (last - piece, count)).collect::<Vec<_>>(),
            )
        };
        maximal.sort_by_cached_key(|maximal| order(&maximal.pattern));
        too_long.sort_by_cached_key(order);
        Ok(Self { instance: instance.clone(), feasible, maximal, too_long })
    }

    fn dominant(&self) -> impl Iterator<Item = &Pattern> {
        self.maximal.iter().filter(|maximal| maximal.dominant).map(|maximal| &maximal.pattern)
    }

    /// The instance of least total of its distinct lengths, then least capacity, then least lengths from the
    /// shortest up. It keeps the demands.
    pub fn smallest(&self, context: &Context) -> Result<Instance> {
        self.smallest_within(&Budget::new(None, context))
    }

    pub(crate) fn smallest_within(&self, budget: &Budget) -> Result<Instance> {
        let size = self.instance.lengths().len();
        if size > MAX_LENGTHS {
            return Err(Error::input(format!(
                "the smallest instance is sought for at most {MAX_LENGTHS} distinct lengths, not {size}"
            )));
        }
        // The variables are the capacity, then the lengths from the shortest up.
        let mut program = Program::new((0..=size).map(|variable| u32::from(variable > 0)));
        let excess = |pattern: &Pattern| {
            pattern
                .runs()
                .iter()
                .map(|&(piece, count)| (size - piece, count as i64))
                .chain([(0, -1)])
                .collect::<Vec<_>>()
        };
        program.at_least([(1, 1)], 1);
        (2..=size).for_each(|variable| program.at_least([(variable, 1), (variable - 1, -1)], 1));
        self.dominant().for_each(|pattern| program.at_most(excess(pattern), 0));
        self.too_long.iter().for_each(|pattern| program.at_least(excess(pattern), 1));
        let state = || "the smallest instance is not yet found".to_owned();
        let point = budget.run_or_abandon(state, move |_| program.solve_integer())?;
        let point = point.ok_or_else(|| Error::failure("the instance is not in its class"))?;
        Instance::new(point[0], point[1..].iter().rev().copied().zip(self.instance.demands().iter().copied()))
    }

    /// The numbers of patterns, and the smallest instance. Past the limits of that, it warns and leaves it out.
    pub fn summary(&self, context: &Context) -> Result<Vec<Cell>> {
        let smallest = match self.smallest(context) {
            Err(Error::Input(limit)) => {
                context.warn(limit);
                None
            }
            smallest => Some(smallest?),
        };
        Ok(vec![
            self.instance.capacity().into(),
            self.instance.lengths().into(),
            self.instance.demands().into(),
            self.feasible.into(),
            self.maximal.len().into(),
            self.dominant().count().into(),
            self.maximal.iter().filter(|maximal| maximal.non_dominant).count().into(),
            smallest.as_ref().map(Instance::capacity).into(),
            smallest.as_ref().map(Instance::lengths).into(),
        ])
    }

    /// A row for each maximal pattern.
    pub fn pattern_rows(&self) -> impl Iterator<Item = Vec<Cell>> {
        self.maximal.iter().map(|Maximal { pattern, length, dominant, non_dominant }| {
            let counts = pattern.counts(self.instance.lengths().len());
            vec![counts.into(), (*length).into(), (*dominant).into(), (*non_dominant).into()]
        })
    }

    /// The inequalities whose integer solutions are the class: the dominant patterns fit, the least infeasible
    /// ones do not, and the lengths fall.
    pub fn system_rows(&self) -> impl Iterator<Item = Vec<Cell>> {
        let size = self.instance.lengths().len();
        let row = move |kind: &str, pattern: &Pattern, rest: &str| {
            let term = |&(item, count): &(usize, u64)| match count {
                1 => format!("l{}", item + 1),
                _ => format!("{count} l{}", item + 1),
            };
            let inequality = format!("{} {rest}", pattern.runs().iter().map(term).join(" + "));
            vec![kind.into(), pattern.counts(size).into(), inequality.into()]
        };
        let order = move |item: usize| {
            let coefficients = (0..size).map(|at| i64::from(at == item) - i64::from(at == item + 1));
            let next = if item + 1 < size { format!("l{} + ", item + 2) } else { String::new() };
            vec!["order".into(), coefficients.collect(), format!("l{} >= {next}1", item + 1).into()]
        };
        let fits = self.dominant().map(move |pattern| row("fits", pattern, "<= L"));
        let exceeds = self.too_long.iter().map(move |pattern| row("exceeds", pattern, ">= L + 1"));
        fits.chain(exceeds).chain((0..size).map(order))
    }
}
