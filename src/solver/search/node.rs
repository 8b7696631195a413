//! One node of the search: a pool, less some columns, with some demands on counts of disks.

use std::sync::Arc;

use super::Task;
use super::branching::{self, Region};
use super::pool::Pool;
use super::split::Split;
use super::swaps::Swaps;
use crate::solver::control::{Lease, Meter, Rule};
use crate::solver::lp::{Basis, Lp};
use crate::solver::pricing::{Prices, Row};
use crate::solver::spans::{self, Matrix, Span, SpanSet};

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
    Solving(Box<(Open, View, Lp)>),
    Open(Box<Open>),
    Branched(Box<[Node; 2]>),
    Split(Box<Split>),
    Closed,
}

/// A count of the disks among some of the pool's columns.
#[derive(Clone)]
struct Demand {
    columns: Arc<[Span]>,
    row: Row,
}

struct Open {
    live: Vec<Span>,
    demands: Vec<Demand>,
    shares: Vec<(u32, f64)>,
    /// The LP's solution, if it is known. The shares are then its basic ones.
    basis: Option<Basis>,
    _lease: Lease,
}

/// The rows and the live columns of a node, numbered from 0.
pub struct View {
    pub columns: Vec<u32>,
    pub rows: Vec<Row>,
    pub matrix: Matrix,
}

/// What an LP's prices prove.
pub struct Verdict {
    pub prices: Prices,
    pub bound: i64,
    estimate: f64,
    /// The columns of the view that an answer above the cutoff may use.
    pub useful: Vec<u32>,
}

impl View {
    fn new(pool: &Pool, columns: Vec<u32>, demands: &[Demand], meter: &mut Meter) -> Self {
        let mut masks = vec![0u128; pool.columns.len()];
        for (bit, demand) in demands.iter().enumerate() {
            demand.columns.indices().for_each(|column| masks[column] |= 1 << bit);
        }
        let mut matrix = Matrix::default();
        for &column in &columns {
            let mut mask = masks[column as usize];
            let rows = std::iter::from_fn(|| {
                let bit = (mask != 0).then(|| mask.trailing_zeros())?;
                mask &= mask - 1;
                Some(pool.rows.len() as u32 + bit)
            });
            matrix.push_with(pool.columns.get(column as usize), rows);
        }
        meter.spend(2 * masks.len() + 30 * columns.len() + matrix.span_count());
        let rows = pool.rows.iter().copied().chain(demands.iter().map(|demand| demand.row)).collect();
        Self { columns, rows, matrix }
    }

    fn place_of(&self, column: u32) -> u32 {
        self.columns.partition_point(|&other| other < column) as u32
    }

    fn in_pool(&self, shares: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
        shares.into_iter().map(|(column, share)| (self.columns[column as usize], share)).collect()
    }

    pub fn judge(&self, rows: &[Row], suggested: &[f64], task: &Task, meter: &mut Meter) -> Verdict {
        let prices = Prices::round(rows, suggested.iter().copied());
        let of_columns = prices.of_columns(&self.matrix);
        let line = prices.line(rows, 0..rows.len(), of_columns.iter().copied().max().unwrap_or(0));
        let floor = line.floor(task.disks, task.cutoff);
        let useful: Vec<u32> = (0..).zip(of_columns).filter(|&(_, price)| price > floor).map(|(at, _)| at).collect();
        meter.spend(8 * rows.len() + self.matrix.span_count());
        if useful.is_empty() {
            meter.control.note(Rule::PriceBound);
        } else if useful.len() < self.columns.len() {
            meter.control.note(Rule::PriceFixing);
        }
        Verdict { prices, bound: line.bound(task.disks), estimate: line.estimate(task.disks), useful }
    }

    /// The useful columns and those that the LP has in use, as the pool numbers them.
    fn live(&self, verdict: &Verdict, lp: &Lp) -> Vec<u32> {
        let mut live = verdict.useful.clone();
        live.extend(lp.shares().into_iter().map(|(column, _)| column));
        live.sort();
        live.dedup();
        live.into_iter().map(|column| self.columns[column as usize]).collect()
    }
}

