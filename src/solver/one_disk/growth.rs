//! Makes the nodes of a tree: the only code that tells free centres, sites and sets apart.

use super::tree::{Below, Node, Nodes, Spot};
use crate::geometry::arrangement::{Arrangement, Setting};
use crate::geometry::frame::Radii;
use crate::geometry::grid::{Cell, Chart};
use crate::geometry::kernels::{self, LANES};
use crate::geometry::vector::{Ball, Metric, Vector};
use crate::solver::instance::{Instance, Source};
use crate::solver::meter::Meter;
use crate::solver::spans::SpanSet;

/// The centres that a node stands for.
#[derive(Clone, Copy)]
pub enum Region {
    Square {
        u: f64,
        v: f64,
        half_side: f64,
    },
    /// A run of the cell's sites, which are in grid order and so lie together.
    Sites {
        start: u32,
        end: u32,
    },
}

impl Region {
    fn quarter(self, lane: u8) -> Self {
        match self {
            Self::Square { u, v, half_side } => {
                let half_side = half_side / 2.0;
                let step = |far: bool| if far { half_side } else { -half_side };
                Self::Square { u: u + step(lane & 1 != 0), v: v + step(lane & 2 != 0), half_side }
            }
            Self::Sites { start, end } => {
                let cut = |lane: u8| start + (u64::from(end - start) * u64::from(lane) / 4) as u32;
                Self::Sites { start: cut(lane), end: cut(lane + 1) }
            }
        }
    }
}

/// A set's tree is a single candidate, and never grows.
pub struct Growth(Option<Geometry>);

/// Places are offsets from the chart's origin, which keeps rounding far below the rim's slack.
struct Geometry {
    chart: Chart,
    metric: Metric,
    radii: Radii,
    points: Vec<Vector>,
    sites: Vec<Vector>,
    site_ids: Vec<u32>,
    arrangement: Arrangement,
}

impl Growth {
    /// Makes the root, and returns the points worth covering that the cell can reach.
    pub fn plant(
        cell: Cell,
        instance: &Instance,
        nodes: &mut Nodes,
        meter: &mut Meter,
    ) -> (Self, Vec<u32>) {
        let layout = match &instance.source {
            Source::Space(layout) => layout,
            Source::Sets(sets) => {
                let members = sets.get(cell.column as usize).indices();
                let useful = members.filter(|&point| instance.points[point].weight > 0);
                nodes.spots.push(Spot { offset: [0.0; 3], site: Some(cell.column) });
                nodes.finish(
                    Region::Sites { start: 0, end: 1 },
                    (0, 0),
                    0,
                    1,
                    Below::Candidates(0),
                );
                return (Self(None), useful.map(|point| point as u32).collect());
            }
        };
        let chart = layout.grid.chart(cell);
        let (points, sites, site_ids, arrangement) = Default::default();
        let (metric, radii) = (layout.frame.metric, layout.radii);
        let mut geometry = Geometry { chart, metric, radii, points, sites, site_ids, arrangement };
        let mut region = Region::Square { u: 0.0, v: 0.0, half_side: chart.half_side };
        if let Some(sites) = &layout.sites {
            let row = sites.directory.row(cell.row);
            let here = row.map_or(0..0, |row| {
                row.items(row.find(cell.column, 0)..row.find(cell.column + 1, 0))
            });
            geometry.sites.extend(sites.at[here.clone()].iter().map(|&at| at - chart.origin));
            geometry.site_ids.extend(&sites.ids[here]);
            region = Region::Sites { start: 0, end: geometry.sites.len() as u32 };
        }
        let ball = geometry.ball(region);
        let limit = (geometry.reach(region) + ball.radius).powi(2);
        let mut near = layout.directory.near(&layout.grid, cell.row);
        let near = near.items(cell.column);
        let count = near.iter().map(|range| range.len()).sum();
        let mut ids = Vec::with_capacity(count);
        geometry.points.reserve(count);
        for id in near.iter().cloned().flatten() {
            let offset = instance.points[id].at - chart.origin;
            if metric.squared(offset - ball.centre) <= limit && instance.points[id].weight > 0 {
                ids.push(id as u32);
                geometry.points.push(offset);
            }
        }
        meter.spend(1000 + 4 * count);
        nodes.ids.extend(0..ids.len() as u32);
        geometry.add(nodes, region, (0, 0), 0, meter);
        (Self(Some(geometry)), ids)
    }

    pub fn place_of(&self, spot: Spot) -> Option<Vector> {
        let chart = &self.0.as_ref()?.chart;
        let [x, y, z] = spot.offset.map(f64::from);
        Some(chart.origin + Vector::new(x, y, z) * chart.half_side)
    }

