//! Both coordinates of a position in one cell.

use super::degrees::{self, Angle, Axis};
use crate::read::geometry::Geometry;

/// What stands round the two values, which often tells their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `51.5, -0.12`, `(51.5, -0.12)` or `51°30'N 0°7'W`.
    Bare,
    /// JSON's `[2.35, 48.85]`, perhaps with a height.
    List,
    /// R's `c(2.35, 48.85)`, perhaps with a height.
    Vector,
    /// Socrata's `1 Main St (41.8, -87.6)` or `1 Main St POINT (-87.6 41.8)`.
    Address,
    /// ODK's `-1.28 36.82 1650 4.9`, which ends with the altitude and perhaps the accuracy.
    Geopoint,
}

/// The two values, if both are finite.
pub fn split_pair(text: &str) -> Option<[Angle; 2]> {
    parse(text).map(|(pair, _)| pair).filter(|pair| pair.iter().all(|a| a.degrees.is_finite()))
}

pub fn form(text: &str) -> Option<Form> {
    parse(text).map(|(_, form)| form)
}

/// Whether the text can hardly be anything but a position, whatever its column is called.
pub fn is_evident(text: &str) -> bool {
    let is_fine = |angle: &Angle| angle.degrees.fract() != 0.0;
    parse(text).is_some_and(|([a, b], form)| match form {
        Form::Bare | Form::List => false,
        Form::Vector => true,
        Form::Address | Form::Geopoint => {
            let (low, high) =
                (a.degrees.abs().min(b.degrees.abs()), a.degrees.abs().max(b.degrees.abs()));
            is_fine(&a) && is_fine(&b) && low <= 90.0 && high <= 180.0
        }
    })
}

pub fn parse(text: &str) -> Option<([Angle; 2], Form)> {
    if text.len() > super::number::LONGEST_VALUE {
        return None;
    }
    let Some(open) = text.strip_suffix([')', ']']) else {
        return divide(text, false).map(|pair| (pair, Form::Bare)).or_else(|| geopoint(text));
    };
    let (before, inner) =
        open.rsplit_once(['(', '[']).filter(|_| Geometry::from_text(text).is_none())?;
    let form = match before {
        _ if text.starts_with('[') => Form::List,
        "" => Form::Bare,
        "c" | "list(c" => Form::Vector,
        _ => Form::Address,
    };
    let [mut a, b] = match form {
        Form::Vector => divide(&inner.trim_end_matches(')').replace("NA", "NaN"), true)?,
        _ => divide(inner, form == Form::List)?,
    };
    if before.trim_end().ends_with("POINT") {
        a.axis = Some(Axis::X);
    }
    Some(([a, b], form))
}

fn divide(text: &str, may_have_height: bool) -> Option<[Angle; 2]> {
    let at_compass = || {
        let end = text.find(['N', 'S', 'E', 'W']).filter(|&at| at > 0)? + 1;
        Some(vec![&text[..end], &text[end..]])
    };
    let at = |divider| Some(text.split(divider).collect::<Vec<_>>());
    let at_spaces = Some(text.split_whitespace().collect());
    [at(";"), at(", "), at_spaces, at(","), at("/"), at_compass()].into_iter().flatten().find_map(
        |parts| {
            let ([a, b] | [a, b, _]) = parts[..] else { return None };
            let pair = [degrees::parse(a.trim())?, degrees::parse(b.trim())?];
            let is_repeated = pair[0].axis.is_some() && pair[0].axis == pair[1].axis;
            ((parts.len() == 2 || may_have_height) && !is_repeated).then_some(pair)
        },
    )
}

fn geopoint(text: &str) -> Option<([Angle; 2], Form)> {
    let numbers = text.split_whitespace().take(5).map(|part| part.parse().ok());
    let ([a, b, _] | [a, b, _, _]) = numbers.collect::<Option<Vec<f64>>>()?[..] else {
        return None;
    };
    Some(([a, b].map(|degrees| Angle { degrees, axis: None }), Form::Geopoint))
}
