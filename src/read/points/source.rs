//! The columns that may hold a position, and a rough reading of them to tell them apart.

use super::axes::{self, Pair};
use super::sky::SkyColumn;
use crate::read::geometry::Geometry;
use crate::read::table::{Cell, Layout, Row};
use crate::read::values::degrees::{self, Axis};
use crate::read::values::number;
use crate::read::values::pair::split_pair;

/// Where a row keeps its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Pair(Pair),
    /// A format's own geometry, or WKT, WKB or GeoJSON in a cell.
    Shapes(usize),
    /// Two numbers in one cell.
    Joined(usize),
}

/// A position, or none, for each row of the sample.
pub type Sampled = Vec<Option<[f64; 2]>>;

impl Source {
    /// The numbers of a joined cell come in the order written.
    pub fn sample(self, layout: &Layout) -> Sampled {
        let rows = layout.sample.iter();
        match self {
            Self::Pair(Pair { x, y, .. }) => {
                let [x, y] = [(x, Axis::X), (y, Axis::Y)].map(|(column, axis)| {
                    let sky = SkyColumn::of(layout, column, axis);
                    move |row: &Row| {
                        let (cell, value) = (row.cell(column), as_number(row.cell(column))?);
                        Some(sky.as_ref().map_or(value, |sky| sky.degrees(value, cell)))
                    }
                });
                rows.map(|row| Some([x(row)?, y(row)?])).collect()
            }
            Self::Shapes(at) => {
                rows.map(|row| as_shape(row.cell(at))?.points.first().copied()).collect()
            }
            Self::Joined(at) => rows
                .map(|row| Some(split_pair(&row.cell(at).to_text())?.map(|angle| angle.degrees)))
                .collect(),
        }
    }
}

/// The pairs that the header or its hashtags name, longitude and latitude first.
pub fn named_pairs(layout: &Layout) -> Vec<Pair> {
    let mut pairs = [&layout.columns, &layout.tags].map(|names| axes::pairs(names)).concat();
    pairs.sort_by_key(|pair| !pair.is_geographic);
    pairs.dedup_by_key(|pair| (pair.x, pair.y));
    pairs
}

/// Whether most rows have in `other` the position of `one`, with its coordinates exchanged.
pub fn is_swapped(one: &Sampled, other: &Sampled) -> bool {
    // Attributes are often rounded.
    const NEAR: f64 = 0.05;
    let both = || one.iter().zip(other).filter_map(|(a, b)| a.zip(*b));
    let is_mirrored = |&(a, [x, y]): &([f64; 2], [f64; 2])| {
        distance(a, [y, x]) < NEAR.min(distance(a, [x, y]) / 10.0)
    };
    2 * both().filter(is_mirrored).count() > both().count()
}

pub fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn as_number(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Number(value) => Some(*value),
        Cell::Text(text) => {
            degrees::parse(text).map(|angle| angle.degrees).or_else(|| number::guess(text))
        }
        _ => None,
    }
}

pub fn as_shape(cell: &Cell) -> Option<Geometry> {
    match cell {
        Cell::Geometry(geometry) => Some(geometry.clone()),
        Cell::Text(text) => Geometry::from_text(text)?.ok(),
        _ => None,
    }
}
