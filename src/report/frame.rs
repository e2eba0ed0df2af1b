//! The frame and the style that the report shares with the explorer.

use maud::{DOCTYPE, Markup, PreEscaped, html};

/// A whole page. `head` comes after the shared style sheet.
pub(crate) fn document(title: &str, head: Markup, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
                (head)
            }
            body { (body) footer { "Made by wsgdb " (env!("CARGO_PKG_VERSION")) "." } }
        }
    }
}
