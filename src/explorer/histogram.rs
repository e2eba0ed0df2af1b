//! The matches of a search by one field, as bars that lead to narrower searches.

use indicatif::HumanCount;
use itertools::Itertools;
use maud::{Markup, html};
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::form;
use super::layout::{field_name, text};
use super::search::{self, SearchPage};
use crate::query::Breakdown;
use crate::report::plot::{self, Bar};
use crate::rows::Cell;

const MOST_BARS: i64 = 26;
/// Up to so many values that are not all whole get a bar each, however far apart they are.
const FEW_VALUES: usize = 8;

type ValueTally<'a> = (&'a Cell, u64);

pub(super) fn figure(search: &SearchPage, breakdown: &Breakdown) -> Markup {
    let groups = breakdown.groups.iter().map(|(cells, count)| (&cells[0], *count));
    let (missing, groups): (Vec<_>, Vec<_>) = groups.partition(|group| *group.0 == Cell::Missing);
    let bars = runs(&groups).into_iter().map(|(label, run)| bar(search, label, run)).collect_vec();
    let (things, name) = (search.subject.name(), search.histogram.name());
    let choices = form::scalars(search.subject).concat().into_iter().map(|field| field.name()).collect_vec();
    html! {
        figure.card {
            figcaption.actions {
                form.actions action=(search::path(search.subject)) {
                    @for (name, value) in search.parameters.without(&["histogram"]).iter() {
                        input type="hidden" name=(name) value=(value);
                    }
                    label { "Count by " (form::select("histogram", &choices, &search.parameters.with("histogram", name))) }
                    button { "Show" }
                }
                span.hint { "Click a bar to narrow the search. The scale is logarithmic." }
            }
            @if !bars.is_empty() { (plot::bars(&format!("The number of {things} by {name}"), &bars)) }
            @for (_, count) in missing {
                p.hint { "Not drawn, for want of a value of " (field_name(name)) ": " (HumanCount(count)) "." }
            }
        }
    }
}

/// The range of a bar goes from the least to the greatest value in it, so that it has just the bar's rows.
fn bar(search: &SearchPage, label: String, run: &[ValueTally]) -> Bar {
    let (name, count) = (search.histogram.name(), run.iter().map(|group| group.1).sum());
    let value =
        |group: &ValueTally| if let Cell::Bool(truth) = group.0 { truth.to_string() } else { text(group.0) };
    let (range, parameters) = match run {
        [] => return Bar { label, count, link: None },
        [one] => (value(one), search.parameters.without(&["histogram"])),
        [first, .., last] => (format!("{}:{}", value(first), value(last)), search.parameters.clone()),
    };
    let title = format!("{name} {}: {}", range.replace(':', " to "), HumanCount(count));
    Bar { label, count, link: Some((search.at(&parameters.with(name, &range)), title)) }
}

/// Divides rising groups into the runs of the bars, each with its label. A run may be empty.
fn runs<'a>(groups: &'a [ValueTally<'a>]) -> Vec<(String, &'a [ValueTally<'a>])> {
    let exact = |group: &ValueTally<'a>| if let Cell::Exact(value) = group.0 { Some(value) } else { None };
    let values = groups.iter().filter_map(exact).collect_vec();
    let is_whole = values.iter().all(|value| value.is_integer());
    if values.is_empty() || (!is_whole && values.len() <= FEW_VALUES) {
        return groups.chunks(1).map(|run| (text(run[0].0), run)).collect();
    }
    // The width of a bar is the least of 1, 2 and 5 times a power of ten that gives few enough bars.
    let ten = BigRational::from_integer(10.into());
    let powers = if is_whole { 0.. } else { -12.. };
    let widths =
        powers.flat_map(|power| [1, 2, 5].map(|digit| ten.pow(power) * num_bigint::BigInt::from(digit)));
    let place =
        |value: &BigRational, width: &BigRational| (value / width).floor().to_integer().to_i64().unwrap_or(0);
    let ends = |width: &BigRational| place(values[0], width)..=place(values[values.len() - 1], width);
    let width = widths
        .into_iter()
        .find(|width| ends(width).end() - ends(width).start() < MOST_BARS)
        .unwrap_or_default();
    let run = |bar: i64| {
        let [start, end] =
            [bar, bar + 1].map(|bar| values.partition_point(|value| place(value, &width) < bar));
        let edge = (&width * num_bigint::BigInt::from(bar)).to_f64().unwrap_or_default();
        (edge.to_string(), &groups[start..end])
    };
    ends(&width).map(run).collect()
}
