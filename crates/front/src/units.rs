//! Numbers as people type and read them.

use std::fmt::Display;
use std::time::Duration;

/// The prefixes of units. Each stands for the next power of 1,000, or of 1,024.
const PREFIXES: [&str; 6] = ["", "k", "m", "g", "t", "p"];

/// Splits text into its number and the unit after it, in lower case.
fn split(text: &str) -> (String, String) {
    let mut number = text.trim().replace('_', "").to_lowercase();
    let unit = number.split_off(number.trim_end_matches(char::is_alphabetic).len());
    (number.trim_end().to_owned(), unit)
}

/// Reads a whole number whose digits may be in groups of three, as [`show_count`] prints them.
fn parse_whole(number: &str) -> Option<u64> {
    let whole = number.replace(',', "").parse().ok()?;
    (!number.contains(',') || show_count(whole) == number).then_some(whole)
}

/// Multiplies `number` by the power of `base` that `prefix` stands for. Returns the rounded product,
/// and whether it was whole before rounding.
fn scale(number: &str, prefix: &str, base: u64) -> Option<(u64, bool)> {
    let factor = base.pow(PREFIXES.iter().position(|&known| known == prefix)? as u32);
    // Much of the world would read `1,500k` as one and a half thousand.
    if number.contains(',') && factor > 1 {
        return None;
    }
    if let Some(whole) = parse_whole(number) {
        return Some((whole.checked_mul(factor)?, true));
    }
    let value = number.parse::<f64>().ok()? * factor as f64;
    let is_whole = (value - value.round()).abs() <= value * 1e-15;
    (0.0..u64::MAX as f64).contains(&value).then_some((value.round() as u64, is_whole))
}

/// Reads a count of at least 1, such as `10,000`, `10_000`, `10M`, `10 million`, `2.5k` or `1e6`.
pub fn parse_count(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = split(text);
    let prefix = match unit.as_str() {
        "thousand" => "k",
        "million" => "m",
        "billion" => "g",
        "trillion" => "t",
        prefix => prefix,
    };
    match scale(&number, prefix, 1_000) {
        Some((count @ 1.., true)) => Ok(count),
        _ => Err("expected a whole number from 1 to 2^64 - 1, such as 10,000 or 10M or 1e6"),
    }
}

/// Reads a size such as `4096`, `4,096`, `64MiB`, `1.5GB` or `8Mbit`, and gives its whole bytes.
pub fn parse_bytes(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = split(text);
    let (prefix, to_a_byte) = match unit.strip_suffix("bits").or(unit.strip_suffix("bit")) {
        Some(prefix) => (prefix, 8),
        None => (unit.strip_suffix('b').unwrap_or(&unit), 1),
    };
    let (prefix, base) = prefix.strip_suffix('i').map_or((prefix, 1_000), |rest| (rest, 1_024));
    let bytes = scale(&number, prefix, base).map(|(amount, _)| amount / to_a_byte);
    bytes.ok_or("expected a size in bytes or bits, such as 4096, 64MiB, 1.5GB or 8Mbit")
}

/// Says how [`parse_bytes`] reads a size such as `8Mb`, whose small `b` may stand for bits or for bytes.
#[must_use]
pub fn assumption_about_size(text: &str) -> Option<String> {
    let (text, bytes) = (text.trim(), parse_bytes(text).ok()?);
    let stem = text.strip_suffix('b')?;
    let bytes = show_count(bytes);
    Some(format!(
        "{text} is taken as {bytes} bytes; write {stem}B for bytes, or {stem}bit for bits"
    ))
}

/// Reads a number, or a percentage.
fn parse_fraction(text: &str) -> Option<f64> {
    let text = text.trim().replace('_', "");
    let fraction = match text.strip_suffix('%').map(str::trim_end) {
        // Dividing would round twice.
        Some(percent) => {
            format!("{percent}e-2").parse().or(percent.parse().map(|n: f64| n / 100.0))
        }
        None => text.parse(),
    };
    fraction.ok()
}

/// Reads a share of 0 or more, such as `0.1`, `10%` or `250%`.
pub fn parse_share(text: &str) -> Result<f64, &'static str> {
    let share = parse_fraction(text).filter(|share| share.is_finite() && share.is_sign_positive());
    share.ok_or("expected a share of 0 or more, such as 0.1 or 10%")
}

