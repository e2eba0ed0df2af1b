//! The page of a class.

use maud::{Markup, html};

use super::layout::{self, Menu, items, rough, set, text};
use super::object::ObjectPage;
use super::source::StoreView;
use crate::query::Subject;
use crate::rows::Cell;

pub(super) fn page(class: &ObjectPage, source: &StoreView, warnings: &[String]) -> Markup {
    let (label, n) = (class.text("label"), class.n);
    let fractional = items(class.get("primal_patterns")).iter().zip(items(class.get("primal_amounts")));
    let main = html! {
        p.kind { "Pattern class of bin packing" }
        h1.name { (label) }
        (layout::warnings(warnings))
        p.lead {
            "This label is the least whole instance of the class: a capacity, and then the lengths. It stands for "
            "every instance in which the same sets of items fit a bin. It is permanent, so you can cite it."
        }
        (class.tiles(&[
            ("n", html! { "items" }),
            ("z_d", html! { "bins, z" sub { "D" } }),
            ("z_c", html! { "linear bound, z" sub { "C" } }),
            ("gap", html! { "gap, z" sub { "D" } " − z" sub { "C" } }),
        ]))
        p.relatives {
            @if *class.get("game") == Cell::Missing {
                span { "All items fit one bin, so this class has no game." }
            } @else {
                span #game { "Its game: " (layout::link(class.get("game"))) }
            }
            @if source.sizes(Subject::Classes).contains(&n) {
                a href=(class.relatives("/classes", &["n", "z_d", "gap"])) { "Classes with the same values" }
            }
        }
        .halves {
            section {
                h2 { "Items and prices" }
                p.hint {
                    "No fitting pattern costs more than 1, and the prices add up to " (class.text("z_c"))
                    ". So no fractional packing uses fewer bins."
                }
                table.bins #items {
                    thead { tr { th scope="col" { "item" } th.text scope="col" { "length" } th scope="col" { "price" } } }
                    tbody { @for (item, price) in (1usize..).zip(items(class.get("dual_prices"))) {
                        tr { td { (item) } td.drawing { (bin(class, &vec![item].into())) } td { (text(price)) } }
                    } }
                }
            }
            section {
                h2 { "An optimal packing" }
                p.hint { "Each bar is a bin of capacity " (class.text("capacity")) ", and the items are drawn to scale." }
                (packing(class))
                h2 { "A fractional packing" }
                p.hint { "These amounts of fitting patterns use each item once, and add up to " (class.text("z_c")) "." }
                table.bins #fractional { @for (pattern, amount) in fractional {
                    tr { td { (text(amount)) " ×" } td.drawing { (bin(class, pattern)) } td.text.muted { (set(pattern)) } }
                } }
            }
        }
        h2 { "Extreme patterns" }
        p.hint { "A pattern is a set of items. Item 1 is the shortest." }
        (class.sets(&[
            ("shift_maximal_fitting", "Shift-maximal fitting", "Maximal, and no item can give way to a later one."),
            ("shift_minimal_unfitting", "Shift-minimal unfitting", "Minimal, and fits if any item gives way to an earlier one."),
            ("maximal_fitting", "Maximal fitting", "It fits, and no item can be added."),
            ("minimal_unfitting", "Minimal unfitting", "It does not fit, but does without any one of its items."),
        ]))
        (class.downloads())
    };
    layout::page(&label, Menu::Classes, main)
}

pub(super) fn packing(class: &ObjectPage) -> Markup {
    html! {
        table.bins #packing { @for pattern in items(class.get("packing")) {
            tr { td.drawing { (bin(class, pattern)) } td.text.muted { (set(pattern)) } }
        } }
    }
}

/// The items of a pattern in a bin, the longest first. Each item has its colour throughout the page.
fn bin(class: &ObjectPage, pattern: &Cell) -> Markup {
    let (lengths, capacity) = (items(class.get("lengths")), rough(class.get("capacity")));
    html! {
        .bin { @for item in items(pattern).iter().rev().map(|item| rough(item) as usize) {
            @let length = &lengths[item - 1];
            @let (width, hue) = (100.0 * rough(length) / capacity, 250 - 290 * (item - 1) as i64 / lengths.len() as i64);
            span style=(format!("width:{width:.3}%;--hue:{hue}")) title={ "item " (item) ", of length " (text(length)) } {
                (text(length))
            }
        } }
    }
}
