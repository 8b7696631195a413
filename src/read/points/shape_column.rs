//! The column of a table that holds areas, read by the same rules as a column of sites.

use std::borrow::Cow;

use super::choice::{Source, as_shape};
use super::position::{Found, Position};
use super::role::Role;
use super::system;
use crate::read::args::CentresFile;
use crate::read::crs::{Frame, System};
use crate::read::error::{Result, quote_all, refuse};
use crate::read::geometry::Geometry;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};

pub struct ShapeColumn {
    pub index: usize,
    pub system: System,
    position: Position,
}

impl ShapeColumn {
    pub fn of_areas(layout: &Layout, request: &Request, points: &Frame) -> Result<Self> {
        let index = choose(layout)?;
        let source = Source::Shapes(index);
        let role = Role::Centres(CentresFile::Sites, points.clone());
        let system = system::settle(&source, layout, request, &role)?;
        Ok(Self { index, position: Position::new(source, &system, layout, request), system })
    }

    pub fn read<'a>(&self, layout: &Layout, row: &'a Row) -> Result<Cow<'a, Geometry>> {
        Ok(match self.position.read(layout, row)? {
            Found::Shape(shape) => shape,
            _ => Cow::default(),
        })
    }

    pub fn describe(&self, layout: &Layout) -> String {
        self.position.describe(layout, &self.system)
    }
}

/// `--spread` asks for a table's areas, even where it also has a point for each.
pub fn to_spread(layout: &Layout, request: &Request) -> Option<Source> {
    let is_open = request.flags.coordinates.is_none() && layout.geometry.is_none();
    let is_asked = request.args.spread.is_some() && request.is_main_file();
    match (is_open && is_asked).then(|| with_areas(layout))?[..] {
        [only] => Some(Source::Shapes(only)),
        _ => None,
    }
}

/// The columns whose first cells include an area.
fn with_areas(layout: &Layout) -> Vec<usize> {
    let is_area = |cell: &Cell| as_shape(cell).is_some_and(|shape| shape.has_areas());
    (0..layout.columns.len()).filter(|&column| layout.values(column).any(is_area)).collect()
}

fn choose(layout: &Layout) -> Result<usize> {
    if let Some(geometry) = &layout.geometry {
        return Ok(geometry.index);
    }
    let has_shapes = |&column: &usize| layout.values(column).find_map(as_shape).is_some();
    match with_areas(layout)[..] {
        [only] => Ok(only),
        [] if layout.sample.is_empty() && !layout.columns.is_empty() => Ok(0),
        [] => match (0..layout.columns.len()).find(has_shapes) {
            Some(column) => Ok(column),
            None => refuse!("no column holds polygons in WKT, WKB or GeoJSON; {}", layout.list()),
        },
        ref several => refuse!(
            "more than one column holds polygons; keep only one of {}",
            quote_all(several.iter().map(|&column| &layout.columns[column]))
        ),
    }
}
