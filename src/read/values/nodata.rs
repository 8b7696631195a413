//! The value of `--nodata`.

use super::number;

pub enum NoData {
    Number(f64),
    Word(String),
}

impl NoData {
    pub fn new(text: &str) -> Self {
        number::guess(text).map_or_else(|| Self::Word(text.trim().into()), Self::Number)
    }

    #[inline]
    pub fn is_value(&self, value: f64) -> bool {
        // Programs print the largest single-precision number to different lengths.
        matches!(*self, Self::Number(own) if value == own
            || (own.abs() > 1e30 && (value / own - 1.0).abs() < 1e-5))
    }
}
