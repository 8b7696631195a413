//! The hot loops of the one-disk search. Each works on one point against several boxes at once,
//! and is compiled for several instruction sets, of which the best is chosen at run time. None
//! reorders a sum of floats, so all give the same bits.

use multiversion::multiversion;

use super::chart::Chart;
use super::index::Point;
use super::vector::{Ball, Metric, Vector};

/// The most boxes or candidates that one list of points tells apart.
pub const LANES: usize = 8;

/// A cell's survey cuts it this many times each way.
const CUTS: usize = 4;

/// Defines `$name`, which picks the instruction set, and `$plain`, the same code without a choice.
macro_rules! vectorised {
    ($(#[$doc:meta])* $name:ident, $plain:ident, ($($arg:ident: $type:ty),*) $(-> $out:ty)? $body:block) => {
        #[inline(always)]
        fn $plain($($arg: $type),*) $(-> $out)? $body

        $(#[$doc])*
        #[multiversion(targets(
            "x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx2+bmi2+popcnt",
            "x86_64+avx2+bmi2+popcnt",
        ))]
        pub fn $name($($arg: $type),*) $(-> $out)? {
            $plain($($arg),*)
        }
    };
}
pub(crate) use vectorised;

/// The middles of a cell's boxes, in units of how far a disk centred in a box can reach.
#[derive(Clone)]
pub struct Probes {
    middles: [[f32; CUTS * CUTS]; 3],
    scale: f64,
    metric: Metric,
    curved: bool,
}

impl Probes {
    pub fn new(chart: &Chart, metric: Metric, radius: f64) -> Self {
        let half = chart.half_side / CUTS as f64;
        let scale = 1.0 / (radius + metric.to_corner(half));
        let place = |step: usize| (2 * step + 1) as f64 * half - chart.half_side;
        // Each cell of the Earth needs its own. A closure here is not inlined, and so not vectorised.
        let [mut xs, mut ys, mut zs] = [[0.0; CUTS * CUTS]; 3];
        for lane in 0..CUTS * CUTS {
            let at = chart.offset(place(lane % CUTS), place(lane / CUTS)) * scale;
            (xs[lane], ys[lane], zs[lane]) = (at.x as f32, at.y as f32, at.z as f32);
        }
        Self { middles: [xs, ys, zs], scale, metric, curved: chart.curved }
    }
}

/// Single precision is enough for a bound, once distances and sums are widened past its rounding.
const WIDENING: f32 = 1.0001;

/// So few additions that the widening covers their rounding.
const BATCH: usize = 256;

vectorised! {
    /// An upper bound on the weight of any disk centred in the cell at `origin`.
    survey, survey_plain, (probes: &Probes, origin: Vector, near: &[&[Point]]) -> i64 {
        match probes.metric {
            Metric::Round if probes.curved => weigh_probes::<false, true>(probes, origin, near),
            Metric::Round => weigh_probes::<false, false>(probes, origin, near),
            Metric::Square => weigh_probes::<true, false>(probes, origin, near),
        }
    }
}

#[inline(always)]
fn weigh_probes<const SQUARE: bool, const CURVED: bool>(
    probes: &Probes,
    origin: Vector,
    near: &[&[Point]],
) -> i64 {
    let ([along, across, up], mut totals) = (probes.middles, [0f64; CUTS * CUTS]);
    for points in near {
        for batch in points.chunks(BATCH) {
            let mut sums = [0f32; CUTS * CUTS];
            for point in batch {
                let (at, weight) = ((point.at - origin) * probes.scale, point.weight as f32);
                let (x, y, z) = (at.x as f32, at.y as f32, at.z as f32);
                for lane in 0..CUTS * CUTS {
                    let (x, y, z) = (along[lane] - x, across[lane] - y, up[lane] - z);
                    let inside = if SQUARE {
                        (x * x <= WIDENING) & (y * y <= WIDENING)
                    } else if CURVED {
                        x * x + y * y + z * z <= WIDENING
                    } else {
                        x * x + y * y <= WIDENING
                    };
                    sums[lane] +=
                        f32::from_bits(weight.to_bits() & u32::from(inside).wrapping_neg());
                }
            }
            for lane in 0..CUTS * CUTS {
                totals[lane] += f64::from(sums[lane]);
            }
        }
    }
    // No total is negative, so their bits sort as they do.
    let most = totals.iter().fold(0, |most, total| total.to_bits().max(most));
    (f64::from_bits(most) * f64::from(WIDENING)) as i64
}

