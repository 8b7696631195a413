//! Allowed areas, the ellipsoid and the sky, on the command line.

use crate::sandbox::{Sandbox, assert_holds, csv_rows};

const TWO_BANKS: &str = "x,y,weight\n0,0,5\n2,0,4\n";
const LAKE: &str = "wkt\n\"POLYGON ((0.2 -5,1.8 -5,1.8 5,0.2 5,0.2 -5))\"\n";

#[test]
fn a_centre_may_stand_on_the_shore_but_not_in_the_lake() {
    let sandbox = Sandbox::with_points(TWO_BANKS).file("lake.csv", LAKE);
    assert_eq!(sandbox.solve("--avoid lake.csv -r 1.5 -m 1")["covered_weight"], 5);
    assert_eq!(sandbox.solve("--avoid lake.csv -r 1.8 -m 1")["covered_weight"], 9);
    assert_eq!(sandbox.solve("--within lake.csv -r 0.1 -m 1")["covered_weight"], 0);
    let table = sandbox.run("solve points.csv --within lake.csv -r 1 -m 1").success();
    assert_holds(&table, &["no single disk centred in the allowed area covers more"]);
    let words = ["allowed area can reach only 0%", "row 2"];
    sandbox.run("solve points.csv --within lake.csv -r 0.1 --target 50%").fails(2, &words);
}

#[test]
fn a_ring_too_large_for_one_message_keeps_its_shape() {
    let vertex = |at: u32| {
        let (sin, cos) = (f64::from(at % 300_000) * std::f64::consts::TAU / 3e5).sin_cos();
        format!("{:.9} {:.9}", 1.0 + 0.75 * cos, 0.75 * sin)
    };
    let pond =
        format!("wkt\n\"POLYGON (({}))\"\n", Vec::from_iter((0..=300_000).map(vertex)).join(","));
    let sandbox = Sandbox::with_points(TWO_BANKS).file("pond.csv", &pond);
    // From the top of the pond both points are 1.25 away.
    assert_eq!(sandbox.solve("--avoid pond.csv -r 1.2501 -m 1")["covered_weight"], 9);
    assert_eq!(sandbox.solve("--avoid pond.csv -r 1.2499 -m 1")["covered_weight"], 5);
}

#[test]
fn an_edge_on_the_earth_is_straight_in_longitude_and_latitude() {
    // The great circle between this edge's ends passes 170 km north of the point.
    let south =
        r#"{"type":"Polygon","coordinates":[[[-120,40],[-80,40],[-80,49],[-120,49],[-120,40]]]}"#;
    let sandbox = Sandbox::with_points("lon,lat\n-100,49.01\n").file("south.json", south);
    for (flags, weight) in
        [("-r 1111", 0), ("-r 1112", 1), ("-r 1112 --earth wgs84", 0), ("-r 1113 --earth wgs84", 1)]
    {
        let answer = sandbox.solve(&format!("--within south.json -m 1 {flags}"));
        assert_eq!(answer["covered_weight"], weight, "{flags}");
    }
}

#[test]
fn a_degree_of_meridian_at_the_equator_is_shorter_on_wgs84() {
    let sandbox = Sandbox::with_points("lon,lat\n0,0\n0,1\n");
    assert_eq!(sandbox.solve("-r 55.4km -m 1")["covered_weight"], 1);
    let answer = sandbox.solve("-r 55.4km -m 1 --earth wgs84 --assignments served.csv");
    assert_eq!((&answer["covered_weight"], &answer["earth"]), (&2.into(), &"wgs84".into()));
    let distance: f64 = csv_rows(&sandbox.read("served.csv"))[0]["distance_m"].parse().unwrap();
    assert!((distance - 110_574.389 / 2.0).abs() < 0.01, "{distance}");
    assert!((answer["disks"][0]["margin"].as_f64().unwrap() + distance - 55_400.0).abs() < 0.01);
}

#[test]
fn the_ellipsoid_is_refused_in_the_plane_and_in_the_sky() {
    let line = "solve points.csv -m 1 --earth wgs84 -r";
    Sandbox::with_points(TWO_BANKS).run(&format!("{line} 1")).fails(2, &["--earth", "--crs"]);
    Sandbox::with_points("ra,dec\n200,10\n").run(&format!("{line} 1deg")).fails(2, &["sky"]);
}

#[test]
fn the_sky_wants_an_angle_and_has_no_recount_on_the_ground() {
    let sandbox = Sandbox::with_points("ra,dec\n200,0\n201,0\n");
    let answer = sandbox.solve("-r 30arcmin -m 1");
    assert_eq!(
        (&answer["covered_weight"], &answer["warnings"]),
        (&2.into(), &serde_json::json!([]))
    );
    sandbox.run("solve points.csv -r 0.5 -m 1").fails(2, &["0.5deg"]);
    assert_holds(&sandbox.run("solve points.csv -r 30arcmin -m 1").success(), &["radius 0.5°"]);
    // Named columns and a bare radius are a plane, whatever the names.
    assert_eq!(sandbox.solve("--coordinates ra,dec -r 0.5 -m 1")["disks"][0]["x"], 200.5);
}

#[test]
fn geojson_carries_the_proof_and_records_name_their_system() {
    let sandbox = Sandbox::with_points("x,y\n530000,180000\n530100,180000\n540000,180000\n");
    let line = "solve points.csv --crs EPSG:27700 -r 500 -m 1 --format";
    let collection = sandbox.run(&format!("{line} geojson")).json();
    let properties = &collection["features"][1]["properties"];
    for holder in [&collection, properties] {
        assert_eq!((&holder["upper_bound"], &holder["optimal"]), (&2.into(), &true.into()));
    }
    assert_eq!(
        (&properties["answer_weight"], &properties["crs"]),
        (&2.into(), &"EPSG:27700".into())
    );
    assert_eq!(csv_rows(&sandbox.run(&format!("{line} csv")).success())[0]["crs"], "EPSG:27700");
}

#[test]
fn the_table_rounds_the_long_fractions_of_a_raster_s_weights() {
    let points = "x,y,weight\n0,0,1234567.891234\n9,0,100.25\n19,0,0.0123456\n";
    let table = Sandbox::with_points(points).run("solve points.csv -r 1 -m 3").success();
    assert_holds(&table, &["1,234,668 out of 1,234,668", "1,234,568 ", "100.25 ", "0.0123 "]);
}
