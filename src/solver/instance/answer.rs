//! Answers as differences. The answer for i disks is mostly that for i - 1 and one disk more, so
//! lists share their beginnings, and two are compared in the time that their ends take.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::candidate::Candidate;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::Id;
use crate::solver::base::spans::{Span, SpanSet};
use crate::solver::control::{Charge, Memory};

/// Some disks, and a recount of the weight that they cover.
#[derive(Clone, Default)]
pub struct Answer {
    pub weight: Weight,
    pub disks: DiskList,
}

#[derive(Clone, Default)]
pub struct DiskList(Option<Arc<Link>>);

struct Link {
    last: Arc<Candidate>,
    before: DiskList,
    len: usize,
    _charge: Charge,
}

impl DiskList {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    pub fn push(&mut self, last: Arc<Candidate>, memory: &Memory) {
        let (len, before) = (self.len() + 1, std::mem::take(self));
        let _charge = memory.charge(size_of::<Link>() + 4 * size_of::<usize>());
        self.0 = Some(Arc::new(Link { last, before, len, _charge }));
    }

    /// The disks, the last first.
    pub fn backward(&self) -> impl Iterator<Item = &Arc<Candidate>> + Clone {
        self.links().map(|link| &link.last)
    }

    /// The disks from this place on, in order.
    pub fn from(&self, first: usize) -> Vec<&Arc<Candidate>> {
        let mut disks: Vec<_> = self.backward().take(self.len() - first).collect();
        disks.reverse();
        disks
    }

    /// The list of its first so many disks.
    pub fn beginning(&self, len: usize) -> Self {
        Self(self.links().find(|link| link.len <= len).cloned())
    }

    /// How long a beginning the two share.
    pub fn shared_with(&self, other: &Self) -> usize {
        let len = self.len().min(other.len());
        let [own, others] = [self, other].map(|list| list.links().skip(list.len() - len));
        own.zip(others).find(|(a, b)| Arc::ptr_eq(a, b)).map_or(0, |(link, _)| link.len)
    }

    fn links(&self) -> impl Iterator<Item = &Arc<Link>> + Clone {
        std::iter::successors(self.0.as_ref(), |link| link.before.0.as_ref())
    }
}

/// Left to itself, a long list would be dropped by recursion.
impl Drop for DiskList {
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.before.0.take();
        }
    }
}

/// The places of some sets of ids below `count`, each adding most to those before it, with what it
/// adds. One that adds nothing is left out.
pub fn most_added_first<I: Id>(
    sets: &[&[Span<I>]],
    count: usize,
    weight: impl Fn(I) -> Weight,
) -> Vec<(usize, Weight)> {
    let (mut covered, mut order) = (vec![false; count], Vec::new());
    let mut queue: BinaryHeap<_> = (0..sets.len()).map(|set| (Weight::MAX, Reverse(set))).collect();
    while let Some((before, Reverse(set))) = queue.pop() {
        let added = sets[set].ids().filter(|id| !covered[id.index()]).map(&weight).sum();
        if added < before {
            queue.push((added, Reverse(set)));
        } else if added > Weight::ZERO {
            sets[set].ids().for_each(|id| covered[id.index()] = true);
            order.push((set, added));
        }
    }
    order
}
