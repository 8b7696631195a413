//! One pass over the input that bounds the heaviest disk centred in each cell.

use std::collections::BinaryHeap;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::geometry::grid::Cell;
use crate::geometry::kernels::{self, Probes};
use crate::geometry::vector::{Ball, Vector};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, SiteId};
use crate::solver::control::Charge;
use crate::solver::instance::{Instance, Layout, Source};

/// A cell, after the most that a disk centred in it can weigh.
pub type Surveyed = (Weight, Cell);

/// The cells that could hold a useful centre, highest first.
pub struct Survey {
    /// There is a heap for each row of the grid, so that they are built side by side.
    rows: Vec<BinaryHeap<Surveyed>>,
    /// The top of each row, and its place in `rows`.
    tops: BinaryHeap<(Weight, usize)>,
    /// A bound for the cells that there was no room for.
    pub left_out: Weight,
    _charge: Charge,
}

/// The heaviest cells of a row, and a bound for the others.
struct Kept {
    cells: BinaryHeap<Surveyed>,
    left_out: Weight,
}

impl Kept {
    fn heaviest(mut cells: Vec<Surveyed>, most: usize) -> Self {
        let mut left_out = Weight::ZERO;
        if cells.len() > most {
            left_out = cells.select_nth_unstable_by(most, |a, b| b.cmp(a)).1.0;
            cells.truncate(most);
        }
        cells.shrink_to_fit();
        Self { cells: cells.into(), left_out }
    }
}

impl Survey {
    /// A set counts as a cell of row 0. On a large input it gives up if told to stop.
    pub fn new(instance: &Instance) -> Option<Self> {
        let kept = match &instance.source {
            Source::Space(layout) => survey_rows(layout, instance)?,
            Source::Sets => {
                let cells = SiteId::first(instance.problem.sets.len()).map(|set| {
                    let weight = instance.members(set).map(|point| instance.weight(point)).sum();
                    (weight, Cell { row: 0, column: set.number() })
                });
                vec![Kept::heaviest(cells.collect(), usize::MAX)]
            }
        };
        let left_out = kept.iter().map(|row| row.left_out).max().unwrap_or_default();
        let rows: Vec<_> = kept.into_iter().map(|row| row.cells).collect();
        let tops = tops_of(&rows);
        let bytes = rows.iter().map(|row| 64 + size_of::<Surveyed>() * row.capacity()).sum();
        Some(Self { rows, tops, left_out, _charge: instance.control.memory.charge(bytes) })
    }

    /// The bound of the cell that [`Self::pop`] would give.
    pub fn highest(&self) -> Weight {
        self.tops.peek().map_or(Weight::ZERO, |&(bound, _)| bound)
    }

    /// No disk in a cell that has not been popped weighs more.
    pub fn bound(&self) -> Weight {
        self.highest().max(self.left_out)
    }

    /// Those that have not been popped, in no order.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.rows.iter().flatten().map(|&(_, cell)| cell)
    }

    pub fn remove(&mut self, cells: &FxHashSet<Cell>) {
        self.rows.iter_mut().for_each(|row| row.retain(|(_, cell)| !cells.contains(cell)));
        self.tops = tops_of(&self.rows);
    }

    pub fn pop(&mut self) -> Option<Surveyed> {
        let (_, at) = self.tops.pop()?;
        let cell = self.rows[at].pop();
        self.tops.extend(self.rows[at].peek().map(|&(bound, _)| (bound, at)));
        cell
    }
}

fn tops_of(rows: &[BinaryHeap<Surveyed>]) -> BinaryHeap<(Weight, usize)> {
    rows.iter().enumerate().filter_map(|(at, row)| Some((row.peek()?.0, at))).collect()
}

