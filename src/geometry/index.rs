//! The points in grid order, with those at one place merged.

use std::ops::Range;

use rayon::prelude::*;

use super::frame::Frame;
use super::grid::{Cell, Grid, Link};
use super::vector::Vector;

/// Points are first dealt into at most this many slabs of rows, which then sort in the cache.
const MOST_SLABS: usize = 2048;

/// Points handled between two looks at whether to stop.
const CHUNK: usize = 1 << 17;

#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub at: Vector,
    pub weight: i64,
}

/// Finds the items of a list in grid order by their cell.
#[derive(Debug, Default)]
pub struct Directory {
    /// Each occupied row, and where its cells begin.
    rows: Vec<(u32, u32)>,
    columns: Vec<u32>,
    /// Where each cell's items begin, and then the count of items.
    starts: Vec<u32>,
}

/// The occupied cells of one row.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub columns: &'a [u32],
    starts: &'a [u32],
}

impl Row<'_> {
    #[inline]
    pub fn items(self, first: u32, last: u32) -> Range<usize> {
        let from = self.columns.partition_point(|&column| column < first);
        let count = self.columns[from..].iter().take_while(|&&column| column <= last).count();
        self.starts[from] as usize..self.starts[from + count] as usize
    }
}

impl Directory {
    /// Takes each occupied cell, in order, with its number of items.
    pub fn new(cells: impl IntoIterator<Item = (Cell, u32)>) -> Self {
        let (mut directory, mut count) = (Self { starts: vec![0], ..Self::default() }, 0);
        for (cell, items) in cells {
            if directory.rows.last().is_none_or(|&(row, _)| row != cell.row) {
                directory.rows.push((cell.row, directory.columns.len() as u32));
            }
            count += items;
            directory.columns.push(cell.column);
            directory.starts.push(count);
        }
        directory
    }

    pub fn rows(&self) -> impl Iterator<Item = u32> {
        self.rows.iter().map(|&(row, _)| row)
    }

    pub fn row(&self, row: u32) -> Option<Row<'_>> {
        let at = self.rows.binary_search_by_key(&row, |&(row, _)| row).ok()?;
        let from = self.rows[at].1 as usize;
        let to = self.rows.get(at + 1).map_or(self.columns.len(), |next| next.1 as usize);
        Some(Row { columns: &self.columns[from..to], starts: &self.starts[from..=to] })
    }

    /// Ranges, in order, that hold every item within reach of a place.
    pub fn around(&self, grid: &Grid, flat: [f64; 2]) -> Vec<Range<usize>> {
        let cell = Cell::of_key(grid.key(flat));
        self.near(grid, cell.row).items(cell.column).collect()
    }

    pub fn bytes(&self) -> usize {
        8 * self.rows.capacity() + 4 * (self.columns.capacity() + self.starts.capacity())
    }

    /// What the cells of a row can reach.
    pub fn near(&self, grid: &Grid, row: u32) -> Near<'_> {
        let rows = grid.rows_near(row);
        Near(rows.filter_map(|to| self.row(to).map(|cells| (grid.link(row, to), cells))).collect())
    }
}

pub struct Near<'a>(Vec<(Link, Row<'a>)>);

impl Near<'_> {
    /// Ranges, in order, that hold every item within reach of the cell in this column.
    #[inline]
    pub fn items(&self, column: u32) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().flat_map(move |&(link, row)| {
            link.columns_near(column).map(move |near| row.items(*near.start(), *near.end()))
        })
    }
}

