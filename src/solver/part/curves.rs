//! What is known of a part's best weight for 0, 1, 2... disks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::Weight;
use crate::solver::base::saved;
use crate::solver::bound::knapsack::{self, Allocation};
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::control::{Charge, Control, vec_bytes};
use crate::solver::instance::candidate::Placement;

/// Find `disks` disks that cover more than `cutoff`, or prove that none do.
#[derive(Clone, Copy)]
pub struct Aim {
    pub disks: usize,
    pub cutoff: Weight,
}

/// Both curves are level beyond their ends. So `dual_bounds` runs until it reaches the part's total
/// weight, or the most disks that could be of use.
#[derive(Serialize, Deserialize)]
pub struct Curves {
    pub dual_bounds: Vec<Weight>,
    /// The weights of the incumbents.
    pub primal_bounds: Vec<Weight>,
    #[serde(with = "saved::shared")]
    incumbents: Vec<Arc<Placement>>,
    total: Weight,
    most_disks: usize,
    charge: Charge,
}

impl Curves {
    /// The curves of some old parts together with new cells, whose disks weigh at most `heaviest`.
    ///
    /// The old curves still bound the disks in the old cells, and a disk in a new cell adds no
    /// more than its weight. New cells are the lightest, so most of a curve stays exact.
    pub fn merge(
        old: &[&Self],
        heaviest: Weight,
        total: Weight,
        most_disks: usize,
        Control { memory, tuning, .. }: &Control,
    ) -> Self {
        let (zero, incumbents, charge) =
            (vec![Weight::ZERO], vec![Arc::default()], memory.charge(0));
        let (dual_bounds, primal_bounds) = (zero.clone(), zero.clone());
        let mut merged = Self { dual_bounds, primal_bounds, incumbents, total, most_disks, charge };
        let join =
            |all: Vec<Weight>, one: &&Self| knapsack::join(&all, &one.dual_bounds, most_disks);
        let most_placed = most_disks.min(old.iter().map(|one| one.primal_bounds.len() - 1).sum());
        let joined = match most_disks > tuning.many_disks && old.len() > 1 {
            true => knapsack::hull(
                &Vec::from_iter(old.iter().map(|one| &one.dual_bounds[..])),
                most_disks,
            ),
            false => old.iter().fold(zero, join),
        };
        merged.extend(|disks, one_fewer| {
            (one_fewer + heaviest).max(joined[disks.min(joined.len() - 1)])
        });
        if let [only] = old {
            merged.incumbents.clone_from(&only.incumbents);
            merged.weigh_incumbents();
            return merged;
        }
        let curves: Vec<&[Weight]> = old.iter().map(|one| &one.primal_bounds[..]).collect();
        // Each count's incumbent is a list of its own, so thousands cannot all have one.
        for disks in (1..most_placed + 1)
            .rev()
            .step_by(most_placed.pow(2) / tuning.many_disks.pow(2) + 1)
            .rev()
        {
            if let Some(best) = knapsack::best_allocation(&curves, disks, merged.primal(disks)) {
                merged.offer(Self::join_incumbents(old.iter().copied(), &best));
            }
        }
        merged
    }

    /// The parts' incumbents for the counts of an allocation, together.
    pub fn join_incumbents<'a>(
        parts: impl Iterator<Item = &'a Self>,
        allocation: &Allocation,
    ) -> Placement {
        let incumbents = parts.zip(&allocation.counts).map(|(part, &disks)| part.incumbent(disks));
        let disks = incumbents.flat_map(|incumbent| incumbent.disks.iter().cloned()).collect();
        Placement { weight: allocation.weight, disks }
    }

    pub fn primal(&self, disks: usize) -> Weight {
        self.incumbent(disks).weight
    }

    pub fn dual(&self, disks: usize) -> Weight {
        self.dual_bounds[disks.min(self.dual_bounds.len() - 1)]
    }

    pub fn gap(&self, disks: usize) -> Weight {
        self.dual(disks) - self.primal(disks)
    }

    /// The aim's cutoff, or the incumbent's weight if that is more.
    pub fn to_beat(&self, aim: Aim) -> Weight {
        aim.cutoff.max(self.primal(aim.disks))
    }

    pub fn is_short_of(&self, aim: Aim) -> bool {
        self.dual(aim.disks) > self.to_beat(aim)
    }

    pub fn incumbent(&self, disks: usize) -> &Placement {
        &self.incumbents[disks.min(self.incumbents.len() - 1)]
    }

    /// Keeps an answer if it is the best for its count of disks, and says so.
    pub fn offer(&mut self, answer: Placement) -> bool {
        debug_assert!(answer.weight <= self.total);
        let disks = answer.disks.len();
        if answer.weight <= self.primal(disks) {
            return false;
        }
        let (answer, last) = (Arc::new(answer), self.incumbents[self.incumbents.len() - 1].clone());
        self.incumbents.resize(self.incumbents.len().max(disks + 1), last);
        let worse = self.incumbents[disks..].iter_mut().filter(|old| old.weight < answer.weight);
        worse.for_each(|old| *old = Arc::clone(&answer));
        self.weigh_incumbents();
        true
    }

    pub fn bound_by(&mut self, bound: &LagrangianBound) {
        self.cap(|disks| bound.at(disks));
    }

    /// Fewer disks cover no more, and more disks no more on average.
    pub fn bound_at(&mut self, disks: usize, bound: Weight) {
        self.cap(|count| bound.scaled_up(disks, count.max(disks)));
    }

    fn weigh_incumbents(&mut self) {
        self.primal_bounds = self.incumbents.iter().map(|incumbent| incumbent.weight).collect();
        debug_assert!(self.primal_bounds.is_sorted());
        let distinct = self.incumbents.chunk_by(Arc::ptr_eq).map(|same| &same[0]);
        let held: usize = distinct.map(|one| 64 + vec_bytes(&one.disks)).sum();
        self.charge.resize(held + vec_bytes(&self.dual_bounds) + 2 * vec_bytes(&self.incumbents));
    }

    /// Lowers each count's bound to this one.
    pub fn cap(&mut self, bound: impl Fn(usize) -> Weight) {
        let old = self.dual_bounds.iter_mut().enumerate();
        old.for_each(|(disks, old)| *old = bound(disks).min(*old));
        self.extend(|disks, _| bound(disks));
    }

    /// `bound` takes a count and the bound for one fewer.
    fn extend(&mut self, bound: impl Fn(usize, Weight) -> Weight) {
        while let Some(&last) = self.dual_bounds.last()
            && last < self.total
            && self.dual_bounds.len() <= self.most_disks
        {
            self.dual_bounds.push(bound(self.dual_bounds.len(), last).min(self.total));
        }
    }
}
