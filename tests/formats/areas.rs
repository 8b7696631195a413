use crate::support::{Folder, Outcome, read, wkb, zip};

/// A square with a corner cut out, and an island. Their centroid is at [`CENTROID`].
const ISLANDS: &str = "MULTIPOLYGON (((0 0, 4 0, 4 4, 0 4, 0 0), (0 0, 2 0, 2 2, 0 2, 0 0)), \
    ((10 0, 12 0, 12 2, 10 2, 10 0)))";
const CENTROID: [[f64; 2]; 1] = [[4.5, 2.0]];

fn table(rows: &[(f64, &str)]) -> String {
    let row = |((weight, shape), id): (&(f64, &str), u32)| format!("a{id},{weight},\"{shape}\"\n");
    format!("id,weight,wkt\n{}", rows.iter().zip(1..).map(row).collect::<String>())
}

fn total(outcome: &Outcome) -> f64 {
    outcome.numbers(&["weight"]).iter().sum()
}

#[test]
fn an_area_is_one_point_at_its_centroid_in_every_notation() {
    read(table(&[(7.0, ISLANDS)]), "")
        .has_points_within(1e-12, "plane", &CENTROID)
        .weighs(&[7.0])
        .named(&["a1"])
        .says(&["centroid", "--spread"]);

    let [outer, hole, island] =
        ["[[0,0],[0,4],[4,4],[4,0]]", "[[0,0],[2,0],[2,2],[0,2]]", "[[10,0],[10,2],[12,2],[12,0]]"];
    let geojson =
        format!(r#"{{"type": "MultiPolygon", "coordinates": [[{outer}, {hole}], [{island}]]}}"#);
    let esri = format!(
        r#"{{"spatialReference": {{"wkid": 4326}}, "features": [{{"attributes": {{}},
        "geometry": {{"rings": [{island}, {hole}, {outer}]}}}}]}}"#
    );
    let boundary = |side: &str, ring: &str| {
        let ring = ring.replace("],[", " ").replace(['[', ']'], "").replace(',', ", ");
        let ring = format!("<LinearRing><coordinates>{ring}</coordinates></LinearRing>");
        format!("<{side}BoundaryIs>{ring}</{side}BoundaryIs>")
    };
    let kml = format!(
        "<kml><Placemark><MultiGeometry><Polygon>{}{}</Polygon><Polygon>{}</Polygon>\
         </MultiGeometry></Placemark></kml>",
        boundary("inner", hole),
        boundary("outer", outer),
        boundary("outer", island)
    );
    for file in [geojson, esri, kml] {
        let outcome = read(file, "");
        assert!(!outcome.on_earth(&CENTROID).said.contains("skipped"), "{}", outcome.said);
    }
}

#[test]
fn wkb_gives_straight_and_curved_polygons() {
    let hex = |bytes: Vec<u8>| bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>();
    let triangle = hex(wkb(3, &[1, 4], &[0.0, 0.0, 3.0, 0.0, 0.0, 6.0, 0.0, 0.0]));
    let arc = wkb(8, &[3], &[-3.0, 0.0, 0.0, 3.0, 3.0, 0.0]);
    let chord = wkb(2, &[2], &[3.0, 0.0, -3.0, 0.0]);
    let half_disk = hex([wkb(10, &[1], &[]), wkb(9, &[2], &[]), arc, chord].concat());
    let expected = [[1.0, 2.0], [0.0, 4.0 / std::f64::consts::PI]];
    read(table(&[(1.0, &triangle), (1.0, &half_disk)]), "")
        .has_points_within(1e-4, "plane", &expected);
}

#[test]
fn an_area_on_the_antimeridian_keeps_its_centroid_there() {
    let cut = "MULTIPOLYGON (((179 0, 180 0, 180 2, 179 2)), ((-180 0, -177 0, -177 2, -180 2)))";
    let uncut = "POLYGON ((179 0, -177 0, -177 2, 179 2))";
    read(table(&[(1.0, cut), (1.0, uncut)]), "--crs EPSG:4326").on_earth(&[[-179.0, 1.0]; 2]);
}

#[test]
fn one_late_point_makes_a_file_of_points_whatever_is_wrong_with_its_areas() {
    let mut rows = vec![(1.0, ISLANDS); 3000];
    rows.extend([(-1.0, ISLANDS), (1.0, "POLYGON ((0 0, 1"), (5.0, "POINT (8 9)")]);
    for flags in ["", "--spread 1e-9"] {
        read(table(&rows), flags)
            .in_plane(&[[8.0, 9.0]])
            .weighs(&[5.0])
            .says(&["skipped 3002 rows with lines or areas"]);
    }
}

#[test]
fn a_faulty_area_is_refused_with_its_row() {
    read(table(&[(1.0, ISLANDS), (1.0, "POLYGON ((0 0, 1")]), "").is_refused(&["row 3", "WKT"]);
    read(table(&[(1.0, ISLANDS), (-1.0, ISLANDS)]), "").is_refused(&["row 3", "negative"]);
    read(table(&[(1.0, "POLYGON ((0 0, 1 0, 1 95))")]), "--crs EPSG:4326")
        .is_refused(&["row 2", "swapped"]);
    read(table(&[(1.0, ISLANDS)]), "--per-km2").is_refused(&["--per-km2", "rasters"]);
}

