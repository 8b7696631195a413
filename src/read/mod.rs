//! Reads users' files: points, sites, existing disks, areas and tables of distances.
//!
//! Every format in [`formats`] is shown as the same [`table::Table`] of cells. [`points`] and
//! [`distances`] give those cells their meaning, so each rule holds for all formats alike. What
//! is in doubt is refused, and what was assumed or left out becomes a warning.

mod areas;
#[cfg(test)]
mod areas_tests;
mod args;
mod cells;
mod crs;
mod distances;
mod encodings;
mod error;
mod formats;
mod geometry;
mod input;
mod length;
mod limit;
mod limit_columns;
mod names;
mod origins;
mod points;
mod polygons;
mod reader;
mod request;
mod table;
mod tally;
mod text;
mod values;

pub use areas::{Areas, read_areas};
pub use args::{AreasFile, CentresFile, ReadArgs};
pub use crs::{Crs, Space};
pub use distances::{DistanceTable, SiteSet, read_distances};
pub use error::ReadError;
pub use length::{EARTH_RADIUS_METRES, Length, METRES_PER_DEGREE, length};
pub use limit::Limit;
pub use origins::Origins;
pub use points::Batch;
pub use reader::Reader;
