//! Cutting plans as SVG: a bar for each pattern, to scale.

use crate::cutting::{Pattern, Solution};
use crate::input::instances::Job;

/// In pixels: the bar and the margins that hold its count and its waste, and the height of a row.
const BAR: f64 = 900.0;
const LEFT: f64 = 110.0;
const RIGHT: f64 = 190.0;
const ROW: usize = 30;
/// The width of a digit, which decides whether a piece has room for its label.
const DIGIT: f64 = 7.0;
/// Equal pieces that are narrower than this are drawn as one block.
const THINNEST: f64 = 4.0;
const COLOURS: [&str; 8] =
    ["#a6cee3", "#fdbf6f", "#b2df8a", "#cab2d6", "#fb9a99", "#ffed8a", "#8dd3c7", "#e5c494"];

pub(super) fn draw(jobs: &[Job], solutions: &[Solution]) -> String {
    let (mut body, mut top) = (String::new(), 10);
    for (job, solution) in jobs.iter().zip(solutions) {
        let name: String = job
            .name
            .chars()
            .filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
            .take(70)
            .collect();
        let proof = if solution.is_optimal() {
            "optimal".to_owned()
        } else {
            format!("not proven optimal, at least {} are needed", solution.lower_bound())
        };
        let kerf = if job.kerf() > 0 { format!(", kerf {}", job.measure(job.kerf())) } else { String::new() };
        let (bins, stock) = (solution.plan().bins(), job.original(job.instance.capacity()));
        body += &format!(
            "<text x=\"10\" y=\"{}\" font-size=\"15\" font-weight=\"bold\">{}: {bins} × {stock}{kerf} ({proof})</text>\n",
            top + 17,
            html_escape::encode_text(&name)
        );
        for (pattern, times) in solution.plan().cuts() {
            top += ROW;
            body +=
                &format!("<g transform=\"translate({LEFT} {top})\">\n{}</g>\n", bar(job, pattern, *times));
        }
        top += ROW + 10;
    }
    let width = LEFT + BAR + RIGHT;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{top}\" viewBox=\"0 0 {width} {top}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n<title>Cutting plan</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

fn bar(job: &Job, pattern: &Pattern, times: u64) -> String {
    let scale = BAR / (job.instance.capacity() - job.kerf()) as f64;
    let mut svg = format!(
        "<text x=\"-8\" y=\"16\" text-anchor=\"end\">{times} ×</text>\n\
         <rect width=\"{BAR}\" height=\"24\" fill=\"#777\"/>\n<text x=\"{}\" y=\"16\">waste {}</text>\n",
        BAR + 8.0,
        job.measure(job.waste(pattern))
    );
    let mut start = 0;
    for &(item, count) in pattern.runs() {
        let length = job.instance.lengths()[item];
        let (blocks, each) = if length as f64 * scale < THINNEST { (1, count) } else { (count, 1) };
        let label =
            if each > 1 { format!("{each} × {}", job.original(length)) } else { job.original(length) };
        for _ in 0..blocks {
            let (x, width) = (start as f64 * scale, (each * length - job.kerf()) as f64 * scale);
            svg += &format!(
                "<rect x=\"{x:.2}\" width=\"{width:.2}\" height=\"24\" fill=\"{}\" stroke=\"#333\" \
                 stroke-width=\"0.5\"><title>{label}</title></rect>\n",
                COLOURS[item % COLOURS.len()]
            );
            if width > DIGIT * label.chars().count() as f64 {
                svg += &format!(
                    "<text x=\"{:.2}\" y=\"16\" text-anchor=\"middle\">{label}</text>\n",
                    x + width / 2.0
                );
            }
            start += each * length;
        }
    }
    svg
}
