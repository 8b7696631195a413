//! Jobs, their input and their events: in SQLite, in PostgreSQL, or in memory for a daemon that
//! lasts one command. [`backend`] states what each must do, and one suite holds all three to it.

mod backend;
#[cfg(all(test, unix))]
mod conformance;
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
use tokio_util::task::AbortOnDropHandle;

pub use backend::{Claim, Cursor, Filter, InputChunk, Lane, Lease, LeaseTime, NewJob, Refusal};
pub use error::StoreError;
pub use location::Location;
pub use records::{Chunk, StoredEvent, now};
pub use signals::POLL_INTERVAL;

use backend::{Backend, CHUNKS_PER_READ, Extent};
use signals::Signals;
use sql::Sql;

type Result<T> = std::result::Result<T, StoreError>;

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

/// Runs a call on a task of its own, which ends if this is dropped.
///
/// A reply's stream is not polled while its client reads nothing. So a call to the store that was
/// suspended inside it would keep a connection, or a lock, from everybody else.
pub async fn detached<T: Send + 'static>(
    call: impl Future<Output = T> + Send + 'static,
) -> Result<T> {
    let task = AbortOnDropHandle::new(tokio::spawn(call));
    task.await.map_err(|error| StoreError::Broken(error.to_string()))
}
