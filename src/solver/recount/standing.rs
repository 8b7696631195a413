//! How the last reports for steps 1, 2, 3... stand to the goal. Some are older than others, and
//! some are for counts that a later answer has made needless.

use crate::model::answer::{Iteration, TargetOutcome};
use crate::model::options::Options;
use crate::solver::base::amounts::Weight;
use crate::solver::instance::goal::share_of;
use crate::solver::instance::scale::Scale;

/// Its weights include what the existing disks cover.
pub struct Standing {
    scale: Scale,
    total: Weight,
    target: Option<Weight>,
    most_disks: usize,
    budget: Option<f64>,
    /// Each step has a radius of its own, so none says anything of another.
    is_by_radius: bool,
}

impl Standing {
    pub fn new(scale: Scale, total: Weight, options: &Options) -> Self {
        let target = options.target_share.map(|share| share_of(total, share));
        let most_disks = options.disks.map_or(usize::MAX, |disks| disks as usize);
        Self {
            scale,
            total,
            target,
            most_disks,
            budget: options.budget,
            is_by_radius: options.smallest_radius,
        }
    }

    fn suffices(&self, iteration: &Iteration) -> bool {
        self.scale.to_units(iteration.covered_weight) >= self.target.unwrap_or(self.total)
    }

    /// Up to the first that suffices.
    fn needed<'a>(&self, iterations: &'a [Iteration]) -> &'a [Iteration] {
        let enough = iterations.iter().position(|it| self.suffices(it) && !self.is_by_radius);
        &iterations[..enough.map_or(iterations.len(), |at| at + 1)]
    }

    pub fn best_of(&self, iterations: &[Iteration]) -> Option<usize> {
        if self.is_by_radius {
            return iterations.len().checked_sub(1);
        }
        let weights = self.needed(iterations).iter().map(|it| it.covered_weight).enumerate();
        // Of equals, the one with the fewest disks.
        weights.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// Those that are needed, without centres. An answer holds for more disks, and a bound for fewer.
    pub fn in_order(&self, iterations: &[Iteration]) -> Vec<Iteration> {
        let (mut weight, mut bound) = (0.0, f64::INFINITY);
        let mut all = self.needed(iterations).to_vec();
        for iteration in &mut all {
            weight = iteration.covered_weight.max(if self.is_by_radius { 0.0 } else { weight });
            (iteration.covered_weight, iteration.centres, iteration.shared_centres) =
                (weight, Vec::new(), 0);
        }
        for iteration in all.iter_mut().rev().filter(|_| !self.is_by_radius) {
            bound = iteration.upper_bound.min(bound);
            iteration.upper_bound = bound.max(iteration.covered_weight);
            iteration.optimal = iteration.upper_bound == iteration.covered_weight;
        }
        all
    }

    /// For the last count if that suffices, and else for all the disks allowed, which cover no more
    /// on average. Every weight is a multiple of `step`.
    pub fn bound(&self, in_order: &[Iteration], existing: Weight, step: i64) -> Weight {
        let Some(last) = in_order.last() else { return self.total };
        if self.is_by_radius || last.budget.is_some() {
            // More money can buy more for each unit, so nothing follows for a larger sum.
            let is_final =
                self.suffices(last) || last.budget >= self.budget.or(Some(f64::INFINITY));
            return if is_final { self.scale.to_units(last.upper_bound) } else { self.total };
        }
        let disks = if self.suffices(last) { in_order.len() } else { self.most_disks };
        let added = self.scale.to_units(last.upper_bound) - existing;
        let Weight(added) = added.scaled_up(in_order.len(), disks).min(self.total - existing);
        existing + Weight(added - added % step.max(1))
    }

    pub fn outcome(&self, in_order: &[Iteration], covered: Weight) -> Option<TargetOutcome> {
        let target = self.target?;
        let is_short =
            |it: &Iteration| it.budget.is_none() && self.scale.to_units(it.upper_bound) < target;
        let too_few = in_order.iter().rposition(is_short);
        // A solve whose existing disks meet the target reports no iteration.
        let min_disks = too_few
            .map_or(u32::from(!in_order.is_empty() && !self.is_by_radius), |at| at as u32 + 2);
        Some(TargetOutcome { reached: covered >= target, min_disks })
    }
}
