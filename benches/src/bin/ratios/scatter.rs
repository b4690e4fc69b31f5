//! The charts of memory against speed.

use std::error::Error;
use std::path::Path;

use bloomkit_benches::{ours, relatives};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::charts::{BATCH, FONT};
use crate::measure::{Op, Row};

/// Who is in the overview, and on which side of its point its name stands.
const OVERVIEW: [(&str, HPos); 14] = [
    ("ribbon", HPos::Left),
    ("standard", HPos::Left),
    ("paged", HPos::Left),
    ("blocked", HPos::Right),
    ("cuckoo", HPos::Right),
    ("counting", HPos::Right),
    ("pleat", HPos::Left),
    ("xorf BinaryFuse8", HPos::Right),
    ("fastbloom+foldhash", HPos::Left),
    ("bloomfilter", HPos::Left),
    ("sbbf-rs-safe+xxh3", HPos::Right),
    ("qfilter", HPos::Right),
    ("autoscale cuckoo", HPos::Left),
    ("fastbloom-rs counting", HPos::Left),
];

/// The main variants and their peers at a rate of 1%, each with its name.
pub fn overview(path: &Path, size: usize, rows: &[Row]) -> Result<(), Box<dyn Error>> {
    let root = SVGBackend::new(path, (820, 440)).into_drawing_area();
    root.fill(&WHITE)?;
    let millions = size / 1_000_000;
    let title = format!("{millions} million keys at 1%: bloomkit's batches in blue, peers in grey");
    let mut chart = ChartBuilder::on(&root)
        .caption(title, (FONT, 20))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(58)
        .build_cartesian_2d(
            (5.5..48.0).log_scale().with_key_points(vec![7.0, 10.0, 15.0, 20.0, 30.0, 40.0]),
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

    for (name, side) in OVERVIEW {
        let point = rows.iter().find(|row| row.name == name).and_then(Point::of);
        let Some(Point { bits, time, colour, .. }) = point else { continue };
        let (offset, anchor) = match side {
            HPos::Left => (-9, HPos::Right),
            _ => (9, HPos::Left),
        };
        let style = (FONT, 17).into_font().color(&colour).pos(Pos::new(anchor, VPos::Center));
        chart.draw_series([EmptyElement::at((bits, time))
            + Circle::new((0, 0), 5, colour.filled())
            + Text::new(name, (offset, 0), style)])?;
    }
    Ok(root.present()?)
}

fn whole(value: &f64) -> String {
    format!("{value:.0}")
}

/// Memory against the time of a lookup, in one panel for each rate. The points are numbered from the
/// fastest, and named in a list beside them.
pub fn trade_offs(
    path: &Path,
    size: usize,
    rates: &[(f64, Vec<Row>)],
) -> Result<(), Box<dyn Error>> {
    let root = SVGBackend::new(path, (900, 1500)).into_drawing_area();
    root.fill(&WHITE)?;
    let title = format!("Lookups among {size} u64 keys: bloomkit's batches in blue, peers in grey");
    let root = root.titled(&title, (FONT, 20))?;
    for (panel, (rate, rows)) in root.split_evenly((rates.len(), 1)).iter().zip(rates) {
        let mut points = Vec::from_iter(rows.iter().filter_map(Point::of));
        points.sort_by(|one, other| one.time.total_cmp(&other.time));
        let bits = points.iter().map(|point| point.bits);
        let (least, most) = (bits.clone().fold(f64::MAX, f64::min), bits.fold(0.0, f64::max));
        let steps = vec![10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0, 150.0, 200.0];

        let (plot, list) = panel.split_horizontally(570);
        let mut chart = ChartBuilder::on(&plot)
            .caption(format!("Asked for {rate:e}"), (FONT, 18))
            .margin(10)
            .x_label_area_size(40)
            .y_label_area_size(55)
            .build_cartesian_2d(
                (least / 1.15..most * 1.15).log_scale().with_key_points(
                    steps.into_iter().filter(|step| (least..most).contains(step)).collect(),
                ),
                (2.0..2_000.0).log_scale(),
            )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style((FONT, 14))
            .x_label_formatter(&whole)
            .y_label_formatter(&whole)
            .x_desc("bits a key")
            .y_desc("ns a key")
            .draw()?;

        let text =
            |colour, side| (FONT, 14).into_font().color(colour).pos(Pos::new(side, VPos::Center));
        for (number, Point { name, bits, time, colour }) in (1..).zip(&points) {
            chart.draw_series([EmptyElement::at((*bits, *time))
                + Circle::new((0, 0), 9, WHITE.filled())
                + Circle::new((0, 0), 8, colour.filled())
                + Text::new(number.to_string(), (0, 0), text(&WHITE, HPos::Center))])?;
            let y = 14 + 16 * number;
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
        let is_ours = [ours(), relatives()].concat().iter().any(|entry| entry.0 == row.name);
        let colour = if is_ours { BATCH } else { RGBColor(0x70, 0x70, 0x70) };
        let times = row.modes.iter().filter_map(|&mode| row.mean(mode, &[Op::Hit, Op::Miss]));
        let time = times.reduce(f64::min)?;
        Some(Self { name: row.name, bits: row.bits_per_key, time, colour })
    }
}
