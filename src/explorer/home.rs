//! The first page: what the objects are, what the store holds, and ways in.

use indicatif::HumanCount;
use maud::{Markup, html};

use super::address;
use super::layout::{self, Menu, text};
use super::object::ObjectPage;
use super::source::{MOST_COMPUTED, StoreView};
use super::{class, game};
use crate::query::{Breakdown, Field, Query, Subject};
use crate::{Context, Result, inspect};

const CLASS: &str = "8:1,2,2,3,4,5";
const GAME: &str = "[5;4,2,2,1]";
const EXAMPLES: [(&str, &str); 4] = [
    ("30:6,6,10,10,11,15", "a capacity and lengths"),
    ("[12; France:4, Germany:4, Italy:4, Belgium:2, Netherlands:2, Luxembourg:1]", "the EEC of 1958"),
    ("{1,2} {1,3,4}", "minimal winning coalitions"),
    ("[2;1,1,1,0,0,0] & [2;0,0,0,1,1,1]", "two chambers"),
];

/// The box that takes whatever `inspect` takes.
pub(super) fn look_up(typed: &str) -> Markup {
    html! {
        form.look-up action="/inspect" role="search" {
            input name="q" value=(typed) aria-label="A class or a game" spellcheck="false" required
                placeholder="A class, such as 30:6,6,10, or a game, such as [3; 2,1,1]";
            button.primary { "Look up" }
        }
        p.hint {
            "Try "
            @for (place, (example, meaning)) in EXAMPLES.into_iter().enumerate() {
                @if place > 0 { " · " }
                a href=(address::of_object(example)) title=(example) { (meaning) }
            }
        }
    }
}

pub(super) fn page(source: &StoreView, context: &Context) -> Result<Markup> {
    let example = |typed| ObjectPage::new(inspect::Subject::parse(typed, context)?, typed, context);
    let (class, game, sizes) = (example(CLASS)?, example(GAME)?, source.sizes(Subject::Classes));
    let rows = sizes.iter().map(|&n| size(source, n, context)).collect::<Result<Vec<_>>>()?;
    let n = sizes.into_iter().filter(|&n| is_whole(source, n) && n <= MOST_COMPUTED).max().unwrap_or(1);
    let extremes = [
        (format!("/classes?n={n}&top=25&by=gap"), "The largest gaps"),
        (format!("/classes?n={n}&top=25&by=capacity"), "The labels with the largest capacity"),
        (format!("/games?n={n}&top=25&by=max_weight"), "The games that need the largest weights"),
        (
            format!("/games?n={n}&types={n}&bottom=25&by=total_weight"),
            "The lightest games with no two voters alike",
        ),
        (format!("/games?n={n}&decisive=true&homogeneous=true"), "The decisive homogeneous games"),
    ];
    let main = html! {
        .hero {
            h1 { "Weighted games and the classes of bin packing" }
            p.lead { "Every one of each small size, in exact numbers. Filter them, open one, and download what you find." }
            (look_up(""))
        }
        .halves {
            section.card {
                h2 { a href="/classes" { "Classes" } }
                p {
                    "Items are packed into bins. A " b { "class" } " holds all instances in which the same sets of items "
                    "fit a bin. Its " b { "gap" } " is the least number of bins, z" sub { "D" } ", less the bound z"
                    sub { "C" } " that the linear program over those sets gives."
                }
                (class::packing(&class))
                p.hint {
                    (layout::link(class.get("label"))) " needs " (class.text("z_d")) " bins. Its bound is "
                    (class.text("z_c")) ", so its gap is " (class.text("gap")) "."
                }
            }
            section.card {
                h2 { a href="/games" { "Games" } }
                p {
                    "In a " b { "weighted game" } " each voter has a weight, and a coalition wins if it reaches the quota. "
                    "The sets of items that do not fit a bin are the winning coalitions of such a game."
                }
                (game::chart(&game))
                p.hint { "In " (layout::link(&GAME.into())) " power is not in proportion to weight." }
            }
            section {
                h2 { "What is here" }
                .table { table #sizes {
                    thead { tr {
                        @for name in ["n", "Classes", "Games", "Largest gap"] { th scope="col" { (name) } }
                        th.text scope="col" { "From" }
                    } }
                    tbody { @for row in rows { (row) } }
                } }
                @if source.size(crate::store::MAX_ITEMS).is_none() {
                    p.hint { "Run " code { "wsgdb enumerate 9" } " to add the next size." }
                }
            }
            section {
                h2 { "Extreme cases for n = " (n) }
                ul.links { @for (address, name) in extremes { li { a href=(address) { (name) } } } }
                @if source.store.is_some() {
                    p { "The " a href="/report" { "report" } " sets the store beside the published tables, and plots all gaps." }
                }
            }
        }
    };
    Ok(layout::page("Weighted games and bin packing", Menu::None, main))
}

fn is_whole(source: &StoreView, n: usize) -> bool {
    source.is_computed(n) || is_stored(source, n)
}

fn is_stored(source: &StoreView, n: usize) -> bool {
    source.size(n).is_some_and(|size| size.is_complete())
}

/// The row of one size.
fn size(source: &StoreView, n: usize, context: &Context) -> Result<Markup> {
    let count_by = |subject, field| {
        let query = Query::of(subject, n);
        source.count_by(&query, &source.answer(subject, n, &query, context)?, field)
    };
    let total = |breakdown: &Breakdown| HumanCount(breakdown.groups.iter().map(|group| group.1).sum());
    let classes = format!("/classes?n={n}");
    Ok(html! { tr {
        th scope="row" { (n) }
        @if is_whole(source, n) {
            @let gaps = count_by(Subject::Classes, Field::Gap)?;
            td { a href=(classes) { (total(&gaps)) } }
            td { a href={ "/games?n=" (n) } {
                // The games with passers come from the smaller sizes.
                @if source.is_computed(n) || (1..n).all(|smaller| is_stored(source, smaller)) {
                    (total(&*count_by(Subject::Games, Field::Passers)?))
                } @else { "unfinished" }
            } }
            td { @if let Some((gap, _)) = gaps.groups.last() { a href={ (classes) "&gap=max" } { (text(&gap[0])) } } }
            td.text.muted { @if source.is_computed(n) { "the engine" } @else { "the store" } }
        } @else if let Some(size) = source.size(n) {
            td.text.list colspan="4" { a href=(classes) { "unfinished" } ": " (size.progress()) }
        } @else {
            td.text.list colspan="4" {
                "only the " a href=(classes) { (total(&*count_by(Subject::Classes, Field::Gap)?)) " found by searches" }
            }
        }
    } })
}
