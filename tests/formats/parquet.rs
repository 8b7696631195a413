use std::sync::Arc;

use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use serde_json::{Value, json};

use crate::support::{read, wkb};

enum Column {
    Doubles(Vec<f64>),
    Bytes(Vec<Vec<u8>>),
    /// Doubles within this many lists, and each one's level of repetition.
    Nested(Vec<f64>, i16, Vec<i16>),
}

/// `geometry` describes the column of that name, and makes the file GeoParquet.
fn parquet(fields: &str, columns: Vec<Column>, geometry: Option<Value>) -> Vec<u8> {
    let schema = Arc::new(parse_message_type(&format!("message table {{ {fields} }}")).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    if let Some(geometry) = geometry {
        let geo = json!({"primary_column": "geometry", "columns": {"geometry": geometry}});
        writer.append_key_value_metadata(KeyValue::new("geo".into(), geo.to_string()));
    }
    let mut group = writer.next_row_group().unwrap();
    for values in columns {
        let mut column = group.next_column().unwrap().unwrap();
        match (column.untyped(), values) {
            (ColumnWriter::DoubleColumnWriter(out), Column::Doubles(values)) => {
                out.write_batch(&values, None, None).unwrap()
            }
            (ColumnWriter::ByteArrayColumnWriter(out), Column::Bytes(values)) => {
                let values: Vec<_> = values.into_iter().map(ByteArray::from).collect();
                out.write_batch(&values, None, None).unwrap()
            }
            (ColumnWriter::DoubleColumnWriter(out), Column::Nested(values, depth, repeats)) => {
                out.write_batch(&values, Some(&vec![depth; values.len()]), Some(&repeats)).unwrap()
            }
            _ => panic!("the column does not match the schema"),
        };
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.into_inner().unwrap()
}

fn with_wkb(shapes: Vec<Vec<u8>>, geometry: Value) -> Vec<u8> {
    parquet("required binary geometry;", vec![Column::Bytes(shapes)], Some(geometry))
}

#[test]
fn wkb_gives_points_and_multipoints_and_skips_the_rest() {
    let many = [wkb(4, &[2], &[]), wkb(1, &[], &[3.0, 4.0]), wkb(1, &[], &[5.0, 6.0])].concat();
    let (line, empty) = (wkb(2, &[2], &[0.0, 0.0, 1.0, 1.0]), wkb(1, &[], &[f64::NAN; 2]));
    read(
        with_wkb(vec![wkb(1, &[], &[1.0, 2.0]), line, empty, many], json!({"encoding": "WKB"})),
        "",
    )
    .on_earth(&[[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]])
    .says(&["not points (row 2)", "no coordinates (row 3)"]);
}

#[test]
fn the_declared_system_is_honoured_and_null_means_none() {
    let point = || vec![wkb(1, &[], &[111_319.490_793_273_57, 0.0])];
    let mercator = json!({"type": "ProjectedCRS", "id": {"authority": "EPSG", "code": 3857}});
    read(with_wkb(point(), json!({"crs": mercator})), "").on_earth(&[[1.0, 0.0]]);
    read(with_wkb(point(), json!({"crs": null})), "").in_plane(&[[111_319.490_793_273_57, 0.0]]);
}

#[test]
fn geoarrow_points_are_read() {
    let fields = "required group geometry { required double x; required double y; }";
    let columns = vec![Column::Doubles(vec![10.0]), Column::Doubles(vec![20.0])];
    read(parquet(fields, columns, Some(json!({"encoding": "point"}))), "")
        .on_earth(&[[10.0, 20.0]]);
}

#[test]
fn a_plain_table_longer_than_the_sample_is_read_by_its_columns() {
    let values: Vec<_> = (0..1200).map(f64::from).collect();
    let columns = [1.0, 9.0, 2.0, 3.0]
        .map(|factor| Column::Doubles(values.iter().map(|v| v * factor).collect()));
    let fields =
        "required double y; required double other; required double x; required double weight;";
    let points: Vec<_> = values.iter().map(|&value| [2.0 * value, value]).collect();
    let weights: Vec<_> = values.iter().map(|value| 3.0 * value).collect();
    read(parquet(fields, columns.into(), None), "").in_plane(&points).weighs(&weights);
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let file = with_wkb(vec![wkb(1, &[], &[1.0, 2.0])], json!({}));
    read(&file[..file.len() - 9], "").is_refused(&["Parquet"]);
}

#[test]
fn geoarrow_polygons_and_multipolygons_are_read_with_their_holes() {
    // A square of side 4, less its lower left quarter.
    let xs = vec![0.0, 4.0, 4.0, 0.0, 0.0, 0.0, 0.0, 2.0, 2.0, 0.0];
    let ys = vec![0.0, 0.0, 4.0, 4.0, 0.0, 0.0, 2.0, 2.0, 0.0, 0.0];
    for (encoding, depth) in [("polygon", 2), ("multipolygon", 3)] {
        let list = |inner: String, _| {
            format!("(LIST) {{ repeated group list {{ required group element {inner} }} }}")
        };
        let lists = (0..depth).fold("{ required double x; required double y; }".into(), list);
        let mut repeats = vec![depth; 10];
        (repeats[0], repeats[5]) = (0, depth - 1);
        let columns = [&xs, &ys].map(|axis| Column::Nested(axis.clone(), depth, repeats.clone()));
        let about = json!({"encoding": encoding, "crs": null});
        read(parquet(&format!("required group geometry {lists}"), columns.into(), Some(about)), "")
            .has_points_within(1e-6, "plane", &[[7.0 / 3.0; 2]]);
    }
}
