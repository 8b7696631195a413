//! What a part's last LP ended with, to start the next from. It outlasts a merging of parts.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::ids::{Id, PerColumn, PerRow, PointId};
use crate::solver::base::saved;
use crate::solver::bound::row::Row;
use crate::solver::control::vec_bytes;
use crate::solver::instance::candidate::Candidate;
use crate::solver::lp::ColumnValue;

#[derive(Default, Serialize, Deserialize)]
pub struct WarmStart {
    #[serde(with = "saved::shared")]
    pub columns: PerColumn<Arc<Candidate>>,
    pub values: Vec<ColumnValue>,
    /// For the points that are priced below their weight, in order.
    pub prices: Vec<(PointId, f32)>,
}

impl WarmStart {
    /// Those of parts that share no point, together.
    pub fn join(parts: impl Iterator<Item = Self>) -> Self {
        let mut joined = Self::default();
        for part in parts {
            let first = joined.columns.len();
            let moved = |used: &ColumnValue| {
                ColumnValue::new((first + used.column.index()).into(), used.value)
            };
            joined.values.extend(part.values.iter().map(moved));
            joined.columns.extend(part.columns);
            joined.prices.extend(part.prices);
        }
        joined.prices.sort_by_key(|&(point, _)| point);
        joined
    }

    /// The price of each of some points, whose rows these are.
    pub fn prices_of(&self, points: impl Iterator<Item = PointId>, rows: &PerRow<Row>) -> Vec<f64> {
        let mut known = self.prices.iter().peekable();
        let price = |(point, row): (PointId, &Row)| match known.next_if(|known| known.0 == point) {
            Some(&(_, price)) => f64::from(price),
            None => row.weight.as_f64(),
        };
        points.zip(rows).map(price).collect()
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.columns.raw) + vec_bytes(&self.values) + vec_bytes(&self.prices)
    }
}
