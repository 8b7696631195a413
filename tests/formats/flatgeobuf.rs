use flatgeobuf::{ColumnType, FgbCrs, FgbWriter, FgbWriterOptions, GeometryType};
use geozero::wkt::Wkt;
use geozero::{ColumnValue, PropertyProcessor};

use crate::support::{gzip, read};

fn file(code: i32, write_index: bool, shapes: &[&str]) -> Vec<u8> {
    let options = FgbWriterOptions {
        write_index,
        detect_type: false,
        promote_to_multi: false,
        crs: FgbCrs { code, ..FgbCrs::default() },
        ..FgbWriterOptions::default()
    };
    let mut writer = FgbWriter::create_with_options("a", GeometryType::Unknown, options).unwrap();
    writer.add_column("name", ColumnType::String, |_, _| {});
    writer.add_column("weight", ColumnType::Long, |_, _| {});
    for (shape, number) in shapes.iter().zip(1..) {
        let name = format!("Zoë {number}");
        let written = writer.add_feature_geom(Wkt(shape), |feature| {
            feature.property(0, "name", &ColumnValue::String(&name)).unwrap();
            feature.property(1, "weight", &ColumnValue::Long(10 * number)).unwrap();
        });
        written.unwrap();
    }
    let mut bytes = Vec::new();
    writer.write(&mut bytes).unwrap();
    bytes
}

#[test]
fn points_come_with_their_attributes_and_their_system() {
    read(gzip(file(4326, false, &["POINT (5 52)", "LINESTRING (0 0, 1 1)", "POINT (6 53)"])), "")
        .on_earth(&[[5.0, 52.0], [6.0, 53.0]])
        .weighs(&[10.0, 30.0])
        .named(&["Zoë 1", "Zoë 3"]);
    read(file(32631, true, &["POINT (500000 0)"]), "").on_earth(&[[3.0, 0.0]]).has_no_warning();
}

#[test]
fn a_polygon_keeps_its_hole() {
    let shape = "POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0), (0 0, 3 0, 3 3, 0 3, 0 0))";
    read(file(4326, true, &[shape]), "").on_earth(&[[3.5, 3.5]]).says(&["centroid"]);
}

#[test]
fn a_file_that_lacks_features_or_has_a_damaged_one_is_refused() {
    let one = file(4326, false, &["POINT (5 52)"]);
    let mut two = file(4326, false, &["POINT (5 52)", "POINT (6 53)"]);
    read(&two[..one.len()], "").is_refused(&["feature 2", "cut short"]);

    let name = two.windows(2).position(|bytes| bytes == b"Zo").unwrap();
    two[name - 1] = 0x7f;
    read(two, "").is_refused(&["feature 1", "attributes are damaged"]);
}
