//! Which disk covers a point.

use crate::model::problem::Space;
use crate::{Centre, Problem};

/// The disk that covers a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// The disk is an existing one.
    pub existing: bool,
    /// Its index among the existing disks or among the new ones.
    pub disk: usize,
    /// The distance to its centre.
    pub distance: f64,
}

/// Tells which disk of an answer covers a point, exactly as the answer's recount did.
#[derive(Debug)]
pub struct Assigner {
    space: Space,
    centres: Vec<(bool, usize, f64, f64)>,
    widening: f64,
}

impl Assigner {
    /// Takes the shape and the existing disks from `problem`, which need hold no points, and
    /// `widening` from the [`Solution`](crate::Solution). In a problem of sets it finds nothing.
    pub fn new(problem: &Problem, centres: &[Centre], widening: f64) -> Self {
        let old = problem.existing.x.iter().zip(&problem.existing.y).enumerate();
        let old = old.map(|(k, (&x, &y))| (true, k, x, y));
        let new = centres.iter().enumerate().map(|(k, c)| (false, k, c.x, c.y));
        Self { space: problem.space, centres: old.chain(new).collect(), widening }
    }

    /// The nearest existing disk that covers the point, or else the nearest new one.
    pub fn assign(&self, x: f64, y: f64) -> Option<Assignment> {
        let hits = self.centres.iter().filter_map(|&(existing, disk, cx, cy)| {
            let (distance, radius) = match self.space {
                Space::Plane(shape) => ((x - cx).hypot(y - cy), shape.half_width),
                Space::Earth { radius } => {
                    let half = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                    let across = y.to_radians().cos() * cy.to_radians().cos();
                    (
                        2.0 * 6_371_008.8 * (half(y - cy) + across * half(x - cx)).sqrt().asin(),
                        radius,
                    )
                }
                Space::Sets => return None,
            };
            (distance <= radius * (1.0 + self.widening)).then_some(Assignment {
                existing,
                disk,
                distance,
            })
        });
        hits.min_by(|a, b| b.existing.cmp(&a.existing).then(a.distance.total_cmp(&b.distance)))
    }
}
