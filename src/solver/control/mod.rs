//! What every technique answers to: the tuning constants, the stop, effort, memory and statistics.

pub mod envelope;
mod memory;
mod meter;
mod statistics;
mod stop;
mod tuning;

pub use memory::{Backoff, Charge, Memory, NoRoom, vec_bytes};
pub use meter::{Fork, Meter};
pub use statistics::{Counter, Technique};
pub use stop::{Control, Host, lock};
pub use tuning::Tuning;
