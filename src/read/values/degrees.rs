//! Angles: decimal degrees, or degrees or hours with minutes and seconds, and a sign or N, S, E
//! or W.

use super::number;

/// Which coordinate a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    pub degrees: f64,
    /// Set if a compass letter tells.
    pub axis: Option<Axis>,
}

const DEGREE_SIGNS: [char; 3] = ['°', 'º', '˚'];
const HOUR_SIGNS: [char; 2] = ['h', 'ʰ'];

pub const PER_HOUR: f64 = 15.0;

/// No angle reaches a thousand, so a point and a comma are both decimal marks.
pub fn parse(text: &str) -> Option<Angle> {
    if let Ok(degrees) = fast_float2::parse(text) {
        return Some(Angle { degrees, axis: None });
    }
    let text = number::tidy(text).replace(',', ".");
    if let Ok(degrees) = fast_float2::parse(&text) {
        return Some(Angle { degrees, axis: None });
    }
    // With minutes marked by a letter, all the letters may be capitals.
    let text = if text.contains('M') { text.to_ascii_lowercase() } else { text };
    if text.contains(HOUR_SIGNS)
        && text.ends_with(|c: char| c.is_ascii_digit() || "hʰmᵐsˢ".contains(c))
        && let Some(hours) = sexagesimal(&text.replacen(HOUR_SIGNS, "d", 1), false)
    {
        return (hours <= 24.0).then_some(Angle { degrees: PER_HOUR * hours, axis: Some(Axis::X) });
    }
    let (text, compass) = split_compass(&text);
    let is_negative = text.starts_with('-');
    let magnitude =
        sexagesimal(text.strip_prefix(['-', '+']).unwrap_or(text).trim_start(), compass.is_some())?;
    let sign = match compass {
        Some((_, sign)) if is_negative && sign > 0.0 => return None,
        Some((_, sign)) => sign,
        None if is_negative => -1.0,
        None => 1.0,
    };
    Some(Angle { degrees: sign * magnitude, axis: compass.map(|(axis, _)| axis) })
}

/// Whether the text can be nothing but an angle.
pub fn is_marked(text: &str) -> bool {
    text.contains(DEGREE_SIGNS) && parse(text).is_some()
}

/// Whether an angle says itself that it is in degrees, or in hours.
pub fn has_unit(text: &str) -> bool {
    text.contains(DEGREE_SIGNS) || text.contains(HOUR_SIGNS) || text.contains(['d', 'D', 'H'])
}

/// The axis and the sign that a letter or a word stands for.
pub fn compass(word: &str) -> Option<(Axis, f64)> {
    match word.to_ascii_lowercase().as_str() {
        "n" | "north" => Some((Axis::Y, 1.0)),
        "s" | "south" => Some((Axis::Y, -1.0)),
        "e" | "east" => Some((Axis::X, 1.0)),
        "w" | "west" => Some((Axis::X, -1.0)),
        _ => None,
    }
}

fn split_compass(text: &str) -> (&str, Option<(Axis, f64)>) {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    let after = text.trim_start_matches(is_letter);
    if let Some(found) = compass(&text[..text.len() - after.len()]) {
        return (after.trim(), Some(found));
    }
    let before = text.trim_end_matches(is_letter);
    let mut word = &text[before.len()..];
    // In 12d30m15s the last letter stands for seconds, not for south.
    if before.contains('m') && before.ends_with(|c: char| c.is_ascii_digit()) {
        word = word.strip_prefix('s').unwrap_or(word);
    }
    match compass(word) {
        Some(found) => (text[..text.len() - word.len()].trim(), Some(found)),
        None => (text, None),
    }
}

fn sexagesimal(mut text: &str, has_compass: bool) -> Option<f64> {
    const MARKS: [&[&str]; 3] = [
        &["°", "º", "˚", "d", "deg", "degrees"],
        &["'", "′", "‘", "´", "m", "ᵐ", "min"],
        &["\"", "″", "”", "“", "''", "′′", "´´", "s", "ˢ", "sec"],
    ];
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let mut degrees = 0.0;
    for (marks, per_degree) in MARKS.iter().zip([1.0, 60.0, 3600.0]) {
        let (digits, rest) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
        let (mark, rest) = rest.split_at(rest.find(is_numeric).unwrap_or(rest.len()));
        let (value, mark): (f64, _) = (digits.parse().ok()?, mark.trim());
        // Longer runs of digits are packed degrees and minutes, in one of several layouts.
        let most_digits = if per_degree == 1.0 { 3 } else { 2 };
        let fits = digits.find('.').unwrap_or(digits.len()) <= most_digits
            && (per_degree == 1.0 || value <= 60.0)
            && (rest.is_empty() || value.fract() == 0.0);
        let divides = !rest.is_empty() && (mark == ":" || (mark == "-" && has_compass));
        if !fits || !(mark.is_empty() || divides || marks.contains(&mark)) {
            return None;
        }
        degrees += value / per_degree;
        if rest.is_empty() {
            return Some(degrees);
        }
        text = rest;
    }
    None
}