fn survey_rows(layout: &Layout, instance: &Instance) -> Option<Vec<Kept>> {
    let directory = layout.sites.as_ref().map_or(&layout.directory, |sites| &sites.directory);
    let mut rows: Vec<u32> = match &layout.sites {
        Some(_) => directory.rows().collect(),
        None => directory.rows().flat_map(|row| layout.grid.rows_near(row)).collect(),
    };
    rows.sort_unstable();
    rows.dedup();

    // The room is shared among the rows by the occupied cells near each.
    let occupied = |row| directory.row(row).map_or(0, |cells| cells.columns.len());
    let near = |row| layout.grid.rows_near(row).map(occupied).sum::<usize>();
    let control = instance.control;
    let room = control.memory.share_of_room(control.tuning.survey_share) / size_of::<Surveyed>();
    let room_each = room as f64 / rows.iter().map(|&row| near(row)).sum::<usize>() as f64;
    let survey = |row| {
        let most = ((room_each * near(row) as f64) as usize).max(1);
        Some(Kept::heaviest(survey_row(row, layout, instance)?, most))
    };
    let ticks_each = 10 * instance.points.len() / rows.len().max(1);
    let grain = control.tuning.worth_a_thread.div_ceil(ticks_each.max(1));
    rows.into_par_iter().with_min_len(grain).map(survey).collect()
}

fn survey_row(row: u32, layout: &Layout, instance: &Instance) -> Option<Vec<Surveyed>> {
    let columns = match &layout.sites {
        Some(sites) => sites.directory.row(row).map_or_else(Vec::new, |row| row.columns.to_vec()),
        None => columns_in_reach(row, layout),
    };
    let mut near = layout.directory.near(&layout.grid, row);
    let (mut cells, mut lists) = (Vec::new(), Vec::new());
    let (mut probes, mut clearing) = (None, None);
    for (done, column) in columns.into_iter().enumerate() {
        if done % 64 == 0 && instance.should_give_up() {
            return None;
        }
        let cell = Cell { row, column };
        lists.clear();
        lists.extend(near.items(column).iter().map(|range| &instance.points.raw[range.clone()]));
        let count: usize = lists.iter().map(|list| list.len()).sum();
        let chart = layout.grid.chart(cell);
        let places = lists.iter().flat_map(|list| list.iter().map(|point| point.at));
        // A disk can always move to the middle of its points, unless it must stay on a site or ashore.
        if layout.sites.is_none()
            && count <= instance.control.tuning.few_points
            && chart.is_beside(places, layout.radii.accept)
            && is_clear_of_shore(chart.origin, layout, &mut clearing)
        {
            continue;
        }
        // All cells of the plane are alike.
        probes = probes.filter(|_| !chart.curved);
        let probes = probes
            .get_or_insert_with(|| Probes::new(&chart, layout.frame.metric, layout.radii.accept));
        let bound = Weight(kernels::survey(probes, chart.origin, &lists));
        if bound > Weight::ZERO {
            cells.push((bound, cell));
        }
    }
    Some(cells)
}

/// Whether no edge of the area comes between a cell and the middle of any points that it reaches.
/// The last `clearing` often holds the next cell too.
fn is_clear_of_shore(origin: Vector, layout: &Layout, clearing: &mut Option<Ball>) -> bool {
    let Some(area) = &layout.area else { return true };
    // Those points are within a radius of the cell, and so is their middle.
    let radius = layout.radii.recount + layout.grid.side();
    if clearing
        .is_some_and(|it| layout.frame.metric.distance(it.centre, origin) + radius < it.radius)
    {
        return true;
    }
    *clearing = area.clear_beyond(origin, radius).map(|radius| Ball { centre: origin, radius });
    clearing.is_some()
}

fn columns_in_reach(row: u32, layout: &Layout) -> Vec<u32> {
    let mut ranges: Vec<Range<u32>> = Vec::new();
    for from in layout.grid.rows_near(row) {
        let (link, cells) = (layout.grid.link(from, row), layout.directory.row(from));
        for &column in cells.map_or(&[][..], |cells| cells.columns) {
            for near in link.columns_near(column) {
                match ranges.last_mut() {
                    _ if near.is_empty() => {}
                    Some(last) if (last.start..=last.end).contains(&near.start) => {
                        last.end = last.end.max(near.end)
                    }
                    _ => ranges.push(near),
                }
            }
        }
    }
    ranges.sort_unstable_by_key(|range| range.start);
    let mut columns: Vec<u32> = Vec::new();
    for range in ranges {
        columns.extend(columns.last().map_or(0, |last| last + 1).max(range.start)..range.end);
    }
    columns
}
