//! Ways to find good answers among explicit columns. None of them bears on a bound.

pub mod anneal;
pub mod patches;
pub mod scores;
mod shifts;
pub mod swaps;
pub mod weighting;