vectorised! {
    /// Sets bit `first_lane + k` of a point's mask if it is beyond `radius` of all of ball k.
    mark_lost, mark_lost_plain,
    (balls: &[Ball], first_lane: usize, metric: Metric, radius: f64, at: &[Vector], ids: &[u32], masks: &mut [u8]) {
        let (mut centres, mut limits) = ([[0.0; 4]; 3], [f64::INFINITY; 4]);
        for (lane, ball) in balls.iter().enumerate().take(4) {
            [centres[0][lane], centres[1][lane], centres[2][lane]] = [ball.centre.x, ball.centre.y, ball.centre.z];
            limits[lane] = (radius + ball.radius) * (radius + ball.radius);
        }
        match metric {
            Metric::Round => mark_beyond::<false>(centres, limits, first_lane, at, ids, masks),
            Metric::Square => mark_beyond::<true>(centres, limits, first_lane, at, ids, masks),
        }
    }
}

#[inline(always)]
fn mark_beyond<const SQUARE: bool>(
    [x, y, z]: [[f64; 4]; 3],
    limits: [f64; 4],
    first_lane: usize,
    at: &[Vector],
    ids: &[u32],
    masks: &mut [u8],
) {
    let metric = if SQUARE { Metric::Square } else { Metric::Round };
    for (&id, mask) in ids.iter().zip(masks) {
        let (point, mut lost) = (at[id as usize], 0);
        for lane in 0..4 {
            let beyond =
                metric.squared(Vector::new(x[lane], y[lane], z[lane]) - point) > limits[lane];
            lost |= u8::from(beyond) << lane;
        }
        *mask |= lost << first_lane;
    }
}

/// For each four bits, a lane of ones where the bit is set.
static SPREAD: [[i64; 4]; 16] = {
    let (mut table, mut entry) = ([[0; 4]; 16], 0);
    while entry < 64 {
        table[entry / 4][entry % 4] = -(((entry / 4) >> (entry % 4) & 1) as i64);
        entry += 1;
    }
    table
};

vectorised! {
    /// For each lane, the price of the points whose mask has its bit.
    sum_lost, sum_lost_plain, (prices: &[i64], ids: &[u32], masks: &[u8], lanes: usize) -> [i64; LANES] {
        let mut sums = [0; LANES];
        for (half, sums) in sums.chunks_mut(4).enumerate().take(lanes.div_ceil(4)) {
            let mut four = [0i64; 4];
            for (&id, &mask) in ids.iter().zip(masks) {
                let (price, spread) = (prices[id as usize], &SPREAD[usize::from(mask >> (4 * half)) & 15]);
                four = std::array::from_fn(|lane| four[lane] + (price & spread[lane]));
            }
            sums.copy_from_slice(&four);
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_and_the_scalar_paths_agree() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let (metric, count) = ([Metric::Round, Metric::Square][round % 2], rng.usize(..70));
            // Quarters put many points exactly on a limit.
            let mut place = || Vector::new(f64::from(rng.i8(-8..8)) / 4.0, rng.f64().round(), 0.0);
            let balls: [Ball; 4] = std::array::from_fn(|_| Ball { centre: place(), radius: 0.25 });
            let places: Vec<Vector> = (0..count).map(|_| place()).collect();
            let prices: Vec<i64> = (0..count).map(|_| rng.i64(0..1 << 50)).collect();
            let ids: Vec<u32> = (0..count as u32).rev().collect();

            let (mut fast, mut plain) = (vec![0; count], vec![0; count]);
            for first_lane in [0, 4] {
                mark_lost(&balls, first_lane, metric, 1.0, &places, &ids, &mut fast);
                mark_lost_plain(&balls, first_lane, metric, 1.0, &places, &ids, &mut plain);
            }
            assert_eq!(fast, plain);
            assert_eq!(
                sum_lost(&prices, &ids, &fast, LANES),
                sum_lost_plain(&prices, &ids, &fast, LANES)
            );

            let points: Vec<Point> =
                places.iter().zip(&prices).map(|(&at, &weight)| Point { at, weight }).collect();
            let probes = Probes::new(
                &Chart { half_side: 0.5, curved: round % 4 == 0, ..Chart::default() },
                metric,
                1.0,
            );
            let origin = Vector::default();
            assert_eq!(
                survey(&probes, origin, &[&points]),
                survey_plain(&probes, origin, &[&points])
            );
        }
    }
}
