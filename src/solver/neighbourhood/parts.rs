//! The admitted cells, grouped into parts that share no point.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, PartId, PerPoint};
use crate::solver::base::spans::SpanSet;
use crate::solver::base::union_find::UnionFind;
use crate::solver::bound::knapsack::{self, Allocation};
use crate::solver::control::{Meter, Technique};
use crate::solver::instance::Instance;
use crate::solver::instance::answer::Answer;
use crate::solver::instance::candidate::Placement;
use crate::solver::one_disk::forest::{Admitted, Forest};
use crate::solver::part::Part;
use crate::solver::part::curves::Curves;

#[derive(Serialize, Deserialize)]
pub struct Parts {
    /// An allocation has a count for each, in this order.
    pub by_id: BTreeMap<PartId, Part>,
    groups: UnionFind<PartId>,
    /// For each point, 1 more than the number of a cell that reaches it, or 0.
    #[serde(skip)]
    reached_by: PerPoint<u32>,
    pub point_count: u64,
    most_disks: usize,
}

impl Parts {
    pub fn new(points: usize, most_disks: usize) -> Self {
        let (groups, reached_by) = (UnionFind::new(0), vec![0; points].into());
        Self { by_id: BTreeMap::new(), groups, reached_by, point_count: 0, most_disks }
    }

    /// Marks the points of parts that were read back.
    pub fn restore(&mut self, points: usize) {
        self.reached_by = vec![0; points].into();
        for (id, part) in &self.by_id {
            part.points.ids().for_each(|point| self.reached_by[point] = id.number() + 1);
        }
    }

    pub fn cell_count(&self) -> usize {
        self.groups.len()
    }

    /// Takes in cells with a disk heavier than `floor`, as [`Forest::admit`] does.
    pub fn admit(&mut self, floor: Weight, enough: usize, forest: &mut Forest, meter: &mut Meter) {
        meter.run(Technique::Floor, |meter| {
            let (mut new, mut touched) = (Vec::new(), Vec::new());
            for cell in forest.admit(floor, enough, meter) {
                meter.spend(500 + 2 * cell.points.size());
                new.push((self.link(&cell, &mut touched), cell));
            }
            let mut merges: BTreeMap<PartId, (Vec<Part>, Vec<Admitted>)> = BTreeMap::new();
            for id in touched {
                merges.entry(self.groups.find(id)).or_default().0.extend(self.by_id.remove(&id));
            }
            for (id, cell) in new {
                merges.entry(self.groups.find(id)).or_default().1.push(cell);
            }
            for (id, (old, new)) in merges {
                let part = Part::merge(old, new, self.most_disks, forest.instance);
                meter.spend(2000 + 20 * part.points.len() + part.points.size());
                self.by_id.insert(id, part);
            }
        });
    }

    /// Joins a new cell to those that reach its points, and notes the groups that they were in.
    fn link(&mut self, cell: &Admitted, touched: &mut Vec<PartId>) -> PartId {
        let (id, mut last) = (self.groups.add(), 0);
        cell.points.ids().for_each(|point| match self.reached_by[point] {
            0 => {
                self.reached_by[point] = id.number() + 1;
                self.point_count += 1;
            }
            other if other != last => {
                let group = self.groups.find(PartId::new(other - 1));
                if group != self.groups.find(id) {
                    touched.push(group);
                    self.groups.join(id, group);
                }
                last = other;
            }
            _ => {}
        });
        id
    }

    /// The allocation whose incumbents weigh most, if that is more than the cutoff.
    pub fn best_incumbents(&self, disks: usize, cutoff: Weight) -> Option<Allocation> {
        let curves = self.by_id.values().map(|part| &part.curves.primal_bounds[..]);
        knapsack::best_allocation(&curves.collect::<Vec<_>>(), disks, cutoff)
    }

    pub fn join_incumbents(&self, allocation: &Allocation) -> Placement {
        Curves::join_incumbents(self.by_id.values().map(|part| &part.curves), allocation)
    }

    /// Shows each part that is open in an allocation its own disks of an answer.
    pub fn hand_down(&mut self, answer: &Answer, allocation: &Allocation, instance: &Instance) {
        let mut by_part: BTreeMap<PartId, Vec<_>> = BTreeMap::new();
        for disk in answer.disks.from(0) {
            let cell = disk.points.first().and_then(|at| self.reached_by[at.start].checked_sub(1));
            if let Some(cell) = cell {
                by_part.entry(self.groups.find(PartId::new(cell))).or_default().push(disk.clone());
            }
        }
        for ((id, part), &disks) in self.by_id.iter_mut().zip(&allocation.counts) {
            part.in_answer = by_part.get(id).map_or(0, Vec::len);
            if let Some(mut own) = by_part.remove(id).filter(|_| part.is_open(disks)) {
                own.retain(|disk| disk.points.first_outside(&part.points).is_none());
                part.curves.offer(Placement::of(own, instance));
            }
        }
    }
}
