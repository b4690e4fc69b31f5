//! Figures, lists and paragraphs as text.

use bloomkit_front::units::show_count;

/// No line of text is longer.
pub const WIDTH: usize = 100;

/// Shows nanoseconds with about three digits, in the unit that suits them.
pub fn show_time(nanoseconds: f64) -> String {
    let (unit, figure) = match nanoseconds {
        ..1e3 => ("ns", nanoseconds),
        ..1e6 => ("us", nanoseconds / 1e3),
        ..1e9 => ("ms", nanoseconds / 1e6),
        _ => ("s", nanoseconds / 1e9),
    };
    let digits =
        if figure < 10.0 && unit != "ns" { format!("{figure:.2}") } else { show_figure(figure) };
    // Reading it back drops any zeros at the end.
    format!("{} {unit}", digits.parse().unwrap_or(figure))
}

/// Shows a figure with one decimal, or with none if it has three digits without.
pub fn show_figure(figure: f64) -> String {
    if figure < 99.95 { format!("{figure:.1}") } else { format!("{figure:.0}") }
}

/// Such as "1 key" or "2,000 keys".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", show_count(count), if count == 1 { "" } else { "s" })
}

/// Breaks `text` into lines that fit, the first after `label` and the others below its end.
pub fn wrap(label: &str, text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if label.len() + line.len() + 1 + word.len() <= WIDTH => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    format!("{label}{}", lines.join(&format!("\n{}", " ".repeat(label.len()))))
}
