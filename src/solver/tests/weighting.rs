//! The weighting search's scores against their definition, and its answers against every placement.

use super::small_pool::{SmallPool, members};
use super::{for_seeds, for_tunings, with_meter};
use crate::solver::base::ids::{ColumnId, Id, RowId};
use crate::solver::base::spans::SpanSet;
use crate::solver::control::{Meter, Tuning};
use crate::solver::heuristics::patches::{self, Excerpt};
use crate::solver::heuristics::scores::Scores;
use crate::solver::heuristics::weighting::Weighting;
use crate::solver::pool::Pool;

#[test]
fn after_any_moves_and_pressures_the_best_swap_is_the_best_of_all_that_cover_its_row() {
    for_seeds(40, |rng| {
        let small = SmallPool::random(60, 200, 9, 1, rng);
        let (matrix, by_row) = (&small.pool.columns, small.pool.columns.transpose(60));
        let mut worths = Vec::from_iter((0..60).map(|_| rng.i32(..1000).rem_euclid(1000)));
        let start = Vec::from_iter((0..7).map(|_| ColumnId::from(rng.usize(..200))));
        let new =
            |meter: &mut Meter| Scores::new(matrix, &by_row, worths.iter().copied(), &start, meter);
        let mut scores = with_meter(&Tuning::USUAL, new);
        scores.put(6, None);
        for _ in 0..30 {
            let (row, amount) = (rng.usize(..60), rng.i32(0..50));
            worths[row] += amount;
            scores.add_worth(row.into(), amount);
            let disks = scores.columns();
            let open = !small.held_by(disks.clone()) & ((1 << 60) - 1);
            assert_eq!(scores.open.iter().map(|row| 1 << row.index()).sum::<u64>(), open);

            let worth = |disks: Vec<_>| {
                members(small.held_by(disks)).map(|it: RowId| worths[it.index()]).sum::<i32>()
            };
            let gain = |disk: usize, column| {
                let mut after = disks.clone();
                after[disk] = column;
                worth(after) - worth(disks.clone())
            };
            let (row, held) = (scores.open[rng.usize(..scores.open.len())], rng.usize(..6));
            let free = (0..6).filter(|&disk| disk != held);
            let best = free.flat_map(|disk| by_row[row].ids().map(move |it| gain(disk, it))).max();
            let swap = scores.best_swap(row, &[held], rng).unwrap();
            assert!(swap.disk != held && by_row[row].holds(swap.column));
            assert_eq!([Some(swap.gain), Some(gain(swap.disk, swap.column))], [best; 2]);
            scores.put(swap.disk, Some(swap.column));
        }
    });
}

#[test]
fn it_finds_the_most_weight_and_the_smallest_cover_of_a_small_pool() {
    for_tunings(20, |rng, tuning| {
        let small = SmallPool::random(22, 14, 6, [1, 1 << 45][rng.usize(..2)], rng);
        let Pool { rows, columns, total, .. } = &small.pool;
        let (by_row, all) = (columns.transpose(rows.len()), Vec::from_iter(columns.keys()));
        let most = small.placements().filter(|it| it.len() == 4).map(|it| small.weigh(it)).max();
        let fewest = small
            .placements()
            .filter(|it| small.weigh(it.clone()) == *total)
            .map(|it| it.len())
            .min();
        with_meter(tuning, |meter| {
            let run = |meter: &mut Meter| {
                Weighting::most_weight(rows, columns, &by_row, &all[..4], rng.fork(), meter)
            };
            let best = meter.within(2_000_000, run);
            assert_eq!([Some(best.weight), Some(small.weigh(best.columns))], [most; 2]);
            let mut search = Weighting::from_cover(columns, &by_row, &all, rng.fork(), meter);
            let cover = meter.within(1_000_000, |meter| search.shrink_cover(0, meter)).unwrap();
            assert_eq!((Some(cover.len()), small.weigh(cover)), (fewest, *total));
        });
    });
}

#[test]
fn a_sweep_of_patches_keeps_a_cover_a_cover_and_shrinks_it() {
    for_seeds(30, |rng| {
        let small = SmallPool::random(64, 90, 5, 1, rng);
        let (pool, by_row) = (&small.pool, small.pool.columns.transpose(64));
        let shrink = |part: &Excerpt, random, meter: &mut Meter| {
            assert!(part.disks.len() < 30);
            Weighting::from_cover(&part.matrix, &part.by_row, &part.disks, random, meter)
                .shrink_cover(0, meter)
        };
        let all = Vec::from_iter(pool.columns.keys());
        let sweep = |meter: &mut Meter| patches::sweep(pool, &by_row, &all, 20, rng, shrink, meter);
        let cover = with_meter(&Tuning::STRESSED, |meter| meter.within(100_000, sweep)).unwrap();
        assert!(cover.len() < 50);
        assert_eq!(small.weigh(cover), pool.total);
    });
}
