//! What the search tree is made of. All of it is plain data, apart from one cached LP.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use slotmap::new_key_type;

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::ColumnId;
use crate::solver::base::spans::{self, Span};
use crate::solver::base::{packed, saved, trimming};
use crate::solver::bound::row::Row;
use crate::solver::control::vec_bytes;
use crate::solver::cuts::{CutStart, History};
use crate::solver::lp::{Basis, ColumnValue, Simplex};
use crate::solver::pool::{Incumbent, Pool};

new_key_type! {
    pub struct NodeId;
    pub struct SubproblemId;
}

/// How many disks are wanted, and what an answer must beat.
#[derive(Clone, Serialize, Deserialize)]
pub struct Standing {
    pub disks: usize,
    pub incumbent: Incumbent,
    /// Answers that weigh no more than this are not looked for. It is never below the incumbent.
    pub cutoff: Weight,
}

impl Standing {
    /// Keeps an answer if it is the best so far, and says so.
    pub fn offer(&mut self, answer: Incumbent) -> bool {
        debug_assert!(answer.candidates.len() <= self.disks);
        let is_better = answer.weight > self.incumbent.weight;
        if is_better {
            self.cutoff = self.cutoff.max(answer.weight);
            self.incumbent = answer;
        }
        is_better
    }
}

/// A constraint on how many disks are among some of the pool's columns.
#[derive(Clone, Serialize, Deserialize)]
pub struct BranchingRow {
    #[serde(with = "packed")]
    pub columns: Vec<Span<ColumnId>>,
    pub row: Row,
}

/// A set of answers: those of its parent that meet its branching row and use only its columns.
#[derive(Serialize, Deserialize)]
pub struct Node {
    /// No answer here that is above the cutoff weighs more.
    pub dual_bound: Weight,
    pub branching: Option<BranchingRow>,
    pub state: NodeState,
}

#[derive(Serialize, Deserialize)]
pub enum NodeState {
    Open(Open),
    Split(Split),
    /// It stays in the arena for as long as a descendant needs its branching row.
    Expanded {
        children: usize,
    },
}

/// A node that waits for its LP to be solved, or to be branched on.
#[derive(Serialize, Deserialize)]
pub struct Open {
    /// The pool's columns that reduced-cost fixing has left.
    #[serde(with = "packed")]
    pub columns: Vec<Span<ColumnId>>,
    /// Where its LP starts.
    #[serde(with = "trimming::warm_start")]
    pub values: Vec<ColumnValue>,
    /// Columns that are all too near to each other. These rows come after the branching rows.
    #[serde(with = "saved::shared")]
    pub cliques: Vec<Arc<BranchingRow>>,
    pub method: Method,
}

