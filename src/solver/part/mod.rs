//! Cells of the neighbourhood whose disks can share points, and what is known of k disks there.
//!
//! For each k a part's `curves` have an incumbent and a dual bound. It closes the gap in three
//! stages: the `relaxation` finds prices, the `listing` writes out the candidates that those do not
//! rule out, and branch and bound does the rest. An `attempt` holds the last two for one count. A
//! count for which there is no room waits, while the others go on.

mod attempt;
pub mod curves;
mod enumeration;
mod listing;
mod master;
mod pricing;
mod relaxation;
mod warm_start;

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use attempt::Attempt;
use curves::{Aim, Curves};
use enumeration::Enumeration;
use listing::Listing;
use pricing::Cells;
use relaxation::Relaxation;
use warm_start::WarmStart;

use super::base::amounts::Weight;
use super::base::spans::{self, SpanSet};
use super::base::trimming::{self, Bulky};
use super::control::{Backoff, Charge, Fork, Memory, Meter, NoRoom, Technique};
use super::instance::Instance;
use super::instance::candidate::{Placement, Points};
use super::one_disk::forest::{Admitted, Forest};

#[derive(Serialize, Deserialize)]
pub struct Part {
    cells: Vec<Admitted>,
    pub points: Points,
    pub curves: Curves,
    /// What all its counts have had.
    pub effort: u64,
    /// How many disks of the best answer lie in it.
    pub in_answer: usize,
    warm: WarmStart,
    warm_charge: Charge,
    /// The latest last.
    #[serde(serialize_with = "trimming::those_that_fit")]
    relaxations: Vec<Relaxation>,
    attempts: BTreeMap<usize, Attempt>,
    /// The counts that have lacked room.
    backoffs: BTreeMap<usize, Backoff>,
}

impl Part {
    /// One part out of old ones and new cells.
    pub fn merge(
        mut old: Vec<Self>,
        new: Vec<Admitted>,
        most_disks: usize,
        instance: &Instance,
    ) -> Self {
        let memory = &instance.control.memory;
        let of_old = old.iter().map(|part| &*part.points);
        let points = spans::union(of_old.chain(new.iter().map(|cell| &*cell.points)));
        let points = Points::new(points, size_of::<Self>(), memory);
        let heaviest = new.iter().map(|cell| cell.heaviest).max().unwrap_or_default();
        let old_curves: Vec<&Curves> = old.iter().map(|part| &part.curves).collect();
        let (total, most_disks) = (instance.weigh(&points), most_disks.min(points.size()));
        let mut curves = Curves::merge(&old_curves, heaviest, total, most_disks, instance.control);

        let mut warm = WarmStart::join(old.iter_mut().map(|part| {
            part.keep_warm();
            std::mem::take(&mut part.warm)
        }));
        for best in new.iter().filter_map(|cell| cell.best.clone()) {
            curves.offer(Placement::of(vec![best.clone()], instance));
            warm.columns.push(best);
        }
        let mut cells: Vec<Admitted> =
            old.into_iter().flat_map(|part| part.cells).chain(new).collect();
        cells.sort_by_key(|cell| cell.cell);
        let (warm_charge, (relaxations, attempts, backoffs)) =
            (memory.charge(warm.bytes()), Default::default());
        Self {
            cells,
            points,
            curves,
            effort: 0,
            in_answer: 0,
            warm,
            warm_charge,
            relaxations,
            attempts,
            backoffs,
        }
    }

    /// Whether a count has a gap, and room to work on it.
    pub fn is_open(&self, disks: usize) -> bool {
        self.curves.gap(disks) > Weight::ZERO
            && !self.backoffs.get(&disks).is_some_and(|it| it.is_waiting)
    }

    pub fn is_relaxed(&self, disks: usize) -> bool {
        self.attempts.contains_key(&disks)
    }

    pub fn is_searching(&self, disks: usize) -> bool {
        self.attempts.get(&disks).is_some_and(|attempt| attempt.listing.is_some())
    }

