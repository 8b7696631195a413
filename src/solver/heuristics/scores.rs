//! What every swap of one disk for another would gain. A swap updates only the rows that it changes.
//!
//! Column c in the place of disk d gains `gains[c] - losses[d] + kept[d][c]`, where the last is what
//! c holds of the rows that only d does.

use fastrand::Rng;
use multiversion::multiversion;

use crate::geometry::kernels::vectorised;
use crate::solver::base::blocks::{Block, LANES};
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::SpanSet;
use crate::solver::control::{Charge, Meter};

/// No column's rows may be worth more than this in all.
pub const MOST_WORTH: i32 = 1 << 27;

/// Taken off a score so that it loses to any other.
const BARRED: i32 = 4 * MOST_WORTH;

type Lanes = [i32; LANES];

#[derive(Clone, Copy)]
struct RowState {
    worth: i32,
    holders: u32,
    /// The exclusive or of its disks, which names the only one.
    disks: u32,
    /// Where it is in `open`.
    place: u32,
}

#[derive(Clone, Copy)]
pub struct Swap {
    pub disk: usize,
    pub column: ColumnId,
    pub gain: i32,
}

pub struct Scores {
    matrix: Matrix,
    blocks: PerRow<Vec<Block>>,
    /// A bit for each stretch of the columns: those that hold a row, and that share one with a column.
    of_rows: PerRow<u128>,
    /// 0 until a disk is put there.
    of_columns: PerColumn<u128>,
    rows: PerRow<RowState>,
    gains: Vec<Lanes>,
    kept: Vec<Vec<Lanes>>,
    losses: Vec<i32>,
    stretches: Vec<u128>,
    /// None once it is taken away.
    pub disks: Vec<Option<ColumnId>>,
    /// The rows that no disk holds.
    pub open: Vec<RowId>,
    /// The rows that the last move took, and then those that it gave up.
    pub won: Vec<RowId>,
    pub lost: Vec<RowId>,
    offers: Vec<Lanes>,
    pub ticks: usize,
    _charge: Charge,
}

impl Scores {
    pub fn bytes_for(matrix: &Matrix, by_row: &Transpose, disks: usize) -> usize {
        let entries: usize =
            by_row.iter().map(|columns| columns.len() + columns.size() / LANES).sum();
        let of_columns = (size_of::<i32>() * (disks + 5)) * (matrix.len() + LANES);
        matrix.bytes() + 2 * size_of::<Block>() * entries + 96 * by_row.len() + of_columns
    }

    pub fn new(
        matrix: &Matrix,
        by_row: &Transpose,
        worths: impl Iterator<Item = i32>,
        start: &[ColumnId],
        meter: &mut Meter,
    ) -> Self {
        let blocks: PerRow<_> = by_row.iter().map(Block::all_of).collect();
        let width = matrix.len().div_ceil(LANES);
        let bits = Vec::from_iter((0..width).map(|index| 1u128 << (index * 128 / width)));
        let of_row = |row: &Vec<Block>| row.iter().fold(0, |all, it| all | bits[it.index as usize]);
        let of_rows: PerRow<u128> = blocks.iter().map(of_row).collect();
        let row = |(place, worth)| RowState { worth, holders: 0, disks: 0, place };
        let mut scores = Self {
            _charge: meter.charge(Self::bytes_for(matrix, by_row, start.len())),
            of_columns: vec![0; matrix.len()].into(),
            matrix: matrix.clone(),
            rows: (0..).zip(worths).map(row).collect(),
            gains: vec![[0; LANES]; width],
            kept: vec![vec![[0; LANES]; width]; start.len()],
            losses: vec![0; start.len()],
            stretches: vec![0; start.len()],
            disks: vec![None; start.len()],
            open: by_row.keys().collect(),
            won: Vec::new(),
            lost: Vec::new(),
            offers: Vec::new(),
            ticks: 0,
            blocks,
            of_rows,
        };
        for (blocks, row) in scores.blocks.iter().zip(&scores.rows) {
            add(&mut scores.gains, blocks, row.worth);
            meter.spend(60 + 12 * blocks.len());
        }
        start.iter().enumerate().for_each(|(disk, &column)| scores.put(disk, Some(column)));
        meter.spend(2 * width * start.len());
        scores
    }

