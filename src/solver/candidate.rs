//! A set of points that one disk can hold, and the real disk that holds it.

use std::sync::{Arc, OnceLock};

use super::instance::{Instance, Layout, Source};
use super::spans::{self, Span, SpanSet};
use crate::Centre;
use crate::geometry::enclose;
use crate::geometry::vector::Vector;

/// Moving to the middle can take in more points, which moves the middle. This rarely goes on.
const MOST_MOVES: usize = 8;

#[derive(Debug)]
pub struct Candidate {
    pub points: Vec<Span>,
    /// Roughly where its centre is. A set has none.
    pub at: Option<Vector>,
    pub site: Option<u32>,
    placed: OnceLock<Placed>,
}

/// A centre in the user's coordinates, and a recount of what it covers.
#[derive(Debug)]
pub struct Placed {
    pub centre: Centre,
    pub points: Vec<Span>,
}

/// Some disks, and the weight of the points that any of them holds.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub weight: i64,
    pub disks: Vec<Arc<Candidate>>,
}

impl Selection {
    pub fn of(disks: Vec<Arc<Candidate>>, instance: &Instance) -> Self {
        let points = spans::union(disks.iter().map(|disk| disk.points.as_slice()));
        Self { weight: instance.weigh(&points), disks }
    }
}

impl Candidate {
    pub fn new(points: Vec<Span>, at: Option<Vector>, site: Option<u32>) -> Self {
        Self { points, at, site, placed: OnceLock::new() }
    }

    /// The disk at a centre that an earlier solve chose.
    pub fn at_centre(centre: Centre, instance: &Instance) -> Self {
        let placed = OnceLock::from(recount(centre, instance));
        Self { points: Vec::new(), at: None, site: centre.site, placed }
    }

    pub fn placed(&self, instance: &Instance) -> &Placed {
        self.placed.get_or_init(|| match (instance.layout(), self.site) {
            (Some(layout), None) => settle(&self.points, layout, instance),
            (Some(_), Some(site)) => {
                let sites = &instance.problem.sites;
                recount(
                    Centre::new(sites.x[site as usize], sites.y[site as usize], self.site),
                    instance,
                )
            }
            (None, _) => recount(Centre::new(0.0, 0.0, self.site), instance),
        })
    }
}

/// Puts a disk at the middle of the points that it covers, which include these.
fn settle(points: &[Span], layout: &Layout, instance: &Instance) -> Placed {
    let around = |points: &[Span]| {
        let places: Vec<Vector> = points.indices().map(|p| instance.points[p].at).collect();
        let [x, y] = layout.frame.lower(enclose::middle(&places, layout.frame.metric));
        // Adding 0 turns -0 into 0.
        recount(Centre::new(x + 0.0, y + 0.0, None), instance)
    };
    let (mut placed, mut size) = (around(points), points.size());
    for _ in 0..MOST_MOVES {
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
        Source::Sets(sets) => {
            let set = centre.site.map(|site| site as usize).filter(|&site| site < sets.len());
            set.map_or_else(Vec::new, |set| sets.get(set).to_vec())
        }
        Source::Space(layout) => {
            let Layout { frame, radii, grid, directory, .. } = &**layout;
            let flat = frame.flatten(centre.x, centre.y);
            let (at, limit) = (frame.raise(flat), radii.recount * radii.recount);
            let near = directory.around(grid, flat).into_iter().flatten();
            let inside =
                near.filter(|&p| frame.metric.squared(at - instance.points[p].at) <= limit);
            spans::from_sorted(inside.map(|point| point as u32))
        }
    };
    Placed { centre, points }
}
