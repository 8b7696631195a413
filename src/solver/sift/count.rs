//! What an answer covers in one tile. The tiles' counts add up, since the disks keep their order.

use crate::geometry::assign::Assigner;
use crate::geometry::frame::Frame;
use crate::model::answer::{Centre, Disk};
use crate::model::problem::Problem;
use crate::solver::base::amounts::Weight;
use crate::solver::instance::limits::describe;
use crate::solver::instance::scale::Scale;

/// Weights among the points of one tile.
#[derive(Debug)]
pub struct Count {
    /// Of them all.
    pub total: f64,
    /// Of those that existing disks cover.
    pub existing: f64,
    /// On the sphere: of those that any disk covers on the ellipsoid.
    pub wgs84: Option<f64>,
    /// The new disks, in the order given. One that holds no point here has no margin.
    pub disks: Vec<Disk>,
}

/// `problem` has the tile's own points alone, and `widening` is that of the answer.
pub fn count(problem: &Problem, centres: &[Centre], widening: f64) -> Count {
    let (scale, frame) = (Scale::fitting(&problem.weights), Frame::of_problem(problem));
    let holders = Assigner::new(problem, centres, widening);
    let on_ellipsoid =
        problem.on_ellipsoid().map(|space| Assigner::in_space(space, problem, centres, widening));
    let (mut total, mut existing, mut wgs84) = (Weight::ZERO, Weight::ZERO, Weight::ZERO);
    let mut disks = vec![(Weight::ZERO, Weight::ZERO, f64::INFINITY); centres.len()];
    let has_disks = problem.has_existing() || !centres.is_empty();
    for (point, [x, y]) in problem.points.places().enumerate() {
        let weight = scale.to_units(problem.weights.get(point).copied().unwrap_or(1.0));
        total += weight;
        let Some(frame) = frame.filter(|_| has_disks && weight > Weight::ZERO) else { continue };
        let (mut is_taken, mut first) = (false, usize::MAX);
        for over in holders.covering(x, y) {
            is_taken |= over.existing;
            if !over.existing {
                let (inside, _, margin) = &mut disks[over.disk];
                *inside += weight;
                *margin = frame.margin(over.centre, over.point, 0.0, *margin);
                first = first.min(over.disk);
            }
        }
        if is_taken {
            existing += weight;
        } else if let Some((_, added, _)) = disks.get_mut(first) {
            *added += weight;
        }
        if on_ellipsoid.as_ref().is_some_and(|it| it.covering(x, y).next().is_some()) {
            wgs84 += weight;
        }
    }
    let disk = |(&centre, (inside, added, margin)): (&Centre, (Weight, Weight, f64))| Disk {
        covered_weight: scale.to_user(inside),
        added_weight: scale.to_user(added),
        margin: margin.is_finite().then_some(margin),
        ..describe(centre, &problem.limits)
    };
    Count {
        total: scale.to_user(total),
        existing: scale.to_user(existing),
        wgs84: on_ellipsoid.map(|_| scale.to_user(wgs84)),
        disks: centres.iter().zip(disks).map(disk).collect(),
    }
}