impl Node {
    pub fn root(pool: &Pool, bound: i64, shares: Vec<(u32, f64)>, meter: &Meter) -> Self {
        let live = spans::from_sorted(0..pool.columns.len() as u32);
        Self::open(bound, live, Vec::new(), (shares, None), meter)
    }

    fn open(bound: i64, live: Vec<Span>, demands: Vec<Demand>, start: (Vec<(u32, f64)>, Option<Basis>), meter: &Meter) -> Self {
        let (shares, basis) = start;
        let own_region = demands.last().map_or(0, |demand| demand.columns.len());
        let bytes = 300 + 8 * (live.capacity() + own_region) + 48 * demands.len() + 40 * shares.len();
        let lease = meter.control.memory.lease(bytes);
        Self { bound, state: State::Open(Box::new(Open { live, demands, shares, basis, _lease: lease })) }
    }

    /// Expands the leaf below with the highest bound, and up to `width` leaves in all.
    pub fn step(&mut self, width: usize, task: &mut Task, meter: &mut Meter) {
        if self.bound > task.cutoff {
            let next = match std::mem::replace(&mut self.state, State::Closed) {
                State::Solving(solving) => solving.0.solve(self.bound, solving.1, solving.2, task, meter),
                State::Open(open) => open.expand(self.bound, task, meter),
                State::Branched(children) => Self::step_children(*children, width, task, meter),
                State::Split(mut split) => Self { bound: split.step(width, task, meter), state: State::Split(split) },
                State::Closed => return,
            };
            *self = Self { bound: self.bound.min(next.bound), ..next };
        }
        if self.bound <= task.cutoff {
            self.state = State::Closed;
        }
    }

