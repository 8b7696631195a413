//! The messages, client and server generated from `proto/`.
#![allow(clippy::large_enum_variant, reason = "generated code")]

tonic::include_proto!("mostpoints.v1");

impl From<upload_part::Part> for UploadPart {
    /// A message that does not end its upload.
    fn from(part: upload_part::Part) -> Self {
        Self { part: Some(part), end: None }
    }
}
