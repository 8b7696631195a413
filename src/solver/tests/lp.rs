//! Each LP method reaches the optimum: its values are feasible, and its prices prove them best.

use fastrand::Rng;

use super::{for_tunings, with_meter};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, Id, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::bound::odd_sets::Cuts;
use crate::solver::bound::row::{self, Row};
use crate::solver::control::Meter;
use crate::solver::lp::{Budget, ColumnValue, FirstOrder, Iterate, Simplex};

/// Points, and then one idle row that holds about half of the columns.
struct Programme {
    rows: PerRow<Row>,
    matrix: Matrix,
    disks: usize,
}

impl Programme {
    fn random(rng: &mut Rng) -> Self {
        let (points, heaviest) = (rng.u32(1..80), [1, 10, 1_000_000_000][rng.usize(..3)]);
        let point = |_| Row::point(Weight(rng.i64(1..=heaviest)));
        let rows = (0..points).map(point).chain([Row::default()]).collect();
        let mut matrix = Matrix::default();
        for _ in 0..rng.usize(1..120) {
            let mut held: Vec<u32> = (0..rng.u8(1..8)).map(|_| rng.u32(..points)).collect();
            held.extend(rng.bool().then_some(points));
            held.sort_unstable();
            matrix.push(spans::from_sorted(held.into_iter().map(RowId::new)));
        }
        Self { rows, matrix, disks: rng.usize(1..16) }
    }

    fn solve(&self, start: &[ColumnValue], meter: &mut Meter) -> Simplex {
        let mut lp = Simplex::new(&self.rows, 0.., &self.matrix, self.disks, start);
        assert!(lp.solve_primal(&self.matrix, meter));
        lp
    }

    fn coverage(&self, row: RowId, values: &[ColumnValue]) -> f64 {
        values.iter().filter(|it| self.matrix[it.column].holds(row)).map(|it| it.value).sum()
    }

    /// By weak duality no values gain more than any prices in range allow, so equality is a proof.
    /// Both sides are summed here from their definitions.
    fn assert_optimal(&self, values: &[ColumnValue], prices: &[f64], accuracy: f64) {
        assert!(values.iter().all(|used| used.value > -1e-5), "{values:?}");
        assert!(values.iter().map(|used| used.value).sum::<f64>() < self.disks as f64 + 1e-5);
        let (mut primal, mut dual, mut in_range) = (0.0, 0.0, PerRow::new());
        for ((id, row), price) in self.rows.iter_enumerated().zip(prices) {
            let beyond = self.coverage(id, values) - row.level as f64;
            let slope = if beyond < 0.0 { row.below } else { row.above };
            primal += row.weight.as_f64() + slope.as_f64() * beyond;
            in_range.push(price.clamp(row.above.as_f64(), row.below.as_f64()));
            dual += row.weight.as_f64() - in_range[id] * row.level as f64;
        }
        let of_column = |column: ColumnId| self.matrix[column].ids().map(|at| in_range[at]).sum();
        dual += self.disks as f64 * self.matrix.keys().map(of_column).fold(0.0, f64::max);
        let allowed = accuracy * row::total_weight(&self.rows).as_f64();
        assert!((dual - primal).abs() <= allowed, "{primal} is not {dual}");
    }
}

/// The breakpoints are perturbed by a millionth, and the dual method allows four times that.
const EXACT: f64 = 2e-5;

#[test]
fn the_primal_simplex_method_reaches_the_optimum_from_any_start() {
    let mut fractional = 0;
    for_tunings(200, |rng, tuning| {
        let programme = Programme::random(rng);
        let columns = programme.matrix.keys().take(rng.usize(..30));
        let start: Vec<_> = columns.map(|column| ColumnValue::new(column, rng.f64())).collect();
        let lp = with_meter(tuning, |meter| programme.solve(&start, meter));
        programme.assert_optimal(&lp.values(), lp.prices(), EXACT);
        fractional += u32::from(lp.values().iter().any(|it| (0.1..0.9).contains(&it.value)));
    });
    assert!(fractional > 50);
}

#[test]
fn the_dual_simplex_method_reaches_the_optimum_of_a_branch_and_its_basis_restores_it() {
    let mut fallen = 0;
    for_tunings(200, |rng, tuning| {
        with_meter(tuning, |meter| {
            let mut programme = Programme::random(rng);
            let mut lp = programme.solve(&[], meter);
            let (last, total) = (programme.rows.len() - 1, row::total_weight(&programme.rows));
            let count = programme.coverage(last.into(), &lp.values()).round() as i64;
            let row = match rng.bool() && count > 0 {
                true => Row::at_most(count - 1, total),
                false => Row::at_least(count + 1, total),
            };
            programme.rows.raw[last] = row;
            lp.activate(last.into(), &row);
            let Programme { rows, matrix, disks } = &programme;
            let descent = lp.solve_dual(matrix, &matrix.transpose(rows.len()), f64::MAX, meter);
            assert!(descent.finished);
            programme.assert_optimal(&lp.values(), lp.prices(), EXACT);
            fallen += u32::from(descent.drop > 0.1);

            let mut restored = Simplex::new(rows, 0.., matrix, *disks, &[]);
            restored.restore(matrix, &lp.values(), &lp.save(rows.len(), &[]).unwrap(), meter);
            programme.assert_optimal(&restored.values(), restored.prices(), EXACT);
        });
    });
    assert!(fallen > 50);
}

#[test]
fn the_first_order_method_nears_the_optimum() {
    for_tunings(20, |rng, tuning| {
        let programme = Programme::random(rng);
        let prices = programme.rows.iter().map(|row| row.weight.as_f64()).collect();
        let start = Iterate::new(&[], prices, tuning);
        let mut lp = FirstOrder::new(&programme.rows, Budget::Count(programme.disks), start);
        while lp.steps() < 2000 {
            with_meter(tuning, |meter| lp.run(&programme.matrix, &Cuts::default(), 100, meter));
        }
        programme.assert_optimal(&Vec::from_iter(lp.current.used()), &lp.current.prices.raw, 1e-3);
    });
}
