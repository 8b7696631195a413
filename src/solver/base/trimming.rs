//! What a checkpoint leaves out to fit its size limit. None of it bears on a bound or an answer, and
//! the search makes it again.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

thread_local! {
    static LEVEL: Cell<Trim> = const { Cell::new(Trim::NONE) };
}

/// The first level leaves out where the nodes' LPs start. Each further one also leaves out the LPs,
/// listings and coverings that take more than a quarter of the memory that the one before allowed.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trim(u32);

impl Trim {
    pub const NONE: Self = Self(0);

    /// Runs one writing at this level.
    pub fn apply<R>(self, task: impl FnOnce() -> R) -> R {
        LEVEL.set(self);
        let result = task();
        LEVEL.take();
        result
    }

    /// The most memory that something may take and be written. Below 4 KiB it falls to nothing.
    fn largest(self) -> usize {
        const AT_SECOND_LEVEL: usize = 1 << 30;
        let quarters = self.0.checked_sub(2);
        quarters.map_or(usize::MAX, |quarters| AT_SECOND_LEVEL >> (2 * quarters) & !0xfff)
    }

    /// None once there is no more to leave out.
    pub fn more(self) -> Option<Self> {
        (self.largest() > 0).then_some(Self(self.0 + 1))
    }

    pub fn less(self) -> Self {
        Self(self.0.saturating_sub(1))
    }
}

/// Something that may be too large to be written.
pub trait Bulky {
    fn bytes(&self) -> usize;
}

/// For where a node's LP starts. It is read back as its default if it was left out.
pub mod warm_start {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{LEVEL, Trim};

    pub fn serialize<S: Serializer>(start: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        (LEVEL.get() == Trim::NONE).then_some(start).serialize(to)
    }

    pub fn deserialize<'de, T: Deserialize<'de> + Default, D: Deserializer<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        Option::deserialize(from).map(Option::unwrap_or_default)
    }
}

fn fits(item: &&impl Bulky) -> bool {
    item.bytes() <= LEVEL.get().largest()
}

pub fn if_it_fits<S: serde::Serializer>(
    item: &Option<impl Bulky + Serialize>,
    to: S,
) -> Result<S::Ok, S::Error> {
    item.as_ref().filter(fits).serialize(to)
}

pub fn those_that_fit<S: serde::Serializer>(
    items: &[impl Bulky + Serialize],
    to: S,
) -> Result<S::Ok, S::Error> {
    Vec::from_iter(items.iter().filter(fits)).serialize(to)
}
