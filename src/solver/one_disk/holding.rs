//! The points that the heavy disks of a cell can hold, without listing those disks.
//!
//! The boxes are followed down to a coarse size. One that may have a heavy disk stands for all the
//! points that it reaches. A point is lost at most once on the way to each such box, so it is in reach
//! of one of them unless it was lost as often as there are boxes.

use super::box_tree::BoxTree;
use super::boxes::{Below, CentreBox, Lane};
use super::collect::Best;
use crate::solver::base::amounts::Price;
use crate::solver::base::ids::PointId;
use crate::solver::control::Meter;

struct Descent<'a> {
    prices: &'a [Price],
    threshold: Price,
    times_lost: Vec<u32>,
}

impl BoxTree {
    /// Every point of every disk that is priced above `threshold`, and some that lie near those.
    pub fn held_above(
        &mut self,
        prices: &[Price],
        threshold: Price,
        meter: &mut Meter,
    ) -> Vec<PointId> {
        let mut descent = Descent { prices, threshold, times_lost: vec![0; prices.len()] };
        let (total, depth) = (prices.iter().copied().sum(), meter.tuning.sift_depth);
        let boxes = self.descend(0, total, depth, &mut descent, meter);
        let points = self.points.iter().zip(descent.times_lost);
        points.filter(|&(_, lost)| lost < boxes).map(|(&point, _)| point).collect()
    }

    /// How many boxes stand for the heavy disks of this one.
    fn descend(
        &mut self,
        of_box: u32,
        price: Price,
        depth: u32,
        descent: &mut Descent,
        meter: &mut Meter,
    ) -> u32 {
        let Descent { prices, threshold, .. } = *descent;
        let CentreBox { lanes, below, start, doubtful, .. } = self.boxes.list[of_box as usize];
        let in_doubt = self.boxes.points[start..][..doubtful as usize].iter();
        if lanes > 0 && price - in_doubt.map(|&at| prices[at as usize]).sum() > threshold {
            return 1;
        }
        if depth == 0 {
            let effort = meter.tuning.sift_cell_effort + 8 * u64::from(doubtful);
            // The first heavy disk ends the search, and one that tires leaves a bound that says so.
            let mut any = Best::above(threshold, price).exact_for(effort);
            return u32::from(self.search_box(of_box, price, prices, &mut any, meter) > threshold);
        }
        let mut boxes = 0;
        for lane in 0..lanes {
            let (points, masks) = self.boxes.losses(of_box);
            let lost = points.iter().zip(masks).filter(|(_, mask)| *mask >> lane & 1 == 1);
            let lost = Vec::from_iter(lost.map(|(&at, _)| at as usize));
            let price = price - lost.iter().map(|&at| prices[at]).sum();
            let below = match below {
                _ if price <= threshold => 0,
                Below::Candidates(_) => 1,
                Below::Quarters(_) => {
                    let child = self.growth.grow(&mut self.boxes, Lane { of_box, lane }, meter);
                    let below = self.descend(child, price, depth - 1, descent, meter);
                    self.boxes.drop_from(child);
                    below
                }
            };
            lost.into_iter().for_each(|at| descent.times_lost[at] += below);
            boxes += below;
        }
        boxes
    }
}
