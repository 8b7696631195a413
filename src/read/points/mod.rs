//! Reads a table as points.

mod areas;
mod attributes;
mod axes;
mod choice;
mod coordinate;
mod doubts;
mod message;
mod position;
mod raster;
mod rivals;
mod role;
mod shape_column;
mod sink;
mod sky;
mod source;
mod summary;
mod system;

use std::path::Path;

use super::args::CentresFile;
use super::crs::{Frame, System};
use super::error::{Result, refuse};
use super::geometry::Geometry;
use super::limit_columns::LimitColumns;
use super::request::{Goal, Request};
use super::table::{Layout, PlainColumns, Row, Rows, Table};
use super::tally::{self, Occurrences, Ragged};
use super::{cells, formats};
use areas::{Attributes, HeldAreas};
pub use attributes::{Weights, is_id_name};
use message::Send;
pub use message::{Batch, Message, Summary};
use position::{Found, Position};
pub use role::Role;
pub use shape_column::ShapeColumn;
use sink::Sink;

pub const GOAL: Goal = Goal { what: "points", fits: choice::fits, numeric: true, has_shapes: true };

/// Sends the file's frame, its batches and its summary.
pub fn read(path: &Path, request: &Request, role: &Role, send: &Send) -> Result<()> {
    formats::read(path, request, &mut |Table { layout, rest }| {
        if cells::is_raster(&layout) {
            return raster::read(&layout, rest, role, request, send);
        }
        if request.args.per_km2 && request.is_main_file() {
            refuse!("--per-km2 is for rasters, and this is {}; leave it out", layout.source);
        }
        let grid = match role {
            Role::Centres(_, points) if request.flags.crs.is_none() => points.crs.as_ref(),
            _ => None,
        };
        let source = match shape_column::to_spread(&layout, request) {
            Some(areas) => areas,
            None => choice::choose(&layout, grid, request)?,
        };
        let system = system::settle(&source, &layout, request, role)?;
        let position = Position::new(source, &system, &layout, request);
        let used = position.columns();
        let weights = match role {
            Role::Points => Weights::choose(&layout, &used, position.decimal_mark(), request)?,
            Role::Centres(..) => None,
        };
        let limits = LimitColumns::choose(&layout, role.frame(), position.decimal_mark(), request)?;
        if !layout.sample.is_empty() {
            limits.check_those_of_sites()?;
        }
        let others = weights.as_ref().map(|w| w.column).into_iter().chain(limits.indices());
        let used: Vec<_> = used.into_iter().chain(others).collect();
        let id = attributes::choose_id(&layout, &used, request)?;
        doubts::warn(&layout, &used, role, request);
        let is_sky = position.is_in_the_sky() && matches!(system, System::LonLat);
        send(Message::Frame(Frame { is_sky, ..system.frame() }))?;

        let areas = Some(HeldAreas::new(&system, role, request));
        let sink = Sink::new(system, layout.row_noun, request, send);
        let sink = sink.with_columns(position.axes().map(|column| layout.label(column)));
        let skipped = Skipped::default();
        let layout = &layout;
        let mut pass =
            Pass { layout, request, position, weights, limits, id, used, sink, areas, skipped };
        pass.run(rest)?;
        send(Message::End(pass.finish(role)?))
    })
}

#[derive(Default)]
struct Skipped {
    no_coordinates: Occurrences,
    other_shapes: Occurrences,
    lines: Occurrences,
    remarks: Occurrences,
    ragged: Ragged,
    shared_weights: Occurrences,
}

/// One pass over the rows.
struct Pass<'a> {
    layout: &'a Layout,
    request: &'a Request,
    position: Position,
    weights: Option<Weights>,
    limits: LimitColumns<'a>,
    id: Option<usize>,
    /// The columns of the position, and then of the weight or the limits.
    used: Vec<usize>,
    sink: Sink<'a>,
    /// Until a point turns up.
    areas: Option<HeldAreas<'a>>,
    skipped: Skipped,
}

