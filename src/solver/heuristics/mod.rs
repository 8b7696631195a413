//! Ways to find good answers among explicit columns. None of them bears on a bound.

pub mod exchange;
pub mod moves;
pub mod patches;
pub mod scores;
pub mod swaps;
pub mod weighting;
