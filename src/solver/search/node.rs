//! One node of the search: a pool, less some columns, with some demands on counts of disks.

use std::sync::Arc;

use super::Task;
use super::branching::{self, Region};
use super::pool::Pool;
use super::split::Split;
use super::view::{Demand, Verdict, View};
use crate::solver::control::Rule;
use crate::solver::lp::{Basis, Lp};
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::pricing::Row;
use crate::solver::spans::{self, Span, SpanSet};

/// Past this many demands a node branches on a candidate, which needs no row. The limit keeps a
/// column's demands in one word, and the sum of their prices in 64 bits.
const MOST_DEMANDS: usize = if cfg!(test) { 1 } else { 96 };

/// An LP runs this long before the search may turn to something else.
const LP_TURN: u64 = 20_000_000;

pub struct Node {
    /// No answer here that is above the cutoff weighs more.
    pub bound: i64,
    state: State,
}

enum State {
    /// Its first LP is under way.
    Solving(Box<(Open, View, Lp, Lease)>),
    Open(Box<Open>),
    Branched(Box<[Node; 2]>),
    Split(Box<Split>),
    Closed,
}

struct Open {
    live: Vec<Span>,
    demands: Vec<Demand>,
    shares: Vec<(u32, f64)>,
    /// The LP's solution, if it is known. The shares are then its basic ones.
    basis: Option<Basis>,
    _lease: Lease,
}

impl Node {
    pub fn root(pool: &Pool, bound: i64, shares: Vec<(u32, f64)>, meter: &Meter) -> Self {
        let live = spans::from_sorted(0..pool.columns.len() as u32);
        Self::open(bound, live, Vec::new(), (shares, None), meter)
    }

    fn open(
        bound: i64,
        live: Vec<Span>,
        demands: Vec<Demand>,
        start: (Vec<(u32, f64)>, Option<Basis>),
        meter: &Meter,
    ) -> Self {
        let (shares, basis) = start;
        let own_region = demands.last().map_or(0, |demand| demand.columns.len());
        let bytes =
            300 + 8 * (live.capacity() + own_region) + 48 * demands.len() + 40 * shares.len();
        let lease = meter.control.memory.lease(bytes);
        Self {
            bound,
            state: State::Open(Box::new(Open { live, demands, shares, basis, _lease: lease })),
        }
    }

    /// Expands the leaf below with the highest bound, and up to `width` leaves in all.
    pub fn step(&mut self, width: usize, task: &mut Task, meter: &mut Meter) {
        if self.bound > task.cutoff {
            let next = match std::mem::replace(&mut self.state, State::Closed) {
                State::Solving(solving) => {
                    solving.0.solve(self.bound, solving.1, solving.2, task, meter)
                }
                State::Open(open) => open.expand(self.bound, task, meter),
                State::Branched(children) => Self::step_children(*children, width, task, meter),
                State::Split(mut split) => {
                    Self { bound: split.step(width, task, meter), state: State::Split(split) }
                }
                State::Closed => return,
            };
            *self = Self { bound: self.bound.min(next.bound), ..next };
        }
        if self.bound <= task.cutoff {
            self.state = State::Closed;
        }
    }

    fn step_children(
        mut children: [Self; 2],
        width: usize,
        task: &mut Task,
        meter: &mut Meter,
    ) -> Self {
        children.sort_by_key(|child| std::cmp::Reverse(child.bound));
        // A child that is nearly closed may never need its turn.
        if width > 1 && children[1].bound - task.cutoff > (children[0].bound - task.cutoff) / 4 {
            let ticks = 100 * task.pool.columns.span_count();
            let forks =
                meter.each(children.iter_mut().collect(), (u64::MAX, ticks), |child, meter| {
                    let mut fork = task.clone();
                    child.step(width / 2, &mut fork, meter);
                    fork.best
                });
            forks.into_iter().for_each(|best| task.offer(best));
        } else {
            children[0].step(width, task, meter);
        }
        Self::branched(children)
    }

    fn closed(bound: i64) -> Self {
        Self { bound, state: State::Closed }
    }

    fn branched(children: [Self; 2]) -> Self {
        Self {
            bound: children[0].bound.max(children[1].bound),
            state: State::Branched(Box::new(children)),
        }
    }
}

impl Open {
    fn solve(self, bound: i64, view: View, mut lp: Lp, task: &mut Task, meter: &mut Meter) -> Node {
        if !meter.within(LP_TURN, |meter| lp.solve_primal(&view.matrix, meter)) {
            let lease = meter.control.memory.lease(view.matrix.bytes() + lp.bytes());
            return Node { bound, state: State::Solving(Box::new((self, view, lp, lease))) };
        }
        view.round(&lp, true, task, meter);
        let verdict = view.judge(&view.rows, lp.prices(), task, meter);
        let (bound, basis) = (bound.min(verdict.bound), lp.save(view.rows.len(), None));
        if verdict.useful.is_empty() {
            return Node::closed(bound.min(task.cutoff));
        }
        if basis.is_none() {
            // Rounding kept the LP from a vertex, and would again.
            return self.branch_on_candidate(bound, &view, (&verdict, &lp), task, meter);
        }
        let live = spans::from_sorted(view.live(&verdict, &lp));
        Node::open(bound, live, self.demands, (view.in_pool(lp.shares()), basis), meter)
    }

