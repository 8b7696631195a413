//! The best single disk, under the points' weights or under any prices.
//!
//! The `survey` bounds every cell of the grid in one pass. The `forest` keeps the cells in heaps,
//! and grows a `box_tree` only in those that could matter. A box tree knows the geometry: all that
//! the rest of the solver sees of a shape, a list of sites or a set system is its candidates. The
//! `cover` tells the forest which points are taken.

pub mod box_tree;
mod boxes;
mod cell_geometry;
pub mod collect;
pub mod cover;
pub mod enumerated;
pub mod filling;
pub mod forest;
mod growth;
mod holding;
mod nearby;
mod pattern;
pub mod survey;
mod writing;
