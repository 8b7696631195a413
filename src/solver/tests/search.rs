//! Branch and bound alone, on pools that are small enough to try every answer.

use fastrand::Rng;

use super::{for_seeds, for_tunings, with_meter};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, Id, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::saved;
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::base::trimming::Trim;
use crate::solver::bound::row::Row;
use crate::solver::control::{Meter, Tuning};
use crate::solver::pool::{Origin, Pool};
use crate::solver::search::{Search, SearchTree, Start};

/// One or two tangles of sets that can nearly cover their points, which makes the LP weak.
struct Tangles {
    weights: Vec<i64>,
    sets: Vec<u64>,
    disks: usize,
}

impl Tangles {
    fn random(rng: &mut Rng) -> Self {
        let (tangles, size) = if rng.bool() { (1, 24) } else { (2, 12) };
        let mut sets = Vec::new();
        for tangle in 0..tangles {
            let mut points: Vec<usize> = (tangle * size..(tangle + 1) * size).collect();
            for _ in 0..40 / tangles {
                rng.shuffle(&mut points);
                sets.push(points[..5].iter().map(|point| 1 << point).sum());
            }
        }
        Self { weights: (0..24).map(|_| rng.i64(100..104)).collect(), sets, disks: 5 }
    }

    fn weigh(&self, set: u64) -> Weight {
        let held = self.weights.iter().enumerate().filter(|(point, _)| set >> point & 1 == 1);
        Weight(held.map(|(_, weight)| weight).sum())
    }

    /// The most that `disks` more of the sets from `first` on make of `covered`.
    fn optimum(&self, covered: u64, first: usize, disks: usize) -> Weight {
        let next = (first..self.sets.len()).filter(|_| disks > 0);
        let each = next.map(|set| self.optimum(covered | self.sets[set], set + 1, disks - 1));
        each.max().unwrap_or_else(|| self.weigh(covered))
    }

    fn search(&self, meter: &mut Meter) -> Search {
        let rows: PerRow<Row> = self.weights.iter().map(|&it| Row::point(Weight(it))).collect();
        let mut matrix = Matrix::default();
        for set in &self.sets {
            matrix
                .push(spans::from_sorted(RowId::first(64).filter(|at| set >> at.index() & 1 == 1)));
        }
        let origin = |column: ColumnId| Origin { id: column.index().into(), at: None };
        let pool = Pool::limited(
            &rows,
            matrix.clone(),
            matrix.keys().map(origin).collect(),
            Default::default(),
            meter,
        )
        .0;
        assert!(pool.columns.iter().all(|column| column.size() <= 5));
        let total = pool.total;
        Search::new(SearchTree::new(pool.into(), self.disks, total, Start::default()), meter)
    }

    /// Runs a search to its end, a step at a time, and holds it to the optimum at each.
    fn finish(
        &self,
        mut between: impl FnMut(Search, &Meter) -> Search,
        meter: &mut Meter,
    ) -> Search {
        let (optimum, mut search) = (self.optimum(0, 0, self.disks), self.search(meter));
        while !search.is_closed() {
            meter.within(1, |meter| search.run(Weight::ZERO, meter)).unwrap();
            assert!(search.dual_bound() >= optimum);
            search = between(search, meter);
        }
        let disks = &search.incumbent().candidates;
        let covered = disks.iter().fold(0, |covered, id| covered | self.sets[id.index()]);
        assert!(disks.len() <= self.disks);
        assert_eq!(
            [self.weigh(covered), search.incumbent().weight, search.dual_bound()],
            [optimum; 3]
        );
        search
    }
}

fn written(search: &Search) -> Vec<u8> {
    saved::sharing(|| postcard::to_stdvec(&search.tree)).unwrap()
}

#[test]
fn a_search_with_stacked_branching_rows_is_exact_and_frees_its_nodes() {
    let mut deepest = 0;
    for_seeds(12, |rng| {
        let measure = |search: Search, _: &Meter| {
            deepest = deepest.max(search.tree.most_branching_rows());
            search
        };
        let ended = with_meter(&Tuning::USUAL, |meter| Tangles::random(rng).finish(measure, meter));
        assert_eq!((ended.tree.most_branching_rows(), ended.tree.subproblems.len()), (0, 1));
    });
    assert!(deepest >= 4, "{deepest}");
}

#[test]
fn a_tree_that_is_written_out_and_read_back_at_any_step_still_proves_the_optimum() {
    let mut most_subproblems = 0;
    for_tunings(6, |rng, tuning| {
        let tangles = Tangles::random(rng);
        let read_back = |search: Search, meter: &Meter| {
            // An LP that needs several turns must get them now and then.
            if rng.bool() {
                return search;
            }
            let trim = if rng.u8(..8) == 0 { Trim::NONE.more().unwrap() } else { Trim::NONE };
            let bytes = trim.apply(|| written(&search));
            let tree: SearchTree = saved::sharing(|| postcard::from_bytes(&bytes)).unwrap();
            assert!(tree.is_consistent());
            most_subproblems = most_subproblems.max(tree.subproblems.len());
            Search::new(tree, meter)
        };
        with_meter(tuning, |meter| tangles.finish(read_back, meter));
    });
    assert!(most_subproblems > 2, "no tree had a split");
}

#[test]
fn the_tree_is_the_same_at_every_step_on_any_number_of_threads() {
    for_tunings(3, |rng, tuning| {
        let tangles = Tangles::random(rng);
        let history = |threads| {
            let mut trees = Vec::new();
            let keep = |search: Search, _: &Meter| {
                trees.push(written(&search));
                search
            };
            let threads = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            threads.install(|| drop(with_meter(tuning, |meter| tangles.finish(keep, meter))));
            trees
        };
        assert!(history(1) == history(5));
    });
}
