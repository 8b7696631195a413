//! Parquet and GeoParquet, with geometry as WKB or in GeoArrow's layouts.

use std::fs::File;

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::types::{Type, TypePtr};
use serde_json::Value;

use crate::read::crs::LON_LAT;
use crate::read::error::{ReadError, Result, damaged, refuse};
use crate::read::geometry::Geometry;
use crate::read::input::Stored;
use crate::read::table::{Cell, Consume, GeometryColumn, Layout, Row, Rows, Table};

fn unreadable(error: parquet::errors::ParquetError) -> ReadError {
    damaged("Parquet")(error)
}

pub fn read(stored: &Stored, consume: &mut Consume) -> Result<()> {
    let file = SerializedFileReader::new(stored.open()?).map_err(unreadable)?;
    let metadata = file.metadata().file_metadata();
    let shapes = Shapes::find(metadata)?;
    let is_shapes = |field: &TypePtr| shapes.as_ref().is_some_and(|s| s.column == field.name());
    let mut fields = metadata.schema().get_fields().to_vec();
    fields.retain(|field| field.is_primitive() || is_shapes(field));

    let format = if shapes.is_some() { "GeoParquet" } else { "Parquet" };
    let mut layout = Layout::new(format, "row", fields.iter().map(|f| f.name().into()).collect());
    let index = fields.iter().position(is_shapes);
    let geometry = index.zip(shapes.as_ref().map(|shapes| shapes.lists));
    layout.geometry =
        index.zip(shapes).map(|(index, s)| GeometryColumn { index, system: s.system });

    let selected: Vec<_> = (0..fields.len()).collect();
    let iterator = project(&file, &fields, &selected)?;
    let mut rows = ParquetRows { file: &file, fields, selected, iterator, geometry, rows_read: 0 };
    consume(Table::new(layout, &mut rows)?)
}

/// The primary geometry column.
struct Shapes {
    column: String,
    system: Option<String>,
    lists: Lists,
}

/// What a shape is a list of, in GeoArrow's layouts.
#[derive(Clone, Copy)]
enum Lists {
    Points,
    Lines,
    Rings,
    Polygons,
}

impl Shapes {
    fn find(metadata: &FileMetaData) -> Result<Option<Self>> {
        let entry = |key: &str| {
            metadata.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
        };
        let Some(geo) = entry("geo") else {
            return Ok(metadata.schema().get_fields().iter().find_map(|field| {
                let crs = match field.get_basic_info().logical_type_ref()? {
                    LogicalType::Geometry(geometry) => geometry.crs.as_deref(),
                    LogicalType::Geography(geography) => geography.crs.as_deref(),
                    _ => return None,
                };
                let crs =
                    crs.map(|crs| crs.strip_prefix("projjson:").and_then(entry).unwrap_or(crs));
                let system = Some(crs.unwrap_or(LON_LAT)).filter(|&crs| crs != "srid:0");
                let (column, system) = (field.name().into(), system.map(Into::into));
                Some(Self { column, system, lists: Lists::Points })
            }));
        };
        let geo: Value = serde_json::from_str(geo).map_err(damaged("GeoParquet"))?;
        let Some(column) = geo["primary_column"].as_str() else {
            refuse!("its GeoParquet metadata names no primary_column");
        };
        let about = &geo["columns"][column];
        // An absent system means longitude and latitude, and null means unknown.
        let system = match about.get("crs") {
            None => Some(LON_LAT.into()),
            Some(Value::Null) => None,
            Some(Value::String(text)) => Some(text.clone()),
            Some(projjson) => Some(projjson.to_string()),
        };
        let lists = match about["encoding"].as_str().unwrap_or_default() {
            encoding if encoding.ends_with("linestring") => Lists::Lines,
            encoding if encoding.ends_with("multipolygon") => Lists::Polygons,
            encoding if encoding.ends_with("polygon") => Lists::Rings,
            _ => Lists::Points,
        };
        Ok(Some(Self { column: column.into(), system, lists }))
    }
}

