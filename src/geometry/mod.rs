//! Shapes, distances and the grid, with no knowledge of the search.
//!
//! Every kind of problem is lifted into 3-space, where the shape is a ball of one of two metrics:
//! the plane lies at z = 0, an ellipse or a rectangle is stretched into a disk or a square, and
//! the Earth is the unit sphere, on which a great-circle radius is a chord, or an ellipsoid, on
//! which it is nearly one.

pub mod area;
pub mod arrangement;
pub mod assign;
pub mod centres;
pub mod chart;
pub mod close_up;
pub mod directory;
pub mod disks;
pub mod ellipsoid;
pub mod enclose;
pub mod frame;
pub mod grid;
pub mod index;
pub mod kernels;
pub mod precision;
pub mod runs;
pub mod vector;
