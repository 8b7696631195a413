//! The candidates that a part's prices do not rule out, as a pool, and the search of that.
//!
//! A partial listing has only the best of them, and its search can lower the dual bound only as far
//! as the first one left out allows. A longer one follows, if there is room for it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use super::curves::{Aim, Curves};
use super::enumeration::Enumeration;
use super::relaxation::Relaxation;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{CandidateId, ColumnId, Id, PointId, RowId, SiteId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::base::trimming::Bulky;
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::control::{
    Charge, Counter, Memory, Meter, NoRoom, Technique, Tuning, vec_bytes,
};
use crate::solver::cuts::CutStart;
use crate::solver::instance::candidate::{Candidate, Placement};
use crate::solver::lp::ColumnValue;
use crate::solver::one_disk::enumerated::{Enumerated, Place};
use crate::solver::pool::{MergedRows, Origin, Pool, dominance};
use crate::solver::search::{Search, SearchTree, Start};

#[derive(Serialize, Deserialize)]
pub struct Listing {
    disks: usize,
    search: Search,
    /// With the pool, these two give the candidates back.
    sites: TiVec<CandidateId, Option<SiteId>>,
    merged_rows: MergedRows,
    /// The bound on the answers that have a disk that is not listed.
    outside: LagrangianBound,
    pub sequel: Sequel,
    charge: Charge,
}

/// The listing that follows one whose search has ended.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sequel {
    pub size: usize,
    /// The first is partial for lack of room, so this one cannot be had.
    lacks_room: bool,
}

impl Listing {
    pub fn first_size(disks: usize, tuning: &Tuning) -> usize {
        tuning.first_listing + tuning.listed_per_pair * disks.min(tuning.most_paired_disks).pow(2)
    }

    /// Lists at most `size` candidates for an aim, or as many as fit. None if told to stop.
    pub fn new(
        source: &Enumeration,
        aim: Aim,
        incumbent: &Placement,
        size: usize,
        meter: &mut Meter,
    ) -> Result<Option<Self>, NoRoom> {
        let wanted = source.duals.bound.threshold(aim.disks, aim.cutoff);
        let mut allowed = affordable(source, size, meter);
        while allowed >= size.min(aim.disks) {
            let selection = source.select(wanted, allowed, meter);
            let is_partial = selection.threshold > wanted;
            let next_size = if is_partial { allowed * meter.tuning.listing_growth } else { size };
            let sequel = Sequel { size: next_size, lacks_room: is_partial && allowed < size };
            let outside = source.duals.bound.with_column_at(selection.threshold);
            let written = source.write(selection, meter);
            let Ok(listing) =
                written.and_then(|it| Self::of(source, it, outside, sequel, incumbent, meter))
            else {
                allowed = allowed.min(selection.count) / 2;
                continue;
            };
            if is_partial {
                meter.note(Technique::PartialListing);
                meter.count_for(Technique::PartialListing, Counter::Columns, selection.count);
            }
            return Ok(listing);
        }
        Err(NoRoom)
    }

    /// Candidates from all over the part, for good answers. Its search proves nothing.
    pub fn sample(
        source: &Enumeration,
        aim: Aim,
        incumbent: &Placement,
        meter: &mut Meter,
    ) -> Result<Option<Self>, NoRoom> {
        let (bound, sequel) = (source.duals.bound, Sequel { size: 0, lacks_room: true });
        let written = source.sample(bound.threshold(aim.disks, aim.cutoff), incumbent, meter)?;
        let mut sample = Self::of(source, written, bound, sequel, incumbent, meter)?;
        sample.iter_mut().for_each(|sample| sample.search.is_sample = true);
        Ok(sample)
    }

    fn of(
        source: &Enumeration,
        by_cell: Vec<Enumerated>,
        outside: LagrangianBound,
        sequel: Sequel,
        incumbent: &Placement,
        meter: &mut Meter,
    ) -> Result<Option<Self>, NoRoom> {
        meter.count(Counter::Columns, by_cell.iter().map(|cell| cell.matrix.len()).sum());
        let listed = undominated(source, by_cell, incumbent, meter)?;
        if meter.control.should_stop() {
            return Ok(None);
        }
        let (search, merged_rows) = start_search(source, &listed, incumbent, meter)?;
        let disks = source.relaxation.master.disks;
        let sites: TiVec<_, _> = listed.places.iter().map(|place| place.site).collect();
        Ok(Some(Self {
            disks,
            search,
            charge: meter.charge(vec_bytes(&sites.raw) + vec_bytes(&merged_rows.raw)),
            sites,
            merged_rows,
            outside,
            sequel,
        }))
    }

    /// How far its search could lower the bound.
    pub fn lowest_bound(&self) -> Weight {
        self.outside.at(self.disks)
    }

    pub fn is_closed(&self) -> bool {
        self.search.is_closed()
    }

    /// Whether only a listing that there was no room for could lower the bound.
    pub fn needs_more_room(&self) -> bool {
        self.sequel.lacks_room && self.search.dual_bound() <= self.outside.at(self.disks)
    }

    pub fn run(&mut self, cutoff: Weight, meter: &mut Meter) -> Result<(), NoRoom> {
        // Answers under `outside` prove nothing, and are left to the next listing if there is one.
        let cutoff =
            if self.sequel.lacks_room { cutoff } else { cutoff.max(self.outside.at(self.disks)) };
        meter.run(Technique::BranchAndBound, |meter| self.search.run(cutoff, meter))
    }

