//! Spacing as rows. Of columns that are all too near to each other, an answer has at most one.
//!
//! Such cliques are far too many to write out, so a node takes in those that its LP breaks.

use super::node::BranchingRow;
use super::node_matrix::NodeMatrix;
use crate::solver::base::ids::{ColumnId, RowId};
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Counter, Meter, Technique};
use crate::solver::lp::ColumnValue;
use crate::solver::pool::Pool;

/// Grows a clique from each column in use, by the highest values, and then fills it up with the
/// highest-priced columns, which the LP would turn to next.
pub fn broken(
    pool: &Pool,
    matrix: &NodeMatrix,
    values: &[ColumnValue],
    priced: &Priced,
    meter: &mut Meter,
) -> Vec<BranchingRow> {
    let Some(conflicts) = &pool.limits.conflicts else { return Vec::new() };
    let mut used =
        Vec::from_iter(values.iter().copied().filter(|it| it.value > meter.tuning.least_cut_value));
    used.sort_by(|a, b| b.value.total_cmp(&a.value));
    let near = |column: ColumnId| &conflicts[matrix.in_pool[column]];
    let in_node = spans::from_sorted(matrix.in_pool.iter().copied());
    let mut found: Vec<BranchingRow> = Vec::new();
    for seed in &used {
        let (mut members, mut sum) = (Vec::new(), 0.0);
        let mut open = spans::intersection(near(seed.column), &in_node);
        for other in &used {
            if open.holds(matrix.in_pool[other.column]) {
                open = spans::intersection(&open, near(other.column));
                sum += other.value;
                members.push(other.column);
            }
        }
        meter.spend(15 * used.len() + 200 * members.len());
        let is_found = |it: &BranchingRow| {
            members.iter().all(|&member| it.columns.holds(matrix.in_pool[member]))
        };
        if sum < 1.0 + meter.tuning.least_clique_excess
            || found.iter().any(is_found)
            || is_bound_already(&members, matrix)
        {
            continue;
        }
        let mut others = Vec::from_iter(open.ids().map(|column| matrix.place_of(column)));
        others.sort_by_key(|&column| -priced.of_columns[column]);
        meter.spend(others.len() * (60 + 4 * open.len()));
        for other in others {
            if open.holds(matrix.in_pool[other]) {
                open = spans::intersection(&open, near(other));
            }
        }
        open.shrink_to_fit();
        found.push(BranchingRow { columns: open, row: Row::at_most(1, pool.total) });
    }
    meter.count_for(Technique::Cliques, Counter::Columns, found.len());
    found
}

/// An LP may pay the penalty of a row, or fail to be solved. The same row again would not help.
fn is_bound_already(members: &[ColumnId], matrix: &NodeMatrix) -> bool {
    let first = matrix.rows.partition_point(Row::is_point);
    let constraints = vec![Span::<RowId> { start: first, end: matrix.rows.next_key() }];
    let shared = members
        .iter()
        .fold(constraints, |rows, &it| spans::intersection(&rows, &matrix.columns[it]));
    shared.ids().any(|row| matrix.rows[row].is_at_most_one())
}
