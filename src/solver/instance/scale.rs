//! Weights as integers, so that no bound rests on the rounding of a float.

use crate::model::problem::Problem;
use crate::solver::base::amounts::Weight;

/// Integers are exact as floats up to here.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// Totals up to here survive the trip through a decimal fraction and back.
const EXACT_DECIMALS: f64 = 1e15;

/// Rounding that changes a weight by less than this share of itself, on average, is of no account.
/// Weights of one order of magnitude stay below it, up to tens of millions of them.
const HARMLESS_CHANGE: f64 = 1e-7;

/// One unit is `step` in the last decimal place that any weight uses.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    decimals: i32,
    power: f64,
    /// The weights' greatest common divisor. Bounds round down to whole units, so large units help.
    step: i64,
}

impl Scale {
    pub fn fitting(weights: &[f64]) -> Self {
        Self::fitting_all(weights.iter().sum(), weights.iter().copied())
    }

    /// For the weights, and for the capacities that could bind.
    pub fn of(problem: &Problem) -> Self {
        let Problem { weights, limits, .. } = problem;
        if !limits.has_capacity() {
            return Self::fitting(weights);
        }
        let total =
            if weights.is_empty() { problem.point_count as f64 } else { weights.iter().sum() };
        let weights = weights.iter().copied().chain(weights.is_empty().then_some(1.0));
        Self::fitting_all(total, weights.chain(limits.capacities().filter(|&it| it < total)))
    }

    fn fitting_all(total: f64, values: impl Iterator<Item = f64> + Clone) -> Self {
        let finest = Self::finest(total).decimals;
        let mut scale = Self::with(finest.min(0));
        for value in values.clone() {
            while scale.decimals < finest && scale.to_user(scale.to_units(value)) != value {
                scale = Self::with(scale.decimals + 1);
            }
        }
        let mut step = 0;
        for value in values {
            step = gcd(step, scale.to_units(value).0);
            if step == 1 {
                break;
            }
        }
        Self { step: step.max(1), ..scale }
    }

    /// A capacity, if there is one that is less than the total.
    pub fn capacity(self, capacity: Option<f64>, total: Weight) -> Weight {
        capacity.filter(|&it| it < self.to_user(total)).map_or(total, |it| self.to_units(it))
    }

    /// The smallest units in which weights of this total are counted. It needs no look at them,
    /// and gives the user the same sums as the scale that fits them.
    pub fn finest(total: f64) -> Self {
        let decimals = (EXACT_DECIMALS / total).log10().floor().min(300.0) as i32;
        Self::with(if total < EXACT_INTEGERS { decimals.max(0) } else { decimals })
    }

    /// Tells of rounding that could change the answer: of a whole number, or of more than the last
    /// few digits of the weights.
    pub fn warning(self, weights: &[f64]) -> Option<String> {
        let (mut count, mut changes, mut worst) = (0.0, 0.0, (0.0, 0.0));
        let mut changes_a_whole_number = false;
        for &weight in weights.iter().filter(|&&weight| weight > 0.0) {
            count += 1.0;
            let rounded = self.to_user(self.to_units(weight));
            if rounded != weight {
                let change = (rounded - weight).abs() / weight;
                changes += change;
                worst = if change > worst.0 { (change, weight) } else { worst };
                changes_a_whole_number |= weight < EXACT_INTEGERS && weight as i64 as f64 == weight;
            }
        }
        (changes_a_whole_number || changes > HARMLESS_CHANGE * count).then(|| {
            let (place, weight) = (-self.decimals, worst.1);
            format!(
                "the weights span more than 15 digits, so each was rounded to a multiple of \
                 1e{place} ({weight:?} counts as {:?}); the answer and its proof hold for the \
                 rounded weights, so make the largest weights smaller if the small ones matter",
                self.to_user(self.to_units(weight))
            )
        })
    }

    fn with(decimals: i32) -> Self {
        Self { decimals, power: 10f64.powi(decimals.abs()), step: 1 }
    }

    /// A weight above 0 stays above 0, so that covering everything includes it.
    #[inline]
    pub fn to_units(self, weight: f64) -> Weight {
        let scaled = if self.decimals < 0 { weight / self.power } else { weight * self.power };
        let whole = scaled as i64;
        let units = (whole + i64::from(scaled - whole as f64 >= 0.5)).max(i64::from(weight > 0.0));
        Weight(if self.step == 1 { units } else { units / self.step })
    }

    pub fn to_user(self, units: Weight) -> f64 {
        let scaled = (units * self.step).as_f64();
        if self.decimals < 0 { scaled * self.power } else { scaled / self.power }
    }
}

pub fn gcd(mut a: i64, mut b: i64) -> i64 {
    while a != 0 {
        (a, b) = (b % a, a);
    }
    b
}
