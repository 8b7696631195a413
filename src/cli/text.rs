//! Numbers and names as people read them.

use std::time::Duration;

/// The user's text with whatever could steer a terminal, or reorder a line, written as an escape.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Rounds to so many significant digits.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Rounds a positive value to so many significant digits in one `direction`, `floor` or `ceil`.
pub fn round(value: f64, digits: usize, direction: fn(f64) -> f64) -> f64 {
    let last_digit = 10f64.powf(value.log10().floor() + 1.0 - digits as f64);
    significant(direction(significant(value / last_digit, 8)) * last_digit, digits)
}

/// To seven digits, never below the value by more than float noise if `direction` is `ceil`, nor
/// above it if it is `floor`.
pub fn seven_digits(value: f64, direction: fn(f64) -> f64) -> f64 {
    if value <= 0.0 {
        return 0.0;
    }
    let last_digit = 10f64.powf(value.log10().floor() - 6.0);
    significant(direction(significant(value / last_digit, 13)) * last_digit, 7)
}

/// `larger - smaller` without the float noise below the 15th digit of `larger`, which is as far
/// as weights are exact.
pub fn difference(larger: f64, smaller: f64) -> f64 {
    if larger <= smaller {
        return 0.0;
    }
    let decimals = (14.0 - larger.log10().floor()).max(0.0) as usize;
    format!("{:.decimals$}", larger - smaller).parse().unwrap_or(larger - smaller)
}

/// `1,234,567.5`.
pub fn number(value: f64) -> String {
    if value != 0.0 && !(1e-6..1e18).contains(&value.abs()) {
        return format!("{value:e}");
    }
    let plain = value.to_string();
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    let mut grouped = String::new();
    for (at, digit) in whole.char_indices() {
        if (whole.len() - at) % 3 == 0 && grouped.ends_with(|c: char| c.is_ascii_digit()) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped + fraction
}

/// `1 disk`, `2 disks`.
pub fn count(how_many: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(how_many as f64), if how_many == 1 { "" } else { "s" })
}

/// A share as a percentage that reads 0% or 100% only when it is.
pub fn percent(part: f64, whole: f64) -> String {
    let share = 100.0 * part / whole;
    if part >= whole {
        "100%".into()
    } else if part <= 0.0 {
        "0%".into()
    } else if share < 0.1 {
        format!("{}%", number(significant(share, 2)))
    } else {
        let rounded = (1..14).map(|decimals| format!("{share:.decimals$}%"));
        rounded.into_iter().find(|text| !text.starts_with("100")).unwrap_or("99.9%".into())
    }
}

/// How far a weight is below its bound, as a percentage of the bound. It is rounded up, since it
/// is a promise.
pub fn gap(weight: f64, bound: f64) -> String {
    if weight >= bound {
        return "0%".into();
    }
    format!("{}%", number(round(100.0 * (bound - weight) / bound, 2, f64::ceil)))
}

/// A share that the user typed, as they typed it.
pub fn exact_percent(share: f64) -> String {
    format!("{}%", number(significant(share * 100.0, 12)))
}

/// `12 ms`, `3.4 s`, `5 min 6 s`, `2 h 5 min`, `3 days`.
pub fn duration(time: Duration) -> String {
    match time.as_secs() {
        0 => format!("{} ms", time.as_millis()),
        1..60 => format!("{:.1} s", time.as_secs_f64()),
        seconds @ 60..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds @ 3600..172_800 => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{} days", seconds / 86_400),
    }
}

/// A duration from the wire; zero if it is missing or negative.
pub fn elapsed(time: Option<prost_types::Duration>) -> Duration {
    time.and_then(|time| time.try_into().ok()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped_and_decimals_kept() {
        let shown = [0.0, 999.0, 1000.0, -123456.789, 6000000001.0, 1e30].map(number);
        assert_eq!(shown, ["0", "999", "1,000", "-123,456.789", "6,000,000,001", "1e30"]);
    }

    #[test]
    fn a_share_never_rounds_to_all_or_nothing() {
        let shown = [0.0, 1.0, 250_000.0, 999_999.0, 1e6].map(|part| percent(part, 1e6));
        assert_eq!(shown, ["0%", "0.0001%", "25.0%", "99.9999%", "100%"]);
    }

    #[test]
    fn a_gap_is_never_understated() {
        let shown = [1000.0, 999.999, 994.59, 880.0, 0.0].map(|weight| gap(weight, 1000.0));
        assert_eq!(shown, ["0%", "0.0001%", "0.55%", "12%", "100%"]);
    }

    #[test]
    fn a_radius_is_rounded_up_and_its_bound_down() {
        assert_eq!(
            [0.0, 0.5, 0.500_000_001].map(|it| seven_digits(it, f64::ceil)),
            [0.0, 0.5, 0.500_000_1]
        );
        assert_eq!([0.3, 1_999.999_99].map(|it| seven_digits(it, f64::floor)), [0.3, 1_999.999]);
    }

    #[test]
    fn a_difference_of_decimals_has_no_float_noise() {
        assert_eq!(difference(1000.3, 1000.1), 0.2);
        assert_eq!(difference(6000000001.0, 1.0), 6e9);
    }

    #[test]
    fn escapes_and_direction_overrides_are_spelled_out() {
        assert_eq!(printable("Zoë\x1b[2J\n\u{202e}"), "Zoë\\u{1b}[2J\\n\\u{202e}");
    }
}
