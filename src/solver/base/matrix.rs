//! A matrix of zeros and ones, as a list of sets.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use serde::ser::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use typed_index_collections::TiSlice;

use super::ids::{ColumnId, Id, RowId};
use super::packed::Sets;
use super::spans::{Span, append};

/// For each `K`, a set of `I`. By default, the rows of each column.
#[derive(Clone, Debug, Default)]
pub struct Matrix<K = ColumnId, I = RowId> {
    ends: Vec<usize>,
    spans: Vec<Span<I>>,
    key: PhantomData<K>,
}

/// The columns of each row.
pub type Transpose = Matrix<RowId, ColumnId>;

impl<K: Id, I: Id> Index<K> for Matrix<K, I> {
    type Output = [Span<I>];

    #[inline]
    fn index(&self, key: K) -> &[Span<I>] {
        let start = key.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.spans[start..self.ends[key.index()]]
    }
}

impl<K: Id, I: Id> Serialize for Matrix<K, I> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Sets::pack(self.iter()).map_err(S::Error::custom)?.serialize(to)
    }
}

impl<'de, K: Id, I: Id> Deserialize<'de> for Matrix<K, I> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let sets = Sets::deserialize(from)?;
        let mut matrix = Self::with_capacity(sets.count, sets.spans);
        sets.unpack(|set| matrix.push_with(set, [])).map(|()| matrix)
    }
}

impl<K: Id, I: Id> Matrix<K, I> {
    pub fn with_capacity(sets: usize, spans: usize) -> Self {
        Self { ends: Vec::with_capacity(sets), spans: Vec::with_capacity(spans), key: PhantomData }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }

    pub fn spans_per_set(&self) -> usize {
        self.span_count() / self.len().max(1)
    }

    pub fn bytes(&self) -> usize {
        size_of::<usize>() * self.ends.capacity() + size_of::<Span<I>>() * self.spans.capacity()
    }

    pub fn shrink_to_fit(&mut self) {
        self.ends.shrink_to_fit();
        self.spans.shrink_to_fit();
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = K> + Clone + use<K, I> {
        K::first(self.len())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Span<I>]> {
        self.keys().map(|key| &self[key])
    }

    /// Adds a set. Its spans come in order, and may be empty or touch.
    pub fn push(&mut self, set: impl IntoIterator<Item = Span<I>>) {
        let first = self.spans.len();
        set.into_iter().for_each(|span| append(&mut self.spans, first, span));
        self.ends.push(self.spans.len());
    }

    /// Adds a set and some further ids beyond it.
    pub fn push_with(&mut self, set: &[Span<I>], beyond: impl IntoIterator<Item = I>) {
        let first = self.spans.len();
        self.spans.extend_from_slice(set);
        beyond.into_iter().for_each(|id| append(&mut self.spans, first, Span::single(id)));
        self.ends.push(self.spans.len());
    }

    /// Only these sets.
    pub fn select(&self, keys: &[K]) -> Self {
        let spans = keys.iter().map(|&key| self[key].len()).sum();
        let mut selected = Self::with_capacity(keys.len(), spans);
        keys.iter().for_each(|&key| selected.push_with(&self[key], []));
        selected
    }

    /// Leaves out some ids and numbers the rest anew. `rank[i]` counts those kept below i.
    pub fn renumber(&self, rank: &TiSlice<I, I>) -> Self {
        let mut renumbered = Self::with_capacity(self.len(), self.span_count());
        let new = |id: I| rank.raw[id.index()];
        let new = |span: &Span<I>| Span { start: new(span.start), end: new(span.end) };
        self.iter().for_each(|set| renumbered.push(set.iter().map(new)));
        renumbered.shrink_to_fit();
        renumbered
    }

    /// For each id below `count`, the sets that hold it.
    pub fn transpose(&self, count: usize) -> Matrix<I, K> {
        self.transpose_within(count, usize::MAX)
            .unwrap_or_else(|| unreachable!("there is no limit"))
    }

    /// None if it would take more than so many bytes. It can take far more than the matrix does.
    pub fn transpose_within(&self, count: usize, bytes: usize) -> Option<Matrix<I, K>> {
        let mut steps = vec![0isize; count + 1];
        self.for_each_change(|_, ids| {
            steps[ids.start] += 1;
            steps[ids.end] -= 1;
        });
        // For each id, where its next edge goes among the edges of all spans.
        let (mut next, mut edges, mut total) = (Vec::with_capacity(count), 0, 0);
        for step in &steps[..count] {
            next.push(total);
            edges += step;
            total += edges as usize;
        }
        if size_of::<usize>() * count + size_of::<K>() * total > bytes {
            return None;
        }
        let mut spans = vec![Span::single(K::new(0)); total / 2];
        self.for_each_change(|key, ids| {
            for edge in &mut next[ids] {
                let span = &mut spans[*edge / 2];
                *[&mut span.start, &mut span.end][*edge % 2] = key;
                *edge += 1;
            }
        });
        next.iter_mut().for_each(|edge| *edge /= 2);
        Some(Matrix { ends: next, spans, key: PhantomData })
    }

    /// A run of the transpose begins or ends wherever a set differs from the one before. This visits
    /// those differences, some of which are empty.
    #[inline]
    fn for_each_change(&self, mut visit: impl FnMut(K, Range<usize>)) {
        let (mut before, mut now) = (vec![u32::MAX], Vec::new());
        for (key, set) in K::first(self.len() + 1).zip(self.iter().chain([&[][..]])) {
            now.clear();
            now.extend(set.iter().flat_map(|span| [span.start.number(), span.end.number()]));
            now.push(u32::MAX);
            // Merged in order, the edges of the two sets begin and end the differences in turn.
            let (mut in_before, mut in_now) = (0, 0);
            let mut next_edge = || {
                let (old, new) = (before[in_before], now[in_now]);
                in_before += usize::from(old <= new);
                in_now += usize::from(old > new);
                old.min(new) as usize
            };
            (1..(before.len() + now.len()) / 2).for_each(|_| visit(key, next_edge()..next_edge()));
            std::mem::swap(&mut before, &mut now);
        }
    }
}
