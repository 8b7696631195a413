//! Counts the bytes that a solve holds, against its limit.
//!
//! Whatever grows with the input holds a [`Charge`] for as long as it lives, and a step that needs
//! much at once asks [`Memory::available`] first. `tests/memory.rs` holds the count to the
//! allocator's.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::tuning::Tuning;

/// What an allocator keeps beside each block.
const BLOCK_OVERHEAD: usize = 16;

/// The bytes that a vector has allocated.
pub fn vec_bytes<T>(vec: &Vec<T>) -> usize {
    BLOCK_OVERHEAD + size_of::<T>() * vec.capacity()
}

/// A step was not taken, since it would pass the limit. Other work may still fit.
#[derive(Debug)]
pub struct NoRoom;

#[derive(Debug, Default)]
struct Account {
    used: AtomicUsize,
    peak: AtomicUsize,
}

thread_local! {
    /// What the charges that are being read back count against.
    static READING_INTO: RefCell<Option<Arc<Account>>> = const { RefCell::new(None) };
}

pub struct Memory {
    limit: usize,
    tuning: &'static Tuning,
    reserved: AtomicUsize,
    account: Arc<Account>,
}

impl Memory {
    pub fn new(limit: u64, tuning: &'static Tuning) -> Self {
        let limit = usize::try_from(limit).unwrap_or(usize::MAX);
        Self { limit, tuning, reserved: AtomicUsize::new(0), account: Arc::default() }
    }

    /// Takes bytes out of the limit for good.
    pub fn reserve(&self, bytes: usize) {
        self.reserved.fetch_add(bytes, Relaxed);
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        Charge::new(Arc::clone(&self.account), bytes)
    }

    /// Runs a task that reads charges back, which then count here.
    pub fn reading<R>(&self, task: impl FnOnce() -> R) -> R {
        READING_INTO.set(Some(Arc::clone(&self.account)));
        let result = task();
        READING_INTO.take();
        result
    }

    /// What the limit leaves beside the reserved bytes.
    pub fn room(&self) -> usize {
        self.limit.saturating_sub(self.reserved.load(Relaxed))
    }

    pub fn share_of_room(&self, share: f64) -> usize {
        (self.room() as f64 * share) as usize
    }

    pub fn used(&self) -> usize {
        self.account.used.load(Relaxed)
    }

    /// The most that was held at once, the reserved bytes included.
    pub fn peak(&self) -> usize {
        self.reserved.load(Relaxed) + self.account.peak.load(Relaxed)
    }

    /// What a step may plan to take.
    pub fn available(&self) -> usize {
        self.share_of_room(self.tuning.planned_share).saturating_sub(self.used())
    }

    pub fn check_room_for(&self, bytes: usize) -> Result<(), NoRoom> {
        if bytes <= self.available() { Ok(()) } else { Err(NoRoom) }
    }

    /// Whether there is room to keep what could be computed again.
    pub fn may_cache(&self) -> bool {
        self.available() > self.share_of_room(self.tuning.uncached_share)
    }

    /// Whether something should be given up before more work is begun.
    pub fn is_tight(&self) -> bool {
        self.available() <= self.share_of_room(self.tuning.tight_share)
    }

    pub fn is_exhausted(&self) -> bool {
        self.used() >= self.share_of_room(self.tuning.stopping_share)
    }
}

/// Work that has lacked room. Each new try needs twice the room of the last, so the tries are few.
#[derive(Default, Serialize, Deserialize)]
pub struct Backoff {
    wanted: usize,
    pub is_waiting: bool,
}

impl Backoff {
    pub fn wait(&mut self, memory: &Memory) {
        let lacking = memory.available() + memory.share_of_room(memory.tuning.tight_share);
        (self.wanted, self.is_waiting) = (self.wanted.max(2 * lacking + 1), true);
    }

    /// Ends the wait if there is room enough, and says so.
    pub fn wake(&mut self, memory: &Memory) -> bool {
        let wakes = self.is_waiting && self.wanted <= memory.available();
        if wakes {
            (self.wanted, self.is_waiting) = (2 * memory.available(), false);
        }
        wakes
    }
}

/// Counts some bytes as used until it is dropped.
#[derive(Debug)]
pub struct Charge {
    account: Arc<Account>,
    bytes: usize,
}

impl Charge {
    fn new(account: Arc<Account>, bytes: usize) -> Self {
        let mut charge = Self { account, bytes: 0 };
        charge.resize(bytes);
        charge
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn add(&mut self, bytes: usize) {
        self.resize(self.bytes + bytes);
    }

    pub fn resize(&mut self, bytes: usize) {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        if change != 0 {
            let used = self.account.used.fetch_add(change, Relaxed).wrapping_add(change);
            if used > self.account.peak.load(Relaxed) {
                self.account.peak.fetch_max(used, Relaxed);
            }
        }
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.resize(0);
    }
}

impl Serialize for Charge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.bytes.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Charge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let account = READING_INTO.with_borrow(Clone::clone);
        let account = account.ok_or_else(|| D::Error::custom("read outside Memory::reading"))?;
        Ok(Self::new(account, usize::deserialize(deserializer)?))
    }
}
