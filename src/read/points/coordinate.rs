//! One of a pair of coordinate columns.

use super::axes::{AxisName, Pair};
use super::sky::{self, SkyColumn};
use crate::read::args::Mark;
use crate::read::crs::System;
use crate::read::error::{Result, quote, refuse};
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};
use crate::read::values::degrees::{self, Axis};
use crate::read::values::number::{self, Notation};

pub struct Coordinate {
    pub column: usize,
    axis: Axis,
    /// `None` for an angle.
    notation: Option<Notation>,
    mark: Option<Mark>,
    /// The further columns of an angle that is spread out: minutes, seconds, N or S.
    parts: Vec<usize>,
    sky: Option<SkyColumn>,
    is_on_earth: bool,
}

impl Coordinate {
    pub fn pair(pair: Pair, system: &System, layout: &Layout, request: &Request) -> [Self; 2] {
        let cells = || layout.values(pair.x).chain(layout.values(pair.y));
        let is_angle = system.is_in_degrees();
        let mark = match is_angle {
            true => number::texts(cells()).find_map(mark_of_angle),
            false => number::proven_mark(cells()),
        };
        let mut both = [(pair.x, Axis::X), (pair.y, Axis::Y)].map(|(column, axis)| Self {
            column,
            axis,
            notation: (!is_angle).then(|| Notation::of(layout, column, mark, request)),
            mark,
            parts: if is_angle { parts(layout, column, axis) } else { Vec::new() },
            sky: is_angle.then(|| SkyColumn::of(layout, column, axis)).flatten(),
            is_on_earth: !matches!(system, System::Plane),
        });
        // On one side alone, a column of N is more likely to mean "no".
        if both.iter().any(|coordinate| coordinate.parts.is_empty()) {
            both.iter_mut().for_each(|coordinate| coordinate.parts.clear());
        }
        for coordinate in both.iter_mut().filter(|_| is_angle) {
            coordinate.parts.extend(coordinate.sky.iter().flat_map(|sky| &sky.parts));
            coordinate.warn_if_reversed(layout, request);
            coordinate.warn_if_hours(layout, request);
        }
        both
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let sign = self.sky.as_ref().and_then(|sky| sky.sign);
        sign.into_iter().chain([self.column]).chain(self.parts.iter().copied())
    }

    pub fn is_in_the_sky(&self) -> bool {
        self.sky.is_some()
    }

    pub fn decimal_mark(&self) -> Option<Mark> {
        self.mark
    }

    pub fn takes_plain_numbers(&self) -> bool {
        self.parts.is_empty()
            && self.sky.as_ref().is_none_or(SkyColumn::is_in_degrees)
            && self.notation.is_none_or(Notation::takes_plain_numbers)
    }

    /// `None` for no value. On the Earth that includes NaN and infinity, which is how geocoders and
    /// projections write a place that they could not find. In the plane they are errors.
    pub fn read(&self, row: &Row) -> Result<Option<f64>> {
        let cell = row.cell(self.column);
        let value = match (cell, self.notation) {
            _ if number::is_absent(cell) => return Ok(None),
            (_, Some(notation)) => notation.read_any(cell)?,
            _ if self.columns().count() > 1 => {
                let parts: Vec<_> = self.columns().map(|at| row.cell(at).to_text()).collect();
                self.read_angle(parts.join(" ").trim())?
            }
            (Cell::Number(value), None) => *value,
            (_, None) => self.read_angle(&cell.to_text())?,
        };
        let value = self.sky.as_ref().map_or(value, |sky| sky.degrees(value, cell));
        if self.is_in_the_sky() && self.axis == Axis::X && value > 360.0 && value.is_finite() {
            refuse!("{} is beyond 24 hours, or 360 degrees", quote(&cell.to_text()));
        }
        (value.is_finite() || !self.is_on_earth).then(|| number::finite(value, cell)).transpose()
    }

    fn read_angle(&self, text: &str) -> Result<f64> {
        let what = if self.axis == Axis::X { "longitude" } else { "latitude" };
        match degrees::parse(text) {
            Some(angle) if angle.axis.is_none_or(|axis| axis == self.axis) => Ok(angle.degrees),
            Some(_) => refuse!("{} is not a {what}; are the columns swapped?", quote(text)),
            None => refuse!("{} is not a number, nor a {what} such as 12°30'15\"", quote(text)),
        }
    }

    fn warn_if_hours(&self, layout: &Layout, request: &Request) {
        let doubt = match &self.sky {
            Some(sky) => sky.doubt,
            None => (self.axis == Axis::X && sky::looks_like_hours(layout, self.column))
                .then_some("is written as a right ascension in hours would be"),
        };
        if let Some(doubt) = doubt {
            request.warn(format!(
                "{} {doubt}, and was read as degrees; call it ra_hours or ra_deg to say which it \
                 holds",
                layout.label(self.column)
            ));
        }
    }

    /// `Longitude (W)` may or may not count westwards.
    fn warn_if_reversed(&self, layout: &Layout, request: &Request) {
        let words = names::words(&layout.columns[self.column]);
        let signs: Vec<_> = words.iter().filter_map(|word| degrees::compass(word)).collect();
        let is_unsigned = |cell: &Cell| cell.to_text().parse().is_ok_and(|value: f64| value >= 0.0);
        if signs == [(self.axis, -1.0)] && layout.values(self.column).all(is_unsigned) {
            request.warn(format!(
                "{} seems to count west or south, but was read as east or north; that mirrors \
                 the map and keeps all distances",
                layout.label(self.column)
            ));
        }
    }
}

fn mark_of_angle(text: &str) -> Option<Mark> {
    match (text.contains('.'), text.contains(',')) {
        (true, false) => degrees::parse(text).map(|_| Mark::Point),
        (false, true) => degrees::parse(text).map(|_| Mark::Comma),
        _ => None,
    }
}

/// The columns of minutes, seconds and compass letters that belong to a column of degrees.
fn parts(layout: &Layout, column: usize, axis: Axis) -> Vec<usize> {
    let is_whole = |cell: &Cell| cell.to_text().parse::<i32>().is_ok();
    let named = |units: &str| {
        (0..layout.columns.len()).filter(|&other| other != column).find(|&other| {
            let name = &layout.columns[other];
            AxisName::parse(name).is_some_and(|name| name.is_geographic && name.axis == axis)
                && names::words(name).last().is_some_and(|last| is_among(last, units))
        })
    };
    let mut parts = Vec::new();
    let is_range = named("max").is_some();
    if layout.values(column).all(is_whole)
        && let Some(minutes) = named("m min mins minute minutes").filter(|_| !is_range)
    {
        parts.push(minutes);
        parts.extend(named("s sec secs second seconds"));
    }
    let holds_letters = |&other: &usize| {
        let is_letter =
            |cell: &Cell| degrees::compass(&cell.to_text()).is_some_and(|c| c.0 == axis);
        layout.values(other).next().is_some() && layout.values(other).all(is_letter)
    };
    let next = parts.last().unwrap_or(&column) + 1;
    parts.extend(
        named("dir direction ref hem hemisphere").into_iter().chain([next]).find(holds_letters),
    );
    parts
}
