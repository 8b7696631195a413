//! Branch and bound over the centres in one cell.
//!
//! A box of centres can reach some set of points, and each quarter of it reaches a subset. So
//! under any prices of 0 or more, a quarter's bound is the box's bound less the price of the
//! points that it loses. A node stores only the points in doubt, each with the quarters that lose
//! it. The geometry is done once, when a node is first needed; every later search is only sums.

use super::growth::{Growth, Region};
use crate::geometry::grid::Cell;
use crate::geometry::kernels::{self, LANES};
use crate::solver::candidate::Candidate;
use crate::solver::control::Rule;
use crate::solver::instance::Instance;
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::spans::{self, Span};

/// Work between two looks at the clock.
const CHECK_TICKS: u64 = if cfg!(test) { 10_000 } else { 200_000 };

pub struct Node {
    pub region: Region,
    pub parent: (u32, u8),
    /// Where its doubtful points are in `ids`. Those before `losing` are lost by some lane.
    pub start: usize,
    pub losing: u32,
    pub doubtful: u32,
    pub lanes: u8,
    pub below: Below,
}

#[derive(Clone, Copy)]
pub enum Below {
    /// The node of each quarter, or 0 until it is needed.
    Boxes([u32; 4]),
    /// Each lane is a candidate, and their spots begin here.
    Candidates(u32),
}

/// Where a candidate is, as an offset from the cell's origin in half sides.
#[derive(Clone, Copy)]
pub struct Spot {
    pub offset: [f32; 3],
    pub site: Option<u32>,
}

#[derive(Default)]
pub struct Nodes {
    pub list: Vec<Node>,
    pub ids: Vec<u32>,
    pub masks: Vec<u8>,
    pub spots: Vec<Spot>,
}

/// A candidate of a tree, and its price.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub price: i64,
    node: u32,
    lane: u8,
}

pub struct Tree {
    /// The points that the cell can reach. Prices come in this order.
    pub points: Vec<Span>,
    point_ids: Vec<u32>,
    nodes: Nodes,
    growth: Growth,
    lease: Lease,
}

/// What a search of a tree is after.
pub trait Quest {
    /// Candidates priced no higher than this are of no interest.
    fn threshold(&self) -> i64;
    fn take(&mut self, hit: Hit);
    /// Whether the search may be cut short on a stop.
    fn has_enough(&self) -> bool;
    /// Hears, at even steps of effort, how much the search has spent.
    fn pace(&mut self, _spent: u64) {}
}

/// The highest price above a floor, to within `slack`.
pub struct Best {
    floor: i64,
    slack: i64,
    /// Past this effort the search settles for less and less, and its bound says so.
    patience: u64,
    haste: f64,
    pub hit: Option<Hit>,
}

impl Best {
    pub fn above(floor: i64, slack: i64) -> Self {
        Self { floor, slack, patience: u64::MAX, haste: 0.0, hit: None }
    }

    pub fn with_patience(self, patience: u64) -> Self {
        Self { patience, ..self }
    }
}

impl Quest for Best {
    fn threshold(&self) -> i64 {
        let threshold = self.hit.map_or(self.floor, |hit| hit.price + self.slack);
        if self.haste == 0.0 {
            threshold
        } else {
            threshold + (threshold as f64 * self.haste) as i64
        }
    }

    fn pace(&mut self, spent: u64) {
        if spent > self.patience {
            self.haste = (0.005 * (spent as f64 / self.patience as f64 - 1.0).powi(2)).min(0.5);
        }
    }

    fn take(&mut self, hit: Hit) {
        self.hit = Some(hit);
    }

    fn has_enough(&self) -> bool {
        self.hit.is_some() || self.floor > 0
    }
}

struct Walk<'a, 'b, Q> {
    prices: &'a [i64],
    quest: &'a mut Q,
    meter: &'a mut Meter<'b>,
    began: u64,
    next_check: u64,
    stopping: bool,
    bound: i64,
}

impl Tree {
    pub fn plant(cell: Cell, instance: &Instance, meter: &mut Meter) -> Self {
        let mut nodes = Nodes::default();
        let (growth, point_ids) = Growth::plant(cell, instance, &mut nodes, meter);
        let points = spans::from_sorted(point_ids.iter().copied());
        Self { points, point_ids, nodes, growth, lease: meter.control.memory.lease(0) }
    }

    pub fn point_ids(&self) -> &[u32] {
        &self.point_ids
    }

