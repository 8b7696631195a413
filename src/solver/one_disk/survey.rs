//! One pass over the input that bounds the heaviest disk centred in each cell.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::geometry::grid::Cell;
use crate::geometry::kernels::{self, Probes};
use crate::solver::control::Control;
use crate::solver::instance::{Instance, Layout, Source};
use crate::solver::spans::{self, Span, SpanSet};

/// With more points near than this, a cell is hardly ever beside them all.
const FEW_POINTS: usize = 16;

/// The cells that could hold a useful centre, each with a bound, highest first. There is a heap
/// for each row, so that they are built side by side.
pub struct Survey {
    rows: Vec<BinaryHeap<(i64, Cell)>>,
    /// The top of each row, and its place in `rows`.
    tops: BinaryHeap<(i64, usize)>,
}

impl Survey {
    /// A set counts as a cell of row 0. On a large input it gives up if told to stop.
    pub fn new(instance: &Instance, control: &Control) -> Option<Self> {
        let rows = match &instance.source {
            Source::Space(layout) => survey_rows(layout, instance, control)?,
            Source::Sets(sets) => {
                let weights = (0..).zip(sets.iter().map(|set| instance.weigh(set)));
                vec![weights.map(|(column, weight)| (weight, Cell { row: 0, column })).collect()]
            }
        };
        let tops =
            rows.iter().enumerate().filter_map(|(at, row)| Some((row.peek()?.0, at))).collect();
        Some(Self { rows, tops })
    }

    pub fn highest(&self) -> i64 {
        self.tops.peek().map_or(0, |&(bound, _)| bound)
    }

    pub fn pop(&mut self) -> Option<(i64, Cell)> {
        let (_, at) = self.tops.pop()?;
        let cell = self.rows[at].pop();
        self.tops.extend(self.rows[at].peek().map(|&(bound, _)| (bound, at)));
        cell
    }

    pub fn bytes(&self) -> usize {
        self.rows.iter().map(|row| 48 + 16 * row.capacity()).sum()
    }
}

fn survey_rows(
    layout: &Layout,
    instance: &Instance,
    control: &Control,
) -> Option<Vec<BinaryHeap<(i64, Cell)>>> {
    let mut rows: Vec<u32> = match &layout.sites {
        Some(sites) => sites.directory.rows().collect(),
        None => layout.directory.rows().flat_map(|row| layout.grid.rows_near(row)).collect(),
    };
    rows.sort_unstable();
    rows.dedup();
    let grain = (rows.len() * 2048).div_ceil(instance.points.len().max(1)).max(1);
    let survey = |row| survey_row(row, layout, instance, control).map(BinaryHeap::from);
    rows.into_par_iter().with_min_len(grain).map(survey).collect()
}

fn survey_row(
    row: u32,
    layout: &Layout,
    instance: &Instance,
    control: &Control,
) -> Option<Vec<(i64, Cell)>> {
    let columns = match &layout.sites {
        Some(sites) => sites.directory.row(row).map_or_else(Vec::new, |row| row.columns.to_vec()),
        None => columns_in_reach(row, layout),
    };
    let mut near = layout.directory.near(&layout.grid, row);
    let (mut cells, mut lists) = (Vec::new(), Vec::new());
    let mut probes = None;
    for (done, column) in columns.into_iter().enumerate() {
        if done % 64 == 0 && instance.may_give_up && control.should_stop() {
            return None;
        }
        let cell = Cell { row, column };
        lists.clear();
        lists.extend(near.items(column).iter().map(|range| &instance.points[range.clone()]));
        let count: usize = lists.iter().map(|list| list.len()).sum();
        let chart = layout.grid.chart(cell);
        let places = lists.iter().flat_map(|list| list.iter().map(|point| point.at));
        // A disk can always move to the middle of its points, unless it must stay on a site.
        if layout.sites.is_none() && count <= FEW_POINTS && chart.is_beside(places) {
            continue;
        }
        // All cells of the plane are alike.
        probes = probes.filter(|_| !chart.curved);
        let probes = probes
            .get_or_insert_with(|| Probes::new(&chart, layout.frame.metric, layout.radii.accept));
        let bound = kernels::survey(probes, chart.origin, &lists);
        if bound > 0 {
            cells.push((bound, cell));
        }
    }
    cells.shrink_to_fit();
    Some(cells)
}

fn columns_in_reach(row: u32, layout: &Layout) -> Vec<u32> {
    let mut ranges: Vec<Span> = Vec::new();
    for from in layout.grid.rows_near(row) {
        let (link, cells) = (layout.grid.link(from, row), layout.directory.row(from));
        for &column in cells.map_or(&[][..], |cells| cells.columns) {
            for near in link.columns_near(column) {
                match ranges.last_mut() {
                    _ if near.is_empty() => {}
                    Some(last) if (last.start..=last.end).contains(&near.start) => {
                        last.end = last.end.max(near.end)
                    }
                    _ => ranges.push(Span { start: near.start, end: near.end }),
                }
            }
        }
    }
    spans::union([ranges.as_slice()]).indices().map(|column| column as u32).collect()
}
