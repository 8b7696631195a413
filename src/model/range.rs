//! The values that a column of numbers may hold.

use super::error::InputError;
use super::shape::LARGEST_NUMBER;

pub struct Range {
    pub what: &'static str,
    pub low: f64,
    pub high: f64,
    pub hint: &'static str,
}

impl Range {
    pub fn not_negative(what: &'static str) -> Self {
        Self { what, low: 0.0, high: LARGEST_NUMBER, hint: "" }
    }

    pub fn check_one(&self, field: &'static str, value: f64) -> Result<(), InputError> {
        self.check(field, &[value], 0).map_err(|error| InputError { index: None, ..error })
    }

    pub fn check(&self, field: &'static str, values: &[f64], first: u64) -> Result<(), InputError> {
        let Self { what, low, high, hint } = *self;
        let Some(at) = values.iter().position(|value| !(low..=high).contains(value)) else {
            return Ok(());
        };
        let value = values[at];
        let reason = if !value.is_finite() {
            format!("{what} is {value}, not a finite number")
        } else if value.abs() > LARGEST_NUMBER {
            format!("{what} {value:e} is beyond the limit of {LARGEST_NUMBER:e}")
        } else if value < 0.0 && low >= 0.0 {
            format!("{what} {value} is negative")
        } else if value == 0.0 {
            format!("{what} must be above 0")
        } else {
            format!("{what} {value} is not between {low} and {high}{hint}")
        };
        Err(InputError::at(field, first + at as u64, reason))
    }
}
