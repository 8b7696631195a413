//! Finds odd sets whose cuts the LP's values break.
//!
//! A point is loose by its surplus and by the share of it that is not covered. A set's cut is broken
//! by half of 1 less its cost: its points' looseness, and the values of the columns that hold an odd
//! number of them. So the search starts at a triple, and flips points in or out, two at a time.

use fastrand::Rng;

use crate::solver::base::blocks::{Block, LANES};
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::row::Row;
use crate::solver::control::{Meter, Tuning};
use crate::solver::lp::{self, Iterate};

/// Added to a point's cost so that it is not picked.
const BARRED: f32 = 64.0;

struct Column {
    value: f32,
    blocks: Vec<Block>,
    /// Whether it holds an odd number of the set's points.
    is_odd: bool,
}

/// The columns in use over the points that are tight enough for a cut, which it numbers anew.
pub struct Separator<'a> {
    rows: PerRow<RowId>,
    columns: PerColumn<Column>,
    by_point: Transpose,
    loose: PerRow<f32>,
    /// What adding each point would add to the cost: of an empty set, and of the one in hand.
    alone: Vec<[f32; LANES]>,
    added: Vec<[f32; LANES]>,
    /// The blocks in which those two may differ.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    set: Vec<RowId>,
    cost: f32,
    ticks: usize,
    random: &'a mut Rng,
    tuning: &'static Tuning,
}

impl<'a> Separator<'a> {
    /// `spare` is what each point has left of its price, which is the most that a new cut can take.
    pub fn new(
        rows: &PerRow<Row>,
        matrix: &Matrix,
        at: &Iterate,
        spare: &PerRow<f64>,
        random: &'a mut Rng,
        meter: &mut Meter,
    ) -> Self {
        let tuning = meter.tuning;
        let used: Vec<_> = at.used().filter(|used| used.value > tuning.least_cut_value).collect();
        let [coverage, whole] = [0.0, 1.0 - tuning.integrality].map(|least| {
            lp::coverage(matrix, used.iter().copied().filter(|it| it.value > least), rows.len())
        });
        let (mut kept, mut loose, mut rank) = (PerRow::new(), PerRow::new(), PerRow::new());
        for (id, row) in rows.iter_enumerated() {
            rank.push(kept.next_key());
            let surplus = at.surpluses.get(id).map_or(0.0, |&it| it).max(coverage[id] - 1.0);
            let looseness = 1.0 - coverage[id] + 2.0 * surplus;
            if row.is_point() && looseness < tuning.most_looseness && whole[id] < 0.5 {
                kept.push(id);
                loose.push(looseness as f32);
            }
        }
        rank.push(kept.next_key());
        let usual = kept.iter().map(|&row| spare[row].max(0.0)).sum::<f64>() / kept.len() as f64;
        for (loose, &row) in loose.iter_mut().zip(&kept) {
            *loose +=
                (tuning.poor_point_cost * usual / (usual + 4.0 * spare[row].max(1e-9))) as f32;
        }

        let matrix =
            matrix.select(&Vec::from_iter(used.iter().map(|it| it.column))).renumber(&rank);
        let column = |(points, used): (&[_], &lp::ColumnValue)| Column {
            value: used.value as f32,
            blocks: Block::all_of(points),
            is_odd: false,
        };
        let mut alone = vec![[BARRED; LANES]; kept.len().div_ceil(LANES)];
        let points = alone.as_flattened_mut().iter_mut().zip(kept.iter().zip(&loose));
        points.for_each(|(alone, (&row, loose))| *alone = loose + coverage[row] as f32);
        meter.spend(30 * rows.len() + 60 * matrix.span_count());
        Self {
            columns: matrix.iter().zip(&used).map(column).collect(),
            by_point: matrix.transpose(kept.len()),
            rows: kept,
            loose,
            added: alone.clone(),
            is_touched: vec![false; alone.len()],
            alone,
            touched: Vec::new(),
            set: Vec::new(),
            cost: 0.0,
            ticks: 0,
            random,
            tuning,
        }
    }

    /// Up to so many sets, each in order, from as many points as the effort allows.
    pub fn find(mut self, most: usize, meter: &mut Meter) -> Vec<Vec<RowId>> {
        let mut seeds: Vec<RowId> = self.rows.keys().collect();
        let noise = self.tuning.seed_noise as f32;
        seeds.sort_by_cached_key(|&it| {
            (self.loose[it].max(0.0) + noise * self.random.f32()).to_bits()
        });
        meter.spend(40 * seeds.len());
        let mut found = Vec::new();
        for seed in seeds {
            if found.len() >= most || meter.is_spent() {
                break;
            }
            self.grow_from(seed);
            if self.cost < 1.0 - self.tuning.least_violation as f32 {
                found.push(self.take());
            }
            self.clear();
            meter.spend(std::mem::take(&mut self.ticks));
        }
        found
    }