    pub fn effort_on(&self, disks: usize) -> u64 {
        self.attempts.get(&disks).map_or(0, |attempt| attempt.effort)
    }

    /// The dual bounds, with the counts that wait for room taken at their incumbents. This is no
    /// bound. It only tells where work can still be done.
    pub fn workable_bounds(&self) -> Cow<'_, [Weight]> {
        let mut bounds = Cow::from(&self.curves.dual_bounds);
        for disks in self.waiting().filter(|&disks| disks < self.curves.dual_bounds.len()) {
            bounds.to_mut()[disks] = self.curves.primal(disks);
        }
        bounds
    }

    /// Solves the LP for a count, unless its bound falls to the cutoff first.
    pub fn relax(&mut self, aim: Aim, forest: &Forest, meter: &mut Meter) {
        if self.run_relaxation(aim, forest, meter) && self.curves.is_short_of(aim) {
            self.attempts.entry(aim.disks).or_default();
        }
    }

    /// Searches for each of some counts, side by side. It fails if one of them ran out of room.
    pub fn search(
        &mut self,
        aims: &[Aim],
        forest: &Forest,
        meter: &mut Meter,
    ) -> Result<(), NoRoom> {
        let mut work = Vec::new();
        for &aim in aims {
            let mut attempt = self.attempts.remove(&aim.disks).unwrap_or_default();
            let before = meter.spent;
            attempt.begin_turn(aim, &self.curves, meter.tuning);
            if attempt.is_empty() {
                self.list(&mut attempt, aim, forest, meter);
            }
            attempt.spend(meter.spent - before);
            work.push((Aim { cutoff: self.curves.to_beat(aim), ..aim }, attempt));
        }
        let fork = Fork::spending(meter.left());
        let outcomes = meter.each(work.iter_mut().collect(), fork, |(aim, attempt), meter| {
            let outcome = attempt.in_turn().map_or(Ok(()), |it| it.run(aim.cutoff, meter));
            attempt.spend(meter.spent);
            outcome
        });
        for (aim, mut attempt) in work {
            if let Some(listing) = attempt.in_turn() {
                listing.record(&self.points, &mut self.curves, meter.memory());
            }
            self.attempts.insert(aim.disks, attempt);
        }
        self.attempts.retain(|&disks, _| self.curves.gap(disks) > Weight::ZERO);
        outcomes.into_iter().collect()
    }

    /// True if the LP has nothing more to give. It is then the last of `relaxations`.
    fn run_relaxation(&mut self, aim: Aim, forest: &Forest, meter: &mut Meter) -> bool {
        let live = self.relaxations.iter().position(|live| live.master.disks == aim.disks);
        let live = live.map(|at| self.relaxations.remove(at));
        let Some(mut relaxation) = live.or_else(|| self.new_relaxation(aim.disks, forest, meter))
        else {
            return false;
        };
        let cells = Cells { list: &self.cells, forest };
        let is_finished = relaxation.run(cells, &mut self.curves, aim, meter);
        self.relaxations.push(relaxation);
        is_finished
    }

    fn new_relaxation(
        &mut self,
        disks: usize,
        forest: &Forest,
        meter: &mut Meter,
    ) -> Option<Relaxation> {
        self.keep_warm();
        if self.relaxations.len() == meter.tuning.live_relaxations {
            self.relaxations.remove(0);
        }
        let cells = Cells { list: &self.cells, forest };
        let bytes = Relaxation::bytes_for(cells, &self.points, &self.warm);
        if meter.memory().check_room_for(bytes).is_err() {
            forest.clear();
            self.relaxations.retain(|relaxation| !relaxation.is_finished);
        }
        if meter.memory().check_room_for(bytes).is_err() {
            self.wait(disks, meter);
            return None;
        }
        let mut relaxation = Relaxation::new(cells, &self.points, &self.warm, disks, meter);
        relaxation.add(self.curves.incumbent(disks).disks.iter().cloned(), meter);
        Some(relaxation)
    }

    fn keep_warm(&mut self) {
        if let Some(relaxation) = self.relaxations.last() {
            self.warm = relaxation.warm_start();
            self.warm_charge.resize(self.warm.bytes());
        }
    }

    /// Gives an attempt the listing or the sample that its turn needs.
    fn list(&mut self, attempt: &mut Attempt, aim: Aim, forest: &Forest, meter: &mut Meter) {
        if attempt.listing.take_if(|it| !attempt.is_sampling && it.needs_more_room()).is_some() {
            return self.wait(aim.disks, meter);
        }
        if !attempt.is_sampling {
            let live = self.relaxations.iter_mut().filter(|live| live.master.disks == aim.disks);
            live.for_each(|live| live.tighten(attempt.effort, meter.tuning));
        }
        if !self.run_relaxation(aim, forest, meter) || !self.curves.is_short_of(aim) {
            return;
        }
        let Some(relaxation @ Relaxation { best: Some(duals), .. }) = self.relaxations.last()
        else {
            return;
        };
        let source = Enumeration { relaxation, duals, cells: Cells { list: &self.cells, forest } };
        let aim = Aim { cutoff: self.curves.to_beat(aim), ..aim };
        let (incumbent, before) = (self.curves.incumbent(aim.disks), meter.spent);
        if attempt.is_sampling {
            let sample = meter
                .run(Technique::Sampling, |meter| Listing::sample(&source, aim, incumbent, meter));
            if meter.control.should_stop() {
                return;
            }
            return attempt.take_sample(
                sample.ok().flatten(),
                incumbent.weight,
                meter.spent - before,
                meter.tuning,
            );
        }
        let sequel = attempt.listing.take().map(|listing| listing.sequel.size);
        let size = sequel.or(attempt.unfinished_size.take());
        let size = size.unwrap_or(Listing::first_size(aim.disks, meter.tuning));
        match meter
            .run(Technique::Listing, |meter| Listing::new(&source, aim, incumbent, size, meter))
        {
            Ok(None) => attempt.unfinished_size = Some(size),
            Ok(listing) => attempt.listing = listing,
            Err(NoRoom) => self.wait(aim.disks, meter),
        }
    }
}

