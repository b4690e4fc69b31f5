//! One unit for all the memory in an answer, and one style for all its rates, so that they compare at
//! a glance.

use bloomkit_front::units::{parse_bytes, show_count, show_rate};
use serde::Serialize;

const BINARY: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];
const DECIMAL: [&str; 5] = ["B", "kB", "MB", "GB", "TB"];

/// A unit of memory.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Unit {
    name: &'static str,
    bytes: u64,
}

impl Unit {
    /// Returns the unit that the user typed after a number, if there is one.
    pub fn typed_in(text: &str) -> Option<Self> {
        let text = text.trim_end();
        let letters = &text[text.trim_end_matches(char::is_alphabetic).len()..];
        let bytes = parse_bytes(&format!("1{letters}")).ok().filter(|_| !letters.is_empty())?;
        Self::series(BINARY, 1_024).chain(Self::series(DECIMAL, 1_000)).find(|it| it.bytes == bytes)
    }

    /// Returns the largest binary unit of which `bytes` is at least one.
    pub fn suiting(bytes: u64) -> Self {
        let byte = Self { name: BINARY[0], bytes: 1 };
        Self::series(BINARY, 1_024).rfind(|unit| unit.bytes <= bytes).unwrap_or(byte)
    }

    fn series(names: [&'static str; 5], base: u64) -> impl DoubleEndedIterator<Item = Self> {
        let unit = move |(power, name)| Self { name, bytes: base.pow(power as u32) };
        names.into_iter().enumerate().map(unit)
    }

    /// Converts bytes to this unit.
    pub fn measure(self, bytes: u64) -> f64 {
        bytes as f64 / self.bytes as f64
    }

    /// Shows an amount with two decimals, or with more if that leaves fewer than two digits.
    pub fn show(self, bytes: u64) -> String {
        if self.bytes == 1 {
            return format!("{} {}", show_count(bytes), self.name);
        }
        let amount = self.measure(bytes);
        let decimals = if bytes == 0 { 0.0 } else { (1.0 - amount.log10().floor()).max(2.0) };
        format!("{amount:.*} {}", decimals as usize, self.name)
    }

    /// Shows an amount with as many decimals as it takes to read back as the same number of bytes.
    pub fn show_exactly(self, bytes: u64) -> String {
        let spell = |decimals| format!("{:.decimals$} {}", self.measure(bytes), self.name);
        let exact = (0..=15_usize).map(spell).find(|text| parse_bytes(text) == Ok(bytes));
        exact.unwrap_or_else(|| format!("{bytes} B"))
    }
}

/// How false positive rates are written.
#[derive(Clone, Copy, Debug)]
pub enum RateStyle {
    /// As `0.1%`.
    Percent,
    /// As `1.00e-3`.
    Exponent,
}

impl RateStyle {
    /// Chooses per cent, unless one of the rates is too small for that.
    pub fn suiting(mut rates: impl Iterator<Item = f64>) -> Self {
        let all_fit = rates.all(|rate| show_rate(rate).ends_with('%'));
        if all_fit { Self::Percent } else { Self::Exponent }
    }

    /// Shows a rate to three digits.
    pub fn show(self, rate: f64) -> String {
        match self {
            Self::Percent => show_rate(rate),
            Self::Exponent => format!("{rate:.2e}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_typed_unit_is_recognised_in_any_spelling() {
        for (text, name) in [
            ("64MiB", Some("MiB")),
            ("1.5 gb ", Some("GB")),
            ("2k", Some("kB")),
            ("8 B", Some("B")),
            ("4096", None),
            ("1e9", None),
        ] {
            assert_eq!(Unit::typed_in(text).map(|unit| unit.name), name, "{text}");
        }
    }

    #[test]
    fn an_exact_amount_reads_back_as_the_same_bytes() {
        for bytes in [0, 8, 1_023, 1_024, 1_199_120, (1 << 40) + 8, u64::MAX - 7] {
            assert_eq!(parse_bytes(&Unit::suiting(bytes).show_exactly(bytes)), Ok(bytes));
        }
    }

    #[test]
    fn a_small_amount_is_not_rounded_to_zero() {
        assert_eq!(Unit::suiting(1 << 30).show(1 << 20), "0.00098 GiB");
    }
}
