//! How the daemon keeps a solve's search, and gives it to a later one. Not part of the API.

use std::time::Duration;

/// Where a solve's checkpoints come from and go to. Its methods run on the solver's threads.
pub trait Checkpoints: Sync {
    /// The checkpoint to go on from, if any. It is asked for once.
    fn earlier(&self) -> Option<Vec<u8>>;

    /// Hears what became of that.
    fn restored(&self, outcome: Result<(), Unfit>);

    /// Whether to take one at the next chance. A solve that stops short of its goal always does.
    fn is_due(&self) -> bool;

    /// Whether to stop at the next chance, with no answer but the iterations so far. Such a solve
    /// says that it was cancelled. A cancel as well stops it at once, and loses its last step.
    fn wants_pause(&self) -> bool;

    /// The most that one may take.
    fn most_bytes(&self) -> usize;

    /// Takes a new one, which replaces those before.
    fn keep(&self, checkpoint: Checkpoint);
}

/// A search, written out.
pub struct Checkpoint {
    /// None if even its bounds and answers alone take too many.
    pub bytes: Option<Vec<u8>>,
    /// False if some of the search was left out to make it fit.
    pub is_whole: bool,
    /// How long the search stood still for it.
    pub pause: Duration,
}

/// Why a checkpoint is set aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    /// Its checksum is wrong, or it cannot be read.
    #[error("it is damaged")]
    Damaged,
    /// The solver's source has changed since.
    #[error("another version wrote it")]
    OtherVersion,
    /// The input or the goal differs, if only in the rounding of another machine.
    #[error("it is of another question")]
    OtherQuestion,
    /// It was written under a higher memory limit.
    #[error("it does not fit the memory limit")]
    NoRoom,
}
