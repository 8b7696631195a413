//! Pricing: the highest-priced disks of a part, which the box trees of its cells find.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::Price;
use crate::solver::base::ids::{ColumnId, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{Numbering, SpanSet};
use crate::solver::bound::lagrangian::Prices;
use crate::solver::control::{Charge, Fork, Meter, vec_bytes};
use crate::solver::instance::candidate::Candidate;
use crate::solver::one_disk::box_tree::BoxTree;
use crate::solver::one_disk::collect::{Best, Collector};
use crate::solver::one_disk::forest::{Admitted, Forest};

/// A part's cells, and the forest that has their trees.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub list: &'a [Admitted],
    pub forest: &'a Forest<'a>,
}

impl Cells<'_> {
    /// The places in the list of those that may have a disk priced above a threshold.
    pub fn above(&self, threshold: Price, prices: &Prices) -> Vec<usize> {
        let is_above = |&at: &usize| self.list[at].heaviest.to_price(prices.shift) > threshold;
        (0..self.list.len()).filter(is_above).collect()
    }
}

/// The prices of a cell's points when it was last searched, and the bound that came of it.
struct Searched {
    prices: Vec<Price>,
    bound: Price,
    _charge: Charge,
}

/// The outcome of one round.
pub struct PricedColumns {
    /// No disk is priced higher.
    pub highest: Price,
    /// The best disk above the threshold in each cell that has one.
    pub columns: Vec<Arc<Candidate>>,
}

#[derive(Serialize, Deserialize)]
pub struct Pricer {
    /// A column for each cell of the part's list, with the rows that it can reach.
    reach: Matrix<ColumnId, RowId>,
    /// By cell. Only a cache.
    #[serde(skip)]
    searched: Vec<Option<Searched>>,
    pub ticks_per_search: usize,
}

impl Pricer {
    pub fn new(cells: &[Admitted], numbering: &Numbering) -> Self {
        let spans = cells.iter().map(|cell| cell.points.len()).sum();
        let mut reach = Matrix::with_capacity(cells.len(), spans);
        cells.iter().for_each(|cell| reach.push(numbering.ranks_of(&cell.points)));
        Self { reach, searched: Vec::new(), ticks_per_search: 0 }
    }

    pub fn cells(&self) -> usize {
        self.reach.len()
    }

    pub fn span_count(&self) -> usize {
        self.reach.span_count()
    }

    pub fn bytes(&self) -> usize {
        self.reach.bytes() + vec_bytes(&self.searched)
    }

    /// Finds each cell's best disk above a threshold, to within `slack`.
    pub fn round(
        &mut self,
        cells: Cells,
        prices: &Prices,
        threshold: Price,
        slack: Price,
        meter: &mut Meter,
    ) -> PricedColumns {
        self.searched.resize_with(self.cells(), || None);
        let take = |cell: usize| (cell, self.searched[cell].take());
        let work: Vec<_> = cells.above(threshold, prices).into_iter().map(take).collect();
        let (before, count) = (meter.spent, work.len().max(1));
        let fork = Fork::unlimited(self.ticks_per_search);
        let results = meter.each(work, fork, |(cell, last), meter| {
            let prices = self.prices_in(cell, prices);
            meter.spend(50 + prices.len());
            if last.as_ref().is_some_and(|last| last.bound_at(&prices) <= threshold) {
                return (cell, last, threshold, None);
            }
            cells.forest.with_tree(cells.list[cell].id, meter, |tree, meter| {
                let mut best = Best::above(threshold, slack);
                let bound = tree.search(&prices, &mut best, meter);
                meter.spend(if best.hit.is_some() { 4 * prices.len() } else { 0 });
                let has_room = meter.memory().available() > 0;
                let column =
                    best.hit.filter(|_| has_room).map(|at| tree.candidate(at, meter.memory()));
                (cell, Searched::if_room(prices, bound, meter), bound, column)
            })
        });
        self.ticks_per_search = (meter.spent - before) as usize / count;
        let mut found = PricedColumns { highest: threshold, columns: Vec::new() };
        for (cell, searched, bound, column) in results {
            self.searched[cell] = searched;
            found.highest = found.highest.max(bound);
            found.columns.extend(column);
        }
        found
    }

    /// Shows a collector one cell's disks, and then hands it to `task` with the cell's tree.
    pub fn collect<C: Collector, R>(
        &self,
        cells: Cells,
        cell: usize,
        prices: &Prices,
        mut collector: C,
        meter: &mut Meter,
        task: impl FnOnce(C, &BoxTree, &mut Meter) -> R,
    ) -> R {
        let prices = self.prices_in(cell, prices);
        cells.forest.with_tree(cells.list[cell].id, meter, |tree, meter| {
            tree.search(&prices, &mut collector, meter);
            task(collector, tree, meter)
        })
    }

    /// The prices of the points that a cell can reach.
    fn prices_in(&self, cell: usize, prices: &Prices) -> Vec<Price> {
        let rows = &self.reach[cell.into()];
        let mut gathered = Vec::with_capacity(rows.size());
        rows.iter().for_each(|span| gathered.extend_from_slice(&prices.of_rows.raw[span.range()]));
        gathered
    }
}

impl Searched {
    fn if_room(prices: Vec<Price>, bound: Price, meter: &Meter) -> Option<Self> {
        let keep = || Self { _charge: meter.charge(vec_bytes(&prices)), prices, bound };
        meter.memory().may_cache().then(keep)
    }

    /// No disk has gained more than all the rises since.
    fn bound_at(&self, prices: &[Price]) -> Price {
        let rises =
            prices.iter().zip(&self.prices).map(|(&new, &old)| (new - old).max(Price::ZERO));
        self.bound + rises.sum()
    }
}