impl Pass<'_> {
    fn run(&mut self, rest: &mut dyn Rows) -> Result<()> {
        rest.narrow(&self.used.iter().copied().chain(self.id).collect::<Vec<_>>())?;
        self.layout.sample.iter().try_for_each(|row| self.take(row))?;

        let is_plain = self.position.takes_plain_numbers()
            && self.weights.as_ref().is_none_or(Weights::takes_plain_numbers)
            && self.limits.indices().next().is_none();
        let width = self.layout.columns.len();
        let plain = PlainColumns { width, numbers: self.used.clone(), id: self.id };
        let has_ids = self.id.is_some();
        let mut row = Row::default();
        loop {
            if is_plain {
                rest.read_plain(&plain, &mut |number, [x, y, weight], id| {
                    let weight = self.weights.as_mut().map(|w| w.of_plain(number, weight));
                    self.sink.push(number, [x, y], weight, has_ids.then_some(id))
                })?;
            }
            if !rest.next(&mut row)? {
                return Ok(());
            }
            self.take(&row)?;
        }
    }

    fn take(&mut self, row: &Row) -> Result<()> {
        if self.layout.is_blank(row) {
            return Ok(());
        }
        let last_used = self.used.iter().copied().max().unwrap_or(0);
        let found = self.position.read(self.layout, row);
        if found.is_err() && tally::is_remark(self.layout, row, &self.position.columns()) {
            self.skipped.remarks.add(row.number);
            return Ok(());
        }
        if !matches!(found, Ok(Found::Nothing)) {
            self.skipped.ragged.check(self.layout, row, last_used)?;
        }
        match found? {
            Found::Nothing => self.skipped.no_coordinates.add(row.number),
            Found::Point(point) => self.place(row, &[point])?,
            Found::Shape(shape) => {
                if shape.has_other_shapes || shape.has_areas() {
                    self.skipped.other_shapes.add(row.number);
                } else if shape.points.is_empty() {
                    self.skipped.no_coordinates.add(row.number);
                }
                if shape.has_other_shapes {
                    self.skipped.lines.add(row.number);
                }
                if !shape.points.is_empty() {
                    self.areas = None;
                    self.place(row, &shape.points)?;
                } else if shape.has_areas() {
                    self.hold(row, &shape);
                }
            }
        }
        Ok(())
    }

    fn hold(&mut self, row: &Row, shape: &Geometry) {
        let Some(areas) = &mut self.areas else { return };
        let weight = self.weights.as_ref().map(|w| w.read_if_given(self.layout, row)).transpose();
        let id = self.id.map(|column| row.cell(column).to_text().into_owned());
        let attributes = weight.and_then(|weight| {
            let limits = self.limits.read(row, id.as_deref(), |_| false)?;
            Ok(Attributes { row: row.number, weight: weight.flatten(), id, limits })
        });
        areas.add(shape, attributes, || self.layout.place(row, self.used[0]));
    }

    fn place(&mut self, row: &Row, points: &[[f64; 2]]) -> Result<()> {
        let weight = self.weights.as_mut().map(|w| w.read(self.layout, row)).transpose()?;
        // The label alone is no proof: Total also runs petrol stations.
        if tally::has_total_label(row) && self.sink.is_sum_so_far(points[0], weight) {
            self.skipped.remarks.add(row.number);
            return Ok(());
        }
        if weight.is_some() && points.len() > 1 {
            self.skipped.shared_weights.add(row.number);
        }
        let id = self.id.map(|column| row.cell(column).to_text());
        let limits = self.limits.read(row, id.as_deref(), |_| false)?;
        points.iter().try_for_each(|&point| {
            self.sink.push_limits(limits);
            self.sink.push(row.number, point, weight, id.as_deref())
        })
    }

    fn finish(mut self, role: &Role) -> Result<Summary> {
        let (layout, request) = (self.layout, self.request);
        let noun = layout.row_noun;
        let areas = self.areas.filter(HeldAreas::has_any);
        let count = areas.as_ref().map_or(self.sink.count(), HeldAreas::count);
        let release =
            |areas: HeldAreas| areas.release(&mut self.sink, self.weights.as_mut(), role, noun);
        let made_from_areas = areas.map(release).transpose()?;
        if made_from_areas.is_none() && request.args.spread.is_some() && request.is_main_file() {
            request.warn("--spread has no effect: it is for a file of areas alone");
        }
        let skips = [
            self.skipped.no_coordinates.describe(noun, "with no coordinates"),
            match made_from_areas {
                Some(_) => self.skipped.lines.describe(noun, "with lines, which are not areas"),
                None => self
                    .skipped
                    .other_shapes
                    .describe(noun, "with lines or areas, which are not points"),
            },
            self.skipped.remarks.describe(noun, "of headings, units, notes or totals"),
        ];
        let skips: Vec<_> = skips.into_iter().flatten().collect();
        // Having no disks yet is a fair answer to --existing.
        if count == 0
            && !(matches!(role, Role::Centres(CentresFile::Existing, _)) && skips.is_empty())
        {
            let only = if skips.is_empty() { "" } else { ", only " };
            let hint = choice::other_columns_hint(layout, request);
            refuse!("there are no points{only}{}{hint}", skips.join(" and "));
        }

        skips.iter().for_each(|skip| request.warn(format!("skipped {skip}")));
        self.skipped.ragged.warning().into_iter().for_each(|warning| request.warn(warning));
        if let Some(rows) = self.skipped.shared_weights.describe(noun, "with several points") {
            request.warn(format!("gave the whole weight to each point of {rows}"));
        }
        if let Some(weights) = &self.weights {
            weights.report(layout, count, request)?;
        }

        let mut parts = vec![self.position.describe(layout, self.sink.system())];
        parts.extend(made_from_areas);
        parts.extend(self.id.map(|column| format!("ids from {}", layout.label(column))));
        if matches!(role, Role::Points) {
            parts.push(Weights::describe(self.weights.as_ref(), layout, self.sink.total_weight()));
        }
        parts.extend(self.limits.describe());
        let summary = summary::finish(self.sink, parts, layout, role, request)?;
        Ok(Summary { origins: summary.origins.with_columns(self.limits.labels()), ..summary })
    }
}
