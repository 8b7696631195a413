//! Bytes in the page's JSON.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Serialize, Serializer};

pub struct Base64(pub Vec<u8>);

impl Base64 {
    /// Whole doubles, so that the page finds the same points on a rim as the solver did.
    pub fn of_doubles(values: &[f64]) -> Self {
        Self(values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }
}

impl Serialize for Base64 {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(&self.0))
    }
}
