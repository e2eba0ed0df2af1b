//! Plans in words: by the lengths of their pieces, or by the names of their parts.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::cutting::{Pattern, Plan};
use crate::input::Job;

/// Bins that hold the same parts.
pub(super) struct NamedBins<'a> {
    pub times: u64,
    /// An index into the lengths, a name that may be empty, and the pieces in one bin.
    pub pieces: Vec<(usize, &'a str, u64)>,
}

/// A pattern that is cut `times` times, as one word: `3x(15+6*2)` is three bins with one 15 and two 6s each.
pub(crate) fn spell(job: &Job, pattern: &Pattern, times: u64) -> String {
    let pieces = pattern.runs().iter().map(|&(item, count)| (item, "", count)).collect();
    NamedBins { times, pieces }.spell(job)
}

impl NamedBins<'_> {
    /// As [`spell`], with names in place of lengths. Quotes keep a name from being read as anything else.
    pub fn spell(&self, job: &Job) -> String {
        let piece = |&(item, name, count): &(usize, &str, u64)| {
            let is_word = name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'));
            let label = match name {
                "" => job.original(job.instance.lengths()[item]),
                _ if is_word => name.to_owned(),
                _ => format!("'{}'", name.replace('\'', "''")),
            };
            if count == 1 { label } else { format!("{label}*{count}") }
        };
        format!("{}x({})", self.times, self.pieces.iter().map(piece).join("+"))
    }
}

/// The bins of each pattern of `plan`. Parts of equal length take their places in the order of the file.
pub(super) fn name_bins<'a>(job: &'a Job, plan: &Plan) -> impl Iterator<Item = Vec<NamedBins<'a>>> {
    let parts = |(item, &demand): (usize, &u64)| {
        let named = job.parts(item).iter().map(|part| (part.name.as_str(), part.demand));
        // The plan meets the demand exactly, so the last entry is reached only by pieces without a name.
        named.filter(|part| part.1 > 0).chain([("", demand)]).collect()
    };
    let mut wanted: Vec<VecDeque<(&str, u64)>> =
        job.instance.demands().iter().enumerate().map(parts).collect();
    plan.cuts().iter().map(move |(pattern, times)| {
        let (mut all, mut left) = (Vec::new(), *times);
        while left > 0 {
            let alike = pattern.runs().iter().map(|&(item, count)| wanted[item][0].1 / count).min();
            let mut bins = NamedBins { times: alike.unwrap_or(left).clamp(1, left), pieces: Vec::new() };
            for &(item, mut count) in pattern.runs() {
                while count > 0 {
                    let (name, demand) = &mut wanted[item][0];
                    let taken = count.min(*demand);
                    bins.pieces.push((item, name, taken));
                    (count, *demand) = (count - taken, *demand - taken * bins.times);
                    if *demand == 0 {
                        wanted[item].pop_front();
                    }
                }
            }
            left -= bins.times;
            all.push(bins);
        }
        all
    })
}
