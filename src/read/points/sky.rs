//! Right ascension and declination, which are the longitude and the latitude of the sky.

use super::axes::{AxisName, NOT_POSITIONS, Pair};
use crate::read::names::{self, is_among};
use crate::read::table::{Cell, Layout};
use crate::read::values::degrees::{self, Axis, PER_HOUR};
use crate::read::values::number;

// Longer words first, since a unit or a frame may follow without a break, as in `RAJ2000`.
const ASCENSION: &str = "rightascension alpha ra";
const DECLINATION: &str = "declination decl dec delta de";

/// Parts of a name that say nothing about which pair it belongs to.
const FILLERS: &str = "j b icrs fk epoch ep eq str decimal sex sexagesimal sky";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Degrees,
    Hours,
    Radians,
    Minutes,
    Seconds,
    /// The column of the declination's sign, which is called `DE-`.
    Sign,
}

impl Unit {
    /// The first unit that the words name: `h:m:s` is in hours.
    fn among(words: &[String]) -> Option<Self> {
        let units = [
            ("d deg degs degree degrees dms dd", Self::Degrees),
            ("h hr hrs hour hours hms hh hhmmss hourangle", Self::Hours),
            ("rad radian radians", Self::Radians),
            ("m min mm", Self::Minutes),
            ("s sec ss", Self::Seconds),
            ("sign", Self::Sign),
        ];
        let unit = |word: &String| units.iter().find(|(list, _)| is_among(word, list));
        words.iter().find_map(unit).map(|&(_, unit)| unit)
    }
}

pub struct SkyName {
    pub axis: Axis,
    unit: Option<Unit>,
    stem: Vec<String>,
}

impl SkyName {
    pub fn parse(name: &str) -> Option<Self> {
        let mut words = names::words(name);
        if let Some(at) =
            words.windows(2).position(|two| is_among(&two.concat(), "ra rightascension"))
        {
            let second = words.remove(at + 1);
            words[at] += &second;
        }
        let (at, (axis, rest)) =
            words.iter().enumerate().find_map(|(at, word)| Some((at, split_axis(word)?)))?;
        // Alone, these are more likely to be any two quantities.
        let is_greek = words.len() == 1 && is_among(&words[0], "alpha delta");
        if is_greek || AxisName::parse(name).is_some_and(|name| name.is_geographic) {
            return None;
        }
        let before: Vec<_> = words.drain(..at).collect();
        words[0] = rest;
        let unit = Unit::among(&words).or(name.ends_with('-').then_some(Unit::Sign));
        words.retain(|word| Unit::among(std::slice::from_ref(word)).is_none());
        let is_stem =
            |word: &String| word.contains(char::is_alphabetic) && !is_among(word, FILLERS);
        let stem: Vec<_> = before.into_iter().chain(words).filter(is_stem).collect();
        let describes = |word: &String| is_among(word, NOT_POSITIONS) || is_among(word, "e pm");
        (!stem.iter().any(describes)).then_some(Self { axis, unit, stem })
    }

    fn is_whole_angle(&self) -> bool {
        !matches!(self.unit, Some(Unit::Minutes | Unit::Seconds | Unit::Sign))
    }
}

/// The axis that a word starts with, and the unit or the frame that follows.
fn split_axis(word: &str) -> Option<(Axis, String)> {
    let word = word.strip_prefix("objct").or(word.strip_prefix("obj")).unwrap_or(word);
    let starts = [(ASCENSION, Axis::X), (DECLINATION, Axis::Y)].into_iter();
    starts.flat_map(|(list, axis)| list.split(' ').map(move |start| (start, axis))).find_map(
        |(start, axis)| {
            let rest = word.strip_prefix(start).filter(|_| word != "rad")?;
            let is_known =
                rest.is_empty() || is_among(rest, FILLERS) || Unit::among(&[rest.into()]).is_some();
            is_known.then(|| (axis, rest.into()))
        },
    )
}

/// Each right ascension with the first declination of its stem that is still free.
pub fn pairs(columns: &[String]) -> Vec<Pair> {
    let named =
        columns.iter().enumerate().filter_map(|(at, name)| Some((at, SkyName::parse(name)?)));
    let (ascensions, mut declinations): (Vec<_>, Vec<_>) =
        named.filter(|(_, name)| name.is_whole_angle()).partition(|(_, name)| name.axis == Axis::X);
    let pair = |(x, name): (usize, SkyName)| {
        let at = declinations.iter().position(|(_, other)| other.stem == name.stem)?;
        Some(Pair { x, y: declinations.remove(at).0, is_geographic: true })
    };
    ascensions.into_iter().filter_map(pair).collect()
}

