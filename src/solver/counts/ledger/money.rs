//! The ledger where its steps are sums of money.

use super::Ledger;
use crate::model::answer::Branch;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::instance::answer::Answer;

impl Ledger<'_> {
    pub fn cost_of(&self, answer: &Answer) -> Cost {
        self.instance.money.map_or(Cost::ZERO, |_| {
            answer.disks.backward().map(|disk| self.instance.cost(disk.site)).sum()
        })
    }

    /// What a step may spend. One that meets a target has no use for more than its answer costs.
    pub fn budget(&self, step: usize) -> Option<Cost> {
        let is_met = self.goal.wants_cheapest() && step <= self.last() && self.suffices(step);
        self.goal
            .ladder
            .budget(step)
            .map(|budget| if is_met { self.entries[step].cost } else { budget })
    }

    /// Keeps an answer that meets the target if it is the cheapest so far. The list then ends with it.
    pub fn cheapen(&mut self, answer: &Answer) -> bool {
        let cost = self.cost_of(answer);
        let is_within = |&step: &usize| {
            self.budget(step)
                .is_some_and(|budget| cost < budget || (cost == budget && !self.suffices(step)))
        };
        let Some(step) = (1..=self.last()).find(is_within) else { return false };
        self.entries.truncate(step + 1);
        let entry = &mut self.entries[step];
        (entry.incumbent, entry.cost, entry.branch) = (answer.clone(), cost, Branch::Neighbourhood);
        entry.dual_bound = entry.dual_bound.max(answer.weight);
        true
    }

    /// Takes the proof that this much money cannot meet the target.
    pub fn refute(&mut self, budget: Cost) {
        self.least_cost = self.least_cost.max(budget + Cost(1));
        let within =
            (1..=self.last()).take_while(|&step| self.budget(step) <= Some(budget)).count();
        self.bound(within, self.goal.sufficient - Weight::UNIT);
    }

    /// If a step meets the target and may not be the cheapest: the sum that has to be refuted.
    pub fn cheaper(&self, i: usize, gap: f64) -> Option<Cost> {
        let cost =
            (self.goal.wants_cheapest() && self.suffices(i)).then_some(self.entries[i].cost)?;
        Some(cost - cost.share(gap * (1.0 - 1e-9)) - Cost(1)).filter(|&it| it >= self.least_cost)
    }
}
