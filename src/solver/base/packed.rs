//! Sets as serde writes them: the gaps between the edges of their spans, which mostly take a byte.
//!
//! A set of a matrix is often a near twin of the one before. It is then written as the edges in
//! which the two differ, and the same step undoes that.

use serde::de::{Deserializer, Error};
use serde::ser::Serializer;
use serde::{Deserialize, Serialize};

use super::ids::Id;
use super::spans::Span;

fn edges<I: Id>(set: &[Span<I>]) -> impl Iterator<Item = u32> {
    set.iter().flat_map(|span| [span.start.number(), span.end.number()])
}

fn spans<I: Id>(edges: &[u32]) -> impl Iterator<Item = Span<I>> {
    edges.as_chunks().0.iter().map(|&[start, end]| Span { start: I::new(start), end: I::new(end) })
}

fn to_gaps(edges: &mut [u32]) {
    edges.iter_mut().fold(0, |before, edge| std::mem::replace(edge, *edge - before));
}

fn from_gaps(gaps: &mut [u32]) {
    gaps.iter_mut().fold(0u32, |before, gap| {
        *gap = before.wrapping_add(*gap);
        *gap
    });
}

/// The edges that only one of two lists has. It has no branch to mispredict.
fn differences(a: &[u32], b: &[u32], differing: &mut Vec<u32>) {
    differing.resize(a.len() + b.len(), 0);
    let (mut in_a, mut in_b, mut count) = (0, 0, 0);
    while let (Some(&one), Some(&other)) = (a.get(in_a), b.get(in_b)) {
        differing[count] = one.min(other);
        count += usize::from(one != other);
        in_a += usize::from(one <= other);
        in_b += usize::from(one >= other);
    }
    differing.truncate(count);
    differing.extend(a[in_a..].iter().chain(&b[in_b..]));
}

/// For one set.
pub fn serialize<I: Id, S: Serializer>(set: &[Span<I>], to: S) -> Result<S::Ok, S::Error> {
    let mut gaps = Vec::from_iter(edges(set));
    to_gaps(&mut gaps);
    gaps.serialize(to)
}

pub fn deserialize<'de, I: Id, D: Deserializer<'de>>(from: D) -> Result<Vec<Span<I>>, D::Error> {
    let mut edges = Vec::deserialize(from)?;
    from_gaps(&mut edges);
    Ok(spans(&edges).collect())
}

/// Some sets, one after the other.
#[derive(Serialize, Deserialize)]
pub struct Sets<'a> {
    pub count: usize,
    pub spans: usize,
    #[serde(serialize_with = "as_bytes", borrow)]
    bytes: std::borrow::Cow<'a, [u8]>,
}

fn as_bytes<S: Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
    to.serialize_bytes(bytes)
}

impl Sets<'_> {
    pub fn pack<'s, I: Id + 's>(
        sets: impl Iterator<Item = &'s [Span<I>]>,
    ) -> postcard::Result<Self> {
        let (mut count, mut spans, mut bytes) = (0, 0, Vec::new());
        let (mut before, mut now, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
        for set in sets {
            now.clear();
            now.extend(edges(set));
            differences(&before, &now, &mut gaps);
            let is_twin = gaps.len() < now.len();
            if !is_twin {
                gaps.clone_from(&now);
            }
            to_gaps(&mut gaps);
            bytes = postcard::to_extend(&(is_twin, &gaps), bytes)?;
            (count, spans) = (count + 1, spans + set.len());
            std::mem::swap(&mut before, &mut now);
        }
        Ok(Self { count, spans, bytes: bytes.into() })
    }

    pub fn unpack<I: Id, E: Error>(&self, mut take: impl FnMut(&[Span<I>])) -> Result<(), E> {
        let (mut rest, mut before, mut now, mut set) =
            (&*self.bytes, Vec::new(), Vec::new(), Vec::new());
        for _ in 0..self.count {
            let (is_twin, mut edges): (bool, Vec<u32>);
            ((is_twin, edges), rest) = postcard::take_from_bytes(rest).map_err(E::custom)?;
            from_gaps(&mut edges);
            differences(if is_twin { &before } else { &[] }, &edges, &mut now);
            set.clear();
            set.extend(spans(&now));
            take(&set);
            std::mem::swap(&mut before, &mut now);
        }
        Ok(())
    }
}
