//! The charts of memory against speed.

use std::path::Path;

use bloomkit_benches::{LOOKUPS, Results, Row};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::charts::{FONT, OURS, PEER, keys, sheet};
use crate::{LARGE, Result, is_ours};

/// Who is in the overview, and whether its name would rather stand to the left of its point or the right.
pub const OVERVIEW: [(&str, HPos); 17] = [
    ("ribbon", HPos::Left),
    ("standard", HPos::Left),
    ("paged", HPos::Left),
    ("blocked", HPos::Right),
    ("cuckoo", HPos::Right),
    ("elastic", HPos::Right),
    ("counting", HPos::Right),
    ("pleat", HPos::Left),
    ("xorf BinaryFuse8", HPos::Left),
    ("fastbloom + foldhash", HPos::Left),
    ("bloomfilter", HPos::Left),
    ("Boost.Bloom classic", HPos::Left),
    ("Boost.Bloom blocked", HPos::Right),
    ("sbbf-rs-safe + xxh3", HPos::Right),
    ("qfilter", HPos::Right),
    ("autoscale cuckoo", HPos::Right),
    ("fastbloom-rs counting", HPos::Left),
];

/// Who is in every panel of the trade-offs.
pub const AT_EVERY_RATE: [&str; 10] = [
    "standard",
    "counting",
    "blocked",
    "paged",
    "cuckoo",
    "elastic",
    "ribbon",
    "fastbloom + foldhash",
    "sbbf-rs-safe + xxh3",
    "qfilter",
];

/// Who else is in the panel for 1%, besides those of the overview.
pub const AT_ONE_RATE: [&str; 3] = ["scalable", "sliding", "HashSet"];

const LEGEND: &str = "in batches where a library has them. bloomkit is blue.";

/// The main variants and their peers at a rate of 1%, each with its name.
pub fn overview(path: &Path, machine: &str, results: &Results) -> Result {
    let title = format!("Lookups among {} at 1%, {LEGEND}", keys(results.size));
    let root = sheet(path, (820, 500), &title, machine)?;
    let mut chart = ChartBuilder::on(&root)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(58)
        .build_cartesian_2d(
            (5.0..48.0).log_scale().with_key_points(vec![7.0, 10.0, 15.0, 20.0, 30.0, 40.0]),
            (3.0..500.0).log_scale().with_key_points(vec![5.0, 10.0, 20.0, 50.0, 100.0, 200.0]),
        )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 16))
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .x_desc("bits a key (less is better)")
        .y_desc("ns a lookup (less is better)")
        .draw()?;

    let points = Vec::from_iter(
        OVERVIEW.iter().filter_map(|&(name, side)| Some((Point::of(results.row(name)?)?, side))),
    );
    let places =
        Vec::from_iter(points.iter().map(|(it, _)| chart.backend_coord(&(it.bits, it.time))));
    let mut taken = Vec::from_iter(places.iter().map(|&(x, y)| [x - 5, x + 5, y - 5, y + 5]));
    let (across, down) = chart.plotting_area().get_pixel_range();
    taken.push([across.end, i32::MAX, down.start, down.end]);
    for ((Point { name, bits, time, colour }, side), place) in points.into_iter().zip(places) {
        let (offset, anchor) = place_label(name, place, side, &mut taken);
        let style = (FONT, 17).into_font().color(&colour).pos(Pos::new(anchor, VPos::Center));
        chart.draw_series([EmptyElement::at((bits, time))
            + Circle::new((0, 0), 5, colour.filled())
            + Text::new(name, offset, style)])?;
    }
    Ok(root.present()?)
}

/// The left, right, top and bottom of something that is drawn, in pixels.
type Bounds = [i32; 4];

