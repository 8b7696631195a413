//! A node whose candidates fall into parts that share no row.
//!
//! The weight of an answer is then a sum over the parts, so each has its own search for each count
//! of disks, and their trees add up where they would have multiplied. Only the counts that the
//! knapsack of the bounds asks for are ever searched.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::pool::{self, Picks, Pool};
use super::view::{Verdict, View};
use super::{Search, Task};
use crate::solver::control::Rule;
use crate::solver::knapsack;
use crate::solver::meter::Meter;
use crate::solver::pricing::{Prices, Row};
use crate::solver::spans::SpanSet;

/// A node starts afresh on a smaller pool once it has lost all but one column in this many.
const SHRINKAGE: usize = 4;

/// Below this many columns a smaller pool saves less than it costs.
const SMALL_POOL: usize = 1000;

struct Piece {
    pool: Arc<Pool>,
    shares: Vec<(u32, f64)>,
    /// By count of disks.
    upper: Vec<i64>,
    lower: Vec<i64>,
    searches: BTreeMap<usize, Search>,
}

pub struct Split {
    /// Disks that are in every answer here.
    placed: Picks,
    pieces: Vec<Piece>,
}

impl Split {
    pub fn if_worthwhile(
        view: &View,
        verdict: &Verdict,
        shares: &[(u32, f64)],
        task: &Task,
        meter: &mut Meter,
    ) -> Option<Self> {
        let groups = Groups::new(view, &verdict.useful, meter);
        let pool_size = task.pool.columns.len();
        if groups.columns.len() > 1 {
            meter.control.note(Rule::Split);
        } else if pool_size < SMALL_POOL || SHRINKAGE * verdict.useful.len() > pool_size {
            return None;
        }
        let pieces =
            groups.pieces(view, (&view.rows, &verdict.prices), shares, (task, task.disks), meter);
        Some(Self { placed: Picks::default(), pieces })
    }

    /// The answers that use one column, with the rest from `others`. Dropping the demands can only
    /// raise the bound.
    pub fn after_placing(
        column: u32,
        view: &View,
        others: &[u32],
        shares: &[(u32, f64)],
        task: &Task,
        meter: &mut Meter,
    ) -> Self {
        let mut rows: Vec<Row> = view.rows.iter().map(Row::without_demand).collect();
        let weight = view
            .matrix
            .get(column as usize)
            .indices()
            .map(|row| std::mem::take(&mut rows[row]).weight)
            .sum();
        let prices = Prices::round(&rows, rows.iter().map(|row| row.weight as f64));
        let pieces = Groups::new(view, others, meter).pieces(
            view,
            (&rows, &prices),
            shares,
            (task, task.disks - 1),
            meter,
        );
        Self { placed: task.pool.picks(weight, &[view.columns[column as usize]]), pieces }
    }

    /// Works on the sharing of disks with the highest bound, and returns the new bound.
    pub fn step(&mut self, width: usize, task: &mut Task, meter: &mut Meter) -> i64 {
        let disks = task.disks - self.placed.ids.len();
        if let Some(share) = self.best_share(|piece| &piece.upper, disks, task.cutoff) {
            let spare = share.weight + self.placed.weight - task.cutoff;
            let mut open: Vec<(&mut Piece, usize)> =
                self.pieces.iter_mut().zip(share.counts).collect();
            open.retain(|(piece, count)| piece.upper[*count] > piece.lower[*count]);
            if open.iter().any(|(piece, count)| !piece.searches.contains_key(count)) {
                open.retain(|(piece, count)| !piece.searches.contains_key(count));
            } else {
                open.sort_by(|a, b| b.0.promise(b.1).total_cmp(&a.0.promise(a.1)));
                open.truncate(width.min(2));
            }
            let ticks = open
                .iter()
                .map(|(piece, _)| 100 * piece.pool.columns.span_count())
                .max()
                .unwrap_or(0);
            meter.each(open, (u64::MAX, ticks), |(piece, count), meter| {
                piece.step(count, spare, meter)
            });
        }
        meter.spend(100 * self.pieces.len() * disks);
        if let Some(share) = self.best_share(|piece| &piece.lower, disks, task.best.weight) {
            let mut picks =
                Picks { weight: self.placed.weight + share.weight, ids: self.placed.ids.clone() };
            for (piece, count) in self.pieces.iter().zip(share.counts) {
                picks.ids.extend(piece.best(count));
            }
            task.offer(picks);
        }
        let best = self.best_share(|piece| &piece.upper, disks, task.cutoff);
        best.map_or(task.cutoff, |share| self.placed.weight + share.weight)
    }

