//! What is known of a part's best weight for 0, 1, 2... disks.

use std::sync::Arc;

use crate::solver::candidate::Selection;
use crate::solver::knapsack::{self, Share};
use crate::solver::pricing::Line;

/// Both curves are level beyond their ends. So `upper` runs until it reaches the part's total
/// weight, or the most disks that could be of use.
pub struct Curves {
    pub upper: Vec<i64>,
    pub lower: Vec<i64>,
    answers: Vec<Arc<Selection>>,
    total: i64,
    most: usize,
}

impl Curves {
    /// The curves of some old parts together with new cells, whose disks weigh at most `heaviest`.
    ///
    /// The old curves still bound the disks in the old cells, and a disk in a new cell adds no
    /// more than its weight. New cells are the lightest, so most of a curve stays exact.
    pub fn merge(old: &[&Self], heaviest: i64, total: i64, most: usize) -> Self {
        let mut merged =
            Self { upper: vec![0], lower: vec![0], answers: vec![Arc::default()], total, most };
        let joined =
            old.iter().fold(vec![0], |joined, part| knapsack::join(&joined, &part.upper, most));
        merged.extend(|disks, one_fewer| {
            (one_fewer + heaviest).max(joined[disks.min(joined.len() - 1)])
        });
        if let [only] = old {
            (merged.lower, merged.answers) = (only.lower.clone(), only.answers.clone());
            return merged;
        }
        let lowers: Vec<&[i64]> = old.iter().map(|part| part.lower.as_slice()).collect();
        for disks in 1..=most.min(lowers.iter().map(|lower| lower.len() - 1).sum()) {
            if let Some(share) = knapsack::best_share(&lowers, disks, merged.lower_at(disks)) {
                merged.offer(Self::join_answers(old.iter().copied(), &share));
            }
        }
        merged
    }

    /// The parts' answers for the counts of a sharing, together.
    pub fn join_answers<'a>(parts: impl Iterator<Item = &'a Self>, share: &Share) -> Selection {
        let answers = parts.zip(&share.counts).map(|(part, &count)| part.answer(count));
        Selection {
            weight: share.weight,
            disks: answers.flat_map(|answer| answer.disks.iter().cloned()).collect(),
        }
    }

    pub fn lower_at(&self, disks: usize) -> i64 {
        self.answer(disks).weight
    }

    pub fn upper_at(&self, disks: usize) -> i64 {
        self.upper[disks.min(self.upper.len() - 1)]
    }

    pub fn answer(&self, disks: usize) -> &Selection {
        &self.answers[disks.min(self.answers.len() - 1)]
    }

    pub fn offer(&mut self, answer: Selection) {
        let disks = answer.disks.len();
        if answer.weight <= self.lower_at(disks) {
            return;
        }
        let (answer, last) = (Arc::new(answer), Arc::clone(&self.answers[self.answers.len() - 1]));
        self.answers.resize(self.answers.len().max(disks + 1), last);
        let worse = self.answers[disks..].iter_mut().filter(|old| old.weight < answer.weight);
        worse.for_each(|old| *old = Arc::clone(&answer));
        self.lower = self.answers.iter().map(|answer| answer.weight).collect();
    }

    pub fn bound_by(&mut self, line: &Line) {
        self.cap(|disks| line.bound(disks));
    }

    /// Fewer disks cover no more, and more disks no more on average.
    pub fn bound_at(&mut self, disks: usize, bound: i64) {
        let total = i128::from(self.total);
        self.cap(|count| {
            (i128::from(bound) * count.max(disks) as i128 / disks as i128).min(total) as i64
        });
    }

    fn cap(&mut self, bound: impl Fn(usize) -> i64) {
        self.upper
            .iter_mut()
            .enumerate()
            .for_each(|(disks, upper)| *upper = bound(disks).min(*upper));
        self.extend(|disks, _| bound(disks));
    }

    /// `bound` takes a count and the bound for one fewer.
    fn extend(&mut self, bound: impl Fn(usize, i64) -> i64) {
        while let Some(&last) =
            self.upper.last().filter(|&&last| last < self.total && self.upper.len() <= self.most)
        {
            self.upper.push(bound(self.upper.len(), last).min(self.total));
        }
    }
}
