//! Polygons with holes: their rings, and their way to longitude and latitude.

mod degrees;
mod earth;
mod nesting;
mod rings;

pub use earth::Converter;
pub use nesting::nest;
pub use rings::{MOST_VERTICES, Polygon, Ring, closed, too_many_vertices};
