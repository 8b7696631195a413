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
    /// Of those that existing disks cover.
    pub existing: f64,
    /// On the sphere: of those that existing disks cover on the ellipsoid, and that new ones add there.
    pub wgs84: [f64; 2],
    /// The new disks, in the order given. One that holds no point here has no margin.
    pub disks: Vec<Disk>,
}

/// The share by which the rim rule widens a disk for these points.
pub fn widening(problem: &Problem) -> f64 {
    let largest = problem.weighted_places().flatten().map(f64::abs).fold(0.0, f64::max);
    Frame::of_problem(problem).map_or(0.0, |frame| frame.radii(largest, 0.0).widening)
}

/// `problem` has none of the margin's points, and needs only those near a disk.
pub fn count(problem: &Problem, centres: &[Centre], widening: f64) -> Count {
    let (scale, frame) = (Scale::fitting(&problem.weights), Frame::of_problem(problem));
    let holders = Assigner::new(problem, centres, widening);
    let on_ellipsoid =
        problem.on_ellipsoid().map(|space| Assigner::in_space(space, problem, centres, widening));
    let (mut existing, mut wgs84) = (Weight::ZERO, [Weight::ZERO; 2]);
    let mut disks = vec![(Weight::ZERO, Weight::ZERO, f64::INFINITY); centres.len()];
    for (point, [x, y]) in problem.points.places().enumerate() {
        let weight = scale.to_units(problem.weights.get(point).copied().unwrap_or(1.0));
        let Some(frame) = frame.filter(|_| weight > Weight::ZERO) else { continue };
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
        let over = on_ellipsoid.iter().flat_map(|it| it.covering(x, y));
        if let Some(is_new) = over.map(|it| !it.existing).min() {
            wgs84[usize::from(is_new)] += weight;
        }
    }
    let disk = |(&centre, (inside, added, margin)): (&Centre, (Weight, Weight, f64))| Disk {
        covered_weight: scale.to_user(inside),
        added_weight: scale.to_user(added),
        margin: margin.is_finite().then_some(margin),
        ..describe(centre, &problem.limits)
    };
    Count {
        existing: scale.to_user(existing),
        wgs84: wgs84.map(|weight| scale.to_user(weight)),
        disks: centres.iter().zip(disks).map(disk).collect(),
    }
}
