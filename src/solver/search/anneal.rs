//! Simulated annealing over a pool, for answers that rounding does not find.
//!
//! Most moves shift one disk to a column that overlaps it most. Only the two crescents change, so
//! a move costs a few dozen loads, and the crescents are kept once they are known.

use std::ops::Range;
use std::sync::Arc;

use super::pool::Pool;
use crate::solver::matrix::Matrix;
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::spans::SpanSet;

/// How many columns a disk may shift to.
const NEIGHBOURS: usize = 24;

/// One move in this many takes a disk to any column at all.
const JUMP_EVERY: u32 = 64;

/// The first and the last temperature, as shares of what a disk covers. Runs start anywhere from
/// the lower, which keeps the answer's layout, to the higher, which melts it.
const HOT: [f64; 2] = [0.01, 0.035];
const COLD: f64 = 0.0012;

/// The effort at each temperature.
const STAGE: u64 = 30_000;

/// A patch's size, its first temperature, and its effort for each disk.
pub const PATCH_DISKS: Range<usize> = if cfg!(test) { 1..3 } else { 10..32 };
const PATCH_HOT: [f64; 2] = [0.005, 0.03];
const PATCH_EFFORT: u64 = 100_000;

/// Shifts go to the nearest columns, up to one in this many of those that overlap.
const NEAR_SHARE: usize = 10;

/// A shift to `column` gives up `rows[start..middle]` and takes `rows[middle..end]`.
#[derive(Clone, Copy, Default)]
struct Shift {
    column: u32,
    start: u32,
    middle: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Tally {
    /// The row's weight if no disk holds it, and if just one does. Otherwise 0.
    open: f32,
    sole: f32,
}

pub struct Annealer {
    pool: Arc<Pool>,
    by_row: Arc<Matrix>,
    /// Where each column's shifts begin, once they are known.
    first_shift: Vec<Option<u32>>,
    shifts: Vec<Shift>,
    rows: Vec<u32>,
    counts: Vec<u32>,
    tallies: Vec<Tally>,
    weight: i64,
    random: fastrand::Rng,
    lease: Lease,
}

impl Annealer {
    pub fn new(pool: Arc<Pool>, by_row: Arc<Matrix>, seed: u64, meter: &Meter) -> Self {
        Self {
            first_shift: vec![None; pool.columns.len()],
            shifts: Vec::new(),
            rows: Vec::new(),
            counts: vec![0; pool.rows.len()],
            tallies: pool
                .rows
                .iter()
                .map(|row| Tally { open: row.weight as f32, sole: 0.0 })
                .collect(),
            weight: 0,
            random: fastrand::Rng::with_seed(seed),
            lease: meter.control.memory.lease(0),
            pool,
            by_row,
        }
    }

    /// Melts and cools all of `start`, over what is left of the meter.
    pub fn recast(&mut self, start: &[u32], meter: &mut Meter) -> (i64, Vec<u32>) {
        self.starting_from(start, |annealer, chosen| {
            annealer.cool(chosen, &Vec::from_iter(0..start.len()), HOT, meter);
        })
    }

    /// Cools one patch of neighbouring disks after another, and undoes each that loses weight. With
    /// many disks, a run over all of them gets some stretch wrong for each one that it gets right.
    pub fn mend(&mut self, start: &[u32], meter: &mut Meter) -> (i64, Vec<u32>) {
        self.starting_from(start, |annealer, chosen| {
            while !meter.is_spent() && annealer.weight < annealer.pool.total {
                let (weight, before) = (annealer.weight, chosen.to_vec());
                let patch = annealer.patch(chosen);
                meter.spend(20 * chosen.len());
                meter.within(PATCH_EFFORT * patch.len() as u64, |meter| {
                    annealer.cool(chosen, &patch, PATCH_HOT, meter);
                });
                if annealer.weight < weight {
                    annealer.move_to(chosen, &before);
                }
            }
        })
    }

    fn starting_from(
        &mut self,
        start: &[u32],
        improve: impl FnOnce(&mut Self, &mut [u32]),
    ) -> (i64, Vec<u32>) {
        let mut chosen = start.to_vec();
        start.iter().for_each(|&column| self.count_column(column, 1));
        improve(self, &mut chosen);
        let weight = self.weight;
        chosen.iter().for_each(|&column| self.count_column(column, -1));
        (weight, chosen)
    }

    /// The disks nearest to a random column. Sets have no place, so any of them will do.
    fn patch(&mut self, chosen: &[u32]) -> Vec<usize> {
        let labels = &self.pool.labels;
        let middle = labels[self.random.usize(..labels.len())].at;
        let mut distance = |disk: usize| match (labels[chosen[disk] as usize].at, middle) {
            (Some(at), Some(middle)) => (at - middle).length(),
            _ => self.random.f64(),
        };
        let mut disks = Vec::from_iter((0..chosen.len()).map(|disk| (distance(disk), disk)));
        disks.sort_by(|a, b| a.0.total_cmp(&b.0));
        disks.into_iter().take(self.random.usize(PATCH_DISKS)).map(|(_, disk)| disk).collect()
    }

