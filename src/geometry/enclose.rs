//! The middle of the smallest shape round some points.

use super::vector::{Ball, Metric, Vector};

/// The method ends within about ten rounds; this only guards against a cycle of rounding errors.
const MOST_ROUNDS: usize = 100;

/// On the sphere the result lies below the surface, on the ray through the centre.
pub fn middle(points: &[Vector], metric: Metric) -> Vector {
    if metric == Metric::Square {
        return Vector::middle(points.iter().copied());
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
    origin + ball.centre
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
