//! What disks that were placed on the sphere cover on the ellipsoid.

use crate::geometry::ellipsoid;
use crate::geometry::frame::Frame;
use crate::model::answer::Disk;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::PerPoint;
use crate::solver::instance::{Instance, Layout};

/// No distance on the one is more than this many times that on the other.
const MOST_RATIO: f64 = 1.006;

/// With the existing disks. None unless the problem is on the sphere.
pub fn recount(disks: &[Disk], instance: &Instance) -> Option<Weight> {
    let Layout { frame: sphere, radii, grid, directory, .. } = instance.layout()?;
    let wgs84 = Frame::of(instance.problem.on_ellipsoid()?)?;
    let (radius, grid) = (wgs84.widened(radii.widening), grid.reaching(MOST_RATIO));
    let [sure, possible] = [1.0 / MOST_RATIO, MOST_RATIO].map(|by| (radii.recount * by).powi(2));
    let mut is_covered = PerPoint::from(vec![false; instance.points.len()]);
    let (new, mut covered) = (disks.iter().map(|it| [it.centre.x, it.centre.y]), Weight::ZERO);
    for [x, y] in new.chain(instance.problem.existing.places()) {
        let (on_sphere, centre) = (sphere.lift(x, y), wgs84.lift(x, y));
        for near in directory.around(&grid, sphere.flatten(x, y)) {
            let points = instance.points.raw[near.clone()].iter().zip(&mut is_covered.raw[near]);
            for (point, is_covered) in points.filter(|(_, is_covered)| !**is_covered) {
                let squared = sphere.metric.squared(point.at - on_sphere);
                *is_covered = squared <= sure
                    || (squared <= possible
                        && wgs84.holds(centre, ellipsoid::from_normal(point.at), radius));
                covered += Weight(point.weight) * i64::from(*is_covered);
            }
        }
    }
    let set_aside = instance.taken.iter().chain(&instance.beyond);
    Some(covered + set_aside.filter(|(point, _)| is_covered[*point]).map(|(_, it)| *it).sum())
}
