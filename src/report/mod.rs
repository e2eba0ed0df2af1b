//! The report: one HTML page with no script and no outside file.
//!
//! ```
//! use wsgdb::{Context, report, store::Store};
//!
//! let (folder, context) = (tempfile::tempdir().unwrap(), Context::default());
//! let store = Store::enumerate(&folder, 5, &context.stop)?;
//! assert!(report::page(&store, &context)?.contains("hold 117 classes"));
//! assert!(report::plot(&store, 5, 2, &context)?.starts_with("<svg"));
//! # Ok::<(), wsgdb::Error>(())
//! ```

mod plot;

use html_escape::encode_text;
use indicatif::HumanCount;
use itertools::Itertools;

use crate::model::{Entry, Fraction};
use crate::query::{Group, Query};
use crate::store::{Store, published};
use crate::{Context, Error, Result, Stop};

/// The most classes with the largest gap that are listed for one size.
const MOST_LISTED: usize = 10;

/// What the store knows of one size.
struct Facts {
    n: usize,
    /// Empty unless the size is complete.
    groups: Vec<Group>,
    /// The classes with the largest gap that the store has.
    extreme: Vec<Entry>,
    /// Whether no class of the size has a larger gap, and no other has the same.
    proven: bool,
}

impl Facts {
    /// `None` unless the size is complete or a search has found something.
    fn of(store: &Store, n: usize, stop: &Stop) -> Result<Option<Self>> {
        let complete = store.size(n).is_some_and(|size| size.is_complete());
        let (mut groups, mut extreme) = (Vec::new(), Vec::new());
        if complete {
            groups = Query::new(n).run(store, stop)?.groups()?;
            Query::new(n).largest_gap().run(store, stop)?.for_each(|entry| {
                extreme.push(entry);
                Ok(())
            })?;
        } else {
            extreme = store.all_found(n)?.into_iter().max_set_by_key(Entry::gap);
        }
        let mut fruitful =
            store.searches().iter().filter(|search| search.classes > 0).map(|search| &search.scope);
        let proven = complete || fruitful.any(|s| s.n == n && s.min_z_d <= 1 && s.max_capacity.is_none());
        Ok((!extreme.is_empty()).then_some(Self { n, groups, extreme, proven }))
    }

    fn classes(&self, keep: impl Fn(&Group) -> bool) -> u64 {
        self.groups.iter().filter(|group| keep(group)).map(|group| group.count).sum()
    }

    fn largest_gap(&self) -> Fraction {
        self.extreme[0].gap()
    }
}

/// An SVG image of how many classes of `n` items that need `z_d` bins have each gap.
pub fn plot(store: &Store, n: usize, z_d: u32, context: &Context) -> Result<String> {
    if !(1..=n).contains(&(z_d as usize)) {
        return Err(Error::input(format!("{n} items need 1 to {n} bins, not {z_d}")));
    }
    let mut groups = Query::new(n).run(store, &context.stop)?.groups()?;
    groups.retain(|group| group.z_d == z_d);
    plot::stems(n, z_d, &groups)
}

/// The page about all complete sizes and saved searches. It warns of the sizes that it leaves out.
pub fn page(store: &Store, context: &Context) -> Result<String> {
    for size in store.sizes().iter().filter(|size| !size.is_complete()) {
        let (n, progress) = (size.n(), size.progress());
        context.warn(format_args!("n = {n} is unfinished, so the report leaves it out: {progress}"));
    }
    let stop = &context.stop;
    let sizes = (1..=published::BY_SIZE.len()).filter_map(|n| Facts::of(store, n, stop).transpose());
    let sizes: Vec<Facts> = sizes.try_collect()?;
    let complete = sizes.iter().filter(|facts| !facts.groups.is_empty()).collect_vec();
    let total = HumanCount(complete.iter().map(|facts| facts.classes(|_| true)).sum());
    let parts = [
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("total", total.to_string()),
        ("largest", largest_gaps(&sizes)),
        ("eight", eight_items(&complete)),
        ("bins", by_bins(&complete)),
        ("plots", complete.iter().rev().map(|facts| plots(facts)).collect::<Result<_>>()?),
        ("extreme", extreme_classes(&sizes)),
        ("digests", digests(store)),
    ];
    let template = include_str!("page.html").to_owned();
    Ok(parts.iter().fold(template, |page, (name, html)| page.replace(&format!("{{{{{name}}}}}"), html)))
}

/// `head` is HTML. The cells are text.
fn table(head: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let cell = |text: &String| match &**text {
        "differs" => "<td class=\"differs\">differs</td>".to_owned(),
        text => format!("<td>{}</td>", encode_text(text)),
    };
    let rows = rows.into_iter().map(|row| format!("<tr>{}</tr>\n", row.iter().map(cell).join(""))).join("");
    let head = head.iter().map(|name| format!("<th scope=\"col\">{name}</th>")).join("");
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )
}

fn count(count: Option<u64>) -> String {
    count.map_or("–".to_owned(), |count| HumanCount(count).to_string())
}

fn verdict(agrees: bool) -> String {
    if agrees { "agrees" } else { "differs" }.to_owned()
}

