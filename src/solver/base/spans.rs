//! Sets of ids as sorted runs.
//!
//! Points are numbered along a space-filling curve, so a disk of ρ points is about √ρ runs. With
//! prefix sums, adding up a set or adding to it costs one step for each run.

use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Range, Sub, SubAssign};

use serde::{Deserialize, Serialize};
use typed_index_collections::{TiSlice, TiVec};

use super::ids::{Id, PointId, RowId};
use crate::geometry::runs::RunTree;
use crate::geometry::vector::Vector;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span<I> {
    pub start: I,
    pub end: I,
}

impl<I: Id> Span<I> {
    #[inline]
    pub fn single(id: I) -> Self {
        Self { start: id, end: id.next() }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start.index()..self.end.index()
    }
}

/// Appends a span that begins no earlier than those from `first` on, and joins what touches.
#[inline]
pub fn append<I: Id>(spans: &mut Vec<Span<I>>, first: usize, span: Span<I>) {
    debug_assert!(spans[first..].last().is_none_or(|last| last.start <= span.start));
    match spans[first..].last_mut() {
        Some(last) if last.end >= span.start => last.end = last.end.max(span.end),
        _ if span.start < span.end => spans.push(span),
        _ => {}
    }
}

/// The set of some ids, which come in order.
pub fn from_sorted<I: Id>(ids: impl IntoIterator<Item = I>) -> Vec<Span<I>> {
    let mut spans = Vec::new();
    ids.into_iter().for_each(|id| append(&mut spans, 0, Span::single(id)));
    spans
}

/// The places of a tree that are within a radius of a centre.
pub fn within<I: Id>(tree: &RunTree, centre: Vector, radius: f64) -> Vec<Span<I>> {
    let mut spans = Vec::new();
    tree.within(centre, radius, |run| {
        append(&mut spans, 0, Span { start: I::new(run.start as u32), end: I::new(run.end as u32) })
    });
    spans
}

pub fn union<'a, I: Id + 'a>(sets: impl IntoIterator<Item = &'a [Span<I>]>) -> Vec<Span<I>> {
    let (mut all, mut joined) = (Vec::new(), 0);
    for set in sets {
        all.extend_from_slice(set);
        // Sets that overlap much would otherwise all be held at once.
        if all.len() > 2 * joined + 4096 {
            join(&mut all);
            joined = all.len();
        }
    }
    join(&mut all);
    all.shrink_to_fit();
    all
}

/// Sorts spans, and joins those that touch.
fn join<I: Id>(spans: &mut Vec<Span<I>>) {
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = if touches { last.end.max(next.end) } else { last.end };
        touches
    });
}

/// Quick when `few` is much the shorter.
pub fn intersection<I: Id>(few: &[Span<I>], mut many: &[Span<I>]) -> Vec<Span<I>> {
    let mut both = Vec::with_capacity(few.len() + 4);
    for span in few {
        let passed = |other: &Span<I>| other.end <= span.start;
        let near = many.iter().take(4).take_while(|other| passed(other)).count();
        many = &many[if near < 4 { near } else { many.partition_point(passed) }..];
        let overlapping = many.iter().take_while(|other| other.start < span.end);
        let cut = |other: &Span<I>| Span {
            start: other.start.max(span.start),
            end: other.end.min(span.end),
        };
        both.extend(overlapping.map(cut).filter(|cut| cut.start < cut.end));
    }
    both
}

/// Fills `prefix` so that entry i is the sum of the first i values.
#[inline]
pub fn prefix_sums<I, T>(values: impl ExactSizeIterator<Item = T>, prefix: &mut TiVec<I, T>)
where
    T: Copy + Default + Add<Output = T>,
{
    prefix.resize(values.len() + 1, T::default());
    let mut sum = T::default();
    prefix.raw[0] = sum;
    for (entry, value) in prefix.raw[1..].iter_mut().zip(values) {
        sum = sum + value;
        *entry = sum;
    }
}

