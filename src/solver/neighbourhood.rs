//! O_i: the best i disks, searched for only where a better answer can lie.
//!
//! A disk that shares no point with OPT_{i-1} weighs no more than g_i adds. So the cells with a
//! heavier disk all lie in Neighbor(OPT_{i-1}), and only they are admitted. They fall into parts
//! that share no point. All other cells count as one more part, in which k disks weigh at most k
//! times the heaviest. A knapsack over the parts' bounds then bounds any i disks, and names the
//! part and the count to work on. A part keeps its curve from one i to the next.

use std::collections::BTreeMap;

use super::candidate::Selection;
use super::control::Rule;
use super::knapsack::{self, Share};
use super::meter::Meter;
use super::one_disk::forest::{Admitted, Forest};
use super::part::curves::Curves;
use super::part::{Aim, Part};
use super::spans::SpanSet;
use super::union_find::UnionFind;

/// A part's search runs this long before the knapsack looks again.
const TURN: u64 = 100_000_000;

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
            if let Some(share) = self.best_answer(disks, weight) {
                weight = share.weight;
                finding.better = Some(Curves::join_answers(
                    self.parts.values().map(|part| &part.curves),
                    &share,
                ));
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

    fn best_answer(&self, disks: usize, cutoff: i64) -> Option<Share> {
        let lowers: Vec<&[i64]> =
            self.parts.values().map(|part| part.curves.lower.as_slice()).collect();
        knapsack::best_share(&lowers, disks, cutoff)
    }

    fn highest_bound(
        &self,
        disks: usize,
        cutoff: i64,
        forest: &mut Forest,
        meter: &mut Meter,
    ) -> Option<Share> {
        let (heaviest, total) = (forest.heaviest_outside(), forest.instance.open);
        let outside: Vec<i64> =
            (0..=disks as i64).map(|count| heaviest.saturating_mul(count).min(total)).collect();
        let mut uppers: Vec<&[i64]> =
            self.parts.values().map(|part| part.curves.upper.as_slice()).collect();
        uppers.push(&outside);
        meter.spend(40 * uppers.iter().map(|upper| 4 + upper.len().min(disks + 1)).sum::<usize>());
        knapsack::best_share(&uppers, disks, cutoff)
    }

    /// Tightens whichever bound of a sharing is cheapest: an LP, then the floor, then a search.
    fn work_on(
        &mut self,
        share: &Share,
        cutoff: i64,
        query: &Query,
        forest: &mut Forest,
        meter: &mut Meter,
    ) {
        self.hand_down(query.known, share, forest);
        meter.spend(200 * query.known.disks.len() + 50 * self.parts.len());
        let mut aims = self.aims(share, cutoff);
        let unrelaxed = |(first, aim): &(u32, Aim)| !self.parts[first].is_relaxed(aim.disks);
        if aims.iter().any(unrelaxed) {
            aims.retain(unrelaxed);
            return self.run(&aims, meter, |part, aims, meter| part.bound(aims[0], forest, meter));
        }
        let outside = forest.heaviest_outside();
        let mut floor = outside;
        if share.counts[self.parts.len()] > 0 {
            floor = (outside - (share.weight - cutoff)).max(outside - outside / 8) - 1;
        }
        if !aims.is_empty()
            && aims.iter().all(|(first, aim)| !self.parts[first].is_searching(aim.disks))
        {
            // A part that grows loses its searches, so it takes in now what it is likely to need.
            floor = floor.min((cutoff - query.bound_before).max(self.last_gain(share) / 2));
        }
        if floor < outside {
            meter.control.note(Rule::Floor);
            return self.admit(floor.max(0), 64 + 4 * self.cells, forest, meter);
        }
        let promise = |(first, aim): &(u32, Aim)| self.parts[first].promise(aim.disks);
        aims.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        aims.truncate(2);
        if let Some(aim) = aims.first().and_then(|&aim| self.aim_beside(aim, cutoff, query.disks)) {
            meter.control.note(Rule::OtherSharing);
            aims = vec![aim];
        } else if let [only] = aims[..] {
            aims.extend(self.aim_after(only, cutoff, query.disks, forest, meter));
        }
        self.run(&aims, meter, |part, aims, meter| part.search(aims, forest, meter));
    }

    /// For each part that is open in a sharing, the bound that would rule the sharing out.
    fn aims(&self, share: &Share, cutoff: i64) -> Vec<(u32, Aim)> {
        let open =
            self.parts.iter().zip(&share.counts).filter(|((_, part), disks)| part.is_open(**disks));
        let aim = |part: &Part, disks| Aim {
            disks,
            cutoff: part.curves.upper_at(disks) - (share.weight - cutoff),
        };
        open.map(|((&first, part), &disks)| (first, aim(part, disks))).collect()
    }

    /// Another count for a part that resists, which could still give a better answer.
    ///
    /// A loose bound flatters a crowded part, and so gives it fewer disks than the best answer does.
    /// If only the bound's sharing were searched, that answer would have to wait for a proof.
    fn aim_beside(
        &self,
        (first, aim): (u32, Aim),
        cutoff: i64,
        disks: usize,
    ) -> Option<(u32, Aim)> {
        let part = Some(&self.parts[&first]).filter(|part| part.is_stubborn(aim.disks))?;
        let in_answer = self.best_answer(disks, 0)?.counts[self.parts.range(..first).count()];
        let others = self.parts.iter().filter(|(other, _)| **other != first);
        let others: Vec<&[i64]> = others.map(|(_, part)| part.curves.upper.as_slice()).collect();
        part.neglected(aim.disks, in_answer).find_map(|count| {
            let rest = knapsack::best_share(&others, disks.checked_sub(count)?, -1)?;
            let aim = Aim { disks: count, cutoff: cutoff - rest.weight };
            part.is_short_of(aim).then_some((first, aim))
        })
    }

    /// What will be wanted next if this aim is met, so that a second thread can start on it.
    fn aim_after(
        &mut self,
        (first, aim): (u32, Aim),
        cutoff: i64,
        disks: usize,
        forest: &mut Forest,
        meter: &mut Meter,
    ) -> Option<(u32, Aim)> {
        let curves = &mut self.parts.get_mut(&first)?.curves;
        let met = aim.cutoff.max(curves.lower_at(aim.disks));
        let unmet = std::mem::replace(&mut curves.upper[aim.disks], met);
        let next =
            self.highest_bound(disks, cutoff, forest, meter).map(|share| self.aims(&share, cutoff));
        self.parts.get_mut(&first)?.curves.upper[aim.disks] = unmet;
        next?.into_iter().find(|(other, next)| {
            (*other, next.disks) != (first, aim.disks) && self.parts[other].is_relaxed(next.disks)
        })
    }

    /// Gives each of the parts that have aims one turn, side by side.
    fn run(
        &mut self,
        aims: &[(u32, Aim)],
        meter: &mut Meter,
        task: impl Fn(&mut Part, &[Aim], &mut Meter) + Sync,
    ) {
        let mut by_part: BTreeMap<u32, Vec<Aim>> = BTreeMap::new();
        aims.iter().for_each(|&(first, aim)| by_part.entry(first).or_default().push(aim));
        let work = self
            .parts
            .iter_mut()
            .filter_map(|(first, part)| Some((part, by_part.remove(first)?)))
            .collect();
        let limit = (meter.left() / aims.len().max(1) as u64).clamp(1, TURN);
        meter.each(work, (limit, 100_000), |(part, aims), meter| task(part, &aims, meter));
    }

    /// Shows each part that is open in a sharing its own disks of the answer in hand.
    fn hand_down(&mut self, known: &Selection, share: &Share, forest: &Forest) {
        let mut by_part: BTreeMap<u32, Vec<_>> = BTreeMap::new();
        for disk in &known.disks {
            if let Some(cell) = disk
                .points
                .first()
                .and_then(|span| self.reached_by[span.start as usize].checked_sub(1))
            {
                by_part.entry(self.groups.find(cell)).or_default().push(disk);
            }
        }
        for ((first, part), _) in self
            .parts
            .iter_mut()
            .zip(&share.counts)
            .filter(|((_, part), disks)| part.is_open(**disks))
        {
            let own = by_part
                .remove(first)
                .into_iter()
                .flatten()
                .filter(|disk| disk.points.first_outside(&part.points).is_none());
            part.curves.offer(Selection::of(own.cloned().collect(), forest.instance));
        }
    }

    /// About what the last disk of a sharing adds.
    fn last_gain(&self, share: &Share) -> i64 {
        let counts = self.parts.values().zip(&share.counts).filter(|(_, count)| **count > 0);
        counts
            .map(|(part, &count)| part.curves.upper_at(count) - part.curves.upper_at(count - 1))
            .min()
            .unwrap_or(0)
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
