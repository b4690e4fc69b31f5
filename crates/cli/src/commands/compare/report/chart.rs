//! Memory against time, as SVG.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use bloomkit_front::units::{show_count, show_rate};
use bloomkit_replace::{folder_of, replace_file};

use super::Report;
use super::layout::{Area, Axis, BOTTOM, LEFT, Point, RIGHT, TOP, free_area_near};
use super::words::show_time;
use crate::commands::compare::verdict::Verdict;
use crate::console;
use crate::load::name;

const SIZE: (f64, f64) = (760.0, 480.0);

/// The chart paints its own background, so it can be read on a page of either colour.
const STYLE: &str = "\
text { font: 14px sans-serif; fill: #1f2328 }
.paper { fill: #ffffff }
.title { font-size: 17px; font-weight: bold }
.axis { fill: #59636e }
.grid { stroke: #e4e8ec }
.leader { stroke: #818b98 }
circle { fill: #0969da }
.recommended { fill: #bc4c00; font-weight: bold }
@media (prefers-color-scheme: dark) {
  text { fill: #f0f6fc }
  .paper { fill: #0d1117 }
  .axis { fill: #9198a1 }
  .grid { stroke: #2a313c }
  circle { fill: #4493f8 }
  .recommended { fill: #f0883e }
}";

/// Refuses a path that a chart cannot go to. Its name must say SVG, so that a slip overwrites no keys.
pub fn check_chart_path(path: &Path) -> Result<()> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    ensure!(is_svg, "{}: the chart is SVG, so its name must end in .svg", name(path));
    ensure!(folder_of(path).is_dir(), "{}: cannot find its folder", name(path));
    ensure!(path.is_file() || !path.exists(), "{} is not a plain file", name(path));
    Ok(())
}

impl Report<'_> {
    pub fn save_chart(&self, path: &Path) -> Result<()> {
        let svg = self.to_svg();
        let saved = replace_file(path, |mut file| Ok(file.write_all(svg.as_bytes())?));
        for warning in saved.with_context(|| format!("cannot write {}", name(path)))? {
            console::warn(format_args!("{}: {warning}", name(path)));
        }
        Ok(())
    }

    fn to_svg(&self) -> String {
        let (job, (width, height)) = (self.job, SIZE);
        let memory = Axis::new(self.rows.iter().map(|row| row.bits_per_key), LEFT..RIGHT);
        let time = Axis::new(self.rows.iter().map(|row| row.total(job).median), BOTTOM..TOP);
        let mut parts = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">"#
            ),
            "<title>Memory against lookup time, for each variant</title>".to_owned(),
            format!("<style>\n{STYLE}\n</style>"),
            format!(r#"<rect class="paper" width="{width}" height="{height}"/>"#),
        ];
        parts.extend(self.headings());
        parts.extend(grid(&memory, &time));
        parts.extend(self.points(&memory, &time));
        parts.push("</svg>\n".to_owned());
        parts.join("\n")
    }

    fn headings(&self) -> [String; 4] {
        let recommended = Verdict::of(&self.rows, self.job).recommended.variant;
        let title = format!(
            "{} keys at a false positive rate of {}{}",
            show_count(self.workload.items as u64),
            if self.job.cost.is_some() { "at most " } else { "" },
            show_rate(self.job.rate)
        );
        let subtitle = format!("Lower and further left is better. Recommended: {recommended}.");
        let measure = match self.job.cost {
            Some(_) => "total time of a lookup",
            None => "time of a single lookup",
        };
        let (middle_x, middle_y) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        let sideways = text("axis", (-middle_y, 20.0), "middle", &format!("{measure} (log scale)"));
        [
            text("title", (LEFT, 28.0), "start", &title),
            text("axis", (LEFT, 50.0), "start", &subtitle),
            text("axis", (middle_x, BOTTOM + 46.0), "middle", "bits a key (log scale)"),
            format!(r#"<g transform="rotate(-90)">{sideways}</g>"#),
        ]
    }

    fn points(&self, memory: &Axis, time: &Axis) -> Vec<String> {
        let recommended = Verdict::of(&self.rows, self.job).recommended.variant;
        let places = self.rows.iter().map(|row| {
            (memory.position(row.bits_per_key), time.position(row.total(self.job).median))
        });
        let places = Vec::from_iter(places);
        let mut taken = Vec::from_iter(places.iter().map(|&place| Area::around(place, 12.0, 12.0)));

        let (mut leaders, mut marks) = (Vec::new(), Vec::new());
        for (row, &(x, y)) in self.rows.iter().zip(&places) {
            let class = if row.variant == recommended { "recommended" } else { "variant" };
            let label = free_area_near((x, y), row.variant.name(), &taken);
            leaders.push(line("leader", (x, y), label.nearest_to((x, y))));
            marks.push(format!(r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="5"/>"#));
            let (edge, anchor) = if label.x.start > x {
                (label.x.start + 3.0, "start")
            } else {
                (label.x.end - 3.0, "end")
            };
            marks.push(text(class, (edge, label.y.end - 4.0), anchor, row.variant.name()));
            taken.push(label);
        }
        [leaders, marks].concat()
    }
}

fn grid(memory: &Axis, time: &Axis) -> Vec<String> {
    let mut parts = Vec::new();
    for bits in memory.ticks() {
        let x = memory.position(bits);
        parts.push(line("grid", (x, TOP), (x, BOTTOM)));
        parts.push(text("axis", (x, BOTTOM + 20.0), "middle", &bits.to_string()));
    }
    for nanoseconds in time.ticks() {
        let y = time.position(nanoseconds);
        parts.push(line("grid", (LEFT, y), (RIGHT, y)));
        parts.push(text("axis", (LEFT - 8.0, y + 5.0), "end", &show_time(nanoseconds)));
    }
    parts
}

fn line(class: &str, (x1, y1): Point, (x2, y2): Point) -> String {
    format!(r#"<line class="{class}" x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}"/>"#)
}

fn text(class: &str, (x, y): Point, anchor: &str, words: &str) -> String {
    format!(r#"<text class="{class}" x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}
