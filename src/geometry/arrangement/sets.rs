//! The sets of doubtful points that centres in a ball can hold.

use crate::geometry::chart::Chart;
use crate::geometry::frame::Radii;
use crate::geometry::vector::{Ball, Metric, Vector};

/// Places are offsets from the chart's origin.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub chart: &'a Chart,
    pub metric: Metric,
    pub radii: &'a Radii,
    pub ball: Ball,
}

/// The sets that no other holds, as bits, each with a centre that covers it.
#[derive(Default)]
pub struct Sets {
    pub centres: Vec<Vector>,
    pub bits: Vec<u32>,
}

/// The bits of the points that pass a test.
#[inline]
pub fn set_of(points: &[Vector], test: impl Fn(Vector) -> bool) -> u32 {
    points.iter().rev().fold(0, |bits, &point| bits << 1 | u32::from(test(point)))
}

impl Sets {
    pub fn clear(&mut self) {
        self.centres.clear();
        self.bits.clear();
    }

    #[inline]
    pub fn hold(&self, set: u32) -> bool {
        self.bits.iter().any(|other| set & !other == 0)
    }

    #[inline]
    pub fn offer(&mut self, set: u32, centre: Vector) {
        if !self.hold(set) {
            self.remove(|held, _| held & !set == 0);
            self.bits.push(set);
            self.centres.push(centre);
        }
    }

    #[inline]
    pub fn remove(&mut self, is_unwanted: impl Fn(u32, Vector) -> bool) {
        for at in (0..self.bits.len()).rev() {
            if is_unwanted(self.bits[at], self.centres[at]) {
                self.bits.swap_remove(at);
                self.centres.swap_remove(at);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Vector>() * self.centres.capacity() + size_of::<u32>() * self.bits.capacity()
    }
}
