//! The frame of every page, and the parts that several pages have.

use itertools::Itertools;
use maud::{Markup, PreEscaped, html};
use num_traits::ToPrimitive;

use super::address::{self, Parameters};
use crate::report::document;
use crate::rows::Cell;

const ICON: &str = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'>\
    <path fill='%233b7dc8' d='M1 2h14v3H1zM1 7h10v3H1zM1 12h5v3H1z'/></svg>";

/// Where in the menu a page belongs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Menu {
    Classes,
    Games,
    None,
}

pub(super) fn page(title: &str, section: Menu, main: Markup) -> Markup {
    let entries = [(Menu::Classes, "/classes", "Classes"), (Menu::Games, "/games", "Games")];
    let body = html! {
        a.skip href="#main" { "Skip to the content" }
        header.menu {
            nav aria-label="Sections" {
                a.brand href="/" { "wsgdb" }
                @for (entry, address, name) in entries {
                    a href=(address) aria-current=[(entry == section).then_some("true")] { (name) }
                }
            }
            @if section != Menu::None {
                form action="/inspect" role="search" {
                    input name="q" aria-label="Look up a class or game" placeholder="Look up 30:6,6,10 or [3; 2,1,1]"
                        spellcheck="false" required;
                }
            }
        }
        main #main tabindex="-1" { (main) }
    };
    let head = html! {
        style { (PreEscaped(include_str!("style.css"))) }
        link rel="icon" href=(ICON);
    };
    document(&format!("{title} · wsgdb"), head, body)
}

/// A message of the library, with its `commands` set as such.
pub(super) fn message(text: &str) -> Markup {
    html! { @for (place, part) in text.split('`').enumerate() { @if place % 2 == 1 { code { (part) } } @else { (part) } } }
}

pub(super) fn alert(cause: &str) -> Markup {
    html! { p.error role="alert" { (message(cause)) } }
}

pub(super) fn warnings(warnings: &[String]) -> Markup {
    html! { @for warning in warnings.iter().unique() { p.warning role="status" { (message(warning)) } } }
}

/// The name of a column, as a person writes it.
pub(super) fn field_name(name: &str) -> Markup {
    html! {
        @match name {
            "z_d" => { "z" sub { "D" } },
            "z_c" => { "z" sub { "C" } },
            _ => (name.replace('_', " ")),
        }
    }
}

/// The cells of a list. Anything else has none.
pub(super) fn items(cell: &Cell) -> &[Cell] {
    if let Cell::List(items) = cell { items } else { &[] }
}

/// A cell's rough value, for drawing.
pub(super) fn rough(cell: &Cell) -> f64 {
    match cell {
        Cell::Exact(value) => value.to_f64().unwrap_or_default(),
        Cell::Float(value) => *value,
        _ => 0.0,
    }
}

/// A list of numbers as a set, such as `{1,2}`.
pub(super) fn set(cell: &Cell) -> String {
    format!("{{{}}}", items(cell).iter().map(text).join(","))
}

pub(super) fn text(cell: &Cell) -> String {
    match cell {
        Cell::Missing => "–".to_owned(),
        Cell::Exact(value) => value.to_string(),
        Cell::Float(value) => format!("≈ {value}"),
        Cell::Bool(truth) => if *truth { "yes" } else { "no" }.to_owned(),
        Cell::Text(text) => text.clone(),
        Cell::List(items) => items
            .iter()
            .map(|item| if matches!(item, Cell::List(_)) { set(item) } else { text(item) })
            .join(" "),
    }
}

/// The text of a class or game, leading to its page.
pub(super) fn link(cell: &Cell) -> Markup {
    html! {
        @if let Cell::Text(name) = cell { a.name href=(address::of_object(name)) { (name) } } @else { (text(cell)) }
    }
}

/// Lengths beside their capacity, or weights beside their quota, as a small picture.
pub(super) fn sketch(limit: &Cell, parts: &Cell) -> Markup {
    html! {
        span.bars aria-hidden="true" {
            @for part in items(parts) { i style=(format!("height:{:.0}%", 100.0 * rough(part) / rough(limit))) {} }
        }
    }
}

pub(super) fn downloads(parameters: &Parameters, path: &str) -> Markup {
    html! {
        @for (format, name) in [("csv", "CSV"), ("parquet", "Parquet")] {
            a.button href=(parameters.with("format", format).at(path)) aria-label={ "Download as " (name) } { "↓ " (name) }
        }
    }
}

pub(super) fn command(line: &str) -> Markup {
    html! { .command { span.hint { "The same from the command line" } pre { code #command { (line) } } } }
}

/// A word as a shell reads it back.
pub(super) fn shell_word(word: &str) -> String {
    let is_plain = word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-:,./".contains(&byte));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
