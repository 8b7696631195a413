//! The one way that a solve can fail: the question is at fault.

use std::fmt;

/// Input that the solver refuses, with the cause and the place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The field at fault, named as in the gRPC API: `radius`, `points.y`, `target_share`.
    pub field: &'static str,
    /// The position in that field, counted from 0, if it is a column.
    pub index: Option<u64>,
    /// What is wrong, for a person, without the field and the index.
    pub reason: String,
    /// For a target that the sites cannot reach: the first few points out of reach.
    pub points: Vec<u64>,
}

impl InputError {
    pub(crate) fn new(field: &'static str, reason: impl Into<String>) -> Self {
        Self { field, index: None, reason: reason.into(), points: Vec::new() }
    }

    pub(crate) fn at(field: &'static str, index: u64, reason: String) -> Self {
        Self { index: Some(index), ..Self::new(field, reason) }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.index {
            Some(index) => write!(f, "{}[{index}]: {}", self.field, self.reason),
            None => write!(f, "{}: {}", self.field, self.reason),
        }
    }
}