/// How a node's LP is solved, and how far that has come.
#[derive(Serialize, Deserialize)]
pub enum Method {
    Simplex(SimplexState),
    Cuts(#[serde(with = "trimming::warm_start")] Box<CutState>),
    Serving(#[serde(with = "trimming::warm_start")] ServingState),
}

#[derive(Default, Serialize, Deserialize)]
pub struct SimplexState {
    /// Set if the LP is solved. The node's values are then its basic ones.
    #[serde(with = "trimming::warm_start")]
    pub basis: Option<Basis>,
    /// Set in the root of a subproblem, which turns to cuts if its LP is very fractional.
    pub may_cut: bool,
    /// An LP whose turn ended. Without it, the next turn starts from the values.
    #[serde(skip)]
    pub paused: Option<Box<Simplex>>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct CutState {
    /// A node's children share it. A checkpoint may leave it out, and the root's then serves.
    #[serde(with = "saved::shared")]
    pub start: Option<Arc<CutStart>>,
    pub history: History,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ServingState {
    /// For each point, a number that it shares with those of the same rate. It may be empty.
    #[serde(with = "saved::shared")]
    pub groups: Option<Arc<Vec<u32>>>,
    pub rounds: usize,
}

/// Where the LPs of a pool start.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Start {
    /// Any values of the columns that are likely to be near the LP's.
    pub values: Vec<ColumnValue>,
    /// Set if the pool is known to need cuts.
    pub cuts: Option<CutStart>,
}

impl Method {
    pub fn simplex(basis: Option<Basis>) -> Self {
        Self::Simplex(SimplexState { basis, ..SimplexState::default() })
    }

    /// For an LP that is yet to be solved, without cuts.
    pub fn fitting(pool: &Pool) -> Self {
        if pool.limits.capacities.is_some() {
            Self::Serving(ServingState::default())
        } else {
            Self::simplex(None)
        }
    }

    pub fn cuts(start: impl Into<Arc<CutStart>>) -> Self {
        Self::Cuts(Box::new(CutState { start: Some(start.into()), history: History::default() }))
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Simplex(SimplexState { basis, paused, .. }) => {
                basis.as_ref().map_or(0, Basis::bytes) + paused.as_ref().map_or(0, |lp| lp.bytes())
            }
            Self::Serving(state) => state.groups.as_deref().map_or(0, vec_bytes),
            Self::Cuts(state) => {
                state.start.as_deref().map_or(0, CutStart::bytes) + state.history.bytes()
            }
        }
    }
}

/// A node whose columns fall into components that share no row.
#[derive(Serialize, Deserialize)]
pub struct Split {
    /// Disks that are in every answer here.
    pub placed: Incumbent,
    pub components: Vec<Component>,
}

#[derive(Serialize, Deserialize)]
pub struct Component {
    pub pool: Arc<Pool>,
    pub start: Start,
    /// By count of disks.
    pub dual_bounds: Vec<Weight>,
    pub primal_bounds: Vec<Weight>,
    /// The counts that have been searched.
    pub subproblems: BTreeMap<usize, SubproblemId>,
}

impl Node {
    /// All the answers of a pool.
    pub fn root(pool: &Pool, dual_bound: Weight, Start { values, cuts }: Start) -> Self {
        let simplex = Method::Simplex(SimplexState { may_cut: true, ..SimplexState::default() });
        let method = if pool.limits.capacities.is_none() {
            cuts.map_or(simplex, Method::cuts)
        } else {
            Method::fitting(pool)
        };
        let open = Open::new(pool.columns.keys(), values, method);
        Self::new(dual_bound, NodeState::Open(open))
    }

    pub fn new(dual_bound: Weight, state: NodeState) -> Self {
        Self { dual_bound, branching: None, state }
    }

    pub fn cuts(&self) -> Option<&Arc<CutStart>> {
        match &self.state {
            NodeState::Open(Open { method: Method::Cuts(state), .. }) => state.start.as_ref(),
            _ => None,
        }
    }

    /// What it holds outside the arena.
    pub fn bytes(&self) -> usize {
        let state = match &self.state {
            NodeState::Open(Open { columns, values, cliques, method }) => {
                // Most cliques are shared with many other nodes.
                let cliques = vec_bytes(cliques)
                    + cliques.iter().map(|it| vec_bytes(&it.columns) / 8).sum::<usize>();
                vec_bytes(columns) + vec_bytes(values) + cliques + method.bytes()
            }
            NodeState::Split(Split { components, .. }) => {
                let own = |one: &Component| {
                    let cuts = one.start.cuts.as_ref().map_or(0, CutStart::bytes);
                    let start = vec_bytes(&one.start.values) + cuts;
                    one.pool.bytes() + start + 2 * vec_bytes(&one.dual_bounds)
                };
                vec_bytes(components) + components.iter().map(own).sum::<usize>()
            }
            NodeState::Expanded { .. } => 0,
        };
        state + self.branching.as_ref().map_or(0, |branching| vec_bytes(&branching.columns))
    }
}

impl Open {
    pub fn new(
        columns: impl IntoIterator<Item = ColumnId>,
        values: Vec<ColumnValue>,
        method: Method,
    ) -> Self {
        let mut columns = spans::from_sorted(columns);
        columns.shrink_to_fit();
        Self { columns, values, cliques: Vec::new(), method }
    }
}
