//! The store of a daemon that lasts one command.
//!
//! SQLite in memory would double that command's time on a small job, and copy a large input twice.
//! This holds a few jobs, and so scans where the databases use an index.

mod catalog;
mod contents;
mod inputs;
mod leases;

use async_trait::async_trait;
pub use contents::Memory;

use super::backend::Backend;
use super::error::Result;

#[async_trait]
impl Backend for Memory {
    async fn ping(&self) -> Result<()> {
        Ok(())
    }

    async fn close(&self) {}

    async fn attend(&self) {}
}
