//! A partition of the points. Neighbours are mostly in one group, so a disk is summed run by run.

use rustc_hash::FxHashMap;

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, PerRow, RowId};
use crate::solver::base::spans::Span;
use crate::solver::bound::earnings::Rate;
use crate::solver::control::Meter;

#[derive(Clone)]
pub struct Grouping {
    pub of_rows: PerRow<u32>,
    pub count: usize,
    /// The next row that is in another group.
    run_ends: PerRow<RowId>,
}

/// Room to sum weights by group.
pub struct Tally {
    sums: Vec<Weight>,
    found: Vec<(u32, Weight)>,
}

impl Tally {
    /// The groups that have any weight, in order.
    #[inline]
    pub fn sum(&mut self, weights: impl Iterator<Item = (u32, Weight)>) -> &[(u32, Weight)] {
        self.found.clear();
        weights.filter(|it| it.1 > Weight::ZERO).for_each(|(group, weight)| {
            let sum = &mut self.sums[group as usize];
            if *sum == Weight::ZERO {
                self.found.push((group, Weight::ZERO));
            }
            *sum += weight;
        });
        self.found.iter_mut().for_each(|it| it.1 = std::mem::take(&mut self.sums[it.0 as usize]));
        self.found.sort_unstable_by_key(|it| it.0);
        &self.found
    }
}

impl Grouping {
    pub fn new(of_rows: Vec<u32>) -> Self {
        let mut run_ends = PerRow::with_capacity(of_rows.len());
        for run in of_rows.chunk_by(|a, b| a == b) {
            let end = run_ends.len() + run.len();
            run_ends.resize(end, RowId::from(end));
        }
        Self {
            count: of_rows.iter().max().map_or(0, |&last| last as usize + 1),
            of_rows: of_rows.into(),
            run_ends,
        }
    }

    pub fn tally(&self) -> Tally {
        Tally { sums: vec![Weight::ZERO; self.count], found: Vec::new() }
    }

    #[inline]
    fn runs(
        &self,
        Span { start, end }: Span<RowId>,
        prefix: &PerRow<Weight>,
    ) -> impl Iterator<Item = (u32, Weight)> {
        let mut next = start;
        std::iter::from_fn(move || {
            let from = Some(next).filter(|&from| from < end)?;
            next = self.run_ends[from].min(end);
            Some((self.of_rows[from], prefix[next] - prefix[from]))
        })
    }

    /// What some points weigh in each group.
    #[inline]
    pub fn histogram<'t>(
        &self,
        points: impl Iterator<Item = Span<RowId>>,
        prefix: &PerRow<Weight>,
        tally: &'t mut Tally,
        meter: &mut Meter,
    ) -> &'t [(u32, Weight)] {
        tally.sum(points.flat_map(|span| self.runs(span, prefix)).inspect(|_| meter.spend(8)))
    }

    pub fn weights(&self, prefix: &PerRow<Weight>) -> Vec<Weight> {
        let (mut weights, all) = (
            vec![Weight::ZERO; self.count],
            Span { start: RowId::new(0), end: self.of_rows.next_key() },
        );
        self.runs(all, prefix).for_each(|(group, weight)| weights[group as usize] += weight);
        weights
    }

    /// Two points stay together only if their marks are equal.
    pub fn split_by(&self, marks: &PerRow<u32>) -> Self {
        let (mut numbers, mut of_rows) = (FxHashMap::default(), Vec::with_capacity(marks.len()));
        let keys = Vec::from_iter(self.of_rows.iter().copied().zip(marks.iter().copied()));
        for run in keys.chunk_by(|a, b| a == b) {
            let next = numbers.len() as u32;
            of_rows.resize(of_rows.len() + run.len(), *numbers.entry(run[0]).or_insert(next));
        }
        Self::new(of_rows)
    }

    /// Joins the groups of one rate. The rates come back too, the highest first.
    pub fn joined_by(&self, rates: &[Rate]) -> (Self, Vec<Rate>) {
        let mut order = Vec::from_iter(0..self.count);
        order.sort_by_key(|&group| std::cmp::Reverse(rates[group]));
        let (mut distinct, mut levels) = (Vec::<Rate>::new(), vec![0; self.count]);
        for group in order {
            if distinct.last().is_none_or(|last| !last.is_near(rates[group])) {
                distinct.push(rates[group]);
            }
            levels[group] = distinct.len() as u32 - 1;
        }
        (Self::new(self.of_rows.iter().map(|&group| levels[group as usize]).collect()), distinct)
    }
}
