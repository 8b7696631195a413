//! The incumbent and the dual bound for each count of disks, how they stand to the goal, and the
//! reports of them.

use std::time::Duration;

use super::tangents::Tangents;
use crate::model::answer::{Branch, Iteration, Phase, Progress};
use crate::model::options::Prove;
use crate::solver::base::amounts::Weight;
use crate::solver::control::Charge;
use crate::solver::instance::Instance;
use crate::solver::instance::answer::{Answer, DiskList};
use crate::solver::instance::goal::Goal;
use crate::solver::one_disk::cover::GreedyStep;

#[derive(Clone, Copy, Default, PartialEq)]
struct Reported {
    weight: Weight,
    dual_bound: Weight,
}

#[derive(Default)]
pub struct Entry {
    /// Its weight is a recount, and leaves out what the existing disks cover.
    pub incumbent: Answer,
    pub dual_bound: Weight,
    pub neighbourhood_points: u64,
    pub greedy_gain: Weight,
    branch: Branch,
    elapsed: Duration,
    reported: Option<Reported>,
}

impl Entry {
    fn as_reported(&self) -> Reported {
        Reported { weight: self.incumbent.weight, dual_bound: self.dual_bound }
    }
}

pub struct Ledger<'a> {
    pub instance: &'a Instance<'a>,
    pub goal: Goal,
    /// By count of disks, from 0.
    pub entries: Vec<Entry>,
    tangents: Tangents,
    last_reported: DiskList,
    charge: Charge,
}

impl<'a> Ledger<'a> {
    pub fn new(instance: &'a Instance<'a>, goal: Goal) -> Self {
        let (entries, charge) = (vec![Entry::default()], instance.control.memory.charge(0));
        Self {
            instance,
            goal,
            entries,
            tangents: Tangents::default(),
            last_reported: DiskList::default(),
            charge,
        }
    }

    /// The highest count so far.
    pub fn last(&self) -> usize {
        self.entries.len() - 1
    }

    /// Opens the next count with the last answer plus the best single disk.
    pub fn push(&mut self, incumbent: Answer, step: GreedyStep) {
        self.tangents.add(incumbent.weight - step.gain, step.bound);
        let dual_bound = self.bound_beyond(self.last() + 1).max(incumbent.weight);
        self.open(Entry { incumbent, dual_bound, greedy_gain: step.gain, ..Entry::default() });
    }

    /// Opens the next count with what an earlier solve reported for it.
    pub fn push_earlier(&mut self, incumbent: Answer, earlier: &Iteration) {
        let Instance { scale, existing, .. } = *self.instance;
        let dual_bound = (scale.to_units(earlier.upper_bound) - existing).max(incumbent.weight);
        self.open(Entry {
            reported: Some(Reported { weight: incumbent.weight, dual_bound }),
            incumbent,
            dual_bound,
            neighbourhood_points: earlier.neighbourhood_points,
            greedy_gain: scale.to_units(earlier.greedy_gain),
            branch: earlier.branch,
            elapsed: earlier.elapsed,
        });
    }

    fn open(&mut self, entry: Entry) {
        debug_assert!(entry.incumbent.disks.len() <= self.entries.len());
        self.charge.add(3 * size_of::<Entry>());
        self.entries.push(entry);
    }

    /// Keeps an answer if it is better. Its recount may pass a bound for the exact radius.
    pub fn offer(&mut self, disks: usize, answer: &Answer, branch: Branch) -> bool {
        debug_assert!(answer.disks.len() <= disks && answer.weight <= self.instance.reachable);
        let entry = &mut self.entries[disks];
        let is_better = answer.weight > entry.incumbent.weight;
        if is_better {
            (entry.incumbent, entry.branch) = (answer.clone(), branch);
            entry.dual_bound = entry.dual_bound.max(answer.weight);
        }
        is_better
    }

    /// A bound also holds for fewer disks.
    pub fn bound(&mut self, disks: usize, bound: Weight) {
        for entry in self.entries[..=disks].iter_mut().rev().take_while(|it| it.dual_bound > bound)
        {
            entry.dual_bound = entry.dual_bound.min(bound).max(entry.incumbent.weight);
        }
    }

    /// A bound for a count beyond the last, from what is known so far.
    fn bound_beyond(&self, disks: usize) -> Weight {
        let on_average = self.entries[self.last()].dual_bound.scaled_up(self.last(), disks);
        self.tangents.at(disks).min(on_average).min(self.instance.reachable)
    }
}

