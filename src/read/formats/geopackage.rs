//! GeoPackage, and the tables of any other SQLite database.

use std::time::Duration;

use futures_util::{FutureExt, StreamExt};
use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection, SqliteRow};
use sqlx::{AssertSqlSafe, Connection, Row as _, TypeInfo, ValueRef};
use tokio::runtime::{Builder, Runtime};

use crate::read::crs::{self, LON_LAT};
use crate::read::error::{ReadError, Result, damaged, quote};
use crate::read::geometry::Geometry;
use crate::read::input::Stored;
use crate::read::names::is_among;
use crate::read::request::{Layer, Request};
use crate::read::table::{Cell, Consume, GeometryColumn, Layout, Row, Table};

/// Views are left out: a view is a program, and may run for ever.
const TABLES: &str = "SELECT name FROM sqlite_master WHERE type = 'table' \
    AND sql NOT LIKE 'CREATE VIRTUAL%' AND name NOT GLOB 'gpkg*' AND name NOT GLOB 'rtree_*' \
    AND name NOT GLOB 'sqlite_*' ORDER BY name";

const GEOMETRIES: &str = "SELECT g.table_name, g.column_name, lower(g.geometry_type_name), \
    g.srs_id, s.organization, s.organization_coordsys_id, s.definition, {WKT2} \
    FROM gpkg_geometry_columns g LEFT JOIN gpkg_spatial_ref_sys s USING (srs_id)";

/// An extension's column, for the systems that only version 2 of WKT can state.
const WKT2: &str = "definition_12_063";
/// The standard's system for unknown degrees, which GDAL long gave to any layer that had none.
const UNDEFINED_DEGREES: &str = "0";

/// SQLite's thread reads some hundred rows in this time. Waking for each one would slow it.
const PAUSE: Duration = Duration::from_micros(500);

const POINTS: &str = "point multipoint";
const AREAS: &str = "polygon multipolygon curvepolygon surface multisurface";
const ANY_SHAPES: &str = "geometry geometrycollection";

struct Shapes {
    table: String,
    column: String,
    kind: String,
    system: Option<String>,
    is_undefined: bool,
}

impl Shapes {
    fn warn_if_undefined(&self, request: &Request) {
        if self.is_undefined && request.flags.crs.is_none() {
            let guess = self.system.as_ref().map_or("", |_| ", and was taken for WGS 84");
            let (layer, flag) = (quote(&self.table), request.flag("crs"));
            request.warn(format!(
                "the coordinate system of layer {layer} is undefined{guess}; {flag} names it"
            ));
        }
    }
}

/// How a table holds what is wanted, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Shapes,
    Columns,
    AreasForPoints,
}

fn fit(shapes: Option<&Shapes>, mut columns: Vec<String>, request: &Request) -> Option<Fit> {
    let shapes = shapes.filter(|_| request.goal.has_shapes);
    let holds = |kinds| shapes.is_some_and(|shapes| is_among(&shapes.kind, kinds));
    columns.retain(|name| shapes.is_none_or(|shapes| !name.eq_ignore_ascii_case(&shapes.column)));
    if holds(ANY_SHAPES) || holds(if request.goal.wants_areas() { AREAS } else { POINTS }) {
        Some(Fit::Shapes)
    } else if request.fits(&columns) {
        Some(Fit::Columns)
    } else {
        holds(AREAS).then_some(Fit::AreasForPoints)
    }
}

struct Database {
    runtime: Runtime,
    connection: SqliteConnection,
}

fn unreadable(error: sqlx::Error) -> ReadError {
    damaged("a GeoPackage")(error)
}

impl Database {
    fn open(stored: &Stored) -> Result<Self> {
        // Immutable leaves no files beside it, but would miss what an open editor has logged.
        let mut log = stored.path().as_os_str().to_owned();
        log.push("-wal");
        let has_log = std::fs::metadata(log).is_ok_and(|log| log.len() > 0);
        let options = SqliteConnectOptions::new()
            .filename(std::path::absolute(stored.path())?)
            .read_only(true)
            .immutable(!has_log)
            .row_buffer_size(4096)
            .pragma("trusted_schema", "OFF");
        let runtime = Builder::new_current_thread().enable_time().build()?;
        let connection = runtime.block_on(SqliteConnection::connect_with(&options));
        Ok(Self { runtime, connection: connection.map_err(unreadable)? })
    }

    fn texts(&mut self, sql: String) -> Result<Vec<Vec<String>>> {
        let query = sqlx::query(AssertSqlSafe(sql)).fetch_all(&mut self.connection);
        let rows = self.runtime.block_on(query).map_err(unreadable)?;
        rows.iter().map(|row| Ok(to_row(row, 0, None)?.texts())).collect()
    }

