//! Disks at fixed centres, each of its own size, filed so that those over a point are quick to find.

use std::collections::BTreeMap;

use super::centres::Centres;
use super::frame::Frame;
use super::grid::Grid;
use super::vector::Vector;
use crate::model::problem::Coordinates;

#[derive(Debug)]
pub struct Disks {
    frame: Frame,
    /// Lifted, in the order of the list.
    radii: Vec<f64>,
    /// Disks of like size share a grid, so that one large disk does not slow the look-up of the rest.
    classes: Vec<(Grid, Centres)>,
}

/// A disk, by its place in the list, and its centre and the point in the lifted space.
#[derive(Clone, Copy)]
pub struct Over {
    pub disk: usize,
    pub centre: Vector,
    pub point: Vector,
}

impl Disks {
    pub fn new(frame: Frame, centres: &Coordinates, radii: Vec<f64>) -> Self {
        let mut by_size: BTreeMap<i32, Vec<u32>> = BTreeMap::new();
        for (disk, radius) in (0..).zip(&radii) {
            by_size.entry(radius.log2().floor() as i32).or_default().push(disk);
        }
        let class = |disks: Vec<u32>| {
            let (x, y) =
                disks.iter().map(|&it| (centres.x[it as usize], centres.y[it as usize])).unzip();
            let list = Coordinates { x, y };
            let largest = disks.iter().map(|&it| radii[it as usize]).fold(0.0, f64::max);
            let grid = Grid::over(&frame, list.places(), largest);
            let mut filed = Centres::file(&frame, &grid, &list, |_| true);
            filed.ids.iter_mut().for_each(|id| *id = disks[*id as usize]);
            (grid, filed)
        };
        Self { frame, classes: by_size.into_values().map(class).collect(), radii }
    }

    /// Every disk that covers a place in the user's coordinates.
    pub fn over(&self, x: f64, y: f64) -> impl Iterator<Item = Over> {
        let flat = self.frame.flatten(x, y);
        let point = self.frame.raise(flat);
        let classes = self.classes.iter().filter(move |(grid, _)| grid.holds(flat));
        let near = classes.flat_map(move |(grid, centres)| {
            let near = centres.directory.around(grid, flat).into_iter().flatten();
            near.map(move |k| Over { disk: centres.ids[k] as usize, centre: centres.at[k], point })
        });
        near.filter(|it| self.frame.holds(it.centre, it.point, self.radii[it.disk]))
    }
}
