//! Which points the boxes of one cell can reach: the only code that tells free centres from sites.

use std::sync::Arc;

use super::boxes::{Below, Boxes, Lane, Region, Spot};
use crate::geometry::area::Area;
use crate::geometry::arrangement::{Arrangement, Setting};
use crate::geometry::chart::Chart;
use crate::geometry::close_up::CloseUp;
use crate::geometry::ellipsoid;
use crate::geometry::frame::Radii;
use crate::geometry::grid::Cell;
use crate::geometry::kernels::{self, LANES};
use crate::geometry::vector::{Ball, Metric, Vector};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, PointId, SiteId};
use crate::solver::control::{Meter, vec_bytes};
use crate::solver::instance::{Instance, Layout};

/// Places are offsets from the chart's origin, which keeps rounding far below the rim's slack.
pub struct Geometry {
    pub chart: Chart,
    metric: Metric,
    radii: Radii,
    points: Vec<Vector>,
    sites: Vec<Vector>,
    site_ids: Vec<SiteId>,
    /// What each site takes in, if they differ.
    site_radii: Vec<f64>,
    arrangement: Arrangement,
    area: Option<Arc<Area>>,
}

impl Geometry {
    /// With the cell's sites but no points yet, and the region of all its centres.
    pub fn of_cell(cell: Cell, layout: &Layout, instance: &Instance) -> (Self, Region) {
        let (chart, metric, radii) = (layout.grid.chart(cell), layout.frame.metric, layout.radii);
        let (points, sites, site_ids, site_radii, arrangement) = Default::default();
        let (area, near_shore) = (layout.area.clone(), layout.area.is_some());
        let mut geometry =
            Self { chart, metric, radii, points, sites, site_ids, site_radii, arrangement, area };
        let Some(sites) = &layout.sites else {
            return (
                geometry,
                Region::Square { u: 0.0, v: 0.0, half_side: chart.half_side, near_shore },
            );
        };
        let here = sites
            .directory
            .row(cell.row)
            .map_or(0..0, |row| row.items(row.find(cell.column, 0)..row.find(cell.column + 1, 0)));
        geometry.sites.extend(sites.at[here.clone()].iter().map(|&at| at - chart.origin));
        let own = sites.ids[here.clone()].iter().map_while(|&site| instance.own_radius(Some(site)));
        geometry.site_radii.extend(own.map(|radius| layout.with_own(Some(radius)).1.accept));
        geometry.site_ids.extend(sites.ids[here].iter().copied().map(SiteId::new));
        let end = geometry.sites.len() as u32;
        (geometry, Region::Sites { start: 0, end })
    }

    pub fn bytes(&self) -> usize {
        let Self { points, sites, site_ids, arrangement, .. } = self;
        vec_bytes(points)
            + vec_bytes(sites)
            + vec_bytes(site_ids)
            + size_of_val(&self.site_radii[..])
            + arrangement.bytes()
    }

    /// The region, now known to be clear of the shore if it is. None if no centre in it is allowed.
    #[inline]
    pub fn confine(&self, region: Region, meter: &mut Meter) -> Option<Region> {
        let (Region::Square { u, v, half_side, near_shore: true }, Some(area)) =
            (region, &self.area)
        else {
            return Some(region);
        };
        meter.spend(600);
        let Ball { centre, radius } = self.ball(region);
        let middle = self.chart.origin + centre;
        let near_shore = area.clear_beyond(middle, radius + 4.0 * self.radii.noise).is_none();
        (near_shore || area.holds_lifted(middle)).then_some(Region::Square {
            u,
            v,
            half_side,
            near_shore,
        })
    }