/// The offset and the anchor of a label that covers nothing that is `taken`, as near to its point and to
/// the `wanted` side as it can be. Each run puts the points elsewhere.
fn place_label(
    name: &str,
    (x, y): (i32, i32),
    wanted: HPos,
    taken: &mut Vec<Bounds>,
) -> ((i32, i32), HPos) {
    let width = 7 * name.len() as i32;
    let sides = if matches!(wanted, HPos::Left) { [-9, 9] } else { [9, -9] };
    let bounds = |(right, down): (i32, i32)| {
        let left = if right < 0 { x + right - width } else { x + right };
        [left, left + width, y + down - 7, y + down + 7]
    };
    let overlap = |a: Bounds, b: Bounds| a[0] < b[1] && b[0] < a[1] && a[2] < b[3] && b[2] < a[3];
    let mut offsets =
        [0, -6, 6, -12, 12, -18, 18].into_iter().flat_map(|down| sides.map(|right| (right, down)));
    let free = offsets.find(|&offset| !taken.iter().any(|&other| overlap(bounds(offset), other)));
    let offset = free.unwrap_or((sides[0], 0));
    taken.push(bounds(offset));
    (offset, if offset.0 < 0 { HPos::Right } else { HPos::Left })
}

fn whole(value: &f64) -> String {
    format!("{value:.0}")
}

/// Memory against the time of a lookup, in one panel for each rate. The points are numbered from the
/// fastest, and named in a list beside them.
pub fn trade_offs(path: &Path, machine: &str, rates: &[(&str, &Results)]) -> Result {
    let title = format!("Lookups among {}, {LEGEND}", keys(LARGE));
    let root = sheet(path, (900, 880), &title, machine)?;
    let is_shown = |row: &&Row| {
        AT_ONE_RATE.contains(&row.name) || OVERVIEW.iter().any(|&(name, _)| name == row.name)
    };
    for (panel, (rate, results)) in root.split_evenly((rates.len(), 1)).iter().zip(rates) {
        let mut points = Vec::from_iter(results.rows.iter().filter(is_shown).filter_map(Point::of));
        points.sort_by(|one, other| one.time.total_cmp(&other.time));
        let bits = points.iter().map(|point| point.bits);
        let (least, most) = (bits.clone().fold(f64::MAX, f64::min), bits.fold(0.0, f64::max));
        let steps = vec![10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0, 150.0, 200.0];

        let (plot, list) = panel.split_horizontally(570);
        let mut chart = ChartBuilder::on(&plot)
            .caption(format!("Sized for a false positive rate of {rate}"), (FONT, 18))
            .margin(10)
            .x_label_area_size(40)
            .y_label_area_size(55)
            .build_cartesian_2d(
                (least / 1.15..most * 1.15).log_scale().with_key_points(
                    steps.into_iter().filter(|step| (least..most).contains(step)).collect(),
                ),
                (3.0..1_000.0).log_scale(),
            )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style((FONT, 14))
            .x_label_formatter(&whole)
            .y_label_formatter(&whole)
            .x_desc("bits a key")
            .y_desc("ns a lookup")
            .draw()?;

        let text =
            |colour, side| (FONT, 14).into_font().color(colour).pos(Pos::new(side, VPos::Center));
        for (number, Point { name, bits, time, colour }) in (1..).zip(&points) {
            chart.draw_series([EmptyElement::at((*bits, *time))
                + Circle::new((0, 0), 9, WHITE.filled())
                + Circle::new((0, 0), 8, colour.filled())
                + Text::new(number.to_string(), (0, 0), text(&WHITE, HPos::Center))])?;
            let y = 14 + 17 * number;
            list.draw_text(&number.to_string(), &text(colour, HPos::Right), (18, y))?;
            list.draw_text(name, &text(colour, HPos::Left), (26, y))?;
            list.draw_text(&format!("{bits:.1} bits"), &text(colour, HPos::Right), (256, y))?;
            list.draw_text(&format!("{time:.0} ns"), &text(colour, HPos::Right), (316, y))?;
        }
    }
    Ok(root.present()?)
}

/// A contender at its fastest.
struct Point {
    name: &'static str,
    bits: f64,
    time: f64,
    colour: RGBColor,
}

impl Point {
    fn of(row: &Row) -> Option<Self> {
        let colour = if is_ours(row.name) { OURS } else { PEER };
        let time = row.fastest(LOOKUPS)?;
        Some(Self { name: row.name, bits: row.bits_per_key, time, colour })
    }
}
