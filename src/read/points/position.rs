//! Reads the position out of each row.

use std::borrow::Cow;

use super::axes;
use super::choice::{Source, as_shape};
use super::coordinate::Coordinate;
use crate::read::args::Mark;
use crate::read::crs::System;
use crate::read::error::{Result, quote, refuse};
use crate::read::geometry::Geometry;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};
use crate::read::values::degrees::{Angle, Axis};
use crate::read::values::number;
use crate::read::values::pair::{self, Form, split_pair};

pub enum Found<'a> {
    Nothing,
    Point([f64; 2]),
    Shape(Cow<'a, Geometry>),
}

pub enum Position {
    Pair([Coordinate; 2]),
    /// `srid` is that of the first shape, which the others must share.
    Shapes {
        column: usize,
        srid: Option<i32>,
    },
    Joined {
        column: usize,
        first: Axis,
        /// An address that was not found stands in the column without its coordinates.
        has_addresses: bool,
    },
}

impl Position {
    pub fn new(source: Source, system: &System, layout: &Layout, request: &Request) -> Self {
        match source {
            Source::Pair(pair) => Self::Pair(Coordinate::pair(pair, system, layout, request)),
            Source::Shapes(column) => {
                let srid = layout.values(column).find_map(as_shape).and_then(|shape| shape.srid);
                Self::Shapes { column, srid }
            }
            Source::Joined(column) => {
                let forms: Vec<_> =
                    number::texts(layout.values(column)).filter_map(pair::form).collect();
                let first = match system.is_in_degrees() {
                    true => first_axis(layout, column, &forms, request),
                    false => Axis::X,
                };
                Self::Joined { column, first, has_addresses: forms.contains(&Form::Address) }
            }
        }
    }

    pub fn columns(&self) -> Vec<usize> {
        match self {
            Self::Pair(both) => both.iter().flat_map(Coordinate::columns).collect(),
            Self::Shapes { column, .. } | Self::Joined { column, .. } => vec![*column],
        }
    }

    /// The column of x and that of y, which may be one.
    pub fn axes(&self) -> [usize; 2] {
        match *self {
            Self::Pair([ref x, ref y]) => [x.column, y.column],
            Self::Shapes { column, .. } | Self::Joined { column, .. } => [column; 2],
        }
    }

    /// The decimal mark that the coordinates are written with.
    pub fn decimal_mark(&self) -> Option<Mark> {
        let Self::Pair([x, y]) = self else { return None };
        x.decimal_mark().or(y.decimal_mark())
    }

    /// Whether the columns are right ascension and declination, where no ellipsoid applies.
    pub fn is_in_the_sky(&self) -> bool {
        matches!(self, Self::Pair(both) if both.iter().all(Coordinate::is_in_the_sky))
    }

    pub fn takes_plain_numbers(&self) -> bool {
        matches!(self, Self::Pair(both) if both.iter().all(Coordinate::takes_plain_numbers))
    }

    pub fn read<'a>(&self, layout: &Layout, row: &'a Row) -> Result<Found<'a>> {
        let (found, column) = match *self {
            Self::Pair(ref both) => return read_pair(both, layout, row),
            Self::Shapes { column, srid } => (read_shape(row.cell(column), srid), column),
            Self::Joined { column, first, has_addresses } => {
                (read_joined(row.cell(column), first, has_addresses), column)
            }
        };
        found.map_err(|error| error.at(layout.place(row, column)))
    }

    pub fn describe(&self, layout: &Layout, system: &System) -> String {
        let [x, y] = match system.is_in_degrees() {
            true if self.is_in_the_sky() => ["right ascension", "declination"],
            true => ["longitude", "latitude"],
            false => ["x", "y"],
        };
        let is_own = |column| layout.geometry.as_ref().is_some_and(|own| own.index == column);
        let from = match *self {
            Self::Pair([ref first, ref second]) => {
                let [first, second] = [first.column, second.column].map(|at| layout.label(at));
                format!("{x} from {first}, {y} from {second}")
            }
            Self::Shapes { column, .. } if is_own(column) => {
                format!("{x} and {y} from the geometry")
            }
            Self::Joined { column, first: Axis::Y, .. } => {
                format!("{y} and {x} from {}", layout.label(column))
            }
            Self::Shapes { column, .. } | Self::Joined { column, .. } => {
                format!("{x} and {y} from {}", layout.label(column))
            }
        };
        match system {
            System::Other(crs) => format!("{from}, in {}", crs.label()),
            _ => from,
        }
    }
}