    fn best_share(
        &self,
        curve: impl Fn(&Piece) -> &Vec<i64>,
        disks: usize,
        cutoff: i64,
    ) -> Option<knapsack::Share> {
        let curves: Vec<&[i64]> = self.pieces.iter().map(|piece| curve(piece).as_slice()).collect();
        knapsack::best_share(&curves, disks, cutoff - self.placed.weight)
    }
}

impl Piece {
    /// The gap that is left for each tick spent so far.
    fn promise(&self, count: usize) -> f64 {
        let spent = self.searches.get(&count).map_or(0, |search| search.spent);
        (self.upper[count] - self.lower[count]) as f64 / (spent + 1) as f64
    }

    /// Lowering this count's bound by `spare` would rule out the sharing that asked for it.
    fn step(&mut self, count: usize, spare: i64, meter: &mut Meter) {
        let search = self.searches.entry(count).or_insert_with(|| {
            Search::new(
                Arc::clone(&self.pool),
                count,
                self.upper[count],
                self.shares.clone(),
                meter,
            )
        });
        search.step((self.upper[count] - spare).max(self.lower[count]), meter);
        let (bound, weight) = (search.bound(), search.best().weight);
        self.upper[count] = self.upper[count].min(bound);
        self.lower[count..].iter_mut().for_each(|lower| *lower = weight.max(*lower));
    }

    fn best(&self, count: usize) -> &[u32] {
        let found = self.searches.range(..=count).map(|(_, search)| search.best());
        found.max_by_key(|picks| picks.weight).map_or(&[], |picks| &picks.ids)
    }
}

/// The columns and the rows of each part, by the label of its rows.
struct Groups {
    columns: BTreeMap<u32, Vec<u32>>,
    labels: Vec<u32>,
}

impl Groups {
    fn new(view: &View, chosen: &[u32], meter: &mut Meter) -> Self {
        let labels = pool::connect(&view.matrix, chosen, view.rows.len());
        meter.spend(10 * labels.len() + 3 * view.matrix.span_count());
        let mut columns: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for &column in chosen {
            if let Some(span) = view.matrix.get(column as usize).first() {
                columns.entry(labels[span.start as usize]).or_default().push(column);
            }
        }
        Self { columns, labels }
    }

    fn pieces(
        self,
        view: &View,
        (rows, prices): (&[Row], &Prices),
        shares: &[(u32, f64)],
        (task, disks): (&Task, usize),
        meter: &mut Meter,
    ) -> Vec<Piece> {
        let of_columns = prices.of_columns(&view.matrix);
        let piece = |(label, columns): (u32, Vec<u32>), meter: &mut Meter| {
            let labels = columns
                .iter()
                .map(|&column| task.pool.labels[view.columns[column as usize] as usize]);
            let pool = Arc::new(Pool::new(rows, &view.matrix, &columns, labels.collect(), meter));
            let highest =
                columns.iter().map(|&column| of_columns[column as usize]).max().unwrap_or(0);
            let line = prices.line(
                rows,
                (0..rows.len()).filter(|&row| self.labels[row] == label),
                highest,
            );
            let most = disks.min(columns.len());
            let mut upper: Vec<i64> =
                (0..=most).map(|count| line.bound(count).min(pool.total)).collect();
            upper[0] = upper[0].min(0);
            let here = |&(column, share): &(u32, f64)| {
                Some((columns.binary_search(&column).ok()? as u32, share))
            };
            let shares = shares.iter().filter_map(here).collect();
            Piece { pool, shares, upper, lower: vec![0; most + 1], searches: BTreeMap::new() }
        };
        let groups =
            self.columns.iter().map(|(&label, columns)| (label, columns.clone())).collect();
        meter.each(groups, (u64::MAX, 40 * rows.len()), piece)
    }
}
