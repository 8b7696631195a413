//! Makes the boxes of a tree: the only code that tells free centres, sites and sets apart.

use super::boxes::{Below, Boxes, Lane, Region, Spot};
use crate::geometry::arrangement::{Arrangement, Setting};
use crate::geometry::frame::Radii;
use crate::geometry::grid::{Cell, Chart};
use crate::geometry::kernels::{self, LANES};
use crate::geometry::vector::{Ball, Metric, Vector};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, PointId, SiteId};
use crate::solver::control::{Meter, vec_bytes};
use crate::solver::instance::{Instance, Layout, Source};

/// A set's tree is a single candidate, and never grows.
pub struct Growth(Option<Geometry>);

/// Places are offsets from the chart's origin, which keeps rounding far below the rim's slack.
struct Geometry {
    chart: Chart,
    metric: Metric,
    radii: Radii,
    points: Vec<Vector>,
    sites: Vec<Vector>,
    site_ids: Vec<SiteId>,
    arrangement: Arrangement,
}

impl Growth {
    /// Makes the root, and returns the points worth covering that the cell can reach.
    pub fn plant(
        cell: Cell,
        instance: &Instance,
        boxes: &mut Boxes,
        meter: &mut Meter,
    ) -> (Self, Vec<PointId>) {
        match &instance.source {
            Source::Space(layout) => {
                let (mut geometry, region) = Geometry::of_cell(cell, layout);
                let points = geometry.gather(cell, region, layout, instance, meter);
                boxes.points.extend(0..points.len() as u32);
                geometry.add(boxes, region, Lane::default(), 0, meter);
                (Self(Some(geometry)), points)
            }
            Source::Sets => {
                let (site, region) = (SiteId::new(cell.column), Region::Sites { start: 0, end: 1 });
                boxes.spots.push(Spot { offset: [0.0; 3], site: Some(site) });
                boxes.push(region, Lane::default(), 0, 1, Below::Candidates(0));
                let mut points: Vec<PointId> = instance.members(site).collect();
                points.retain(|&point| instance.weight(point) > Weight::ZERO);
                (Self(None), points)
            }
        }
    }

    pub fn place_of(&self, spot: Spot) -> Option<Vector> {
        let chart = &self.0.as_ref()?.chart;
        let [x, y, z] = spot.offset.map(f64::from);
        Some(chart.origin + Vector::new(x, y, z) * chart.half_side)
    }

    /// A ball round the centres of a region. A set has none.
    pub fn ball_of(&self, region: Region) -> Option<Ball> {
        let geometry = self.0.as_ref()?;
        let ball = geometry.ball(region);
        Some(Ball { centre: geometry.chart.origin + ball.centre, ..ball })
    }

    /// Makes the box of a quarter.
    pub fn grow(&mut self, boxes: &mut Boxes, quarter: Lane, meter: &mut Meter) -> u32 {
        let Some(geometry) = &mut self.0 else { unreachable!("a set has no quarters") };
        let (child, parent) = (boxes.list.len() as u32, &boxes.list[quarter.of_box as usize]);
        let region = parent.region.quarter(quarter.lane);
        let (from, count, start) = (parent.start, parent.doubtful as usize, boxes.points.len());
        boxes.points.resize(start + count, 0);
        let (old, new) = boxes.points.split_at_mut(start);
        let mut kept = 0;
        for (&point, mask) in old[from..from + count].iter().zip(&boxes.masks[from..]) {
            new[kept] = point;
            kept += usize::from(mask >> quarter.lane & 1 == 0);
        }
        boxes.points.truncate(start + kept);
        boxes.link(quarter, child);
        geometry.add(boxes, region, quarter, start, meter);
        child
    }

    pub fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |Geometry { points, sites, site_ids, arrangement, .. }| {
            vec_bytes(points) + vec_bytes(sites) + vec_bytes(site_ids) + arrangement.bytes()
        })
    }
}

impl Geometry {
    /// With the cell's sites but no points yet, and the region of all its centres.
    fn of_cell(cell: Cell, layout: &Layout) -> (Self, Region) {
        let (chart, metric, radii) = (layout.grid.chart(cell), layout.frame.metric, layout.radii);
        let (points, sites, site_ids, arrangement) = Default::default();
        let mut geometry = Self { chart, metric, radii, points, sites, site_ids, arrangement };
        let Some(sites) = &layout.sites else {
            return (geometry, Region::Square { u: 0.0, v: 0.0, half_side: chart.half_side });
        };
        let here = sites
            .directory
            .row(cell.row)
            .map_or(0..0, |row| row.items(row.find(cell.column, 0)..row.find(cell.column + 1, 0)));
        geometry.sites.extend(sites.at[here.clone()].iter().map(|&at| at - chart.origin));
        geometry.site_ids.extend(sites.ids[here].iter().copied().map(SiteId::new));
        let end = geometry.sites.len() as u32;
        (geometry, Region::Sites { start: 0, end })
    }

