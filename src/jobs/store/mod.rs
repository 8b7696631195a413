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

pub use backend::{Claim, Cursor, Filter, InputChunk, Lane, Lease, LeaseTime, NewJob, Refusal};
pub use error::StoreError;
pub use location::Location;
pub use records::{Chunk, StoredEvent, now};
pub use signals::POLL_INTERVAL;

use backend::{Backend, CHUNKS_PER_READ};
use signals::Signals;
use sql::Sql;

type Result<T> = std::result::Result<T, StoreError>;

/// The state that every replica shares: a [`Backend`], and ways to wait for it and stream from it.
pub struct Store {
    backend: Box<dyn Backend>,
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
        let backend: Box<dyn Backend> = match location {
            Location::Memory => Box::new(memory::Memory::new(shared)),
            Location::Sqlite(path) => Box::new(Sql::sqlite(path, connections, shared).await?),
            Location::Postgres(url) => {
                Box::new(Sql::postgres(url, connections, lease, shared).await?)
            }
        };
        Ok(Self { backend, signals })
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
                let found = self.chunks_from(job_id, lane, next).await?;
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
