//! The best single disk, under the points' weights or under any prices.
//!
//! The `survey` bounds every cell of the grid in one pass. The `forest` keeps the cells in heaps,
//! and grows a `tree` of boxes only in those that could matter. A tree knows the geometry; all
//! that the rest of the solver sees of a shape, a list of sites or a set system is its candidates.

pub mod forest;
mod growth;
mod survey;
pub mod tree;
