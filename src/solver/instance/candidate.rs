//! A set of points that one disk can hold, and the real disk that holds it.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{Instance, Layout, Source};
use crate::geometry::area::Area;
use crate::geometry::enclose;
use crate::geometry::vector::Vector;
use crate::model::answer::Centre;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, PointId, SiteId};
use crate::solver::base::packed;
use crate::solver::base::saved;
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::control::{Charge, Memory, vec_bytes};

/// Some points, counted against the memory limit together with the structure that holds them.
#[derive(Debug, Serialize, Deserialize)]
pub struct Points {
    #[serde(with = "packed")]
    spans: Vec<Span<PointId>>,
    _charge: Charge,
}

impl Points {
    pub fn new(spans: Vec<Span<PointId>>, holder_bytes: usize, memory: &Memory) -> Self {
        Self { _charge: memory.charge(vec_bytes(&spans) + holder_bytes), spans }
    }
}

impl Deref for Points {
    type Target = [Span<PointId>];

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.spans
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub points: Points,
    /// Roughly where its centre is. A set has none.
    pub at: Option<Vector>,
    pub site: Option<SiteId>,
    #[serde(with = "saved::once")]
    placed: OnceLock<Placed>,
}

/// A centre in the user's coordinates, and a recount of what it covers.
#[derive(Debug, Serialize, Deserialize)]
pub struct Placed {
    #[serde(with = "SavedCentre")]
    pub centre: Centre,
    pub points: Points,
}

/// Keeps serde off the public type.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Centre")]
struct SavedCentre {
    x: f64,
    y: f64,
    site: Option<u32>,
}

/// Some disks, and the weight of the points that any of them holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Placement {
    pub weight: Weight,
    #[serde(with = "saved::shared")]
    pub disks: Vec<Arc<Candidate>>,
}

impl Placement {
    pub fn of(disks: Vec<Arc<Candidate>>, instance: &Instance) -> Self {
        let points = spans::union(disks.iter().map(|disk| &*disk.points));
        Self { weight: instance.weigh(&points), disks }
    }
}

impl Candidate {
    pub fn new(
        points: Vec<Span<PointId>>,
        at: Option<Vector>,
        site: Option<SiteId>,
        memory: &Memory,
    ) -> Arc<Self> {
        let points = Points::new(points, size_of::<Self>() + 4 * size_of::<usize>(), memory);
        Arc::new(Self { points, at, site, placed: OnceLock::new() })
    }

    /// The disk at a centre that an earlier solve chose.
    pub fn at_centre(centre: Centre, instance: &Instance) -> Arc<Self> {
        let (placed, layout) = (recount(centre, instance), instance.layout());
        let at = layout.map(|layout| layout.frame.lift(centre.x, centre.y));
        let accept =
            layout.map_or(0.0, |it| it.with_own(instance.own_radius(centre.site)).1.accept);
        // The recount reaches a little farther than a candidate may.
        let is_held = |&point: &PointId| {
            let is_near = |(layout, at): (&Layout, Vector)| {
                layout.frame.holds(at, instance.points[point].at, accept)
            };
            instance.weight(point) > Weight::ZERO && layout.zip(at).is_none_or(is_near)
        };
        let points = spans::from_sorted(placed.points.ids().filter(is_held));
        let candidate =
            Self::new(points, at, centre.site.map(SiteId::new), &instance.control.memory);
        candidate.placed.get_or_init(|| placed);
        candidate
    }

    pub fn placed(&self, instance: &Instance) -> &Placed {
        let site = self.site.map(SiteId::number);
        self.placed.get_or_init(|| match (instance.layout(), site) {
            (Some(layout), None) => centre_on(&self.points, layout, instance),
            (Some(_), Some(at)) => {
                let sites = &instance.problem.sites;
                recount(Centre::new(sites.x[at as usize], sites.y[at as usize], site), instance)
            }
            (None, _) => recount(Centre::new(0.0, 0.0, site), instance),
        })
    }
}

/// Puts a disk at the middle of the points that it covers, which include these, or as near to
/// that as is allowed.
fn centre_on(points: &[Span<PointId>], layout: &Layout, instance: &Instance) -> Placed {
    let around = |points: &[Span<PointId>]| {
        let places: Vec<Vector> = points.ids().map(|point| instance.points[point].at).collect();
        let Layout { frame, radii, tolerance, area, .. } = layout;
        let middle = enclose::middle(&places, frame, radii.noise);
        let confine =
            |area: &Area| area.centre_for(&places, middle, radii, frame.widened(*tolerance));
        let [x, y] = area.as_deref().map_or(middle, confine);
        // Adding 0 turns -0 into 0.
        recount(Centre::new(x + 0.0, y + 0.0, None), instance)
    };
    let (mut placed, mut size) = (around(points), points.size());
    for _ in 0..instance.control.tuning.most_recentrings {
        if placed.points.size() <= size {
            break;
        }
        size = placed.points.size();
        let moved = around(&placed.points);
        if placed.points.first_outside(&moved.points).is_none() {
            placed = moved;
        }
    }
    placed
}

fn recount(centre: Centre, instance: &Instance) -> Placed {
    let points = match &instance.source {
        Source::Sets => {
            let set = centre.site.map(SiteId::new);
            spans::from_sorted(set.into_iter().flat_map(|set| instance.members(set)))
        }
        Source::Space(layout) => {
            let Layout { grid, directory, .. } = &**layout;
            let (frame, radii) = layout.with_own(instance.own_radius(centre.site));
            let flat = frame.flatten(centre.x, centre.y);
            let at = frame.raise(flat);
            let near = directory.around(grid, flat).into_iter().flatten().map(PointId::from);
            spans::from_sorted(
                near.filter(|&point| frame.holds(at, instance.points[point].at, radii.recount)),
            )
        }
    };
    Placed { centre, points: Points::new(points, 0, &instance.control.memory) }
}
