//! What to do next about the allocation with the highest bound.
//!
//! The cheapest of its bounds to tighten goes first: an LP, then the floor, then a search.

use std::borrow::Cow;

use super::parts::Parts;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::PartId;
use crate::solver::bound::knapsack::{self, Allocation};
use crate::solver::control::{Meter, Technique, Tuning};
use crate::solver::one_disk::forest::Forest;
use crate::solver::part::Part;
use crate::solver::part::curves::Aim;

#[derive(Clone, Copy)]
pub struct PartAim {
    pub part: PartId,
    pub aim: Aim,
}

pub enum Work {
    Relax(Vec<PartAim>),
    LowerFloor(Weight),
    Search(Vec<PartAim>),
}

/// All cells that are not admitted, as one more part.
#[derive(Clone, Copy)]
pub struct Outside {
    pub heaviest: Weight,
    pub total: Weight,
}

impl Outside {
    pub fn of(forest: &mut Forest) -> Self {
        Self { heaviest: forest.heaviest_outside(), total: forest.instance.reachable }
    }

    pub fn curve(&self, disks: usize) -> Vec<Weight> {
        let next = |&last: &Weight| Some((last + self.heaviest).min(self.total));
        std::iter::successors(Some(Weight::ZERO), next).take(disks + 1).collect()
    }
}

/// Decides how to show that no `disks` disks cover more than `cutoff`.
pub struct Planner<'a> {
    pub parts: &'a Parts,
    pub outside: Outside,
    pub disks: usize,
    pub cutoff: Weight,
}

