//! From the master's values to what they really serve, and so to finer groups.

use super::Grouped;
use super::master::{Disk, Filling};
use crate::solver::base::amounts::Weight;
use crate::solver::base::flow::Flow;
use crate::solver::base::ids::PerRow;
use crate::solver::base::spans::Span;
use crate::solver::control::Meter;

impl Grouped<'_> {
    /// Finds what the values serve, and splits the groups by the minimum cut. True if the LP is solved.
    pub fn refine(&mut self, meter: &mut Meter) -> bool {
        let rows = &self.pool.rows.raw[..self.prefix.len() - 1];
        let shift =
            self.prefix.last().map_or(0, |total| total.0.max(1).leading_zeros().saturating_sub(12));
        let unit = (1u64 << shift) as f64;
        let mut flow = Flow::new(rows.iter().map(|row| Weight(row.weight.0 << shift)));
        let disks = self
            .values
            .iter()
            .map(|it| (Disk::Column(it.column), it.value))
            .chain((0..self.loads.len()).map(|it| (Disk::Fixed(it), 1.0)));
        let disks = Vec::from_iter(disks);
        for &(disk, value) in &disks {
            let ((held, capacity), part) = (self.disk(disk), |it: Weight| it.share(value * unit));
            let arcs = self
                .points(held)
                .flat_map(Span::range)
                .map(|row| (row.into(), part(rows[row].weight)));
            flow.connect(
                arcs,
                if self.inside(held) <= capacity { Weight::MAX } else { part(capacity) },
            );
        }
        flow.augment();
        self.served =
            flow.served.as_f64() / unit - self.loads.iter().copied().sum::<Weight>().as_f64();

        // A wide group lets disks crowd into one corner of it and draw on all the rest. Its cuts would
        // carve it up one corner at a time, so it is cut along all the working columns at once.
        let ([bound, lowest], far) =
            (self.bounds, meter.tuning.unreal_disks * self.value / self.disks as f64);
        let has_fallen = bound <= lowest * (1.0 - 1e-5);
        let is_stuck =
            !has_fallen && self.value - self.served > far && self.groups.count < self.working.len();
        let mut marks = PerRow::from(vec![0; rows.len()]);
        for (&column, mark) in self.working.iter().zip((2..).step_by(2)).filter(|_| is_stuck) {
            self.points(&self.matrix.columns[column])
                .for_each(|run| marks.raw[run.range()].fill(mark));
        }
        marks
            .iter_mut()
            .zip(&flow.unserved)
            .for_each(|(mark, &left)| *mark |= u32::from(left > Weight::ZERO));
        flow.relievable().into_iter().for_each(|(row, _)| marks[row] |= 1);
        // Joining by rates that are far from the best would lose what the groups have taught.
        let are_many =
            self.groups.count > self.most_groups && (has_fallen || bound - self.served <= far);
        let (before, coarse) =
            (self.groups.count, if are_many { &self.levels } else { &self.groups });
        self.groups = coarse.split_by(&marks);
        if are_many {
            self.most_groups = (meter.tuning.group_excess * self.groups.count as f64) as usize
                + meter.tuning.entering_columns;
        }

        let mut tally = self.groups.tally();
        let filling = |(slot, &(disk, value)): (usize, &(Disk, f64))| {
            let sent =
                tally.sum(flow.sent(slot).map(|(row, sent)| (self.groups.of_rows[row], sent)));
            Filling {
                disk,
                value,
                served: sent
                    .iter()
                    .map(|&(group, sent)| (group, sent.as_f64() / unit / value))
                    .collect(),
            }
        };
        self.start = disks.iter().enumerate().map(filling).collect();
        meter.spend(2 * flow.ticks + 15 * rows.len());
        self.is_complete && !are_many && self.groups.count == before
    }
}
