//! Dense arithmetic for the LPs, in vector instructions that round alike on every processor.

use multiversion::multiversion;

use crate::geometry::kernels::vectorised;

vectorised! {
    add_scaled, add_scaled_plain, (sum: &mut [f64], values: &[f64], factor: f64) {
        sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
    }
}

vectorised! {
    /// Sums in sixteen fixed lanes, so that every instruction set rounds alike.
    dot, dot_plain, (a: &[f64], b: &[f64]) -> f64 {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
        let mut sums = [0.0; 16];
        for (a, b) in a.iter().zip(b) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        let quarters: [f64; 4] = std::array::from_fn(|k| (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12]));
        let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
        (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]) + rest
    }
}

vectorised! {
    /// Mirrors `at` in `next`, and pulls it toward `start`.
    reflect, reflect_plain, (at: &mut [f64], next: &[f64], start: &[f64], pull: f64) {
        for (at, (next, start)) in at.iter_mut().zip(next.iter().zip(start)) {
            *at = (1.0 - pull) * (2.0 * next - *at) + pull * start;
        }
    }
}

/// Sets each value to what is left after a step back at this price. Returns their sum, and how fast
/// that falls as the price rises.
pub fn cut_back(values: &mut [f64], climbed: &[f64], steps: &[f64], price: f64) -> (f64, f64) {
    let (mut sums, mut slopes) = ([0.0; 4], [0.0; 4]);
    let mut add = |values: &mut [f64], climbed: &[f64], steps: &[f64]| {
        for (lane, value) in values.iter_mut().enumerate() {
            *value = positive(climbed[lane] - steps[lane] * price);
            sums[lane] += *value;
            slopes[lane] += if *value > 0.0 { steps[lane] } else { 0.0 };
        }
    };
    let (fours, rest) = values.as_chunks_mut::<4>();
    let (climbed, steps) = (climbed.as_chunks::<4>(), steps.as_chunks::<4>());
    fours.iter_mut().zip(climbed.0).zip(steps.0).for_each(|((it, a), b)| add(it, a, b));
    add(rest, climbed.1, steps.1);
    (sums.iter().sum(), slopes.iter().sum())
}

/// The same where each value pays the price times its cost, and counts as much in the sum.
pub fn cut_back_by_cost(
    values: &mut [f64],
    climbed: &[f64],
    steps: &[f64],
    costs: &[f64],
    price: f64,
) -> (f64, f64) {
    let (mut sum, mut slope) = (0.0, 0.0);
    for ((value, climbed), (step, cost)) in
        values.iter_mut().zip(climbed).zip(steps.iter().zip(costs))
    {
        *value = positive(climbed - step * cost * price);
        sum += *value * cost;
        slope += if *value > 0.0 { step * cost * cost } else { 0.0 };
    }
    (sum, slope)
}

/// Unlike `max`, this takes one instruction.
#[inline]
pub fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// Turns differences into values. Four at a time, so that the additions need not wait in line.
pub fn accumulate(values: &mut [f64]) {
    let (fours, rest) = values.as_chunks_mut::<4>();
    let mut sum = 0.0;
    for [a, b, c, d] in fours {
        let (first, second) = (*a + *b, *c + *d);
        (*a, *b, *c, *d) = (sum + *a, sum + first, sum + (first + *c), sum + (first + second));
        sum = *d;
    }
    for value in rest {
        sum += *value;
        *value = sum;
    }
}

pub fn prefix_sums(values: &[f64], prefix: &mut Vec<f64>) {
    prefix.clear();
    prefix.push(0.0);
    prefix.extend_from_slice(values);
    accumulate(prefix);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_and_the_scalar_paths_round_alike() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..100 {
            let [a, b] = [(); 2].map(|()| (0..length).map(|_| rng.f64() - 0.5).collect::<Vec<_>>());
            assert_eq!(dot(&a, &b).to_bits(), dot_plain(&a, &b).to_bits());
            let (mut fast, mut plain) = (a.clone(), a);
            add_scaled(&mut fast, &b, 0.3);
            add_scaled_plain(&mut plain, &b, 0.3);
            assert_eq!(fast, plain);
        }
    }
}
