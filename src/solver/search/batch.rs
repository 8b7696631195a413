//! One step of branch and bound: pick the best nodes, expand them side by side, and file the results.
//!
//! A batch is the same on any number of threads. Each expansion sees the tree as it was before the
//! batch, and the results are filed in the order that the nodes were picked.

use super::expand::Expansion;
use super::node::{NodeId, NodeState, SubproblemId};
use super::split;
use super::tree::SearchTree;
use crate::solver::control::{Charge, Counter, Fork, Meter, NoRoom};

#[derive(Default)]
pub struct Batch {
    nodes: Vec<NodeId>,
    /// Those that it reaches, each after the one that it is part of.
    pub subproblems: Vec<SubproblemId>,
}

/// Runs batch after batch until the tree is closed or the effort is spent. `charge` is the tree's.
pub fn run_all(
    tree: &mut SearchTree,
    charge: &mut Charge,
    meter: &mut Meter,
) -> Result<(), NoRoom> {
    while !tree.whole().is_closed() && !meter.is_spent() {
        Batch::best_of(tree, meter).run(tree, meter)?;
        charge.resize(tree.bytes());
    }
    Ok(())
}

impl Batch {
    pub fn best_of(tree: &mut SearchTree, meter: &Meter) -> Self {
        let mut batch = Self::default();
        batch.pick(tree, tree.whole, meter);
        batch
    }

    /// Expands as many of its nodes as there is room for, and fails if that is none. Returns its effort.
    pub fn run(mut self, tree: &mut SearchTree, meter: &mut Meter) -> Result<u64, NoRoom> {
        let before = meter.spent;
        self.fit_to_memory(tree, meter)?;
        self.expand(tree, meter);
        split::pass_up(tree, &self.subproblems, meter);
        Ok(meter.spent - before)
    }

    /// Picks a subproblem's best nodes. For a split it picks in its components.
    fn pick(&mut self, tree: &mut SearchTree, id: SubproblemId, meter: &Meter) {
        self.subproblems.push(id);
        let subproblem = &tree.subproblems[id];
        let cutoff = subproblem.standing.cutoff;
        let least = cutoff + (subproblem.dual_bound() - cutoff).share(meter.tuning.batch_gap_share);
        let best = subproblem
            .best_first()
            .take_while(|&(bound, _)| bound > least)
            .take(meter.tuning.batch_nodes);
        let best: Vec<NodeId> = best.map(|(_, node)| node).collect();
        for node in best {
            if matches!(tree.node(node).state, NodeState::Open(_)) {
                self.nodes.push(node);
                continue;
            }
            for below in split::wanted_subproblems(tree, node, meter) {
                self.pick(tree, below, meter);
            }
        }
    }

    fn fit_to_memory(&mut self, tree: &SearchTree, meter: &Meter) -> Result<(), NoRoom> {
        let (mut needed, available) = (0, meter.memory().available());
        let fits = |&(at, &id): &(usize, &NodeId)| {
            needed += Expansion::bytes_for(tree.open(id), tree.pool_of(tree.subproblem_of(id)));
            // Other searches may be counting on the same room.
            needed <= if at == 0 { available } else { available / meter.tuning.side_by_side }
        };
        let count = self.nodes.iter().enumerate().take_while(fits).count();
        if count == 0 && !self.nodes.is_empty() {
            return Err(NoRoom);
        }
        self.nodes.truncate(count);
        Ok(())
    }

    fn expand(&self, tree: &mut SearchTree, meter: &mut Meter) {
        meter.count(Counter::Nodes, self.nodes.len());
        let work: Vec<_> = self.nodes.iter().map(|&id| (id, tree.take(id))).collect();
        let spans = |&id: &NodeId| tree.pool_of(tree.subproblem_of(id)).columns.span_count();
        let fork = Fork::unlimited(100 * self.nodes.iter().map(spans).max().unwrap_or(0));
        let results = meter.each(work, fork, |(id, open), meter| {
            let subproblem = tree.subproblem_of(id);
            let mut expansion = Expansion {
                pool: tree.pool_of(subproblem),
                branching_rows: tree.branching_rows(id),
                root_cuts: tree.subproblems[subproblem].root_cuts.as_ref(),
                dual_bound: tree.node(id).dual_bound,
                standing: tree.subproblems[subproblem].standing.clone(),
                line: None,
                cliques: Vec::new(),
            };
            let children = expansion.run(open, meter);
            let charge = meter.charge(children.iter().map(|child| child.bytes()).sum());
            (children, expansion.standing.incumbent, expansion.line, meter.spent, charge)
        });
        for (&id, (children, incumbent, line, effort, _)) in self.nodes.iter().zip(results) {
            let subproblem = tree.subproblem_of(id);
            tree.add_effort(subproblem, effort);
            let own = &mut tree.subproblems[subproblem];
            own.standing.offer(incumbent);
            own.line = line.or(own.line);
            for child in tree.replace(id, children) {
                if matches!(tree.node(child).state, NodeState::Split(_)) {
                    split::refresh(tree, child, meter);
                }
            }
        }
    }
}
