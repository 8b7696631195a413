//! Makes the boxes of a tree, for a cell of the grid or for a set.

use super::boxes::{Below, Boxes, Lane, Region, Spot};
use super::cell_geometry::Geometry;
use crate::geometry::grid::Cell;
use crate::geometry::vector::{Ball, Vector};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, PointId, SiteId};
use crate::solver::control::Meter;
use crate::solver::instance::{Instance, Source};

/// A set's tree is a single candidate, and never grows.
pub struct Growth(Option<Geometry>);

impl Growth {
    /// Makes the root, and returns the points worth covering that the cell can reach.
    pub fn plant(
        cell: Cell,
        instance: &Instance,
        boxes: &mut Boxes,
        meter: &mut Meter,
    ) -> (Self, Vec<PointId>) {
        match &instance.source {
            Source::Space(layout) => {
                let (mut geometry, region) = Geometry::of_cell(cell, layout, instance);
                let Some(region) = geometry.confine(region, meter) else {
                    boxes.push_empty(region, Lane::default());
                    return (Self(Some(geometry)), Vec::new());
                };
                let points = geometry.gather(cell, region, layout, instance, meter);
                boxes.points.extend(0..points.len() as u32);
                geometry.add(boxes, region, Lane::default(), 0, meter);
                (Self(Some(geometry)), points)
            }
            Source::Sets => {
                let (site, region) = (SiteId::new(cell.column), Region::Sites { start: 0, end: 1 });
                boxes.spots.push(Spot { offset: [0.0; 3], site: Some(site) });
                boxes.push(region, Lane::default(), 0, 1, Below::Candidates(0));
                let mut points: Vec<PointId> = instance.members(site).collect();
                points.retain(|&point| instance.weight(point) > Weight::ZERO);
                (Self(None), points)
            }
        }
    }

    pub fn place_of(&self, spot: Spot) -> Option<Vector> {
        let chart = &self.0.as_ref()?.chart;
        let [x, y, z] = spot.offset.map(f64::from);
        Some(chart.origin + Vector::new(x, y, z) * chart.half_side)
    }

    /// A ball round the centres of a region. A set has none.
    pub fn ball_of(&self, region: Region) -> Option<Ball> {
        let geometry = self.0.as_ref()?;
        let ball = geometry.ball(region);
        Some(Ball { centre: geometry.chart.origin + ball.centre, ..ball })
    }

    /// Makes the box of a quarter.
    pub fn grow(&mut self, boxes: &mut Boxes, quarter: Lane, meter: &mut Meter) -> u32 {
        let Some(geometry) = &mut self.0 else { unreachable!("a set has no quarters") };
        let (child, parent) = (boxes.list.len() as u32, &boxes.list[quarter.of_box as usize]);
        let region = parent.region.quarter(quarter.lane);
        let (from, count, start) = (parent.start, parent.doubtful as usize, boxes.points.len());
        boxes.link(quarter, child);
        let Some(region) = geometry.confine(region, meter) else {
            boxes.push_empty(region, quarter);
            return child;
        };
        boxes.points.resize(start + count, 0);
        let (old, new) = boxes.points.split_at_mut(start);
        let mut kept = 0;
        for (&point, mask) in old[from..from + count].iter().zip(&boxes.masks[from..]) {
            new[kept] = point;
            kept += usize::from(mask >> quarter.lane & 1 == 0);
        }
        boxes.points.truncate(start + kept);
        geometry.add(boxes, region, quarter, start, meter);
        child
    }

    pub fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, Geometry::bytes)
    }
}