    /// Takes in the points worth covering that a region can reach.
    fn gather(
        &mut self,
        cell: Cell,
        region: Region,
        layout: &Layout,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Vec<PointId> {
        let ball = self.ball(region);
        let limit = (self.reach(region) + ball.radius).powi(2);
        let mut near = layout.directory.near(&layout.grid, cell.row);
        let near = near.items(cell.column);
        let count = near.iter().map(|range| range.len()).sum();
        let mut ids = Vec::with_capacity(count);
        self.points.reserve(count);
        for id in near.iter().cloned().flatten().map(PointId::from) {
            let offset = instance.points[id].at - self.chart.origin;
            let is_in_reach = self.metric.squared(offset - ball.centre) <= limit;
            if is_in_reach && instance.weight(id) > Weight::ZERO {
                ids.push(id);
                self.points.push(offset);
            }
        }
        meter.spend(1000 + 4 * count);
        ids
    }

    fn ball(&self, region: Region) -> Ball {
        match region {
            Region::Square { u, v, half_side } => {
                Ball { centre: self.chart.offset(u, v), radius: self.metric.to_corner(half_side) }
            }
            Region::Sites { start, end } => {
                Ball::around(&self.sites[start as usize..end as usize], self.metric)
            }
        }
    }

    /// A site cannot move to make up for rounding, so it takes all that a candidate may.
    fn reach(&self, region: Region) -> f64 {
        match region {
            Region::Square { .. } => self.radii.bound,
            Region::Sites { .. } => self.radii.accept,
        }
    }

    /// Adds the box of a region. The points that it can reach and that its parent was unsure of
    /// are at the end of `boxes.points`, from `start`.
    fn add(
        &mut self,
        boxes: &mut Boxes,
        region: Region,
        parent: Lane,
        start: usize,
        meter: &mut Meter,
    ) {
        let ball = self.ball(region);
        meter.spend(150 + 8 * (boxes.points.len() - start));
        self.keep_doubtful(&mut boxes.points, start, ball);
        let doubtful = &boxes.points[start..];
        let is_stuck = boxes.list.get(parent.of_box as usize).is_some_and(|above| {
            doubtful.len() as f64 > meter.tuning.stuck_share * f64::from(above.doubtful)
        });

        let (first_spot, unit) = (boxes.spots.len() as u32, self.chart.half_side);
        let spot =
            |at: Vector, site| Spot { offset: [at.x, at.y, at.z].map(|v| (v / unit) as f32), site };
        let mut balls = [Ball::default(); LANES];
        let (lanes, below) = match region {
            Region::Sites { start, end } if end - start <= LANES as u32 => {
                for (ball, site) in balls.iter_mut().zip(start as usize..end as usize) {
                    ball.centre = self.sites[site];
                    boxes.spots.push(spot(ball.centre, Some(self.site_ids[site])));
                }
                ((end - start) as usize, Below::Candidates(first_spot))
            }
            Region::Square { .. } if self.arrange(doubtful, ball, is_stuck) => {
                meter.spend(10 * doubtful.len().min(12).pow(2));
                boxes.masks.extend(self.arrangement.lost());
                boxes.spots.extend(self.arrangement.centres.iter().map(|&at| spot(at, None)));
                let lanes = self.arrangement.centres.len();
                return boxes.push(region, parent, start, lanes, Below::Candidates(first_spot));
            }
            _ => {
                (0..4).for_each(|lane| balls[usize::from(lane)] = self.ball(region.quarter(lane)));
                (4, Below::Quarters([0; 4]))
            }
        };
        boxes.masks.resize(boxes.points.len(), 0);
        for (half, balls) in balls[..lanes].chunks(4).enumerate() {
            let (points, masks) = (&boxes.points[start..], &mut boxes.masks[start..]);
            let reach = self.reach(region);
            kernels::mark_lost(balls, 4 * half, self.metric, reach, &self.points, points, masks);
        }
        boxes.push(region, parent, start, lanes, below);
    }

    /// Drops, from `start` on, the points that every centre in a ball covers.
    fn keep_doubtful(&self, points: &mut Vec<u32>, start: usize, ball: Ball) {
        let sure = self.radii.accept - ball.radius;
        let (sure, mut kept) = (sure * sure.abs(), start);
        for at in start..points.len() {
            let point = points[at];
            points[kept] = point;
            let distance = self.metric.squared(self.points[point as usize] - ball.centre);
            kept += usize::from(distance > sure);
        }
        points.truncate(kept);
    }

    /// Tries to list a square's candidates outright.
    fn arrange(&mut self, doubtful: &[u32], ball: Ball, is_stuck: bool) -> bool {
        let setting = Setting { chart: &self.chart, metric: self.metric, radii: &self.radii, ball };
        let places = doubtful.iter().map(|&point| self.points[point as usize]);
        (is_stuck && self.arrangement.list_one(&setting, places.clone()))
            || ((is_stuck || doubtful.len() <= Arrangement::MOST_DOUBTFUL)
                && self.arrangement.list(&setting, places))
    }
}
