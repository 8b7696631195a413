//! Cuts an answer of many disks into patches that can be improved side by side.
//!
//! Each row belongs to one patch, which if the row is covered has a disk that covers it. So what the
//! patches gain adds up. The borders differ each time, so that no disk stays on one.

use fastrand::Rng;

use crate::geometry::vector::Vector;
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::{self, Numbering, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Fork, Meter};
use crate::solver::pool::Pool;

/// Some disks and their rows, as the pool numbers them.
struct Patch {
    disks: Vec<ColumnId>,
    rows: Vec<RowId>,
}

/// A patch as a problem of its own.
pub struct Excerpt {
    pub rows: PerRow<Row>,
    pub matrix: Matrix,
    pub by_row: Transpose,
    pub disks: Vec<ColumnId>,
    in_pool: PerColumn<ColumnId>,
    _charge: Charge,
}

/// A disk, or a row that none holds, and how far it is along the direction of the next border.
struct Item {
    column: ColumnId,
    row: Option<RowId>,
    along: f64,
}

/// Has `improve` look for other disks in each patch, of about `patch_disks` at most. The patches
/// share what is left of the meter. None if there is no room.
pub fn sweep(
    pool: &Pool,
    by_row: &Transpose,
    disks: &[ColumnId],
    patch_disks: usize,
    random: &mut Rng,
    improve: impl Fn(&Excerpt, Rng, &mut Meter) -> Option<Vec<ColumnId>> + Sync,
    meter: &mut Meter,
) -> Option<Vec<ColumnId>> {
    let count = Patch::count_for(pool, disks.len(), meter)?.max(disks.len().div_ceil(patch_disks));
    let effort = meter.left() / count as u64;
    let patches = Patch::all_of(pool, by_row, disks, count, random, meter);
    let work = patches.into_iter().map(|patch| (patch, random.fork())).collect();
    let improved = meter.each(work, Fork::spending(effort), |(patch, random), meter| {
        if meter.control.should_stop() {
            return patch.disks;
        }
        let part = patch.excerpt(pool, by_row, meter);
        let improved = meter.within(effort, |meter| improve(&part, random, meter));
        improved.as_ref().unwrap_or(&part.disks).iter().map(|&it| part.in_pool[it]).collect()
    });
    let mut disks = improved.concat();
    disks.sort_unstable();
    disks.dedup();
    Some(disks)
}

impl Patch {
    /// How many patches so many disks make, for their scores to be quick and to fit. None if even
    /// the smallest would not.
    fn count_for(pool: &Pool, disks: usize, meter: &Meter) -> Option<usize> {
        // The threads each hold one. A border adds columns, and each is held in several forms.
        let room = meter.memory().available() / rayon::current_num_threads() / 4;
        let entries = (room / size_of::<i32>()).clamp(1, meter.tuning.patch_scores);
        let for_scores = (disks * pool.columns.len()).div_ceil(entries).isqrt() + 1;
        let count = for_scores.max((pool.bytes() + pool.transpose_bytes) / room.max(1));
        (room > 0 && count <= disks).then(|| count.next_multiple_of(2))
    }

    /// So many patches, with about as many disks each.
    fn all_of(
        pool: &Pool,
        by_row: &Transpose,
        disks: &[ColumnId],
        count: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Vec<Self> {
        let mut is_covered = PerRow::from(vec![false; pool.rows.len()]);
        disks
            .iter()
            .flat_map(|&disk| pool.columns[disk].ids())
            .for_each(|it| is_covered[it] = true);
        let open = by_row.keys().filter(|&row| !is_covered[row] && pool.rows[row].is_point());
        let open = open.filter_map(|row| Some((by_row[row].first()?.start, Some(row))));
        let all = disks.iter().map(|&disk| (disk, None)).chain(open);
        let mut items: Vec<_> = all.map(|(column, row)| Item { column, row, along: 0.0 }).collect();
        meter.spend(10 * pool.rows.len() + 60 * items.len() * (1 + count.ilog2() as usize));
        let mut patches = Vec::new();
        divide(&mut items, count, pool, random, &mut patches);
        random.shuffle(&mut patches);
        for Self { disks, rows } in &mut patches {
            let held = disks.iter().flat_map(|&disk| pool.columns[disk].ids());
            rows.extend(held.filter(|&row| std::mem::take(&mut is_covered[row])));
        }
        patches.retain(|patch| !patch.disks.is_empty());
        patches
    }

    fn excerpt(mut self, pool: &Pool, by_row: &Transpose, meter: &mut Meter) -> Excerpt {
        self.rows.sort_unstable();
        self.disks.sort_unstable();
        let own = spans::from_sorted(self.disks.iter().copied());
        let columns =
            Numbering::new(spans::union(self.rows.iter().map(|&it| &by_row[it]).chain([&own[..]])));
        let mut of_rows = Transpose::default();
        self.rows.iter().for_each(|&row| of_rows.push(columns.ranks_of(&by_row[row])));
        let in_pool: PerColumn<ColumnId> = columns.members().ids().collect();
        let matrix = of_rows.transpose(in_pool.len());
        meter.spend(60 * of_rows.span_count() + 20 * matrix.span_count());
        Excerpt {
            _charge: meter.charge(matrix.bytes() + of_rows.bytes() + 40 * self.rows.len()),
            rows: self.rows.iter().map(|&row| pool.rows[row]).collect(),
            disks: self.disks.iter().map(|disk| in_pool.partition_point(|it| it < disk)).collect(),
            by_row: of_rows,
            matrix,
            in_pool,
        }
    }
}

/// Halves the items across their longer extent, give or take. Sets have no place, so they go in order.
fn divide(
    items: &mut [Item],
    count: usize,
    pool: &Pool,
    random: &mut Rng,
    patches: &mut Vec<Patch>,
) {
    if count <= 1 || items.len() <= 1 {
        let disks =
            items.iter().filter(|item| item.row.is_none()).map(|item| item.column).collect();
        return patches
            .push(Patch { disks, rows: items.iter().filter_map(|item| item.row).collect() });
    }
    let place = |item: &Item| pool.origins[item.column].at;
    let mut any = || place(&items[random.usize(..items.len())]).unwrap_or_default();
    let chords = [(); 3].map(|()| any() - any());
    let longest = chords.into_iter().max_by(|a, b| a.length().total_cmp(&b.length()));
    let direction: Vector = longest.unwrap_or_default();
    for item in &mut *items {
        item.along = place(item).map_or(item.column.index() as f64, |at| at.dot(direction));
    }
    items.sort_by(|a, b| a.along.total_cmp(&b.along));
    let first = count / 2 + random.usize(..=count % 2);
    let disks: Vec<usize> = (0..items.len()).filter(|&at| items[at].row.is_none()).collect();
    let share = (first as f64 + random.f64() / 2.0 - 0.25) / count as f64;
    let border = disks.get((disks.len() as f64 * share) as usize).map_or(0, |&at| at);
    let (before, after) = items.split_at_mut(border);
    divide(before, first, pool, random, patches);
    divide(after, count - first, pool, random, patches);
}