    fn step_children(mut children: [Self; 2], width: usize, task: &mut Task, meter: &mut Meter) -> Self {
        children.sort_by_key(|child| std::cmp::Reverse(child.bound));
        // A child that is nearly closed may never need its turn.
        if width > 1 && children[1].bound - task.cutoff > (children[0].bound - task.cutoff) / 4 {
            let ticks = 100 * task.pool.columns.span_count();
            let forks = meter.each(children.iter_mut().collect(), (u64::MAX, ticks), |child, meter| {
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
        Self { bound: children[0].bound.max(children[1].bound), state: State::Branched(Box::new(children)) }
    }
}

impl Open {
    fn solve(self, bound: i64, view: View, mut lp: Lp, task: &mut Task, meter: &mut Meter) -> Node {
        if !meter.within(LP_TURN, |meter| lp.solve_primal(&view.matrix, meter)) {
            return Node { bound, state: State::Solving(Box::new((self, view, lp))) };
        }
        round(&view, &lp, true, task, meter);
        let verdict = view.judge(&view.rows, lp.prices(), task, meter);
        let start = (view.in_pool(lp.shares()), lp.save(view.rows.len(), None));
        Node::open(bound.min(verdict.bound), spans::from_sorted(view.live(&verdict, &lp)), self.demands, start, meter)
    }

    fn expand(self, bound: i64, task: &mut Task, meter: &mut Meter) -> Node {
        let pool = Arc::clone(&task.pool);
        let view = View::new(&pool, self.live.indices().map(|column| column as u32).collect(), &self.demands, meter);
        if task.disks == 1 || view.columns.len() <= task.disks {
            return Node::closed(take_plainly(&view, task, meter));
        }
        let shares: Vec<_> = self.shares.iter().map(|&(column, share)| (view.place_of(column), share)).collect();
        let mut lp = Lp::new((&view.rows, 0..), &view.matrix, task.disks, &shares);
        let Some(basis) = &self.basis else { return self.solve(bound, view, lp, task, meter) };
        lp.restore(&view.matrix, &shares, basis, meter);
        round(&view, &lp, false, task, meter);
        let verdict = view.judge(&view.rows, lp.prices(), task, meter);
        let bound = bound.min(verdict.bound);
        if bound <= task.cutoff || verdict.useful.is_empty() {
            // With no column left, only the empty answer remains.
            task.offer(super::Picks::default());
            return Node::closed(bound.min(task.cutoff));
        }
        if let Some(split) = Split::if_worthwhile(&view, &verdict, &lp.shares(), task, meter) {
            return Node { bound, state: State::Split(Box::new(split)) };
        }
        let live = view.live(&verdict, &lp);
        let shares = view.in_pool(lp.shares());
        let demands = view.rows.iter().filter(|row| !row.is_point()).count();
        let regions = if demands < MOST_DEMANDS { branching::regions(&pool, &live, &shares, meter) } else { Vec::new() };
        if regions.is_empty() {
            return self.branch_on_candidate(bound, &view, (&verdict, &lp), task, meter);
        }
        let mut demands = self.demands.clone();
        demands.extend(regions.iter().map(|region| Demand { columns: Arc::clone(&region.columns), row: Row::default() }));
        let trial = View::new(&pool, live, &demands, meter);
        lp.renumber(|column| trial.place_of(view.columns[column as usize]));
        lp.add_idle_rows(regions.len(), &trial.matrix);
        let gap = verdict.estimate - (task.cutoff + 1) as f64;
        let (chosen, children) = branching::choose(&trial, &lp, &regions, (gap, pool.total), meter);
        Node::branched(children.map(|(row, lp)| self.child(bound, &trial, (&regions[chosen], chosen, row), &lp, task, meter)))
    }

    fn child(&self, bound: i64, trial: &View, (region, index, row): (&Region, usize, Row), lp: &Lp, task: &Task, meter: &mut Meter) -> Node {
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
        Node::open(bound.min(verdict.bound), spans::from_sorted(trial.live(&verdict, lp)), demands, start, meter)
    }

    /// Places one candidate or bans it. Weak, but it ends the search whatever the LP's rounding.
    fn branch_on_candidate(&self, bound: i64, view: &View, (verdict, lp): (&Verdict, &Lp), task: &mut Task, meter: &mut Meter) -> Node {
        meter.control.note(Rule::BranchOnCandidate);
        let mut shares = lp.shares();
        shares.retain(|(column, _)| verdict.useful.binary_search(column).is_ok());
        let largest = shares.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let chosen = largest.map_or(verdict.useful[0], |&(column, _)| column);
        shares.retain(|&(column, _)| column != chosen);
        let others: Vec<u32> = verdict.useful.iter().copied().filter(|&column| column != chosen).collect();
        let placed = Split::after_placing(chosen, view, &others, &shares, task, meter);
        let live = spans::from_sorted(others.into_iter().map(|column| view.columns[column as usize]));
        let banned = Node::open(bound, live, self.demands.clone(), (view.in_pool(shares), None), meter);
        Node::branched([Node { bound, state: State::Split(Box::new(placed)) }, banned])
    }
}

/// With one disk, or a disk for every column, greed is exact. Returns the weight.
fn take_plainly(view: &View, task: &mut Task, meter: &mut Meter) -> i64 {
    let mut swaps = Swaps::new(&task.pool.rows, &task.pool.columns);
    if view.columns.len() <= task.disks {
        view.columns.iter().for_each(|&column| swaps.add(column));
    } else {
        swaps.polish(&view.columns, 1, meter);
    }
    let (picks, stopped) = (task.pool.picks(swaps.weight, &swaps.chosen), meter.control.should_stop());
    let bound = if stopped { task.pool.total } else { picks.weight };
    task.offer(picks);
    bound
}

/// Offers an answer near the LP's. A thorough one may use any live column.
fn round(view: &View, lp: &Lp, thorough: bool, task: &mut Task, meter: &mut Meter) {
    let shares = view.in_pool(lp.shares());
    let mut swaps = Swaps::new(&task.pool.rows, &task.pool.columns);
    swaps.round(&shares, task.disks, meter);
    let used: Vec<u32> = shares.iter().map(|&(column, _)| column).collect();
    swaps.polish(&used, task.disks, meter);
    if (thorough || swaps.weight >= task.best.weight) && (swaps.weight as f64) < lp.covered(&view.rows) - 0.5 {
        swaps.polish(&view.columns, task.disks, meter);
    }
    let picks = task.pool.picks(swaps.weight, &swaps.chosen);
    task.offer(picks);
}
