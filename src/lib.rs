//! Where do m disks of radius r go so that they cover the most weighted points?
//!
//! [`solve`] places the disks anywhere, for every count from 1 to m, and returns with each
//! answer an upper bound on what any placement could cover. The answer is proven best when the
//! two are equal.
//!
//! ```
//! use mostpoints::{Options, Problem, Shape};
//!
//! let mut problem = Problem::plane(Shape::disk(1.0))?;
//! problem.add_points(&[0.0, 2.0, 4.0, 6.0], &[0.0; 4], &[4.0, 5.0, 5.0, 4.0])?;
//! let solution = mostpoints::solve(&problem, &Options::disks(2))?;
//!
//! // The best pair leaves out the best single disk.
//! assert_eq!(solution.iterations[0].covered_weight, 10.0);
//! assert_eq!(solution.covered_weight, 18.0);
//! assert!(solution.optimal);
//! # Ok::<(), mostpoints::InputError>(())
//! ```
//!
//! With `default-features = false` the crate is this solver alone, without the daemon, the
//! command line and the file readers.

mod geometry;
mod model;
mod solver;

pub use geometry::assign::{Assigner, Assignment};
pub use model::answer::{
    Activity, Branch, Centre, Disk, Event, Iteration, Phase, Progress, Share, Solution, StopReason,
    TargetOutcome,
};
pub use model::error::InputError;
pub use model::options::{Cancel, Options, Prove};
pub use model::problem::Problem;
pub use model::shape::Shape;
pub use solver::recount::shares;
pub use solver::{solve, solve_with};

/// What the daemon needs to refuse on upload what a solve would refuse later. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod admission {
    pub use crate::geometry::area::{BYTES_PER_RING, BYTES_PER_VERTEX};
    pub use crate::geometry::precision::Precision;
    pub use crate::model::limit_tally::LimitTally;
    pub use crate::model::limits::Attribute;
    pub use crate::solver::INDEX_BYTES_PER_POINT;
}

/// What the daemon needs for jobs that are long or large. Not part of the API.
#[doc(hidden)]
pub mod hosting {
    pub use crate::model::checkpoints::{Checkpoint, Checkpoints, Unfit};
    pub use crate::solver::recount::{Dealer, Recount, Sharing, Totals};
    pub use crate::solver::{sift, solve_by_differences};
}

/// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
