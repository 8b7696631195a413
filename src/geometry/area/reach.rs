//! Which points a disk centred in the area can reach.

use rayon::prelude::*;

use super::allowed::Area;
use crate::geometry::frame::Radii;
use crate::geometry::index::Point;
use crate::geometry::vector::{Ball, Vector};

/// Points handled between two looks at whether to stop.
const CHUNK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Some candidate holds it.
    Sure,
    /// Only a disk that has grown by the rim's slack or the tolerance might.
    Fringe,
    Beyond,
}

impl Area {
    pub fn reach_of(&self, at: Vector, radii: &Radii) -> Reach {
        self.reach_after(at, radii, &mut None, &mut None)
    }

    /// It is quick for points in grid order. Gives up when `stop` says so.
    pub fn reach(
        &self,
        points: &[Point],
        radii: &Radii,
        stop: impl Fn() -> bool + Sync,
    ) -> Option<Vec<Reach>> {
        let mut reaches = vec![Reach::Beyond; points.len()];
        let chunks = points.par_chunks(CHUNK).zip(reaches.par_chunks_mut(CHUNK));
        chunks.try_for_each(|(points, reaches)| {
            let (mut centre, mut far) = (None, None);
            for (point, reach) in points.iter().zip(reaches) {
                *reach = self.reach_after(point.at, radii, &mut centre, &mut far);
            }
            (!stop()).then_some(())
        })?;
        Some(reaches)
    }

    /// The last allowed `centre`, and the last ball that was `far` from all, mostly settle the next.
    fn reach_after(
        &self,
        at: Vector,
        radii: &Radii,
        centre: &mut Option<Vector>,
        far: &mut Option<Ball>,
    ) -> Reach {
        let (frame, sure) = (&self.frame, radii.bound - 3.0 * radii.noise);
        if centre.is_some_and(|centre| frame.holds(centre, at, sure)) {
            return Reach::Sure;
        }
        if far.is_some_and(|far| frame.metric.distance(far.centre, at) < far.radius) {
            return Reach::Beyond;
        }
        let found =
            if self.holds_lifted(at) { Ok(at) } else { self.shore_within(at, sure, radii.noise) };
        match found {
            Ok(place) => {
                *centre = Some(place);
                Reach::Sure
            }
            Err(distance) if distance > radii.recount => {
                *far = Some(Ball { centre: at, radius: distance - radii.recount });
                Reach::Beyond
            }
            Err(_) if self.shore_within(at, radii.recount, radii.noise).is_ok() => Reach::Fringe,
            Err(_) => Reach::Beyond,
        }
    }
}
