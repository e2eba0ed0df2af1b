//! The frame of a search page, and its form. The form shows what was typed, be it right or wrong.

use itertools::Itertools;
use maud::{Markup, html};

use super::address::Parameters;
use super::layout::{self, Menu, field_name};
use super::search::{self, MOST_EXTREMES};
use crate::query::{Field, Filter, Subject};
use crate::rows::Kind;

const OF_CLASS: [Field; 5] = [Field::ZD, Field::ZC, Field::Gap, Field::Capacity, Field::TotalLength];

/// The fields that can filter, group and rank: those of the subject itself, and those of its counterpart.
pub(super) fn scalars(subject: Subject) -> [Vec<Field>; 2] {
    let all = Subject::Games.fields().iter().chain(Subject::Classes.fields()).copied();
    let is_of_game = |field: &Field| field.is_scalar() && *field != Field::N && !OF_CLASS.contains(field);
    let of_game = all.filter(is_of_game).unique().collect();
    if subject == Subject::Classes { [OF_CLASS.to_vec(), of_game] } else { [of_game, OF_CLASS.to_vec()] }
}

pub(super) fn page(subject: Subject, parameters: &Parameters, form: Markup, results: Markup) -> Markup {
    let (name, section) = match subject {
        Subject::Classes => ("Classes", Menu::Classes),
        Subject::Games => ("Games", Menu::Games),
    };
    let title = format!("{name}, n = {:.8}", parameters.get("n").unwrap_or_default());
    layout::page(&title, section, html! { .search { (form) #results tabindex="-1" { (results) } } })
}

pub(super) fn form(
    subject: Subject,
    parameters: &Parameters,
    sizes: &[usize],
    cause: Option<&str>,
) -> Markup {
    let [own, other] = scalars(subject);
    let (size, counterpart) = match subject {
        Subject::Classes => ("Items", "Its game"),
        Subject::Games => ("Voters", "Its class"),
    };
    let is_given = |names: &[&str]| names.iter().any(|name| parameters.get(name).is_some());
    let names = |fields: &[Field]| fields.iter().map(|field| field.name()).collect_vec();
    let sizes = sizes.iter().map(usize::to_string).collect_vec();
    let ranked = [&[""][..], &names(&own), &names(&other)].concat();
    let chosen = search::columns(subject, parameters).unwrap_or_else(|_| subject.usual_fields().to_vec());
    html! {
        form.filters action=(search::path(subject)) aria-label="Filters" {
            @if let Some(cause) = cause {
                (layout::alert(cause))
            } @else {
                a.skip href="#results" { "Skip to the results" }
            }
            .controls {
                label { span { (size) ", n" } (select("n", &sizes.iter().map(|n| &**n).collect_vec(), parameters)) }
                @for &field in &own { (control(field, parameters)) }
            }
            details open[is_given(&names(&other))] {
                summary { (counterpart) }
                .controls { @for &field in &other { (control(field, parameters)) } }
            }
            details open[is_given(&["top", "bottom", "by"])] {
                summary { "Extremes only" }
                .controls {
                    @for name in ["top", "bottom"] {
                        label {
                            span { (name) }
                            input name=(name) type="number" min="1" max=(MOST_EXTREMES) value=[parameters.get(name)];
                        }
                    }
                    label.wide { span { "ranked by" } (select("by", &ranked, parameters)) }
                }
            }
            details open[is_given(&["columns"])] {
                summary { "Columns" }
                @for field in subject.fields() {
                    label.choice title=(field.help()) {
                        input type="checkbox" name="columns" value=(field) checked[chosen.contains(field)];
                        (field_name(field.name()))
                    }
                }
            }
            @for name in ["with", "without", "histogram"] {
                @if let Some(value) = parameters.get(name).filter(|_| cause.is_none()) {
                    input type="hidden" name=(name) value=(value);
                } @else if let Some(value) = parameters.get(name) {
                    .controls { label.wide { span { (name) } input name=(name) value=(value); } }
                }
            }
            .actions {
                button.primary { "Search" }
                a href=(Parameters::default().with("n", parameters.get("n").unwrap_or_default()).at(&search::path(subject))) {
                    "Clear"
                }
            }
            p.hint { "A range is " code { "3" } ", " code { "3:5" } ", " code { "9/10:" } " or " code { ":0.5" } "." }
        }
    }
}

fn control(field: Field, parameters: &Parameters) -> Markup {
    let (name, typed) = (field.name(), parameters.get(field.name()));
    let is_wrong = typed.is_some_and(|typed| Filter::default().set(name, typed).is_err());
    html! {
        label title=(field.help()) {
            span { (field_name(name)) }
            @if field.column().kind == Kind::Bool {
                (select(name, &["", "true", "false"], parameters))
            } @else {
                input name=(name) value=[typed] placeholder=(if field == Field::Gap { "any, or max" } else { "any" })
                    autocomplete="off" spellcheck="false" aria-invalid=[is_wrong.then_some("true")] autofocus[is_wrong];
            }
        }
    }
}

/// A list to choose from. It also has the value that was given, whatever that is.
pub(super) fn select(name: &str, values: &[&str], parameters: &Parameters) -> Markup {
    let given = parameters.get(name).unwrap_or_default();
    html! {
        select name=(name) {
            @for value in values.iter().copied().chain((!values.contains(&given)).then_some(given)) {
                option value=(value) selected[value == given] {
                    (match value { "" => "any", "true" => "yes", "false" => "no", value => value })
                }
            }
        }
    }
}

/// What stands in the place of the results when there are none to show.
pub(super) fn help(subject: Subject) -> Markup {
    html! {
        h1 { "No answer" }
        p.lead { "The cause is at the top of the form. This is what its boxes mean." }
        (glossary(subject))
    }
}

pub(super) fn glossary(subject: Subject) -> Markup {
    html! {
        dl.facts {
            @for field in scalars(subject).concat() {
                dt { (field_name(field.name())) }
                dd { (field.help()) }
            }
        }
    }
}
