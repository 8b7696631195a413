//! Lists the sets of points that a disk can hold, once few are in doubt.

mod rims;
mod sets;
mod shore;
mod twins;

use sets::Sets;
pub use sets::Setting;
use twins::Twins;

use super::area::Area;
use super::kernels::LANES;
use super::vector::{Metric, Vector};

#[derive(Default)]
pub struct Arrangement {
    /// Of the distinct points.
    sets: Sets,
    distinct: Vec<Vector>,
    /// For each doubtful point, the distinct one that stands for it.
    classes: Vec<u8>,
    twins: Twins,
    /// How many pieces of shore it has looked at.
    pub shore_visits: usize,
}

impl Arrangement {
    /// With more points in doubt than this, it is cheaper to split the ball.
    pub const MOST_DOUBTFUL: usize = 10;

    pub fn bytes(&self) -> usize {
        let points = size_of::<Vector>() * self.distinct.capacity() + self.classes.capacity();
        points + self.sets.bytes() + self.twins.bytes()
    }

    /// One for each set.
    pub fn centres(&self) -> &[Vector] {
        &self.sets.centres
    }

    /// Lists the sets, with the `area` if its shore may cross the ball. False if there are too many
    /// points or too many sets.
    pub fn list(
        &mut self,
        setting: &Setting,
        area: Option<&Area>,
        doubtful: impl Iterator<Item = Vector>,
    ) -> bool {
        self.clear();
        for point in doubtful {
            let point = simplest_alias(point, setting);
            let noise = setting.radii.noise.powi(2);
            let same =
                self.distinct.iter().position(|&seen| (seen - point).dot(seen - point) <= noise);
            if same.is_none() && self.distinct.len() == Self::MOST_DOUBTFUL {
                return false;
            }
            self.classes.push(same.unwrap_or(self.distinct.len()) as u8);
            self.distinct.extend(same.is_none().then_some(point));
        }
        let radii = if area.is_some() { &shore::narrowed(setting.radii) } else { setting.radii };
        let anywhere = Setting { radii, ..*setting };
        if setting.chart.normal.is_none() {
            rims::list(&anywhere, &self.distinct, &mut self.sets);
        } else if !self.twins.list(&anywhere, &self.distinct, &mut self.sets) {
            return false;
        }
        if let Some(area) = area {
            self.shore_visits += shore::confine(setting, area, &self.distinct, &mut self.sets);
        }
        self.sets.bits.len() <= LANES
    }

    /// Tries the one centre that settles a tight cluster on the rim, which no split would thin out.
    pub fn list_one(
        &mut self,
        setting: &Setting,
        area: Option<&Area>,
        doubtful: impl Iterator<Item = Vector> + Clone,
    ) -> bool {
        let Setting { chart, metric, radii, ball } = *setting;
        let (middle, radius, up) = (ball.centre, ball.radius, chart.up(ball.centre));
        let toward = doubtful.clone().fold(Vector::default(), |sum, point| sum + (point - middle));
        let step = match metric {
            Metric::Round => (toward - up * toward.dot(up)).unit() * radius,
            Metric::Square => Vector::new(toward.x.signum(), toward.y.signum(), 0.0) * radius,
        };
        let centre = chart.step(middle, step);
        self.clear();
        for point in doubtful {
            if !chart.holds(metric, point, centre, radii.accept) {
                return false;
            }
            self.classes.push(0);
        }
        self.sets.offer(1, centre);
        area.is_none_or(|area| area.holds_lifted(chart.origin + centre))
    }

    /// For each doubtful point, the bits of the centres that miss it.
    pub fn lost(&self) -> impl Iterator<Item = u8> {
        self.classes.iter().map(|&class| {
            let sets = self.sets.bits.iter().rev();
            sets.fold(0, |bits, set| bits << 1 | u8::from(set >> class & 1 == 0))
        })
    }

    fn clear(&mut self) {
        self.sets.clear();
        self.distinct.clear();
        self.classes.clear();
    }
}

/// A square cares only for the axes on which a point is in doubt. Forgetting the other lets a
/// whole line of a lattice count as one point.
fn simplest_alias(point: Vector, setting: &Setting) -> Vector {
    if setting.metric == Metric::Round {
        return point;
    }
    let (middle, sure) = (setting.ball.centre, setting.radii.accept - setting.ball.radius);
    let keep =
        |value: f64, middle: f64| if (value - middle).abs() <= sure { middle } else { value };
    Vector::new(keep(point.x, middle.x), keep(point.y, middle.y), 0.0)
}
