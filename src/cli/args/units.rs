//! The values that flags take: lengths, sizes, shares, times and labels.

use std::time::Duration;

use crate::cli::text::significant;
pub use crate::read::{Length, length};

/// The value of `--radius`.
#[derive(Clone, Copy, Debug)]
pub enum Radius {
    Of(Length),
    Smallest,
}

pub fn radius(text: &str) -> Result<Radius, String> {
    match text.trim().eq_ignore_ascii_case("smallest") {
        true => Ok(Radius::Smallest),
        false => length(text).map(Radius::Of),
    }
}

/// A length, or 0 for none.
pub fn spacing(text: &str) -> Result<Length, String> {
    if text.trim().parse() == Ok(0.0) { Ok(Length::Bare(0.0)) } else { length(text) }
}

pub fn budget(text: &str) -> Result<f64, String> {
    let budget = finite(text, "250000 or 2.5e6, in the unit of the costs")?;
    if budget < 0.0 { Err("it cannot be negative".into()) } else { Ok(budget.abs()) }
}

pub fn capacity(text: &str) -> Result<f64, String> {
    positive(text, "5000, in the unit of the weights")
}

/// A full width and height.
pub fn size(text: &str) -> Result<[f64; 2], String> {
    let example = "18x7, in the unit of the coordinates";
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or(expected(example))?;
    Ok([positive(width, example)?, positive(height, example)?])
}

pub fn angle(text: &str) -> Result<f64, String> {
    finite(text.trim().trim_end_matches("deg").trim_end_matches('°'), "30 or -12.5, in degrees")
}

pub fn disk_count(text: &str) -> Result<u32, String> {
    let count = text.trim().parse().ok().filter(|&count| count > 0);
    count.ok_or(format!("the number of disks must be a whole number from 1 to {}", u32::MAX))
}

/// A share from 0 to 1, typed as `95%` or `0.95`.
pub fn share(text: &str) -> Result<f64, String> {
    let example = "95% or 0.95";
    let (share, hint) = match text.trim().strip_suffix('%') {
        Some(percent) => (significant(finite(percent, example)? / 100.0, 15), ""),
        None => (finite(text, example)?, "; a percentage needs its % sign"),
    };
    match share {
        ..0.0 => Err("it cannot be negative".into()),
        0.0..=1.0 => Ok(share),
        _ => Err(format!("it can be at most 100%, which is 1{hint}")),
    }
}

pub fn target(text: &str) -> Result<f64, String> {
    Some(share(text)?).filter(|&share| share > 0.0).ok_or("it must be above 0".into())
}

pub fn gap(text: &str) -> Result<f64, String> {
    Some(share(text)?)
        .filter(|&share| share < 1.0)
        .ok_or("it must be below 100%, which is 1".into())
}

/// Seconds, or a time with units such as `5m` or `1h 30m`.
pub fn time(text: &str) -> Result<Duration, String> {
    let time = match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    time.ok_or(expected("30, 0.5, 5m or 2h"))
}

pub fn label(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or(expected("region=north"))?;
    Ok((key.into(), value.into()))
}

fn positive(text: &str, example: &str) -> Result<f64, String> {
    Some(finite(text, example)?).filter(|&value| value > 0.0).ok_or("it must be above 0".into())
}

fn finite(text: &str, example: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or(expected(example))
}

fn expected(example: &str) -> String {
    format!("expected a value such as {example}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_convert_to_metres_without_float_noise() {
        for (text, metres) in [("1.1km", 1100.0), ("3 Miles", 4828.032), ("500ft", 152.4)] {
            assert_eq!(length(text), Ok(Length::Metres(metres)), "{text}");
        }
        assert_eq!(length("1e3"), Ok(Length::Bare(1000.0)));
    }

    #[test]
    fn a_length_that_could_be_misread_is_refused() {
        for text in ["", "km", "1,5km", "0", "-1", "nan", "inf", "1e999", "3 parsecs"] {
            assert!(length(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_percentage_is_the_same_share_as_its_decimal() {
        assert_eq!(share("99.9%"), Ok(0.999));
        assert!(share("95").unwrap_err().contains("% sign"));
    }

    #[test]
    fn a_time_is_seconds_unless_it_has_a_unit() {
        assert_eq!(time("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(time("2m"), Ok(Duration::from_secs(120)));
        assert!(time("-1").is_err());
    }
}
