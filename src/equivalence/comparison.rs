//! Comparing two instances as users give them.

use itertools::Itertools;

use super::witness::{PiecePair, Witness, pair_items, pair_lengths, witness};
use crate::input::Job;
use crate::rows::{Cell, Column, Kind};
use crate::{Context, Error, Result};

/// The most items for which a witness is written item by item.
const MAX_ITEMS: u64 = 1_000_000;

/// Which patterns are compared, and how the pieces correspond.
#[derive(Clone, Copy, Debug, Default)]
pub struct Criterion {
    /// Compare all feasible patterns, also those that cut more of a length than is wanted.
    pub full: bool,
    /// Pair the pieces item by item, even where they could be paired length by length.
    pub by_item: bool,
}

/// The result of [`compare`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the instances have the same patterns.
    pub equivalent: bool,
    /// A pattern that fits only one of them, and has no piece to spare. It counts each length, longest first, if
    /// the pieces were paired length by length, and otherwise each item, shortest first.
    pub witness: Option<Vec<u64>>,
    /// Why they differ, in words: the two sums that check the witness, or why there can be none.
    pub reason: Option<String>,
}

impl Comparison {
    /// The columns of [`Comparison::row`].
    pub const COLUMNS: &[Column] =
        &[Column::new("equivalent", Kind::Bool), Column::new("witness", Kind::INTS)];

    /// The verdict and the witness.
    pub fn row(&self) -> Vec<Cell> {
        vec![self.equivalent.into(), self.witness.as_deref().into()]
    }
}

/// Decides whether two instances have the same patterns, without listing them.
///
/// Pieces are paired length by length if the demands are the same, or under [`Criterion::full`] the numbers of
/// lengths. Otherwise they are paired item by item, if there are equally many.
///
/// ```
/// use wsgdb::cutting::Instance;
/// use wsgdb::equivalence::{Criterion, compare};
/// use wsgdb::input::Job;
///
/// let a = Job::new("a", Instance::new(10, [(6, 1), (4, 1)])?);
/// let b = Job::new("b", Instance::new(10, [(7, 1), (4, 1)])?);
/// let comparison = compare(&a, &b, Criterion::default(), &wsgdb::Context::default())?;
/// assert_eq!(comparison.witness, Some(vec![1, 1]));
/// assert_eq!(comparison.reason.unwrap(), "In A: 6 + 4 = 10 <= 10\nIn B: 7 + 4 = 11 > 10");
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn compare(a: &Job, b: &Job, criterion: Criterion, context: &Context) -> Result<Comparison> {
    let (jobs, a, b, full) = ([a, b], &a.instance, &b.instance, criterion.full);
    let lengths = pair_lengths(a, b).filter(|_| full || a.demands() == b.demands());
    let (pairs, by_item) = match (lengths, pair_items(a, b)) {
        (lengths, Some(items)) if criterion.by_item || lengths.is_none() => (items, true),
        (Some(lengths), _) => (lengths, false),
        _ => {
            let [a, b] = [a, b].map(|instance| instance.demands().iter().sum::<u64>());
            let reason = format!("A has {a} items and B has {b}, so their patterns do not correspond");
            return Ok(Comparison { equivalent: false, witness: None, reason: Some(reason) });
        }
    };
    let Some(witness) = witness([a.capacity(), b.capacity()], &pairs, full, &context.stop)? else {
        return Ok(Comparison { equivalent: true, witness: None, reason: None });
    };
    let reason = Some(explain(jobs, &pairs, &witness));
    let counts = if by_item { spread(&pairs, &witness, full)? } else { witness.counts };
    Ok(Comparison { equivalent: false, witness: Some(counts), reason })
}

/// The counts item by item. Equal items take one each, and under `full` the first takes what is left.
fn spread(pairs: &[PiecePair], witness: &Witness, full: bool) -> Result<Vec<u64>> {
    if pairs.iter().map(|pair| pair.demand).sum::<u64>() > MAX_ITEMS {
        return Err(Error::input(format!(
            "the instances differ, but a witness has at most {MAX_ITEMS} items"
        )));
    }
    let items = |(pair, &count): (&PiecePair, &u64)| {
        let left = if full { count.saturating_sub(pair.demand) } else { 0 };
        (0..pair.demand).map(move |item| u64::from(item < count) + if item == 0 { left } else { 0 })
    };
    Ok(pairs.iter().zip(&witness.counts).flat_map(items).collect())
}

/// The two sums with which a reader can check the witness.
fn explain(jobs: [&Job; 2], pairs: &[PiecePair], witness: &Witness) -> String {
    let sum = |side: usize| {
        let (job, used) = (jobs[side], || pairs.iter().zip(&witness.counts).filter(|&(_, &count)| count > 0));
        let term = |(pair, &count): (&PiecePair, &u64)| match (count, job.original(pair.lengths[side])) {
            (1, length) => length,
            (count, length) => format!("{length}*{count}"),
        };
        let kerfs = if job.kerf() > 0 { " + kerfs" } else { "" };
        let total =
            used().map(|(pair, &count)| u128::from(pair.lengths[side]) * u128::from(count)).sum::<u128>();
        let (total, capacity) =
            (job.measure(total - u128::from(job.kerf())), job.original(job.instance.capacity()));
        let relation = if side == witness.side { "<=" } else { ">" };
        format!(
            "In {}: {}{kerfs} = {total} {relation} {capacity}",
            ["A", "B"][side],
            used().map(term).join(" + ")
        )
    };
    format!("{}\n{}", sum(0), sum(1))
}
