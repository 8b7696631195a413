//! A matrix of zeros and ones, as a list of its columns.

use super::spans::{Span, SpanSet, append, prefix_sums, single};

#[derive(Clone, Debug, Default)]
pub struct Matrix {
    ends: Vec<usize>,
    spans: Vec<Span>,
}

impl Matrix {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }

    pub fn bytes(&self) -> usize {
        8 * (self.ends.capacity() + self.spans.capacity())
    }

    #[inline]
    pub fn get(&self, set: usize) -> &[Span] {
        &self.spans[set.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[set]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Span]> {
        (0..self.len()).map(|set| self.get(set))
    }

    /// Adds a set. Its spans come in order, and may be empty or touch.
    pub fn push(&mut self, set: impl IntoIterator<Item = Span>) {
        let first = self.spans.len();
        set.into_iter().for_each(|span| append(&mut self.spans, first, span));
        self.ends.push(self.spans.len());
    }

    /// Adds a set and some further indices beyond it.
    pub fn push_with(&mut self, set: &[Span], beyond: impl Iterator<Item = u32>) {
        let first = self.spans.len();
        self.spans.extend_from_slice(set);
        beyond.for_each(|index| append(&mut self.spans, first, single(index)));
        self.ends.push(self.spans.len());
    }

    /// The chosen sets, with only the kept indices, numbered anew. `rank[i]` counts those below i.
    pub fn select(&self, sets: impl IntoIterator<Item = usize>, rank: &[u32]) -> Self {
        let mut selected = Self::default();
        let renumber = |s: &Span| Span { start: rank[s.start as usize], end: rank[s.end as usize] };
        sets.into_iter().for_each(|set| selected.push(self.get(set).iter().map(renumber)));
        selected
    }

    /// For each index below `count`, the sets that hold it.
    pub fn transpose(&self, count: usize) -> Self {
        // A run of the transpose begins or ends wherever two sets in a row differ.
        let (mut changes, mut ends) = (Vec::new(), Vec::with_capacity(self.len() + 1));
        let mut before: &[Span] = &[];
        for set in self.iter().chain([&[][..]]) {
            set.without(before, &mut changes);
            before.without(set, &mut changes);
            ends.push(changes.len());
            before = set;
        }
        let mut edges = vec![0; count];
        changes.iter().for_each(|&index| edges[index as usize] += 1);
        let mut next = Vec::new();
        prefix_sums(edges.into_iter(), &mut next);
        let mut transposed = Self {
            ends: next[1..].iter().map(|edges: &usize| edges / 2).collect(),
            spans: vec![single(0); changes.len() / 2],
        };
        let mut from = 0;
        for (set, to) in (0..).zip(ends) {
            for &index in &changes[from..to] {
                let edge = &mut next[index as usize];
                let span = &mut transposed.spans[*edge / 2];
                *[&mut span.start, &mut span.end][*edge % 2] = set;
                *edge += 1;
            }
            from = to;
        }
        transposed
    }
}
