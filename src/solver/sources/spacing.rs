//! Which sites are too near to each other, or to an existing disk.

use crate::geometry::frame::Frame;
use crate::geometry::runs::RunTree;
use crate::geometry::vector::Vector;
use crate::model::problem::Problem;
use crate::solver::base::ids::{ColumnId, Id, SiteId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::control::{Meter, NoRoom};

pub struct Spacing<'a> {
    problem: &'a Problem,
    frame: Frame,
    /// A little under the spacing, so that sites that are typed just that far apart are allowed.
    too_near: f64,
    existing: RunTree,
}

impl<'a> Spacing<'a> {
    pub fn of(problem: &'a Problem) -> Option<Self> {
        let frame = Frame::of(problem.space.with_radius(problem.limits.min_spacing?))?;
        let places = problem.sites.places().chain(problem.existing.places());
        let slack =
            frame.radii(places.flatten().fold(0.0, |most, it| it.abs().max(most)), 0.0).widening;
        let existing =
            RunTree::new(frame, problem.existing.places().map(|[x, y]| frame.lift(x, y)).collect());
        Some(Self { problem, frame, too_near: frame.widened(-slack.min(0.5)), existing })
    }

    fn place(&self, site: SiteId) -> Vector {
        self.frame.lift(self.problem.sites.x[site.index()], self.problem.sites.y[site.index()])
    }

    pub fn allows(&self, site: SiteId) -> bool {
        spans::within::<SiteId>(&self.existing, self.place(site), self.too_near).is_empty()
    }

    /// For sites in the grid's order. After a stop it fails too.
    pub fn conflicts(
        &self,
        sites: impl Iterator<Item = SiteId>,
        meter: &mut Meter,
    ) -> Result<Matrix<ColumnId, ColumnId>, NoRoom> {
        let places = Vec::from_iter(sites.map(|site| self.place(site)));
        let (tree, mut conflicts) = (RunTree::new(self.frame, places.clone()), Matrix::default());
        for some in places.chunks(256) {
            some.iter()
                .for_each(|&at| conflicts.push_with(&spans::within(&tree, at, self.too_near), []));
            meter.memory().check_room_for(super::listing::COPIES * conflicts.bytes())?;
            if conflicts.len() > meter.tuning.small_input / 10 && meter.control.should_stop() {
                return Err(NoRoom);
            }
        }
        meter.spend(100 * conflicts.span_count());
        Ok(conflicts)
    }
}

/// No answer has more disks than there are cliques in a partition of the columns.
pub fn most_disks(conflicts: &Matrix<ColumnId, ColumnId>) -> usize {
    let (mut cliques, mut open) = (0, Vec::<Span<ColumnId>>::new());
    for column in conflicts.keys() {
        let joins = open.holds(column);
        open = if joins {
            spans::intersection(&open, &conflicts[column])
        } else {
            conflicts[column].to_vec()
        };
        cliques += usize::from(!joins);
    }
    cliques
}