    fn columns(&mut self, table: &str) -> Result<Vec<String>> {
        let rows = self.texts(format!("PRAGMA table_info({})", identifier(table)))?;
        Ok(rows.into_iter().map(|mut row| row.swap_remove(1)).collect())
    }

    fn shapes(&mut self) -> Result<Vec<Shapes>> {
        if self.columns("gpkg_geometry_columns")?.is_empty() {
            return Ok(Vec::new());
        }
        let describe = |row: Vec<String>| {
            let [table, column, kind, id, authority, code, wkt, wkt2] = row.try_into().ok()?;
            let coded = format!("{authority}:{code}");
            let is_coded =
                is_among(&authority.to_lowercase(), "epsg esri") && crs::is_known(&coded);
            // GDAL writes WKT for the undefined systems too, and names it so.
            let is_defined = |wkt: &String| {
                wkt.split('"')
                    .nth(1)
                    .is_some_and(|name| !name.to_lowercase().starts_with("undefined"))
            };
            let declared = is_coded.then_some(coded).or([wkt2, wkt].into_iter().find(is_defined));
            let is_undefined = declared.is_none();
            let system = declared.or((id == UNDEFINED_DEGREES).then(|| LON_LAT.into()));
            Some(Shapes { table, column, kind, system, is_undefined })
        };
        let has_wkt2 = self.columns("gpkg_spatial_ref_sys")?.iter().any(|column| column == WKT2);
        let sql = GEOMETRIES.replace("{WKT2}", if has_wkt2 { WKT2 } else { "''" });
        Ok(self.texts(sql)?.into_iter().filter_map(describe).collect())
    }
}

pub fn read(stored: &Stored, request: &Request, consume: &mut Consume) -> Result<()> {
    let mut database = Database::open(stored)?;
    let all_shapes = database.shapes()?;
    let shapes_of = |table: &str| all_shapes.iter().find(|s| s.table.eq_ignore_ascii_case(table));
    let mut tables = Vec::new();
    for name in database.texts(TABLES.into())?.into_iter().flatten() {
        let fit = fit(shapes_of(&name), database.columns(&name)?, request);
        tables.push((name, fit));
    }
    let best = tables.iter().filter_map(|(_, fit)| *fit).min();
    let layer = |(name, fit): (_, Option<_>)| Layer { name, fits: fit.is_some() && fit == best };
    let layers: Vec<_> = tables.into_iter().map(layer).collect();
    let name = &layers[request.choose_layer("layer", &layers)?].name;
    if let Some(shapes) = shapes_of(name).filter(|_| request.goal.has_shapes) {
        shapes.warn_if_undefined(request);
    }

    let format = if all_shapes.is_empty() { "SQLite" } else { "GeoPackage" };
    let source = format!("{format}, layer {}", quote(name));
    let mut layout = Layout::new(source, "feature", database.columns(name)?);
    layout.geometry = shapes_of(name).and_then(|shapes| {
        let index = layout.columns.iter().position(|c| c.eq_ignore_ascii_case(&shapes.column))?;
        Some(GeometryColumn { index, system: shapes.system.clone() })
    });
    let geometry = layout.geometry.as_ref().map(|geometry| geometry.index);

    let selected: Vec<_> = layout.columns.iter().map(|column| identifier(column)).collect();
    let sql = format!("SELECT {} FROM {}", selected.join(", "), identifier(name));
    let mut stream = sqlx::query(AssertSqlSafe(sql)).fetch(&mut database.connection);
    let next = || {
        stream.next().now_or_never().unwrap_or_else(|| {
            std::thread::sleep(PAUSE);
            database.runtime.block_on(stream.next())
        })
    };
    let mut rows = std::iter::from_fn(next)
        .fuse()
        .zip(1..)
        .map(|(row, number)| to_row(&row.map_err(unreadable)?, number, geometry));
    consume(Table::new(layout, &mut rows)?)
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// SQLite types each value, whatever its column declares.
fn to_row(row: &SqliteRow, number: u64, geometry: Option<usize>) -> Result<Row> {
    let cell = |column: usize| {
        let value = row.try_get_raw(column).map_err(unreadable)?;
        let bytes = || row.try_get_unchecked::<&[u8], _>(column).map_err(unreadable);
        Ok(match value.type_info().name() {
            _ if value.is_null() => Cell::Empty,
            _ if geometry == Some(column) => Cell::Geometry(
                Geometry::from_wkb(bytes()?)
                    .map_err(|error| error.at(format!("feature {number}")))?,
            ),
            "INTEGER" => Cell::integer(row.get_unchecked::<i64, _>(column).into()),
            "REAL" => Cell::Number(row.get_unchecked(column)),
            "BLOB" => Cell::binary(bytes()?),
            _ => Cell::text(&String::from_utf8_lossy(bytes()?)),
        })
    };
    Ok(Row { number, cells: (0..row.len()).map(cell).collect::<Result<_>>()? })
}
