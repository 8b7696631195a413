//! The search tree: an arena of nodes, and a best-first queue of them for each subproblem.
//!
//! The first subproblem is the whole question. Each count of disks that is searched in a component
//! of a split is another. The tree holds no links but its ids and no LP that it needs, so serde can write it
//! out and read it back.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use slotmap::SlotMap;

use super::node::{
    BranchingRow, Node, NodeId, NodeState, Open, Split, Standing, Start, SubproblemId,
};
use crate::solver::base::amounts::Weight;
use crate::solver::base::saved;
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::cuts::CutStart;
use crate::solver::pool::{Incumbent, Pool};

/// The highest goes first. Of equal bounds that is the newest, which dives to an answer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Priority {
    dual_bound: Weight,
    serial: u64,
}

/// A node and its place in the tree.
#[derive(Serialize, Deserialize)]
struct LinkedNode {
    node: Node,
    subproblem: SubproblemId,
    parent: Option<NodeId>,
    serial: u64,
}

impl LinkedNode {
    fn priority(&self) -> Priority {
        Priority { dual_bound: self.node.dual_bound, serial: self.serial }
    }
}

/// A component of a split.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Owner {
    pub split: NodeId,
    pub component: usize,
}

/// The best so many disks of one pool.
#[derive(Serialize, Deserialize)]
pub struct Subproblem {
    pub standing: Standing,
    /// Whose pool it is, if not the tree's own.
    pub owner: Option<Owner>,
    /// Its open nodes and its splits.
    queue: BTreeMap<Priority, NodeId>,
    /// All that was spent on it and below it, and the part of that which went to its heuristics.
    pub effort: u64,
    pub heuristic_effort: u64,
    /// The bound that cuts have given over the whole pool. It holds for any count of disks.
    pub line: Option<LagrangianBound>,
    /// The last cuts of a node that had no branching row.
    #[serde(with = "saved::shared")]
    pub root_cuts: Option<Arc<CutStart>>,
}

impl Subproblem {
    /// No answer that meets the pool's constraints weighs more.
    pub fn dual_bound(&self) -> Weight {
        self.best_first().next().map_or(self.standing.cutoff, |(bound, _)| bound)
    }

    /// Whether the bound can fall no further.
    pub fn is_closed(&self) -> bool {
        self.best_first().next().is_none()
    }

    /// The nodes above the cutoff, with their bounds.
    pub fn best_first(&self) -> impl Iterator<Item = (Weight, NodeId)> {
        let nodes = self.queue.iter().rev().map(|(priority, &id)| (priority.dual_bound, id));
        nodes.take_while(|&(bound, _)| bound > self.standing.cutoff)
    }

    pub fn raise_cutoff(&mut self, cutoff: Weight) {
        self.standing.cutoff = self.standing.cutoff.max(cutoff);
    }
}

#[derive(Serialize, Deserialize)]
pub struct SearchTree {
    #[serde(with = "saved::shared")]
    pool: Arc<Pool>,
    pub whole: SubproblemId,
    pub subproblems: SlotMap<SubproblemId, Subproblem>,
    nodes: SlotMap<NodeId, LinkedNode>,
    next_serial: u64,
    /// What the nodes hold outside the arena, once that has been counted.
    #[serde(skip)]
    node_bytes: Option<usize>,
}

impl SearchTree {
    pub fn new(pool: Arc<Pool>, disks: usize, dual_bound: Weight, start: Start) -> Self {
        let root = Node::root(&pool, dual_bound, start);
        let (whole, subproblems, nodes) = Default::default();
        let mut tree = Self { pool, whole, subproblems, nodes, next_serial: 0, node_bytes: None };
        tree.whole = tree.add_subproblem(None, disks, root);
        tree
    }

    pub fn whole(&self) -> &Subproblem {
        &self.subproblems[self.whole]
    }

