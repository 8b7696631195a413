//! The incumbent and the dual bound for each step, how they stand to the goal, and the
//! reports of them.

mod money;

use std::time::Duration;

use super::tangents::Tangents;
use crate::model::answer::{Branch, Iteration, Phase, Progress};
use crate::model::options::Prove;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::control::Charge;
use crate::solver::instance::Instance;
use crate::solver::instance::answer::{Answer, DiskList};
use crate::solver::instance::goal::{Aim, Goal, Ladder};
use crate::solver::one_disk::cover::GreedyStep;

#[derive(Clone, Copy, Default, PartialEq)]
struct Reported {
    weight: Weight,
    dual_bound: Weight,
    /// The incumbent's cost, and the least that could meet the target.
    costs: [Cost; 2],
}

#[derive(Default)]
pub struct Entry {
    /// Its weight is a recount, and leaves out what the existing disks cover.
    pub incumbent: Answer,
    pub dual_bound: Weight,
    pub cost: Cost,
    pub neighbourhood_points: u64,
    pub greedy_gain: Weight,
    pub branch: Branch,
    elapsed: Duration,
    reported: Option<Reported>,
}

pub struct Ledger<'a> {
    pub instance: &'a Instance<'a>,
    pub goal: Goal,
    /// By step, from 0.
    pub entries: Vec<Entry>,
    /// No sites that cost less meet the target.
    pub least_cost: Cost,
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
            least_cost: Cost::ZERO,
            tangents: Tangents::default(),
            last_reported: DiskList::default(),
            charge,
        }
    }

    /// How many disks a step may have.
    pub fn disks(&self, step: usize) -> usize {
        if self.goal.ladder == Ladder::Counts { step } else { self.goal.most_disks }
    }

    /// The highest step so far.
    pub fn last(&self) -> usize {
        self.entries.len() - 1
    }

    /// Opens the next count with the last answer plus the best single disk.
    pub fn push(&mut self, incumbent: Answer, step: GreedyStep) {
        self.tangents.add(incumbent.weight - step.gain, step.bound);
        let dual_bound = self.bound_beyond(self.last() + 1).max(incumbent.weight);
        self.open(Entry { incumbent, dual_bound, greedy_gain: step.gain, ..Entry::default() });
    }

    /// Opens the next step with any answer and any bound.
    pub fn push_with(&mut self, incumbent: Answer, bound: Weight) {
        let dual_bound = self.bound_beyond(self.last() + 1).min(bound).max(incumbent.weight);
        let greedy_gain = incumbent.weight - self.entries[self.last()].incumbent.weight;
        self.open(Entry { incumbent, dual_bound, greedy_gain, ..Entry::default() });
    }

    /// Opens the next count with what an earlier solve reported for it.
    pub fn push_earlier(&mut self, incumbent: Answer, earlier: &Iteration) {
        let Instance { scale, existing, .. } = *self.instance;
        let dual_bound = (scale.to_units(earlier.upper_bound) - existing).max(incumbent.weight);
        self.open(Entry {
            reported: None,
            cost: Cost::ZERO,
            incumbent,
            dual_bound,
            neighbourhood_points: earlier.neighbourhood_points,
            greedy_gain: scale.to_units(earlier.greedy_gain),
            branch: earlier.branch,
            elapsed: earlier.elapsed,
        });
        let (last, least) = (self.last(), self.instance.money.zip(earlier.cost_lower_bound));
        self.least_cost =
            least.map_or(Cost::ZERO, |(money, it)| money.to_units(it)).max(self.least_cost);
        self.entries[last].reported = Some(self.as_reported(last));
    }

    fn open(&mut self, mut entry: Entry) {
        debug_assert!(entry.incumbent.disks.len() <= self.disks(self.entries.len()));
        entry.cost = self.cost_of(&entry.incumbent);
        self.charge.add(3 * size_of::<Entry>());
        self.entries.push(entry);
    }

    /// Keeps an answer if it is better. Its recount may pass a bound for the exact radius.
    pub fn offer(&mut self, disks: usize, answer: &Answer, branch: Branch) -> bool {
        debug_assert!(
            answer.disks.len() <= self.disks(disks) && answer.weight <= self.instance.reachable
        );
        let is_better = answer.weight > self.entries[disks].incumbent.weight;
        if is_better {
            let (cost, entry) = (self.cost_of(answer), &mut self.entries[disks]);
            (entry.incumbent, entry.cost, entry.branch) = (answer.clone(), cost, branch);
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
        let on_average =
            self.goal.ladder.carry(self.entries[self.last()].dual_bound, self.last(), disks);
        self.tangents.at(disks).min(on_average).min(self.goal.ceiling)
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
        self.last() >= self.goal.most_steps() || self.suffices(self.last())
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
            && self.cheaper(i, gap).is_none()
    }

    pub fn wants_search(&self, i: usize) -> bool {
        !self.goal.greedy && !self.is_settled(i)
    }

    /// The dual bound that settles an answer of this weight for i disks.
    pub fn cutoff_for(&self, i: usize, weight: Weight, gap: f64) -> Weight {
        let allowed = (weight.as_f64() * gap / (1.0 - gap) * (1.0 - 1e-9)).min(1e17);
        let within_gap = weight + Weight(allowed as i64);
        // Of one disk too few, it is enough to know that they fall short.
        let falls_short = match self.goal.aim {
            Aim::Curve(prove) => prove == Prove::Final && self.one_too_few() == Some(i),
            Aim::Verdict { .. } if weight >= self.goal.sufficient => {
                return self.instance.reachable;
            }
            Aim::Verdict { .. } => true,
        };
        if falls_short { within_gap.max(self.goal.sufficient - Weight::UNIT) } else { within_gap }
    }

    /// The counts that must be settled, those that matter most first.
    pub fn counts_to_prove(&self) -> impl Iterator<Item = usize> {
        let others = if self.goal.aim == Aim::Curve(Prove::All) && !self.goal.wants_cheapest() {
            self.last()
        } else {
            0
        };
        self.one_too_few().into_iter().chain([self.last()]).chain(1..others)
    }

    /// The count below the one that meets the target.
    pub fn one_too_few(&self) -> Option<usize> {
        let is_counted = self.goal.ladder == Ladder::Counts && !self.goal.is_verdict();
        let is_reached = is_counted && self.goal.target.is_some() && self.suffices(self.last());
        self.last().checked_sub(1).filter(|_| is_reached)
    }
}

