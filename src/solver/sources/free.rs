//! The candidates of free disks that have a capacity.
//!
//! Column generation against the box trees gives rates, and with them a bound. Only the candidates
//! whose reduced costs are within the gap are listed. Where those are too many, as in a town whose
//! disks are all full, a sample gives answers and the bound stays that of the rates.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::listing::{COPIES, Listing, Offer, Request};
use crate::geometry::grid::Cell;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, PointId, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::Span;
use crate::solver::bound::earnings::Rate;
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::control::{Charge, Counter, Fork, Meter, NoRoom, Technique};
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::goal::Goal;
use crate::solver::instance::service::Service;
use crate::solver::instance::{Instance, rows_of};
use crate::solver::lp::ColumnValue;
use crate::solver::one_disk::box_tree::BoxTree;
use crate::solver::one_disk::collect::{AllOrNone, Best, Collector, Hit, Sample};
use crate::solver::one_disk::enumerated::{Enumerated, Place};
use crate::solver::one_disk::filling::Filling;
use crate::solver::one_disk::survey::{Survey, Surveyed};
use crate::solver::pool::dominance;
use crate::solver::search::root_rates;

pub struct Free<'a> {
    instance: &'a Instance<'a>,
    capacity: Weight,
    /// The heaviest first.
    cells: Vec<Surveyed>,
    /// A bound for the cells that there was no room for.
    left_out: Weight,
    /// No disk serves more.
    pub heaviest: Weight,
    /// Those that the last LP had in use, which the next is likely to want too.
    used: Vec<Arc<Candidate>>,
    _charge: Charge,
}

/// A rate for each point, and the bound that those give over all disks.
struct Rated {
    rates: PerRow<Rate>,
    bound: LagrangianBound,
}

