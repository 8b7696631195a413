use std::io::Write;

use super::crs::{Crs, System};
use super::error::Result;
use super::polygons::Ring;
use super::{Areas, AreasFile, ReadArgs, read_areas};

fn read_as(which: AreasFile, content: &str, points: &str) -> Result<Areas> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(content.as_bytes()).unwrap();
    read_areas(file.path(), which, &ReadArgs::default(), &points.parse::<System>().unwrap().frame())
}

fn read(shapes: &[&str], points: &str) -> Areas {
    let rows: Vec<_> = shapes.iter().map(|shape| format!("a,\"{shape}\"\n")).collect();
    read_as(AreasFile::Within, &format!("name,wkt\n{}", rows.concat()), points).unwrap()
}

fn longitudes(ring: &Ring) -> [f64; 2] {
    let all = || ring.iter().map(|at| at[0]);
    [all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max)]
}

#[test]
fn rings_are_closed_and_other_shapes_are_skipped_with_a_warning() {
    let areas = read(&["POINT (1 1)", "POLYGON ((0 0, 9 0, 9 9), (5 1, 8 1, 8 4, 5 1))"], "plane");
    let outer = vec![[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 0.0]];
    assert_eq!(areas.polygons, [[outer, vec![[5.0, 1.0], [8.0, 1.0], [8.0, 4.0], [5.0, 1.0]]]]);
    assert!(areas.warnings[0].contains("1 row with points or lines (row 2)"), "{areas:?}");
}

#[test]
fn no_polygon_is_refused_only_where_it_leaves_no_room() {
    let refusal = read_as(AreasFile::Within, "wkt\nPOINT (1 1)\n", "plane").unwrap_err();
    assert!(refusal.to_string().contains("no polygons"), "{refusal}");
    let areas = read_as(AreasFile::Avoid, "wkt\nPOINT (1 1)\n", "plane").unwrap();
    assert!(areas.polygons.is_empty() && areas.warnings[0].contains("nothing is avoided"));
}

#[test]
fn areas_on_the_earth_do_not_go_with_points_in_a_plane() {
    let json = r#"{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}"#;
    let refusal = read_as(AreasFile::Within, json, "plane").unwrap_err();
    assert!(refusal.to_string().contains("--crs plane"), "{refusal}");
}

#[test]
fn projected_neighbours_follow_their_border_to_a_centimetre_with_the_same_vertices() {
    let west = "POLYGON ((3e5 5e6, 3e5 5.1e6, 2e5 5e6, 3e5 5e6))";
    let east = "POLYGON ((3e5 5.1e6, 3e5 5e6, 4e5 5e6, 3e5 5.1e6))";
    let areas = read(&[west, east], "EPSG:32633");
    let crs: Crs = "EPSG:32633".parse().unwrap();
    let off_border = |[lon, lat]: [f64; 2]| (crs.project(lon, lat).unwrap().0 - 3e5).abs();
    let border = |ring: &Ring| -> Ring {
        ring.iter().copied().take_while(|&at| off_border(at) < 1e-3).collect()
    };
    let (up, mut down) = (border(&areas.polygons[0][0]), border(&areas.polygons[1][0]));
    down.reverse();
    assert!(up.len() > 10 && up == down);
    for ends in up.windows(2) {
        assert!(off_border([0, 1].map(|axis| ends[0][axis].midpoint(ends[1][axis]))) < 0.01);
    }
}

#[test]
fn a_ring_across_the_antimeridian_is_unwrapped_with_its_hole_but_the_world_is_not() {
    let fiji = "POLYGON ((170 0, -176 0, -176 9, 170 9), (-179 1, -178 1, -178 2))";
    let areas = read(&[fiji], "EPSG:4326");
    assert_eq!(longitudes(&areas.polygons[0][0]), [170.0, 184.0]);
    assert_eq!(longitudes(&areas.polygons[0][1]), [181.0, 182.0]);
    assert!(areas.warnings[0].contains("antimeridian"));

    let areas = read(&["POLYGON ((-180 0, 180 0, 180 9, -180 9))"], "EPSG:4326");
    assert_eq!(longitudes(&areas.polygons[0][0]), [-180.0, 180.0]);
    assert!(areas.warnings.is_empty());
}

#[test]
fn a_projected_ring_round_a_pole_is_closed_over_it() {
    let areas = read(&["POLYGON ((-1e5 -1e5, 1e5 -1e5, 1e5 1e5, -1e5 1e5))"], "EPSG:3031");
    let ring = &areas.polygons[0][0];
    assert_eq!(longitudes(ring), [-180.0, 180.0]);
    assert!(ring.contains(&[-180.0, -90.0]) && ring.contains(&[180.0, -90.0]));
    assert!(ring.iter().all(|at| at[1] < -88.0) && ring.first() == ring.last());
}

#[test]
fn a_hole_on_the_seam_of_the_world_is_cut_in_two() {
    let world = "POLYGON ((-180 0, 180 0, 180 9, -180 9), (178 1, -179 1, -179 2, 178 2))";
    let areas = read(&[world], "EPSG:4326");
    let mut holes: Vec<_> = areas.polygons[0][1..].iter().map(longitudes).collect();
    holes.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert_eq!(holes, [[-180.0, -179.0], [178.0, 180.0]]);
}
