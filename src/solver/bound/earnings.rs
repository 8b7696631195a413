//! What a disk with a capacity earns.
//!
//! Give each unit of a point's weight a rate π from 0 to 1. A point of weight w, of which s is served,
//! is worth s ≤ w·(1 - π) + s·π. So k disks serve at most Σ w·(1 - π) + k·μ, where μ is the most that a
//! disk earns by filling its capacity with its best-paid points. Without a capacity that is the usual
//! price of a column.

use crate::solver::base::amounts::{Price, Weight};

/// A rate's binary places, which is as many as a price can have.
const PLACES: u32 = 52;
/// An LP's rates that differ by less are the same.
const ROUNDING: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rate(u64);

impl Rate {
    pub const ZERO: Self = Self(0);
    pub const WHOLE: Self = Self(1 << PLACES);

    pub fn round(rate: f64) -> Self {
        match rate {
            _ if rate > 1.0 - ROUNDING => Self::WHOLE,
            _ if rate > ROUNDING => Self((rate * Self::WHOLE.0 as f64) as u64),
            _ => Self::ZERO,
        }
    }

    pub fn is_near(self, other: Self) -> bool {
        (self.0.abs_diff(other.0) as f64) < ROUNDING * Self::WHOLE.0 as f64
    }

    /// The price of a point. It is rounded down, so a disk earns no more by prices than by rates.
    #[inline]
    pub fn price(self, weight: Weight, shift: u32) -> Price {
        Price((self.pay(weight) >> (PLACES - shift)) as i64)
    }

    #[inline]
    fn pay(self, weight: Weight) -> u128 {
        u128::from(self.0) * weight.0 as u128
    }
}

/// Takes what a disk holds at each rate, the highest first, and rounds up.
#[inline]
pub fn earning(
    held: impl Iterator<Item = (Rate, Weight)>,
    mut capacity: Weight,
    shift: u32,
) -> Price {
    let mut earned = 0;
    for (rate, weight) in held {
        earned += rate.pay(weight.min(capacity));
        capacity -= weight;
        if capacity <= Weight::ZERO {
            break;
        }
    }
    Price(earned.div_ceil(1 << (PLACES - shift)) as i64)
}
