//! The expected places were computed with PROJ.

use crate::support::{Folder, read};

/// About a metre.
const SLACK: f64 = 1e-5;

const BRITISH_GRID: &str = r#"PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]"#;

#[test]
fn a_system_is_taken_by_code_proj_string_or_wkt_and_the_disks_come_back_in_it() {
    for (crs, [x, y], place) in [
        ("EPSG:27700", [530_000.0, 180_000.0], [-0.128_354, 51.503_991]),
        (BRITISH_GRID, [530_000.0, 180_000.0], [-0.128_354, 51.503_991]),
        ("epsg:2263", [988_000.0, 212_000.0], [-73.986_466, 40.748_567]),
        (
            "+proj=utm +zone=56 +south +datum=WGS84",
            [334_000.0, 6_252_000.0],
            [151.205_515, -33.859_262],
        ),
    ] {
        let outcome = read(format!("x,y\n{x},{y}\n"), &format!("--crs '{crs}'"));
        outcome.has_points_within(SLACK, "earth", &[place]).has_no_warning();
        let own = |axis: &str| outcome.answer["disks"][0][axis].as_f64().unwrap();
        assert!((own("x") - x).hypot(own("y") - y) < 0.05, "{}", outcome.answer);
    }
}

#[test]
fn the_radius_is_metres_on_the_ground_in_web_mercator() {
    // At 60° north, 1,000 units of the map are 500 m.
    let folder = Folder::new().with("a.csv", "x,y\n0,8399738\n1000,8399738\n");
    for (radius, covered) in [(255, 2.0), (245, 1.0)] {
        let outcome =
            folder.solve(&format!("a.csv --crs EPSG:3857 --radius {radius} --disks 1"), b"");
        assert_eq!(outcome.answer["covered_weight"], covered, "{}", outcome.said);
    }
}

#[test]
fn longitudes_run_up_to_360() {
    read("lon,lat\n350,5\n180,0\n", "").on_earth(&[[-10.0, 5.0], [180.0, 0.0]]);
}

#[test]
fn degrees_out_of_range_are_refused_with_the_flag_that_may_help() {
    read("lon,lat\n987,5\n", "").is_refused(&["row 2", "longitude 987", "--crs"]);
    read("lon,lat\n987,5\n", "--crs plane").in_plane(&[[987.0, 5.0]]);
    read("lon,lat\n35.5,139.5\n", "").is_refused(&["latitude 139.5", "--swap-axes"]);
    read("lon,lat\n35.5,139.5\n", "--swap-axes").on_earth(&[[139.5, 35.5]]);
}

#[test]
fn x_and_y_that_look_like_degrees_get_a_warning_until_a_system_is_named() {
    let text = "x,y\n-0.11,51.53\n";
    read(text, "").in_plane(&[[-0.11, 51.53]]).says(&["look like degrees", "--crs EPSG:4326"]);
    read(text, "--crs plane").in_plane(&[[-0.11, 51.53]]).has_no_warning();
    read(text, "--crs EPSG:4326").on_earth(&[[-0.11, 51.53]]).has_no_warning();
    read(text, "--crs EPSG:27700").says(&["look like degrees"]);
}

#[test]
fn many_points_at_0_0_get_a_warning() {
    read("lon,lat\n5,5\n0,0\n0,0\n", "").says(&["2 rows at exactly 0, 0 (the first is row 3)"]);
}

#[test]
fn an_unknown_system_is_refused_and_the_flag_overrides_it() {
    read("x,y\n1,2\n", "--crs EPSG:99999").is_refused(&["EPSG:99999"]);
    let text =
        r#"{"type": "Point", "coordinates": [1, 2], "crs": {"properties": {"name": "Mars"}}}"#;
    read(text, "").is_refused(&["\"Mars\"", "--crs"]);
    read(text, "--crs plane").in_plane(&[[1.0, 2.0]]);
}

#[test]
fn a_datum_with_an_unknown_shift_gets_a_warning() {
    let crs = BRITISH_GRID.replace("D_OSGB_1936", "D_Unheard_Of");
    read("x,y\n530000,180000\n", &format!("--crs '{crs}'")).says(&["datum", "unknown"]);
}
