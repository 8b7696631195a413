//! Random pools whose columns are masks, so that every placement can be weighed from its definition.

use fastrand::Rng;

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, Id, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans;
use crate::solver::bound::row::Row;
use crate::solver::pool::{Origin, Pool};

pub struct SmallPool {
    pub pool: Pool,
    pub masks: Vec<u64>,
}

impl SmallPool {
    /// Each column holds from 2 to `size` rows that are near each other, and every row is in one.
    pub fn random(rows: usize, columns: usize, size: usize, heaviest: i64, rng: &mut Rng) -> Self {
        let mut masks: Vec<u64> = vec![0; columns];
        (0..rows).for_each(|row| masks[row * columns / rows] |= 1 << row);
        for (column, mask) in masks.iter_mut().enumerate() {
            let wanted = rng.usize(2..=size) as u32;
            while mask.count_ones() < wanted {
                *mask |= 1 << ((column * rows / columns + rng.usize(..2 * size)) % rows);
            }
        }
        let mut matrix = Matrix::default();
        masks.iter().for_each(|&mask| matrix.push(spans::from_sorted(members::<RowId>(mask))));
        let weights =
            Vec::from_iter((0..rows).map(|_| Weight(rng.i64((heaviest + 1) / 2..=heaviest))));
        let pool = Pool {
            limits: Default::default(),
            origins: (0..columns).map(|id| Origin { id: id.into(), at: None }).collect(),
            rows: weights.iter().copied().map(Row::point).collect(),
            total: weights.into_iter().sum(),
            transpose_bytes: matrix.transpose(rows).bytes(),
            columns: matrix,
        };
        Self { pool, masks }
    }

    pub fn held_by(&self, columns: impl IntoIterator<Item = ColumnId>) -> u64 {
        columns.into_iter().fold(0, |held, column| held | self.masks[column.index()])
    }

    pub fn weigh(&self, columns: impl IntoIterator<Item = ColumnId>) -> Weight {
        members::<RowId>(self.held_by(columns)).map(|row| self.pool.rows[row].weight).sum()
    }

    /// Every set of its columns.
    pub fn placements(&self) -> impl Iterator<Item = Vec<ColumnId>> + use<> {
        (0..1 << self.masks.len()).map(|mask| members(mask).collect())
    }
}

pub fn members<I: Id>(mask: u64) -> impl Iterator<Item = I> {
    I::first(64).filter(move |id| mask >> id.index() & 1 == 1)
}
