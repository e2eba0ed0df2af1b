//! The page of a game.

use itertools::Itertools;
use maud::{Markup, html};

use super::layout::{self, Menu, field_name, items, rough, text};
use super::object::{NamedCells, ObjectPage};
use super::source::StoreView;
use crate::query::{Field, Subject};
use crate::rows::Cell;

/// The shares in the chart, by the column of their percentage.
const SHARES: [(&str, &str); 3] = [
    ("weight_percent", "Weight"),
    ("banzhaf_percent", "Banzhaf"),
    ("shapley_shubik_percent", "Shapley–Shubik"),
];
const FURTHER_INDICES: [(&str, &str); 7] = [
    ("swings", "Swings"),
    ("penrose", "Penrose"),
    ("coleman_prevent", "Coleman, prevent"),
    ("coleman_initiate", "Coleman, initiate"),
    ("deegan_packel", "Deegan–Packel"),
    ("holler", "Holler"),
    ("johnston", "Johnston"),
];
const PROPERTIES: [Field; 8] = [
    Field::Proper,
    Field::Strong,
    Field::Decisive,
    Field::Homogeneous,
    Field::Types,
    Field::NullVoters,
    Field::VetoVoters,
    Field::Passers,
];
/// A longer number is shown rounded, or only in the download.
const MOST_DIGITS: usize = 16;
const MOST_REPRESENTATIONS: usize = 24;

pub(super) fn page(game: &ObjectPage, source: &StoreView, warnings: &[String]) -> Markup {
    let has = |name: &str| *game.get(name) != Cell::Missing;
    let is_weighted = *game.get("weighted") != Cell::Bool(false);
    let title = if game.notation.len() <= 80 {
        game.notation.clone()
    } else {
        format!("A game of {} voters", game.n)
    };
    let quotas = items(game.get("minimum_sum_quotas"));
    let representations = quotas.iter().zip(items(game.get("minimum_sum_weights")));
    let is_short = |name: &str| game.text(name).len() <= 4 * MOST_DIGITS;
    let main = html! {
        p.kind { @if is_weighted { "Weighted simple game" } @else { "Simple game that is not weighted" } }
        h1.name { (title) }
        (layout::warnings(warnings))
        @for name in ["left_out", "approximation"].into_iter().filter(|name| has(name)) {
            p.warning role="status" { b { (field_name(name)) ": " } (layout::message(&game.text(name))) }
        }
        @if let Some(minimal) = minimal(game) {
            p.lead #minimal {
                @if minimal == game.notation {
                    "This is the minimal representation of the game: a quota, and then the least whole weights. "
                    "A coalition wins if it weighs at least the quota. It is permanent, so you can cite it."
                } @else {
                    "The same coalitions win, up to the order of the voters, in the minimal representation "
                    (layout::link(&minimal.into())) ". That is the one to cite."
                }
            }
        }
        (game.tiles(&[
            ("n", html! { "voters" }),
            ("types", html! { "types of voter" }),
            ("winning_count", html! { "winning coalitions" }),
            ("nakamura", html! { "Nakamura number" }),
        ].into_iter().filter(|tile| game.text(tile.0).len() <= MOST_DIGITS).collect_vec()))
        p.relatives {
            @if has("dual") && is_short("dual") { span #dual { "Its dual: " (layout::link(game.get("dual"))) } }
            @if has("label") {
                span #class { "Its class: " (layout::link(game.get("label"))) ", with gap " (game.text("gap")) }
            } @else if rough(game.get("passers")) > 0.0 {
                span { "A voter wins alone, so this game has no class." }
            }
            @if is_weighted && source.sizes(Subject::Games).contains(&game.n) {
                a href=(game.relatives("/games", &["n", "types", "total_weight"])) { "Games with the same types and total" }
            }
        }
        h2 { @if is_weighted { "Weight and power" } @else { "Power" } }
        (chart(game))
        (further_indices(game))
        .halves {
            section {
                h2 { "Properties" }
                table.properties { @for field in PROPERTIES.into_iter().filter(|field| has(field.name())) {
                    tr {
                        th.text scope="row" { (field_name(field.name())) }
                        td.text { b { (game.text(field.name())) } }
                        td.text.list.muted { (field.help()) }
                    }
                } }
            }
            @if !quotas.is_empty() {
                section #representations {
                    h2 { "Minimum-sum representations" }
                    p.hint { "No whole weights for this game add up to less than " (game.text("total_weight")) "." }
                    p.sets {
                        @for (quota, weights) in representations.take(MOST_REPRESENTATIONS) {
                            span { (notation(quota, items(weights).iter())) } " "
                        }
                        @if quotas.len() > MOST_REPRESENTATIONS { "and " (quotas.len() - MOST_REPRESENTATIONS) " more in the download" }
                    }
                }
            }
            @if has("trade_winning") {
                section {
                    h2 { "Why it is not weighted" }
                    p.hint { "Each voter is as often in these winning coalitions as in these losing ones, so no weights can part them." }
                    (game.sets(&[("trade_winning", "Winning", ""), ("trade_losing", "Losing", "")]))
                }
            }
        }
        @if has("minimal_winning") {
            h2 { "Coalitions" }
            p.hint { "Voters have the numbers of the chart." }
            (game.sets(&[
                ("shift_minimal_winning", "Shift-minimal winning", "Minimal, and loses if any member gives way to a weaker voter."),
                ("shift_maximal_losing", "Shift-maximal losing", "Maximal, and wins if any member gives way to a stronger voter."),
                ("minimal_winning", "Minimal winning", "It wins, and needs every member."),
                ("maximal_losing", "Maximal losing", "It loses, and any further voter makes it win."),
            ]))
        }
        (game.downloads())
    };
    layout::page(&title, Menu::Games, main)
}