    pub fn columns(&self) -> Vec<ColumnId> {
        self.disks.iter().flatten().copied().collect()
    }

    pub fn least_useful(&self) -> Option<usize> {
        (0..self.disks.len())
            .filter(|&it| self.disks[it].is_some())
            .min_by_key(|&it| self.losses[it])
    }

    /// Keeps a column out of the best swap, or lets it in again.
    pub fn bar(&mut self, column: ColumnId, is_barred: bool) {
        self.gains.as_flattened_mut()[column.index()] += if is_barred { -BARRED } else { BARRED };
    }

    /// Moves a disk, or takes it away.
    pub fn put(&mut self, disk: usize, column: Option<ColumnId>) {
        put(self, disk, column);
    }

    pub fn add_worth(&mut self, row: RowId, amount: i32) {
        let RowState { holders, disks, .. } = self.rows[row];
        self.rows[row].worth += amount;
        match holders {
            0 => add(&mut self.gains, &self.blocks[row], amount),
            1 => self.add_loss(disks as usize, row, amount),
            _ => {}
        }
        self.ticks += 10 + 2 * self.blocks[row].len();
    }

    /// The best swap that covers an open row and moves a disk that is free to. Ties go by chance.
    pub fn best_swap(&mut self, row: RowId, held: &[usize], random: &mut Rng) -> Option<Swap> {
        held.iter().for_each(|&disk| self.losses[disk] += BARRED);
        let swap = best_swap(self, row, random);
        held.iter().for_each(|&disk| self.losses[disk] -= BARRED);
        swap.filter(|swap| swap.gain > -BARRED / 2 && self.disks[swap.disk].is_some())
    }

    fn stretches_of(&mut self, column: ColumnId) -> u128 {
        if self.of_columns[column] == 0 {
            let rows = &self.matrix[column];
            self.of_columns[column] = rows.ids().fold(0, |all, row| all | self.of_rows[row]);
            self.ticks += rows.size();
        }
        self.of_columns[column]
    }

    #[inline(always)]
    fn add_loss(&mut self, disk: usize, row: RowId, amount: i32) {
        self.losses[disk] += amount;
        add(&mut self.kept[disk], &self.blocks[row], amount);
    }

    /// Gives a row one more disk, or with a step of -1 one fewer. True if that covered or opened it.
    #[inline(always)]
    fn count(&mut self, row: RowId, disk: usize, step: i32) -> bool {
        let old = self.rows[row];
        let (holders, disks) = (old.holders.wrapping_add_signed(step), old.disks ^ disk as u32);
        self.rows[row] = RowState { holders, disks, ..old };
        let (others, other) = if step > 0 { (old.holders, old.disks) } else { (holders, disks) };
        match others {
            0 => {
                add(&mut self.gains, &self.blocks[row], -step * old.worth);
                self.add_loss(disk, row, step * old.worth);
            }
            1 => self.add_loss(other as usize, row, -step * old.worth),
            _ => {}
        }
        self.ticks += 15 + self.blocks[row].len() * 2usize.saturating_sub(others as usize);
        others == 0
    }
}

#[inline(always)]
fn add(scores: &mut [Lanes], blocks: &[Block], amount: i32) {
    for block in blocks {
        let (old, mask) = (scores[block.index as usize], block.lanes());
        scores[block.index as usize] =
            std::array::from_fn(|lane| old[lane] + (amount & mask[lane]));
    }
}

#[inline(always)]
fn highest(blocks: impl Iterator<Item = Lanes>) -> i32 {
    let higher = |most: Lanes, it: Lanes| std::array::from_fn(|lane| most[lane].max(it[lane]));
    blocks.fold([i32::MIN; LANES], higher).into_iter().fold(i32::MIN, i32::max)
}

