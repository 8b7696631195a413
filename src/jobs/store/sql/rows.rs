//! Reads a job from its row.

use super::driver::ResultRow;
use crate::jobs::store::error::Result;
use crate::jobs::store::records::{JobSummary, timestamp};
use crate::proto::{Job, JobState};

pub const QUEUED: i64 = JobState::Queued as i64;
pub const RUNNING: i64 = JobState::Running as i64;

/// The columns that [`job_from`] reads.
pub const JOB_COLUMNS: &str =
    "id, state, points, attempts, create_time, start_time, finish_time, spec, summary";

pub fn job_from(row: &ResultRow) -> Result<Job> {
    let time = |column| row.integer_or_null(column).map(|time| time.map(timestamp));
    let summary: JobSummary = row.message("summary")?;
    Ok(Job {
        id: row.text("id")?.to_owned(),
        state: row.integer("state")? as i32,
        spec: Some(row.message("spec")?),
        points: row.count("points")?,
        attempts: row.count("attempts")? as u32,
        create_time: time("create_time")?,
        start_time: time("start_time")?,
        finish_time: time("finish_time")?,
        progress: summary.progress,
        solution: summary.solution,
        failure: summary.failure,
        ..Job::default()
    })
}