/// Giving up memory, and waiting for it.
impl Part {
    /// Drops the LPs that can be solved again from the warm start in a few pivots.
    pub fn drop_finished_relaxations(&mut self) {
        if self.relaxations.iter().any(|relaxation| relaxation.is_finished) {
            self.keep_warm();
            self.relaxations.retain(|relaxation| !relaxation.is_finished);
        }
    }

    /// The bytes of each of its LPs and listings, with their count of disks.
    pub fn holdings(&self) -> impl Iterator<Item = (usize, usize)> {
        let lps = self.relaxations.iter().map(|live| (live.bytes(), live.master.disks));
        let listed = |(&disks, attempt): (_, &Attempt)| Some((attempt.bytes()?, disks));
        lps.chain(self.attempts.iter().filter_map(listed))
    }

    /// Drops the work on a count. The curves keep what it has proved and found.
    pub fn give_up(&mut self, disks: usize, meter: &Meter) {
        self.relaxations.retain(|relaxation| relaxation.master.disks != disks);
        self.attempts.entry(disks).and_modify(|it| (it.listing, it.sample) = (None, None));
        self.wait(disks, meter);
    }

    fn wait(&mut self, disks: usize, meter: &Meter) {
        self.backoffs.entry(disks).or_default().wait(meter.memory());
    }

    /// The counts that wait for room.
    pub fn waiting(&self) -> impl Iterator<Item = usize> {
        self.backoffs.iter().filter(|(_, backoff)| backoff.is_waiting).map(|(&disks, _)| disks)
    }

    /// Takes up the counts that there is room for now. True if there were any.
    pub fn wake(&mut self, memory: &Memory) -> bool {
        self.backoffs.values_mut().fold(false, |woke, backoff| backoff.wake(memory) | woke)
    }
}