/// The two columns, in either order, if they are a right ascension and a declination.
pub fn pair_of(columns: &[String], one: usize, other: usize) -> Option<Pair> {
    let [first, second] = [one, other].map(|at| Some(SkyName::parse(&columns[at])?.axis));
    match (first?, second?) {
        (Axis::X, Axis::Y) => Some(Pair { x: one, y: other, is_geographic: true }),
        (Axis::Y, Axis::X) => Some(Pair { x: other, y: one, is_geographic: true }),
        _ => None,
    }
}

/// How a column of right ascensions or declinations is written.
pub struct SkyColumn {
    /// Degrees for each unit of a value that names none.
    scale: f64,
    pub sign: Option<usize>,
    /// The columns of minutes and seconds.
    pub parts: Vec<usize>,
    /// Why the unit is in doubt.
    pub doubt: Option<&'static str>,
}

impl SkyColumn {
    pub fn of(layout: &Layout, column: usize, axis: Axis) -> Option<Self> {
        let name = SkyName::parse(&layout.columns[column]).filter(|name| name.axis == axis)?;
        let is_whole = layout.values(column).all(|cell| !cell.to_text().contains(['.', ':']));
        let part = |unit| {
            layout.columns.iter().position(|other| {
                SkyName::parse(other).is_some_and(|other| {
                    (other.axis, other.unit) == (axis, Some(unit)) && other.stem == name.stem
                })
            })
        };
        let parts = [Unit::Minutes, Unit::Seconds].into_iter().filter(|_| is_whole).map_while(part);
        // A row of units may follow the header.
        let below = layout.values(column).next().map(Cell::to_text);
        let below = below.filter(|text| !text.contains(char::is_numeric));
        let (unit, doubt) = match name.unit.or_else(|| Unit::among(&names::words(&below?))) {
            None if axis == Axis::X => unit_by_values(layout, column),
            unit => (unit.unwrap_or(Unit::Degrees), None),
        };
        let scale = match unit {
            Unit::Hours if axis == Axis::X => PER_HOUR,
            Unit::Radians => 1f64.to_degrees(),
            _ => 1.0,
        };
        Some(Self { scale, sign: part(Unit::Sign), parts: parts.collect(), doubt })
    }

    pub fn is_in_degrees(&self) -> bool {
        self.scale == 1.0 && self.sign.is_none()
    }

    /// The degrees of a cell that was read as `value`.
    pub fn degrees(&self, value: f64, cell: &Cell) -> f64 {
        let has_unit = matches!(cell, Cell::Text(text) if degrees::has_unit(text));
        if has_unit { value } else { value * self.scale }
    }
}

/// Whether a column whose name says nothing is written as right ascensions are.
pub fn looks_like_hours(layout: &Layout, column: usize) -> bool {
    let name = &layout.columns[column];
    let has_compass = |cell: &Cell| cell.to_text().contains(char::is_alphabetic);
    AxisName::parse(name).is_none()
        && !layout.values(column).any(has_compass)
        && unit_by_values(layout, column).0 == Unit::Hours
}

/// By custom a right ascension with minutes is in hours, and a decimal one in degrees.
fn unit_by_values(layout: &Layout, column: usize) -> (Unit, Option<&'static str>) {
    let texts = || layout.values(column).map(Cell::to_text).filter(|text| !degrees::has_unit(text));
    let angles = || texts().filter_map(|text| Some((degrees::parse(&text)?.degrees, text)));
    let has_minutes = angles().any(|(_, text)| number::guess(&text).is_none());
    let is_beyond_hours = angles().any(|(value, _)| !(0.0..=24.0).contains(&value));
    match (has_minutes, is_beyond_hours) {
        (true, false) => (Unit::Hours, None),
        (true, true) => (Unit::Degrees, Some("has minutes as hours do, but goes beyond 24")),
        (false, false) if angles().next().is_some() => {
            (Unit::Degrees, Some("stays within 24 in its first rows, as hours would"))
        }
        (false, _) => (Unit::Degrees, None),
    }
}
