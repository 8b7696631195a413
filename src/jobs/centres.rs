//! Keeps the store from growing with m².
//!
//! OPT_i shares most of its centres, bit for bit, with the iteration reported before it. So an
//! iteration is stored as the centres that it drops and those that it adds.

use rustc_hash::FxHashMap;

use super::store::StoredEvent;
use crate::proto::{Centre, Event, Iteration, event};

/// The centres of the latest iteration in a job's events.
#[derive(Default)]
pub struct Centres(Vec<Centre>);

/// Turns the solver's iterations into events.
pub struct CentreWriter {
    stored: Centres,
    /// Those of the solver's last iteration, in its own order.
    reported: Vec<Centre>,
}

impl CentreWriter {
    pub fn after(stored: Centres) -> Self {
        Self { stored, reported: Vec::new() }
    }

    /// The event of an iteration that leaves out the first `shared` centres of the one before.
    pub fn store(&mut self, shared: usize, mut iteration: Iteration) -> StoredEvent {
        let only_adds = shared == self.reported.len() && shared == self.stored.0.len();
        self.reported.truncate(shared);
        self.reported.extend_from_slice(&iteration.centres);
        if only_adds {
            self.stored.0.extend_from_slice(&iteration.centres);
            return StoredEvent::new(event::Kind::Iteration(iteration));
        }
        iteration.centres.clone_from(&self.reported);
        self.stored.shrink(iteration)
    }
}

impl Centres {
    pub fn all(&self) -> &[Centre] {
        &self.0
    }

    /// Makes the next iteration's event, and moves on to it.
    pub fn shrink(&mut self, mut iteration: Iteration) -> StoredEvent {
        let pairs = self.0.iter().zip(&iteration.centres);
        let same = pairs.take_while(|(old, new)| key(old) == key(new)).count();
        let mut added = iteration.centres.split_off(same);
        let mut unmatched = FxHashMap::<_, u32>::default();
        for centre in &added {
            *unmatched.entry(key(centre)).or_default() += 1;
        }
        let mut take = |centre: &Centre| {
            let count = unmatched.get_mut(&key(centre)).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_some()
        };
        let dropped = (same..self.0.len()).filter(|&at| !take(&self.0[at])).map(|at| at as u32);
        let dropped = dropped.collect();
        added.retain(take);
        added.shrink_to_fit();
        iteration.centres = added;
        let stored = StoredEvent { dropped, ..StoredEvent::new(event::Kind::Iteration(iteration)) };
        self.pass(&stored);
        stored
    }

    /// Moves past the next event.
    pub fn pass(&mut self, stored: &StoredEvent) {
        let Some(event::Kind::Iteration(iteration)) = &stored.event.kind else { return };
        if !stored.dropped.is_empty() {
            let mut dropped = stored.dropped.iter().copied().peekable();
            let mut positions = 0..;
            self.0.retain(|_| positions.next().and_then(|at| dropped.next_if_eq(&at)).is_none());
        }
        self.0.extend_from_slice(&iteration.centres);
    }

    /// The event as clients see it, if it was the last one passed. If none was, it has no centres.
    pub fn fill(&self, stored: &StoredEvent) -> Event {
        let mut event = stored.event.clone();
        if let Some(event::Kind::Iteration(iteration)) = &mut event.kind {
            iteration.centres.clone_from(&self.0);
        }
        event
    }
}

fn key(centre: &Centre) -> (u64, u64, Option<u32>) {
    (centre.x.to_bits(), centre.y.to_bits(), centre.site_index)
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    fn iteration(places: &[u32]) -> Iteration {
        let centre = |&at: &u32| Centre { x: f64::from(at), y: 0.5, ..Centre::default() };
        Iteration { centres: places.iter().map(centre).collect(), ..Iteration::default() }
    }

    #[test]
    fn any_run_of_iterations_comes_back_with_the_same_centres() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut writer, mut reader) =
            (CentreWriter::after(Centres::default()), Centres::default());
        let mut reported = Vec::new();
        for _ in 0..2000 {
            let shared = random.usize(..=reported.len());
            reported.truncate(shared);
            reported.extend((0..random.usize(..8)).map(|_| random.u32(..10)));
            let mut places = reported.clone();
            let stored = writer.store(shared, iteration(&places[shared..]));
            reader.pass(&stored);
            let Some(event::Kind::Iteration(mut read)) = reader.fill(&stored).kind else {
                panic!("not an iteration");
            };
            read.centres.sort_by(|a, b| a.x.total_cmp(&b.x));
            places.sort_unstable();
            assert_eq!(read, iteration(&places));
        }
    }

    #[test]
    fn an_iteration_takes_room_only_for_the_disks_that_moved() {
        let mut random = fastrand::Rng::with_seed(2);
        let (mut writer, mut places) = (Centres::default(), Vec::new());
        for i in 1..=500 {
            places.push(i);
            places[0] = 1000 + i;
            random.shuffle(&mut places);
            assert!(writer.shrink(iteration(&places)).encoded_len() < 80);
        }
    }
}
