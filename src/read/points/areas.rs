//! Turns a file of areas into points: their centroids, or the cells of a grid.
//!
//! One point anywhere in the file makes it a file of points, so the areas and their faults are
//! held back until its end.

use super::attributes::Weights;
use super::role::Role;
use super::sink::Sink;
use crate::read::crs::System;
use crate::read::error::{ReadError, Result, counted, refuse};
use crate::read::geometry::Geometry;
use crate::read::length::Length;
use crate::read::limit_columns::Values;
use crate::read::polygons::{Converter, Grid, Polygon, centroid};
use crate::read::request::Request;

const MOST_SPREAD_POINTS: f64 = 20e6;

/// What a row says of its area.
pub struct Attributes {
    pub row: u64,
    pub weight: Option<f64>,
    pub id: Option<String>,
    pub limits: Values,
}

struct Held {
    attributes: Attributes,
    /// Both in the file's system and order of axes.
    vertex: [f64; 2],
    centroid: [f64; 2],
    /// Kept only to be spread.
    polygons: Vec<Polygon>,
}

pub struct HeldAreas<'a> {
    request: &'a Request,
    converter: Converter,
    is_in_degrees: bool,
    grid: Option<Grid>,
    /// About how many points the grid will make.
    cells: f64,
    count: u64,
    held: Vec<Held>,
    fault: Option<ReadError>,
}

impl<'a> HeldAreas<'a> {
    pub fn new(system: &System, role: &Role, request: &'a Request) -> Self {
        let step = request.args.spread.filter(|_| matches!(role, Role::Points));
        let (grid, fault) = match (step, system) {
            (None, _) => (None, None),
            (Some(Length::Bare(step)), System::Plane) => (Some(Grid::in_plane(step)), None),
            (Some(Length::Metres(_)), System::Plane) => {
                let fault = "--spread has a unit, but x and y are in a plane of unknown scale; \
                    give a bare number in their unit, or name their system with --crs";
                (None, Some(ReadError::new(fault)))
            }
            (Some(Length::Bare(step) | Length::Metres(step)), _) => {
                (Some(Grid::on_earth(step)), None)
            }
        };
        Self {
            request,
            converter: Converter::new(system.clone(), request),
            is_in_degrees: system.is_in_degrees(),
            grid,
            cells: 0.0,
            count: 0,
            held: Vec::new(),
            fault,
        }
    }

    /// `place` names the shape's cell.
    pub fn add(
        &mut self,
        shape: &Geometry,
        attributes: Result<Attributes>,
        place: impl Fn() -> String,
    ) {
        self.count += 1;
        if self.fault.is_none() {
            let held = |attributes| self.hold(shape, attributes).map_err(|e| e.at(place()));
            self.fault = attributes.and_then(held).err();
        }
        if self.cells > MOST_SPREAD_POINTS && self.fault.is_none() {
            self.fault = Some(ReadError::new(format!(
                "--spread would make more than the limit of {MOST_SPREAD_POINTS} points; give a \
                 larger step{}",
                if self.grid.is_some_and(Grid::is_on_earth) { ", in metres" } else { "" }
            )));
        }
    }

    fn hold(&mut self, shape: &Geometry, attributes: Attributes) -> Result<()> {
        let (row, is_swapped) = (attributes.row, self.request.flags.swap_axes);
        let mut own = shape.polygons()?;
        let Some(&vertex) = own.iter().flatten().flatten().next() else {
            refuse!("the area has no vertices");
        };
        if is_swapped {
            own.iter_mut().flatten().flatten().for_each(|vertex| vertex.reverse());
        }
        let own = own.into_iter().map(|polygon| self.converter.unwrap(polygon, row));
        let own = own.collect::<Result<Vec<_>>>()?;
        let mut polygons = Vec::new();
        if let Some(grid) = self.grid {
            for polygon in &own {
                let polygon = self.converter.convert(polygon.clone())?;
                self.cells += grid.estimate(&polygon);
                polygons.push(polygon);
            }
        }
        let in_order = |[x, y]: [f64; 2]| if is_swapped { [y, x] } else { [x, y] };
        let centroid = centroid(own, self.is_in_degrees).map_or(vertex, in_order);
        self.held.push(Held { attributes, vertex, centroid, polygons });
        Ok(())
    }

    pub fn has_any(&self) -> bool {
        self.count > 0
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// Sends the points, and says how they were made.
    pub fn release(
        self,
        sink: &mut Sink,
        mut weights: Option<&mut Weights>,
        role: &Role,
        row_noun: &str,
    ) -> Result<String> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        self.converter.warn(row_noun, self.request);
        let areas = counted(self.count, "area");
        for Held { attributes, vertex, centroid, polygons } in self.held {
            let Attributes { row, weight, id, limits } = attributes;
            sink.watch(vertex);
            let weight = weights.as_deref_mut().map(|column| {
                weight.unwrap_or_else(|| {
                    column.count_blank(row);
                    0.0
                })
            });
            let Some(grid) = self.grid else {
                sink.push_limits(limits);
                sink.push_computed(row, centroid, weight, id.as_deref())?;
                continue;
            };
            grid.spread(&polygons, |at, share| {
                sink.push_converted(row, at, Some(weight.unwrap_or(1.0) * share), id.as_deref())
            })?;
        }
        if self.grid.is_some() {
            return Ok(format!("spread over a grid from {areas}"));
        }
        self.request.warn(match role {
            Role::Points => format!(
                "took the centroid of each of {areas}, so a disk covers all of an area or none \
                 of it; --spread SIZE shares each area's weight over a grid instead"
            ),
            Role::Centres(..) => format!("took the centroid of each of {areas}"),
        });
        Ok(format!("the centroids of {areas}"))
    }
}
