//! GeoTIFF: one band of a raster, as a row for each cell that holds a value.

mod band;
mod blocks;
mod codec;
mod doubts;
mod keys;
mod placement;
mod samples;
mod system;
mod tags;

use crate::read::cells::{self, CELL};
use crate::read::crs::System;
use crate::read::error::{Result, refuse};
use crate::read::input::{Input, Stored, beside, read_sidecar};
use crate::read::request::Request;
use crate::read::table::{Consume, Layout, PlainColumns, Row, Rows, Table, TakePlain};
use band::Band;
use blocks::Blocks;
use doubts::{Seen, shown};
use keys::Keys;
use placement::Placement;
use tags::Tags;

/// Classic or BigTIFF, in either byte order.
pub fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

pub fn read(input: Input, request: &Request, consume: &mut Consume) -> Result<()> {
    if request.goal.what != "points" {
        refuse!("this is a TIFF raster, which holds no {}", request.goal.what);
    }
    let path = input.path.clone();
    let stored = input.into_stored()?;
    let mut tags = Tags::open(&stored, request)?;
    let band = Band::choose(&mut tags, request)?;
    let blocks = Blocks::read(&mut tags, band.index, band.count, stored.path().metadata()?.len())?;
    let keys = Keys::read(&mut tags)?;
    let placement = Placement::read(&mut tags, &keys, path.as_deref(), request)?;
    let prj = || path.as_deref().and_then(|path| beside(path, "prj"));
    let declared = match system::describe(&keys) {
        None => prj().map(|prj| read_sidecar(&prj)).transpose()?,
        own => own,
    };
    if declared.is_none() && request.flags.crs.is_none() {
        let flag = request.flag("crs");
        request.warn(format!("the raster declares no coordinate system; {flag} names it"));
    }
    if tags.has_mask && band.nodata.is_empty() {
        request.warn("the raster has a mask, which was not applied; every cell's value counts");
    }

    let [columns, rows] = blocks.size;
    let mut source = format!("GeoTIFF of {columns} by {rows} cells");
    if band.count > 1 {
        source += &format!(", band {}", band.index + 1);
    }
    let system = request.flags.crs.clone().or_else(|| declared.as_ref()?.parse().ok());
    let mut layout = Layout::new(source, CELL, Vec::new());
    layout.add_geometry(declared);
    let system = system.unwrap_or(System::Plane);
    consume(Table {
        layout,
        rest: &mut Raster { stored, band, blocks, placement, system, request },
    })
}

struct Raster<'a> {
    stored: Stored,
    band: Band,
    blocks: Blocks,
    placement: Placement,
    system: System,
    request: &'a Request,
}

impl Raster<'_> {
    /// What the bits of a sample stand for, which is 0 for "no data".
    fn value(&self, bits: u64) -> Result<f64> {
        let samples = self.blocks.samples;
        let stored = samples.value(bits);
        if stored.is_nan() || self.band.nodata.iter().any(|&none| samples.matches(stored, none)) {
            return Ok(0.0);
        }
        let value = stored * self.band.scale + self.band.offset;
        if value >= 0.0 && value.is_finite() {
            return Ok(value);
        }
        let fault = if value < 0.0 { "negative" } else { "not finite" };
        let hint = match self.request.is_main_file() {
            true => format!("pass --nodata {}", shown(stored)),
            false => "say so in the file".into(),
        };
        refuse!("the value {} is {fault}; if it stands for no data, {hint}", shown(value))
    }
}

impl Rows for Raster<'_> {
    fn next(&mut self, _row: &mut Row) -> Result<bool> {
        refuse!("this is a TIFF raster, which has no rows")
    }

    /// Hands over all the cells.
    fn read_plain(&mut self, _columns: &PlainColumns, take: &mut TakePlain) -> Result<()> {
        let request = self.request;
        let is_density = request.args.per_km2 && request.is_main_file();
        if is_density && matches!(self.system, System::Plane) {
            refuse!(
                "--per-km2 needs the size of the cells on the ground; name the raster's \
                 coordinate system with --crs EPSG:N"
            );
        }
        let area = |[column, row]: [f64; 2]| self.placement.area(&self.system, column, row);
        let mut seen = Seen::default();
        // The last two samples that were empty, which are mostly 0 and "no data".
        let mut empty = [None; 2];
        self.blocks.walk(self.stored.open_counted(request)?, |row, left, samples| {
            let mut has_values = false;
            for (&bits, column) in samples.iter().zip(left..=u32::MAX) {
                if empty[0] == Some(bits) || empty[1] == Some(bits) {
                    continue;
                }
                let number = cells::number(row, column);
                let value = self.value(bits).map_err(|e| e.at(cells::place(CELL, number)))?;
                if value == 0.0 {
                    empty = [Some(bits), empty[0]];
                    continue;
                }
                has_values = true;
                let at = [f64::from(column), f64::from(row)];
                seen.add(value, at);
                if self.band.nodata.is_empty() && self.blocks.samples.is_extreme(bits) {
                    seen.add_extreme(self.blocks.samples.value(bits));
                }
                let [x, y] = self.placement.at(at[0], at[1]);
                let weight = if is_density { value * area(at).unwrap_or(0.0) } else { value };
                take(number, [x, y, weight], "")?;
            }
            Ok(has_values)
        })?;
        if request.is_main_file() {
            seen.warn(&self.band.notes, area(seen.largest.1), request);
        }
        Ok(())
    }
}
