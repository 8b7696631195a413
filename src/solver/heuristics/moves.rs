//! The local search that fits a pool: swaps for a plain one, and exchanges under limits.

use super::exchange::Exchange;
use super::swaps::Swaps;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::ColumnId;
use crate::solver::control::Meter;
use crate::solver::lp::ColumnValue;
use crate::solver::pool::{Choice, Pool};

pub enum Moves<'a> {
    Swaps(Swaps<'a>),
    Exchange(Box<Exchange<'a>>),
}

impl<'a> Moves<'a> {
    /// It begins with the first of these columns, as far as they are an answer.
    pub fn new(pool: &'a Pool, columns: &[ColumnId], disks: usize, meter: &Meter) -> Self {
        if pool.plain().is_some() {
            let mut swaps = Swaps::new(&pool.rows, &pool.columns);
            columns.iter().take(disks).for_each(|&column| swaps.add(column));
            return Self::Swaps(swaps);
        }
        let mut exchange = Exchange::new(pool, meter);
        exchange.add_all(columns.iter().copied(), disks);
        Self::Exchange(Box::new(exchange))
    }

    /// Some columns, moved for as long as that gains.
    pub fn improve(
        pool: &'a Pool,
        columns: &[ColumnId],
        disks: usize,
        meter: &mut Meter,
    ) -> Choice {
        let mut moves = Self::new(pool, columns, disks, meter);
        moves.polish(pool.columns.keys(), disks, meter);
        moves.into_choice()
    }

    pub fn round(&mut self, values: &[ColumnValue], disks: usize, meter: &mut Meter) {
        match self {
            Self::Swaps(it) => it.round(values, disks, meter),
            Self::Exchange(it) => it.round(values, disks, meter),
        }
    }

    pub fn polish(
        &mut self,
        among: impl Iterator<Item = ColumnId>,
        disks: usize,
        meter: &mut Meter,
    ) {
        match self {
            Self::Swaps(it) => it.polish(among, disks, meter),
            Self::Exchange(it) => it.polish(among, disks, meter),
        }
    }

    pub fn weight(&self) -> Weight {
        match self {
            Self::Swaps(it) => it.choice.weight,
            Self::Exchange(it) => it.weight(),
        }
    }

    pub fn into_choice(self) -> Choice {
        match self {
            Self::Swaps(it) => it.choice,
            Self::Exchange(it) => it.choice(),
        }
    }
}