#[test]
fn spreading_gives_each_cell_its_share_of_the_area_on_one_grid() {
    let lower = "POLYGON ((0 0, 4 0, 0 2, 0 0))";
    let upper = "POLYGON ((4 0, 0 2, 4 2, 4 0))";
    read(table(&[(8.0, lower), (4.0, upper)]), "--spread 2")
        .in_plane(&[[1.0, 1.0], [3.0, 1.0], [1.0, 1.0], [3.0, 1.0]])
        .weighs(&[6.0, 2.0, 1.0, 3.0])
        .named(&["a1", "a1", "a2", "a2"])
        .has_no_warning();
    read(format!("wkt\n\"{ISLANDS}\"\n"), "--spread 2")
        .in_plane(&[[3.0, 1.0], [11.0, 1.0], [1.0, 3.0], [3.0, 3.0]])
        .weighs(&[0.25; 4]);
}

#[test]
fn an_area_smaller_than_a_cell_keeps_its_weight() {
    let rows = [(3.0, "POLYGON ((1 1, 2 1, 2 2, 1 1))"), (4.0, "POLYGON ((-1 1, -2 2, -1 1))")];
    read(table(&rows), "--spread 10").in_plane(&[[5.0, 5.0], [-5.0, 5.0]]).weighs(&[3.0, 4.0]);
}

#[test]
fn on_the_earth_the_step_is_metres_on_the_ground() {
    // A degree by a degree at 60 degrees north has 6,088 square kilometres.
    let area = [(6088.0, "POLYGON ((179.5 60, 180.5 60, 180.5 61, 179.5 61))")];
    let outcome = read(table(&area), "--crs EPSG:4326 --spread 2km");
    let weights = outcome.numbers(&["weight"]);
    assert!((total(&outcome) - 6088.0).abs() < 1e-6);
    assert!((weights.iter().copied().fold(0.0, f64::max) - 4.0).abs() < 0.01);
}

#[test]
fn a_step_that_makes_no_sense_is_refused() {
    let file = table(&[(1.0, ISLANDS)]);
    read(&file, "--spread 1e-5").is_refused(&["--spread", "limit"]);
    read(&file, "--spread 1e-300").is_refused(&["--spread", "limit"]);
    read(&file, "--spread 1km").is_refused(&["--spread", "--crs"]);
    read(&file, "--spread -1").is_refused(&["above 0"]);
}

#[test]
fn spreading_prefers_a_table_s_areas_to_its_points() {
    let file = "x,y,wkt\n7,8,\"POLYGON ((0 0, 2 0, 2 1, 0 1, 0 0))\"\n";
    read(file, "").in_plane(&[[7.0, 8.0]]);
    read(file, "--spread 1").in_plane(&[[0.5, 0.5], [1.5, 0.5]]);
}

#[test]
fn areas_as_sites_are_their_centroids() {
    let folder = Folder::new().with("p", "x,y\n4.5,2\n").with("s", table(&[(1.0, ISLANDS)]));
    let outcome = folder.read("p --sites s");
    assert_eq!(outcome.says(&["1 site", "centroid"]).answer["covered_weight"], 1.0);
}

#[test]
fn allowed_areas_have_a_system_and_a_layer_of_their_own() {
    let plot = "wkt\n\"POLYGON ((499e3 -1e3, 501e3 -1e3, 501e3 1e3, 499e3 1e3))\"\n";
    let folder = Folder::new()
        .with("p", "lon,lat,weight\n3,0,1\n4,0,2\n")
        .with("a", zip(&[("lakes.csv", b"wkt\n"), ("plot.csv", plot.as_bytes())]));
    let solve = |flags: &str| folder.solve(&format!("p --radius 10 --disks 1 {flags}"), b"");
    let outcome = solve("--within a --within-layer plot --within-crs EPSG:32631");
    assert_eq!(outcome.says(&["1 polygon"]).answer["covered_weight"], 1.0);
    let outcome = solve("--avoid a --avoid-layer lakes");
    assert_eq!(outcome.says(&["nothing is avoided"]).answer["covered_weight"], 2.0);
    solve("--within a --within-layer plot").is_refused(&["row 2", "--within-crs"]);
}

#[test]
fn long_rings_in_json_read_the_same_however_they_are_written() {
    let ring = |vertex: fn(f64, f64) -> String, between: &str| {
        let along = (0..=100).map(|step| vertex(f64::from(step) / 50.0, 0.0));
        let vertices = Vec::from_iter(along.chain([vertex(2.0, 2e-2), vertex(0.0, 2e-2)]));
        format!("[[{}]]", vertices.join(between))
    };
    let plain = ring(|x, y| format!("[{x},{y:e}]"), ",");
    for rings in [
        plain.clone(),
        plain.replace("]]]", ",],],]"),
        ring(|x, y| format!("[\n\t{x} ,\r\n{y}, 7 ]"), " ,\n"),
        ring(|x, y| format!("[{x},{y},1,2,3]"), ", /* next */"),
        ring(|x, y| format!("[\"{x}\",{y},NaN]"), ","),
    ] {
        let polygon = format!(r#"{{"type":"Polygon","coordinates": {rings}}}"#);
        let many = format!(r#"{{"coordinates":[{rings}], "type":"MultiPolygon"}}"#);
        for shape in [polygon, many] {
            let feature = format!(r#"{{"type":"Feature","geometry":{shape},"properties":null}}"#);
            for text in [format!(r#"{{"features":[{feature}]}}"#), shape] {
                read(text, "").has_points_within(1e-5, "earth", &[[1.0, 0.01]]);
            }
        }
    }
}
