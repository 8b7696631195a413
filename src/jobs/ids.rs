//! Job ids, whole or short.

use super::error::{JobError, Result};
use super::store::Store;

/// Fewer characters would too easily fit another job than the one that was meant.
const SHORTEST: usize = 4;

/// How many of the jobs that fit an ambiguous id are named.
const NAMED: usize = 3;

/// Keeps text that cannot be a job's id away from the database and the log.
pub fn is_whole(id: &str) -> bool {
    uuid::Uuid::try_parse(id).is_ok()
}

/// The whole id of the owner's one job that begins or ends so. A whole id is not looked up.
pub async fn resolve(store: &Store, owner: &str, id: &str) -> Result<String> {
    if is_whole(id) {
        return Ok(id.to_owned());
    }
    if id.is_empty() {
        return Err(JobError::invalid("job_id", "the job's id is missing"));
    }
    if id.len() > 36 || !id.chars().all(|it| it.is_ascii_hexdigit() || it == '-') {
        return Err(JobError::not_found(id));
    }
    let mut like = store.ids_like(owner, &id.to_ascii_lowercase(), NAMED + 1).await?;
    let reason = match like.len() {
        0 => return Err(JobError::not_found(id)),
        1 if id.len() >= SHORTEST => return Ok(like.remove(0)),
        1 => format!("{id:?} is too short: give at least {SHORTEST} characters of the id"),
        count => {
            let more = if count > NAMED { " and more" } else { "" };
            format!("{id:?} fits several jobs: {}{more}", like[..count.min(NAMED)].join(", "))
        }
    };
    Err(JobError::invalid("job_id", reason))
}