    fn expand(self, bound: i64, task: &mut Task, meter: &mut Meter) -> Node {
        let pool = Arc::clone(&task.pool);
        let live = self.live.indices().map(|column| column as u32).collect();
        let view = View::new(&pool, live, &self.demands, meter);
        if task.disks == 1 || view.columns.len() <= task.disks {
            return Node::closed(view.take_plainly(task, meter));
        }
        let shares: Vec<_> =
            self.shares.iter().map(|&(column, share)| (view.place_of(column), share)).collect();
        let mut lp = Lp::new((&view.rows, 0..), &view.matrix, task.disks, &shares);
        let Some(basis) = &self.basis else { return self.solve(bound, view, lp, task, meter) };
        lp.restore(&view.matrix, &shares, basis, meter);
        view.round(&lp, false, task, meter);
        let verdict = view.judge(&view.rows, lp.prices(), task, meter);
        let bound = bound.min(verdict.bound);
        if bound <= task.cutoff || verdict.useful.is_empty() {
            return Node::closed(bound.min(task.cutoff));
        }
        if let Some(split) = Split::if_worthwhile(&view, &verdict, &lp.shares(), task, meter) {
            return Node { bound, state: State::Split(Box::new(split)) };
        }
        let live = view.live(&verdict, &lp);
        let shares = view.in_pool(lp.shares());
        let demands = view.rows.iter().filter(|row| !row.is_point()).count();
        let mut regions = if demands < MOST_DEMANDS {
            branching::regions(&pool, &live, &shares, meter)
        } else {
            Vec::new()
        };
        // Each trial copies the LP twice, and several nodes are expanded at once.
        regions.truncate(1 + meter.control.memory.available() / (4 * super::WIDTH * lp.bytes()));
        if regions.is_empty() {
            return self.branch_on_candidate(bound, &view, (&verdict, &lp), task, meter);
        }
        let mut demands = self.demands.clone();
        demands.extend(
            regions
                .iter()
                .map(|region| Demand { columns: Arc::clone(&region.columns), row: Row::default() }),
        );
        let trial = View::new(&pool, live, &demands, meter);
        lp.renumber(|column| trial.place_of(view.columns[column as usize]));
        lp.add_idle_rows(regions.len(), &trial.matrix);
        let gap = verdict.estimate - (task.cutoff + 1) as f64;
        let (chosen, children) = branching::choose(&trial, &lp, &regions, (gap, pool.total), meter);
        Node::branched(children.map(|(row, lp)| {
            self.child(bound, &trial, (&regions[chosen], chosen, row), &lp, task, meter)
        }))
    }

    fn child(
        &self,
        bound: i64,
        trial: &View,
        (region, index, row): (&Region, usize, Row),
        lp: &Lp,
        task: &Task,
        meter: &mut Meter,
    ) -> Node {
        let kept = task.pool.rows.len() + self.demands.len();
        let mut rows = trial.rows.clone();
        rows[kept + index] = row;
        let verdict = trial.judge(&rows, lp.prices(), task, meter);
        if verdict.bound <= task.cutoff {
            return Node::closed(verdict.bound);
        }
        let mut demands = self.demands.clone();
        demands.push(Demand { columns: Arc::clone(&region.columns), row });
        let start = (trial.in_pool(lp.shares()), lp.save(kept, Some(kept + index)));
        Node::open(
            bound.min(verdict.bound),
            spans::from_sorted(trial.live(&verdict, lp)),
            demands,
            start,
            meter,
        )
    }

    /// Places one candidate or bans it. Weak, but it ends the search whatever the LP's rounding.
    fn branch_on_candidate(
        &self,
        bound: i64,
        view: &View,
        (verdict, lp): (&Verdict, &Lp),
        task: &mut Task,
        meter: &mut Meter,
    ) -> Node {
        meter.control.note(Rule::BranchOnCandidate);
        let mut shares = lp.shares();
        shares.retain(|(column, _)| verdict.useful.binary_search(column).is_ok());
        let largest = shares.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let chosen = largest.map_or(verdict.useful[0], |&(column, _)| column);
        shares.retain(|&(column, _)| column != chosen);
        let others: Vec<u32> =
            verdict.useful.iter().copied().filter(|&column| column != chosen).collect();
        let placed = Split::after_placing(chosen, view, &others, &shares, task, meter);
        let live =
            spans::from_sorted(others.into_iter().map(|column| view.columns[column as usize]));
        let banned =
            Node::open(bound, live, self.demands.clone(), (view.in_pool(shares), None), meter);
        Node::branched([Node { bound, state: State::Split(Box::new(placed)) }, banned])
    }
}
