//! Telling totals and subtotals from voters.
//!
//! A row is left out only on two signs: its number is the sum of other rows, and something else sets it apart,
//! such as its label, a missing name or a second column. The sum alone gets a warning, since a real voter can
//! hold exactly half. Where chance can hardly explain the sum, the table is refused.

use std::ops::Range;

use itertools::Itertools;

use super::line::{Grain, VoterLine};
use crate::input::remarks::Remarks;
use crate::input::text::words::Claim;
use crate::input::text::{Text, quoted};
use crate::{Error, Result};

/// The lines that are voters.
pub(super) fn without_totals(
    lines: Vec<VoterLine>,
    is_wide: bool,
    text: &Text,
    remarks: &Remarks,
) -> Result<Vec<VoterLine>> {
    let mut sums = RunningSums {
        lines: &lines,
        is_wide,
        text,
        remarks,
        grain: Grain::of(&lines),
        voters: (0..lines.len()).collect(),
    };
    if !sums.drop_marked()? && !sums.judge_whole()? {
        sums.judge_runs()?;
        sums.judge_last();
    }
    let mut voters = sums.voters.into_iter().peekable();
    Ok((0..).zip(lines).filter(|(at, _)| voters.next_if_eq(at).is_some()).map(|(_, line)| line).collect())
}

struct RunningSums<'a> {
    lines: &'a [VoterLine],
    is_wide: bool,
    text: &'a Text,
    remarks: &'a Remarks<'a>,
    grain: Grain,
    /// The lines that still count as voters, in order.
    voters: Vec<usize>,
}

