//! The recount of an answer under limits: a flow over the points themselves.

use std::sync::Arc;

use super::answer::{Answer, DiskList};
use super::candidate::Candidate;
use super::{Instance, rows_of};
use crate::solver::base::amounts::Weight;
use crate::solver::base::flow::{Flow, Slot};
use crate::solver::base::ids::PerRow;
use crate::solver::base::spans::SpanSet;
use crate::solver::control::Charge;

pub struct Service<'a> {
    instance: &'a Instance<'a>,
    flow: Flow,
    /// What the fixed disks serve by themselves.
    base: Weight,
    disks: DiskList,
    slots: Vec<Slot>,
    charge: Charge,
}

impl<'a> Service<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let (flow, charge) = (
            instance.flow(),
            instance.control.memory.charge(Flow::BYTES_PER_ROW * instance.points.len()),
        );
        Self {
            instance,
            base: flow.served,
            flow,
            disks: DiskList::default(),
            slots: Vec::new(),
            charge,
        }
    }

    pub fn current(&self) -> Answer {
        Answer { weight: self.flow.served - self.base, disks: self.disks.clone() }
    }

    pub fn add(&mut self, disk: Arc<Candidate>) -> Answer {
        let rows = rows_of(&disk.placed(self.instance).points);
        self.charge.add(Flow::BYTES_PER_ARC * rows.size());
        self.slots.push(self.flow.add(rows.ids(), self.instance.capacity(disk.site)));
        self.disks.push(disk, &self.instance.control.memory);
        self.current()
    }

    /// This costs only what lies after the beginning that the lists share.
    pub fn move_to(&mut self, disks: &[Arc<Candidate>]) -> Answer {
        let old = self.disks.from(0);
        let same = old.iter().zip(disks).take_while(|(a, b)| Arc::ptr_eq(a, b)).count();
        let freed: usize =
            old[same..].iter().map(|disk| disk.placed(self.instance).points.size()).sum();
        self.charge.resize(self.charge.bytes() - Flow::BYTES_PER_ARC * freed);
        self.slots.drain(same..).rev().for_each(|slot| self.flow.remove(slot));
        self.disks = self.disks.beginning(same);
        disks[same..].iter().for_each(|disk| _ = self.add(Arc::clone(disk)));
        self.current()
    }

    pub fn unserved(&self) -> &PerRow<Weight> {
        &self.flow.unserved
    }

    /// For each point, the most that one more disk could gain from it.
    pub fn open(&mut self) -> PerRow<Weight> {
        let mut open = self.flow.unserved.clone();
        self.flow.relievable().into_iter().for_each(|(row, weight)| open[row] += weight);
        open
    }
}
