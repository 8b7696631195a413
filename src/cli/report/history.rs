//! The disks of every OPT_i, kept as changes so that the size does not grow with m².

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

#[derive(Default)]
pub struct History {
    /// Every centre that any report had, once.
    pub centres: Vec<Centre>,
    /// One for each report, in the order that they came.
    pub changes: Vec<Change>,
    /// For each i, how many of the changes lead to its last report.
    pub changes_until: BTreeMap<u32, usize>,
    indices: FxHashMap<(u64, u64, Option<u32>), usize>,
    latest: FxHashSet<usize>,
}

impl History {
    pub fn record(&mut self, disks: u32, centres: &[Centre]) {
        let now: FxHashSet<_> = centres.iter().map(|centre| self.index_of(centre)).collect();
        self.changes.push(Change {
            added: now.difference(&self.latest).copied().collect(),
            removed: self.latest.difference(&now).copied().collect(),
        });
        self.changes_until.insert(disks, self.changes.len());
        self.latest = now;
    }

    pub fn index_of(&mut self, centre: &Centre) -> usize {
        let key = (centre.x.to_bits(), centre.y.to_bits(), centre.site_index);
        *self.indices.entry(key).or_insert_with(|| {
            self.centres.push(*centre);
            self.centres.len() - 1
        })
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
        assert_eq!(history.changes_until, BTreeMap::from([(1, 1), (2, 3)]));
        assert_eq!(history.changes[2], Change { added: vec![2], removed: vec![0] });
    }
}
