//! O_i: the best i disks, searched for only where a better answer can lie.
//!
//! A disk that shares no point with OPT_{i-1} weighs no more than g_i adds. So the cells with a
//! heavier disk all lie in Neighbor(OPT_{i-1}), and only they are admitted. They fall into parts
//! that share no point. All other cells count as one more part, in which k disks weigh at most k
//! times the heaviest. A knapsack over the parts' bounds then bounds any i disks, and names the
//! part and the count to work on. A part keeps its curve from one i to the next.

use std::collections::BTreeMap;

use super::candidate::Selection;
use super::control::{Meter, Rule};
use super::knapsack::{self, Share};
use super::one_disk::forest::{Admitted, Forest};
use super::part::Part;
use super::part::curves::Curves;
use super::spans::SpanSet;
use super::union_find::UnionFind;

/// A part's search runs this long before the knapsack looks again.
const TURN: u64 = 40_000_000;

pub struct Neighbourhood {
    /// By the number of their first cell.
    parts: BTreeMap<u32, Part>,
    groups: UnionFind,
    /// For each point, 1 more than the number of a cell that reaches it, or 0.
    reached_by: Vec<u32>,
    pub points: u64,
    cells: usize,
    /// The most disks that will be asked for.
    most: usize,
}

/// What to look for: `disks` disks that beat the answer in hand.
pub struct Query<'a> {
    pub disks: usize,
    pub known: &'a Selection,
    /// A bound that is known already, and one for a disk fewer.
    pub bound: i64,
    pub bound_before: i64,
    /// The bound that would settle an answer of some weight.
    pub enough: &'a dyn Fn(i64) -> i64,
}

pub struct Finding {
    pub better: Option<Selection>,
    pub bound: i64,
}

impl Neighbourhood {
    pub fn new(points: usize, most: usize) -> Self {
        let (parts, groups) = Default::default();
        Self { parts, groups, reached_by: vec![0; points], points: 0, cells: 0, most }
    }

    /// Takes in every cell with a disk heavier than `floor`.
    pub fn widen(&mut self, floor: i64, forest: &mut Forest, meter: &mut Meter) {
        self.admit(floor, usize::MAX, forest, meter);
    }

    /// Searches until the answer is settled or the effort is spent.
    pub fn search(&mut self, query: &Query, forest: &mut Forest, meter: &mut Meter) -> Finding {
        let (disks, mut finding) = (query.disks, Finding { better: None, bound: query.bound });
        let mut weight = query.known.weight;
        loop {
            let lowers: Vec<&[i64]> = self.parts.values().map(|part| part.curves.lower.as_slice()).collect();
            if let Some(share) = knapsack::best_share(&lowers, disks, weight) {
                weight = share.weight;
                finding.better = Some(Curves::join_answers(self.parts.values().map(|part| &part.curves), &share));
            }
            let Some(share) = self.highest_bound(disks, weight, forest, meter) else {
                finding.bound = weight;
                return finding;
            };
            finding.bound = finding.bound.min(share.weight);
            let cutoff = (query.enough)(weight);
            if finding.bound <= cutoff || meter.is_spent() {
                return finding;
            }
            self.work_on(&share, cutoff, query, forest, meter);
        }
    }

    fn highest_bound(&self, disks: usize, cutoff: i64, forest: &mut Forest, meter: &mut Meter) -> Option<Share> {
        let (heaviest, total) = (forest.heaviest_outside(), forest.instance.open);
        let outside: Vec<i64> = (0..=disks as i64).map(|count| heaviest.saturating_mul(count).min(total)).collect();
        let mut uppers: Vec<&[i64]> = self.parts.values().map(|part| part.curves.upper.as_slice()).collect();
        uppers.push(&outside);
        meter.spend(20 * uppers.iter().map(|upper| upper.len().min(disks + 1)).sum::<usize>());
        knapsack::best_share(&uppers, disks, cutoff)
    }

