//! A row of the model: what it is worth, given how many of the chosen columns hold it.
//!
//! A point is worth its weight once any disk holds it. A constraint on a count of disks is worth
//! nothing when it is met, and a penalty for each disk by which it is missed. Both are concave with
//! one breakpoint, so the LPs and the Lagrangian bound treat them alike.

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::Weight;

/// Twice the budget costs this many penalties, since a small excess must not pay either.
const OVERSPENDING: i64 = 16;

/// It is worth `weight` at `level`, and has slope `below` up to there and `above` beyond. The
/// default is an idle row, which is worth nothing at any count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    pub weight: Weight,
    pub level: i64,
    pub below: Weight,
    pub above: Weight,
}

impl Row {
    pub fn point(weight: Weight) -> Self {
        Self { weight, level: 1, below: weight, above: Weight::ZERO }
    }

    pub fn at_least(level: i64, penalty: Weight) -> Self {
        Self { level, below: penalty, ..Self::default() }
    }

    pub fn at_most(level: i64, penalty: Weight) -> Self {
        Self { level, above: -penalty, ..Self::default() }
    }

    /// A sum of money, of which each column takes a share. Its least price makes an LP thrifty even
    /// where it can cover everything.
    pub fn budget(penalty: Weight) -> Self {
        Self { below: -Weight::UNIT, ..Self::at_most(1, penalty.max(Weight::UNIT) * OVERSPENDING) }
    }

    pub fn is_at_most_one(&self) -> bool {
        (self.level, self.below) == (1, Weight::ZERO)
    }

    /// The row itself if it is a point, and an idle one otherwise.
    pub fn without_constraint(&self) -> Self {
        if self.is_point() { *self } else { Self::default() }
    }

    pub fn is_point(&self) -> bool {
        self.weight > Weight::ZERO
    }
}

pub fn total_weight<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Weight {
    rows.into_iter().map(|row| row.weight).sum()
}