vectorised! {
    put, put_plain, (scores: &mut Scores, disk: usize, column: Option<ColumnId>) {
        let (mut won, mut lost) = (std::mem::take(&mut scores.won), std::mem::take(&mut scores.lost));
        let old = std::mem::replace(&mut scores.disks[disk], column);
        let [old, new] = [old, column].map(|it| it.map_or(&[][..], |it| &scores.matrix[it]));
        won.clear();
        lost.clear();
        new.without(old, &mut won);
        old.without(new, &mut lost);
        scores.ticks += 30 + 8 * (old.len() + new.len());
        for (rows, step) in [(&mut won, 1), (&mut lost, -1)] {
            let mut changed = 0;
            for at in 0..rows.len() {
                rows[changed] = rows[at];
                changed += usize::from(scores.count(rows[at], disk, step));
            }
            rows.truncate(changed);
        }
        for &row in &lost {
            scores.rows[row].place = scores.open.len() as u32;
            scores.open.push(row);
        }
        for &row in &won {
            let place = scores.rows[row].place;
            scores.rows[scores.open[scores.open.len() - 1]].place = place;
            scores.open.swap_remove(place as usize);
        }
        scores.stretches[disk] = column.map_or(0, |column| scores.stretches_of(column));
        scores.losses[disk] += if column.is_none() { BARRED } else { 0 };
        (scores.won, scores.lost) = (won, lost);
    }
}

vectorised! {
    best_swap, best_swap_plain, (scores: &mut Scores, row: RowId, random: &mut Rng) -> Option<Swap> {
        let Scores { gains, kept, losses, stretches, offers, ticks, .. } = scores;
        let (blocks, near) = (&scores.blocks[row], scores.of_rows[row]);
        offers.resize(blocks.len(), [0; LANES]);
        for (offer, block) in offers.iter_mut().zip(blocks) {
            let (gain, mask) = (gains[block.index as usize], block.lanes());
            *offer = std::array::from_fn(|lane| gain[lane] & mask[lane] | -BARRED & !mask[lane]);
        }
        let from_afar = highest(offers.iter().copied());
        let (mut best, mut chosen, mut ties) = (i32::MIN, 0, 0);
        for (disk, (&loss, &stretches)) in losses.iter().zip(&*stretches).enumerate() {
            let mut most = from_afar;
            if stretches & near != 0 {
                let (mut lanes, kept) = ([i32::MIN; LANES], &kept[disk][..]);
                for (offer, block) in offers.iter().zip(blocks) {
                    let kept = kept[block.index as usize];
                    lanes = std::array::from_fn(|lane| lanes[lane].max(offer[lane] + kept[lane]));
                }
                most = lanes.into_iter().fold(i32::MIN, i32::max);
                *ticks += 15 + blocks.len();
            }
            if most - loss >= best {
                ties = if most - loss > best { 1 } else { ties + 1 };
                best = most - loss;
                chosen = if ties == 1 || random.u32(..ties) == 0 { disk } else { chosen };
            }
        }
        *ticks += 50 + 2 * losses.len() + 6 * blocks.len();
        let (wanted, mut column, mut ties) = (best + losses.get(chosen)?, None, 0);
        for (offer, block) in offers.iter().zip(blocks) {
            let kept = kept[chosen][block.index as usize];
            let is_best = |lane: usize| u32::from(offer[lane] + kept[lane] == wanted) << lane;
            let mut mask = (0..LANES).map(is_best).fold(0, |all, bit| all | bit) & u32::from(block.mask);
            while mask != 0 {
                ties += 1;
                if random.u32(..ties) == 0 {
                    column = Some(ColumnId::new(block.index * LANES as u32 + mask.trailing_zeros()));
                }
                mask &= mask - 1;
            }
        }
        Some(Swap { disk: chosen, column: column?, gain: best })
    }
}
