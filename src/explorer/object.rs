//! All that `inspect` knows of one class or game, and the parts that the pages of both have.

use std::sync::{Arc, Mutex, TryLockError};
use std::time::Duration;

use indicatif::HumanCount;
use maud::{Markup, html};

use super::address::{self, Parameters};
use super::layout::{self, items};
use crate::inspect::{Subject, VOTER_COLUMNS, choose};
use crate::rows::{Cell, Column};
use crate::{Context, Result};

/// A larger game may need a gigabyte, so only one such game is worked on at a time.
const MOST_SMALL_VOTERS: usize = 16;
static LARGE_GAME: Mutex<()> = Mutex::new(());

/// A page lists so many patterns or coalitions of a kind. The download has all.
const MOST_SETS: usize = 120;

const OF_VOTER: [&str; 8] = [
    "voter",
    "name",
    "weight",
    "weight_percent",
    "banzhaf",
    "banzhaf_percent",
    "shapley_shubik",
    "shapley_shubik_percent",
];

pub(super) struct ObjectPage {
    /// As the user has written it.
    pub typed: String,
    /// As the library writes it.
    pub notation: String,
    pub n: usize,
    row: NamedCells,
    /// Empty for a class.
    pub voters: Vec<NamedCells>,
}

/// Cells that are found by the names of their columns.
pub(super) struct NamedCells(Arc<[Column]>, Vec<Cell>);

impl NamedCells {
    pub fn get(&self, name: &str) -> &Cell {
        &self.1[self.0.iter().position(|column| column.name == name).expect("the row has this column")]
    }
}

impl ObjectPage {
    pub fn new(subject: Subject, typed: &str, context: &Context) -> Result<Self> {
        let is_large = subject.n() > MOST_SMALL_VOTERS;
        let _turn = loop {
            match is_large.then(|| LARGE_GAME.try_lock()) {
                Some(Err(TryLockError::WouldBlock)) => std::thread::sleep(Duration::from_millis(20)),
                turn => break turn,
            }
            context.stop.check()?;
        };
        // The tables go before the turn ends.
        let subject = subject;
        let row = NamedCells(subject.columns().into(), subject.row(subject.columns(), context)?);
        let columns: Arc<[Column]> = choose(VOTER_COLUMNS, &OF_VOTER)?.into();
        let voters = if subject.is_class() { Vec::new() } else { subject.voter_rows(&columns, context)? };
        let voters = voters.into_iter().map(|cells| NamedCells(Arc::clone(&columns), cells)).collect();
        Ok(Self { typed: typed.to_owned(), notation: subject.to_string(), n: subject.n(), row, voters })
    }

    pub fn cells(&self) -> &[Cell] {
        &self.row.1
    }

    pub fn get(&self, name: &str) -> &Cell {
        self.row.get(name)
    }

    pub fn text(&self, name: &str) -> String {
        layout::text(self.get(name))
    }

    /// Some columns in large type, each with its caption. Those without a value are left out.
    pub fn tiles(&self, tiles: &[(&str, Markup)]) -> Markup {
        html! {
            dl.tiles {
                @for (name, caption) in tiles.iter().filter(|tile| *self.get(tile.0) != Cell::Missing) {
                    div { dt { (caption) } dd id=(name) { (self.text(name)) } }
                }
            }
        }
    }

    /// Columns that list patterns or coalitions, each with its heading and its meaning.
    pub fn sets(&self, lists: &[(&str, &str, &str)]) -> Markup {
        html! {
            .halves {
                @for (name, heading, meaning) in lists.iter().filter(|list| *self.get(list.0) != Cell::Missing) {
                    @let sets = items(self.get(name));
                    section id=(name) {
                        h3 { (heading) " " span.muted { (HumanCount(sets.len() as u64)) } }
                        p.hint { (meaning) }
                        p.sets {
                            @for set in sets.iter().take(MOST_SETS) { span { (layout::set(set)) } " " }
                            @if sets.len() > MOST_SETS { "and " (HumanCount((sets.len() - MOST_SETS) as u64)) " more in the download" }
                        }
                    }
                }
            }
        }
    }

    /// The address of a search for others that agree with this one in some columns.
    pub fn relatives(&self, path: &str, names: &[&str]) -> String {
        Parameters(names.iter().map(|&name| (name.to_owned(), self.text(name))).collect()).at(path)
    }

    /// The end of the page.
    pub fn downloads(&self) -> Markup {
        let address = address::of_object(&self.typed);
        let (path, query) = address.split_once('?').unwrap_or((&address, ""));
        html! {
            h2 { "Data" }
            .actions { (layout::downloads(&Parameters::parse(query), path)) }
            (layout::command(&format!("wsgdb inspect {}", layout::shell_word(&self.typed))))
        }
    }
}
