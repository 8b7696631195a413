//! Branch and bound over the centres in one cell.
//!
//! A box of centres can reach some set of points, and each quarter of it reaches a subset. So
//! under any prices of 0 or more, a quarter's bound is the box's bound less the price of the
//! points that it loses. A box stores only the points in doubt, each with the quarters that lose
//! it. The geometry is done once, when a box is first needed; every later search is only sums.

use std::sync::Arc;

use bytemuck::TransparentWrapper;

use super::boxes::{Below, Boxes, CentreBox, Lane};
use super::collect::{Collector, Hit};
use super::growth::Growth;
use crate::geometry::grid::Cell;
use crate::geometry::kernels::{self, LANES};
use crate::geometry::vector::Vector;
use crate::solver::base::amounts::Price;
use crate::solver::base::ids::{Id, PointId, SiteId};
use crate::solver::base::spans::Span;
use crate::solver::control::{Charge, Counter, Memory, Meter, vec_bytes};
use crate::solver::instance::Instance;
use crate::solver::instance::candidate::Candidate;

pub struct BoxTree {
    /// The points that the cell can reach. Prices come in this order.
    pub points: Vec<PointId>,
    pub(super) boxes: Boxes,
    pub(super) growth: Growth,
    charge: Charge,
}

/// One search of a tree.
struct Walk<'a, 'b, C> {
    prices: &'a [Price],
    collector: &'a mut C,
    meter: &'a mut Meter<'b>,
    began: u64,
    next_check: u64,
    is_stopping: bool,
    /// Memory is short, so new boxes are kept only for the sake of a hit.
    is_forgetting: bool,
    visited: usize,
    hits: usize,
    bound: Price,
}

impl BoxTree {
    pub fn plant(cell: Cell, instance: &Instance, meter: &mut Meter) -> Self {
        let mut boxes = Boxes::default();
        let (growth, points) = Growth::plant(cell, instance, &mut boxes, meter);
        let mut tree = Self { points, boxes, growth, charge: meter.charge(0) };
        tree.account();
        tree
    }

    /// Shows the collector every candidate above its threshold, and returns a bound on them all.
    pub fn search(
        &mut self,
        prices: &[Price],
        collector: &mut impl Collector,
        meter: &mut Meter,
    ) -> Price {
        debug_assert_eq!(prices.len(), self.points.len());
        debug_assert!(prices.iter().all(|&price| price >= Price::ZERO));
        meter.spend(50 + prices.len());
        let total = prices.iter().copied().sum();
        if total <= collector.threshold() {
            return total;
        }
        self.search_box(0, total, prices, collector, meter)
    }

    /// The same within one box, whose points have this price in all.
    pub(super) fn search_box(
        &mut self,
        of_box: u32,
        total: Price,
        prices: &[Price],
        collector: &mut impl Collector,
        meter: &mut Meter,
    ) -> Price {
        let mut walk = Walk {
            prices,
            collector,
            began: meter.spent,
            next_check: meter.spent,
            meter,
            is_stopping: false,
            is_forgetting: false,
            visited: 0,
            hits: 0,
            bound: Price::ZERO,
        };
        self.visit(of_box, total, true, &mut walk);
        self.account();
        walk.meter.count(Counter::Nodes, walk.visited);
        walk.bound
    }

    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    pub(super) fn account(&mut self) {
        let own = size_of::<Self>() + vec_bytes(&self.points);
        self.charge.resize(own + self.boxes.bytes() + self.growth.bytes());
    }

    fn visit<C: Collector>(
        &mut self,
        of_box: u32,
        price: Price,
        is_in_coarse: bool,
        walk: &mut Walk<C>,
    ) {
        let CentreBox { lanes, below, region, .. } = self.boxes.list[of_box as usize];
        let is_coarse = is_in_coarse && walk.collector.is_coarse(|| self.growth.ball_of(region));
        let ((points, masks), lanes) = (self.boxes.losses(of_box), usize::from(lanes));
        walk.meter.spend(40 + points.len());
        walk.visited += 1;
        let lost = kernels::sum_lost(Price::peel_slice(walk.prices), points, masks, lanes);
        // The lane rides in the low bits, so that one sort of integers gives the order.
        let mut order: [i64; LANES] = std::array::from_fn(|lane| lost[lane] << 3 | lane as i64);
        sort(&mut order[..lanes]);
        for &entry in &order[..lanes] {
            if is_coarse {
                walk.collector.start_afresh();
            }
            let (price, lane) = (price - Price(entry >> 3), Lane { of_box, lane: entry as u8 & 7 });
            if price <= walk.collector.threshold()
                || (walk.is_stopping && walk.collector.has_enough())
            {
                walk.bound = walk.bound.max(price);
                return;
            }
            let Below::Quarters(children) = below else {
                (walk.bound, walk.hits) = (walk.bound.max(price), walk.hits + 1);
                walk.collector.take(Hit { price, lane });
                continue;
            };
            if walk.meter.spent >= walk.next_check {
                self.check(walk);
            }
            match children[usize::from(lane.lane)] {
                0 => self.grow_and_visit(lane, price, is_coarse, walk),
                child => self.visit(child, price, is_coarse, walk),
            }
        }
    }

