//! The weighting local search: pick a row that no disk holds, and make the best swap that covers it.
//!
//! A row that can only be covered at a loss comes under pressure, which adds to its worth until some
//! disk gives way. For a cover every swap is made. For the most weight, swaps are accepted as in
//! simulated annealing, and the pressure fades.

use std::collections::VecDeque;

use fastrand::Rng;

use super::scores::{MOST_WORTH, Scores, Swap};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::bound::row::{self, Row};
use crate::solver::control::{Counter, Meter, Tuning};
use crate::solver::pool::Choice;

/// Steps between two looks at the clock.
const STAGE: usize = 64;

pub struct Weighting {
    scores: Scores,
    pressures: PerRow<i32>,
    /// The rows that have any, and its sum.
    pressed: Vec<RowId>,
    total_pressure: i32,
    /// The latest moves, as a disk and the column that it left. None of them may be undone.
    tabu: VecDeque<Option<(usize, ColumnId)>>,
    held: Vec<usize>,
    random: Rng,
}

impl Weighting {
    fn new(scores: Scores, rows: usize, tenure: usize, random: Rng) -> Self {
        let (pressures, tabu) = (vec![0; rows].into(), vec![None; tenure].into());
        Self {
            scores,
            pressures,
            pressed: Vec::new(),
            total_pressure: 0,
            tabu,
            held: Vec::new(),
            random,
        }
    }

    /// A search for covers with no more columns than this one.
    pub fn from_cover(
        matrix: &Matrix,
        by_row: &Transpose,
        cover: &[ColumnId],
        random: Rng,
        meter: &mut Meter,
    ) -> Self {
        let scores = Scores::new(matrix, by_row, by_row.keys().map(|_| 1), cover, meter);
        Self::new(scores, by_row.len(), meter.tuning.cover_tenure, random)
    }

    /// Takes a disk away from each cover that it finds, until the meter is spent or the cover has
    /// as few as can be. Returns the last, if there was one.
    pub fn shrink_cover(&mut self, fewest: usize, meter: &mut Meter) -> Option<Vec<ColumnId>> {
        let mut cover = None;
        while !meter.is_spent() {
            for _ in 0..STAGE {
                while self.scores.open.is_empty() {
                    let size = cover.insert(self.scores.columns()).len();
                    let Some(disk) = self.scores.least_useful().filter(|_| size > fewest.max(1))
                    else {
                        return cover;
                    };
                    self.scores.put(disk, None);
                }
                let (_, swap) = self.propose();
                let is_stuck = swap.is_none_or(|swap| swap.gain <= 0);
                self.make(swap);
                if is_stuck && let Some(row) = self.open_row() {
                    self.press(row, 1);
                }
            }
            self.settle(meter);
        }
        cover
    }

    /// One run for the most weight, over what is left of the meter.
    pub fn most_weight(
        rows: &PerRow<Row>,
        matrix: &Matrix,
        by_row: &Transpose,
        start: &[ColumnId],
        mut random: Rng,
        meter: &mut Meter,
    ) -> Choice {
        let mut prefix = PerRow::new();
        spans::prefix_sums(rows.iter().map(|row| row.weight), &mut prefix);
        let heaviest = matrix.iter().map(|held| held.sum(&prefix)).fold(Weight::UNIT, Weight::max);
        let scale = f64::from(MOST_WORTH / 16) / heaviest.as_f64();
        let worths = rows.iter().map(|row| (row.weight.as_f64() * scale) as i32);
        let scores = Scores::new(matrix, by_row, worths, start, meter);
        let (total, tuning) = (row::total_weight(rows), meter.tuning);
        let weight = total - weigh(rows, &scores.open);
        let schedule = Schedule::new(rows, weight, start.len(), scale, &mut random, tuning);
        let mut search = Self::new(scores, rows.len(), tuning.tenure, random);

        // Setting up may have used the effort, and a run must take some steps to be of use.
        let effort = meter.left().max(meter.tuning.least_steps_effort * start.len() as u64);
        meter.within(effort, |meter| search.cool(rows, weight, &schedule, meter))
    }

