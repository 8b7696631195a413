//! How much one job and one owner may ask for.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::error::{JobError, Result};

/// The most disks whose answer fits in one message.
pub const MOST_DISKS: u32 = 30_000;

/// The most that one disk's share of one point takes in a message.
pub(super) const BYTES_PER_SHARE: u64 = 32;

/// A time that is never reached, and yet overflows no clock.
pub const FOR_EVER: Duration = Duration::from_secs(100 * 365 * 86_400);

/// The settings whose names begin with `max_`, and their kin.
#[derive(Clone, Debug)]
pub struct Limits {
    pub points: u64,
    pub sites: u64,
    pub disks: u32,
    pub upload_size: u64,
    pub queued_jobs: u64,
    pub uploads: usize,
    pub watchers: usize,
    pub upload_idle: Duration,
    pub time: Duration,
    /// Unset, a job gets what its input calls for.
    pub memory: Option<u64>,
}

/// Refuses, in the name of a limit, what does not fit it.
pub(super) fn within(name: &'static str, fits: bool, reason: impl Fn() -> String) -> Result<()> {
    if fits { Ok(()) } else { Err(JobError::Limit { name, reason: reason() }) }
}

/// Counts the streams of one kind that each owner has open on this replica.
pub(super) struct Gate {
    limit_name: &'static str,
    streams: &'static str,
    most: usize,
    open: Mutex<HashMap<String, Arc<Semaphore>>>,
}

impl Gate {
    pub fn new(limit_name: &'static str, streams: &'static str, most: usize) -> Self {
        Self { limit_name, streams, most, open: Mutex::default() }
    }

    /// Takes one of the owner's places until the permit is dropped.
    pub fn enter(&self, owner: &str) -> Result<OwnedSemaphorePermit> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        let places =
            open.entry(owner.to_owned()).or_insert_with(|| Semaphore::new(self.most).into());
        places.clone().try_acquire_owned().map_err(|_| JobError::Busy {
            name: self.limit_name,
            reason: format!("an owner may have {} {} open at once", self.most, self.streams),
        })
    }
}