fn read_pair(both: &[Coordinate; 2], layout: &Layout, row: &Row) -> Result<Found<'static>> {
    let read = |coordinate: &Coordinate| {
        coordinate.read(row).map_err(|error| error.at(layout.place(row, coordinate.column)))
    };
    Ok(read(&both[0])?.zip(read(&both[1])?).map_or(Found::Nothing, |(x, y)| Found::Point([x, y])))
}

fn read_shape(cell: &Cell, srid: Option<i32>) -> Result<Found<'_>> {
    let shape = match cell {
        Cell::Geometry(geometry) => Cow::Borrowed(geometry),
        _ if number::is_absent(cell) => return Ok(Found::Nothing),
        _ => match Geometry::from_text(&cell.to_text()) {
            Some(geometry) => Cow::Owned(geometry?),
            None => refuse!("{} is not a geometry", quote(&cell.to_text())),
        },
    };
    if let Some((first, own)) = srid.zip(shape.srid).filter(|(first, own)| first != own) {
        refuse!("this shape is in EPSG:{own}, but the first is in EPSG:{first}");
    }
    if shape.points.as_flattened().iter().all(|&value| number::is_in_range(value)) {
        return Ok(Found::Shape(shape));
    }
    let mut shape = shape.into_owned();
    shape.points.retain(|point| point.iter().all(|value| value.is_finite()));
    for &value in shape.points.as_flattened() {
        number::finite(value, cell)?;
    }
    Ok(Found::Shape(Cow::Owned(shape)))
}

fn read_joined(cell: &Cell, first: Axis, has_addresses: bool) -> Result<Found<'static>> {
    let text = cell.to_text();
    let is_unplaced = has_addresses && !text.ends_with(')');
    let [a, b] = match pair::parse(&text) {
        // A house number and a postcode are no pair.
        Some((pair, _)) if !is_unplaced || text.contains('.') => pair,
        _ if has_addresses || number::is_absent(cell) => return Ok(Found::Nothing),
        _ => refuse!("{} is not a pair of coordinates", quote(&text)),
    };
    if !(a.degrees.is_finite() && b.degrees.is_finite()) {
        return Ok(Found::Nothing);
    }
    let (a_value, b_value) = (number::finite(a.degrees, cell)?, number::finite(b.degrees, cell)?);
    Ok(Found::Point(match a.axis.unwrap_or(first) {
        Axis::X => [a_value, b_value],
        Axis::Y => [b_value, a_value],
    }))
}

/// The order of two angles in one cell: by the column's name, by the values, or else by custom.
fn first_axis(layout: &Layout, column: usize, forms: &[Form], request: &Request) -> Axis {
    let texts = || number::texts(layout.values(column));
    let by_value = |[a, b]: [Angle; 2]| {
        let beyond_poles = |angle: Angle, first| (angle.degrees.abs() > 90.0).then_some(first);
        a.axis.or(beyond_poles(a, Axis::X)).or(beyond_poles(b, Axis::Y))
    };
    let by_form = |form: &Form| match form {
        Form::Vector => Some(Axis::X),
        Form::Geopoint => Some(Axis::Y),
        Form::Bare | Form::List | Form::Address => None,
    };
    let known = (layout.names(column).find_map(axes::first_axis))
        .or_else(|| texts().filter_map(split_pair).find_map(by_value))
        .or_else(|| forms.iter().find_map(by_form));
    known.unwrap_or_else(|| {
        let is_list = forms.first() == Some(&Form::List);
        let (axis, name) = if is_list { (Axis::X, "longitude") } else { (Axis::Y, "latitude") };
        if !request.flags.swap_axes {
            request.warn(format!(
                "{} does not say which number is which, and was read with the {name} first; if \
                 that is wrong, pass --swap-axes",
                layout.label(column)
            ));
        }
        axis
    })
}