fn largest_gaps(sizes: &[Facts]) -> String {
    let head =
        ["n", "Classes", "Published", "Largest gap", "Published", "Classes with it", "Published", "Check"];
    let rows = sizes.iter().map(|facts| {
        let paper = published::BY_SIZE[facts.n - 1];
        let classes = (!facts.groups.is_empty()).then(|| facts.classes(|_| true));
        let (gap, attained_by) = (facts.largest_gap(), facts.extreme.len() as u64);
        let at_least = |proven: bool| if proven { "" } else { "≥ " };
        let check = match (facts.proven, paper.attained_by) {
            (true, Some(theirs)) => verdict(
                (gap, attained_by) == (paper.largest_gap, theirs)
                    && (classes.is_none() || classes == paper.classes),
            ),
            (true, None) if gap < paper.largest_gap => verdict(false),
            (false, Some(_)) if gap > paper.largest_gap => verdict(false),
            _ if gap == paper.largest_gap => "same gap".to_owned(),
            _ => if gap > paper.largest_gap { "larger gap" } else { "smaller gap" }.to_owned(),
        };
        vec![
            facts.n.to_string(),
            count(classes),
            count(paper.classes),
            format!("{}{gap}", at_least(facts.proven)),
            format!("{}{}", at_least(paper.attained_by.is_some()), paper.largest_gap),
            format!("{}{}", at_least(facts.proven), HumanCount(attained_by)),
            count(paper.attained_by),
            check,
        ]
    });
    table(&head, rows)
}

fn eight_items(complete: &[&Facts]) -> String {
    let facts = complete.iter().find(|facts| facts.n == 8);
    let rows = (1..).zip(published::CLASSES_OF_8_BY_Z_D).map(|(z_d, theirs)| {
        let ours = facts.map(|facts| facts.classes(|group| group.z_d == z_d));
        let check = ours.map_or("not in the store".to_owned(), |ours| verdict(ours == theirs));
        vec![z_d.to_string(), count(ours), count(Some(theirs)), check]
    });
    table(&["z<sub>D</sub>", "Classes", "Published", "Check"], rows)
}

fn by_bins(complete: &[&Facts]) -> String {
    let names = complete.iter().map(|facts| format!("n&nbsp;=&nbsp;{}", facts.n)).collect_vec();
    let head = ["z<sub>D</sub>"].into_iter().chain(names.iter().map(String::as_str)).collect_vec();
    let rows = (1..=complete.last().map_or(0, |facts| facts.n as u32)).map(|z_d| {
        let counts = complete.iter().map(|facts| facts.classes(|group| group.z_d == z_d));
        [z_d.to_string()]
            .into_iter()
            .chain(counts.map(|classes| count((classes > 0).then_some(classes))))
            .collect()
    });
    table(&head, rows)
}

fn plots(facts: &Facts) -> Result<String> {
    let figure = |groups: &[Group]| {
        let (z_d, largest) = (groups[0].z_d, groups[groups.len() - 1].gap);
        let classes = facts.classes(|group| group.z_d == z_d);
        let caption = match groups.len() {
            1 if classes == 1 => format!("1 class, with gap {largest}"),
            1 => format!("{} classes, all with gap {largest}", HumanCount(classes)),
            gaps => {
                format!("{} classes, {} gaps up to {largest}", HumanCount(classes), HumanCount(gaps as u64))
            }
        };
        Ok(format!(
            "<figure>{}<figcaption>{caption}</figcaption></figure>\n",
            plot::stems(facts.n, z_d, groups)?
        ))
    };
    let figures: String = facts.groups.chunk_by(|a, b| a.z_d == b.z_d).map(figure).collect::<Result<_>>()?;
    Ok(format!("<h3>n = {}</h3>\n<div class=\"plots\">\n{figures}</div>\n", facts.n))
}

fn extreme_classes(sizes: &[Facts]) -> String {
    let rows = sizes.iter().flat_map(|facts| {
        let row = |entry: &Entry| {
            let values = [entry.z_d().to_string(), entry.z_c().to_string(), entry.gap().to_string()];
            [&[facts.n.to_string()][..], &values, &[entry.class().to_string()]].concat()
        };
        let others = facts.extreme.len().checked_sub(MOST_LISTED).filter(|&others| others > 0);
        let others = others.map(|others| {
            let more = format!("and {} more", HumanCount(others as u64));
            vec![facts.n.to_string(), String::new(), String::new(), facts.largest_gap().to_string(), more]
        });
        facts.extreme.iter().take(MOST_LISTED).map(row).chain(others)
    });
    table(&["n", "z<sub>D</sub>", "z<sub>C</sub>", "Gap", "Label"], rows)
}

fn digests(store: &Store) -> String {
    let sizes = store.sizes().iter().map(|size| match size.digest() {
        Some(digest) => {
            vec![format!("n = {}", size.n()), count(Some(size.classes())), format!("{digest:016x}")]
        }
        None => vec![format!("n = {}, unfinished", size.n()), count(Some(size.classes())), "–".to_owned()],
    });
    let searches = store.searches().iter().sorted_by_key(|search| search.scope.n).map(|search| {
        vec![
            format!("search for {}", search.scope),
            count(Some(search.classes)),
            format!("{:016x}", search.digest),
        ]
    });
    table(&["Part", "Classes", "Digest"], sizes.chain(searches))
}
