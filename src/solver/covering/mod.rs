//! The fewest disks that cover every point in reach.
//!
//! All candidates are written out, and the `reductions` leave some `piece`s. Their covers add up, and
//! so do the bounds of their `proof`s. Where the candidates are too many, the search for the most
//! weight does this work too.

mod piece;
mod proof;
mod reductions;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use piece::Piece;
use reductions::Table;

use super::base::amounts::{Price, Weight};
use super::base::ids::{CandidateId, ColumnId, Id, PointId, RowId};
use super::base::matrix::Matrix;
use super::base::spans::{self, Span, SpanSet};
use super::base::trimming::Bulky;
use super::control::{Counter, Fork, Meter, NoRoom, Technique};
use super::instance::Instance;
use super::instance::candidate::Candidate;
use super::one_disk::box_tree::BoxTree;
use super::one_disk::collect::AllAbove;
use super::one_disk::enumerated::{Enumerated, Place};
use super::one_disk::forest::Forest;
use super::pool::Origin;
use crate::geometry::grid::Cell;

/// The reductions and the LPs hold the listed columns about this many times over.
const COPIES: usize = 8;

#[derive(Serialize, Deserialize)]
pub struct Covering {
    /// Its rows are the points.
    listed: Enumerated,
    forced: Vec<CandidateId>,
    pieces: Vec<Piece>,
    /// Those of the last cover, so that the next one shares them.
    #[serde(skip)]
    made: BTreeMap<CandidateId, Arc<Candidate>>,
}

impl Covering {
    /// None if the candidates are too many, or it is told to stop.
    pub fn new(forest: &Forest, meter: &mut Meter) -> Option<Self> {
        forest.clear();
        let (cells, instance) = (forest.all_cells()?, forest.instance);
        let listed = meter.run(Technique::Listing, |meter| list(&cells, instance, meter)).ok()?;
        let origin = |(id, place): (usize, &Place)| Origin { id: id.into(), at: place.at };
        let origins = listed.places.iter().enumerate().map(origin).collect();
        listed.transpose(instance.points.len(), meter).ok()?;
        let (tables, forced) = meter.run(Technique::Covering, |meter| {
            Table::new(listed.matrix.clone(), instance.points.len(), origins, meter).reduce(meter)
        });
        let pieces = meter.each(tables, Fork::unlimited(10_000), Piece::new);
        (!meter.control.should_stop()).then(|| Self {
            listed,
            forced,
            pieces,
            made: BTreeMap::new(),
        })
    }

    /// No cover has fewer disks.
    pub fn fewest(&self) -> usize {
        self.forced.len() + self.pieces.iter().map(Piece::fewest).sum::<usize>()
    }

    /// The disks of the best cover.
    pub fn size(&self) -> usize {
        self.forced.len() + self.pieces.iter().map(|piece| piece.cover().len()).sum::<usize>()
    }

    pub fn is_open(&self) -> bool {
        self.pieces.iter().any(|piece| piece.gap() > 0)
    }

    pub fn cover(&mut self, meter: &Meter) -> Vec<Arc<Candidate>> {
        let make = |id: CandidateId| {
            let column = ColumnId::new(id.number());
            let Place { at, site } = self.listed.places[column];
            let points = self.listed.matrix[column].ids().map(|row| PointId::new(row.number()));
            Candidate::new(spans::from_sorted(points), at, site, meter.memory())
        };
        let ids = self.forced.iter().copied().chain(self.pieces.iter().flat_map(Piece::cover));
        let mut old = std::mem::take(&mut self.made);
        self.made = ids.map(|id| (id, old.remove(&id).unwrap_or_else(|| make(id)))).collect();
        self.made.values().cloned().collect()
    }

    /// Gives turns to the pieces that have had the least effort for their gap. Given a count of disks, it ends
    /// once it knows whether those are enough.
    pub fn run(&mut self, disks: Option<usize>, meter: &mut Meter) {
        meter.run(Technique::Covering, |meter| {
            while self.is_open()
                && disks.is_none_or(|it| (self.fewest()..self.size()).contains(&it))
                && !meter.is_spent()
            {
                let for_gap = |piece: &Piece| piece.effort() / piece.gap() as u64;
                let mut open: Vec<_> = self.pieces.iter_mut().filter(|it| it.gap() > 0).collect();
                let least = open.iter().map(|piece| for_gap(piece)).min().unwrap_or(0);
                open.retain(|piece| for_gap(piece) <= 2 * least);
                meter.spend(20 * open.len());
                meter.each(open, Fork::unlimited(meter.tuning.worth_a_thread), Piece::take_turn);
            }
        });
    }
}

impl Bulky for Covering {
    fn bytes(&self) -> usize {
        self.listed.bytes() + self.pieces.iter().map(Piece::bytes).sum::<usize>()
    }
}

/// Every candidate, over the points that have any weight. After a stop, only some.
fn list(cells: &[Cell], instance: &Instance, meter: &mut Meter) -> Result<Enumerated, NoRoom> {
    let room = (meter.memory().available() / COPIES).min(meter.tuning.largest_covering);
    let most_each = room / size_of::<Place>() / cells.len().isqrt().max(1);
    let rows_of = |points: &[Span<PointId>], matrix: &mut Matrix| {
        let weighted = points.ids().filter(|&point| instance.weight(point) > Weight::ZERO);
        matrix.push(weighted.map(|point| Span::single(RowId::new(point.number()))));
    };
    let of_cell = |&cell: &Cell, meter: &mut Meter| {
        let mut tree = BoxTree::plant(cell, instance, meter);
        let price = |&point: &PointId| Price(instance.weight(point).min(Weight::UNIT).0);
        let (prices, mut all) =
            (Vec::from_iter(tree.points.iter().map(price)), AllAbove::new(Price::ZERO, most_each));
        tree.search(&prices, &mut all, meter);
        if all.threshold > Price::ZERO {
            return Err(NoRoom);
        }
        Enumerated::of_hits(&tree, all.hits, rows_of, meter)
    };
    // Each pass takes an even sample of the cells, so the first ones tell if all will fit.
    let passes = cells.len().div_ceil(2).clamp(1, 64);
    let (mut written, mut bytes) = (Vec::from_iter(cells.iter().map(|_| None)), 0);
    for pass in 0..passes {
        let sample = cells.iter().skip(pass).step_by(passes).collect();
        let results = meter.each(sample, Fork::unlimited(10_000), of_cell);
        for (slot, result) in written.iter_mut().skip(pass).step_by(passes).zip(results) {
            bytes += slot.insert(result?).bytes();
        }
        if bytes > room.min(2 * room * (pass + 1) / passes) || meter.control.should_stop() {
            return Err(NoRoom);
        }
    }
    let all = Enumerated::join(written.into_iter().flatten().collect(), meter)?;
    meter.count(Counter::Columns, all.matrix.len());
    Ok(all)
}
