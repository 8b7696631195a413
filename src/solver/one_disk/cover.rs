//! How many of the placed disks hold each point.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::forest::Forest;
use super::nearby::Uncovered;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::PerPoint;
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::control::{Meter, Technique};
use crate::solver::instance::answer::{Answer, DiskList};
use crate::solver::instance::candidate::Candidate;

/// The disks being worked on. It tells the forest of each point that they give up.
pub struct Cover<'a> {
    pub forest: Forest<'a>,
    counts: PerPoint<u32>,
    current: Answer,
}

/// What the best single disk added.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct GreedyStep {
    pub gain: Weight,
    /// No disk would have added more.
    pub bound: Weight,
    /// The search settled for less than plain greed would have.
    pub is_hasty: bool,
}

impl<'a> Cover<'a> {
    pub fn new(forest: Forest<'a>) -> Self {
        let counts = vec![0; forest.instance.points.len()].into();
        Self { counts, forest, current: Answer::default() }
    }

    pub fn current(&self) -> &Answer {
        &self.current
    }

    /// This costs only what lies after the beginning that the lists share.
    pub fn move_to(&mut self, disks: &DiskList) {
        let old = std::mem::replace(&mut self.current.disks, disks.clone());
        let shared = old.shared_with(disks);
        let mut going: FxHashSet<_> = old.from(shared).into_iter().map(Arc::as_ptr).collect();
        for disk in disks.from(shared) {
            if !going.remove(&Arc::as_ptr(disk)) {
                self.count_in(disk);
            }
        }
        let going = old.from(shared).into_iter().filter(|disk| going.contains(&Arc::as_ptr(disk)));
        let uncovered: Vec<Uncovered> = going.filter_map(|disk| self.uncover(disk)).collect();
        self.forest.uncover(&uncovered);
        debug_assert!(shared == old.len() || self.current.weight == self.recount());
    }

    /// Moves to some disks. Those that it has keep their order, and the others follow.
    pub fn arrange(&mut self, disks: &[Arc<Candidate>]) {
        let mut wanted: FxHashSet<_> = disks.iter().map(Arc::as_ptr).collect();
        let old = self.current.disks.from(0);
        let same = old.iter().take_while(|disk| wanted.remove(&Arc::as_ptr(disk))).count();
        let mut list = self.current.disks.beginning(same);
        for disk in old[same..].iter().copied().chain(disks) {
            if wanted.remove(&Arc::as_ptr(disk)) {
                list.push(Arc::clone(disk), &self.forest.instance.control.memory);
            }
        }
        self.move_to(&list);
    }

    pub fn add_best(&mut self, meter: &mut Meter) -> GreedyStep {
        let best =
            meter.run(Technique::GreedyStep, |meter| self.forest.best_gain(&self.counts, meter));
        let before = self.current.weight;
        if let Some(disk) = best.disk {
            self.count_in(&disk);
            self.current.disks.push(disk, meter.memory());
        }
        let gain = self.current.weight - before;
        GreedyStep { gain, bound: best.bound.max(gain), is_hasty: best.is_hasty }
    }

    /// Drops the disks that add nothing.
    pub fn remove_idle(&mut self) {
        let all = self.current.disks.clone();
        let (mut useful, mut idle) = (Vec::new(), Vec::new());
        for disk in all.backward() {
            if self.sole_weight(disk) == Weight::ZERO {
                self.count_out(disk);
                idle.push(disk);
            } else {
                useful.push(Arc::clone(disk));
            }
        }
        if !idle.is_empty() {
            idle.into_iter().for_each(|disk| self.count_in(disk));
            self.arrange(&useful);
        }
    }

    /// The answers that are left as the least useful disk is dropped again and again, for as long as
    /// they are wanted, with the fewest disks first. `is_wanted` takes a count and its weight.
    pub fn thinned(&mut self, is_wanted: impl Fn(usize, Weight) -> bool) -> Vec<Answer> {
        let all = self.current.disks.clone();
        let disks = all.from(0);
        let entry = |(at, disk): (usize, &&Arc<_>)| (Reverse(self.sole_weight(disk)), at);
        let mut queue: BinaryHeap<_> = disks.iter().enumerate().map(entry).collect();
        let mut dropped = Vec::new();
        while let Some(&(Reverse(before), at)) = queue.peek() {
            // Dropping a disk only makes the others more useful.
            let sole = self.sole_weight(disks[at]);
            if sole == before && !is_wanted(queue.len() - 1, self.current.weight - sole) {
                break;
            }
            queue.pop();
            if sole > before {
                queue.push((Reverse(sole), at));
            } else {
                self.count_out(disks[at]);
                dropped.push(at);
            }
        }
        let mut kept: Vec<usize> = queue.into_iter().map(|(_, at)| at).collect();
        kept.sort_unstable();
        let (memory, mut answers) = (&self.forest.instance.control.memory, Vec::new());
        let same = kept.iter().zip(0..).take_while(|(at, place)| *at == place).count();
        let mut list = all.beginning(same);
        kept[same..].iter().for_each(|&at| list.push(Arc::clone(disks[at]), memory));
        for at in dropped.into_iter().rev() {
            answers.push(Answer { weight: self.current.weight, disks: list.clone() });
            self.count_in(disks[at]);
            list.push(Arc::clone(disks[at]), memory);
        }
        answers
    }

    /// The weight that only this one of its disks covers.
    fn sole_weight(&self, disk: &Candidate) -> Weight {
        let instance = self.forest.instance;
        let points = disk.placed(instance).points.ids();
        points.filter(|&p| self.counts[p] == 1).map(|p| instance.weight(p)).sum()
    }

    fn recount(&self) -> Weight {
        let instance = self.forest.instance;
        let sets = self.current.disks.backward().map(|disk| &*disk.placed(instance).points);
        instance.weigh(&spans::union(sets))
    }

    fn count_in(&mut self, disk: &Candidate) {
        let instance = self.forest.instance;
        for point in disk.placed(instance).points.ids() {
            self.current.weight += instance.weight(point) * i64::from(self.counts[point] == 0);
            self.counts[point] += 1;
        }
    }

    /// Returns the weight that is freed.
    fn count_out(&mut self, disk: &Candidate) -> Weight {
        let (instance, mut freed) = (self.forest.instance, Weight::ZERO);
        for point in disk.placed(instance).points.ids() {
            self.counts[point] -= 1;
            freed += instance.weight(point) * i64::from(self.counts[point] == 0);
        }
        self.current.weight -= freed;
        freed
    }

    fn uncover(&mut self, disk: &Candidate) -> Option<Uncovered> {
        let (weight, instance) = (self.count_out(disk), self.forest.instance);
        let centre = disk.placed(instance).centre;
        let at = instance.layout().map(|layout| layout.frame.lift(centre.x, centre.y));
        (weight > Weight::ZERO).then_some(Uncovered { at, weight })
    }
}
