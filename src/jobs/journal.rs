//! Writes an attempt's events, in batches, without ever making the solver wait.

use std::time::Duration;

use prost::Message;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{Instant, timeout_at};
use tokio_util::sync::CancellationToken;

use super::store::{Claim, Lease, Store, StoreError, StoredEvent};
use crate::proto::{Phase, Progress, event};

/// The least time between writes. A job that ends within it is written once.
const GATHER: Duration = Duration::from_millis(20);

const BATCH_BYTES: usize = 64 << 10;

/// The end of a journal that the attempt and its solver write to.
#[derive(Clone)]
pub struct JournalWriter {
    events: UnboundedSender<StoredEvent>,
    finished: CancellationToken,
}

impl JournalWriter {
    pub fn write(&self, stored: StoredEvent) {
        let ends = is_last(&stored);
        // With the journal gone the attempt is over, and its solver is about to stop.
        let _ = self.events.send(stored);
        if ends {
            self.finished.cancel();
        }
    }
}

/// Whether an event ends its attempt.
fn is_last(stored: &StoredEvent) -> bool {
    matches!(stored.event.kind, Some(event::Kind::Finished(_) | event::Kind::Paused(_)))
}

/// Numbers events and stores them.
pub struct Journal<'a> {
    store: &'a Store,
    lease: &'a Lease,
    events: UnboundedReceiver<StoredEvent>,
    finished: CancellationToken,
    last_sequence: u64,
    progress: Option<Progress>,
}

impl<'a> Journal<'a> {
    pub fn open(store: &'a Store, claim: &'a Claim) -> (Self, JournalWriter) {
        let (sender, events) = unbounded_channel();
        let finished = CancellationToken::new();
        let writer = JournalWriter { events: sender, finished: finished.clone() };
        let (last_sequence, progress) = (claim.last_sequence, claim.job.progress);
        (Self { store, lease: &claim.lease, events, finished, last_sequence, progress }, writer)
    }

    /// Stores all that is written, up to the last event of the attempt, which it returns.
    pub async fn keep(mut self) -> Result<StoredEvent, StoreError> {
        loop {
            let gathered = Instant::now() + GATHER;
            let first = self.events.recv().await.ok_or(StoreError::LeaseLost)?;
            let _ = timeout_at(gathered, self.finished.cancelled()).await;
            let mut next = Some(first);
            while let Some(first) = next {
                let mut batch;
                (batch, next) = self.fill_batch(first);
                persist(|| self.store.append(self.lease, &batch, self.progress)).await?;
                if let Some(last) = batch.pop().filter(is_last) {
                    return Ok(last);
                }
            }
        }
    }

    /// Returns a batch, and the event that did not fit in it.
    fn fill_batch(&mut self, first: StoredEvent) -> (Vec<StoredEvent>, Option<StoredEvent>) {
        let (mut batch, mut bytes, mut next) = (Vec::new(), 0, Some(first));
        while let Some(mut stored) = next.take_if(|_| bytes < BATCH_BYTES) {
            self.enter(&mut stored);
            bytes += stored.encoded_len();
            batch.push(stored);
            next = self.events.try_recv().ok();
        }
        (batch, next)
    }

    /// Numbers an event, and keeps the job's progress in step with it.
    fn enter(&mut self, stored: &mut StoredEvent) {
        self.last_sequence += 1;
        stored.event.sequence = self.last_sequence;
        match &mut stored.event.kind {
            Some(event::Kind::Progress(progress)) => self.progress = Some(*progress),
            Some(event::Kind::Iteration(iteration)) => {
                let is_proving = self.progress.is_some_and(|before| {
                    before.phase() == Phase::Proving || iteration.place() < before.place()
                });
                let phase = if is_proving { Phase::Proving } else { Phase::Placing };
                let activity = self.progress.map_or(0, |before| before.activity);
                self.progress = Some(Progress { activity, ..Progress::after(iteration, phase) });
            }
            Some(event::Kind::Paused(paused)) => {
                self.progress.iter_mut().for_each(|progress| progress.elapsed = paused.elapsed);
            }
            Some(event::Kind::Finished(job)) => job.progress = self.progress,
            Some(event::Kind::Started(_)) | None => {}
        }
    }
}

/// Repeats a call until the database is back, or has room again.
pub async fn persist<T, Call>(mut call: impl FnMut() -> Call) -> Result<T, StoreError>
where
    Call: Future<Output = Result<T, StoreError>>,
{
    let mut pause = Duration::from_millis(50);
    loop {
        match call().await {
            Err(error) if error.is_transient() => {
                tracing::warn!(%error, "waiting for the database");
                tokio::time::sleep(pause).await;
                pause = (2 * pause).min(Duration::from_secs(2));
            }
            result => return result,
        }
    }
}
