//! One pass over the input that bounds the heaviest disk centred in each cell.

use rayon::prelude::*;

use crate::geometry::grid::Cell;
use crate::geometry::kernels;
use crate::solver::control::Control;
use crate::solver::instance::{Instance, Layout, Source};

/// With more points near than this, a cell is hardly ever beside them all.
const FEW_POINTS: usize = 16;

/// Each cell that could hold a useful centre, with a bound. A set counts as a cell of row 0.
/// On a large input it gives up if told to stop.
pub fn survey(instance: &Instance, control: &Control) -> Option<Vec<(i64, Cell)>> {
    let layout = match &instance.source {
        Source::Space(layout) => layout,
        Source::Sets(sets) => {
            let weights = (0..).zip(sets.iter().map(|set| instance.weigh(set)));
            return Some(weights.map(|(column, weight)| (weight, Cell { row: 0, column })).collect());
        }
    };
    let mut rows: Vec<u32> = match &layout.sites {
        Some(sites) => sites.directory.rows().collect(),
        None => layout.directory.rows().flat_map(|row| layout.grid.rows_near(row)).collect(),
    };
    rows.sort_unstable();
    rows.dedup();
    let grain = (rows.len() * 2048).div_ceil(instance.points.len().max(1)).max(1);
    let by_row: Vec<_> = (rows.into_par_iter().with_min_len(grain))
        .map(|row| survey_row(row, layout, instance, control))
        .collect::<Option<_>>()?;
    Some(by_row.concat())
}

fn survey_row(row: u32, layout: &Layout, instance: &Instance, control: &Control) -> Option<Vec<(i64, Cell)>> {
    let columns = match &layout.sites {
        Some(sites) => sites.directory.row(row).map_or_else(Vec::new, |row| row.columns.to_vec()),
        None => columns_in_reach(row, layout),
    };
    let near = layout.directory.near(&layout.grid, row);
    let (mut cells, mut lists) = (Vec::with_capacity(columns.len()), Vec::new());
    for (done, column) in columns.into_iter().enumerate() {
        if done % 64 == 0 && instance.is_large() && control.should_stop() {
            return None;
        }
        let cell = Cell { row, column };
        lists.clear();
        lists.extend(near.items(column).map(|range| &instance.points[range]));
        let count: usize = lists.iter().map(|list| list.len()).sum();
        let chart = layout.grid.chart(cell);
        let places = lists.iter().flat_map(|list| list.iter().map(|point| point.at));
        // A disk can always move to the middle of its points, unless it must stay on a site.
        if layout.sites.is_none() && count <= FEW_POINTS && chart.is_beside(places) {
            continue;
        }
        let bound = kernels::survey(&chart, layout.frame.metric, layout.radii.accept, &lists);
        if bound > 0 {
            cells.push((bound, cell));
        }
    }
    Some(cells)
}

fn columns_in_reach(row: u32, layout: &Layout) -> Vec<u32> {
    let mut ranges = Vec::new();
    for from in layout.grid.rows_near(row) {
        let (link, cells) = (layout.grid.link(from, row), layout.directory.row(from));
        let occupied = cells.iter().flat_map(|cells| cells.columns);
        ranges.extend(occupied.flat_map(|&column| link.columns_near(column)));
    }
    // A stable sort merges the rows, each of which is nearly in order.
    ranges.sort_by_key(|range| *range.start());
    let mut columns: Vec<u32> = Vec::new();
    for range in ranges {
        let next = columns.last().map_or(0, |last| last + 1);
        columns.extend(next.max(*range.start())..*range.end() + 1);
    }
    columns
}
