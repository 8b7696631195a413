//! The checkpoints of the search for a radius. Each wraps that of the try that is under way.
//!
//! All of it only steers, apart from the try's own, which has its own hashes. The radius and its bound
//! come from the reported iterations.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::model::checkpoints::{Checkpoint, Checkpoints, Unfit};
use crate::solver::control::{Control, envelope, lock};
use crate::solver::counts::bracket::Bracket;

#[derive(Default, Serialize, Deserialize)]
pub struct Saved {
    pub bracket: Bracket,
    /// The points that the tries must cover, in order, where those are not all.
    pub chosen: Vec<u32>,
    /// The radius of the last try that stopped short, and its checkpoint. A final try's outlasts the others'.
    pub tries: [Option<(f64, Vec<u8>)>; 2],
}

pub struct Keeper<'a> {
    control: &'a Control<'a>,
    question: u64,
    pub saved: Mutex<Saved>,
    /// The radius of the try, and whether it is a final one.
    pub current: Mutex<(f64, bool)>,
    is_owed: AtomicBool,
}

impl<'a> Keeper<'a> {
    pub fn new(control: &'a Control<'a>, question: u64) -> Self {
        let saved = control.checkpoints().and_then(|checkpoints| {
            let read = envelope::open::<(Saved, Vec<u64>)>(
                &checkpoints.earlier()?,
                question,
                &control.memory,
            );
            checkpoints.restored(read.as_ref().map(drop).map_err(|&unfit| unfit));
            read.ok().inspect(|(_, counters)| control.counters.restore(counters))
        });
        Self {
            control,
            question,
            saved: saved.unwrap_or_default().0.into(),
            current: Mutex::default(),
            is_owed: false.into(),
        }
    }

    pub fn write(&self, is_whole: bool, pause: Duration) {
        if let Some(checkpoints) = self.control.checkpoints() {
            let bytes = envelope::seal(
                &(&*lock(&self.saved), self.control.counters.save()),
                self.question,
                checkpoints.most_bytes(),
            );
            checkpoints.keep(Checkpoint { bytes, is_whole, pause });
        }
    }
}

impl Checkpoints for Keeper<'_> {
    fn earlier(&self) -> Option<Vec<u8>> {
        let (radius, is_final) = *lock(&self.current);
        let tries = &mut lock(&self.saved).tries;
        tries[usize::from(is_final)].take().filter(|it| it.0 == radius).map(|it| it.1)
    }

    fn restored(&self, _: Result<(), Unfit>) {}

    fn is_due(&self) -> bool {
        let is_due = self.control.checkpoints().is_some_and(Checkpoints::is_due);
        self.is_owed.store(is_due, Relaxed);
        is_due
    }

    fn wants_pause(&self) -> bool {
        self.control.checkpoints().is_some_and(Checkpoints::wants_pause)
    }

    fn most_bytes(&self) -> usize {
        self.control
            .checkpoints()
            .map_or(usize::MAX, Checkpoints::most_bytes)
            .min(self.control.memory.room() / 8)
            / 3
    }

    fn keep(&self, Checkpoint { bytes, is_whole, pause }: Checkpoint) {
        let (radius, is_final) = *lock(&self.current);
        lock(&self.saved).tries[usize::from(is_final)] = bytes.map(|bytes| (radius, bytes));
        if self.is_owed.swap(false, Relaxed) {
            self.write(is_whole, pause);
        }
    }
}
