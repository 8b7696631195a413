//! The messages, client and server generated from `proto/`.
#![allow(clippy::large_enum_variant, reason = "generated code")]

include!("proto/mostpoints.v1.rs");

impl From<upload_part::Part> for UploadPart {
    /// A message that does not end its upload.
    fn from(part: upload_part::Part) -> Self {
        Self { part: Some(part), end: None }
    }
}

impl Iteration {
    /// Its step, which records that are older than that field give as their count of disks.
    pub fn place(&self) -> u32 {
        if self.step == 0 { self.disks } else { self.step }
    }
}

impl Progress {
    /// As [`Iteration::place`].
    pub fn place(&self) -> u32 {
        if self.step == 0 { self.disks } else { self.step }
    }

    /// Where a job stands that has just reported this.
    pub fn after(iteration: &Iteration, phase: Phase) -> Self {
        let Iteration { step, disks, covered_weight, upper_bound, elapsed, .. } = *iteration;
        let (phase, activity) = (phase.into(), Activity::Unspecified.into());
        Self { phase, activity, step, disks, covered_weight, upper_bound, elapsed }
    }
}

/// The `source_crs` of right ascension and declination.
pub const SKY: &str = "sky";

impl Ring {
    pub fn begins_polygon(&self) -> bool {
        !self.hole && !self.continues
    }
}

impl Problem {
    pub fn is_wgs84(&self) -> bool {
        self.earth() == Earth::Wgs84
    }
}

impl Job {
    /// What it asks.
    pub fn problem(&self) -> Problem {
        self.spec.as_ref().and_then(|spec| spec.problem.clone()).unwrap_or_default()
    }
}
