//! O_i: the best i disks, searched for only where a better answer can lie.
//!
//! A disk that shares no point with OPT_{i-1} weighs no more than g_i adds. So the cells with a
//! heavier disk all lie in Neighbor(OPT_{i-1}), and only they are admitted. They fall into `parts`
//! that share no point. All other cells count as one more part, in which k disks weigh at most k
//! times the heaviest. A knapsack over the parts' dual bounds then bounds any i disks, and its
//! allocation tells the `plan` what to work on. A part keeps its curves from one i to the next.

mod parts;
mod plan;
mod room;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use parts::Parts;
use plan::{Outside, PartAim, Planner, Work};

use super::base::amounts::Weight;
use super::base::ids::PartId;
use super::bound::knapsack::{self, Allocation};
use super::control::{Backoff, Counter, Fork, Meter, Technique};
use super::instance::answer::Answer;
use super::instance::candidate::Placement;
use super::one_disk::forest::Forest;
use super::part::Part;
use super::part::curves::Aim;

#[derive(Serialize, Deserialize)]
pub struct Neighbourhood {
    parts: Parts,
    floor_backoff: Backoff,
}

/// What to look for: `disks` disks that beat the incumbent.
pub struct Query<'a> {
    pub disks: usize,
    pub incumbent: &'a Answer,
    /// The dual bound that is known already, and one for a disk fewer.
    pub dual_bound: Weight,
    pub bound_before: Weight,
    /// The dual bound that would settle an answer of some weight.
    pub cutoff_for: &'a dyn Fn(Weight) -> Weight,
}

pub struct Finding {
    pub better: Option<Placement>,
    pub dual_bound: Weight,
}

impl Neighbourhood {
    pub fn new(points: usize, most_disks: usize) -> Self {
        Self { parts: Parts::new(points, most_disks), floor_backoff: Backoff::default() }
    }

    /// Takes the place of a new one by one that was read back.
    pub fn restore(&mut self, earlier: Self, points: usize) {
        *self = earlier;
        self.parts.restore(points);
    }

    pub fn point_count(&self) -> u64 {
        self.parts.point_count
    }

    /// Whether some of the search waits for room.
    pub fn lacks_room(&self) -> bool {
        self.floor_backoff.is_waiting
            || self.parts.by_id.values().flat_map(Part::waiting).count() > 0
    }

    /// A bound for each count of disks up to this one, from all that the parts have learnt.
    pub fn bounds(&self, disks: usize, forest: &mut Forest) -> Vec<Weight> {
        let outside = Outside::of(forest).curve(disks);
        let parts = self.parts.by_id.values().map(|part| &part.curves.dual_bounds[..]);
        knapsack::hull(&Vec::from_iter(parts.chain([&outside[..]])), disks)
    }

    /// Takes in every cell with a disk heavier than `floor`.
    pub fn widen(&mut self, floor: Weight, forest: &mut Forest, meter: &mut Meter) {
        self.parts.admit(floor, usize::MAX, forest, meter);
    }

    /// Searches until the answer is settled, the effort is spent, or all that is left lacks room.
    pub fn search(&mut self, query: &Query, forest: &mut Forest, meter: &mut Meter) -> Finding {
        let mut finding = Finding { better: None, dual_bound: query.dual_bound };
        let mut technique = Technique::Knapsack;
        meter.run(technique, |meter| {
            loop {
                let weight = self.improve(query, &mut finding);
                let highest = self.planner(query, weight, forest).highest(meter);
                finding.lower_bound(
                    highest.as_ref().map_or(weight, |it| it.weight),
                    technique,
                    meter,
                );
                let cutoff = (query.cutoff_for)(weight);
                if finding.dual_bound <= cutoff || meter.is_spent() {
                    return;
                }
                let Some(allocation) = self.workable(highest, query, cutoff, forest, meter) else {
                    return;
                };
                self.parts.hand_down(query.incumbent, &allocation, forest.instance);
                meter.spend(200 * query.incumbent.disks.len() + 50 * self.parts.by_id.len());
                let planner = self.workable_planner(query, cutoff, forest);
                technique =
                    self.work(planner.plan(&allocation, query.bound_before, meter), forest, meter);
            }
        });
        finding
    }