    /// Tightens whichever bound of a sharing is cheapest: an LP, then the floor, then a search.
    fn work_on(&mut self, share: &Share, cutoff: i64, query: &Query, forest: &mut Forest, meter: &mut Meter) {
        let (spare, outside) = (share.weight - cutoff, forest.heaviest_outside());
        let counts = || self.parts.values().zip(share.counts.iter().copied());
        let relaxing = counts().any(|(part, count)| part.is_open(count) && !part.is_relaxed(count));
        if !relaxing {
            // A part that grows loses its searches, so it takes in now what it will need.
            let needed = if share.counts[self.parts.len()] > 0 { (outside - spare).max(outside - outside / 8) - 1 } else { outside };
            let searching = counts().any(|(part, count)| part.is_open(count));
            let fresh = counts().all(|(part, count)| !part.is_searching(count));
            let floor = if searching && fresh { needed.min((cutoff - query.bound_before).max(self.last_gain(share) / 2)) } else { needed };
            if floor < outside {
                meter.control.note(Rule::Floor);
                return self.admit(floor.max(0), 64 + 4 * self.cells, forest, meter);
            }
        }
        let groups = &mut self.groups;
        let mut open: Vec<_> = self.parts.iter_mut().zip(share.counts.iter().copied()).collect();
        open.retain(|((_, part), count)| part.is_open(*count) && part.is_relaxed(*count) != relaxing);
        for ((first, part), _) in &mut open {
            let reached_by = |point: u32| self.reached_by[point as usize].checked_sub(1);
            let mut disks = query.known.disks.clone();
            disks.retain(|disk| {
                let cell = disk.points.first().and_then(|span| reached_by(span.start));
                cell.is_some_and(|cell| groups.find(cell) == **first) && disk.points.first_outside(&part.points).is_none()
            });
            part.curves.offer(Selection::of(disks, forest.instance));
        }
        open.retain(|((_, part), count)| part.is_open(*count));
        if !relaxing {
            let promise = |part: &Part, count| (part.curves.upper_at(count) - part.curves.lower_at(count)) as f64 / (part.spent_on(count) + 1) as f64;
            open.sort_by(|a, b| promise(b.0.1, b.1).total_cmp(&promise(a.0.1, a.1)));
            open.truncate(1);
        }
        let (forest, limit) = (&*forest, (meter.left() / open.len().max(1) as u64).clamp(1, TURN));
        meter.each(open, (limit, 100_000), |((_, part), count), meter| {
            part.refine(count, part.curves.upper_at(count) - spare, forest, meter);
        });
    }

    /// About what the last disk of a sharing adds.
    fn last_gain(&self, share: &Share) -> i64 {
        let counts = self.parts.values().zip(&share.counts).filter(|(_, count)| **count > 0);
        counts.map(|(part, &count)| part.curves.upper_at(count) - part.curves.upper_at(count - 1)).min().unwrap_or(0)
    }

    fn admit(&mut self, floor: i64, enough: usize, forest: &mut Forest, meter: &mut Meter) {
        let admitted = forest.admit(floor, enough, meter);
        self.cells += admitted.len();
        let (mut numbered, mut touched) = (Vec::new(), Vec::new());
        for cell in admitted {
            let (number, mut last) = (self.groups.add(), 0);
            for point in cell.points.indices() {
                match self.reached_by[point] {
                    0 => (self.reached_by[point], self.points) = (number + 1, self.points + 1),
                    other if other != last => {
                        touched.push(self.groups.find(other - 1));
                        self.groups.join(number, other - 1);
                        last = other;
                    }
                    _ => {}
                }
            }
            meter.spend(500 + 2 * cell.points.size());
            numbered.push((number, cell));
        }
        let mut merges: BTreeMap<u32, (Vec<Part>, Vec<Admitted>)> = BTreeMap::new();
        for first in touched {
            merges.entry(self.groups.find(first)).or_default().0.extend(self.parts.remove(&first));
        }
        for (number, cell) in numbered {
            merges.entry(self.groups.find(number)).or_default().1.push(cell);
        }
        for (first, (old, new)) in merges {
            let part = Part::merge(old, new, self.most, forest.instance);
            meter.spend(2000 + 20 * part.points.len() + part.points.size());
            self.parts.insert(first, part);
        }
    }
}
