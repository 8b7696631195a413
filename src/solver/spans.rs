//! Sets of indices as sorted runs.
//!
//! Points are numbered along a space-filling curve, so a disk of ρ points is about √ρ runs. With
//! prefix sums, adding up a set or adding to it costs one step for each run.

use std::ops::{Add, AddAssign, Range, Sub, SubAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Appends a span that begins no earlier than those from `first` on, and joins what touches.
#[inline]
pub fn append(spans: &mut Vec<Span>, first: usize, span: Span) {
    match spans[first..].last_mut() {
        Some(last) if last.end >= span.start => last.end = last.end.max(span.end),
        _ if span.start < span.end => spans.push(span),
        _ => {}
    }
}

pub fn single(index: u32) -> Span {
    Span { start: index, end: index + 1 }
}

/// The set of some indices, which come in order.
pub fn from_sorted(indices: impl IntoIterator<Item = u32>) -> Vec<Span> {
    let mut spans = Vec::new();
    indices.into_iter().for_each(|index| append(&mut spans, 0, single(index)));
    spans
}

pub fn union<'a>(sets: impl IntoIterator<Item = &'a [Span]>) -> Vec<Span> {
    let mut all: Vec<Span> = sets.into_iter().flatten().copied().collect();
    all.sort_unstable_by_key(|span| span.start);
    let mut spans = Vec::new();
    all.into_iter().for_each(|span| append(&mut spans, 0, span));
    spans
}

/// Quick when `few` is much the shorter.
pub fn intersection(few: &[Span], mut many: &[Span]) -> Vec<Span> {
    let mut both = Vec::with_capacity(few.len() + 4);
    for span in few {
        let passed = |other: &Span| other.end <= span.start;
        let near = many.iter().take(4).take_while(|other| passed(other)).count();
        many = &many[if near < 4 { near } else { many.partition_point(passed) }..];
        let overlapping = many.iter().take_while(|other| other.start < span.end);
        let cut = |other: &Span| Span {
            start: other.start.max(span.start),
            end: other.end.min(span.end),
        };
        both.extend(overlapping.map(cut).filter(|cut| cut.start < cut.end));
    }
    both
}

/// Fills `prefix` so that entry i is the sum of the first i values.
#[inline]
pub fn prefix_sums<T>(values: impl ExactSizeIterator<Item = T>, prefix: &mut Vec<T>)
where
    T: Copy + Default + Add<Output = T>,
{
    prefix.resize(values.len() + 1, T::default());
    let mut sum = T::default();
    prefix[0] = sum;
    for (entry, value) in prefix[1..].iter_mut().zip(values) {
        sum = sum + value;
        *entry = sum;
    }
}

pub trait SpanSet {
    fn indices(&self) -> impl Iterator<Item = usize>;
    fn size(&self) -> usize;
    fn holds(&self, index: u32) -> bool;
    /// The first index that `other` lacks.
    fn first_outside(&self, other: &Self) -> Option<u32>;
    /// The sum over the set, from prefix sums.
    fn sum<T: Copy + Default + Add<Output = T> + Sub<Output = T>>(&self, prefix: &[T]) -> T;
    /// Adds an amount over the set, in an array of differences.
    fn spread<T: Copy + AddAssign + SubAssign>(&self, amount: T, differences: &mut [T]);
    /// The indices that `other` lacks.
    fn without(&self, other: &Self, out: &mut Vec<u32>);
}

impl SpanSet for [Span] {
    #[inline]
    fn indices(&self) -> impl Iterator<Item = usize> {
        self.iter().flat_map(|span| span.range())
    }

    fn size(&self) -> usize {
        self.iter().map(|span| span.range().len()).sum()
    }

    #[inline]
    fn holds(&self, index: u32) -> bool {
        let (Some(first), Some(last)) = (self.first(), self.last()) else { return false };
        (first.start..last.end).contains(&index)
            && self[self.partition_point(|span| span.end <= index)].start <= index
    }

    fn first_outside(&self, other: &Self) -> Option<u32> {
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
    fn sum<T: Copy + Default + Add<Output = T> + Sub<Output = T>>(&self, prefix: &[T]) -> T {
        let part = |span: &Span| prefix[span.end as usize] - prefix[span.start as usize];
        self.iter().fold(T::default(), |sum, span| sum + part(span))
    }

    #[inline]
    fn spread<T: Copy + AddAssign + SubAssign>(&self, amount: T, differences: &mut [T]) {
        for span in self {
            differences[span.start as usize] += amount;
            differences[span.end as usize] -= amount;
        }
    }

    fn without(&self, other: &Self, out: &mut Vec<u32>) {
        let mut at = 0;
        for span in self {
            let mut from = span.start;
            while let Some(cut) = other.get(at).filter(|cut| cut.start < span.end) {
                out.extend(from..cut.start);
                from = from.max(cut.end);
                if cut.end > span.end {
                    break;
                }
                at += 1;
            }
            out.extend(from..span.end);
        }
    }
}

/// Numbers the members of a set from 0, in order.
pub struct Numbering {
    members: Vec<Span>,
    before: Vec<u32>,
}

impl Numbering {
    pub fn new(members: Vec<Span>) -> Self {
        let mut before = Vec::new();
        prefix_sums(members.iter().map(|span| span.end - span.start), &mut before);
        Self { members, before }
    }

    pub fn members(&self) -> &[Span] {
        &self.members
    }

    /// A subset of the members, by their numbers.
    pub fn of(&self, subset: &[Span]) -> impl Iterator<Item = Span> {
        let first = subset.first().map_or(0, |span| span.start);
        let mut at = self.members.partition_point(|outer| outer.end <= first);
        subset.iter().map(move |span| {
            while self.members[at].end <= span.start {
                at += 1;
            }
            let start = self.before[at] + (span.start - self.members[at].start);
            Span { start, end: start + (span.end - span.start) }
        })
    }
}
