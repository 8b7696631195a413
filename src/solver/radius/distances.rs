//! How far the points are from some centres, and so what radius those need.

use crate::geometry::enclose;
use crate::geometry::frame::Frame;
use crate::geometry::runs::RunTree;
use crate::geometry::vector::Vector;
use crate::model::answer::Centre;
use crate::model::limits::Attribute;
use crate::model::problem::Problem;
use crate::solver::base::amounts::Weight;
use crate::solver::base::flow::Flow;
use crate::solver::base::ids::RowId;
use crate::solver::control::Control;
use crate::solver::instance::goal::share_of;
use crate::solver::instance::scale::Scale;

/// A distance in a table, or a span in the lifted space.
type Length = f64;

pub struct Distances<'a> {
    problem: &'a Problem,
    frame: Option<Frame>,
    points: Vec<Vector>,
    sites: Vec<Vector>,
    largest_coordinate: f64,
    pub scale: Scale,
    pub weights: Vec<Weight>,
    pub total: Weight,
    target: Weight,
    /// For each point, the length to the nearest existing disk.
    from_existing: Vec<Length>,
}

/// Some centres, the least radius at which they meet the target, and what they serve there.
#[derive(Clone)]
pub struct Reached {
    pub centres: Vec<Centre>,
    pub radius: f64,
    pub weight: Weight,
}

/// For each point, its nearest centre, if that is nearer than any existing disk.
pub struct Nearest(pub Vec<(Length, Option<u32>)>);

impl<'a> Distances<'a> {
    pub fn new(problem: &'a Problem, share: f64) -> Self {
        let (frame, scale) = (Frame::of(problem.space.with_radius(1.0)), Scale::of(problem));
        let [points, sites] = [&problem.points, &problem.sites].map(|list| {
            Vec::from_iter(frame.iter().flat_map(|it| list.places().map(|[x, y]| it.lift(x, y))))
        });
        let weights = Vec::from_iter(
            (0..problem.point_count)
                .map(|at| scale.to_units(problem.weights.get(at).copied().unwrap_or(1.0))),
        );
        let largest_coordinate =
            problem.weighted_places().flatten().fold(0.0, |most, it| it.abs().max(most));
        let total = weights.iter().copied().sum();
        let mut distances = Self {
            problem,
            frame,
            points,
            sites,
            largest_coordinate,
            scale,
            weights,
            total,
            target: share_of(total, share),
            from_existing: Vec::new(),
        };
        let mut nearest = vec![f64::INFINITY; problem.point_count];
        distances.existing().for_each(|disk| {
            distances.visit(disk, &mut nearest, |least, _, length| *least = length)
        });
        distances.from_existing = nearest;
        distances
    }

    /// Each with its own radius, if it has one.
    fn existing(&self) -> impl Iterator<Item = (Centre, Option<f64>)> {
        let Problem { existing, sets, limits, .. } = self.problem;
        let of_sets = (0..)
            .zip(sets)
            .filter(|(_, set)| set.existing)
            .map(|(set, _)| (Centre::new(0.0, 0.0, Some(set)), None));
        of_sets.chain((0..).zip(existing.places()).map(|(at, [x, y])| {
            (Centre::new(x, y, None), limits.value(Attribute::ExistingRadius, Some(at)))
        }))
    }

    /// Shows each point that is nearer to a disk than its limit. A disk of its own radius needs none
    /// for the points that it holds, and cannot reach the others.
    #[inline]
    fn visit(
        &self,
        (centre, own): (Centre, Option<f64>),
        limits: &mut [Length],
        mut see: impl FnMut(&mut Length, usize, Length),
    ) {
        let Some(frame) = self.frame else {
            let set = &self.problem.sets[centre.site.unwrap_or(0) as usize];
            for (&point, &length) in set.points.iter().zip(&set.distances) {
                if length < limits[point as usize] {
                    see(&mut limits[point as usize], point as usize, length);
                }
            }
            return;
        };
        let at = frame.lift(centre.x, centre.y);
        let own = own.map(|radius| frame.resized(radius).widened(self.slack(radius)));
        for (point, (&place, limit)) in self.points.iter().zip(limits).enumerate() {
            let length = match own {
                Some(radius) if frame.holds(at, place, radius) => 0.0,
                None if frame.metric.squared(place - at) <= *limit * *limit => {
                    frame.span(at, place)
                }
                _ => continue,
            };
            if length < *limit {
                see(limit, point, length);
            }
        }
    }

    /// The share by which rounding widens disks of this radius.
    pub fn slack(&self, radius: f64) -> f64 {
        let radius = self
            .problem
            .limits
            .column(Attribute::ExistingRadius)
            .iter()
            .fold(radius, |least, it| it.min(least));
        Frame::of(self.problem.space.with_radius(radius))
            .map_or(0.0, |it| it.radii(self.largest_coordinate, 0.0).widening)
    }

    /// How far rounding can move a place.
    pub fn rounding(&self) -> f64 {
        self.frame.map_or(0.0, |it| it.rounding_share(self.largest_coordinate))
    }

    pub fn radius_of(&self, length: Length) -> f64 {
        let radius = self.frame.map_or(length, |frame| frame.radius_of(length));
        // A centre in degrees is never quite on its point.
        let is_on_earth = self.frame.is_some_and(|frame| frame.is_earth());
        if is_on_earth && radius <= self.rounding() / 2.0 { 0.0 } else { radius }
    }