    fn grow_from(&mut self, seed: RowId) {
        self.flip(seed);
        let mut failures = 0;
        while failures < self.tuning.separation_tries {
            let first = match self.set.len() > 1 && self.random.f64() < self.tuning.swap_share {
                true => self.set[self.random.usize(..self.set.len())],
                false => match self.partner() {
                    Some(partner) => partner,
                    None => return,
                },
            };
            let (cost, size) = (self.cost, self.set.len());
            self.flip(first);
            let (second, change) = self.best_flip(first);
            let grown = self.set.len() + usize::from(!self.set.contains(&second)) > size;
            let toll = self.tuning.growth_toll as f32 * f32::from(grown && size > 1);
            let fits = !grown || size < self.tuning.largest_odd_set;
            let is_better = fits && self.cost + change + toll < cost - 1e-3;
            self.flip(if is_better { second } else { first });
            failures += usize::from(!is_better);
        }
    }

    /// A point that shares about half of its disks with the set's odd ones, so that a third point
    /// can share the other halves.
    fn partner(&mut self) -> Option<RowId> {
        let mut best = (f32::INFINITY, None);
        for _ in 0..self.tuning.partner_samples {
            let index = *self.touched.get(self.random.usize(..self.touched.len().max(1)))? as usize;
            for (lane, added) in self.added[index].into_iter().enumerate() {
                let point = RowId::from(index * LANES + lane);
                let Some(&loose) = self.loose.get(point) else { break };
                let score = loose + (added - loose).abs();
                if score < best.0 {
                    best = (score, Some(point));
                }
            }
        }
        self.ticks += 20 * self.tuning.partner_samples;
        best.1.filter(|point| !self.set.contains(point))
    }

    /// The point, other than this one, whose flip lowers the cost most, and that change.
    fn best_flip(&mut self, other: RowId) -> (RowId, f32) {
        let held = std::mem::replace(self.added_by(other), BARRED);
        let mut best = (other, BARRED);
        for &index in &self.touched {
            let block = &self.added[index as usize];
            if block.iter().fold(false, |any, &added| any | (added < best.1)) {
                for (lane, &added) in block.iter().enumerate() {
                    if added < best.1 {
                        best = (RowId::from(index as usize * LANES + lane), added);
                    }
                }
            }
        }
        *self.added_by(other) = held;
        self.ticks += 3 * self.touched.len();
        let removals = self.set.iter().filter(|&&point| point != other);
        removals
            .map(|&point| (point, self.removal(point)))
            .fold(best, |a, b| if b.1 < a.1 { b } else { a })
    }

    fn added_by(&mut self, point: RowId) -> &mut f32 {
        &mut self.added.as_flattened_mut()[point.index()]
    }

    /// What taking a point out of the set would add to the cost.
    fn removal(&self, point: RowId) -> f32 {
        self.added.as_flattened()[point.index()] - BARRED - 2.0 * self.loose[point]
    }

    fn flip(&mut self, point: RowId) {
        if let Some(place) = self.set.iter().position(|&other| other == point) {
            self.cost += self.removal(self.set[place]);
            *self.added_by(point) -= BARRED;
            self.set.swap_remove(place);
        } else {
            self.cost += *self.added_by(point);
            *self.added_by(point) += BARRED;
            self.set.push(point);
        }
        for column in self.by_point[point].ids() {
            let Column { value, blocks, is_odd } = &mut self.columns[column];
            let change = if *is_odd { 2.0 * *value } else { -2.0 * *value };
            *is_odd = !*is_odd;
            for &held @ Block { index, .. } in &*blocks {
                let (block, mask) = (&mut self.added[index as usize], held.lanes());
                let change = |lane: usize| f32::from_bits(change.to_bits() & mask[lane] as u32);
                *block = std::array::from_fn(|lane| block[lane] + change(lane));
                if !std::mem::replace(&mut self.is_touched[index as usize], true) {
                    self.touched.push(index);
                }
            }
            self.ticks += 12 + 2 * blocks.len();
        }
    }

    /// The set as rows. Its points then cost more, so that the next sets spread over others.
    fn take(&mut self) -> Vec<RowId> {
        let toll = self.tuning.reuse_toll as f32;
        for &point in &self.set {
            self.loose[point] += toll;
            self.alone.as_flattened_mut()[point.index()] += toll;
        }
        let mut rows: Vec<RowId> = self.set.iter().map(|&point| self.rows[point]).collect();
        rows.sort_unstable();
        rows
    }

    fn clear(&mut self) {
        for point in self.set.drain(..) {
            let holders = self.by_point[point].ids();
            holders.for_each(|column: ColumnId| self.columns[column].is_odd = false);
        }
        for index in self.touched.drain(..).map(|index| index as usize) {
            (self.added[index], self.is_touched[index]) = (self.alone[index], false);
        }
        self.cost = 0.0;
    }
}