    /// Takes in the points worth covering that a region can reach.
    pub fn gather(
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

    pub fn ball(&self, region: Region) -> Ball {
        match region {
            Region::Square { u, v, half_side, .. } => {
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
            Region::Sites { .. } => {
                self.own_radii(region).reduce(f64::max).unwrap_or(self.radii.accept)
            }
        }
    }

    fn own_radii(&self, region: Region) -> impl Iterator<Item = f64> {
        let sites = match region {
            Region::Sites { start, end } => start as usize..end as usize,
            Region::Square { .. } => 0..0,
        };
        self.site_radii.get(sites).unwrap_or_default().iter().copied()
    }

    /// Adds the box of a region. The points that it can reach and that its parent was unsure of
    /// are at the end of `boxes.points`, from `start`.
    pub fn add(
        &mut self,
        boxes: &mut Boxes,
        region: Region,
        parent: Lane,
        start: usize,
        meter: &mut Meter,
    ) {
        let ball = self.ball(region);
        meter.spend(150 + 8 * (boxes.points.len() - start));
        self.keep_doubtful(
            &mut boxes.points,
            start,
            ball,
            self.own_radii(region).fold(self.radii.accept, f64::min),
        );
        let band = self.band();
        // No split would thin out the points in the band, once a square is no wider than that.
        let is_narrow = matches!(region, Region::Square { .. }) && band > Some(ball.radius);
        let close_up = is_narrow.then(|| {
            meter.spend(1000 * (boxes.points.len() - start));
            CloseUp::new(
                self.chart.origin,
                ball,
                self.radii.accept,
                &self.points,
                &mut boxes.points,
                start,
            )
        });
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
            Region::Square { near_shore, .. }
                if self.arrange(doubtful, ball, is_stuck, near_shore) =>
            {
                let shore = std::mem::take(&mut self.arrangement.shore_visits);
                meter.spend(10 * doubtful.len().min(12).pow(2) + 200 * shore);
                boxes.masks.extend(self.arrangement.lost());
                boxes.spots.extend(self.arrangement.centres().iter().map(|&at| spot(at, None)));
                let lanes = self.arrangement.centres().len();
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
        let (points, masks) = (&boxes.points[start..], &mut boxes.masks[start..]);
        if let Some(close_up) = close_up {
            close_up.mark_lost(&balls[..lanes], self.radii.bound, masks);
        } else if (band.is_some() || !self.site_radii.is_empty())
            && matches!(below, Below::Candidates(_))
        {
            // A site is a candidate as it stands, so a point in the band must be settled.
            let radii = self.own_radii(region).chain(std::iter::repeat(self.radii.accept));
            for (lane, (site, radius)) in balls[..lanes].iter().zip(radii).enumerate() {
                for (&point, mask) in points.iter().zip(&mut *masks) {
                    let point = self.points[point as usize];
                    let is_held = self.chart.holds(self.metric, site.centre, point, radius);
                    *mask |= u8::from(!is_held) << lane;
                }
            }
        }
        boxes.push(region, parent, start, lanes, below);
    }

    /// Drops, from `start` on, the points that every centre in a ball covers.
    fn keep_doubtful(&self, points: &mut Vec<u32>, start: usize, ball: Ball, radius: f64) {
        let sure = self.sure_chord(radius) - ball.radius;
        let (sure, mut kept) = (sure * sure.abs(), start);
        for at in start..points.len() {
            let point = points[at];
            points[kept] = point;
            let distance = self.metric.squared(self.points[point as usize] - ball.centre);
            kept += usize::from(distance > sure);
        }
        points.truncate(kept);
    }

    fn sure_chord(&self, radius: f64) -> f64 {
        if self.chart.normal.is_some() { ellipsoid::sure_chord(radius) } else { radius }
    }

    /// How far a rim on the ellipsoid can be from where chords put it, if that is more than noise.
    fn band(&self) -> Option<f64> {
        Some(self.radii.accept - self.sure_chord(self.radii.accept))
            .filter(|&it| it > self.radii.noise)
    }

    /// Tries to list a square's candidates outright.
    fn arrange(&mut self, doubtful: &[u32], ball: Ball, is_stuck: bool, near_shore: bool) -> bool {
        let setting = Setting { chart: &self.chart, metric: self.metric, radii: &self.radii, ball };
        let area = self.area.as_deref().filter(|_| near_shore);
        let places = doubtful.iter().map(|&point| self.points[point as usize]);
        (is_stuck && self.arrangement.list_one(&setting, area, places.clone()))
            || ((is_stuck || doubtful.len() <= Arrangement::MOST_DOUBTFUL)
                && self.arrangement.list(&setting, area, places))
    }
}
