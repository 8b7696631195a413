//! Jobs, their input, events and checkpoints: in SQLite, in PostgreSQL, or in memory for a daemon
//! that lasts one command. [`backend`] states what each must do, and one suite holds all to it.

mod backend;
#[cfg(all(test, unix))]
mod conformance;
mod detached;
mod error;
mod feed;
mod location;
mod memory;
mod records;
mod signals;
mod sql;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use async_stream::try_stream;
use futures_util::Stream;
use tokio::sync::watch;

pub use backend::{
    Backlog, Claim, Cursor, Filter, HeadStart, InputChunk, Lane, Lease, LeaseTime, NewJob,
    POLL_INTERVAL, Refusal, Unfinished,
};
pub use detached::detached;
pub use error::StoreError;
pub use location::Location;
pub use records::{Chunk, StoredEvent, now, spent};

use backend::{Backend, CHUNKS_PER_READ, Extent};
use error::Result;
use feed::Follower;
use signals::Signals;
use sql::Sql;

/// The state that every replica shares: a [`Backend`], and ways to wait for it and stream from it.
pub struct Store {
    backend: Arc<dyn Backend>,
    signals: Arc<Signals>,
}

impl Deref for Store {
    type Target = dyn Backend;

    fn deref(&self) -> &Self::Target {
        &*self.backend
    }
}

impl Store {
    /// Opens a store, and creates or migrates it if need be.
    pub async fn open(location: &Location, connections: u32, lease: Duration) -> Result<Self> {
        let signals = Arc::new(Signals::new());
        let shared = signals.clone();
        let backend: Arc<dyn Backend> = match location {
            Location::Memory => Arc::new(memory::Memory::new(shared)),
            Location::Sqlite(path) => Arc::new(Sql::sqlite(path, connections, shared).await?),
            Location::Postgres(url) => {
                Arc::new(Sql::postgres(url, connections, lease, shared).await?)
            }
        };
        Ok(Self { backend, signals })
    }

    /// Changes when a job may be waiting for a worker.
    pub fn queue_signal(&self) -> watch::Receiver<()> {
        self.signals.queued.subscribe()
    }

    /// Changes when some running job may have been cancelled or removed.
    pub fn stop_signal(&self) -> watch::Receiver<()> {
        self.signals.stop.subscribe()
    }

    /// Follows a job's events after the sequence number `seen`. It has at least `stored` of them.
    pub fn follow<'a>(&'a self, job_id: &'a str, seen: u64, stored: u64) -> Follower<'a> {
        self.signals.feeds.follow(&self.backend, job_id, seen, stored)
    }

    /// How far an owner's job has got, asked in a way that is safe inside a reply's stream.
    pub async fn find(&self, owner: &str, job_id: &str) -> Result<Option<Extent>> {
        let (backend, owner, job_id) = (self.backend.clone(), owner.to_owned(), job_id.to_owned());
        detached(async move { backend.extent(&owner, &job_id).await }).await?
    }

    /// A job's chunks in one lane, or in all, in upload order. It ends early if the job is removed.
    pub fn chunks<'a>(
        &'a self,
        job_id: &'a str,
        lane: Option<Lane>,
    ) -> impl Stream<Item = Result<Arc<Chunk>>> + 'a {
        try_stream! {
            let mut next = 0;
            loop {
                let (backend, job_id) = (self.backend.clone(), job_id.to_owned());
                let read = async move { backend.chunks_from(&job_id, lane, next).await };
                let found = detached(read).await??;
                let more = found.len() == CHUNKS_PER_READ;
                for (ordinal, chunk) in found {
                    next = ordinal + 1;
                    yield chunk;
                }
                if !more {
                    break;
                }
            }
        }
    }
}
