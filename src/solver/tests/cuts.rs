//! No cut, and no price that rests on cuts, rules out any placement.

use super::small_pool::{SmallPool, members};
use super::{for_seeds, for_tunings, with_meter};
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{ColumnId, Id, RowId};
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::odd_sets::Cuts;
use crate::solver::cuts::{CutStart, CuttingPlanes};
use crate::solver::lp::{Budget, Simplex};
use crate::solver::pool::Pool;

#[test]
fn the_cut_of_every_set_of_points_holds_for_every_placement_and_is_met_by_some() {
    let mut met = 0;
    for_seeds(6, |rng| {
        let small = SmallPool::random(7, 8, 5, 1, rng);
        let (by_row, mut cuts) = (small.pool.columns.transpose(7), Cuts::default());
        (1..1 << 7).for_each(|set| _ = cuts.add(&Vec::from_iter(members(set)), &by_row));
        for (cut, set) in cuts.iter().zip(1u64..) {
            let pairs =
                |column: ColumnId| cut.pairs.iter().filter(|span| [**span].holds(column)).count();
            for (column, mask) in ColumnId::first(8).zip(&small.masks) {
                assert_eq!(pairs(column), (mask & set).count_ones() as usize / 2);
            }
            for disks in small.placements() {
                let holders =
                    |&point: &RowId| disks.iter().filter(|&&it| by_row[point].holds(it)).count();
                let surplus: usize =
                    cut.points.iter().map(|it| holders(it).saturating_sub(1)).sum();
                let made: usize = disks.iter().copied().map(pairs).sum();
                assert!(made <= cut.level() + surplus, "{set:b} cuts off {disks:?}");
                met += u32::from(made > 0 && made == cut.level() + surplus);
            }
        }
    });
    assert!(met > 0);
}

#[test]
fn every_round_of_cuts_bounds_every_placement_and_the_rounds_pass_the_lp() {
    let mut passed = 0;
    for_tunings(60, |rng, tuning| {
        let heaviest = [1, 1000, 1 << 40][rng.usize(..3)];
        let small = SmallPool::random(rng.usize(7..12), 11, 3, heaviest, rng);
        let (Pool { rows, columns, .. }, disks) = (&small.pool, rng.usize(3..6));
        let placements = Vec::from_iter(small.placements().map(|it| (small.weigh(it.clone()), it)));
        with_meter(tuning, |meter| {
            let mut plain = Simplex::new(rows, 0.., columns, disks, &[]);
            assert!(plain.solve_primal(columns, meter));
            let start = CutStart::from_prices(plain.prices().to_vec(), tuning);
            let budget =
                if rng.bool() { Budget::Count(disks) } else { Budget::Price(heaviest as f64) };
            let mut lp = CuttingPlanes::new(rows, columns, budget, &plain.values(), &start, meter);
            for round in 0..6 {
                let priced = lp.round(round, meter);
                for (weight, chosen) in &placements {
                    let price: Price = chosen.iter().map(|&column| priced.of_columns[column]).sum();
                    let threshold = priced.bound.threshold(chosen.len(), *weight - Weight::UNIT);
                    let own = priced.bound.estimate(0) + price.as_f64() / priced.prices.unit();
                    assert!(weight.as_f64() <= own * (1.0 + 1e-14), "{chosen:?}");
                    assert!(*weight <= priced.bound.at(chosen.len()));
                    assert!(chosen.iter().all(|&column| priced.of_columns[column] > threshold));
                    assert!(priced.bound.fewest_for(*weight) <= chosen.len());
                }
                passed += u32::from(priced.bound.estimate(disks) < 0.995 * plain.covered(rows));
            }
        });
    });
    assert!(passed > 20, "{passed}");
}
