//! The charts of times, and of space against rate.

use std::path::Path;

use bloomkit_benches::{ALL, Mode, Results, SMALL, measured_rate, numbers};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::{Result, contenders, is_ours};

pub const FONT: &str = "sans-serif";
pub const OURS: RGBColor = RGBColor(0x00, 0x5a, 0x9e);
pub const PEER: RGBColor = RGBColor(0x70, 0x70, 0x70);

/// Who is in the chart of times.
pub const BARS: [&str; 16] = [
    "blocked",
    "Boost.Bloom blocked",
    "sbbf-rs-safe + xxh3",
    "paged",
    "standard",
    "Boost.Bloom classic",
    "fastbloom + foldhash",
    "fastbloom",
    "bloomfilter",
    "dual",
    "counting",
    "cuckoo",
    "elastic",
    "qfilter",
    "scalable",
    "HashSet",
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// An empty chart with its title above, and the machine's name below.
pub fn sheet<'a>(path: &'a Path, size: (u32, u32), title: &str, machine: &str) -> Result<Area<'a>> {
    let root = SVGBackend::new(path, size).into_drawing_area();
    root.fill(&WHITE)?;
    let style = (FONT, 15).into_font().color(&PEER).pos(Pos::new(HPos::Right, VPos::Center));
    root.draw_text(
        &format!("Measured on {machine}"),
        &style,
        (size.0 as i32 - 12, size.1 as i32 - 12),
    )?;
    Ok(root.margin(4, 24, 0, 0).titled(title, (FONT, 20))?)
}

/// A number of keys, in words.
pub fn keys(count: usize) -> String {
    match count {
        ..1_000_000 => format!("{},000 keys", count / 1_000),
        _ => format!("{} million keys", count / 1_000_000),
    }
}

/// One panel for each size, with a pale bar for single calls and a dark one for batches.
pub fn speed(path: &Path, machine: &str, sizes: [&Results; 2]) -> Result {
    let title =
        "Nanoseconds for a u64 key at 1%: the geometric mean of an insert, a hit and a miss";
    let root = sheet(path, (900, 650), title, machine)?;
    for (panel, results) in root.split_evenly((1, sizes.len())).iter().zip(sizes) {
        let panel = panel.margin(8, 0, 0, 0).titled(&keys(results.size), (FONT, 18))?;
        let rows = Vec::from_iter(BARS.iter().filter_map(|name| results.row(name)));
        let singles = rows.iter().filter_map(|row| row.mean(Mode::Single, ALL));
        let longest = singles.fold(0.0, f64::max);
        for (middle, row) in (22..).step_by(34).zip(rows) {
            let colour = if is_ours(row.name) { OURS } else { PEER };
            let text = |size, side| {
                (FONT, size).into_font().color(&colour).pos(Pos::new(side, VPos::Center))
            };
            panel.draw_text(row.name, &text(17, HPos::Right), (162, middle))?;

            let bars = [(Mode::Single, 0.4, ""), (Mode::Batch, 1.0, " in a batch")];
            let bars =
                Vec::from_iter(bars.iter().filter_map(|&(mode, opacity, note)| {
                    Some((row.mean(mode, ALL)?, opacity, note))
                }));
            let top = middle - 7 * bars.len() as i32;
            for (y, (time, opacity, note)) in (top..).step_by(14).zip(bars) {
                let (start, end) = (170, 171 + (time / longest * 185.0) as i32);
                let bar = Rectangle::new([(start, y), (end, y + 13)], colour.mix(opacity).filled());
                panel.draw(&bar)?;
                panel.draw_text(
                    &format!("{time:.1}{note}"),
                    &text(15, HPos::Left),
                    (end + 5, y + 7),
                )?;
            }
        }
    }
    Ok(root.present()?)
}

/// Bits a key against the measured rate, for a range of asked rates.
pub fn space(path: &Path, machine: &str) -> Result {
    let (members, non_members) = (numbers(SMALL, 1), numbers(4_000_000, 2));
    let title = format!("Memory against the measured false positive rate, with {}", keys(SMALL));
    let root = sheet(path, (720, 440), &title, machine)?;
    let mut chart = ChartBuilder::on(&root)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(70)
        .build_cartesian_2d(2.0..28.0, (3e-5..0.2).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style((FONT, 15))
        .x_desc("bits a key")
        .y_desc("false positive rate")
        .y_label_formatter(&|rate| format!("{rate:.0e}"))
        .draw()?;

    let lines = [
        ("standard", OURS, 4),
        ("blocked", RGBColor(0x6c, 0xae, 0xe0), 4),
        ("paged", RGBColor(0x2e, 0x8b, 0x57), 4),
        ("cuckoo", RGBColor(0xd9, 0x82, 0x00), 4),
        ("ribbon", RGBColor(0x7b, 0x3f, 0xa0), 4),
        ("fastbloom", RED, 1),
        ("qfilter", PEER, 2),
    ];
    for (name, colour, width) in lines {
        let (_, build) = contenders(&[name]).pop().ok_or("no such contender")?;
        let points = [0.1, 0.03, 0.01, 0.003, 0.001, 0.0003, 0.0001].map(|rate| {
            let mut contender = build(&members, rate);
            contender.insert(&members, Mode::Batch);
            (
                contender.bytes() as f64 * 8.0 / members.len() as f64,
                measured_rate(&*contender, &non_members),
            )
        });
        let style = colour.stroke_width(width);
        chart
            .draw_series(LineSeries::new(points, style))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 16))
        .background_style(WHITE)
        .draw()?;
    Ok(root.present()?)
}