    /// Puts its bound and its incumbent into the curves of the part that has these points.
    pub fn record(&self, points: &[Span<PointId>], curves: &mut Curves, memory: &Memory) {
        curves.bound_at(self.disks, self.search.dual_bound().max(self.outside.at(self.disks)));
        if let Some(line) = &self.search.tree.whole().line {
            curves.cap(|disks| line.at(disks).max(self.outside.at(disks)));
        }
        let incumbent = self.search.incumbent();
        if incumbent.weight > curves.primal(self.disks) {
            let disks = incumbent.candidates.iter().map(|&id| self.candidate(id, points, memory));
            curves.offer(Placement { weight: incumbent.weight, disks: disks.collect() });
        }
    }

    fn candidate(
        &self,
        id: CandidateId,
        points: &[Span<PointId>],
        memory: &Memory,
    ) -> Arc<Candidate> {
        let (pool, column) = (self.search.pool(), ColumnId::new(id.number()));
        let rows = &pool.columns[column];
        let is_held = |(_, row): &(PointId, &Option<RowId>)| row.is_some_and(|row| rows.holds(row));
        let held = points.ids().zip(&self.merged_rows).filter(is_held).map(|(point, _)| point);
        Candidate::new(spans::from_sorted(held), pool.origins[column].at, self.sites[id], memory)
    }
}

impl Bulky for Listing {
    fn bytes(&self) -> usize {
        self.charge.bytes() + self.search.bytes()
    }
}

/// How many candidates, up to `size`, are likely to fit. The box trees go if they are in the way.
fn affordable(source: &Enumeration, size: usize, meter: &Meter) -> usize {
    let master = &source.relaxation.master;
    let column =
        size_of::<Place>() + size_of::<Span<RowId>>() * (1 + master.matrix.spans_per_set());
    // The columns are held twice while they are joined, and once more as a transpose.
    let bytes_each = (3 * column).max(Enumeration::counting_bytes(meter));
    let fits = || meter.memory().available() / bytes_each;
    if fits() < size {
        source.cells.forest.clear();
    }
    size.min(fits())
}

/// The cells' candidates and the incumbent's, less those that another holds.
fn undominated(
    source: &Enumeration,
    mut by_cell: Vec<Enumerated>,
    incumbent: &Placement,
    meter: &mut Meter,
) -> Result<Enumerated, NoRoom> {
    let Relaxation { numbering, master, .. } = source.relaxation;
    let spans = incumbent.disks.iter().map(|disk| disk.points.len()).sum();
    let mut own = Enumerated::with_capacity(incumbent.disks.len(), spans, meter);
    for disk in &incumbent.disks {
        own.matrix.push(numbering.ranks_of(&disk.points));
        own.places.push(Place { at: disk.at, site: disk.site });
    }
    by_cell.push(own);
    let all = Enumerated::join(by_cell, meter)?;

    let (by_row, _charge) = all.transpose(master.rows.len(), meter)?;
    let kept = dominance::undominated(&all.matrix, &by_row, meter);
    drop((by_row, _charge));
    Ok(all.select(&kept, meter))
}

/// A search of the listed columns that starts from the relaxation's values and the incumbent.
fn start_search(
    source: &Enumeration,
    listed: &Enumerated,
    incumbent: &Placement,
    meter: &mut Meter,
) -> Result<(Search, MergedRows), NoRoom> {
    let Relaxation { numbering, master, .. } = source.relaxation;
    let (by_row, _charge) = listed.transpose(master.rows.len(), meter)?;
    meter
        .memory()
        .check_room_for(listed.bytes() + Pool::MERGING_BYTES_PER_ROW * master.rows.len())?;
    let origin = |(id, place): (usize, &Place)| Origin { id: id.into(), at: place.at };
    let origins = listed.places.iter().enumerate().map(origin).collect();
    let (pool, merged_rows) = Pool::new(&master.rows, &listed.matrix, &by_row, origins, meter);

    let holder = |rows: &[Span<RowId>]| dominance::holder(rows, None, &listed.matrix, &by_row);
    let mut start: BTreeMap<ColumnId, f64> = BTreeMap::new();
    for ColumnValue { column, value } in master.values() {
        holder(&master.matrix[column])
            .into_iter()
            .for_each(|at| *start.entry(at).or_default() += value);
    }
    let start = start.into_iter().map(|(column, value)| ColumnValue { column, value }).collect();
    let cuts = (!master.is_exact()).then(|| {
        let prices = &source.duals.prices;
        let of_rows = prices.of_rows.iter().map(|price| price.as_f64() / prices.unit());
        CutStart::from_prices(of_rows.collect(), meter.tuning).merged(&merged_rows, pool.rows.len())
    });
    let bound = source.duals.bound.at(master.disks);
    let tree = SearchTree::new(pool.into(), master.disks, bound, Start { values: start, cuts });
    let mut search = Search::new(tree, meter);

    let mut known: Matrix = Matrix::default();
    incumbent.disks.iter().for_each(|disk| known.push(numbering.ranks_of(&disk.points)));
    search.suggest(&known.iter().filter_map(holder).collect::<Vec<_>>(), meter);
    Ok((search, merged_rows))
}