/// How the entries stand to the goal.
impl Ledger<'_> {
    /// Whether a count's answer meets the target, or leaves nothing to cover.
    pub fn suffices(&self, i: usize) -> bool {
        self.entries[i].incumbent.weight >= self.goal.sufficient
    }

    /// Whether no count beyond the last is needed.
    pub fn is_complete(&self) -> bool {
        self.last() >= self.goal.most_disks || self.suffices(self.last())
    }

    /// The last count will be no lower than this.
    pub fn fewest_needed(&self) -> usize {
        let heaviest = self.entries.get(1).map_or(Weight::MAX, |first| first.dual_bound);
        self.goal.most_disks.min((self.goal.sufficient.0 / heaviest.0.max(1)) as usize)
    }

    /// Whether the target is every point in reach.
    pub fn wants_cover(&self) -> bool {
        self.goal.target == Some(self.instance.reachable)
    }

    pub fn is_settled(&self, i: usize) -> bool {
        self.is_within(i, self.goal.gap)
    }

    pub fn is_within(&self, i: usize, gap: f64) -> bool {
        self.entries[i].dual_bound <= self.cutoff_for(i, self.entries[i].incumbent.weight, gap)
    }

    pub fn wants_search(&self, i: usize) -> bool {
        !self.goal.greedy && !self.is_settled(i)
    }

    /// The dual bound that settles an answer of this weight for i disks.
    pub fn cutoff_for(&self, i: usize, weight: Weight, gap: f64) -> Weight {
        let allowed = (weight.as_f64() * gap / (1.0 - gap) * (1.0 - 1e-9)).min(1e17);
        let within_gap = weight + Weight(allowed as i64);
        // Of one disk too few, it is enough to know that they fall short.
        let falls_short = self.goal.prove == Prove::Final && self.one_too_few() == Some(i);
        if falls_short { within_gap.max(self.goal.sufficient - Weight::UNIT) } else { within_gap }
    }

    /// The counts that must be settled, those that matter most first.
    pub fn counts_to_prove(&self) -> impl Iterator<Item = usize> {
        let others = if self.goal.prove == Prove::All { self.last() } else { 0 };
        self.one_too_few().into_iter().chain([self.last()]).chain(1..others)
    }

    /// The count below the one that meets the target.
    pub fn one_too_few(&self) -> Option<usize> {
        let is_reached = self.goal.target.is_some() && self.suffices(self.last());
        self.last().checked_sub(1).filter(|_| is_reached)
    }
}

/// The reports.
impl Ledger<'_> {
    /// Reports a count, unless nothing has changed since it was last reported.
    pub fn report(&mut self, disks: usize) {
        let (entry, instance) = (&mut self.entries[disks], self.instance);
        let now = entry.as_reported();
        debug_assert!(now.weight <= now.dual_bound);
        debug_assert!(entry.reported.is_none_or(|before| before.weight <= now.weight));
        if entry.reported.replace(now) != Some(now) {
            entry.elapsed = instance.control.elapsed();
            let list = &entry.incumbent.disks;
            let shared_centres = list.shared_with(&self.last_reported);
            let new = list.from(shared_centres).into_iter();
            let centres = new.map(|disk| disk.placed(instance).centre).collect();
            self.last_reported = list.clone();
            instance.control.report(Iteration { centres, shared_centres, ..self.iteration(disks) });
        }
    }

    pub fn report_all(&mut self) {
        (1..=self.last()).for_each(|i| self.report(i));
    }

    /// Reports one count, and the others if the effort since they were reported has paid for them.
    pub fn report_when_due(&mut self, disks: usize, effort: &mut u64) {
        let changed = self.entries[1..].iter().filter(|it| it.reported != Some(it.as_reported()));
        if changed.count() as u64 * self.instance.control.tuning.effort_per_report <= *effort {
            *effort = 0;
            self.report_all();
        } else {
            self.report(disks.min(self.last()));
        }
    }

    /// Progress tells only what follows from the iterations reported so far. Those are all that a
    /// resumed solve has, and its reports must not fall behind this one's.
    pub fn show_progress(&self, phase: Phase, disks: usize) {
        let known = disks.min(self.last());
        let Reported { weight, dual_bound } = self.entries[known].reported.unwrap_or_default();
        let bound = dual_bound.scaled_up(known, disks).min(self.instance.reachable);
        self.instance.control.set_progress(Progress {
            phase,
            disks: disks as u32,
            step: disks as u32,
            covered_weight: self.instance.with_existing(weight),
            upper_bound: self.instance.with_existing(bound),
            ..Progress::default()
        });
    }

    /// Without its centres. A count that was never reached keeps the last answer.
    pub fn iteration(&self, disks: usize) -> Iteration {
        let entry = &self.entries[disks.min(self.last())];
        let weight = entry.incumbent.weight;
        let (bound, gain) = match disks <= self.last() {
            true => (entry.dual_bound, entry.greedy_gain),
            false => (self.bound_beyond(disks).max(weight), Weight::ZERO),
        };
        Iteration {
            disks: disks as u32,
            centres: Vec::new(),
            shared_centres: 0,
            covered_weight: self.instance.with_existing(weight),
            upper_bound: self.instance.with_existing(bound),
            optimal: weight == bound,
            greedy_gain: self.instance.scale.to_user(gain),
            branch: entry.branch,
            neighbourhood_points: entry.neighbourhood_points,
            elapsed: entry.elapsed,
            step: disks as u32,
            ..Iteration::default()
        }
    }
}