    pub fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    /// Shows the quest every candidate above its threshold, and returns a bound on them all.
    pub fn search(&mut self, prices: &[i64], quest: &mut impl Quest, meter: &mut Meter) -> i64 {
        meter.spend(50 + prices.len());
        let total = prices.iter().sum();
        if total <= quest.threshold() || self.nodes.list.is_empty() {
            return total;
        }
        let began = meter.spent;
        let mut walk =
            Walk { prices, quest, meter, began, next_check: began, stopping: false, bound: 0 };
        self.visit(0, total, &mut walk);
        self.account();
        walk.bound
    }

    fn account(&mut self) {
        let Nodes { list, ids, spots, .. } = &self.nodes;
        let nodes = size_of::<Node>() * list.capacity() + size_of::<Spot>() * spots.capacity();
        self.lease.resize(512 + 36 * self.point_ids.len() + 5 * ids.capacity() + nodes);
    }

    fn visit<Q: Quest>(&mut self, index: u32, price: i64, walk: &mut Walk<Q>) {
        let node = &self.nodes.list[index as usize];
        let (lanes, below) = (usize::from(node.lanes), node.below);
        let losing = node.start..node.start + node.losing as usize;
        walk.meter.spend(40 + losing.len());
        let (ids, masks) = (&self.nodes.ids[losing.clone()], &self.nodes.masks[losing]);
        let lost = kernels::sum_lost(walk.prices, ids, masks, lanes);
        // The lane rides in the low bits, so that one sort of integers gives the order.
        let mut order: [i64; LANES] = std::array::from_fn(|lane| lost[lane] << 3 | lane as i64);
        order[..lanes].sort_unstable();
        for &entry in &order[..lanes] {
            let (price, lane) = (price - (entry >> 3), (entry & 7) as u8);
            if price <= walk.quest.threshold() || (walk.stopping && walk.quest.has_enough()) {
                walk.meter.control.note(Rule::BoxBound);
                walk.bound = walk.bound.max(price);
                return;
            }
            let Below::Boxes(children) = below else {
                walk.bound = walk.bound.max(price);
                walk.quest.take(Hit { price, node: index, lane });
                continue;
            };
            if walk.meter.spent >= walk.next_check {
                walk.next_check = walk.meter.spent + CHECK_TICKS;
                self.account();
                walk.quest.pace(walk.meter.spent - walk.began);
                walk.stopping = walk.meter.control.should_hurry();
            }
            let child = match children[usize::from(lane)] {
                0 => self.growth.grow(&mut self.nodes, (index, lane), walk.meter),
                grown => grown,
            };
            self.visit(child, price, walk);
        }
    }

    /// The points of a hit: the cell's, less those lost on the way down.
    pub fn points_of(&self, hit: Hit) -> Vec<Span> {
        let mut lost = vec![0u8; self.point_ids.len()];
        let (mut index, mut lane) = (hit.node, hit.lane);
        loop {
            let node = &self.nodes.list[index as usize];
            let losing = node.start..node.start + node.losing as usize;
            for (&id, mask) in self.nodes.ids[losing.clone()].iter().zip(&self.nodes.masks[losing])
            {
                lost[id as usize] |= mask >> lane & 1;
            }
            if index == 0 {
                break;
            }
            (index, lane) = node.parent;
        }
        // Without a branch, since which points are lost is hard to predict.
        let (mut edges, mut count, mut next) = (vec![0; 2 * lost.len() + 2], 0, u32::MAX);
        for (&point, lost) in self.point_ids.iter().zip(lost) {
            let (kept, apart) = (lost == 0, point != next);
            (edges[count], edges[count + 1]) = (next, point);
            count += 2 * usize::from(kept & apart);
            next = if kept { point + 1 } else { next };
        }
        edges[count] = next;
        edges[1..=count].chunks_exact(2).map(|pair| Span { start: pair[0], end: pair[1] }).collect()
    }

    /// A key that sorts hits along a Z curve, so that near twins come together.
    pub fn order_of(&self, hit: Hit) -> u128 {
        let (mut key, mut index) = (u128::from(hit.lane) << 125, hit.node);
        while index != 0 {
            let (parent, lane) = self.nodes.list[index as usize].parent;
            (key, index) = (key >> 2 | u128::from(lane) << 126, parent);
        }
        key
    }

    pub fn candidate(&self, hit: Hit) -> Candidate {
        let Below::Candidates(first) = self.nodes.list[hit.node as usize].below else {
            unreachable!("only a node of candidates makes a hit");
        };
        let spot = self.nodes.spots[first as usize + usize::from(hit.lane)];
        Candidate::new(self.points_of(hit), self.growth.place_of(spot), spot.site)
    }
}