    pub fn pool_of(&self, subproblem: SubproblemId) -> &Arc<Pool> {
        match self.subproblems[subproblem].owner {
            Some(Owner { split, component }) => &self.split(split).components[component].pool,
            None => &self.pool,
        }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id].node
    }

    pub fn subproblem_of(&self, id: NodeId) -> SubproblemId {
        self.nodes[id].subproblem
    }

    pub fn open(&self, id: NodeId) -> &Open {
        let NodeState::Open(open) = &self.node(id).state else { unreachable!("it is not open") };
        open
    }

    pub fn split(&self, id: NodeId) -> &Split {
        let NodeState::Split(split) = &self.node(id).state else { unreachable!("it is no split") };
        split
    }

    pub fn split_mut(&mut self, id: NodeId) -> &mut Split {
        let state = &mut self.nodes[id].node.state;
        let NodeState::Split(split) = state else { unreachable!("it is no split") };
        split
    }

    /// The branching rows of a node and its ancestors, oldest first.
    pub fn branching_rows(&self, id: NodeId) -> Vec<&BranchingRow> {
        let ancestors = std::iter::successors(Some(id), |&id| self.nodes[id].parent);
        let mut rows: Vec<_> = ancestors.flat_map(|id| &self.node(id).branching).collect();
        rows.reverse();
        rows
    }

    /// The subproblem for a count of disks in a component. It is made when it is first asked for.
    pub fn subproblem_for(&mut self, owner: Owner, disks: usize) -> SubproblemId {
        let component = &self.split(owner.split).components[owner.component];
        if let Some(&known) = component.subproblems.get(&disks) {
            return known;
        }
        let (bound, start) = (component.dual_bounds[disks], component.start.clone());
        let id = self.add_subproblem(Some(owner), disks, Node::root(&component.pool, bound, start));
        self.split_mut(owner.split).components[owner.component].subproblems.insert(disks, id);
        id
    }

    /// A subproblem, and then those that it is part of.
    pub fn lineage(&self, id: SubproblemId) -> Vec<SubproblemId> {
        let above =
            |&id: &SubproblemId| Some(self.subproblem_of(self.subproblems[id].owner?.split));
        std::iter::successors(Some(id), above).collect()
    }

    pub fn add_effort(&mut self, subproblem: SubproblemId, effort: u64) {
        self.lineage(subproblem).into_iter().for_each(|id| self.subproblems[id].effort += effort);
    }

    /// Takes an open node out of its queue, to be expanded. [`Self::replace`] must follow.
    pub fn take(&mut self, id: NodeId) -> Open {
        let NodeState::Open(open) = self.dequeue(id) else { unreachable!("it is not open") };
        open
    }

    /// Puts its children in the place of a node that was taken, and returns their ids.
    pub fn replace(&mut self, id: NodeId, children: Vec<Node>) -> Vec<NodeId> {
        let LinkedNode { subproblem, parent, ref node, .. } = self.nodes[id];
        debug_assert!(children.iter().all(|child| child.dual_bound <= node.dual_bound));
        // A node without a row has nothing for its children to inherit.
        let parent = if node.branching.is_some() { Some(id) } else { parent };
        if let (None, Some(cuts)) = (parent, children.first().and_then(Node::cuts)) {
            self.subproblems[subproblem].root_cuts = Some(Arc::clone(cuts));
        }
        // The first child is the newest, and so wins a tie.
        let children = children.into_iter().rev();
        let ids = children.map(|child| self.insert(subproblem, parent, child)).collect();
        self.remove_if_childless(id);
        ids
    }

    /// Lowers the bound of a node in a queue.
    pub fn lower_bound(&mut self, id: NodeId, bound: Weight) {
        let entry = &mut self.nodes[id];
        let queue = &mut self.subproblems[entry.subproblem].queue;
        queue.remove(&entry.priority());
        entry.node.dual_bound = entry.node.dual_bound.min(bound);
        queue.insert(entry.priority(), id);
    }

    /// Removes the nodes that cannot beat the cutoff.
    pub fn prune(&mut self, subproblem: SubproblemId) {
        self.remove_up_to(subproblem, self.subproblems[subproblem].standing.cutoff);
    }

    pub fn bytes(&mut self) -> usize {
        let held = || self.nodes.values().map(|entry| entry.node.bytes()).sum();
        let held = *self.node_bytes.get_or_insert_with(held);
        // A queue's blocks are about half full.
        let slot = size_of::<LinkedNode>() + 2 * size_of::<(Priority, NodeId)>();
        let subproblem = 600 + size_of::<Subproblem>() + 4 * self.whole().standing.disks;
        let arenas = slot * self.nodes.capacity() + subproblem * self.subproblems.capacity();
        self.pool.bytes() + arenas + held
    }

    /// Whether the queues, the counts of children and the owners agree with the arena.
    pub fn is_consistent(&self) -> bool {
        let mut children: BTreeMap<NodeId, usize> = BTreeMap::new();
        let parents = self.nodes.values().filter_map(|entry| entry.parent);
        parents.for_each(|parent| *children.entry(parent).or_default() += 1);
        let is_in_place = |(id, entry): (NodeId, &LinkedNode)| match entry.node.state {
            NodeState::Expanded { children: count } => children.get(&id) == Some(&count),
            _ => self.subproblems[entry.subproblem].queue.get(&entry.priority()) == Some(&id),
        };
        let is_owned = |(id, subproblem): (SubproblemId, &Subproblem)| match subproblem.owner {
            Some(Owner { split, component }) => {
                self.split(split).components[component].subproblems[&subproblem.standing.disks]
                    == id
            }
            None => id == self.whole,
        };
        let queued: usize = self.subproblems.values().map(|each| each.queue.len()).sum();
        queued + children.len() == self.nodes.len()
            && self.nodes.iter().all(is_in_place)
            && self.subproblems.iter().all(is_owned)
    }

    #[cfg(test)]
    pub fn most_branching_rows(&self) -> usize {
        self.nodes.keys().map(|id| self.branching_rows(id).len()).max().unwrap_or(0)
    }

    fn add_subproblem(&mut self, owner: Option<Owner>, disks: usize, root: Node) -> SubproblemId {
        let standing = Standing { disks, incumbent: Incumbent::default(), cutoff: Weight::ZERO };
        let queue = BTreeMap::new();
        let subproblem = Subproblem {
            standing,
            owner,
            queue,
            effort: 0,
            heuristic_effort: 0,
            line: None,
            root_cuts: None,
        };
        let id = self.subproblems.insert(subproblem);
        self.insert(id, None, root);
        id
    }

    fn insert(&mut self, subproblem: SubproblemId, parent: Option<NodeId>, node: Node) -> NodeId {
        if let Some(parent) = parent
            && let NodeState::Expanded { children } = &mut self.nodes[parent].node.state
        {
            *children += 1;
        }
        self.node_bytes = self.node_bytes.map(|bytes| bytes + node.bytes());
        self.next_serial += 1;
        let entry = LinkedNode { node, subproblem, parent, serial: self.next_serial };
        let (priority, id) = (entry.priority(), self.nodes.insert(entry));
        self.subproblems[subproblem].queue.insert(priority, id);
        id
    }

    /// Leaves a node expanded and without children, and returns what it was.
    fn dequeue(&mut self, id: NodeId) -> NodeState {
        let entry = &mut self.nodes[id];
        self.subproblems[entry.subproblem].queue.remove(&entry.priority());
        let before = entry.node.bytes();
        let state = std::mem::replace(&mut entry.node.state, NodeState::Expanded { children: 0 });
        self.node_bytes = self.node_bytes.map(|bytes| bytes + entry.node.bytes() - before);
        state
    }

    fn remove_up_to(&mut self, subproblem: SubproblemId, bound: Weight) {
        while let Some((priority, &id)) = self.subproblems[subproblem].queue.first_key_value()
            && priority.dual_bound <= bound
        {
            if let NodeState::Split(split) = self.dequeue(id) {
                for &below in split.components.iter().flat_map(|one| one.subproblems.values()) {
                    self.remove_up_to(below, Weight::MAX);
                    self.subproblems.remove(below);
                }
            }
            self.remove_if_childless(id);
        }
    }

    /// Removes an expanded node that no other needs, and so on up the tree.
    fn remove_if_childless(&mut self, mut id: NodeId) {
        while matches!(self.node(id).state, NodeState::Expanded { children: 0 })
            && let Some(LinkedNode { node, parent, .. }) = self.nodes.remove(id)
        {
            self.node_bytes = self.node_bytes.map(|bytes| bytes - node.bytes());
            let Some(parent) = parent else { break };
            if let NodeState::Expanded { children } = &mut self.nodes[parent].node.state {
                *children -= 1;
            }
            id = parent;
        }
    }
}
