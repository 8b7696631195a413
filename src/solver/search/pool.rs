//! An explicit list of candidates over rows, and the reductions that shrink it.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geometry::vector::Vector;
use crate::solver::control::Rule;
use crate::solver::matrix::Matrix;
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::pricing::Row;
use crate::solver::spans::{self, Span, SpanSet};
use crate::solver::union_find::UnionFind;

/// What a column stands for, however often it is renumbered.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub id: u32,
    pub at: Option<Vector>,
}

/// Some columns by their labels' ids, and the weight that they cover.
#[derive(Clone, Debug, Default)]
pub struct Picks {
    pub weight: i64,
    pub ids: Vec<u32>,
}

pub struct Pool {
    pub rows: Vec<Row>,
    pub columns: Matrix,
    pub labels: Vec<Label>,
    pub total: i64,
    _lease: Lease,
}

impl Pool {
    /// The chosen columns, with the points that lie in just the same ones merged into one row.
    pub fn new(
        rows: &[Row],
        matrix: &Matrix,
        chosen: &[u32],
        labels: Vec<Label>,
        meter: &mut Meter,
    ) -> Self {
        let chosen = || chosen.iter().map(|&column| column as usize);
        let all: Vec<u32> = (0..=rows.len() as u32).collect();
        let by_row = matrix.select(chosen(), &all).transpose(rows.len());
        let mut first_with: FxHashMap<&[Span], usize> = FxHashMap::default();
        let (mut merged, mut rank) = (Vec::<Row>::new(), vec![0]);
        for (row, holders) in rows.iter().zip(by_row.iter()) {
            if !holders.is_empty() && *row != Row::default() {
                let next = merged.len();
                let twin =
                    if row.is_point() { *first_with.entry(holders).or_insert(next) } else { next };
                if twin == next {
                    merged.push(*row);
                } else {
                    meter.control.note(Rule::MergePoints);
                    merged[twin] = Row::point(merged[twin].weight + row.weight);
                }
            }
            rank.push(merged.len() as u32);
        }
        let total = merged.iter().map(|row| row.weight).sum();
        for row in merged.iter_mut().filter(|row| !row.is_point()) {
            (row.below, row.above) = (row.below.signum() * total, row.above.signum() * total);
        }
        let columns = matrix.select(chosen(), &rank);
        meter.spend(30 * rows.len() + 20 * by_row.span_count() + 10 * columns.span_count());
        let lease =
            meter.control.memory.lease(columns.bytes() + 32 * (merged.len() + labels.len()));
        Self { rows: merged, columns, labels, total, _lease: lease }
    }

    /// Labels are in order of their ids.
    pub fn column_of(&self, id: u32) -> Option<u32> {
        self.labels.binary_search_by_key(&id, |label| label.id).ok().map(|column| column as u32)
    }

    pub fn picks(&self, weight: i64, columns: &[u32]) -> Picks {
        Picks {
            weight,
            ids: columns.iter().map(|&column| self.labels[column as usize].id).collect(),
        }
    }
}

/// The columns that no other holds. Of equal ones the first stays.
pub fn undominated(matrix: &Matrix, rows: usize, meter: &mut Meter) -> Vec<u32> {
    let by_row = matrix.transpose(rows);
    meter.spend(20 * by_row.span_count() + 1500 * matrix.len());
    let control = meter.control;
    let stays = |&column: &u32| {
        // After a stop the list is thrown away.
        !(matrix.len() > 4096 && control.should_stop())
            && holder(matrix.get(column as usize), Some(column), (matrix, &by_row)).is_none()
    };
    let kept: Vec<u32> =
        (0..matrix.len() as u32).into_par_iter().with_min_len(64).filter(stays).collect();
    if kept.len() < matrix.len() {
        control.note(Rule::Dominance);
    }
    kept
}

/// A column that holds all of these points. If they are column `own`, it must hold more or come
/// earlier. A point that a near twin lacks is on the rim, and rules out about half of the rest.
pub fn holder(
    points: &[Span],
    own: Option<u32>,
    (matrix, by_row): (&Matrix, &Matrix),
) -> Option<u32> {
    let own = own.unwrap_or(u32::MAX - 1);
    let others = [Span { start: 0, end: own }, Span { start: own + 1, end: u32::MAX }];
    let mut rivals = spans::intersection(by_row.get(points.first()?.start as usize), &others);
    loop {
        // Earlier rivals go first, so that an equal one that comes later proves nothing.
        let earlier = rivals.partition_point(|span| span.start < own).checked_sub(1);
        let rival =
            earlier.map(|at| rivals[at].end - 1).or(rivals.first().map(|span| span.start))?;
        let held = matrix.get(rival as usize);
        rivals = match points.first_outside(held) {
            Some(point) => spans::intersection(&rivals, by_row.get(point as usize)),
            None if rival < own || points != held => return Some(rival),
            None => spans::intersection(&rivals, &[Span { start: rival + 1, end: u32::MAX }]),
        };
    }
}

/// Labels the rows so that those which share one of the columns have the same label.
pub fn connect(matrix: &Matrix, columns: &[u32], rows: usize) -> Vec<u32> {
    let mut groups = UnionFind::new(rows);
    let mut bridges = vec![0i32; rows + 1];
    for spans in columns.iter().map(|&column| matrix.get(column as usize)) {
        for span in spans {
            groups.join(spans[0].start, span.start);
            bridges[span.start as usize] += 1;
            bridges[span.end as usize - 1] -= 1;
        }
    }
    let mut open = 0;
    for row in 0..rows as u32 {
        open += bridges[row as usize];
        if open > 0 {
            groups.join(row, row + 1);
        }
    }
    (0..rows as u32).map(|row| groups.find(row)).collect()
}