    /// Makes the node for a lane of a node of boxes.
    pub fn grow(&mut self, nodes: &mut Nodes, (parent, lane): (u32, u8), meter: &mut Meter) -> u32 {
        let index = nodes.list.len() as u32;
        let node = &mut nodes.list[parent as usize];
        let (Some(geometry), Below::Boxes(children)) = (&mut self.0, &mut node.below) else {
            unreachable!("only a node of boxes grows");
        };
        children[usize::from(lane)] = index;
        let (region, from, count) = (node.region.quarter(lane), node.start, node.doubtful as usize);
        let start = nodes.ids.len();
        nodes.ids.resize(start + count, 0);
        let (old, new) = nodes.ids.split_at_mut(start);
        let mut kept = 0;
        for (&id, mask) in old[from..from + count].iter().zip(&nodes.masks[from..]) {
            new[kept] = id;
            kept += usize::from(mask >> lane & 1 == 0);
        }
        nodes.ids.truncate(start + kept);
        geometry.add(nodes, region, (parent, lane), start, meter);
        index
    }
}

impl Geometry {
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

    /// Adds the node of a region. The points that it can reach and that its parent was unsure of
    /// are at the end of `nodes.ids`, from `start`.
    fn add(
        &mut self,
        nodes: &mut Nodes,
        region: Region,
        parent: (u32, u8),
        start: usize,
        meter: &mut Meter,
    ) {
        let (ball, metric, reached) = (self.ball(region), self.metric, nodes.ids.len() - start);
        let sure = self.radii.accept - ball.radius;
        let sure = sure * sure.abs();
        let mut kept = start;
        for at in start..nodes.ids.len() {
            let id = nodes.ids[at];
            nodes.ids[kept] = id;
            kept += usize::from(metric.squared(self.points[id as usize] - ball.centre) > sure);
        }
        nodes.ids.truncate(kept);
        meter.spend(150 + 8 * reached);

        let (first_spot, unit) = (nodes.spots.len() as u32, self.chart.half_side);
        let spot =
            |at: Vector, site| Spot { offset: [at.x, at.y, at.z].map(|v| (v / unit) as f32), site };
        let mut balls = [Ball::default(); LANES];
        let (lanes, below) = match region {
            Region::Sites { start, end } if end - start <= LANES as u32 => {
                for (ball, site) in balls.iter_mut().zip(start as usize..end as usize) {
                    ball.centre = self.sites[site];
                    nodes.spots.push(spot(ball.centre, Some(self.site_ids[site])));
                }
                ((end - start) as usize, Below::Candidates(first_spot))
            }
            Region::Square { .. }
                if self.arrange(&nodes.ids[start..], ball, parent_size(nodes, parent)) =>
            {
                meter.spend(10 * (kept - start).min(12).pow(2));
                nodes.masks.extend(self.arrangement.lost());
                nodes.spots.extend(self.arrangement.centres.iter().map(|&at| spot(at, None)));
                let lanes = self.arrangement.centres.len();
                return nodes.finish(region, parent, start, lanes, Below::Candidates(first_spot));
            }
            _ => {
                (0..4).for_each(|lane| balls[usize::from(lane)] = self.ball(region.quarter(lane)));
                (4, Below::Boxes([0; 4]))
            }
        };
        nodes.masks.resize(kept, 0);
        for (half, balls) in balls[..lanes].chunks(4).enumerate() {
            let (ids, masks) = (&nodes.ids[start..], &mut nodes.masks[start..]);
            kernels::mark_lost(
                balls,
                4 * half,
                metric,
                self.reach(region),
                &self.points,
                ids,
                masks,
            );
        }
        nodes.finish(region, parent, start, lanes, below);
    }

    /// Tries to list a square's candidates outright.
    fn arrange(&mut self, doubtful: &[u32], ball: Ball, doubtful_above: usize) -> bool {
        let setting = Setting { chart: &self.chart, metric: self.metric, radii: &self.radii, ball };
        let places = doubtful.iter().map(|&id| self.points[id as usize]);
        // Halving a box usually halves the doubt. Where it does not, the points share a rim.
        let stuck = 4 * doubtful.len() > 3 * doubtful_above;
        (stuck && self.arrangement.list_one(&setting, places.clone()))
            || ((stuck || doubtful.len() <= Arrangement::MOST_DOUBTFUL)
                && self.arrangement.list(&setting, places))
    }
}

fn parent_size(nodes: &Nodes, (parent, _): (u32, u8)) -> usize {
    nodes.list.get(parent as usize).map_or(usize::MAX / 4, |node| node.doubtful as usize)
}

impl Nodes {
    /// Closes the node whose points and masks run from `start` to the end.
    fn finish(
        &mut self,
        region: Region,
        parent: (u32, u8),
        start: usize,
        lanes: usize,
        below: Below,
    ) {
        let (ids, masks) = (&mut self.ids[start..], &mut self.masks[start..]);
        let mut losing = 0;
        for at in 0..ids.len() {
            let lost = masks[at] != 0;
            ids.swap(at, losing);
            masks.swap(at, losing);
            losing += usize::from(lost);
        }
        let (losing, doubtful, lanes) = (losing as u32, ids.len() as u32, lanes as u8);
        self.list.push(Node { region, parent, start, losing, doubtful, lanes, below });
    }
}
