//! Rings of vertices, and their measures.

use crate::read::error::{ReadError, Result, refuse};

/// In one shape, and in one file of allowed areas.
pub const MOST_VERTICES: usize = 20_000_000;

/// Leaves room for the cubes of coordinates that a centroid is made of.
const LARGEST: f64 = 1e100;

pub type Ring = Vec<[f64; 2]>;

/// The outer ring, and then the holes.
pub type Polygon = Vec<Ring>;

pub fn too_many_vertices() -> ReadError {
    ReadError::new(format!(
        "the polygons have more than the limit of {MOST_VERTICES} vertices; simplify them"
    ))
}

/// The rings that have vertices, with none twice in a row, and the first once more at the end.
pub fn closed(rings: &[Ring]) -> Result<Vec<Ring>> {
    let close = |ring: &Ring| {
        if let Some([x, y]) = ring.iter().find(|at| !at.iter().all(|v| v.abs() <= LARGEST)) {
            refuse!("the vertex ({x:?}, {y:?}) is not a pair of numbers up to {LARGEST:e}");
        }
        let mut ring: Ring = ring.iter().chain(ring.first()).copied().collect();
        ring.dedup();
        Ok(ring)
    };
    rings.iter().filter(|ring| !ring.is_empty()).map(close).collect()
}

pub fn edges(ring: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    ring.windows(2).map(|ends| (ends[0], ends[1]))
}

/// Positive if the ring runs counterclockwise.
pub fn signed_area(ring: &[[f64; 2]]) -> f64 {
    edges(ring)
        .map(|(a, b)| (a[0] - b[0]) * ((a[1] - ring[0][1]) + (b[1] - ring[0][1])))
        .sum::<f64>()
        / 2.0
}

/// The least and the greatest of some values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
