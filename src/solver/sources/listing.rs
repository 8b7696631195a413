//! Candidates that have been written out, as a pool under the problem's limits.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::ids::{CandidateId, ColumnId, Id, PointId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::Span;
use crate::solver::bound::row::Row;
use crate::solver::control::{Meter, NoRoom};
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::{Instance, rows_of};
use crate::solver::one_disk::enumerated::{Enumerated, Place};
use crate::solver::pool::limits::{Capacities, Costs, FixedDisk, Limits};
use crate::solver::pool::{MergedRows, Origin, Pool};

/// A pool is held about this many times over while it is made and searched.
pub const COPIES: usize = 6;

/// What a step wants to search.
pub struct Request<'r> {
    pub disks: usize,
    pub budget: Option<Cost>,
    /// Answers that weigh no more are of no interest.
    pub cutoff: Weight,
    pub incumbent: &'r [Arc<Candidate>],
    /// How many offers it has had.
    pub round: u32,
}

pub struct Offer {
    pub listing: Arc<Listing>,
    pub pool: Arc<Pool>,
    /// No answer of the request has more disks.
    pub disks: usize,
    /// The incumbent, as far as the pool has its disks.
    pub start: Vec<ColumnId>,
    /// No answer weighs more, if it has a disk that the pool lacks.
    pub outside: Weight,
}

/// Its rows are the points, and a column's number is its candidate's id.
#[derive(Serialize, Deserialize, derive_more::Deref)]
pub struct Listing(pub Enumerated);

impl Listing {
    pub fn candidate(&self, id: CandidateId, instance: &Instance) -> Arc<Candidate> {
        let column = ColumnId::new(id.number());
        let (Place { at, site }, rows) = (self.places[column], &self.matrix[column]);
        let points = rows.iter().map(|it| Span {
            start: PointId::new(it.start.number()),
            end: PointId::new(it.end.number()),
        });
        Candidate::new(points.collect(), at, site, &instance.control.memory)
    }

    pub fn pool(
        &self,
        instance: &Instance,
        budget: Option<Cost>,
        conflicts: Option<Matrix<ColumnId, ColumnId>>,
        meter: &mut Meter,
    ) -> Result<(Pool, MergedRows), NoRoom> {
        let of_rows = Pool::MERGING_BYTES_PER_ROW * instance.points.len();
        meter.memory().check_room_for((COPIES - 1) * self.bytes() + of_rows)?;
        let row = |point| match instance.weight(point) {
            Weight::ZERO => Row::default(),
            weight => Row::point(weight),
        };
        let rows = instance.points.keys().map(row).collect();
        let origins = self
            .places
            .iter()
            .enumerate()
            .map(|(id, place)| Origin { id: id.into(), at: place.at });
        let sites = || self.places.iter().map(|place| place.site);
        let fixed = instance
            .fixed
            .iter()
            .map(|(points, capacity)| FixedDisk { rows: rows_of(points), capacity: *capacity });
        let limits = Limits {
            costs: budget.map(|budget| Costs {
                of_columns: sites().map(|it| instance.cost(it)).collect(),
                budget,
            }),
            conflicts,
            capacities: instance.problem.limits.has_capacity().then(|| Capacities {
                of_columns: sites().map(|it| instance.capacity(it)).collect(),
                may_coincide: sites().all(|site| site.is_none()),
                fixed: fixed.collect(),
            }),
        };
        Ok(Pool::limited(&rows, self.matrix.clone(), origins.collect(), limits, meter))
    }
}
