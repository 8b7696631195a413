//! The meaning of single cells.

pub mod degrees;
pub mod nodata;
pub mod number;
pub mod pair;
pub mod thousands;
