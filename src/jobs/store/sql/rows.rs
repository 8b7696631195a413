//! Reads the rows that queries return.

use prost::Message;
use sqlx::Row;
use sqlx::any::AnyRow;

use super::Result;
use crate::jobs::store::records::{Summary, timestamp};
use crate::proto::{Job, JobSpec};

/// The columns that [`job_from`] reads.
pub const JOB_COLUMNS: &str =
    "id, state, points, attempts, create_time, start_time, finish_time, spec, summary";

pub fn job_from(row: &AnyRow) -> Result<Job> {
    let time = |column| row.try_get::<Option<i64>, _>(column).map(|time| time.map(timestamp));
    let summary = Summary::decode(row.try_get::<Option<&[u8]>, _>("summary")?.unwrap_or_default())?;
    Ok(Job {
        id: row.try_get("id")?,
        state: row.try_get::<i64, _>("state")? as i32,
        spec: Some(decode::<JobSpec>(row, "spec")?),
        points: count(row, "points")?,
        attempts: count(row, "attempts")? as u32,
        create_time: time("create_time")?,
        start_time: time("start_time")?,
        finish_time: time("finish_time")?,
        progress: summary.progress,
        solution: summary.solution,
        failure: summary.failure,
    })
}

pub fn decode<M: Message + Default>(row: &AnyRow, column: &str) -> Result<M> {
    Ok(M::decode(row.try_get::<&[u8], _>(column)?)?)
}

pub fn count(row: &AnyRow, column: &str) -> Result<u64> {
    Ok(row.try_get::<i64, _>(column)? as u64)
}