impl RunningSums<'_> {
    fn values(&self, voters: Range<usize>) -> impl DoubleEndedIterator<Item = f64> {
        self.voters[voters].iter().map(|&at| self.lines[at].value())
    }

    /// How many of the first `values` add up to `total`, for each number that does.
    fn runs(&self, total: f64, values: impl Iterator<Item = f64>, slack: f64) -> impl Iterator<Item = usize> {
        let sums = values.scan(0.0, |sum, value| {
            *sum += value;
            Some(*sum)
        });
        let sums = (1..).zip(sums).take_while(move |(_, sum)| *sum <= total * (1.000_001 + slack));
        sums.filter(move |&(parts, sum)| self.grain.agrees(total, sum, parts, slack)).map(|(parts, _)| parts)
    }

    fn leave(&self, at: usize, why: &str) {
        let line = &self.lines[at];
        self.remarks.warn(
            line.line,
            &line.shown,
            &format!("is left out, as {why}; --keep-rows makes it a voter"),
        );
    }

    fn doubt(&self, at: usize, why: &str) {
        let line = &self.lines[at];
        self.remarks.warn(
            line.line,
            &line.shown,
            &format!("is read as a voter, but {why}; --skip-rows leaves it out"),
        );
    }

    fn refuse(&self, rows: &[usize], why: &str) -> Error {
        let handle = |&at: &usize| {
            if self.is_wide {
                self.lines[at].name.escape_debug().to_string()
            } else {
                self.lines[at].line.to_string()
            }
        };
        let (first, handles) = (&self.lines[rows[0]], rows.iter().take(100).map(handle).join(","));
        let cause =
            format!("{} {why}; give --skip-rows {handles} or --keep-rows {handles}", quoted(&first.shown));
        self.text.error(first.line, cause)
    }

    /// Drops the sums among the rows that their labels set apart. Tells whether one was the total of all voters.
    fn drop_marked(&mut self) -> Result<bool> {
        let lines = self.lines;
        let is_marked =
            |&at: &usize| !lines[at].is_kept && (lines[at].claim > Claim::Nothing || lines[at].is_unnamed);
        let mut marked = (0..lines.len()).filter(is_marked).collect_vec();
        let mut covered = Vec::new();
        // A row without a name that is no sum is a voter, and so counts in the other sums.
        for is_final in [false, true] {
            self.voters = (0..lines.len()).filter(|at| marked.binary_search(at).is_err()).collect();
            let ends = marked.iter().map(|at| self.voters.partition_point(|voter| voter < at)).collect_vec();
            covered =
                marked.iter().zip(&ends).map(|(&at, &place)| self.covered_by(at, place, &ends)).collect();
            if !is_final {
                let is_total = |(&at, covered): (&usize, &Option<_>)| {
                    (covered.is_some() || lines[at].claim >= Claim::Total).then_some(at)
                };
                marked = marked.iter().zip(&covered).filter_map(is_total).collect();
            }
        }
        for (&at, covered) in marked.iter().zip(&covered) {
            let all = || rounded(self.values(0..self.voters.len()).sum());
            let Some(covered) = covered else {
                return Err(self
                    .refuse(&[at], &format!("looks like a total, but the other rows add up to {}", all())));
            };
            let sum: f64 = self.values(covered.clone()).sum();
            if self.grain.agrees(lines[at].value(), sum, 0, 0.0) {
                self.leave(at, "it is the sum of others");
            } else {
                self.leave(at, &format!("it is the sum of others, {}, but for rounding", rounded(sum)));
            }
        }
        self.voters
            .iter()
            .filter(|&&at| lines[at].is_unnamed && !lines[at].is_kept)
            .for_each(|&at| self.doubt(at, "it has no name or rank"));
        if covered.contains(&Some(0..self.voters.len())) {
            return Ok(true);
        }
        match (marked.last(), covered.last()) {
            (Some(&total), Some(Some(Range { start: 0, end }))) if lines[total].claim != Claim::Subtotal => {
                self.judge_below(total, *end)
            }
            _ => Ok(false),
        }
    }

    /// The voters whose sum a marked row is. `place` is where it stands among them, and `ends` where all such do.
    fn covered_by(&self, at: usize, place: usize, ends: &[usize]) -> Option<Range<usize>> {
        let (line, all) = (&self.lines[at], self.voters.len());
        let (total, has_claim) = (line.value(), line.claim >= Claim::Total);
        let is_end = |end: usize| end == 0 || end == all || ends.binary_search(&end).is_ok();
        let is_credible = |run: &Range<usize>| {
            let is_bounded = is_end(run.start) && is_end(run.end);
            if has_claim { is_bounded || run.len() > 1 } else { is_bounded && run.len() > 1 && total > 0.0 }
        };
        [0.0, 0.02].into_iter().find_map(|slack| {
            let whole =
                self.runs(total, self.values(0..all), slack).filter(|&parts| parts == all).map(|_| 0..all);
            let above =
                self.runs(total, self.values(0..place).rev(), slack).map(|parts| place - parts..place);
            let below = self.runs(total, self.values(place..all), slack).map(|parts| place..place + parts);
            // A rounded sum that leaves out small rows at an end would hide that they are part of it.
            let runs = whole.chain(above).chain(below).filter(is_credible);
            runs.min_by_key(|run| (run.len() < all, !(is_end(run.start) && is_end(run.end))))
        })
    }

    /// Judges the rows below a total of the first `end` voters. Tells whether none is left.
    fn judge_below(&mut self, total: usize, end: usize) -> Result<bool> {
        let lines = self.lines;
        let (quotas, unknown): (Vec<usize>, Vec<usize>) = self.voters[end..]
            .iter()
            .filter(|&&at| !lines[at].is_kept)
            .partition(|&&at| is_quota(lines[at].value(), lines[total].value()));
        if !unknown.is_empty() {
            let rows = quotas.into_iter().merge(unknown).collect_vec();
            return Err(self.refuse(
                &rows,
                &format!("follows the total {}, so it may be no voter", quoted(&lines[total].shown)),
            ));
        }
        quotas.iter().for_each(|&at| self.leave(at, "it follows the total and is a majority of it"));
        self.voters.retain(|at| !quotas.contains(at));
        Ok(self.voters.len() == end)
    }

    /// Judges a row that is the sum of all others, and has nothing in its label to say so. Tells whether there is one.
    fn judge_whole(&mut self) -> Result<bool> {
        let (lines, count) = (self.lines, self.voters.len());
        let sum: f64 = self.values(0..count).sum();
        let is_half = |&at: &usize| {
            self.grain.agrees(lines[at].value(), sum - lines[at].value(), count, 0.01) && !lines[at].is_kept
        };
        let Some(place) = self.voters.iter().position(is_half).filter(|_| count > 2 && sum > 0.0) else {
            return Ok(false);
        };
        let at = self.voters.remove(place);
        let (line, rest) = (&lines[at], || self.voters.iter().map(|&other| &lines[other]));
        let confirms = |column: usize| {
            let (total, sum) = (line.others[column], rest().map(|other| other.others[column]).sum::<f64>());
            let is_unlike = |other: &VoterLine| {
                (other.others[column] / total - other.value() / line.value()).abs() > 0.02
            };
            // A second column in proportion to the first says nothing new, unless it is of percentages.
            (total == 100.0 && line.value() != 100.0 && (total - sum).abs() <= 2.0)
                || (total >= 10.0 && (total - sum).abs() <= 1e-9 * total && rest().any(is_unlike))
        };
        if (0..line.others.len()).any(confirms) {
            self.leave(at, "it is the sum of the others in two columns");
            return Ok(true);
        }
        if count > 5 && (place == 0 || place == count - 1) && self.grain.rarity(line.value()) >= 1000.0 {
            return Err(self.refuse(&[at], "is the sum of all others, so it may be their total"));
        }
        // The sums among the others are judged without it.
        self.judge_runs()?;
        self.doubt(at, "it equals the sum of all others");
        self.voters.insert(place, at);
        Ok(true)
    }

    /// Judges the rows that are the sums of their neighbours, as subtotals without a known label are.
    fn judge_runs(&self) -> Result<()> {
        let (lines, count) = (self.lines, self.voters.len());
        // Where a group would start if the subtotals follow their groups, and if they lead them.
        let (mut after_total, mut after_group) = (0, 0);
        let (mut chain, mut odds, mut doubted) = (Vec::new(), 1.0, Vec::new());
        for (place, &at) in self.voters.iter().enumerate() {
            let value = lines[at].value();
            let (size, rarity) = (value / self.grain.divisor, self.grain.rarity(value));
            let slack = if rarity > 1e4 { 1e-4 } else { 0.0 };
            let above =
                self.runs(value, self.values(0..place).rev(), slack).filter(|&parts| parts > 1).last();
            let below =
                self.runs(value, self.values(place + 1..count), slack).filter(|&parts| parts > 1).last();
            let is_below_total = count > 6 && lines[self.voters[0]].value() > value;
            let closes = above.is_some_and(|parts| {
                place - parts <= after_total.max(is_below_total.into())
                    || lines[self.voters[place - parts]].is_apart
            });
            let opens = below.is_some() && (place == after_group || lines[at].is_apart);
            after_total = if closes { place + 1 } else { after_total };
            after_group = below.filter(|_| opens).map_or(after_group, |parts| place + parts + 1);
            let Some(parts) =
                above.or(below).filter(|&parts| parts + 1 < count && value > 0.0 && !lines[at].is_kept)
            else {
                continue;
            };
            if closes || opens {
                chain.push(at);
                odds *= rarity;
            }
            if rarity >= 1000.0 * (count * parts) as f64 && !(closes || opens) {
                return Err(self.refuse(&[at], "is the sum of its neighbours, so it may be their subtotal"));
            }
            if (closes && size >= 4.0) || (opens && size >= 10.0) || size >= (2 * count).max(20) as f64 {
                self.doubt(at, "it equals the sum of the rows next to it");
                doubted.push(at);
            }
        }
        // A total that has subtotals is the sum of neither its neighbours nor all other rows.
        let sum: f64 = self.values(0..count).sum();
        let subtotals: f64 = doubted.iter().map(|&at| lines[at].value()).sum();
        let is_total = |&&at: &&usize| {
            let is_sum = |sum: f64| self.grain.agrees(lines[at].value(), sum, 0, 0.0);
            !doubted.is_empty()
                && !lines[at].is_kept
                && (is_sum(sum / 3.0) || is_sum((sum - subtotals) / 2.0))
        };
        for &at in self.voters.first().into_iter().chain(self.voters.last()).filter(is_total) {
            self.doubt(at, "it equals the sum of all rows that seem to be no subtotals");
            chain.extend((!chain.is_empty() && !chain.contains(&at)).then_some(at));
        }
        if !chain.is_empty() && odds >= 1000.0 * count as f64 {
            return Err(self.refuse(&chain, "is the sum of its neighbours, so it may be their subtotal"));
        }
        Ok(())
    }

    /// Judges whether the last row says something about the others.
    fn judge_last(&self) {
        let Some((&at, rest)) =
            self.voters.split_last().filter(|(at, rest)| rest.len() > 1 && !self.lines[**at].is_kept)
        else {
            return;
        };
        let (last, values) = (&self.lines[at], || self.values(0..rest.len()));
        let (value, sum) = (last.value(), values().sum::<f64>());
        let is_sum_above =
            |place: usize| self.grain.agrees(self.lines[rest[place]].value(), sum / 2.0, 0, 0.0);
        if value >= 5.0 && value == (sum / 2.0).floor() + 1.0 {
            self.doubt(at, "it is just a majority of the others");
        } else if rest.len() > 2 && sum >= 20.0 && is_sum_above(rest.len() - 1) {
            self.doubt(rest[rest.len() - 1], "it equals the sum of the rows above");
            self.doubt(at, "it follows what may be a total");
        } else if rest.len() > 2
            && value >= 10.0 * self.grain.divisor
            && !values().all_equal()
            && (value - sum / rest.len() as f64).abs() <= self.grain.place / 2.0
        {
            self.doubt(at, "it equals the mean of the others");
        } else if last.is_year && values().all(|other| !(1000.0..4000.0).contains(&other)) {
            self.doubt(at, "its number looks like a year");
        } else if let Ok(gap) = self.voters[1..].iter().positions(|&at| self.lines[at].is_apart).exactly_one()
            && gap + 2 >= rest.len()
            && gap > 0
        {
            self.voters[gap + 1..].iter().for_each(|&at| self.doubt(at, "a blank line sets it apart"));
        }
    }
}

/// Whether a number is a usual majority of `total`.
fn is_quota(value: f64, total: f64) -> bool {
    let is_share =
        |share: f64| value == (total * share - 1e-9).ceil() || value == (total * share + 1e-9).floor() + 1.0;
    [1.0 / 2.0, 3.0 / 5.0, 2.0 / 3.0, 3.0 / 4.0].into_iter().any(is_share)
}

/// A sum without the noise of floating point.
fn rounded(sum: f64) -> f64 {
    format!("{sum:.11e}").parse().unwrap_or(sum)
}