    fn grow_and_visit<C: Collector>(
        &mut self,
        lane: Lane,
        price: Price,
        is_in_coarse: bool,
        walk: &mut Walk<C>,
    ) {
        let (child, hits) = (self.growth.grow(&mut self.boxes, lane, walk.meter), walk.hits);
        self.visit(child, price, is_in_coarse, walk);
        if walk.is_forgetting && walk.hits == hits {
            self.boxes.drop_from(child);
        }
    }

    fn check<C: Collector>(&mut self, walk: &mut Walk<C>) {
        let Meter { control, tuning, spent, .. } = *walk.meter;
        walk.next_check = spent + tuning.check_effort;
        self.account();
        walk.collector.pace(spent - walk.began, tuning);
        // A vector that grows doubles, so the tree may take as much again at once.
        walk.is_forgetting = control.memory.available() < 2 * self.charge.bytes();
        walk.is_stopping = control.should_stop_for_memory() && control.is_past_one_disk_grace();
    }

    /// The lanes from a hit up to the root's.
    fn path(&self, hit: Hit) -> impl Iterator<Item = Lane> {
        std::iter::successors(Some(hit.lane), |lane| {
            (lane.of_box != 0).then(|| self.boxes.list[lane.of_box as usize].parent)
        })
    }

    /// The points of a hit: the cell's, less those lost on the way down.
    fn points_of(&self, hit: Hit) -> Vec<Span<PointId>> {
        let mut lost = vec![0u8; self.points.len()];
        for Lane { of_box, lane } in self.path(hit) {
            let (points, masks) = self.boxes.losses(of_box);
            points.iter().zip(masks).for_each(|(&at, mask)| lost[at as usize] |= mask >> lane & 1);
        }
        // Without a branch, since which points are lost is hard to predict.
        let (mut edges, mut count) = (vec![PointId::new(0); 2 * lost.len() + 2], 0);
        let mut next = PointId::new(u32::MAX);
        for (&point, lost) in self.points.iter().zip(lost) {
            let (kept, apart) = (lost == 0, point != next);
            (edges[count], edges[count + 1]) = (next, point);
            count += 2 * usize::from(kept & apart);
            next = if kept { point.next() } else { next };
        }
        edges[count] = next;
        edges[1..=count].chunks_exact(2).map(|pair| Span { start: pair[0], end: pair[1] }).collect()
    }

    /// A key that sorts hits along a Z curve, so that near twins come together.
    pub(super) fn order_of(&self, hit: Hit) -> u128 {
        let quarters = self.path(hit).skip(1).map(|lane| u128::from(lane.lane));
        quarters.fold(u128::from(hit.lane.lane) << 125, |key, quarter| key >> 2 | quarter << 126)
    }

    /// Roughly where a hit's centre is, and its site.
    pub fn place_of(&self, hit: Hit) -> (Option<Vector>, Option<SiteId>) {
        let Below::Candidates(first) = self.boxes.list[hit.lane.of_box as usize].below else {
            unreachable!("only a box of candidates makes a hit");
        };
        let spot = self.boxes.spots[first as usize + usize::from(hit.lane.lane)];
        (self.growth.place_of(spot), spot.site)
    }

    pub fn candidate(&self, hit: Hit, memory: &Memory) -> Arc<Candidate> {
        let (at, site) = self.place_of(hit);
        Candidate::new(self.points_of(hit), at, site, memory)
    }
}

/// Most boxes have four lanes, and those are sorted without a branch.
#[inline]
fn sort(lanes: &mut [i64]) {
    let Ok(four) = <&mut [i64; 4]>::try_from(&mut *lanes) else { return lanes.sort_unstable() };
    for (low, high) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (four[low], four[high]) = (four[low].min(four[high]), four[low].max(four[high]));
    }
}
