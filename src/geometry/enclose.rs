//! The middle of the smallest shape round some points.

use super::ellipsoid::{Likeness, Tangent};
use super::frame::Frame;
use super::vector::{Ball, Metric, Vector};

/// The method ends within about ten rounds; this only guards against a cycle of rounding errors.
const MOST_ROUNDS: usize = 100;

/// In the user's coordinates. Its shape is within about `noise` of the smallest.
pub fn middle(points: &[Vector], frame: &Frame, noise: f64) -> [f64; 2] {
    let (by_chords, outermost) = lifted_middle(points, frame.metric);
    match frame.is_ellipsoid() {
        true => by_geodesics(frame.lower(by_chords), outermost, points, frame, noise),
        false => frame.lower(by_chords),
    }
}

/// Moves to the middle of the farthest points' twins, which is true once it stands still.
fn by_geodesics(
    mut middle: [f64; 2],
    mut outermost: Vec<Vector>,
    points: &[Vector],
    frame: &Frame,
    noise: f64,
) -> [f64; 2] {
    let mut least_radius = 0.0;
    for _ in 0..MOST_ROUNDS {
        let tangent = Tangent::at(frame.lift(middle[0], middle[1]));
        let (farthest, radius) = frame.farthest(tangent.at, points);
        if radius <= least_radius + noise {
            break;
        }
        if outermost.iter().all(|&known| (known - farthest).length() > noise) {
            outermost.push(farthest);
        }
        let twin = |&point: &Vector| tangent.twin(point - tangent.at, Likeness::Geodesic);
        let twins = Vec::from_iter(outermost.iter().map(twin));
        let moved = (lifted_middle(&twins, Metric::Round).0 + tangent.up).unit() - tangent.up;
        least_radius = twins.iter().map(|&twin| (twin - moved).length()).fold(0.0, f64::max);
        least_radius -= Likeness::Geodesic.error(moved.length(), radius);
        middle = frame.lower(tangent.at + moved);
    }
    middle
}

/// On the sphere the result lies below the surface, on the ray through the centre. For a disk it
/// comes with the points that fix it.
fn lifted_middle(points: &[Vector], metric: Metric) -> (Vector, Vec<Vector>) {
    if metric == Metric::Square {
        return (Vector::middle(points.iter().copied()), Vec::new());
    }
    // Elzinga and Hearn: keep the ball of at most three points, and take in the farthest point.
    let origin = points[0];
    let (mut ball, mut support) = (Ball::default(), vec![Vector::default()]);
    for _ in 0..MOST_ROUNDS {
        let distance = |point: &Vector| (*point - ball.centre).dot(*point - ball.centre);
        let offsets = points.iter().map(|&point| point - origin);
        let farthest =
            offsets.max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default();
        if distance(&farthest).sqrt() <= ball.radius * (1.0 + 1e-13) {
            break;
        }
        (ball, support) = smallest_through(farthest, &support);
    }
    (origin + ball.centre, support.into_iter().map(|offset| origin + offset).collect())
}

/// The smallest ball with `new` on its rim that holds `old`, and the points that fix it.
fn smallest_through(new: Vector, old: &[Vector]) -> (Ball, Vec<Vector>) {
    let mut best = (Ball { centre: new, radius: f64::INFINITY }, Vec::new());
    let mut consider = |centre: Vector, support: &[Vector]| {
        let radius =
            old.iter().fold((new - centre).length(), |most, &p| most.max((p - centre).length()));
        if radius < best.0.radius {
            best = (Ball { centre, radius }, support.to_vec());
        }
    };
    for &a in old {
        consider((new + a) * 0.5, &[new, a]);
    }
    for (first, &a) in old.iter().enumerate() {
        for &b in &old[..first] {
            // Scaled, since the formula takes a fifth power of the lengths.
            let scale = (a - new).length();
            let (u, v) = ((a - new) * (1.0 / scale), (b - new) * (1.0 / scale));
            let normal = u.cross(v);
            let toward = (v * u.dot(u) - u * v.dot(v)).cross(normal);
            consider(new + toward * (scale / (2.0 * normal.dot(normal))), &[new, a, b]);
        }
    }
    best
}
