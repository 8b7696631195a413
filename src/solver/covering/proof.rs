//! How few disks can cover a piece.
//!
//! An LP of the most weight says nothing once its disks can cover all by halves. So here each disk
//! has a price instead, and cuts raise the bound. When they stall, branch and bound takes over, and
//! shows of one count after another that it leaves a row out.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerRow};
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::lagrangian::Prices;
use crate::solver::bound::priced::Priced;
use crate::solver::control::{Charge, Meter, NoRoom, Technique};
use crate::solver::cuts::{CutStart, CuttingPlanes, History};
use crate::solver::lp::{Budget, ColumnValue};
use crate::solver::pool::Pool;
use crate::solver::search::{Search, SearchTree, Start};

#[derive(Serialize, Deserialize)]
pub struct Proof {
    /// No cover has fewer disks.
    pub fewest: usize,
    values: Vec<ColumnValue>,
    cuts: CutStart,
    /// Of the bound with its sign turned, since this one rises.
    history: History,
    /// For `fewest` disks.
    search: Option<Search>,
    charge: Charge,
}

impl Proof {
    /// It starts by pricing each row at its share of the largest column that holds it.
    pub fn new(Pool { rows, columns, total, .. }: &Pool, meter: &mut Meter) -> Self {
        let mut shares = PerRow::from(vec![1.0; rows.len()]);
        for (held, share) in columns.iter().map(|held| (held, 1.0 / held.size() as f64)) {
            held.ids().for_each(|row| shares[row] = share.min(shares[row]));
            meter.spend(10 + 10 * held.len());
        }
        let prices = Prices::round(rows, shares.iter().copied());
        let fewest =
            Priced::new(rows, prices.clone(), prices.of_columns(columns)).bound.fewest_for(*total);
        let cuts = CutStart::from_prices(shares.raw, meter.tuning);
        let charge = meter.charge(cuts.bytes());
        Self { fewest, values: Vec::new(), cuts, history: History::default(), search: None, charge }
    }

    pub fn bytes(&self) -> usize {
        self.charge.bytes() + self.search.as_ref().map_or(0, Search::bytes)
    }

    /// Whether cuts have stopped bringing it nearer to a cover of this size.
    pub fn is_stalled(&self, size: usize, meter: &Meter) -> bool {
        self.history.is_stalled(1.0 - size as f64, size, meter.tuning)
    }

    /// Raises the bound toward the size of a cover. It may find a smaller one on the way.
    pub fn run(
        &mut self,
        pool: &Arc<Pool>,
        size: usize,
        meter: &mut Meter,
    ) -> Result<Option<Vec<ColumnId>>, NoRoom> {
        if self.search.is_none() && !self.is_stalled(size, meter) {
            self.cut(pool, size, meter)?;
        }
        while self.fewest < size && !meter.is_spent() {
            let search = self.search.get_or_insert_with(|| {
                let start = Start { values: self.values.clone(), cuts: None };
                Search::new(SearchTree::new(pool.clone(), self.fewest, pool.total, start), meter)
            });
            meter.run(Technique::BranchAndBound, |meter| {
                search.run(pool.total - Weight::UNIT, meter)
            })?;
            if search.incumbent().weight == pool.total {
                return Ok(search
                    .incumbent()
                    .candidates
                    .iter()
                    .map(|&id| pool.column_of(id))
                    .collect());
            }
            if search.is_closed() {
                (self.fewest, self.search) = (self.fewest + 1, None);
            }
        }
        Ok(None)
    }

    fn cut(&mut self, pool: &Pool, size: usize, meter: &mut Meter) -> Result<(), NoRoom> {
        let Pool { rows, columns, transpose_bytes, .. } = pool;
        meter.memory().check_room_for(CuttingPlanes::bytes_for(
            rows.len(),
            columns,
            *transpose_bytes,
        ))?;
        let budget = Budget::Price(Weight::UNIT.as_f64());
        let mut lp = CuttingPlanes::new(rows, columns, budget, &self.values, &self.cuts, meter);
        while self.fewest < size && !self.is_stalled(size, meter) && !meter.is_spent() {
            let bound = lp.round(self.history.rounds(), meter).bound;
            self.fewest = self.fewest.max(bound.fewest_for(pool.total));
            let estimate = (pool.total.as_f64() - bound.estimate(0)) / bound.disk_price().max(1e-9);
            self.history.push(-estimate);
        }
        (self.values, self.cuts) = (lp.values(), lp.save());
        self.charge.resize(self.cuts.bytes() + size_of_val(&self.values[..]));
        Ok(())
    }
}