    /// Joins the parts' incumbents, if that beats the answer so far. Returns the best weight.
    fn improve(&self, query: &Query, finding: &mut Finding) -> Weight {
        let weight = finding.better.as_ref().map_or(query.incumbent.weight, |it| it.weight);
        let Some(better) = self.parts.best_incumbents(query.disks, weight) else { return weight };
        finding.better.insert(self.parts.join_incumbents(&better)).weight
    }

    fn planner(&self, query: &Query, cutoff: Weight, forest: &mut Forest) -> Planner<'_> {
        Planner { parts: &self.parts, outside: Outside::of(forest), disks: query.disks, cutoff }
    }

    /// One that sees nothing outside while the floor cannot fall.
    fn workable_planner(&self, query: &Query, cutoff: Weight, forest: &mut Forest) -> Planner<'_> {
        let mut planner = self.planner(query, cutoff, forest);
        if self.floor_backoff.is_waiting {
            planner.outside.heaviest = Weight::ZERO;
        }
        planner
    }

    /// The allocation to work on: the highest, unless that waits for room.
    fn workable(
        &mut self,
        highest: Option<Allocation>,
        query: &Query,
        cutoff: Weight,
        forest: &mut Forest,
        meter: &mut Meter,
    ) -> Option<Allocation> {
        if meter.memory().is_tight() {
            room::make(&mut self.parts, forest, meter);
        }
        if !self.lacks_room() {
            return highest;
        }
        loop {
            let workable = self.workable_planner(query, cutoff, forest).highest_workable(meter);
            if workable.is_some() {
                return workable;
            }
            let parts_woke = room::wake(&mut self.parts, forest, meter);
            let floor_woke = self.floor_backoff.wake(meter.memory());
            if !parts_woke && !floor_woke {
                return None;
            }
        }
    }

    /// Does one turn of work, and returns the technique that any fall of the bound is due to.
    fn work(&mut self, work: Work, forest: &mut Forest, meter: &mut Meter) -> Technique {
        match work {
            Work::Relax(aims) => {
                self.each_part(&aims, meter, |part, aims, meter| {
                    part.relax(aims[0], forest, meter)
                });
                Technique::Pricing
            }
            Work::LowerFloor(floor) => {
                self.lower_floor(floor, forest, meter);
                Technique::Floor
            }
            Work::Search(aims) => {
                let search = |part: &mut Part, aims: &[Aim], meter: &mut Meter| {
                    part.search(aims, forest, meter)
                };
                if self.each_part(&aims, meter, search).iter().any(Result::is_err) {
                    room::make(&mut self.parts, forest, meter);
                }
                Technique::BranchAndBound
            }
        }
    }

    fn lower_floor(&mut self, floor: Weight, forest: &mut Forest, meter: &mut Meter) {
        let (cells, tuning) = (self.parts.cell_count(), meter.tuning);
        let enough = tuning.least_admission + tuning.admission_growth * cells;
        self.parts.admit(floor, enough, forest, meter);
        if self.parts.cell_count() == cells
            && forest.heaviest_outside() > floor
            && !meter.is_spent()
        {
            self.floor_backoff.wait(meter.memory());
        }
    }

    /// Gives each of the parts that have aims one turn, side by side.
    fn each_part<R: Send>(
        &mut self,
        aims: &[PartAim],
        meter: &mut Meter,
        task: impl Fn(&mut Part, &[Aim], &mut Meter) -> R + Sync,
    ) -> Vec<R> {
        let mut by_part: BTreeMap<PartId, Vec<Aim>> = BTreeMap::new();
        aims.iter().for_each(|it| by_part.entry(it.part).or_default().push(it.aim));
        let parts = self.parts.by_id.iter_mut();
        let work: Vec<(&mut Part, _)> =
            parts.filter_map(|(id, part)| Some((part, by_part.remove(id)?))).collect();
        let limit = (meter.left() / aims.len().max(1) as u64).clamp(1, meter.tuning.part_turn);
        let fork = Fork { limit, ticks_each: meter.tuning.worth_a_thread };
        meter.each(work, fork, |(part, aims), meter| {
            let result = task(part, &aims, meter);
            part.effort += meter.spent;
            result
        })
    }
}

impl Finding {
    fn lower_bound(&mut self, bound: Weight, technique: Technique, meter: &Meter) {
        let Weight(gained) = (self.dual_bound - bound).max(Weight::ZERO);
        meter.control.counters.add(technique, Counter::BoundGained, gained as u64);
        self.dual_bound = self.dual_bound.min(bound);
    }
}