/// Reads a rate above 0 and below 1. `0.001`, `1e-3` and `0.1%` all give the same value.
pub fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let rate = parse_fraction(text).filter(|&rate| rate > 0.0 && rate < 1.0);
    rate.ok_or("expected a rate above 0 and below 1, such as 0.01, 1e-6 or 0.1%")
}

/// Each unit of time with its milliseconds, the longest first.
const TIMES: [(&str, u64); 6] = [
    ("w", 604_800_000),
    ("d", 86_400_000),
    ("h", 3_600_000),
    ("m", 60_000),
    ("s", 1_000),
    ("ms", 1),
];

/// The units below a millisecond, each with its milliseconds. "Micro" has two signs in Unicode.
const SHORT_TIMES: [(&str, f64); 4] =
    [("us", 1e-3), ("\u{b5}s", 1e-3), ("\u{3bc}s", 1e-3), ("ns", 1e-6)];

/// Reads a time such as `7d`, `1.5h`, `90s` or `200us`. A number without a unit is refused.
pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) = split(text);
    let mut units =
        TIMES.map(|(unit, millis)| (unit, millis as f64)).into_iter().chain(SHORT_TIMES);
    let millis = units.find(|(known, _)| *known == unit).zip(number.parse::<f64>().ok());
    let duration = millis
        .and_then(|((_, millis), count)| Duration::try_from_secs_f64(count * millis / 1e3).ok());
    // `10M` is ten million elsewhere, and might be meant as months.
    let duration = duration.filter(|duration| !duration.is_zero() && !text.contains('M'));
    duration.ok_or(
        "expected a time with one of the units ns, us, ms, s, m, h, d and w, such as 90s or 7d",
    )
}

/// Shows a time in the longest unit, up to days, that gives a whole number.
#[must_use]
pub fn show_duration(duration: Duration) -> String {
    let nanos = |millis: u64| u128::from(millis) * 1_000_000;
    match TIMES[1..].iter().find(|&&(_, millis)| duration.as_nanos().is_multiple_of(nanos(millis)))
    {
        Some(&(unit, millis)) => format!("{}{unit}", duration.as_nanos() / nanos(millis)),
        None => format!("{}s", duration.as_secs_f64()),
    }
}

/// Shows a count with its digits in groups of three, such as `12,034,005`.
#[must_use]
pub fn show_count(count: u64) -> String {
    match count {
        ..1_000 => format!("{count}"),
        _ => format!("{},{:03}", show_count(count / 1_000), count % 1_000),
    }
}

/// Shows a list such as `a, b and c`.
#[must_use]
pub fn show_list(items: impl IntoIterator<Item = impl Display>) -> String {
    let words = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    match &words[..] {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => words.concat(),
    }
}

/// Shows a size in binary units, such as `1.50 KiB`.
#[must_use]
pub fn show_bytes(bytes: u64) -> String {
    match bytes.checked_ilog(1_024).unwrap_or(0) {
        0 => format!("{bytes} B"),
        power => {
            let prefix = ["Ki", "Mi", "Gi", "Ti", "Pi", "Ei"][power as usize - 1];
            format!("{:.2} {prefix}B", bytes as f64 / 1_024u64.pow(power) as f64)
        }
    }
}