struct ParquetRows<'a> {
    file: &'a SerializedFileReader<File>,
    fields: Vec<TypePtr>,
    /// The columns that are decoded, ascending.
    selected: Vec<usize>,
    iterator: RowIter<'a>,
    /// The column of shapes.
    geometry: Option<(usize, Lists)>,
    rows_read: u64,
}

fn project<'a>(
    file: &'a SerializedFileReader<File>,
    fields: &[TypePtr],
    selected: &[usize],
) -> Result<RowIter<'a>> {
    let schema = Type::group_type_builder(file.metadata().file_metadata().schema().name())
        .with_fields(selected.iter().map(|&column| fields[column].clone()).collect())
        .build();
    file.get_row_iter(Some(schema.map_err(unreadable)?)).map_err(unreadable)
}

impl Rows for ParquetRows<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(record) = Iterator::next(&mut self.iterator) else { return Ok(false) };
        self.rows_read += 1;
        row.number = self.rows_read;
        row.cells.resize(self.fields.len(), Cell::Empty);
        for (&column, (_, field)) in
            self.selected.iter().zip(record.map_err(unreadable)?.get_column_iter())
        {
            row.cells[column] = match self.geometry {
                Some((index, lists)) if index == column => Cell::Geometry(
                    to_geometry(field, lists).map_err(|e| e.at(format!("row {}", row.number)))?,
                ),
                _ => to_cell(field),
            };
        }
        Ok(true)
    }

    fn narrow(&mut self, columns: &[usize]) -> Result<()> {
        self.selected.retain(|column| columns.contains(column));
        self.iterator = project(self.file, &self.fields, &self.selected)?;
        self.iterator.by_ref().take(self.rows_read as usize).for_each(drop);
        Ok(())
    }
}

fn to_geometry(field: &Field, lists: Lists) -> Result<Geometry> {
    let points = |field| elements(field).iter().filter_map(to_point).collect();
    let polygon = |field| elements(field).iter().map(points).collect();
    Ok(match (field, lists) {
        (Field::Null, _) => Geometry::default(),
        (Field::Bytes(wkb), _) => Geometry::from_wkb(wkb.data())?,
        (Field::Group(_), _) => {
            Geometry { points: to_point(field).into_iter().collect(), ..Geometry::default() }
        }
        (Field::ListInternal(_), Lists::Points) => {
            Geometry { points: points(field), ..Geometry::default() }
        }
        (Field::ListInternal(_), Lists::Lines) => Geometry::other_shape(),
        (Field::ListInternal(_), Lists::Rings) => Geometry::from_polygons(vec![polygon(field)]),
        (Field::ListInternal(list), Lists::Polygons) => {
            Geometry::from_polygons(list.elements().iter().map(polygon).collect())
        }
        _ => refuse!("the geometry is neither WKB nor GeoArrow"),
    })
}

fn elements(field: &Field) -> &[Field] {
    match field {
        Field::ListInternal(list) => list.elements(),
        _ => &[],
    }
}

fn to_point(field: &Field) -> Option<[f64; 2]> {
    let Field::Group(point) = field else { return None };
    let axis = |name: &str| match point.get_column_iter().find(|(own, _)| *own == name)?.1 {
        Field::Double(value) => Some(*value),
        _ => None,
    };
    Some([axis("x")?, axis("y")?])
}

fn to_cell(field: &Field) -> Cell {
    match field {
        Field::Null => Cell::Empty,
        Field::Double(value) => Cell::Number(*value),
        Field::Int(value) => Cell::Number((*value).into()),
        Field::Long(value) => Cell::integer((*value).into()),
        Field::Str(text) => Cell::text(text),
        Field::Bytes(bytes) => Cell::binary(bytes.data()),
        // The shortest decimal that gives the float is what was typed.
        Field::Float(value) => value.to_string().parse().map_or(Cell::Empty, Cell::Number),
        Field::Decimal(_) | Field::Float16(_) => {
            field.to_string().parse().map_or_else(|_| Cell::text(&field.to_string()), Cell::Number)
        }
        other => Cell::text(&other.to_string()),
    }
}
