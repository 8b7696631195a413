//! Weights, prices and costs. All are integers, so that every bound is summed exactly.

use bytemuck::TransparentWrapper;
use derive_more::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign, Sum};
use serde::{Deserialize, Serialize};

macro_rules! amounts {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Add, AddAssign, Sub, SubAssign, Neg, Mul, Div, Sum)]
        #[derive(Serialize, Deserialize, TransparentWrapper)]
        #[repr(transparent)]
        pub struct $name(pub i64);

        impl $name {
            pub const ZERO: Self = Self(0);
            pub const MAX: Self = Self(i64::MAX);

            #[inline]
            pub fn as_f64(self) -> f64 {
                self.0 as f64
            }

            /// This much of it, rounded toward 0. Only for steering the search, never for a bound.
            #[inline]
            pub fn share(self, share: f64) -> Self {
                Self((self.as_f64() * share) as i64)
            }
        }
    )*};
}

amounts! {
    /// A weight of points, in the units of the instance's `Scale`.
    Weight,
    /// A Lagrangian multiplier or a sum of them, in 2^-shift of a unit of weight.
    Price,
/// Money, in the units of the costs' own `Scale`.
Cost,
}

impl Weight {
    /// The least by which two weights can differ.
    pub const UNIT: Self = Self(1);

    #[inline]
    pub fn to_price(self, shift: u32) -> Price {
        Price(self.0 << shift)
    }

    /// The bound for `more` disks that follows from this one for `fewer`: more disks cover no more
    /// on average. Nothing follows from a bound for none.
    pub fn scaled_up(self, fewer: usize, more: usize) -> Self {
        let scaled = (i128::from(self.0) * more as i128).checked_div(fewer as i128);
        scaled.and_then(|scaled| scaled.try_into().ok()).map_or(Self::MAX, Self)
    }
}