/// The reports.
impl Ledger<'_> {
    fn as_reported(&self, step: usize) -> Reported {
        let Entry { ref incumbent, dual_bound, cost, .. } = self.entries[step];
        let least =
            if step == self.last() && self.suffices(step) { self.least_cost } else { Cost::ZERO };
        Reported { weight: incumbent.weight, dual_bound, costs: [cost, least] }
    }

    /// Reports a count, unless nothing has changed since it was last reported.
    pub fn report(&mut self, disks: usize) {
        let (now, instance) = (self.as_reported(disks), self.instance);
        let entry = &mut self.entries[disks];
        debug_assert!(now.weight <= now.dual_bound);
        debug_assert!(
            entry
                .reported
                .is_none_or(|before| before.weight <= now.weight || before.costs[0] > now.costs[0])
        );
        if entry.reported.replace(now) != Some(now) && !self.goal.is_verdict() {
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
        let changed =
            (1..=self.last()).filter(|&it| self.entries[it].reported != Some(self.as_reported(it)));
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
        let Reported { weight, dual_bound, .. } = self.entries[known].reported.unwrap_or_default();
        let bound = self.goal.ladder.carry(dual_bound, known, disks).min(self.instance.reachable);
        self.instance.control.set_progress(Progress {
            phase,
            disks: self.shown_disks(disks),
            step: disks as u32,
            covered_weight: self.instance.with_existing(weight),
            upper_bound: self.instance.with_existing(bound),
            ..Progress::default()
        });
    }

    fn shown_disks(&self, step: usize) -> u32 {
        let placed = || self.entries[step.min(self.last())].incumbent.disks.len();
        (if self.goal.ladder == Ladder::Counts { step } else { placed() }) as u32
    }

    /// Without its centres. A count that was never reached keeps the last answer.
    pub fn iteration(&self, disks: usize) -> Iteration {
        let entry = &self.entries[disks.min(self.last())];
        let weight = entry.incumbent.weight;
        let (bound, gain) = match disks <= self.last() {
            true => (entry.dual_bound, entry.greedy_gain),
            false => (self.bound_beyond(disks).max(weight), Weight::ZERO),
        };
        let to_user = |cost: Option<Cost>| {
            self.instance.money.zip(cost).map(|(money, cost)| money.to_user(cost))
        };
        Iteration {
            disks: self.shown_disks(disks),
            cost: to_user(Some(entry.cost)),
            budget: to_user(self.budget(disks)),
            cost_lower_bound: to_user(self.goal.wants_cheapest().then_some(self.least_cost)),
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
