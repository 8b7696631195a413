//! The meaning of single cells.

pub mod degrees;
pub mod geometry;
pub mod number;
