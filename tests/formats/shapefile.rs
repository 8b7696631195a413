use std::io::Cursor;

use shapefile::record::EsriShape;
use shapefile::{Multipoint, Point, PointZ, Polygon, PolygonRing, Polyline, ShapeWriter};

use crate::support::{Folder, read, zip};

const THREE: [[f64; 2]; 3] = [[10.0, 20.0], [11.0, 21.0], [12.0, 22.0]];
const WGS84: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

fn shp<S: EsriShape>(shapes: &[S]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = ShapeWriter::new(&mut bytes);
    shapes.iter().for_each(|shape| writer.write_shape(shape).unwrap());
    drop(writer);
    bytes.into_inner()
}

fn points() -> Vec<u8> {
    shp(&THREE.map(|[x, y]| Point::new(x, y)))
}

/// Each record is its mark of deletion, a name of 4 bytes and a number of 3.
fn dbf(records: &[&[u8; 8]]) -> Vec<u8> {
    let mut bytes = vec![0; 96];
    bytes[..12].copy_from_slice(&[3, 99, 1, 1, records.len() as u8, 0, 0, 0, 97, 0, 8, 0]);
    for (at, name, kind, width) in [(32, b"NAME", b'C', 4), (64, b"POP\0", b'N', 3)] {
        bytes[at..at + 4].copy_from_slice(name);
        (bytes[at + 11], bytes[at + 16]) = (kind, width);
    }
    bytes.push(0x0d);
    bytes.extend(records.iter().copied().flatten());
    bytes
}

#[test]
fn loose_parts_give_attributes_encoding_and_system_whichever_is_named() {
    let folder = Folder::new()
        .with("a.shp", points())
        .with("a.DBF", dbf(&[b" \xdf     1", b" b   2.5", b" c     3"]))
        .with("a.cpg", "1251\n")
        .with("a.prj", WGS84);
    for file in ["a.shp", "a.DBF"] {
        folder
            .read(&format!("{file} --weight pop"))
            .on_earth(&THREE)
            .weighs(&[1.0, 2.5, 3.0])
            .named(&["Я", "b", "c"]);
    }
}

#[test]
fn a_deleted_record_takes_its_own_shape_with_it() {
    let folder = Folder::new().with("a.shp", points());
    let folder = folder.with("a.dbf", dbf(&[b" a     1", b"*b     2", b" c     3"]));
    folder.read("a.shp --weight POP").in_plane(&[THREE[0], THREE[2]]).weighs(&[1.0, 3.0]);
}

#[test]
fn heights_and_multipoints_are_read_and_missing_parts_are_named() {
    read(shp(&[PointZ::new(10.0, 20.0, 5.0, 0.0)]), "")
        .in_plane(&THREE[..1])
        .says(&[".dbf", ".prj"]);
    read(shp(&[Multipoint::new(THREE.map(|[x, y]| Point::new(x, y)).into())]), "").in_plane(&THREE);
}

#[test]
fn parts_that_do_not_match_are_refused() {
    let folder = Folder::new().with("a.shp", points()).with("a.dbf", dbf(&[b" a     1"]));
    folder.read("a.shp").is_refused(&["different numbers"]);
    read(&points()[..150], "").is_refused(&["Shapefile"]);
}

#[test]
fn an_archive_gives_its_one_layer_of_points_or_asks_which() {
    let roads = shp(&[Polyline::new(vec![Point::new(0.0, 0.0), Point::new(1.0, 1.0)])]);
    let (towns, shops) = (points(), shp(&[Point::new(1.0, 2.0)]));
    let mut members = vec![
        ("gis/roads.shp", &roads[..]),
        ("gis/towns.shp", &towns),
        ("gis/TOWNS.PRJ", WGS84.as_bytes()),
        ("__MACOSX/gis/._towns.shp", &towns),
        ("notes.txt", b"Surveyed in 2020"),
    ];
    read(zip(&members), "").on_earth(&THREE);
    read(zip(&members), "--layer roads").is_refused(&["no points", "lines or areas"]);

    members.push(("gis/shops.shp", &shops));
    read(zip(&members), "").is_refused(&["towns.shp", "shops.shp", "--layer"]);
    read(zip(&members), "--layer shops").in_plane(&[[1.0, 2.0]]);
}

#[test]
fn a_hole_finds_its_outer_ring_in_any_order() {
    let square = |x: f64, side: f64| {
        [(x, 0.0), (x, side), (x + side, side), (x + side, 0.0)].map(|(x, y)| Point::new(x, y))
    };
    let rings = vec![
        PolygonRing::Inner(square(0.0, 2.0).into()),
        PolygonRing::Outer(square(10.0, 2.0).into()),
        PolygonRing::Outer(square(0.0, 4.0).into()),
    ];
    read(shp(&[Polygon::with_rings(rings)]), "").has_points_within(1e-12, "plane", &[[4.5, 2.0]]);
}