    /// Cools over what is left of the meter, and returns the best of the cold half.
    fn cool(
        &mut self,
        rows: &PerRow<Row>,
        mut weight: Weight,
        schedule: &Schedule,
        meter: &mut Meter,
    ) -> Choice {
        let (total, tuning) = (row::total_weight(rows), meter.tuning);
        let (mut best, effort) = (Choice::default(), meter.left() as f64);
        let mut since_fading = 0;
        loop {
            let heat = (meter.left() as f64 / effort * (1.0 + tuning.frozen_share)
                - tuning.frozen_share)
                .max(0.0);
            for _ in 0..STAGE {
                if weight > best.weight && (heat < 0.5 || weight == total) {
                    best = Choice { weight, columns: self.scores.columns() };
                }
                let (Some(row), swap) = self.propose() else { return best };
                if swap.is_none_or(|swap| swap.gain <= 0) {
                    self.press(row, (heat * f64::from(schedule.pressures[row])) as i32);
                }
                let tolerated = heat * schedule.temperature * (1.0 - self.random.f64()).ln();
                let swap = swap.filter(|swap| f64::from(swap.gain) >= tolerated);
                self.make(swap);
                if swap.is_some() {
                    weight += weigh(rows, &self.scores.won) - weigh(rows, &self.scores.lost);
                }
            }
            since_fading += STAGE;
            if since_fading >= (schedule.half_life * (heat / 0.05).min(1.0)) as usize {
                since_fading = 0;
                self.fade();
            }
            self.settle(meter);
            if meter.is_spent() && best.weight >= weight {
                return best;
            }
        }
    }

    fn open_row(&mut self) -> Option<RowId> {
        let open = &self.scores.open;
        open.get(self.random.usize(..open.len().max(1))).copied()
    }

    fn propose(&mut self) -> (Option<RowId>, Option<Swap>) {
        let row = self.open_row();
        self.held.clear();
        self.held.extend(self.tabu.iter().flatten().map(|&(disk, _)| disk));
        (row, row.and_then(|row| self.scores.best_swap(row, &self.held, &mut self.random)))
    }

    /// Ends a step, with a swap or without.
    fn make(&mut self, swap: Option<Swap>) {
        let left = swap.and_then(|swap| Some((swap.disk, self.scores.disks[swap.disk]?)));
        if let Some(Swap { disk, column, .. }) = swap {
            self.scores.put(disk, Some(column));
        }
        left.into_iter().for_each(|(_, column)| self.scores.bar(column, true));
        self.tabu.push_back(left);
        if let Some((_, column)) = self.tabu.pop_front().flatten() {
            self.scores.bar(column, false);
        }
    }

    fn press(&mut self, row: RowId, amount: i32) {
        while self.total_pressure + amount > MOST_WORTH / 2 {
            self.fade();
        }
        if self.pressures[row] == 0 && amount > 0 {
            self.pressed.push(row);
        }
        self.pressures[row] += amount;
        self.total_pressure += amount;
        self.scores.add_worth(row, amount);
    }

    /// Halves every pressure.
    fn fade(&mut self) {
        let Self { scores, pressures, pressed, total_pressure, .. } = self;
        pressed.retain(|&row| {
            let gone = pressures[row] - pressures[row] / 2;
            scores.add_worth(row, -gone);
            pressures[row] -= gone;
            *total_pressure -= gone;
            pressures[row] > 0
        });
    }

    fn settle(&mut self, meter: &mut Meter) {
        meter.spend(60 * STAGE + std::mem::take(&mut self.scores.ticks));
        meter.count(Counter::Pivots, STAGE);
    }
}

fn weigh(rows: &PerRow<Row>, some: &[RowId]) -> Weight {
    some.iter().map(|&row| rows[row].weight).sum()
}

/// How a run for the most weight begins. The nearer the disks are to a cover, the colder it is and
/// the longer its pressure lasts. Each run strays from that by chance.
struct Schedule {
    temperature: f64,
    /// In steps.
    half_life: f64,
    /// What a step adds to each row.
    pressures: PerRow<i32>,
}

impl Schedule {
    fn new(
        rows: &PerRow<Row>,
        covered: Weight,
        disks: usize,
        scale: f64,
        random: &mut Rng,
        tuning: &Tuning,
    ) -> Self {
        let total = row::total_weight(rows).as_f64();
        let (open, mean) = ((1.0 - covered.as_f64() / total).max(1e-5), total / rows.len() as f64);
        let mut stray = || tuning.schedule_spread.powf(2.0 * random.f64() - 1.0);
        let temperature = stray() * tuning.weighting_heat * open.powf(tuning.heat_power);
        let half_life = stray() * tuning.half_life * open.powf(-tuning.half_life_power);
        let usual = stray() * tuning.pressure * mean * scale;
        let of_row = |row: &Row| usual * (row.weight.as_f64() / mean).powf(tuning.pressure_power);
        Self {
            temperature: temperature * covered.as_f64() * scale / disks as f64,
            half_life: half_life * disks as f64,
            pressures: rows.iter().map(|row| (of_row(row) as i32).min(MOST_WORTH / 16)).collect(),
        }
    }
}
