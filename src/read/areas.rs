//! Reads the polygons that centres must lie in, or stay out of.

use std::path::Path;

use super::args::{AreasFile, ReadArgs};
use super::crs::Frame;
use super::error::{ReadError, Result, counted, printable, refuse};
use super::formats;
use super::names::{self, is_among};
use super::points::ShapeColumn;
use super::polygons::{Converter, MOST_VERTICES, too_many_vertices};
use super::request::{Goal, Request};
use super::table::{Layout, Row, Table, for_each_row};
use super::tally::Occurrences;

const GOAL: Goal = Goal { what: Goal::AREAS, fits, numeric: true, has_shapes: true };

const SHAPE_WORDS: &str = "wkt wkb ewkt ewkb geom geometry geojson shape polygon multipolygon";

/// The polygons of a file.
#[derive(Clone, Debug, Default)]
pub struct Areas {
    /// Polygons, their rings with the outer one first, and each ring's three or more vertices
    /// with the first once more at the end. On the Earth, edges are straight in longitude and
    /// latitude, and longitudes run from -360 to 360.
    pub polygons: Vec<Vec<Vec<[f64; 2]>>>,
    /// One line with the counts and the coordinate system.
    pub description: String,
    /// What was skipped or assumed.
    pub warnings: Vec<String>,
}

/// Reads areas, which must lie in the same space as the `points`.
pub fn read_areas(path: &Path, which: AreasFile, args: &ReadArgs, points: &Frame) -> Result<Areas> {
    let (path, args, points) = (path.to_owned(), args.clone(), points.clone());
    let file = Request::name_of(&path);
    // Some formats run a runtime of their own, and some libraries panic on a damaged file.
    let reading = std::thread::Builder::new().name("read".into()).spawn(move || {
        let request = Request::new(&path, GOAL, &args, args.for_areas(which));
        let mut areas = Areas::default();
        formats::read(&path, &request, &mut |table| {
            areas = read_table(table, which, &request, &points)?;
            Ok(())
        })?;
        Ok(Areas { warnings: request.take_warnings(), ..areas })
    })?;
    let read = reading.join().unwrap_or_else(|_| Err(ReadError::new("the file is damaged")));
    read.map_err(|error| error.at(file))
}

fn fits(_: &Request, columns: &[String]) -> bool {
    let holds_shapes = |words: Vec<String>| {
        words.len() <= 3 && words.iter().any(|word| is_among(word, SHAPE_WORDS))
    };
    columns.iter().map(|name| names::words(name)).any(holds_shapes)
}

fn read_table(table: Table, which: AreasFile, request: &Request, points: &Frame) -> Result<Areas> {
    let Table { layout, rest } = table;
    let column = ShapeColumn::of_areas(&layout, request, points)?;
    let mut pass = Pass {
        converter: Converter::new(column.system.clone(), request),
        polygons: Vec::new(),
        vertices: 0,
        skipped: Default::default(),
    };
    rest.narrow(&[column.index])?;
    for_each_row(&layout, rest, |row| pass.take(&column, &layout, row))?;

    let noun = layout.row_noun;
    let kinds = ["with no shape", "with points or lines", "with a polygon that has no area"];
    let skips = pass.skipped.iter().zip(kinds).filter_map(|(rows, what)| rows.describe(noun, what));
    let skips: Vec<_> = skips.collect();
    if pass.polygons.is_empty() {
        let only = if skips.is_empty() { "" } else { ", only " };
        match which {
            AreasFile::Within => refuse!("there are no polygons{only}{}", skips.join(" and ")),
            AreasFile::Avoid => request.warn("there are no polygons, so nothing is avoided"),
        }
    }
    skips.iter().for_each(|skip| request.warn(format!("skipped {skip}")));
    pass.converter.warn(noun, request);

    let description = format!(
        "Read {} to stay {} from {} ({}): {}",
        counted(pass.polygons.len() as u64, "polygon"),
        if which == AreasFile::Within { "within" } else { "out of" },
        request.file,
        layout.source,
        column.describe(&layout)
    );
    Ok(Areas { polygons: pass.polygons, description: printable(&description), warnings: vec![] })
}

struct Pass {
    converter: Converter,
    polygons: Vec<Vec<Vec<[f64; 2]>>>,
    vertices: usize,
    /// Rows with no shape, with shapes of other kinds, and with flat polygons.
    skipped: [Occurrences; 3],
}

impl Pass {
    fn take(&mut self, column: &ShapeColumn, layout: &Layout, row: &Row) -> Result<()> {
        let [empty, others, flat] = &mut self.skipped;
        if layout.is_blank(row) {
            return Ok(());
        }
        let shape = column.read(layout, row)?;
        if shape.has_other_shapes || !shape.points.is_empty() {
            others.add(row.number);
        } else if !shape.has_areas() {
            empty.add(row.number);
        }
        let at_cell = |error: ReadError| error.at(layout.place(row, column.index));
        let mut polygons = shape.polygons().map_err(at_cell)?;
        let count = polygons.len();
        polygons.retain(|rings| rings[0].len() > 3);
        if polygons.len() < count {
            flat.add(row.number);
        }
        for mut polygon in polygons {
            polygon.retain(|ring| ring.len() > 3);
            let polygon = self.converter.unwrap(polygon, row.number).map_err(at_cell)?;
            let polygon = self.converter.convert(polygon).map_err(at_cell)?;
            self.vertices += polygon.iter().map(Vec::len).sum::<usize>();
            if self.vertices > MOST_VERTICES {
                return Err(too_many_vertices());
            }
            self.polygons.push(polygon);
        }
        Ok(())
    }
}
