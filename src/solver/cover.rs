//! How many of the placed disks hold each point.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::candidate::{Candidate, Selection};
use super::meter::Meter;
use super::one_disk::forest::Forest;
use super::spans::SpanSet;

/// The disks being worked on. It tells the forest of each point that they give up.
pub struct Cover<'a> {
    pub forest: Forest<'a>,
    counts: Vec<u32>,
    current: Selection,
}

/// What the best single disk added.
#[derive(Clone, Copy)]
pub struct Step {
    pub gain: i64,
    /// No disk would have added more.
    pub bound: i64,
}

impl<'a> Cover<'a> {
    pub fn new(forest: Forest<'a>) -> Self {
        Self {
            counts: vec![0; forest.instance.points.len()],
            forest,
            current: Selection::default(),
        }
    }

    /// The disks, and the recounted weight that they cover.
    pub fn current(&self) -> &Selection {
        &self.current
    }

    pub fn move_to(&mut self, disks: &[Arc<Candidate>]) {
        let same =
            self.current.disks.iter().zip(disks).take_while(|(a, b)| Arc::ptr_eq(a, b)).count();
        let mut old = self.current.disks.split_off(same);
        let had: FxHashSet<_> = old.iter().map(Arc::as_ptr).collect();
        let mut keeps = FxHashSet::default();
        for disk in &disks[same..] {
            if keeps.insert(Arc::as_ptr(disk)) {
                if !had.contains(&Arc::as_ptr(disk)) {
                    self.count_in(disk);
                }
                self.current.disks.push(Arc::clone(disk));
            }
        }
        old.retain(|disk| !keeps.contains(&Arc::as_ptr(disk)));
        old.iter().for_each(|disk| self.count_out(disk));
    }

    pub fn add_best(&mut self, meter: &mut Meter) -> Step {
        let (best, before) = (self.forest.best_gain(&self.counts, meter), self.current.weight);
        if let Some(disk) = best.disk {
            self.count_in(&disk);
            self.current.disks.push(disk);
        }
        let gain = self.current.weight - before;
        Step { gain, bound: best.bound.max(gain) }
    }

    /// The weight that only the disk at this place in the list covers.
    pub fn sole_weight(&self, disk: usize) -> i64 {
        let instance = self.forest.instance;
        let points = self.current.disks[disk].placed(instance).points.indices();
        points.filter(|&p| self.counts[p] == 1).map(|p| instance.points[p].weight).sum()
    }

    pub fn remove(&mut self, disk: usize) {
        let disk = self.current.disks.remove(disk);
        self.count_out(&disk);
    }

    pub fn remove_idle(&mut self) {
        for disk in (0..self.current.disks.len()).rev() {
            if self.sole_weight(disk) == 0 {
                self.remove(disk);
            }
        }
    }

    fn count_in(&mut self, disk: &Candidate) {
        let instance = self.forest.instance;
        for point in disk.placed(instance).points.indices() {
            self.current.weight +=
                instance.points[point].weight * i64::from(self.counts[point] == 0);
            self.counts[point] += 1;
        }
    }

    fn count_out(&mut self, disk: &Candidate) {
        let (instance, mut freed) = (self.forest.instance, 0);
        let placed = disk.placed(instance);
        for point in placed.points.indices() {
            self.counts[point] -= 1;
            freed += instance.points[point].weight * i64::from(self.counts[point] == 0);
        }
        self.current.weight -= freed;
        if freed > 0 {
            let at =
                instance.layout().map(|layout| layout.frame.lift(placed.centre.x, placed.centre.y));
            self.forest.uncover(at, freed);
        }
    }
}