/// Shows a rate from 0 to 1 with three significant digits: as a percentage, or as `1.00e-6` if tiny.
#[must_use]
pub fn show_rate(rate: f64) -> String {
    match rate {
        0.0 => "0%".to_owned(),
        ..0.000_01 => format!("{rate:.2e}"),
        _ => {
            let decimals = (-rate.log10().floor()) as usize;
            let percent = format!("{:.*}", decimals.max(1), rate * 100.0);
            format!("{}%", percent.trim_end_matches('0').trim_end_matches('.'))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_read_exactly_or_refused() {
        let read = [("10M", 10_000_000), ("1e6", 1_000_000), ("1_000", 1_000), ("2.01 k", 2_010)];
        assert!(read.into_iter().all(|(text, count)| parse_count(text) == Ok(count)));
        assert_eq!(parse_count("10 million"), Ok(10_000_000));
        assert_eq!(parse_count("2.5 Billion"), Ok(2_500_000_000));
        assert_eq!(parse_count("18446744073709551615"), Ok(u64::MAX));
        for text in ["", "0", "-1", "1.5", "1e", "1e30", "99999999T", "nan", "inf", "M", "1é"] {
            assert!(parse_count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn commas_are_taken_only_between_groups_of_three() {
        for count in [1_000, 12_034_005, u64::MAX] {
            assert_eq!(parse_count(&show_count(count)), Ok(count));
            assert_eq!(parse_bytes(&show_count(count)), Ok(count));
        }
        for text in
            ["1,5", "1,00", "1,0000", "1000,000", ",100", "100,", "0,100", "1,,000", "1,500k"]
        {
            assert!(parse_count(text).is_err(), "{text}");
            assert!(parse_bytes(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_size_that_is_shown_can_be_read() {
        for bytes in (0..6).map(|power| 3 << (10 * power)) {
            assert_eq!(parse_bytes(&show_bytes(bytes)), Ok(bytes));
        }
    }

    #[test]
    fn a_share_may_be_zero_or_above_one() {
        assert_eq!(["0", "10%", "1", "250%"].map(parse_share), [0.0, 0.1, 1.0, 2.5].map(Ok));
        for text in ["", "-1%", "nan", "inf", "1,5"] {
            assert!(parse_share(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_may_be_shorter_than_a_millisecond() {
        for text in ["200us", "200\u{b5}s", "200 \u{3bc}s", "0.2ms", "200000ns"] {
            assert_eq!(parse_duration(text), Ok(Duration::from_micros(200)), "{text}");
        }
    }

    #[test]
    fn sizes_take_decimal_and_binary_units() {
        let read = [("64MiB", 64 << 20), ("1.5GB", 1_500_000_000), ("8 B", 8), ("2k", 2_000)];
        assert!(read.into_iter().all(|(text, bytes)| parse_bytes(text) == Ok(bytes)));
        assert!(parse_bytes("64 words").is_err() && parse_bytes("-1kB").is_err());
    }

    #[test]
    fn a_size_in_bits_is_rounded_down_to_bytes() {
        for (text, bytes) in
            [("8Mbit", 1_000_000), ("8 Mibit", 1 << 20), ("1.5gbits", 187_500_000), ("71 bits", 8)]
        {
            assert_eq!(parse_bytes(text), Ok(bytes), "{text}");
        }
    }

    #[test]
    fn only_a_small_b_is_ambiguous() {
        let said = "8Mb is taken as 8,000,000 bytes; write 8MB for bytes, or 8Mbit for bits";
        assert_eq!(assumption_about_size("8Mb").unwrap(), said);
        for text in ["8Mib", "8 kb ", "8b"] {
            assert!(assumption_about_size(text).is_some(), "{text}");
        }
        for text in ["8", "8M", "8MB", "8MiB", "8Mbit", "bob"] {
            assert_eq!(assumption_about_size(text), None, "{text}");
        }
    }

    #[test]
    fn a_percentage_is_the_same_rate_as_its_fraction() {
        let read = [("0.1%", 0.001), ("0.07 %", 0.0007), ("1e-6", 1e-6), ("1e1%", 0.1)];
        assert!(read.into_iter().all(|(text, rate)| parse_rate(text) == Ok(rate)));
        for text in ["0", "1", "100%", "-1", "nan", "0,1", "%"] {
            assert!(parse_rate(text).is_err(), "{text}");
        }
    }

    #[test]
    fn counts_and_sizes_are_shown_in_groups_and_units() {
        assert_eq!([999, 1_000, 12_034_005].map(show_count), ["999", "1,000", "12,034,005"]);
        assert_eq!(
            [0, 1_023, 1_536, u64::MAX].map(show_bytes),
            ["0 B", "1023 B", "1.50 KiB", "16.00 EiB"]
        );
    }

    #[test]
    fn times_need_their_unit() {
        let read =
            [("7d", "7d"), ("1.5h", "90m"), ("2w", "14d"), ("90 s", "90s"), ("250ms", "250ms")];
        assert!(
            read.into_iter()
                .all(|(text, shown)| show_duration(parse_duration(text).unwrap()) == shown)
        );
        for text in ["7", "0s", "-1d", "1M", "1y", "nans", "1e300d", "d"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn rates_show_three_digits() {
        let shown = [0.0, 1.0, 0.5, 0.009_987, 0.000_123_45, 1e-6].map(show_rate);
        assert_eq!(shown, ["0%", "100%", "50%", "0.999%", "0.0123%", "1.00e-6"]);
    }
}