pub trait SpanSet<I> {
    fn ids(&self) -> impl Iterator<Item = I>;
    fn size(&self) -> usize;
    fn holds(&self, id: I) -> bool;
    /// The first id that `other` lacks.
    fn first_outside(&self, other: &Self) -> Option<I>;
    /// The sum over the set, from prefix sums.
    fn sum<T>(&self, prefix: &TiSlice<I, T>) -> T
    where
        T: Copy + Default + Add<Output = T> + Sub<Output = T>;
    /// Adds an amount over the set, in an array of differences.
    fn spread<T: Copy + AddAssign + SubAssign>(&self, amount: T, differences: &mut TiSlice<I, T>);
    /// Appends the ids that `other` lacks.
    fn without(&self, other: &Self, out: &mut Vec<I>);
}

impl<I: Id> SpanSet<I> for [Span<I>] {
    #[inline]
    fn ids(&self) -> impl Iterator<Item = I> {
        self.iter().flat_map(|span| span.start.number()..span.end.number()).map(I::new)
    }

    fn size(&self) -> usize {
        self.iter().map(|span| span.range().len()).sum()
    }

    #[inline]
    fn holds(&self, id: I) -> bool {
        let (Some(first), Some(last)) = (self.first(), self.last()) else { return false };
        (first.start..last.end).contains(&id)
            && self[self.partition_point(|span| span.end <= id)].start <= id
    }

    fn first_outside(&self, other: &Self) -> Option<I> {
        let mut at = 0;
        self.iter().find_map(|span| {
            while other.get(at).is_some_and(|outer| outer.end <= span.start) {
                at += 1;
            }
            match other.get(at).filter(|outer| outer.start <= span.start) {
                Some(outer) => (outer.end < span.end).then_some(outer.end),
                None => Some(span.start),
            }
        })
    }

    #[inline]
    fn sum<T>(&self, prefix: &TiSlice<I, T>) -> T
    where
        T: Copy + Default + Add<Output = T> + Sub<Output = T>,
    {
        let part = |span: &Span<I>| prefix.raw[span.end.index()] - prefix.raw[span.start.index()];
        self.iter().fold(T::default(), |sum, span| sum + part(span))
    }

    #[inline]
    fn spread<T: Copy + AddAssign + SubAssign>(&self, amount: T, differences: &mut TiSlice<I, T>) {
        for span in self {
            differences.raw[span.start.index()] += amount;
            differences.raw[span.end.index()] -= amount;
        }
    }

    fn without(&self, other: &Self, out: &mut Vec<I>) {
        let between = |from: I, to: I| (from.number()..to.number()).map(I::new);
        let mut at = 0;
        for span in self {
            let mut from = span.start;
            while let Some(cut) = other.get(at).filter(|cut| cut.start < span.end) {
                out.extend(between(from, cut.start));
                from = from.max(cut.end);
                if cut.end > span.end {
                    break;
                }
                at += 1;
            }
            out.extend(between(from, span.end));
        }
    }
}

/// Numbers the members of a set from 0, in order. By default, it gives some points their rows.
#[derive(Serialize, Deserialize)]
pub struct Numbering<I = PointId, N = RowId> {
    members: Vec<Span<I>>,
    /// The number of the first member of each span.
    firsts: TiVec<usize, u32>,
    number: PhantomData<N>,
}

impl<I: Id, N: Id> Numbering<I, N> {
    pub fn new(members: Vec<Span<I>>) -> Self {
        let mut firsts = TiVec::new();
        prefix_sums(members.iter().map(|span| span.range().len() as u32), &mut firsts);
        Self { members, firsts, number: PhantomData }
    }

    pub fn members(&self) -> &[Span<I>] {
        &self.members
    }

    /// The numbers of a subset of the members.
    pub fn ranks_of(&self, subset: &[Span<I>]) -> impl Iterator<Item = Span<N>> {
        debug_assert_eq!(subset.first_outside(&self.members), None);
        let mut at = 0;
        subset.iter().map(move |span| {
            let is_passed = |outer: &Span<I>| outer.end <= span.start;
            let near = self.members[at..].iter().take(4).take_while(|it| is_passed(it)).count();
            at += if near < 4 { near } else { self.members[at..].partition_point(is_passed) };
            let (first_rank, first) = (self.firsts[at], self.members[at].start.number());
            let rank = |id: I| N::new(first_rank + (id.number() - first));
            Span { start: rank(span.start), end: rank(span.end) }
        })
    }
}