    /// No larger radius could reach more.
    pub fn widest(&self) -> f64 {
        let Some(frame) = self.frame else {
            return self
                .problem
                .sets
                .iter()
                .flat_map(|set| &set.distances)
                .fold(0.0, |most, it| it.max(most));
        };
        let others = self
            .problem
            .existing
            .places()
            .chain(self.problem.polygons.vertices.iter().copied())
            .map(|[x, y]| frame.lift(x, y));
        let weighted =
            self.points.iter().zip(&self.weights).filter(|it| *it.1 > Weight::ZERO).map(|it| *it.0);
        let diagonal =
            RunTree::new(frame, weighted.chain(self.sites.iter().copied()).chain(others).collect())
                .diagonal();
        (1.02 * frame.radius_of(diagonal)).min(self.problem.space.largest_radius())
    }

    /// In a table, the first distance beyond a radius.
    pub fn next_beyond(&self, radius: f64) -> Option<f64> {
        self.problem
            .sets
            .iter()
            .flat_map(|set| &set.distances)
            .copied()
            .filter(|&it| it > radius)
            .reduce(f64::min)
    }

    /// None once the time for a stop is up.
    pub fn nearest(&self, centres: &[Centre], control: &Control) -> Option<Nearest> {
        let (mut lengths, mut owners) =
            (self.from_existing.clone(), vec![None; self.weights.len()]);
        for (disk, &centre) in (0..).zip(centres) {
            self.visit((centre, None), &mut lengths, |least, point, length| {
                (*least, owners[point]) = (length, Some(disk))
            });
            if self.weights.len() > control.tuning.small_input
                && control.should_stop()
                && control.is_past_grace()
            {
                return None;
            }
        }
        Some(Nearest(lengths.into_iter().zip(owners).collect()))
    }

    /// Without capacities: the length that meets the target, and the weight within it.
    pub fn needed(&self, nearest: &Nearest) -> (Length, Weight) {
        let all = nearest
            .0
            .iter()
            .zip(&self.weights)
            .filter(|it| *it.1 > Weight::ZERO)
            .map(|(near, &weight)| (near.0, weight));
        if self.target == self.total {
            return (all.map(|it| it.0).fold(0.0, f64::max), self.total);
        }
        let (mut sorted, mut sum) = (Vec::from_iter(all.clone()), Weight::ZERO);
        sorted.sort_unstable_by_key(|it| it.0.to_bits());
        let length = sorted
            .into_iter()
            .find(|it| {
                sum += it.1;
                sum >= self.target
            })
            .map_or(0.0, |it| it.0);
        (length, all.filter(|it| it.0 <= length).map(|it| it.1).sum())
    }

    /// For centres with capacities, which are known to meet the target at this radius.
    pub fn by_flow(&self, centres: Vec<Centre>, radius: f64) -> Reached {
        let most = self
            .frame
            .map_or(radius, |it| it.resized(radius).widened(self.slack(radius)))
            .next_up();
        let limits = &self.problem.limits;
        let of_new = centres.iter().map(|it| limits.capacity_of(Attribute::SiteCapacity, it.site));
        let capacities =
            Vec::from_iter(self.problem.existing_capacities().into_iter().chain(of_new));
        let (mut within, mut lengths) = (vec![most; self.weights.len()], vec![0.0]);
        let arcs = Vec::from_iter(self.existing().chain(centres.iter().map(|&it| (it, None))).map(
            |disk| {
                let mut arcs = Vec::new();
                self.visit(disk, &mut within, |_, point, length| {
                    arcs.push((RowId::from(point), length))
                });
                lengths.extend(arcs.iter().map(|arc| arc.1));
                arcs
            },
        ));
        let served = |length: Length| {
            let mut flow = Flow::new(self.weights.iter().copied());
            for (arcs, &capacity) in arcs.iter().zip(&capacities) {
                let arcs =
                    arcs.iter().filter(|arc| arc.1 <= length).map(|arc| (arc.0, Weight::MAX));
                flow.connect(arcs, self.scale.capacity(capacity, self.total));
            }
            flow.augment();
            flow.served
        };
        lengths.sort_unstable_by(f64::total_cmp);
        let length = lengths
            .get(lengths.partition_point(|&it| served(it) < self.target))
            .copied()
            .unwrap_or(most);
        Reached { centres, radius: self.radius_of(length), weight: served(length) }
    }

    /// The free centre or the site that needs the least radius for some points.
    pub fn middle(&self, points: &[usize]) -> Option<Centre> {
        let (frame, places) =
            (self.frame?, Vec::from_iter(points.iter().map(|&it| self.points[it])));
        let mut outermost = vec![*places.first()?];
        if self.sites.is_empty() {
            let [x, y] =
                enclose::middle(&places, &frame, frame.radii(self.largest_coordinate, 0.0).noise);
            return Some(Centre::new(x + 0.0, y + 0.0, None));
        }
        // The best site for a few outermost points is the best for all, once no other is farther from it.
        loop {
            let reach = |at: Vector, points: &[Vector]| {
                points.iter().map(|&it| frame.metric.squared(it - at)).fold(0.0, f64::max)
            };
            let open = (0u32..).zip(&self.sites);
            let (least, site, at) = open
                .map(|(site, &at)| (reach(at, &outermost), site, at))
                .min_by(|a, b| a.0.total_cmp(&b.0))?;
            match places
                .iter()
                .filter(|&&it| reach(at, &[it]) > least)
                .max_by(|a, b| reach(at, &[**a]).total_cmp(&reach(at, &[**b])))
            {
                Some(&farthest) => outermost.push(farthest),
                None => {
                    return Some(Centre::new(
                        self.problem.sites.x[site as usize],
                        self.problem.sites.y[site as usize],
                        Some(site),
                    ));
                }
            }
        }
    }

    /// How far apart two points are, to steer by. A table does not say.
    pub fn apart(&self, a: usize, b: usize) -> Length {
        self.frame.map_or(f64::INFINITY, |it| it.metric.distance(self.points[a], self.points[b]))
    }
}
