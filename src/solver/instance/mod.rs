//! The problem as the search sees it: integer weights on numbered points, less what the existing
//! disks cover, and a source of candidates.

pub mod answer;
pub mod candidate;
mod capacities;
pub mod goal;
pub mod limits;
mod reach;
pub mod scale;
pub mod service;

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use limits::Money;
use reach::Reach;
use rustc_hash::FxHasher;
use scale::Scale;

use super::base::amounts::{Cost, Weight};
use super::base::ids::{Id, PerPoint, PointId, RowId, SiteId};
use super::base::spans::{self, Span, SpanSet};
use super::control::{Control, vec_bytes};
use crate::geometry::area::Area;
use crate::geometry::centres::Centres;
use crate::geometry::directory::Directory;
use crate::geometry::frame::{Frame, Radii};
use crate::geometry::grid::Grid;
use crate::geometry::index::{self, Point};
use crate::geometry::precision;
use crate::geometry::vector::Vector;
use crate::model::limits::Attribute;
use crate::model::options::Options;
use crate::model::problem::Problem;

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub control: &'a Control<'a>,
    pub scale: Scale,
    pub money: Option<Money>,
    /// A point's weight is 0 here if no new disk can gain from it.
    pub points: PerPoint<Point>,
    pub source: Source,
    /// The points that existing disks cover, in order, with their weights.
    pub taken: Vec<(PointId, Weight)>,
    /// The existing disks that cannot serve all their points, with their capacities. Those points stay.
    pub fixed: Vec<(Vec<Span<PointId>>, Weight)>,
    /// On the sphere, as `taken` for the points that no new disk can reach. On the ellipsoid one might.
    pub beyond: Vec<(PointId, Weight)>,
    pub total: Weight,
    pub existing: Weight,
    /// False while there are existing disks whose weight has not been counted.
    pub knows_existing: bool,
    /// The most that new disks can add, however many.
    pub reachable: Weight,
    /// The part of that which only disks that have grown could add, from the shore of the area.
    pub fringe: Weight,
    pub warnings: Vec<String>,
    /// The weight of a point where none has its own.
    unit: Weight,
    fingerprint: OnceLock<u64>,
    /// Whether a stop may cut the indexing short. It may not for a small input, so that even a time
    /// limit of 0 gets an answer, nor for a resumed solve, which has an answer to keep.
    may_give_up: bool,
}

pub enum Source {
    Space(Box<Layout>),
    /// The problem's own, which need no index.
    Sets,
}

pub struct Layout {
    pub frame: Frame,
    /// Those of the largest new disk.
    pub radii: Radii,
    largest_coordinate: f64,
    pub tolerance: f64,
    pub grid: Grid,
    pub directory: Directory,
    /// Only those in the area.
    pub sites: Option<Centres>,
    pub area: Option<Arc<Area>>,
}

impl Layout {
    /// For a disk that may have a radius of its own.
    pub fn with_own(&self, radius: Option<f64>) -> (Frame, Radii) {
        let frame = self.frame.with_own(radius);
        (frame, radius.map_or(self.radii, |_| frame.radii(self.largest_coordinate, self.tolerance)))
    }
}

impl<'a> Instance<'a> {
    /// An instance with nothing in it but the total weight, for a solve that stops at once.
    pub fn unprepared(problem: &'a Problem, options: &Options, control: &'a Control<'a>) -> Self {
        let scale = Scale::of(problem);
        let total = match problem.weights.as_slice() {
            [] => scale.to_units(1.0) * problem.point_count as i64,
            weights => weights.iter().map(|&weight| scale.to_units(weight)).sum(),
        };
        let (points, taken, fixed, beyond) = Default::default();
        let warnings = Vec::from_iter(scale.warning(&problem.weights));
        let source = Source::Sets;
        let size = problem.point_count.max(problem.polygons.vertices.len());
        let may_give_up = size > control.tuning.small_input && options.resume.is_empty();
        Self {
            problem,
            control,
            scale,
            money: Money::of(&problem.limits),
            unit: scale.to_units(1.0),
            points,
            source,
            taken,
            fixed,
            beyond,
            total,
            existing: Weight::ZERO,
            knows_existing: !problem.has_existing(),
            reachable: total,
            fringe: Weight::ZERO,
            warnings,
            fingerprint: OnceLock::new(),
            may_give_up,
        }
    }

