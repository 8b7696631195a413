//! The types that everything else is written in. They know nothing of disks or of the search.

pub mod amounts;
pub mod blocks;
pub mod flow;
pub mod ids;
pub mod matrix;
pub mod packed;
pub mod saved;
pub mod spans;
pub mod trimming;
pub mod union_find;
