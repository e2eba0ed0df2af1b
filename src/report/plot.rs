//! The distribution of gaps, as a stem for each gap.

use num_traits::ToPrimitive;
use plotters::prelude::*;

use crate::query::Group;
use crate::{Error, Result};

/// Plotters rounds to whole pixels, so this is far larger than a plot is shown.
const SIZE: (u32, u32) = (1440, 840);

const INK: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);
const GRID: RGBColor = RGBColor(0xe3, 0xe6, 0xea);

/// Where the stems start, as a power of ten, so that a count of 1 has a stem too.
const FLOOR: f64 = -0.3;

/// An SVG image of the groups of one size and z_D.
pub(super) fn stems(n: usize, z_d: u32, groups: &[Group]) -> Result<String> {
    let mut svg = String::new();
    draw(&mut svg, &format!("n = {n}, {z_d} {}", if z_d == 1 { "bin" } else { "bins" }), groups)
        .map_err(|error| Error::failure(format!("cannot draw a plot: {error}")))?;
    let name = format!("The number of classes with each gap, for {n} items that need {z_d} bins");
    Ok(svg.replacen("<svg ", &format!("<svg role=\"img\" aria-label=\"{name}\" "), 1))
}

fn draw(svg: &mut String, title: &str, groups: &[Group]) -> Result<(), Box<dyn std::error::Error>> {
    let point = |group: &Group| (group.gap.to_f64().unwrap_or_default(), (group.count as f64).log10());
    let points: Vec<_> = groups.iter().map(point).collect();
    let (right, top) =
        points.iter().fold((1.0, 1.0), |(x, y): (f64, f64), point| (x.max(point.0), y.max(point.1)));

    let area = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 72))
        .margin(24)
        .x_label_area_size(140)
        .y_label_area_size(190)
        .build_cartesian_2d(-0.02..right + 0.02, FLOOR..top.ceil() + 0.2)?;
    chart
        .configure_mesh()
        .x_labels(6)
        // Room for one label at each power of ten, and for none in between.
        .y_labels(top.ceil() as usize + 1)
        .max_light_lines(0)
        .bold_line_style(GRID.stroke_width(2))
        .axis_style(BLACK.stroke_width(2))
        .set_all_tick_mark_size(12)
        .label_style(("sans-serif", 58))
        .x_desc("gap")
        .y_desc("classes")
        .x_label_formatter(&|gap| format!("{:.1}", gap.abs()))
        .y_label_formatter(&|&power| power_of_ten(power.round() as usize))
        .draw()?;
    let (width, radius) = if points.len() > 100 { (1, 4) } else { (4, 9) };
    let stem = |&(gap, power): &(f64, f64)| {
        PathElement::new([(gap, FLOOR), (gap, power)], INK.mix(0.5).stroke_width(width))
    };
    chart.draw_series(points.iter().map(stem))?;
    chart.draw_series(points.iter().map(|&point| Circle::new(point, radius, INK.filled())))?;
    Ok(area.present()?)
}

fn power_of_ten(power: usize) -> String {
    match power {
        0 => "1".to_owned(),
        1 => "10".to_owned(),
        _ => "10".chars().chain("⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(power)).collect(),
    }
}
