//! Writes out the candidates that a part's prices do not rule out.
//!
//! A disk's reduced cost is what an answer that uses it loses of the dual bound. So only those
//! within the gap can be in a better answer. Where even they are too many, the best are taken.

use super::pricing::Cells;
use super::relaxation::{Duals, Relaxation};
use crate::solver::base::amounts::Price;
use crate::solver::base::matrix::Matrix;
use crate::solver::control::{Fork, Meter, NoRoom, vec_bytes};
use crate::solver::instance::candidate::Placement;
use crate::solver::one_disk::collect::{AllAbove, Best, Collector, Hit, Sample};
use crate::solver::one_disk::enumerated::Enumerated;

pub struct Enumeration<'a> {
    pub relaxation: &'a Relaxation,
    pub duals: &'a Duals,
    pub cells: Cells<'a>,
}

/// Some candidates: all that are priced above a threshold.
#[derive(Clone, Copy)]
pub struct Selection {
    pub threshold: Price,
    pub count: usize,
}

impl Enumeration<'_> {
    /// What counting takes for each candidate that is asked for, at most.
    pub fn counting_bytes(meter: &Meter) -> usize {
        size_of::<Hit>() * (meter.tuning.cell_listing_excess + 2)
    }

    /// The lowest threshold from `wanted` up that leaves at most `size` candidates.
    pub fn select(&self, wanted: Price, size: usize, meter: &mut Meter) -> Selection {
        let Self { relaxation, duals: Duals { prices, .. }, cells } = *self;
        let share = meter.tuning.cell_listing_excess * size / cells.list.len();
        let most_each = size.min(share + meter.tuning.least_cell_listing);
        let by_cell = meter.each(
            cells.above(wanted, prices),
            Fork::unlimited(relaxation.pricer.ticks_per_search),
            |cell, meter| {
                let all = AllAbove::new(wanted, most_each);
                relaxation.pricer.collect(cells, cell, prices, all, meter, |mut all, _, meter| {
                    all.hits.shrink_to_fit();
                    (meter.charge(vec_bytes(&all.hits)), all)
                })
            },
        );
        let threshold = by_cell.iter().fold(wanted, |most, (_, all)| most.max(all.threshold));
        let mut all = AllAbove::new(threshold, size);
        for hit in by_cell.into_iter().flat_map(|(_, all)| all.hits) {
            if hit.price > all.threshold {
                all.take(hit);
            }
        }
        Selection { threshold: all.threshold, count: all.hits.len() }
    }

    /// The selected candidates of each cell, with near twins together. After a stop, only some.
    pub fn write(
        &self,
        selection: Selection,
        meter: &mut Meter,
    ) -> Result<Vec<Enumerated>, NoRoom> {
        let all = || AllAbove::new(selection.threshold, usize::MAX);
        let ticks_each = 1000 * selection.count / self.cells.list.len();
        self.write_hits(all, |all| all.hits, ticks_each, meter)
    }

    /// As [`Self::write`], for the best in each small box. Boxes are smaller near the incumbent.
    pub fn sample(
        &self,
        wanted: Price,
        incumbent: &Placement,
        meter: &mut Meter,
    ) -> Result<Vec<Enumerated>, NoRoom> {
        let (Duals { prices, bound }, tuning) = (self.duals, meter.tuning);
        let highest = Price((bound.disk_price() * prices.unit()) as i64);
        let threshold = wanted.max(highest - highest.share(tuning.sample_depth));
        let places = Vec::from_iter(incumbent.disks.iter().filter_map(|disk| disk.at));
        let disk_radius = self.cells.forest.instance.layout().map_or(0.0, |it| it.radii.bound);
        let best = Best::above(threshold, highest.share(tuning.sample_slack));
        let sample = Sample { best, places: &places, disk_radius, tuning, hits: Vec::new() };
        self.write_hits(|| sample.clone(), |sample| sample.hits, tuning.worth_a_thread, meter)
    }

    fn write_hits<C: Collector>(
        &self,
        collector: impl Fn() -> C + Sync,
        hits: impl Fn(C) -> Vec<Hit> + Sync,
        ticks_each: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Enumerated>, NoRoom> {
        let Self { relaxation, duals: Duals { prices, .. }, cells } = *self;
        let rows_of =
            |points: &[_], matrix: &mut Matrix| matrix.push(relaxation.numbering.ranks_of(points));
        let above = cells.above(collector().threshold(), prices);
        let by_cell = meter.each(above, Fork::unlimited(ticks_each), |cell, meter| {
            relaxation.pricer.collect(
                cells,
                cell,
                prices,
                collector(),
                meter,
                |found, tree, meter| Enumerated::of_hits(tree, hits(found), rows_of, meter),
            )
        });
        by_cell.into_iter().collect()
    }
}