    /// Fills in the points and their source. Gives up, and changes nothing, if told to stop.
    pub fn prepare(&mut self, options: &Options) -> Option<()> {
        match Frame::of_problem(self.problem) {
            Some(frame) => self.prepare_space(frame, options.tolerance)?,
            None => self.prepare_sets(),
        }
        let served = if self.fixed.is_empty() { Weight::ZERO } else { self.flow().served };
        self.existing = served + self.taken.iter().map(|&(_, weight)| weight).sum();
        self.knows_existing = true;
        let sum = || Weight(self.points.iter().map(|point| point.weight).sum()) - served;
        let is_free =
            self.layout().is_some_and(|layout| layout.sites.is_none() && layout.area.is_none());
        let reachable = if is_free { self.total - self.existing } else { sum() };
        debug_assert_eq!(reachable, sum());
        self.reachable = reachable;
        Some(())
    }

    /// Whether to leave the indexing unfinished. A solve that is to pause owes no answer.
    pub fn should_give_up(&self) -> bool {
        self.control.pauses_here() || (self.may_give_up && self.control.should_stop())
    }

    /// The weight of a point by its place in the input.
    pub fn input_weight(&self, point: usize) -> Weight {
        self.problem.weights.get(point).map_or(self.unit, |&weight| self.scale.to_units(weight))
    }

    fn prepare_space(&mut self, frame: Frame, tolerance: f64) -> Option<()> {
        let stop = || self.should_give_up();
        let Problem { points: input, polygons, .. } = self.problem;
        let larger = |most: f64, value: f64| if value.abs() > most { value.abs() } else { most };
        let places = || self.problem.weighted_places();
        let largest = places().fold(0.0, |most, [x, y]| larger(most, larger(x.abs(), y)));
        let radii = frame.radii(largest, tolerance);
        let grid = Grid::over(&frame, places(), radii.recount);
        let weight = |point| self.input_weight(point).0;
        let index = index::file_points(&frame, &grid, input, weight, stop)?;

        let area = Area::new(polygons, frame).map(Arc::new);
        let mut reach =
            Reach::find(self.problem, &frame, &radii, &grid, &index, area.as_deref(), stop)?;
        self.warnings.extend(precision::warning(radii.widening, tolerance));
        self.warnings.extend(reach.warnings());

        let (mut points, directory) = (PerPoint::from(index.points), index.directory);
        if self.problem.limits.has_capacity() {
            self.divide_existing(&mut points, std::mem::take(&mut reach.of_existing));
        } else if self.problem.has_existing() {
            self.taken = take(&mut points, |point| reach.is_taken(point)).collect();
        }
        self.fringe = reach.fringe().map(|point| Weight(points.raw[point].weight)).sum();
        let is_sphere = frame.is_earth() && !frame.is_ellipsoid();
        if reach.is_limited() {
            self.beyond =
                take(&mut points, |point| reach.is_beyond(point) && !reach.is_taken(point))
                    .filter(|_| is_sphere)
                    .collect();
        }
        self.points = points;
        let sites = reach.into_sites();
        self.source = Source::Space(Box::new(Layout {
            frame,
            radii,
            largest_coordinate: largest,
            tolerance,
            grid,
            directory,
            sites,
            area,
        }));
        Some(())
    }

    fn prepare_sets(&mut self) {
        let count = self.problem.point_count;
        let (mut held, mut reached) = (vec![false; count], vec![false; count]);
        for set in &self.problem.sets {
            let marks = if set.existing { &mut held } else { &mut reached };
            set.points.iter().for_each(|&point| marks[point as usize] = true);
        }
        let point = |p| Point {
            weight: self.input_weight(p).0 * i64::from(held[p] || reached[p]),
            ..Point::default()
        };
        let mut points: PerPoint<Point> = (0..count).map(point).collect();
        if !reached.contains(&true) && !held.contains(&true) {
            self.warnings.push(
                "no point is in reach of any site: is the radius in the same unit as the distances?".into(),
            );
        }
        if self.problem.limits.has_capacity() {
            let open = self.problem.sets.iter().filter(|set| set.existing);
            let of_existing =
                open.map(|set| spans::from_sorted(set.points.iter().copied().map(PointId::new)));
            self.divide_existing(&mut points, of_existing.collect());
        } else {
            self.taken = take(&mut points, |point| held[point]).collect();
        }
        self.points = points;
    }