impl<'a> Free<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Option<Self> {
        let (mut survey, capacity) = (Survey::new(instance)?, instance.capacity(None));
        let (heaviest, left_out) = (survey.bound().min(capacity), survey.left_out.min(capacity));
        let cells = Vec::from_iter(std::iter::from_fn(|| survey.pop()));
        let _charge = instance.control.memory.charge(size_of_val(&cells[..]));
        Some(Self { instance, capacity, cells, left_out, heaviest, used: Vec::new(), _charge })
    }

    fn search(
        &self,
        cell: Cell,
        worth: impl Fn(RowId) -> (Rate, Weight),
        shift: u32,
        collector: &mut impl Collector,
        meter: &mut Meter,
    ) -> (BoxTree, Price) {
        let mut tree = BoxTree::plant(cell, self.instance, meter);
        let points =
            Vec::from_iter(tree.points.iter().map(|point| worth(RowId::new(point.number()))));
        let bound = Filling::new(&points, self.capacity, shift).search(&mut tree, collector, meter);
        (tree, bound)
    }

    /// Each disk goes where most is unserved. That only falls, so a cell is searched again only when it
    /// comes to the top.
    pub fn greedy(
        &self,
        goal: &Goal,
        service: &mut Service,
        meter: &mut Meter,
    ) -> Vec<Arc<Candidate>> {
        let mut queue: BinaryHeap<_> = self
            .cells
            .iter()
            .map(|&(bound, cell)| (bound.min(self.capacity), bound, cell))
            .collect();
        let (mut disks, control) = (Vec::new(), meter.control);
        while disks.len() < goal.most_disks
            && service.current().weight < goal.sufficient
            && !(control.should_stop_for_memory() && control.is_past_grace())
            && !control.pauses_here()
            && let Some((_, order, cell)) = queue.pop()
        {
            let next = queue.peek().map_or(Weight::ZERO, |it| it.0);
            let least = next - next.share(meter.tuning.look_ahead) - Weight::UNIT;
            let mut best = Best::above(least.max(Weight::ZERO).to_price(0), Price::ZERO)
                .exact_for(meter.tuning.exact_cell_effort);
            let (tree, bound) = meter.run(Technique::GreedyStep, |meter| {
                self.search(cell, |row| (Rate::WHOLE, service.unserved()[row]), 0, &mut best, meter)
            });
            let gain = Weight(best.hit.map_or(bound.0.min(least.0), |hit| hit.price.0));
            if let Some(hit) = best.hit.filter(|_| gain >= next) {
                let (before, disk) =
                    (service.current().weight, tree.candidate(hit, meter.memory()));
                if service.add(Arc::clone(&disk)).weight == before {
                    service.move_to(&disks);
                    continue;
                }
                disks.push(disk);
            }
            queue.extend((gain > Weight::ZERO).then_some((gain, order, cell)));
        }
        disks
    }

    /// Searches every cell that could hold a disk priced above `least`, and writes out its hits. It
    /// returns a bound on all prices too. It fails once the meter is spent.
    fn collect<C: Collector>(
        &self,
        rated: &Rated,
        least: Price,
        collector: impl Fn() -> C + Sync,
        hits: impl Fn(C) -> Option<Vec<Hit>> + Sync,
        meter: &mut Meter,
    ) -> Result<(Vec<Enumerated>, Price), NoRoom> {
        let (shift, room) = (rated.bound.shift(), meter.memory().available() / COPIES);
        let at_most = |bound: Weight| bound.min(self.capacity).to_price(shift);
        let (cells, light) =
            self.cells.split_at(self.cells.partition_point(|it| at_most(it.0) > least));
        let mut highest =
            at_most(light.first().map_or(self.left_out, |it| it.0.max(self.left_out)));
        let of_cell = |&(_, cell): &Surveyed, meter: &mut Meter| {
            let (worth, mut collector) = (
                |row: RowId| (rated.rates[row], self.instance.weight(PointId::new(row.number()))),
                collector(),
            );
            let (tree, bound) = self.search(cell, worth, shift, &mut collector, meter);
            let push = |points: &[Span<PointId>], matrix: &mut Matrix| {
                matrix.push_with(&rows_of(points), [])
            };
            Ok((Enumerated::of_hits(&tree, hits(collector).ok_or(NoRoom)?, push, meter)?, bound))
        };
        let (mut written, mut columns, mut bytes) = (Vec::new(), 0, 0);
        for batch in cells.chunks(meter.tuning.cells_after_stop) {
            if meter.left() == 0 {
                return Err(NoRoom);
            }
            for result in meter.each(batch.iter().collect(), Fork::unlimited(100_000), of_cell) {
                let (listed, bound) = result?;
                (columns, bytes, highest) =
                    (columns + listed.matrix.len(), bytes + listed.bytes(), highest.max(bound));
                written.extend((listed.matrix.len() > 0).then_some(listed));
            }
            if bytes > room || meter.control.should_stop() {
                return Err(NoRoom);
            }
        }
        meter.count(Counter::Columns, columns);
        Ok((written, highest))
    }

    /// Column generation. It returns the rates with the lowest bound, and the columns. No round
    /// begins past the effort, so that a bound comes in good time.
    fn rate(
        &mut self,
        request: &Request,
        effort: u64,
        meter: &mut Meter,
    ) -> Result<(Rated, Listing), NoRoom> {
        let (instance, disks, tuning) = (self.instance, request.disks, meter.tuning);
        let known = request.incumbent.iter().chain(&self.used);
        let mut listing = Listing(written(known, meter));
        let (mut values, mut best) = (
            Vec::from_iter(
                ColumnId::first(request.incumbent.len()).map(|it| ColumnValue::new(it, 1.0)),
            ),
            None::<Rated>,
        );
        let began = meter.spent;
        loop {
            let (pool, became) = listing.pool(instance, None, None, meter)?;
            let root = root_rates(&pool, disks, &values, meter);
            let rates =
                became.iter().map(|row| row.map_or(Rate::WHOLE, |row| root.of_rows[row])).collect();
            // A small pool's prices are too fine for what other disks could earn.
            let mut rated = Rated { rates, bound: root.bound.coarse_enough_for(instance.total) };
            let least = rated.bound.highest();
            let found = meter.run(Technique::Pricing, |meter| {
                self.collect(
                    &rated,
                    least,
                    || {
                        Best::above(least, Price::ZERO)
                            .exact_for(tuning.exact_cell_effort << request.round.min(20))
                    },
                    |it| Some(Vec::from_iter(it.hit)),
                    meter,
                )
            });
            let (mut found, highest) = found?;
            (rated.bound, values) = (rated.bound.raised_to(highest), root.values);
            let lowest = best
                .take()
                .filter(|it| it.bound.estimate(disks) < rated.bound.estimate(disks))
                .unwrap_or(rated);
            let (estimate, goal) = (lowest.bound.estimate(disks), request.cutoff.as_f64() + 1.0);
            if found.is_empty()
                || estimate < goal
                || estimate - root.served < tuning.tailing_off * (root.served - goal)
                || meter.spent - began > effort
            {
                self.used = values
                    .iter()
                    .map(|it| listing.candidate(pool.origins[it.column].id, instance))
                    .collect();
                return Ok((lowest, listing));
            }
            found.insert(0, listing.0);
            (listing, best) = (Listing(Enumerated::join(found, meter)?), Some(lowest));
        }
    }

    pub fn offer(&mut self, request: &Request, meter: &mut Meter) -> Result<Offer, NoRoom> {
        let (tuning, disks) = (meter.tuning, request.disks);
        let effort = tuning.free_listing_effort.saturating_mul(3u64.saturating_pow(request.round));
        let rating = effort.saturating_mul(tuning.rating_share);
        let (rated, generated) =
            meter.within(u64::MAX, |meter| self.rate(request, rating, meter))?;
        let (bound, least) =
            (rated.bound.at(disks), rated.bound.threshold(disks, request.cutoff).max(-Price(1)));
        let has_all_cells =
            self.left_out == Weight::ZERO || self.left_out.to_price(rated.bound.shift()) <= least;
        let all =
            meter.run(Technique::Listing, |meter| match bound > request.cutoff && has_all_cells {
                true => meter.within(effort, |meter| {
                    self.collect(
                        &rated,
                        least,
                        || AllOrNone::new(least, effort / 4),
                        |it| it.hits,
                        meter,
                    )
                }),
                false => Err(NoRoom),
            });
        let (mut found, outside) = match all {
            Ok((all, _)) => (all, request.cutoff),
            Err(NoRoom) if bound <= request.cutoff => (Vec::new(), bound),

            Err(NoRoom) => (self.sample(request, &rated, least, meter), bound),
        };
        found.extend((outside > request.cutoff).then_some(generated.0));
        let listed = Enumerated::join(found, meter)?;
        let (by_row, _charge) = listed.transpose(self.instance.points.len(), meter)?;
        let listed = listed.select(&dominance::undominated(&listed.matrix, &by_row, meter), meter);
        if meter.control.should_stop() {
            return Err(NoRoom);
        }
        let start = ColumnId::first(request.incumbent.len()).collect();
        let listing =
            Listing(Enumerated::join(vec![written(request.incumbent, meter), listed], meter)?);
        let pool = listing.pool(self.instance, None, None, meter)?.0.into();
        Ok(Offer { listing: listing.into(), pool, disks, start, outside })
    }

    /// The best disk of each small box. It is empty if even those are too many.
    fn sample(
        &self,
        request: &Request,
        rated: &Rated,
        least: Price,
        meter: &mut Meter,
    ) -> Vec<Enumerated> {
        let (tuning, highest) = (meter.tuning, rated.bound.highest());
        let least = least.max(
            highest
                - highest.share(
                    tuning.sample_depth * f64::from(request.round % tuning.most_samples + 1),
                ),
        );
        let places = Vec::from_iter(
            request.incumbent.iter().filter_map(|disk| disk.at).filter(|_| request.round > 0),
        );
        let disk_radius = self.instance.layout().map_or(0.0, |layout| layout.radii.bound);
        let best = Best::above(least, highest.share(tuning.sample_slack));
        let sample = Sample { best, places: &places, disk_radius, tuning, hits: Vec::new() };
        let found = meter.run(Technique::Sampling, |meter| {
            meter.within(tuning.free_sample_effort, |meter| {
                self.collect(rated, least, || sample.clone(), |it| Some(it.hits), meter)
            })
        });
        found.map_or_else(|NoRoom| Vec::new(), |(found, _)| found)
    }
}

fn written<'c>(disks: impl IntoIterator<Item = &'c Arc<Candidate>>, meter: &Meter) -> Enumerated {
    let (mut matrix, mut places) = (Matrix::default(), PerColumn::new());
    for disk in disks {
        matrix.push_with(&rows_of(&disk.points), []);
        places.push(Place { at: disk.at, site: None });
    }
    Enumerated::new(matrix, places, meter)
}
