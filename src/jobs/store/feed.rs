//! Reads a job's events as they are written.
//!
//! Followers pull, so a slow one holds up nobody and no backlog builds for it. Those that have
//! caught up share one read of the database, however many they are.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};

use super::backend::{BATCHES_PER_READ, Batch, last};
use super::{POLL_INTERVAL, Result, Store};

/// How many of the newest batches a feed keeps for followers that are a little behind.
const BATCHES_KEPT: usize = 2 * BATCHES_PER_READ;

/// The feeds of the jobs that somebody in this process follows.
#[derive(Default)]
pub struct Feeds(Mutex<HashMap<String, Weak<Feed>>>);

impl Feeds {
    pub fn wake(&self, job_id: &str) {
        if let Some(feed) = self.lock().get(job_id).and_then(Weak::upgrade) {
            feed.written.send_modify(|count| *count += 1);
        }
    }

    fn open(&self, job_id: &str) -> Arc<Feed> {
        let mut feeds = self.lock();
        feeds.get(job_id).and_then(Weak::upgrade).unwrap_or_else(|| {
            if feeds.len() == feeds.capacity() {
                feeds.retain(|_, feed| feed.strong_count() > 0);
            }
            let feed = Arc::default();
            feeds.insert(job_id.to_owned(), Arc::downgrade(&feed));
            feed
        })
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, Weak<Feed>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
struct Feed {
    /// Counts the signals for this job.
    written: watch::Sender<u64>,
    tail: tokio::sync::Mutex<Tail>,
}

/// The newest events that any follower has read.
#[derive(Default)]
struct Tail {
    batches: Vec<Batch>,
    /// `batches` hold every event after `start`, up to and with `end`.
    start: u64,
    end: u64,
    /// The last read, unless it left events unread.
    exhausted: Option<Exhausted>,
}

struct Exhausted {
    /// What the read found holds until the next signal or the next poll.
    signals: u64,
    until: Instant,
    job_exists: Result<bool>,
}

/// One reader's place in a job's events.
pub struct Follower<'a> {
    store: &'a Store,
    job_id: &'a str,
    feed: Arc<Feed>,
    written: watch::Receiver<u64>,
    seen: u64,
}

impl Follower<'_> {
    /// Waits for batches with events not yet seen. The first may begin with some that were.
    /// `None` means that the job is gone.
    pub async fn next(&mut self) -> Result<Option<Vec<Batch>>> {
        loop {
            let mut tail = self.feed.tail.lock().await;
            let signals = *self.written.borrow_and_update();
            let batches = if self.seen < tail.start {
                drop(tail);
                let batches = self.store.events(self.job_id, self.seen).await?;
                if batches.is_empty() {
                    return Ok(None);
                }
                batches
            } else if self.seen < tail.end {
                tail.batches.iter().filter(|batch| last(batch) > self.seen).cloned().collect()
            } else if let Some(read) = tail.still_exhausted(signals) {
                if !read.job_exists.clone()? {
                    return Ok(None);
                }
                let until = read.until;
                drop(tail);
                let _ = timeout_at(until, self.written.changed()).await;
                continue;
            } else {
                self.extend(&mut tail, signals).await;
                continue;
            };
            self.seen = batches.last().map_or(self.seen, last);
            return Ok(Some(batches));
        }
    }

    async fn extend(&self, tail: &mut Tail, signals: u64) {
        if self.seen > tail.end {
            *tail = Tail { start: self.seen, end: self.seen, ..Tail::default() };
        }
        let job_exists = match self.store.events(self.job_id, tail.end).await {
            Ok(batches) if batches.is_empty() => self.store.exists(self.job_id).await,
            Ok(batches) => {
                let more = batches.len() == BATCHES_PER_READ;
                tail.push(batches);
                if more {
                    tail.exhausted = None;
                    return;
                }
                Ok(true)
            }
            Err(error) => Err(error),
        };
        let until = Instant::now() + POLL_INTERVAL;
        tail.exhausted = Some(Exhausted { signals, until, job_exists });
    }
}

impl Tail {
    fn still_exhausted(&self, signals: u64) -> Option<&Exhausted> {
        self.exhausted
            .as_ref()
            .filter(|read| read.signals == signals && Instant::now() < read.until)
    }

    fn push(&mut self, batches: Vec<Batch>) {
        self.batches.extend(batches);
        self.end = self.batches.last().map_or(self.end, last);
        let surplus = self.batches.len().saturating_sub(BATCHES_KEPT);
        self.start = self.batches.drain(..surplus).next_back().as_ref().map_or(self.start, last);
    }
}

impl Store {
    /// Follows a job's events after the sequence number `seen`.
    pub fn follow<'a>(&'a self, job_id: &'a str, seen: u64) -> Follower<'a> {
        let feed = self.signals.feeds.open(job_id);
        Follower { store: self, job_id, written: feed.written.subscribe(), feed, seen }
    }
}
