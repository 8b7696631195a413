//! Asks a solver for checkpoints at intervals, and stores them without making it wait.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use mostpoints::hosting::{Checkpoint, Checkpoints, Unfit};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{Instant, timeout_at};

use super::cadence::Cadence;
use super::journal::persist;
use super::queue::Jobs;
use super::store::{Lease, StoreError};
use super::worker::Turn;

/// A checkpoint takes at most this, and at most this share of the job's memory limit.
const MOST_BYTES: u64 = 128 << 20;
const MEMORY_SHARE: u64 = 8;

/// About how fast one is taken and stored, for a guess at the cost of an attempt's first.
const BYTES_PER_SECOND: f64 = 150e6;

/// The solver's end.
pub struct SolverLink {
    jobs: Arc<Jobs>,
    turn: Arc<Turn>,
    earlier: Mutex<Option<Vec<u8>>>,
    most_bytes: usize,
    is_due: Arc<AtomicBool>,
    taken: UnboundedSender<Checkpoint>,
    /// The solver's threads are in none.
    span: tracing::Span,
}

/// The store's end.
pub struct Keeper {
    is_due: Arc<AtomicBool>,
    taken: UnboundedReceiver<Checkpoint>,
    /// Those of the one that the solve goes on from.
    earlier_bytes: Option<usize>,
}

/// The two ends, for a solve that goes on from the `earlier` checkpoint.
pub fn connect(
    jobs: Arc<Jobs>,
    turn: Arc<Turn>,
    earlier: Option<Vec<u8>>,
    memory_limit: u64,
) -> (SolverLink, Keeper) {
    let ((sender, taken), is_due) = (unbounded_channel(), Arc::<AtomicBool>::default());
    let keeper =
        Keeper { is_due: is_due.clone(), taken, earlier_bytes: earlier.as_ref().map(Vec::len) };
    let most_bytes = MOST_BYTES.min(memory_limit / MEMORY_SHARE) as usize;
    let (earlier, span) = (Mutex::new(earlier), tracing::Span::current());
    (SolverLink { jobs, turn, earlier, most_bytes, is_due, taken: sender, span }, keeper)
}

impl Checkpoints for SolverLink {
    fn earlier(&self) -> Option<Vec<u8>> {
        let earlier = self.earlier.lock().ok()?.take();
        if earlier.is_none() {
            self.turn.begin_search();
        }
        earlier
    }

    fn restored(&self, outcome: Result<(), Unfit>) {
        self.turn.begin_search();
        let _span = self.span.enter();
        match outcome {
            Ok(()) => tracing::info!("checkpoint restored"),
            Err(reason) => tracing::warn!(%reason, "checkpoint set aside"),
        }
        self.jobs.metrics.count_checkpoint(if outcome.is_ok() { "restored" } else { "set_aside" });
    }

    fn is_due(&self) -> bool {
        self.is_due.load(Relaxed)
    }

    fn wants_pause(&self) -> bool {
        self.turn.pause_wanted().is_some()
    }

    fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    fn keep(&self, checkpoint: Checkpoint) {
        self.is_due.store(false, Relaxed);
        // With the keeper gone the attempt is over, and its solver is about to stop.
        let _ = self.taken.send(checkpoint);
    }
}

impl Keeper {
    /// Stores checkpoints until the solver's end is dropped. Returns whether the store may hold one.
    pub async fn run(
        mut self,
        jobs: &Jobs,
        lease: &Lease,
        cadence: Cadence,
    ) -> Result<bool, StoreError> {
        let (opened, mut has_any) = (Instant::now(), self.earlier_bytes.is_some());
        let guess = self.earlier_bytes.unwrap_or(0) as f64 / BYTES_PER_SECOND;
        let (mut cost, mut lateness) = (Duration::from_secs_f64(guess), Duration::ZERO);
        for serial in 1.. {
            let due = Instant::now() + cadence.rest(opened.elapsed(), cost, lateness);
            let Some(Checkpoint { bytes, is_whole, pause }) = self.next(due).await else { break };
            let began = Instant::now();
            let stored = match &bytes {
                Some(bytes) => store(jobs, lease, serial, bytes).await?,
                None => Err("its bounds and answers alone pass the size limit".into()),
            };
            (cost, lateness, has_any) = (pause + began.elapsed(), due.elapsed(), true);
            let (bytes, seconds) = (bytes.map_or(0, |bytes| bytes.len()), cost.as_secs_f64());
            let outcome = match stored {
                Ok(()) if is_whole => "stored",
                Ok(()) => "trimmed",
                Err(_) => "not_stored",
            };
            jobs.metrics.count_checkpoint(outcome);
            jobs.metrics.checkpoint_seconds.inc_by(seconds);
            match stored {
                Ok(()) => {
                    let still = pause.as_secs_f64();
                    tracing::debug!(bytes, seconds, still, is_whole, "checkpoint stored");
                }
                Err(error) => tracing::warn!(error, "checkpoint not stored"),
            }
        }
        Ok(has_any)
    }

    /// The one that is asked for when it is due, or the solver's last.
    async fn next(&mut self, due: Instant) -> Option<Checkpoint> {
        if let Ok(last) = timeout_at(due, self.taken.recv()).await {
            return last;
        }
        self.is_due.store(true, Relaxed);
        self.taken.recv().await
    }
}

/// Waits for a database that is lost, but not for one that is full: a job can do without.
async fn store(
    jobs: &Jobs,
    lease: &Lease,
    serial: i64,
    bytes: &[u8],
) -> Result<Result<(), String>, StoreError> {
    persist(|| async {
        match jobs.store.put_checkpoint(lease, serial, bytes).await {
            Err(error @ (StoreError::Full(_) | StoreError::Broken(_))) => {
                Ok(Err(error.to_string()))
            }
            outcome => outcome.map(Ok),
        }
    })
    .await
}
