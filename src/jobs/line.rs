//! A reading of the jobs that wait or run, and each one's place in the queue.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::Instant;

use super::rota::Rota;
use super::store::{Store, StoreError, Unfinished};

/// Until when a reading of so many jobs serves. Reading takes a few microseconds for each, which
/// this keeps to a few percent of the time. A short queue is read every time.
pub fn expiry(jobs: usize) -> Instant {
    Instant::now() + Duration::from_millis(10) * (jobs / 100) as u32
}

/// Each waiting job's place, from 1.
pub type Positions = Arc<HashMap<String, u32>>;

/// The positions as they were last worked out, and until when they serve.
#[derive(Default)]
pub struct KnownPositions(Mutex<Option<(Positions, Instant)>>);

impl KnownPositions {
    pub async fn get(&self, store: &Store) -> Result<Positions, StoreError> {
        let (asked, mut known) = (Instant::now(), self.0.lock().await);
        if let Some((positions, _)) = known.as_ref().filter(|(_, expiry)| asked < *expiry) {
            return Ok(positions.clone());
        }
        let jobs = store.unfinished().await?;
        let waiting = jobs.iter().filter(|job: &&Unfinished| !job.is_running).collect();
        // A replica without workers has no turn of its own, and the order hardly depends on it.
        let line = Rota::new(Duration::from_secs(10)).line_up(waiting);
        let positions = Arc::new(line.into_iter().map(|job| job.id.clone()).zip(1..).collect());
        Ok(known.insert((positions, expiry(jobs.len()))).0.clone())
    }
}
