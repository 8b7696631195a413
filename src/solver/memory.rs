//! Counts the bytes that a solve's lasting structures hold, against its limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Memory {
    used: Arc<AtomicUsize>,
    limit: usize,
}

impl Memory {
    pub fn new(limit: u64) -> Self {
        Self { used: Arc::default(), limit: usize::try_from(limit).unwrap_or(usize::MAX) }
    }

    pub fn lease(&self, bytes: usize) -> Lease {
        self.used.fetch_add(bytes, Relaxed);
        Lease { used: Arc::clone(&self.used), bytes }
    }

    /// What may still be leased. A quarter of the limit is kept for scratch space and the allocator.
    pub fn available(&self) -> usize {
        (self.limit - self.limit / 4).saturating_sub(self.used())
    }

    /// Takes bytes out of the limit for good.
    pub fn reserve(&mut self, bytes: usize) {
        self.limit = self.limit.saturating_sub(bytes);
    }

    pub fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    pub fn limit(&self) -> usize {
        self.limit
    }
}

/// Counts some bytes as used until it is dropped.
#[derive(Debug)]
pub struct Lease {
    used: Arc<AtomicUsize>,
    bytes: usize,
}

impl Lease {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn resize(&mut self, bytes: usize) {
        if bytes != self.bytes {
            self.used.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
            self.bytes = bytes;
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.resize(0);
    }
}
