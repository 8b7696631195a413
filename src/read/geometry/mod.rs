//! Shapes in WKT, WKB and GeoJSON, reduced to their points and their polygons.

mod arcs;
mod binary;
mod json;
mod lists;
mod shape;
mod text;

use super::error::{ReadError, Result};
use super::polygons::{self, Polygon};
use shape::Area;
pub use shape::Geometry;

impl Geometry {
    /// Its areas, with every ring closed and every number checked.
    pub fn polygons(&self) -> Result<Vec<Polygon>> {
        let mut all = Vec::new();
        for area in &self.areas {
            match area {
                Area::Polygon(rings) => all.push(polygons::closed(rings)?),
                Area::Rings(rings) => all.extend(polygons::nest(polygons::closed(rings)?)?),
                Area::Wkt(text) => all.extend(Self::from_wkt(text)?.polygons()?),
                Area::Faulty(fault) => return Err(ReadError::new(fault)),
            }
        }
        Ok(all)
    }
}
