//! Writes out many of a box tree's candidates at once.
//!
//! Each box lists its candidates without regard to the next, so most are held by a near twin. As sets
//! of bits, those are found and dropped before any is written.

use std::collections::VecDeque;

use super::box_tree::BoxTree;
use super::boxes::Lane;
use super::collect::Hit;
use crate::solver::base::ids::{Id, PointId};
use crate::solver::base::spans::{self, Span};
use crate::solver::control::{Meter, NoRoom};

/// A bit for each of the tree's points, which is set if the point is lost.
type Lost = Vec<u64>;

impl BoxTree {
    /// Shows `write` the points of the hits along a Z curve, less some that others among them hold.
    /// After a stop it leaves out more.
    pub fn write(
        &self,
        mut hits: Vec<Hit>,
        meter: &mut Meter,
        mut write: impl FnMut(Hit, &[Span<PointId>]) -> Result<(), NoRoom>,
    ) -> Result<(), NoRoom> {
        hits.sort_by_cached_key(|&hit| self.order_of(hit));
        let (mut above, mut recent) = (Vec::new(), VecDeque::<(Hit, Lost)>::new());
        let mut points = Vec::new();
        let mut finish = |(hit, lost): (Hit, Lost), meter: &mut Meter| {
            self.kept_points(&lost, &mut points);
            meter.spend(100 + 2 * self.points.len());
            write(hit, &points)
        };
        for (done, hit) in hits.into_iter().enumerate() {
            if done % 64 == 63 && meter.control.should_stop() {
                break;
            }
            let lost = self.lost_by(hit.lane, &mut above);
            meter.spend(200 + 6 * recent.len() + self.points.len() / 4);
            if recent.iter().rev().any(|(_, other)| is_within(other, &lost)) {
                continue;
            }
            recent.retain(|(_, other)| !is_within(&lost, other));
            recent.push_back((hit, lost));
            if recent.len() > meter.tuning.recent_twins {
                recent.pop_front().map_or(Ok(()), |oldest| finish(oldest, meter))?;
            }
        }
        recent.into_iter().try_for_each(|last| finish(last, meter))
    }

    /// What is lost on the way down to a lane. `above` keeps that for the boxes of the last path.
    fn lost_by(&self, lane: Lane, above: &mut Vec<(u32, Lost)>) -> Lost {
        let mut lost = match above.iter().rposition(|(of_box, _)| *of_box == lane.of_box) {
            Some(depth) => {
                above.truncate(depth + 1);
                above[depth].1.clone()
            }
            None => {
                let lost = match lane.of_box {
                    0 => vec![0; self.points.len().div_ceil(64)],
                    _ => self.lost_by(self.boxes.list[lane.of_box as usize].parent, above),
                };
                above.push((lane.of_box, lost.clone()));
                lost
            }
        };
        let (points, masks) = self.boxes.losses(lane.of_box);
        for (&point, mask) in points.iter().zip(masks) {
            lost[point as usize / 64] |= u64::from(mask >> lane.lane & 1) << (point % 64);
        }
        lost
    }

    fn kept_points(&self, lost: &Lost, out: &mut Vec<Span<PointId>>) {
        out.clear();
        for (points, word) in self.points.chunks(64).zip(lost) {
            let mut kept = !word & (u64::MAX >> (64 - points.len()));
            while kept != 0 {
                let first = kept.trailing_zeros() as usize;
                let run = &points[first..][..(kept >> first).trailing_ones() as usize];
                let span = Span { start: run[0], end: run[run.len() - 1].next() };
                if span.range().len() == run.len() {
                    spans::append(out, 0, span);
                } else {
                    run.iter().for_each(|&point| spans::append(out, 0, Span::single(point)));
                }
                kept &= kept.wrapping_add(1 << first);
            }
        }
    }
}

#[inline]
fn is_within(inner: &Lost, outer: &Lost) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner & !outer == 0)
}
