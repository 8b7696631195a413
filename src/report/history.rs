//! The disks of every step, kept as changes so that the size does not grow with m².

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::proto::Centre;

/// How one report differs from the one before it, in indices of [`History::centres`].
#[derive(Debug, PartialEq, Serialize)]
pub struct Change {
    added: Vec<usize>,
    removed: Vec<usize>,
}

type Place = (u64, u64, Option<u32>);

#[derive(Default)]
pub struct History {
    /// Every centre that any report had, as often as one report had it.
    pub centres: Vec<Centre>,
    /// One for each report, in the order that they came.
    pub changes: Vec<Change>,
    /// For each step, how many of the changes lead to its last report.
    last_reports: BTreeMap<u32, usize>,
    /// By place, and by how many disks of the same report lie there before it.
    indices: FxHashMap<(Place, usize), usize>,
    latest: FxHashSet<usize>,
}

impl History {
    pub fn record(&mut self, step: u32, centres: &[Centre]) {
        let now = FxHashSet::from_iter(self.indices_of(centres));
        self.changes.push(Change {
            added: now.difference(&self.latest).copied().collect(),
            removed: self.latest.difference(&now).copied().collect(),
        });
        self.last_reports.insert(step, self.changes.len());
        self.latest = now;
    }

    /// How many changes lead to a step. One that a stopped search never reached has the
    /// disks of the one before it.
    pub fn changes_until(&self, step: u32) -> usize {
        self.last_reports.range(..=step).next_back().map_or(0, |(_, &changes)| changes)
    }

    /// Disks that coincide get an index each.
    pub fn indices_of(&mut self, centres: &[Centre]) -> Vec<usize> {
        let mut seen = FxHashMap::<Place, usize>::default();
        let index_of = |centre: &Centre| {
            let place = (centre.x.to_bits(), centre.y.to_bits(), centre.site_index);
            let before = *seen.entry(place).and_modify(|it| *it += 1).or_default();
            *self.indices.entry((place, before)).or_insert_with(|| {
                self.centres.push(*centre);
                self.centres.len() - 1
            })
        };
        centres.iter().map(index_of).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_revised_count_replaces_its_earlier_report() {
        let at = |x| Centre { x, ..Centre::default() };
        let mut history = History::default();
        history.record(1, &[at(1.0)]);
        history.record(2, &[at(1.0), at(2.0)]);
        history.record(2, &[at(3.0), at(2.0)]);
        assert_eq!(history.centres.len(), 3);
        assert_eq!([1, 2, 3].map(|disks| history.changes_until(disks)), [1, 3, 3]);
        assert_eq!(history.changes[2], Change { added: vec![2], removed: vec![0] });
    }

    #[test]
    fn a_second_disk_on_one_place_is_a_change() {
        let mut history = History::default();
        history.record(1, &[Centre::default()]);
        history.record(2, &[Centre::default(); 2]);
        assert_eq!(history.changes[1], Change { added: vec![1], removed: vec![] });
    }
}
