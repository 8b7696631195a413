//! Which points the existing disks cover, and which no new disk can.

use crate::geometry::area::{self, Area};
use crate::geometry::centres::Centres;
use crate::geometry::frame::{Frame, Radii};
use crate::geometry::grid::Grid;
use crate::geometry::index::Index;
use crate::geometry::runs::RunTree;
use crate::geometry::vector::Vector;
use crate::model::limits::Attribute;
use crate::model::problem::{Coordinates, Problem};
use crate::solver::base::ids::PointId;
use crate::solver::base::spans::{self, Span};

/// Each list has an entry for each point of the index.
pub struct Reach {
    by_existing: Option<Vec<bool>>,
    /// The points of each existing disk, where those may differ in size or have capacities.
    pub of_existing: Vec<Vec<Span<PointId>>>,
    by_sites: Option<(Centres, Vec<bool>)>,
    /// Only for free centres: with sites, the area just rules some out.
    from_area: Option<Vec<area::Reach>>,
    has_area: bool,
}

impl Reach {
    /// Gives up when `stop` says so.
    pub fn find(
        problem: &Problem,
        frame: &Frame,
        radii: &Radii,
        grid: &Grid,
        index: &Index,
        area: Option<&Area>,
        stop: impl Fn() -> bool + Sync + Copy,
    ) -> Option<Self> {
        let reach_of = |list: &Coordinates, area: Option<&Area>| {
            if list.len() == 0 {
                return Some(None);
            }
            let is_allowed = |place| area.is_none_or(|area| area.allows(place, radii.noise));
            let centres = Centres::file(frame, grid, list, is_allowed);
            let reached = centres.reach(grid, index, frame, radii.recount, stop)?;
            Some(Some((centres, reached)))
        };
        let mut by_sites = reach_of(&problem.sites, area)?;
        let (limits, mut of_existing) = (&problem.limits, Vec::new());
        let by_existing = if limits.has_radii() || limits.has_capacity() {
            let tree = RunTree::new(*frame, index.points.iter().map(|point| point.at).collect());
            let held =
                |at: Vector, radius: f64| (!stop()).then(|| spans::within(&tree, at, radius));
            let widened = |radius: Option<f64>| frame.with_own(radius).widened(radii.widening);
            let marks = |held: Vec<Span<PointId>>| {
                let mut reached = vec![false; index.points.len()];
                held.iter().for_each(|run| reached[run.range()].fill(true));
                reached
            };
            if let Some((sites, reached)) =
                by_sites.as_mut().filter(|_| limits.has(Attribute::SiteRadius))
            {
                let each = sites.at.iter().zip(&sites.ids).map(|(&at, &site)| {
                    held(at, widened(limits.value(Attribute::SiteRadius, Some(site))))
                });
                *reached = marks(spans::union(
                    each.collect::<Option<Vec<_>>>()?.iter().map(Vec::as_slice),
                ));
            }
            for (disk, [x, y]) in (0..).zip(problem.existing.places()) {
                let own = limits.value(Attribute::ExistingRadius, Some(disk));
                let radius = own.map_or(widened(problem.space.radius()), |it| {
                    frame.widened_existing(it, radii.widening)
                });
                of_existing.push(held(frame.lift(x, y), radius)?);
            }
            problem
                .has_existing()
                .then(|| marks(spans::union(of_existing.iter().map(Vec::as_slice))))
        } else {
            reach_of(&problem.existing, None)?.map(|(_, reached)| reached)
        };
        let from_area = match area.filter(|_| by_sites.is_none()) {
            Some(area) => Some(area.reach(&index.points, radii, stop)?),
            None => None,
        };
        Some(Self { by_existing, of_existing, by_sites, from_area, has_area: area.is_some() })
    }

    pub fn is_taken(&self, point: usize) -> bool {
        self.by_existing.as_ref().is_some_and(|reached| reached[point])
    }

    pub fn is_limited(&self) -> bool {
        self.by_sites.is_some() || self.from_area.is_some()
    }

    pub fn is_beyond(&self, point: usize) -> bool {
        self.by_sites.as_ref().is_some_and(|(_, reached)| !reached[point])
            || self.from_area.as_ref().is_some_and(|reach| reach[point] == area::Reach::Beyond)
    }

    pub fn fringe(&self) -> impl Iterator<Item = usize> {
        let all = self.from_area.iter().flatten().enumerate();
        all.filter(|(_, reach)| **reach == area::Reach::Fringe).map(|(point, _)| point)
    }

    pub fn into_sites(self) -> Option<Centres> {
        self.by_sites.map(|(centres, _)| centres)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let is_none = |reached: &Vec<bool>| !reached.is_empty() && !reached.contains(&true);
        let is_all_beyond =
            |all: &Vec<_>| !all.is_empty() && all.iter().all(|&it| it == area::Reach::Beyond);
        let sites = if self.has_area { "sites in the allowed area" } else { "sites" };
        let doubts = [
            ("existing disks: are they", self.by_existing.as_ref().is_some_and(is_none)),
            (
                &format!("{sites}: are they"),
                self.by_sites.as_ref().is_some_and(|it| is_none(&it.1)),
            ),
            ("allowed area: is it", self.from_area.as_ref().is_some_and(is_all_beyond)),
        ];
        let warn = |(what, is_due): (&str, bool)| {
            is_due.then(|| {
                format!(
                    "no point is in reach of the {what} in the same units and coordinate system as \
                     the points, and is the size of the disks right?"
                )
            })
        };
        doubts.map(warn).into_iter().flatten()
    }
}
