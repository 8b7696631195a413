//! Polygons with holes: their rings, their way to longitude and latitude, and the points that
//! stand for them.

mod centroid;
mod degrees;
mod earth;
mod grid;
mod nesting;
mod rings;

pub use centroid::centroid;
pub use earth::Converter;
pub use grid::Grid;
pub use nesting::nest;
pub use rings::{MOST_VERTICES, Polygon, Ring, closed, too_many_vertices};
