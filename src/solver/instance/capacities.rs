//! The instance where disks have capacities.

use super::{Instance, rows_of, take};
use crate::geometry::index::Point;
use crate::model::limits::Attribute;
use crate::solver::base::amounts::Weight;
use crate::solver::base::flow::Flow;
use crate::solver::base::ids::{Id, PerPoint, PointId, SiteId};
use crate::solver::base::spans::{self, Span, SpanSet};

impl Instance<'_> {
    /// An existing disk that has room for all its points takes them out, as one without a capacity does.
    pub(super) fn divide_existing(
        &mut self,
        points: &mut PerPoint<Point>,
        disks: Vec<Vec<Span<PointId>>>,
    ) {
        let capacities = self
            .problem
            .existing_capacities()
            .into_iter()
            .map(|it| self.scale.capacity(it, self.total));
        let has_room = |(held, capacity): &(Vec<Span<PointId>>, Weight)| {
            held.ids().map(|it| points[it].weight).sum::<i64>() <= capacity.0
        };
        let (roomy, fixed): (Vec<_>, _) = disks.into_iter().zip(capacities).partition(has_room);
        let held = spans::union(roomy.iter().map(|(held, _)| &held[..]));
        (self.taken, self.fixed) =
            (take(points, |point| held.holds(point.into())).collect(), fixed);
    }

    /// A flow with a row for each point, and the fixed disks.
    pub fn flow(&self) -> Flow {
        let mut flow = Flow::new(self.points.iter().map(|point| Weight(point.weight)));
        self.fixed.iter().for_each(|(held, capacity)| _ = flow.add(rows_of(held).ids(), *capacity));
        flow
    }

    /// That of a new disk. Without one it is the total weight.
    pub fn capacity(&self, site: Option<SiteId>) -> Weight {
        self.scale.capacity(
            self.problem.limits.capacity_of(Attribute::SiteCapacity, site.map(Id::number)),
            self.total,
        )
    }
}