fn notation<'a>(quota: &Cell, weights: impl Iterator<Item = &'a Cell>) -> String {
    format!("[{};{}]", text(quota), weights.map(text).join(","))
}

/// The minimal representation with the heaviest voter first, if it is known.
fn minimal(game: &ObjectPage) -> Option<String> {
    let weights = items(game.get("weights")).iter().sorted_by(|a, b| rough(b).total_cmp(&rough(a)));
    (*game.get("minimum_sum_count") != Cell::Missing).then(|| notation(game.get("quota"), weights))
}

fn voter_name(voter: &NamedCells) -> Markup {
    html! {
        th.text scope="row" {
            span.muted { (text(voter.get("voter"))) }
            @if let Cell::Text(name) = voter.get("name") { " " bdi { (name) } }
        }
    }
}

/// A table with three bars for each voter, beside the numbers that they show.
pub(super) fn chart(game: &ObjectPage) -> Markup {
    let is_known = |share: &(usize, (&str, &str))| *game.voters[0].get(share.1.0) != Cell::Missing;
    let shares = SHARES.into_iter().enumerate().filter(is_known).collect_vec();
    let percents = game.voters.iter().flat_map(|voter| SHARES.map(|(name, _)| rough(voter.get(name))));
    let most = percents.fold(f64::MIN_POSITIVE, f64::max);
    html! {
        .table { table.power #power {
            thead { tr {
                th.text scope="col" colspan="2" { "Voter" }
                @for (colour, (_, name)) in &shares { th scope="col" { i class={ "share-" (colour) } {} (name) } }
            } }
            tbody { @for voter in &game.voters { tr {
                (voter_name(voter))
                td.drawing { @for (colour, (name, _)) in &shares {
                    i class={ "share-" (colour) } style=(format!("width:{:.2}%", 100.0 * rough(voter.get(name)) / most)) {}
                } }
                @for (_, (name, _)) in &shares {
                    @let exact = voter.get(name.trim_end_matches("_percent"));
                    td {
                        @if matches!(exact, Cell::Exact(_)) && text(exact).len() <= MOST_DIGITS { (text(exact)) " " }
                        small { (format!("{:.1}%", rough(voter.get(name)))) }
                    }
                }
            } } }
        } }
    }
}

fn further_indices(game: &ObjectPage) -> Markup {
    let is_shown = |name: &str| {
        let cells = items(game.get(name));
        !cells.is_empty() && cells.iter().all(|cell| text(cell).len() <= 2 * MOST_DIGITS)
    };
    let indices = FURTHER_INDICES.into_iter().filter(|index| is_shown(index.0)).collect_vec();
    html! {
        @if !indices.is_empty() {
            details {
                summary { "Further measures of power" }
                .table tabindex="0" role="region" aria-label="Further measures of power" { table {
                    thead { tr { th.text scope="col" { "Voter" } @for (_, name) in &indices { th scope="col" { (name) } } } }
                    tbody { @for (place, voter) in game.voters.iter().enumerate() {
                        tr { (voter_name(voter)) @for (name, _) in &indices { td { (text(&items(game.get(name))[place])) } } }
                    } }
                } }
            }
        }
    }
}
