//! The problem as the search sees it: integer weights on numbered points, less what the existing
//! disks cover, and a source of candidates.

use super::control::Control;
use super::matrix::Matrix;
use super::spans::{self, Span, SpanSet};
use super::weights::Scale;
use crate::geometry::centres::Centres;
use crate::geometry::directory::Directory;
use crate::geometry::frame::{Frame, Radii};
use crate::geometry::grid::Grid;
use crate::geometry::index::{self, Point};
use crate::geometry::precision;
use crate::model::problem::Columns;
use crate::{Options, Problem};

/// This many points are indexed well within the time that a stop may take.
const SMALL_INPUT: usize = 100_000;

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub scale: Scale,
    /// A point's weight is 0 here if no new disk can gain from it.
    pub points: Vec<Point>,
    pub source: Source,
    /// The points that existing disks cover, in order, with their weights.
    pub taken: Vec<(u32, i64)>,
    pub total: i64,
    pub existing: i64,
    /// False while there are existing disks whose weight has not been counted.
    pub knows_existing: bool,
    /// The most that new disks can add, however many.
    pub open: i64,
    pub warnings: Vec<String>,
    /// Whether a stop may cut the indexing short. It may not for a small input, so that even a time
    /// limit of 0 gets an answer, nor for a resumed solve, which has an answer to keep.
    pub may_give_up: bool,
}

pub enum Source {
    Space(Box<Layout>),
    /// The points of each set that are worth covering.
    Sets(Matrix),
}

pub struct Layout {
    pub frame: Frame,
    pub radii: Radii,
    pub tolerance: f64,
    pub grid: Grid,
    pub directory: Directory,
    pub sites: Option<Centres>,
}

impl<'a> Instance<'a> {
    /// An instance with nothing in it but the total weight, for a solve that stops at once.
    pub fn unprepared(problem: &'a Problem, options: &Options) -> Self {
        let scale = Scale::fitting(&problem.weights);
        let total = match problem.weights.as_slice() {
            [] => problem.point_count as i64,
            weights => weights.iter().map(|&weight| scale.to_units(weight)).sum(),
        };
        let (points, taken) = Default::default();
        let warnings = Vec::from_iter(scale.warning(&problem.weights));
        let source = Source::Sets(Matrix::default());
        let may_give_up = problem.point_count > SMALL_INPUT && options.resume.is_empty();
        Self {
            problem,
            scale,
            points,
            source,
            taken,
            total,
            existing: 0,
            knows_existing: !problem.has_existing(),
            open: total,
            warnings,
            may_give_up,
        }
    }

    /// Fills in the points and their source. Gives up, and changes nothing, if told to stop.
    pub fn prepare(&mut self, options: &Options, control: &Control) -> Option<()> {
        match Frame::of(self.problem.space) {
            Some(frame) => self.prepare_space(frame, options.tolerance, control)?,
            None => self.prepare_sets(),
        }
        self.existing = self.taken.iter().map(|&(_, weight)| weight).sum();
        self.knows_existing = true;
        self.open = self.points.iter().map(|point| point.weight).sum();
        Some(())
    }

    /// The weight of a point by its place in the input.
    pub fn input_weight(&self, point: usize) -> i64 {
        self.problem.weights.get(point).map_or(1, |&weight| self.scale.to_units(weight))
    }

    fn prepare_space(&mut self, frame: Frame, tolerance: f64, control: &Control) -> Option<()> {
        let stop = || self.may_give_up && control.should_stop();
        let Problem { points: input, sites, existing, .. } = self.problem;
        let larger = |most: f64, value: f64| if value.abs() > most { value.abs() } else { most };
        let places = || self.problem.weighted_places();
        let largest = places().fold(0.0, |most, [x, y]| larger(most, larger(x.abs(), y)));
        let radii = frame.radii(largest, tolerance);
        let grid = Grid::over(&frame, places(), radii.recount);
        let weight = |point| self.input_weight(point);
        let (mut points, directory) =
            index::file_points((&frame, &grid), (&input.x, &input.y), weight, stop)?;

        let reach_of = |list: &Columns| {
            if list.len() == 0 {
                return Some(None);
            }
            let centres = Centres::file(&frame, &grid, list);
            let reached =
                centres.reach(&grid, (&points, &directory), (frame.metric, radii.recount), stop)?;
            Some(Some((centres, reached)))
        };
        let (existing, sites) = (reach_of(existing)?, reach_of(sites)?);
        self.warnings.extend(precision::warning(radii.widening, tolerance));
        for (name, list) in [("existing disks", &existing), ("sites", &sites)] {
            if list
                .as_ref()
                .is_some_and(|(_, reached)| !reached.is_empty() && !reached.contains(&true))
            {
                self.warnings.push(format!(
                    "no point is in reach of the {name}: are they in the same units and coordinate \
                     system as the points, and is the size of the disks right?"
                ));
            }
        }
        if let Some((_, reached)) = existing {
            self.taken = take(&mut points, (0..reached.len()).filter(|&point| reached[point]));
        }
        let sites = sites.map(|(centres, reached)| {
            points
                .iter_mut()
                .zip(reached)
                .for_each(|(point, near)| point.weight *= i64::from(near));
            centres
        });
        self.points = points;
        self.source =
            Source::Space(Box::new(Layout { frame, radii, tolerance, grid, directory, sites }));
        Some(())
    }

    fn prepare_sets(&mut self) {
        let count = self.problem.point_count;
        let (mut held, mut reached) = (vec![false; count], vec![false; count]);
        let mut sets = Matrix::default();
        for set in &self.problem.sets {
            let marks = if set.existing { &mut held } else { &mut reached };
            set.points.iter().for_each(|&point| marks[point as usize] = true);
            let mut members = if set.existing { Vec::new() } else { set.points.clone() };
            members.sort_unstable();
            sets.push(spans::from_sorted(members));
        }
        let point = |p| Point {
            weight: self.input_weight(p) * i64::from(held[p] || reached[p]),
            ..Point::default()
        };
        let mut points: Vec<Point> = (0..count).map(point).collect();
        if !reached.contains(&true) && !held.contains(&true) {
            self.warnings.push(
                "no point is in reach of any site: is the radius in the same unit as the distances?".into(),
            );
        }
        self.taken = take(&mut points, (0..count).filter(|&point| held[point]));
        (self.points, self.source) = (points, Source::Sets(sets));
    }

    pub fn layout(&self) -> Option<&Layout> {
        match &self.source {
            Source::Space(layout) => Some(layout),
            Source::Sets(_) => None,
        }
    }

    /// What new disks can gain from these points.
    pub fn weigh(&self, points: &[Span]) -> i64 {
        points.indices().map(|point| self.points[point].weight).sum()
    }

    /// A weight that new disks add, as the user sees it: with that of the existing ones.
    pub fn with_existing(&self, added: i64) -> f64 {
        self.scale.to_user(self.existing + added)
    }

    pub fn bytes(&self) -> usize {
        let source = match &self.source {
            Source::Space(layout) => layout.directory.bytes() + 40 * self.problem.sites.len(),
            Source::Sets(sets) => sets.bytes(),
        };
        size_of::<Point>() * self.points.capacity() + 16 * self.taken.capacity() + source
    }
}

fn take(points: &mut [Point], covered: impl Iterator<Item = usize>) -> Vec<(u32, i64)> {
    covered.map(|point| (point as u32, std::mem::take(&mut points[point].weight))).collect()
}
