//! The solver's building blocks against plain definitions.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::for_seeds;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::knapsack;
use crate::solver::instance::scale::Scale;

fn some_set(rng: &mut Rng) -> (BTreeSet<RowId>, Vec<Span<RowId>>) {
    let set: BTreeSet<RowId> = (0..rng.u8(..40)).map(|_| RowId::new(rng.u32(..30))).collect();
    (set.clone(), spans::from_sorted(set))
}

fn members(spans: &[Span<RowId>]) -> Vec<RowId> {
    spans.ids().collect()
}

#[test]
fn runs_behave_as_sets() {
    for_seeds(300, |rng| {
        let ((a, a_spans), (b, b_spans)) = (some_set(rng), some_set(rng));
        let mut difference = Vec::new();
        a_spans.without(&b_spans, &mut difference);
        assert!(a.difference(&b).eq(&difference));
        assert_eq!(a_spans.first_outside(&b_spans), difference.first().copied());
        assert!(a.intersection(&b).eq(&members(&spans::intersection(&a_spans, &b_spans))));
        assert!(a.union(&b).eq(&members(&spans::union([a_spans.as_slice(), &b_spans]))));
        assert!(RowId::first(31).all(|row| a_spans.holds(row) == a.contains(&row)));
    });
}

#[test]
fn a_transpose_swaps_rows_and_columns() {
    for_seeds(50, |rng| {
        let mut matrix: Matrix = Matrix::default();
        (0..rng.u8(..12)).for_each(|_| matrix.push(some_set(rng).1));
        let by_row = matrix.transpose(30);
        assert!(matrix.transpose_within(30, by_row.bytes()).is_some());
        assert!(matrix.transpose_within(30, by_row.bytes() - 1).is_none());
        for row in RowId::first(30) {
            let holders = matrix.keys().filter(|&column| matrix[column].holds(row));
            assert_eq!(by_row[row], spans::from_sorted(holders));
        }
    });
}

#[test]
fn the_knapsack_finds_the_best_allocation_of_curves_that_are_not_concave() {
    for_seeds(500, |rng| {
        let (parts, unit) = ([5, 20, 300][rng.usize(..3)], [1, 100][rng.usize(..2)]);
        let curve = |_| {
            (0..rng.u8(1..7))
                .scan(0, |sum, _| Some(std::mem::replace(sum, *sum + rng.i64(-2 * unit..9 * unit))))
                .map(Weight)
                .collect()
        };
        let curves: Vec<Vec<Weight>> = (0..parts).map(curve).collect();
        let count = rng.usize(..2 * parts + 2);
        let best = curves
            .iter()
            .fold(vec![Weight::ZERO], |joined, curve| knapsack::join(&joined, curve, count))
            .into_iter()
            .max()
            .unwrap();
        let slices: Vec<&[Weight]> = curves.iter().map(Vec::as_slice).collect();
        let found =
            knapsack::best_allocation(&slices, count, best - Weight(rng.i64(1..20))).unwrap();
        assert_eq!(
            curves.iter().zip(&found.counts).map(|(curve, &k)| curve[k]).sum::<Weight>(),
            best
        );
        assert!(found.weight == best && found.counts.iter().sum::<usize>() <= count);
        assert_eq!(knapsack::best_allocation(&slices, count, best), None);
        assert!(knapsack::hull(&slices, count).into_iter().max() >= Some(best));
    });
}

#[test]
fn weights_add_up_as_they_were_typed() {
    let total = |weights: &[f64]| {
        let scale = Scale::fitting(weights);
        scale.to_user(weights.iter().map(|&weight| scale.to_units(weight)).sum())
    };
    assert_eq!(total(&[0.1, 0.2]), 0.3);
    assert_eq!(total(&[3e9, 3_000_000_001.0]), 6_000_000_001.0);
    assert_eq!(total(&[8e15, 1.0]), 8_000_000_000_000_001.0);
    assert_eq!(total(&[0.0, 0.0]), 0.0);
    assert_eq!(Scale::fitting(&[1e30, 1e-30]).to_units(1e-30), Weight(1));
    assert_eq!(Scale::fitting(&[250.0, 750.0]).to_units(750.0), Weight(3));
}
