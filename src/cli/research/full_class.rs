//! `wsgdb equivalent` with one instance.

use itertools::Itertools;

use crate::cli::Context;
use crate::cli::input::source::instance_file;
use crate::cli::output::OutputArgs;
use crate::cutting::Instance;
use crate::output::{Column, Destination, Kind, Output};
use crate::research::full_class::{FullClass, Maximal};
use crate::research::patterns::{Pattern, counts};
use crate::{Error, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum View {
    /// The numbers of patterns, and the smallest instance
    Summary,
    /// Each maximal pattern, and whether it is dominant or non-dominant
    Patterns,
    /// The inequalities that describe the class
    System,
    /// The smallest instance of the class, as a file that `solve` reads
    Smallest,
}

const SUMMARY: &[Column] = &[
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

const PATTERNS: &[Column] = &[
    Column::new("pattern", Kind::INTS),
    Column::new("length", Kind::Int),
    Column::new("dominant", Kind::Bool),
    Column::new("non_dominant", Kind::Bool),
];

const SYSTEM: &[Column] = &[
    Column::new("kind", Kind::Text),
    Column::new("coefficients", Kind::INTS),
    Column::new("inequality", Kind::Text),
];

pub(super) fn show(instance: &Instance, view: View, args: &OutputArgs, context: &Context) -> Result<()> {
    let columns = match view {
        View::Summary => SUMMARY,
        View::Patterns => PATTERNS,
        View::System => SYSTEM,
        View::Smallest if args.asks_for_rows() => {
            return Err(Error::input("--show smallest writes an instance file; for a table, leave it out"));
        }
        View::Smallest => {
            let destination = Destination::open(args.output.as_deref())?;
            return destination.save(instance_file(&FullClass::new(instance)?.smallest()?));
        }
    };
    let (mut output, class, size) =
        (args.open(columns)?, FullClass::new(instance)?, instance.lengths().len());
    match view {
        View::Patterns => class.maximal.iter().try_for_each(|row| {
            let pattern = counts(&row.pattern, size);
            output.row(&[pattern.into(), row.length.into(), row.dominant.into(), row.non_dominant.into()])
        })?,
        View::System => system(&class, size, &mut output)?,
        _ => {
            output = output.in_blocks();
            summary(instance, &class, &mut output, context)?;
        }
    }
    output.finish()
}

fn summary(instance: &Instance, class: &FullClass, output: &mut Output, context: &Context) -> Result<()> {
    let smallest = match class.smallest() {
        Err(Error::Input(limit)) => {
            context.warn(limit);
            None
        }
        smallest => Some(smallest?),
    };
    let count = |holds: fn(&&Maximal) -> bool| class.maximal.iter().filter(holds).count();
    output.row(&[
        instance.capacity().into(),
        instance.lengths().into(),
        instance.demands().into(),
        class.feasible.into(),
        class.maximal.len().into(),
        count(|maximal| maximal.dominant).into(),
        count(|maximal| maximal.non_dominant).into(),
        smallest.as_ref().map(Instance::capacity).into(),
        smallest.as_ref().map(Instance::lengths).into(),
    ])
}

fn system(class: &FullClass, size: usize, output: &mut Output) -> Result<()> {
    let mut add = |kind: &str, pattern: &Pattern, rest: &str| {
        let term = |&(piece, count): &(usize, u64)| match count {
            1 => format!("l{}", piece + 1),
            _ => format!("{count} l{}", piece + 1),
        };
        let inequality = format!("{} {rest}", pattern.iter().map(term).join(" + "));
        output.row(&[kind.into(), counts(pattern, size).into(), inequality.into()])
    };
    class.dominant().try_for_each(|pattern| add("fits", pattern, "<= L"))?;
    class.too_long.iter().try_for_each(|pattern| add("exceeds", pattern, ">= L + 1"))?;
    for piece in 0..size {
        let mut coefficients = vec![0; size + 1];
        coefficients[piece..][..2].copy_from_slice(&[1, -1]);
        let next = if piece + 1 < size { format!("l{} + ", piece + 2) } else { String::new() };
        output.row(&[
            "order".into(),
            coefficients[..size].into(),
            format!("l{} >= {next}1", piece + 1).into(),
        ])?;
    }
    Ok(())
}
