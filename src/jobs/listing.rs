//! Lists an owner's jobs, a page at a time.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use prost::Message;

use super::error::{JobError, Result};
use super::ids::is_whole;
use super::question::check_labels;
use super::queue::Jobs;
use super::store::{Cursor, Filter};
use crate::proto::{JobState, ListJobsRequest, ListJobsResponse};

const USUAL_PAGE: usize = 50;
const LONGEST_PAGE: usize = 500;

/// A page of jobs with many long labels ends early, to stay under 4 MiB.
const PAGE_BYTES: usize = 3 << 20;

impl Jobs {
    pub async fn list(&self, owner: &str, request: ListJobsRequest) -> Result<ListJobsResponse> {
        check_labels(&request.labels)?;
        let before = (!request.page_token.is_empty()).then(|| read_token(&request.page_token));
        let filter = Filter {
            states: read_states(&request.states)?,
            labels: request.labels,
            before: before.transpose()?,
        };
        let size = match request.page_size as usize {
            0 => USUAL_PAGE,
            size => size.min(LONGEST_PAGE),
        };
        let mut jobs = self.store.list(owner, &filter, size + 1).await?;
        let mut bytes = 0;
        let fitting = jobs.iter().take(size).take_while(|job| {
            bytes += job.encoded_len();
            bytes <= PAGE_BYTES
        });
        let fitting = fitting.count();
        let has_more = fitting < jobs.len();
        jobs.truncate(fitting);
        self.add_outlook(&mut jobs).await?;
        let last = jobs.last().filter(|_| has_more);
        let next_page_token = last.map(Cursor::at).map(write_token).unwrap_or_default();
        Ok(ListJobsResponse { jobs, next_page_token })
    }
}

fn read_states(numbers: &[i32]) -> Result<Vec<JobState>> {
    let mut states = Vec::new();
    for (index, &number) in (0..).zip(numbers) {
        let state = JobState::try_from(number)
            .map_err(|unknown| JobError::invalid_at("states", index, unknown.to_string()))?;
        if !states.contains(&state) {
            states.push(state);
        }
    }
    if states.contains(&JobState::Unspecified) {
        states.clear();
    }
    Ok(states)
}

fn write_token(cursor: Cursor) -> String {
    URL_SAFE_NO_PAD.encode(format!("{} {}", cursor.create_time, cursor.id))
}

fn read_token(token: &str) -> Result<Cursor> {
    let read = || {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(token).ok()?).ok()?;
        let (time, id) = text.split_once(' ')?;
        Some(Cursor { create_time: time.parse().ok()?, id: is_whole(id).then(|| id.to_owned())? })
    };
    read().ok_or_else(|| JobError::invalid("page_token", "no list gave this token"))
}
