//! The rows of a search, and the words for what it proves.

use std::fmt::Write;

use crate::Result;
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::model::{Entry, Shard};
use crate::output::{Cell, Column, Kind, Output, class_columns};
use crate::search::{Search, Tally};

const COLUMNS: [Column; 7] = class_columns![Column::new("shard", Kind::Text),];

/// The rows of one shard of several have a further column, so that they cannot pass for the answer.
fn columns(shard: Shard) -> &'static [Column] {
    &COLUMNS[..COLUMNS.len() - usize::from(shard.count() == 1)]
}

pub(super) fn open(output: &OutputArgs, shard: Shard) -> Result<Output> {
    output.open(columns(shard))
}

/// Writes the classes of a finished search or shard, and says what they are.
pub(super) fn show(
    mut output: Output,
    search: Search,
    tally: &Tally,
    shard: Shard,
    context: &Context,
) -> Result<()> {
    let (found, share) = (tally.found(shard), shard.to_string());
    for class @ Entry { class: label, z_d, z_c } in &found {
        let (n, capacity, lengths) = (label.n(), label.capacity(), label.lengths());
        let cells: [Cell; 7] = [
            n.into(),
            capacity.into(),
            lengths.into(),
            (*z_d).into(),
            (*z_c).into(),
            class.gap().into(),
            share.as_str().into(),
        ];
        output.row(&cells[..columns(shard).len()])?;
    }
    output.finish()?;
    if shard.count() > 1 {
        context.warn(format_args!(
            "these are the classes of shard {shard} alone; `wsgdb merge` joins the ledgers"
        ));
    } else {
        context.note(format_args!("proven, in {} nodes: {}", tally.nodes(), claim(search, &found)));
    }
    Ok(())
}

fn claim(search: Search, found: &[Entry]) -> String {
    let mut among = format!("among the classes with n = {}", search.n);
    let _ = match search.min_z_d {
        1 => write!(among, " and any z_D"),
        least => write!(among, " and z_D >= {least}"),
    };
    if let Some(limit) = search.max_capacity {
        let _ = write!(among, " that have an instance of capacity <= {limit}");
    }
    let those = match found.len() {
        0 => "none has".to_owned(),
        1 => "exactly 1 has".to_owned(),
        count => format!("exactly {count} have"),
    };
    let claim = match (search.min_gap, found.first()) {
        (Some(gap), _) => format!("{among}, {those} a gap >= {gap}"),
        (None, Some(class)) => format!("{among}, the largest gap is {}, and {those} it", class.gap()),
        (None, None) => format!("there is none {among}"),
    };
    match search.min_z_d {
        1 => claim,
        least => format!("{claim}. Classes with z_D < {least} were not searched"),
    }
}

/// What an unfinished search has found.
pub(super) fn so_far(tally: &Tally) -> String {
    let found = tally.found(Shard::default());
    found.iter().rev().max_by_key(|class| class.gap()).map_or("no class so far".to_owned(), |best| {
        format!("{} so far, the best {} with gap {}", found.len(), best.class, best.gap())
    })
}

/// The words that run a search.
pub(super) fn command(search: Search) -> String {
    let goal = search.min_gap.map_or("--max".to_owned(), |gap| format!("--min-gap {gap}"));
    let bins = (search.min_z_d > 1).then(|| format!(" --min-zd {}", search.min_z_d));
    let capacity = search.max_capacity.map(|limit| format!(" --max-capacity {limit}"));
    format!("wsgdb search {} {goal}{}{}", search.n, bins.unwrap_or_default(), capacity.unwrap_or_default())
}
