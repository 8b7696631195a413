//! What an LP with cuts ended with, to start the next from: at a node's next turn, in its children,
//! and in the pools that are made from it.

use serde::{Deserialize, Serialize};

use crate::solver::base::ids::{PerRow, RowId};
use crate::solver::control::{Tuning, vec_bytes};
use crate::solver::lp::{ColumnValue, Iterate};
use crate::solver::pool::MergedRows;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct SavedRow {
    price: f32,
    surplus: f32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct SavedCut {
    price: f32,
    size: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct CutStart {
    /// Rows that are added after these start at 0.
    rows: PerRow<SavedRow>,
    cuts: Vec<SavedCut>,
    /// Those of each cut in turn.
    points: Vec<RowId>,
    disk_price: f64,
    balance: f64,
}

impl CutStart {
    /// No cuts yet.
    pub fn from_prices(prices: Vec<f64>, tuning: &Tuning) -> Self {
        Self::new(&Iterate::new(&[], prices, tuning), std::iter::empty())
    }

    pub(super) fn new<'a>(at: &Iterate, sets: impl Iterator<Item = &'a [RowId]>) -> Self {
        let row = |(id, &price): (RowId, &f64)| SavedRow {
            price: price as f32,
            surplus: at.surpluses.get(id).map_or(0.0, |&it| it as f32),
        };
        let (mut cuts, mut points) = (Vec::new(), Vec::new());
        for (set, &price) in sets.zip(&at.cut_prices).filter(|(_, price)| **price > 0.0) {
            cuts.push(SavedCut { price: price as f32, size: set.len() as u32 });
            points.extend_from_slice(set);
        }
        cuts.shrink_to_fit();
        points.shrink_to_fit();
        let rows = at.prices.iter_enumerated().map(row).collect();
        Self { rows, cuts, points, disk_price: at.disk_price, balance: at.balance }
    }

    pub(super) fn iterate(&self, rows: usize, values: &[ColumnValue], tuning: &Tuning) -> Iterate {
        let padded =
            || self.rows.iter().copied().chain(std::iter::repeat(SavedRow::default())).take(rows);
        Iterate {
            surpluses: padded().map(|row| row.surplus.into()).collect(),
            cut_prices: self.cuts.iter().map(|cut| cut.price.into()).collect(),
            disk_price: self.disk_price,
            balance: self.balance,
            ..Iterate::new(values, padded().map(|row| row.price.into()).collect(), tuning)
        }
    }

    pub(super) fn sets(&self) -> impl Iterator<Item = &[RowId]> {
        let mut rest = &self.points[..];
        self.cuts.iter().filter_map(move |cut| rest.split_off(..cut.size as usize))
    }

    /// The same for a pool of so many rows that was made from its own. A cut whose points do not
    /// all stay, and stay apart, is left out.
    pub fn merged(&self, became: &MergedRows, rows: usize) -> Self {
        let mut merged = PerRow::from(vec![SavedRow::default(); rows]);
        for (row, target) in self.rows.iter().zip(became) {
            if let Some(SavedRow { price, surplus }) = target.map(|target| &mut merged[target]) {
                (*price, *surplus) = (*price + row.price, row.surplus.max(*surplus));
            }
        }
        let (mut cuts, mut points) = (Vec::new(), Vec::new());
        for (set, cut) in self.sets().zip(&self.cuts) {
            let mut set: Vec<RowId> = set.iter().filter_map(|&point| became[point]).collect();
            set.sort_unstable();
            set.dedup();
            if set.len() == cut.size as usize {
                cuts.push(*cut);
                points.extend(set);
            }
        }
        Self { rows: merged, cuts, points, ..*self }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + vec_bytes(&self.rows.raw)
            + vec_bytes(&self.cuts)
            + vec_bytes(&self.points)
    }
}