impl Planner<'_> {
    /// The allocation that gives the dual bound, if that is above the cutoff. Its last count is for
    /// the cells outside.
    pub fn highest(&self, meter: &mut Meter) -> Option<Allocation> {
        let curves = self.parts.by_id.values().map(|part| Cow::from(&part.curves.dual_bounds));
        self.allocate(&curves.collect::<Vec<_>>(), meter)
    }

    /// The highest of those that there is room to work on.
    pub fn highest_workable(&self, meter: &mut Meter) -> Option<Allocation> {
        self.allocate(&self.workable_bounds(), meter)
    }

    fn workable_bounds(&self) -> Vec<Cow<'_, [Weight]>> {
        self.parts.by_id.values().map(Part::workable_bounds).collect()
    }

    fn allocate(&self, parts: &[Cow<[Weight]>], meter: &mut Meter) -> Option<Allocation> {
        let outside = self.outside.curve(self.disks);
        let curves: Vec<&[Weight]> = parts.iter().map(|it| &**it).chain([&*outside]).collect();
        meter.spend(40 * curves.iter().map(|it| 4 + it.len().min(self.disks + 1)).sum::<usize>());
        knapsack::best_allocation(&curves, self.disks, self.cutoff)
    }

    /// `bound_before` is a dual bound for one disk fewer.
    pub fn plan(&self, allocation: &Allocation, bound_before: Weight, meter: &mut Meter) -> Work {
        let (aims, tuning) = (self.aims(allocation), meter.tuning);
        let floor = self.floor(allocation, &aims, bound_before, tuning);
        let (is_floor_due, is_many) =
            (floor < self.outside.heaviest, self.disks > tuning.many_disks);
        if !is_floor_due
            && !is_many
            && let Some(others) = self.other_counts(&aims, tuning)
        {
            meter.note(Technique::OtherAllocation);
            return Work::Search(others);
        }
        let with_gap =
            |aim: PartAim| (if is_many { self.steadied(aim, tuning) } else { aim }, self.gap(&aim));
        let is_relaxed = |(it, _): &(PartAim, f64)| self.part(it).is_relaxed(it.aim.disks);
        let (mut relaxed, unrelaxed): (Vec<_>, Vec<_>) =
            aims.into_iter().map(with_gap).partition(is_relaxed);
        // Among thousands of disks some count always sways, so the LPs cannot all go first.
        let [settled, swaying] =
            [&relaxed, &unrelaxed].map(|aims| aims.iter().map(|it| it.1).sum::<f64>());
        if swaying > if is_many && !is_floor_due { tuning.swaying_share * settled } else { 0.0 } {
            return Work::Relax(unrelaxed.into_iter().map(|(aim, _)| aim).collect());
        }
        if is_floor_due {
            return Work::LowerFloor(floor);
        }
        let gap_per_tick =
            |(it, gap): &(PartAim, f64)| gap / (self.part(it).effort_on(it.aim.disks) + 1) as f64;
        relaxed.sort_by(|a, b| gap_per_tick(b).total_cmp(&gap_per_tick(a)));
        let count = tuning.side_by_side.max(relaxed.len() / tuning.open_parts_per_search);
        let mut aims: Vec<PartAim> = relaxed.into_iter().take(count).map(|(aim, _)| aim).collect();
        if let [only] = aims[..] {
            aims.extend(self.aim_after(only, meter));
        }
        Work::Search(aims)
    }

    /// A count on the way from a part's own in the answer to that of an aim.
    ///
    /// A loose bound sends the allocation from one extreme to the other. LPs near the answer's count
    /// cost less, and their prices rule the extremes out as well. A large part stays at that count,
    /// since the search of each next one would start from nothing.
    fn steadied(&self, wanted: PartAim, tuning: &Tuning) -> PartAim {
        let (part, far) = (self.part(&wanted), wanted.aim.disks);
        let (home, stride) =
            (part.in_answer, (part.in_answer as f64 * tuning.count_stride) as usize);
        let steps = std::iter::successors(Some(stride.max(1)), |step| Some(2 * step));
        let steps = [0].into_iter().chain(steps).take_while(|&step| step < home.abs_diff(far));
        let mut counts = steps.map(|step| if far > home { home + step } else { home - step });
        let is_due = |&disks: &usize| {
            part.is_open(disks) && (home.abs_diff(far) <= stride || !part.is_relaxed(disks))
        };
        let Some(disks) = counts.find(is_due) else { return wanted };
        let cutoff = part.curves.dual(disks) - (part.curves.dual(far) - wanted.aim.cutoff);
        PartAim { aim: Aim { disks, cutoff }, ..wanted }
    }

    fn gap(&self, aim: &PartAim) -> f64 {
        self.part(aim).curves.gap(aim.aim.disks).as_f64()
    }

    fn part(&self, aim: &PartAim) -> &Part {
        &self.parts.by_id[&aim.part]
    }

    fn place_of(&self, aim: &PartAim) -> usize {
        self.parts.by_id.range(..aim.part).count()
    }

    /// For each part that is open in an allocation, the bound that would rule the allocation out.
    fn aims(&self, allocation: &Allocation) -> Vec<PartAim> {
        let gap = allocation.weight - self.cutoff;
        let aim = |((&id, part), &disks): ((_, &Part), _)| {
            let aim = Aim { disks, cutoff: part.curves.dual(disks) - gap };
            part.is_open(disks).then_some(PartAim { part: id, aim })
        };
        self.parts.by_id.iter().zip(&allocation.counts).filter_map(aim).collect()
    }

    /// How far down cells should be admitted before any search.
    fn floor(
        &self,
        allocation: &Allocation,
        aims: &[PartAim],
        bound_before: Weight,
        tuning: &Tuning,
    ) -> Weight {
        let mut floor = self.outside.heaviest;
        if allocation.counts.last() > Some(&0) {
            let gap = allocation.weight - self.cutoff;
            floor -= gap.min(floor.share(tuning.floor_step)) + Weight::UNIT;
        }
        if !aims.is_empty() && !aims.iter().any(|it| self.part(it).is_searching(it.aim.disks)) {
            // A part that grows loses its searches, so it takes in now what it is likely to need.
            let likely = self.last_gain(allocation).share(tuning.floor_ahead);
            floor = floor.min(likely.max(self.cutoff - bound_before));
        }
        floor.max(Weight::ZERO)
    }

    /// About what the last disk of an allocation adds.
    fn last_gain(&self, allocation: &Allocation) -> Weight {
        let used =
            self.parts.by_id.values().zip(&allocation.counts).filter(|&(_, &disks)| disks > 0);
        let gains =
            used.map(|(part, &disks)| part.curves.dual(disks) - part.curves.dual(disks - 1));
        gains.min().unwrap_or_default()
    }

    /// Other counts for the parts that resist, which could still give a better answer.
    ///
    /// A loose bound flatters a crowded part, and so gives it fewer disks than the best answer does.
    /// If only the bound's allocation were searched, that answer would have to wait for a proof.
    fn other_counts(&self, aims: &[PartAim], tuning: &Tuning) -> Option<Vec<PartAim>> {
        let mut stubborn =
            aims.iter().filter(|it| self.part(it).effort >= tuning.stubborn_effort).peekable();
        stubborn.peek()?;
        let answer = self.parts.best_incumbents(self.disks, Weight::ZERO)?;
        let others = stubborn
            .filter_map(|it| self.other_count(it, answer.counts[self.place_of(it)], tuning));
        Some(Vec::from_iter(others)).filter(|others| !others.is_empty())
    }

    fn other_count(&self, first: &PartAim, in_answer: usize, tuning: &Tuning) -> Option<PartAim> {
        let (part, in_bound) = (self.part(first), first.aim.disks);
        let others = self.parts.by_id.iter().filter(|&(&id, _)| id != first.part);
        let others: Vec<&[Weight]> = others.map(|(_, it)| &it.curves.dual_bounds[..]).collect();
        neglected_counts(part, in_bound, in_answer, tuning).find_map(|disks| {
            let rest = self.disks.checked_sub(disks)?;
            let rest = knapsack::best_allocation(&others, rest, -Weight::UNIT)?;
            let aim = Aim { disks, cutoff: self.cutoff - rest.weight };
            (part.is_open(disks) && part.curves.is_short_of(aim))
                .then_some(PartAim { aim, ..*first })
        })
    }

    /// What will be wanted next if this aim is met, so that a second thread can start on it.
    fn aim_after(&self, first: PartAim, meter: &mut Meter) -> Option<PartAim> {
        let mut curves = self.workable_bounds();
        let met = self.part(&first).curves.to_beat(first.aim);
        curves[self.place_of(&first)].to_mut()[first.aim.disks] = met;
        self.aims(&self.allocate(&curves, meter)?).into_iter().find(|next| {
            (next.part, next.aim.disks) != (first.part, first.aim.disks)
                && self.part(next).is_relaxed(next.aim.disks)
        })
    }
}

/// The counts of a part that are owed effort, given its counts in the bound and in the answer.
fn neglected_counts(
    part: &Part,
    in_bound: usize,
    in_answer: usize,
    tuning: &Tuning,
) -> impl Iterator<Item = usize> {
    let near_answer =
        (in_answer.saturating_sub(1)..=in_answer + 1).filter(|&disks| disks != in_bound);
    let on_bound = part.effort - near_answer.map(|disks| part.effort_on(disks)).sum::<u64>();
    let on_answer = part.effort_on(in_answer);
    let scale = tuning.stubborn_effort as f64 * tuning.adjacent_count_share;
    let adjacent = ((on_bound + on_answer) as f64 * scale).sqrt() as u64;
    let own = tuning.incumbent_count_effort * on_bound;
    [(in_answer + 1, adjacent), (in_answer.saturating_sub(1), adjacent), (in_answer, own)]
        .into_iter()
        .filter(move |&(disks, owed)| disks != in_bound && part.effort_on(disks) < owed)
        .map(|(disks, _)| disks)
}
