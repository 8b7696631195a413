//! The last report for each step, gathered from a job's events.
//!
//! The centres of all m steps would come to m², so they are held as differences, as in the store.

use std::collections::{BTreeMap, HashSet};
use std::pin::pin;

use async_stream::try_stream;
use futures_util::{Stream, TryStreamExt};

use super::centres::Centres;
use super::store::{Store, StoreError, StoredEvent};
use crate::proto::{Centre, Iteration, event};

/// An iteration that leaves out the first `shared` centres of another.
#[derive(Clone)]
pub struct Difference {
    pub shared: usize,
    pub iteration: Iteration,
}

#[derive(Default)]
pub struct Reports {
    /// In the order reported, each against the one before.
    differences: Vec<Difference>,
    /// The place there of each step from 1.
    by_step: Vec<usize>,
    /// Those of the job's last iteration, which its next is stored against.
    pub last_centres: Centres,
    /// Set where the steps are of money or of radius, whose bounds hold for this cap alone.
    pub most_disks: Option<u32>,
}

impl Reports {
    /// Reads the events up to a sequence number. A job that is removed meanwhile has fewer.
    pub async fn read(store: &Store, job_id: &str, until: u64) -> Result<Self, StoreError> {
        let mut latest = BTreeMap::new();
        let mut events = pin!(iterations(store, job_id, until));
        while let Some((stored, iteration)) = events.try_next().await? {
            latest.insert(iteration.place(), stored.event.sequence);
        }
        let until = latest.values().max().copied().unwrap_or(0);
        let latest: HashSet<u64> = latest.into_values().collect();

        let (mut reports, mut places, mut shared) = (Self::default(), BTreeMap::new(), 0);
        let mut events = pin!(iterations(store, job_id, until));
        while let Some((stored, iteration)) = events.try_next().await? {
            shared = stored.dropped.first().map_or(shared, |&first| shared.min(first as usize));
            reports.last_centres.pass(&stored);
            reports.most_disks = stored.most_disks;
            if latest.contains(&stored.event.sequence) {
                let all = reports.last_centres.all();
                places.insert(iteration.place(), reports.differences.len());
                let iteration = Iteration { centres: all[shared..].to_vec(), ..iteration };
                reports.differences.push(Difference { shared, iteration });
                shared = all.len();
            }
        }
        reports.by_step = (1..).map_while(|step| places.get(&step).copied()).collect();
        Ok(reports)
    }

    /// For steps 1, 2, 3..., each against the one before.
    pub fn by_step(&self) -> impl Iterator<Item = Difference> {
        let (mut before, mut next_place) = (Vec::new(), 0);
        self.by_step.iter().enumerate().map(move |(at, &place)| {
            let mut difference = self.differences[place].clone();
            if std::mem::replace(&mut next_place, place + 1) != place {
                let mut all = self.centres(at);
                difference.shared = before.iter().zip(&all).take_while(|(a, b)| a == b).count();
                difference.iteration.centres = all.split_off(difference.shared);
            }
            before.truncate(difference.shared);
            before.extend_from_slice(&difference.iteration.centres);
            difference
        })
    }

    /// All those of the report that has this place in [`Self::by_step`].
    pub fn centres(&self, at: usize) -> Vec<Centre> {
        let (mut backward, mut wanted) = (Vec::new(), usize::MAX);
        for Difference { shared, iteration } in self.differences[..=self.by_step[at]].iter().rev() {
            backward.extend(iteration.centres.iter().take(wanted.saturating_sub(*shared)).rev());
            wanted = wanted.min(*shared);
            if wanted == 0 {
                break;
            }
        }
        backward.reverse();
        backward
    }
}

/// The events that are iterations, each with a copy of its iteration.
fn iterations(
    store: &Store,
    job_id: &str,
    until: u64,
) -> impl Stream<Item = Result<(StoredEvent, Iteration), StoreError>> {
    try_stream! {
        let (mut follower, mut seen) = (store.follow(job_id, 0, until), 0);
        while seen < until {
            let Some(batches) = follower.next().await? else { break };
            for batch in batches {
                for stored in batch.iter().take_while(|stored| stored.event.sequence <= until) {
                    seen = stored.event.sequence;
                    if let Some(event::Kind::Iteration(iteration)) = &stored.event.kind {
                        yield (stored.clone(), iteration.clone());
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::centres::CentreWriter;
    use super::super::store::{HeadStart, Location, NewJob};
    use super::*;

    #[tokio::test]
    async fn each_step_gets_the_centres_of_its_last_report_in_whatever_order_those_came() {
        let mut random = fastrand::Rng::with_seed(1);
        let store = Store::open(&Location::Memory, 1, Default::default()).await.unwrap();
        for id in (0..200).map(|number| number.to_string()) {
            let (mut writer, mut places) = (CentreWriter::after(Centres::default()), Vec::new());
            let (mut expected, mut events) = (Vec::<Vec<u32>>::new(), Vec::new());
            for sequence in 1..random.u64(2..40) {
                let shared = random.usize(..=places.len());
                places.truncate(shared);
                places.extend((0..random.usize(..4)).map(|_| random.u32(..30)));
                let at = random.usize(..=expected.len());
                expected.resize(expected.len().max(at + 1), Vec::new());
                expected[at].clone_from(&places);
                expected[at].sort_unstable();
                let centre = |&site: &u32| Centre { site_index: Some(site), ..Centre::default() };
                let centres = places[shared..].iter().map(centre).collect();
                // An old record has its count of disks in place of a step.
                let (step, disks) = match random.bool() {
                    true => (at as u32 + 1, places.len() as u32),
                    false => (0, at as u32 + 1),
                };
                let iteration = Iteration { step, disks, centres, ..Iteration::default() };
                events.push(writer.store(shared, iteration));
                events[sequence as usize - 1].event.sequence = sequence;
            }
            let (until, head_start) = (events.len() as u64, HeadStart { events, ..<_>::default() });
            let (spec, chunks) = (&Default::default(), Vec::new());
            let new =
                NewJob { id: &id, owner: "", spec, points: 1, staged: false, chunks, head_start };
            store.submit(new, u64::MAX).await.unwrap().unwrap();

            let (reports, mut centres) =
                (Reports::read(&store, &id, until).await.unwrap(), Vec::new());
            assert_eq!(reports.by_step().count(), expected.len());
            for (at, Difference { shared, iteration }) in reports.by_step().enumerate() {
                centres.truncate(shared);
                centres.extend(iteration.centres);
                assert_eq!(centres, reports.centres(at));
                let mut sites = Vec::from_iter(centres.iter().map(Centre::site_index));
                sites.sort_unstable();
                assert_eq!(sites, expected[at]);
            }
        }
    }
}
