//! The messages, client and server generated from `proto/`.
#![allow(clippy::large_enum_variant, reason = "generated code")]

tonic::include_proto!("mostpoints.v1");

impl From<upload_part::Part> for UploadPart {
    /// A message that does not end its upload.
    fn from(part: upload_part::Part) -> Self {
        Self { part: Some(part), end: None }
    }
}

impl Progress {
    /// Where a job stands that has just reported this.
    pub fn after(iteration: &Iteration, phase: Phase) -> Self {
        let Iteration { disks, covered_weight, upper_bound, elapsed, .. } = *iteration;
        Self { phase: phase.into(), disks, covered_weight, upper_bound, elapsed, ..Self::default() }
    }
}