    pub fn cost(&self, site: Option<SiteId>) -> Cost {
        let cost = self.problem.limits.value(Attribute::SiteCost, site.map(Id::number));
        self.money.zip(cost).map_or(Cost::ZERO, |(money, cost)| money.to_units(cost))
    }

    pub fn total_cost(&self) -> Cost {
        SiteId::first(self.problem.sites.len() + self.problem.sets.len())
            .map(|it| self.cost(Some(it)))
            .sum()
    }

    pub fn own_radius(&self, site: Option<u32>) -> Option<f64> {
        self.problem.limits.value(Attribute::SiteRadius, site)
    }

    pub fn layout(&self) -> Option<&Layout> {
        match &self.source {
            Source::Space(layout) => Some(layout),
            Source::Sets => None,
        }
    }

    /// The points of a set, in order. There are none if it exists already, or is no set at all.
    pub fn members(&self, set: SiteId) -> impl ExactSizeIterator<Item = PointId> {
        let set = self.problem.sets.get(set.index()).filter(|set| !set.existing);
        set.map_or(&[][..], |set| &set.points).iter().copied().map(PointId::new)
    }

    /// What new disks can gain from a point.
    #[inline]
    pub fn weight(&self, point: PointId) -> Weight {
        Weight(self.points[point].weight)
    }

    pub fn weigh(&self, points: &[Span<PointId>]) -> Weight {
        points.ids().map(|point| self.weight(point)).sum()
    }

    /// A weight that new disks add, as the user sees it: with that of the existing ones.
    pub fn with_existing(&self, added: Weight) -> f64 {
        self.scale.to_user(self.existing + added)
    }

    /// A hash of the numbered points and of the disks that may cover them.
    pub fn fingerprint(&self) -> u64 {
        *self.fingerprint.get_or_init(|| {
            let mut hasher = FxHasher::default();
            let bits = |at: &Vector| [at.x, at.y, at.z].map(f64::to_bits);
            self.points.iter().for_each(|it| (bits(&it.at), it.weight).hash(&mut hasher));
            self.problem.sets.iter().for_each(|it| (&it.points, it.existing).hash(&mut hasher));
            if let Some(Layout { frame, radii, grid, sites, .. }) = self.layout() {
                format!("{frame:?} {radii:?} {grid:?}").hash(&mut hasher);
                let sites = sites.iter().flat_map(|sites| sites.at.iter().zip(&sites.ids));
                sites.for_each(|(at, id)| (bits(at), id).hash(&mut hasher));
            }
            let limits = &self.problem.limits;
            limits
                .columns
                .iter()
                .flatten()
                .chain(&limits.capacity)
                .for_each(|it| it.to_bits().hash(&mut hasher));
            (limits.columns.each_ref().map(Vec::len), limits.min_spacing.map(f64::to_bits))
                .hash(&mut hasher);
            self.problem.existing.places().for_each(|it| it.map(f64::to_bits).hash(&mut hasher));
            let polygons = &self.problem.polygons;
            (&polygons.rings, polygons.within, polygons.avoided).hash(&mut hasher);
            polygons.vertices.iter().for_each(|it| it.map(f64::to_bits).hash(&mut hasher));
            hasher.finish()
        })
    }

    pub fn bytes(&self) -> usize {
        let source = match &self.source {
            Source::Space(layout) => {
                let area = layout.area.as_deref().map_or(0, Area::bytes);
                layout.directory.bytes() + 40 * self.problem.sites.len() + area
            }
            Source::Sets => 0,
        };
        vec_bytes(&self.points.raw)
            + vec_bytes(&self.taken)
            + vec_bytes(&self.beyond)
            + source
            + self.fixed.iter().map(|it| vec_bytes(&it.0)).sum::<usize>()
    }
}

/// The same numbers, for a matrix or a flow that has a row for each point.
pub fn rows_of(points: &[Span<PointId>]) -> Vec<Span<RowId>> {
    points
        .iter()
        .map(|it| Span { start: RowId::new(it.start.number()), end: RowId::new(it.end.number()) })
        .collect()
}

/// Takes the weight off some points, as the iterator is run.
fn take(
    points: &mut PerPoint<Point>,
    is_chosen: impl Fn(usize) -> bool,
) -> impl Iterator<Item = (PointId, Weight)> {
    let chosen =
        points.iter_mut_enumerated().filter(move |(id, it)| it.weight > 0 && is_chosen(id.index()));
    chosen.map(|(id, point)| (id, Weight(std::mem::take(&mut point.weight))))
}