    /// Moves some disks over what is left of the meter, and ends on the best of the cold half.
    fn cool(&mut self, chosen: &mut [u32], moving: &[usize], hot: [f64; 2], meter: &mut Meter) {
        let (mut best_weight, mut best) = (0, chosen.to_vec());
        let (effort, per_disk) = (meter.left() as f64, self.weight as f64 / chosen.len() as f64);
        let hot = hot[0] * (hot[1] / hot[0]).powf(self.random.f64());
        while !meter.is_spent() && best_weight < self.pool.total {
            let temperature = per_disk * COLD * (hot / COLD).powf(meter.left() as f64 / effort);
            let until = meter.spent + STAGE;
            let cold_half = meter.left() as f64 <= effort / 2.0 + STAGE as f64;
            while meter.spent < until {
                let disk = moving[self.random.usize(..moving.len())];
                if let Some(column) = self.try_move(chosen[disk], temperature as f32, meter) {
                    chosen[disk] = column;
                    if cold_half && self.weight > best_weight {
                        best_weight = self.weight;
                        best.copy_from_slice(chosen);
                    }
                }
            }
        }
        if best_weight > self.weight {
            self.move_to(chosen, &best);
        }
    }

    fn move_to(&mut self, chosen: &mut [u32], others: &[u32]) {
        for (column, &other) in chosen.iter_mut().zip(others).filter(|(old, new)| *old != *new) {
            self.count_column(std::mem::replace(column, other), -1);
            self.count_column(other, 1);
        }
    }

    fn try_move(&mut self, from: u32, temperature: f32, meter: &mut Meter) -> Option<u32> {
        let jump = self.random.u32(..JUMP_EVERY) == 0;
        let kept = if jump { None } else { Some(self.shifts_of(from, meter)) };
        let scratch = self.rows.len();
        let shift = match kept {
            Some(first) => self.shifts[first + self.random.usize(..NEIGHBOURS)],
            None => {
                let to = self.random.u32(..self.pool.columns.len() as u32);
                self.shift(from, to)
            }
        };
        let [start, middle, end] = [shift.start, shift.middle, shift.end].map(|at| at as usize);
        meter.spend(25 + (end - start) * if jump { 3 } else { 1 });
        let lost: f32 =
            self.rows[start..middle].iter().map(|&row| self.tallies[row as usize].sole).sum();
        let won: f32 =
            self.rows[middle..end].iter().map(|&row| self.tallies[row as usize].open).sum();
        let cost = (lost - won) / temperature;
        let accepted = cost <= 0.0 || (cost < 12.0 && self.random.f32() < (-cost).exp());
        if accepted {
            meter.spend(2 * (end - start));
            let rows = std::mem::take(&mut self.rows);
            self.count(rows[start..middle].iter().map(|&row| row as usize), -1);
            self.count(rows[middle..end].iter().map(|&row| row as usize), 1);
            self.rows = rows;
        }
        self.rows.truncate(scratch);
        accepted.then_some(shift.column)
    }

    fn count_column(&mut self, column: u32, step: i32) {
        let pool = Arc::clone(&self.pool);
        self.count(pool.columns.get(column as usize).indices(), step);
    }

    fn count(&mut self, rows: impl Iterator<Item = usize>, step: i32) {
        for row in rows {
            let (weight, before) = (self.pool.rows[row].weight, self.counts[row]);
            let count = before.wrapping_add_signed(step);
            self.weight += weight * (i64::from(count > 0) - i64::from(before > 0));
            self.counts[row] = count;
            let worth = |at: u32| weight as f32 * f32::from(u8::from(count == at));
            self.tallies[row] = Tally { open: worth(0), sole: worth(1) };
        }
    }

    fn shift(&mut self, from: u32, to: u32) -> Shift {
        let (old, new) = (self.pool.columns.get(from as usize), self.pool.columns.get(to as usize));
        let start = self.rows.len() as u32;
        old.without(new, &mut self.rows);
        let middle = self.rows.len() as u32;
        new.without(old, &mut self.rows);
        Shift { column: to, start, middle, end: self.rows.len() as u32 }
    }

    fn shifts_of(&mut self, column: u32, meter: &mut Meter) -> usize {
        if let Some(first) = self.first_shift[column as usize] {
            return first as usize;
        }
        if meter.control.memory.available() < self.lease.bytes() || self.rows.len() > 1 << 28 {
            self.first_shift.fill(None);
            (self.shifts, self.rows) = Default::default();
        }
        let first = self.shifts.len();
        for to in self.neighbours(column, meter) {
            let shift = self.shift(column, to);
            meter.spend(50 + 4 * (shift.end - shift.start) as usize);
            self.shifts.push(shift);
        }
        self.first_shift[column as usize] = Some(first as u32);
        self.lease.resize(4 * self.rows.capacity() + 16 * self.shifts.capacity());
        first
    }

    /// The nearest columns, and some ever farther, so that near twins do not use up the list.
    fn neighbours(&mut self, column: u32, meter: &mut Meter) -> Vec<u32> {
        let (columns, rows) = (&self.pool.columns, self.pool.columns.get(column as usize));
        let mut overlaps = vec![0i32; columns.len() + 1];
        for holders in rows.indices().map(|row| self.by_row.get(row)) {
            holders.spread(1, &mut overlaps);
            meter.spend(2 * holders.len());
        }
        let (mut near, mut overlap) = (Vec::new(), 0);
        for (other, step) in (0..).zip(overlaps) {
            overlap += step;
            if overlap > 0 && other != column {
                near.push((-overlap, self.random.u32(..), other));
            }
        }
        meter.spend(columns.len() + 15 * near.len());
        let reach = near.len().min(NEIGHBOURS.max(near.len() / NEAR_SHARE));
        if reach == 0 {
            return vec![column; NEIGHBOURS];
        }
        near.select_nth_unstable(reach - 1);
        near[..reach].sort_unstable();
        let spread = reach.saturating_sub(NEIGHBOURS) as f64;
        let rank = |k: usize| k + (spread * (k as f64 / NEIGHBOURS as f64).powi(3)) as usize;
        (0..NEIGHBOURS).map(|k| near[rank(k) % reach].2).collect()
    }
}