/// Sorts the points of positive weight into the grid. Gives up when `stop` says so.
pub fn file_points(
    (frame, grid): (&Frame, &Grid),
    (x, y): (&[f64], &[f64]),
    weight: impl Fn(usize) -> i64 + Sync,
    stop: impl Fn() -> bool + Sync,
) -> Option<(Vec<Point>, Directory)> {
    let rows_per_slab = (grid.rows as usize).div_ceil(MOST_SLABS.min(x.len() / 64 + 1));
    let shift = rows_per_slab.next_power_of_two().trailing_zeros();
    let slabs = (grid.rows as usize >> shift) + 1;
    let slab_of = |y: f64| (grid.row_of(y) >> shift) as usize;
    let chunks: Vec<_> = (0..x.len()).step_by(CHUNK).map(|at| at..x.len().min(at + CHUNK)).collect();
    let counts: Vec<Vec<usize>> = (chunks.par_iter().cloned())
        .map(|chunk| {
            let mut counts = vec![0; slabs];
            for p in chunk.filter(|&p| weight(p) > 0) {
                counts[slab_of(frame.flatten(x[p], y[p])[1])] += 1;
            }
            (!stop()).then_some(counts)
        })
        .collect::<Option<_>>()?;

    let sizes: Vec<usize> = (0..slabs).map(|slab| counts.iter().map(|c| c[slab]).sum()).collect();
    let mut points = Vec::with_capacity(sizes.iter().sum());
    for chunk in (0..sizes.iter().sum()).step_by(8 * CHUNK) {
        let count = (sizes.iter().sum::<usize>() - chunk).min(8 * CHUNK);
        points.par_extend(rayon::iter::repeat_n(Point::default(), count).with_min_len(CHUNK));
        if stop() {
            return None;
        }
    }
    let mut shares: Vec<Vec<_>> = chunks.iter().map(|_| Vec::with_capacity(slabs)).collect();
    let mut rest = points.as_mut_slice();
    for slab in 0..slabs {
        for (share, counts) in shares.iter_mut().zip(&counts) {
            share.push(rest.split_off_mut(..counts[slab])?.iter_mut());
        }
    }
    chunks.into_par_iter().zip(shares).try_for_each(|(chunk, mut share)| {
        for p in chunk.filter(|&p| weight(p) > 0) {
            let flat = frame.flatten(x[p], y[p]);
            // Until the slab is sorted, z holds the sort key.
            let at = Vector::new(flat[0], flat[1], f64::from_bits(grid.key(flat)));
            *share[slab_of(flat[1])].next()? = Point { at, weight: weight(p) };
        }
        (!stop()).then_some(())
    })?;

    let mut rest = points.as_mut_slice();
    let slabs: Vec<_> = sizes.iter().filter_map(|&size| rest.split_off_mut(..size)).collect();
    let cells: Vec<_> = (slabs.into_par_iter().with_min_len(if x.len() < 4096 { 4096 } else { 1 }))
        .map(|slab| sort(slab, &stop).map(|()| merge_and_raise(frame, slab)))
        .collect::<Option<_>>()?;
    let (mut from, mut to) = (0, 0);
    for (cells, size) in cells.iter().zip(sizes) {
        let kept: usize = cells.iter().map(|cell| cell.1 as usize).sum();
        if from != to {
            points.copy_within(from..from + kept, to);
        }
        (from, to) = (from + size, to + kept);
    }
    points.truncate(to);
    Some((points, Directory::new(cells.into_iter().flatten())))
}

fn key(point: &Point) -> u64 {
    point.at.z.to_bits()
}

fn sort(points: &mut [Point], stop: &(impl Fn() -> bool + Sync)) -> Option<()> {
    let place = |point: &Point| (point.at.x.to_bits(), point.at.y.to_bits());
    if points.len() > CHUNK {
        let middle = points.len() / 2;
        points.select_nth_unstable_by_key(middle, |point| (key(point), place(point)));
        let (low, high) = points.split_at_mut(middle);
        let halves = (!stop()).then(|| rayon::join(|| sort(low, stop), || sort(high, stop)))?;
        return halves.0.and(halves.1);
    }
    points.sort_unstable_by_key(key);
    for ties in points.chunk_by_mut(|a, b| key(a) == key(b)).filter(|ties| ties.len() > 2) {
        ties.sort_unstable_by_key(place);
    }
    (!stop()).then_some(())
}

/// Moves the distinct points of a sorted slab to its front, and counts them by cell.
fn merge_and_raise(frame: &Frame, slab: &mut [Point]) -> Vec<(Cell, u32)> {
    let (mut cells, mut kept, mut last) = (Vec::<(Cell, u32)>::new(), 0, None);
    for from in 0..slab.len() {
        let point = slab[from];
        let flat = [point.at.x, point.at.y];
        if last.replace(flat) == Some(flat) {
            slab[kept - 1].weight += point.weight;
            continue;
        }
        match (cells.last_mut(), Cell::of_key(key(&point))) {
            (Some((open, count)), cell) if *open == cell => *count += 1,
            (_, cell) => cells.push((cell, 1)),
        }
        slab[kept] = Point { at: frame.raise(flat), weight: point.weight };
        kept += 1;
    }
    cells
}
