//! The search of a box tree for disks with a capacity.
//!
//! A disk earns no less when it gains a point, so a box is still bounded by all that it can reach.
//! That is no longer a sum over the points, so the walk keeps what is held at each rate.

use super::box_tree::BoxTree;
use super::boxes::{Below, CentreBox, Lane};
use super::collect::{Collector, Hit};
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::bound::earnings::{Rate, earning};
use crate::solver::control::{Counter, Meter};

pub struct Filling {
    /// For each of the tree's points, the place of its rate and its weight.
    points: Vec<(usize, Weight)>,
    /// The highest rate first.
    held: Vec<(Rate, Weight)>,
    capacity: Weight,
    shift: u32,
    began: u64,
    next_check: u64,
    bound: Price,
}

impl Filling {
    /// Takes the tree's points in its order.
    pub fn new(points: &[(Rate, Weight)], capacity: Weight, shift: u32) -> Self {
        let mut held = Vec::from_iter(points.iter().map(|&(rate, _)| (rate, Weight::ZERO)));
        held.sort_unstable_by(|a, b| b.cmp(a));
        held.dedup();
        let points = Vec::from_iter(
            points.iter().map(|&(rate, weight)| (held.partition_point(|it| it.0 > rate), weight)),
        );
        points.iter().for_each(|&(level, weight)| held[level].1 += weight);
        Self { points, held, capacity, shift, began: 0, next_check: 0, bound: Price::ZERO }
    }

    fn earning(&self) -> Price {
        earning(self.held.iter().copied(), self.capacity, self.shift)
    }

    /// Takes out the points that a lane loses or, with a sign of 1, puts them back.
    fn count(&mut self, tree: &BoxTree, Lane { of_box, lane }: Lane, sign: i64) {
        let (points, masks) = tree.boxes.losses(of_box);
        for (&point, mask) in points.iter().zip(masks) {
            let (level, weight) = self.points[point as usize];
            self.held[level].1 += weight * (sign * i64::from(mask >> lane & 1));
        }
    }

    /// As [`BoxTree::search`].
    pub fn search(
        mut self,
        tree: &mut BoxTree,
        collector: &mut impl Collector,
        meter: &mut Meter,
    ) -> Price {
        meter.spend(50 + 20 * self.points.len());
        if self.earning() <= collector.threshold() {
            return self.earning();
        }
        self.began = meter.spent;
        self.visit(tree, 0, true, collector, meter);
        tree.account();
        self.bound
    }

    fn visit(
        &mut self,
        tree: &mut BoxTree,
        of_box: u32,
        is_in_coarse: bool,
        collector: &mut impl Collector,
        meter: &mut Meter,
    ) {
        let CentreBox { lanes, below, region, losing, .. } = tree.boxes.list[of_box as usize];
        let is_coarse = is_in_coarse && collector.is_coarse(|| tree.growth.ball_of(region));
        meter.count(Counter::Nodes, 1);
        meter.spend(usize::from(lanes) * (30 + 3 * losing as usize + 2 * self.held.len()));
        let price = |lane: Lane| {
            self.count(tree, lane, -1);
            let price = self.earning();
            self.count(tree, lane, 1);
            Hit { price, lane }
        };
        let mut hits = Vec::from_iter((0..lanes).map(|lane| Lane { of_box, lane }).map(price));
        hits.sort_by_key(|hit| -hit.price);
        for hit @ Hit { price, lane } in hits {
            if is_coarse {
                collector.start_afresh();
            }
            if meter.spent >= self.next_check {
                self.next_check = meter.spent + meter.tuning.check_effort;
                tree.account();
                collector.pace(meter.spent - self.began, meter.tuning);
                meter.control.should_stop_for_memory();
            }
            if price <= collector.threshold()
                || (meter.control.stop_reason().is_some() && collector.has_enough())
            {
                self.bound = self.bound.max(price);
                return;
            }
            let Below::Quarters(children) = below else {
                self.bound = self.bound.max(price);
                collector.take(hit);
                continue;
            };
            let child = match children[usize::from(lane.lane)] {
                0 => tree.growth.grow(&mut tree.boxes, lane, meter),
                child => child,
            };
            self.count(tree, lane, -1);
            self.visit(tree, child, is_coarse, collector, meter);
            self.count(tree, lane, 1);
        }
    }
}
