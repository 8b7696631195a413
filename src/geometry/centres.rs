//! A fixed list of centres, filed so that those near a point are quick to find.

use rayon::prelude::*;

use super::directory::Directory;
use super::frame::Frame;
use super::grid::Grid;
use super::index::Index;
use super::vector::Vector;
use crate::model::problem::Coordinates;

#[derive(Debug)]
pub struct Centres {
    /// In grid order.
    pub at: Vec<Vector>,
    /// The place of each in the user's list.
    pub ids: Vec<u32>,
    pub directory: Directory,
}

impl Centres {
    /// Leaves out those off the grid, which reach no point on it, and those not allowed.
    pub fn file(
        frame: &Frame,
        grid: &Grid,
        list: &Coordinates,
        is_allowed: impl Fn([f64; 2]) -> bool,
    ) -> Self {
        let flat = |id: u32| frame.flatten(list.x[id as usize], list.y[id as usize]);
        let is_kept = |&id: &u32| {
            grid.holds(flat(id)) && is_allowed([list.x[id as usize], list.y[id as usize]])
        };
        let kept = (0..list.len() as u32).filter(is_kept);
        let mut keys: Vec<(u64, u32)> = kept.map(|id| (grid.key(flat(id)), id)).collect();
        keys.sort_unstable();
        let cells = keys.chunk_by(|a, b| Grid::same_cell(a.0, b.0));
        Self {
            directory: Directory::new(
                cells.map(|cell| (grid.cell_of(cell[0].0), cell.len() as u32)),
            ),
            at: keys.iter().map(|&(_, id)| frame.raise(flat(id))).collect(),
            ids: keys.into_iter().map(|(_, id)| id).collect(),
        }
    }

    /// For each point, whether a centre is within `radius` of it. Gives up when `stop` says so.
    pub fn reach(
        &self,
        grid: &Grid,
        Index { points, directory }: &Index,
        frame: &Frame,
        radius: f64,
        stop: impl Fn() -> bool + Sync,
    ) -> Option<Vec<bool>> {
        let in_row = |row: u32| {
            let (mut near, cells) = (self.directory.near(grid, row), directory.row(row)?);
            let mut reached = Vec::new();
            // The centre that reached the last point most likely reaches the next.
            let mut last: Option<Vector> = None;
            for (cell, &column) in cells.columns.iter().enumerate() {
                let ranges = near.items(column);
                for point in &points[cells.items(cell..cell + 1)] {
                    let covers = |centre: &Vector| frame.holds(*centre, point.at, radius);
                    let others =
                        || ranges.iter().flat_map(|r| &self.at[r.clone()]).copied().find(covers);
                    last = last.filter(covers).or_else(others);
                    reached.push(last.is_some());
                    if reached.len() % 4096 == 1 && stop() {
                        return None;
                    }
                }
            }
            Some(reached)
        };
        let rows: Vec<u32> = directory.rows().collect();
        Some(rows.into_par_iter().map(in_row).collect::<Option<Vec<_>>>()?.concat())
    }
}
