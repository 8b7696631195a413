//! What is kept of a shape.

use crate::read::error::ReadError;
use crate::read::polygons::{Polygon, Ring};

/// Collections may hold collections down to this depth.
pub const DEEPEST: usize = 32;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    pub points: Vec<[f64; 2]>,
    pub areas: Vec<Area>,
    /// It is, or holds, a shape that is not kept, such as a line.
    pub has_other_shapes: bool,
    /// The EPSG code that it carries itself.
    pub srid: Option<i32>,
}

/// Areas among points are skipped, so they cost no work and no error until they are asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Area {
    Polygon(Polygon),
    /// Outer rings and holes in any order, as Esri keeps them.
    Rings(Vec<Ring>),
    Wkt(String),
    Faulty(String),
}

impl Geometry {
    pub fn point(x: f64, y: f64) -> Self {
        Self { points: vec![[x, y]], ..Self::default() }
    }

    pub fn other_shape() -> Self {
        Self { has_other_shapes: true, ..Self::default() }
    }

    /// The first ring of each is its outer one.
    pub fn from_polygons(polygons: Vec<Polygon>) -> Self {
        let mut geometry = Self::default();
        polygons.into_iter().for_each(|polygon| geometry.add_polygon(polygon));
        geometry
    }

    /// Outer rings, and holes that run the other way round.
    pub fn from_rings(rings: Vec<Ring>) -> Self {
        Self { areas: vec![Area::Rings(rings)], ..Self::default() }
    }

    pub fn add_polygon(&mut self, polygon: Polygon) {
        if polygon.first().is_some_and(|outer| !outer.is_empty()) {
            self.areas.push(Area::Polygon(polygon));
        }
    }

    pub fn add_faulty_area(&mut self, fault: &ReadError) {
        self.areas.push(Area::Faulty(fault.to_string()));
    }

    pub fn has_areas(&self) -> bool {
        !self.areas.is_empty()
    }
}

pub fn too_deep() -> ReadError {
    ReadError::new(format!("a geometry is nested deeper than the limit of {DEEPEST}"))
}
