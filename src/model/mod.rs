//! The library's public types: the question, the options and the answer.

pub mod answer;
pub mod checkpoints;
pub mod error;
pub mod limit_tally;
mod limiting;
pub mod limits;
pub mod options;
pub mod polygons;
pub mod problem;
mod range;
mod resizing;
pub mod shape;
pub mod statistics;
