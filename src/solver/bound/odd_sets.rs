//! Odd-set cuts. The LP covers a triangle of points with three half disks, which no placement can.
//!
//! Take a set S of points, and let each disk pair off those of them that it holds. The pairs of all
//! disks take no more points than the disks hold, so
//!
//! ```text
//! Σ ⌊|D ∩ S| / 2⌋  ≤  ⌊|S| / 2⌋ + Σ surplus_p
//! ```
//!
//! where a point's surplus is the number of its disks beyond the first. That is true of any set,
//! and it cuts off values of the LP only where |S| is odd.

use std::ops::Range;

use typed_index_collections::TiSlice;

use crate::solver::base::ids::{ColumnId, Id, RowId};
use crate::solver::base::matrix::Transpose;
use crate::solver::base::spans::Span;
use crate::solver::control::vec_bytes;

#[derive(Clone, Copy)]
pub struct Cut<'a> {
    pub points: &'a [RowId],
    /// A column is in one of these spans for each pair that it makes.
    pub pairs: &'a [Span<ColumnId>],
}

impl Cut<'_> {
    /// How many pairs the disks can make without a surplus.
    pub fn level(&self) -> usize {
        self.points.len() / 2
    }
}

/// Some cuts, over the columns of one matrix.
#[derive(Default)]
pub struct Cuts {
    places: Vec<[Range<u32>; 2]>,
    points: Vec<RowId>,
    pairs: Vec<Span<ColumnId>>,
}

impl Cuts {
    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// What a pass over them reads.
    pub fn entries(&self) -> usize {
        self.points.len() + self.pairs.len()
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.places) + vec_bytes(&self.points) + vec_bytes(&self.pairs)
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Cut<'_>> {
        let wide = |range: &Range<u32>| range.start as usize..range.end as usize;
        self.places.iter().map(move |[points, pairs]| Cut {
            points: &self.points[wide(points)],
            pairs: &self.pairs[wide(pairs)],
        })
    }

    /// Adds the cut of some points, which are in order. Returns the ticks taken.
    pub fn add(&mut self, points: &[RowId], by_row: &Transpose) -> usize {
        debug_assert!(points.is_sorted_by(|a, b| a < b));
        // Each edge is a column, with a low bit that is set where a point's span begins.
        let edge = |column: ColumnId, begins| u64::from(column.number()) << 1 | begins;
        let spans = points.iter().flat_map(|&point| &by_row[point]);
        let mut edges: Vec<u64> =
            spans.flat_map(|it| [edge(it.start, 1), edge(it.end, 0)]).collect();
        edges.sort();
        let (mut held, mut starts) = (0, Vec::new());
        let pairs = edges.iter().filter_map(|&edge| {
            let (column, begins) = (ColumnId::new((edge >> 1) as u32), edge & 1 == 1);
            held = if begins { held + 1 } else { held - 1 };
            if begins && held % 2 == 0 {
                starts.push(column);
            }
            Some(Span { start: starts.pop_if(|_| !begins && held % 2 == 1)?, end: column })
        });
        self.push(points, pairs);
        100 + 12 * edges.len()
    }

    /// Only those that are marked.
    pub fn select(&self, is_kept: &[bool]) -> Self {
        let mut selected = Self::default();
        for (cut, _) in self.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept) {
            selected.push(cut.points, cut.pairs.iter().copied());
        }
        selected
    }

    /// The same over some of the columns. `rank[i]` counts those kept below i.
    pub fn renumber(&self, rank: &TiSlice<ColumnId, ColumnId>) -> Self {
        let new = |span: &Span<ColumnId>| Span { start: rank[span.start], end: rank[span.end] };
        let mut renumbered = Self::default();
        self.iter().for_each(|cut| renumbered.push(cut.points, cut.pairs.iter().map(new)));
        renumbered
    }

    fn push(&mut self, points: &[RowId], pairs: impl Iterator<Item = Span<ColumnId>>) {
        let (first_point, first_pair) = (self.points.len(), self.pairs.len());
        self.points.extend_from_slice(points);
        for span in pairs.filter(|span| span.start < span.end) {
            match self.pairs[first_pair..].last_mut() {
                Some(last) if last.end == span.start => last.end = span.end,
                _ => self.pairs.push(span),
            }
        }
        let ends = [(first_point, self.points.len()), (first_pair, self.pairs.len())];
        self.places.push(ends.map(|(start, end)| start as u32..end as u32));
    }
}
