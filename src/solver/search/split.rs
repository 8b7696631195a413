//! The search of a node whose columns fall into components that share no row.
//!
//! The weight of an answer is then a sum over the components, so each has its own subproblem for
//! each count of disks, and their trees add up where they would have multiplied. Only the counts
//! that the knapsack of the dual bounds asks for are ever searched.

use super::node::{Component, NodeId, Split, SubproblemId};
use super::tree::{Owner, SearchTree};
use crate::solver::base::amounts::Weight;
use crate::solver::bound::knapsack::{self, Allocation};
use crate::solver::control::Meter;
use crate::solver::pool::Incumbent;

/// The subproblems of the allocation with the highest bound that should be worked on next. Each
/// gets the cutoff that would rule that allocation out.
pub fn wanted_subproblems(tree: &mut SearchTree, id: NodeId, meter: &Meter) -> Vec<SubproblemId> {
    let (split, standing) = (tree.split(id), &tree.subproblems[tree.subproblem_of(id)].standing);
    let highest = split.allocate(|one| &one.dual_bounds, standing.disks, standing.cutoff);
    let Some(highest) = highest else { unreachable!("a split in a queue is above the cutoff") };
    let gap = highest.weight - standing.cutoff;
    let mut open: Vec<(usize, usize)> = highest.counts.into_iter().enumerate().collect();
    open.retain(|&(at, disks)| split.components[at].gap(disks) > Weight::ZERO);
    debug_assert!(!open.is_empty(), "an allocation that is solved is no better than the incumbent");

    let searched = |&(at, disks): &(usize, usize)| split.components[at].subproblems.get(&disks);
    if open.iter().any(|count| searched(count).is_none()) {
        // A first LP costs little and may change the allocation.
        open.retain(|count| searched(count).is_none());
    } else {
        let gap_per_tick = |count: &(usize, usize)| {
            let effort = searched(count).map_or(0, |&below| tree.subproblems[below].effort);
            split.components[count.0].gap(count.1).as_f64() / (effort + 1) as f64
        };
        open.sort_by(|a, b| gap_per_tick(b).total_cmp(&gap_per_tick(a)));
        open.truncate(meter.tuning.side_by_side);
    }
    let start = |(component, disks): (usize, usize)| {
        let Component { dual_bounds, primal_bounds, .. } = &tree.split(id).components[component];
        let cutoff = (dual_bounds[disks] - gap).max(primal_bounds[disks]);
        let below = tree.subproblem_for(Owner { split: id, component }, disks);
        tree.subproblems[below].raise_cutoff(cutoff);
        below
    };
    open.into_iter().map(start).collect()
}

/// Prunes some subproblems, and carries their bounds and incumbents up through the splits. Each
/// must come after the one that it is part of.
pub fn pass_up(tree: &mut SearchTree, subproblems: &[SubproblemId], meter: &mut Meter) {
    let mut changed: Vec<NodeId> = Vec::new();
    for &id in subproblems.iter().rev() {
        while let Some(split) = changed.pop_if(|split| tree.subproblem_of(*split) == id) {
            refresh(tree, split, meter);
        }
        tree.prune(id);
        let subproblem = &tree.subproblems[id];
        let Some(owner) = subproblem.owner else { continue };
        let (disks, dual_bound) = (subproblem.standing.disks, subproblem.dual_bound());
        let (weight, line) = (subproblem.standing.incumbent.weight, subproblem.line);
        let component = &mut tree.split_mut(owner.split).components[owner.component];
        component.dual_bounds[disks] = component.dual_bounds[disks].min(dual_bound);
        if let Some(line) = line {
            let bounds = component.dual_bounds.iter_mut().zip(&component.primal_bounds);
            for (count, (bound, &found)) in bounds.enumerate() {
                *bound = line.at(count).max(found).min(*bound);
            }
        }
        component.primal_bounds[disks..].iter_mut().for_each(|bound| *bound = weight.max(*bound));
        if changed.last() != Some(&owner.split) {
            changed.push(owner.split);
        }
    }
    debug_assert!(changed.is_empty() && tree.is_consistent());
}

/// Offers a split's best answer to its subproblem, and lowers its bound to the highest allocation.
pub fn refresh(tree: &mut SearchTree, id: NodeId, meter: &mut Meter) {
    let subproblem = tree.subproblem_of(id);
    if let Some(answer) = better_answer(tree, id) {
        tree.subproblems[subproblem].standing.offer(answer);
    }
    let (split, standing) = (tree.split(id), &tree.subproblems[subproblem].standing);
    meter.spend(100 * split.components.len() * standing.disks);
    let highest = split.allocate(|one| &one.dual_bounds, standing.disks, standing.cutoff);
    tree.lower_bound(id, highest.map_or(standing.cutoff, |allocation| allocation.weight));
}

fn better_answer(tree: &SearchTree, id: NodeId) -> Option<Incumbent> {
    let (split, standing) = (tree.split(id), &tree.subproblems[tree.subproblem_of(id)].standing);
    let best =
        split.allocate(|one| &one.primal_bounds, standing.disks, standing.incumbent.weight)?;
    let incumbents = split.components.iter().zip(best.counts).filter_map(|(component, disks)| {
        let searched = component.subproblems.range(..=disks);
        let found = searched.map(|(_, &below)| &tree.subproblems[below].standing.incumbent);
        found.max_by_key(|incumbent| incumbent.weight)
    });
    let mut answer = split.placed.clone();
    for incumbent in incumbents {
        answer.weight += incumbent.weight;
        answer.candidates.extend(&incumbent.candidates);
    }
    debug_assert!(answer.weight >= best.weight);
    Some(answer)
}

impl Split {
    /// The best allocation by one of the components' curves, if it beats the cutoff. The count of
    /// disks and the weights include the disks that are placed.
    fn allocate(
        &self,
        curve: impl Fn(&Component) -> &Vec<Weight>,
        disks: usize,
        cutoff: Weight,
    ) -> Option<Allocation> {
        let curves: Vec<&[Weight]> = self.components.iter().map(|one| &curve(one)[..]).collect();
        let Incumbent { weight, candidates } = &self.placed;
        let best = knapsack::best_allocation(&curves, disks - candidates.len(), cutoff - *weight)?;
        Some(Allocation { weight: best.weight + *weight, ..best })
    }
}

impl Component {
    fn gap(&self, disks: usize) -> Weight {
        self.dual_bounds[disks] - self.primal_bounds[disks]
    }
}
