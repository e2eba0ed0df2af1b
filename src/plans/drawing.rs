//! Cutting plans as SVG: a bar for each pattern, to scale, and a legend.

use itertools::Itertools;

use super::naming::{NamedBins, name_bins};
use super::solved::SolvedJob;
use crate::input::Job;

/// In pixels: the bar and the margins that hold its count and its waste, and the heights of two kinds of rows.
const BAR: f64 = 900.0;
const LEFT: f64 = 110.0;
const RIGHT: f64 = 190.0;
const ROW: usize = 30;
const LEGEND_ROW: usize = 20;
/// The width of a digit, which decides whether a label has room. Most letters are narrower.
const DIGIT: f64 = 7.7;
/// Equal pieces that are narrower than this are drawn as one block.
const THINNEST: f64 = 4.0;
/// The most characters of an instance's name in a heading, and of a label.
const HEADING_NAME: usize = 70;
const LABEL: usize = 130;
/// Light enough for black text. Longer lists of lengths use them again.
const COLOURS: [&str; 12] = [
    "#a6cee3", "#fdbf6f", "#b2df8a", "#cab2d6", "#fb9a99", "#ffed8a", "#66c2a5", "#c9a27c", "#fccde5",
    "#8da0f0", "#c7f5ee", "#c5c54f",
];
const WASTE: &str = "#777";

/// Draws the plans below each other, as the text of an SVG file.
pub fn draw(solved: &[SolvedJob]) -> String {
    let (mut body, mut top) = (String::new(), 10);
    for solved in solved {
        let (job, heading) = (solved.job(), heading(solved));
        body += &format!(
            "<text x=\"10\" y=\"{}\" font-size=\"15\" font-weight=\"bold\">{heading}</text>\n",
            top + 17
        );
        let plan = solved.solution().plan();
        for ((pattern, _), named) in plan.cuts().iter().zip(name_bins(job, plan)) {
            for bins in named {
                top += ROW;
                body += &group(top, &bar(job, &bins, job.waste(pattern)));
            }
        }
        let (legend, rows) = legend(job);
        body += &group(top + ROW + 4, &legend);
        top += ROW + rows * LEGEND_ROW + 14;
    }
    let width = LEFT + BAR + RIGHT;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{top}\" viewBox=\"0 0 {width} {top}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n<title>Cutting plan</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

fn group(top: usize, content: &str) -> String {
    format!("<g transform=\"translate({LEFT} {top})\">\n{content}</g>\n")
}

/// A user's text as XML, cut short after `most` characters.
fn escaped(text: &str, most: usize) -> String {
    let allowed = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
    let shown: String =
        text.chars().map(allowed).take(most).chain(text.chars().nth(most).map(|_| '…')).collect();
    html_escape::encode_text(&shown).into_owned()
}

/// About how wide a label is. The scripts of East Asia start at U+2E80, and their letters are square.
fn text_width(text: &str) -> f64 {
    text.chars().take(LABEL).map(|c| if c < '\u{2e80}' { DIGIT } else { 12.0 }).sum()
}

fn heading(solved: &SolvedJob) -> String {
    let (job, solution) = (solved.job(), solved.solution());
    let proof = if solution.is_optimal() {
        "optimal".to_owned()
    } else {
        format!("not proven optimal, at least {} are needed", solution.lower_bound())
    };
    let kerf = if job.kerf() > 0 { format!(", kerf {}", job.measure(job.kerf())) } else { String::new() };
    let (bins, stock) = (solution.plan().bins(), job.original(job.instance.capacity()));
    format!("{}: {bins} × {stock}{kerf} ({proof})", escaped(&job.name, HEADING_NAME))
}

fn bar(job: &Job, bins: &NamedBins, waste: u64) -> String {
    let scale = BAR / (job.instance.capacity() - job.kerf()) as f64;
    let mut svg = format!(
        "<text x=\"-8\" y=\"16\" text-anchor=\"end\">{} ×</text>\n\
         <rect width=\"{BAR}\" height=\"24\" fill=\"{WASTE}\"/>\n<text x=\"{}\" y=\"16\">waste {}</text>\n",
        bins.times,
        BAR + 8.0,
        job.measure(waste)
    );
    let mut start = 0;
    for &(item, name, count) in &bins.pieces {
        let length = job.instance.lengths()[item];
        let (blocks, each) = if length as f64 * scale < THINNEST { (1, count) } else { (count, 1) };
        let size =
            if each > 1 { format!("{each} × {}", job.original(length)) } else { job.original(length) };
        let whole = if name.is_empty() { size.clone() } else { format!("{name} ({size})") };
        let width = (each * length - job.kerf()) as f64 * scale;
        // The colour tells the length, so the name comes first where only one has room.
        let label =
            [&whole, name, &size].into_iter().find(|label| !label.is_empty() && text_width(label) < width);
        for _ in 0..blocks {
            let x = start as f64 * scale;
            svg += &format!(
                "<rect x=\"{x:.2}\" width=\"{width:.2}\" height=\"24\" fill=\"{}\" stroke=\"#333\" \
                 stroke-width=\"0.5\"><title>{}</title></rect>\n",
                COLOURS[item % COLOURS.len()],
                escaped(&whole, LABEL)
            );
            if let Some(label) = label {
                let (middle, label) = (x + width / 2.0, escaped(label, LABEL));
                svg += &format!("<text x=\"{middle:.2}\" y=\"16\" text-anchor=\"middle\">{label}</text>\n");
            }
            start += each * length;
        }
    }
    svg
}

/// The colour, the demand and the parts of each length, in as many columns as fit, and the rows that this takes.
fn legend(job: &Job) -> (String, usize) {
    let entry = |(item, (length, demand)): (usize, (u64, u64))| {
        let named = job.parts(item).iter().filter(|part| !part.name.is_empty()).take(LABEL);
        let names = named
            .map(|part| {
                if part.demand == demand {
                    part.name.clone()
                } else {
                    format!("{} ({})", part.name, part.demand)
                }
            })
            .join(", ");
        let colon = if names.is_empty() { "" } else { ": " };
        (COLOURS[item % COLOURS.len()], format!("{demand} × {}{colon}{names}", job.original(length)))
    };
    let entries =
        job.instance.pieces().enumerate().map(entry).chain([(WASTE, "waste".to_owned())]).collect_vec();
    let width = entries.iter().map(|entry| text_width(&entry.1)).fold(0.0, f64::max) + 36.0;
    let columns = (((BAR + RIGHT) / width) as usize).max(1);
    let line = |(at, (colour, label)): (usize, &(&str, String))| {
        let (x, y) = ((at % columns) as f64 * width, at / columns * LEGEND_ROW);
        format!(
            "<rect x=\"{x:.0}\" y=\"{y}\" width=\"14\" height=\"14\" fill=\"{colour}\" stroke=\"#333\" \
             stroke-width=\"0.5\"/>\n<text x=\"{:.0}\" y=\"{}\">{}</text>\n",
            x + 20.0,
            y + 11,
            escaped(label, LABEL)
        )
    };
    (entries.iter().enumerate().map(line).collect(), entries.len().div_ceil(columns))
}
