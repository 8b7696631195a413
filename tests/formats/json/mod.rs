mod replies;

use serde_json::{Value, json};

use crate::support::{Folder, read};

const TWO: [[f64; 2]; 2] = [[10.0, 20.0], [-30.5, 40.0]];

fn feature(geometry: Value, properties: Value) -> Value {
    json!({"type": "Feature", "geometry": geometry, "properties": properties})
}

fn point(at: [f64; 2]) -> Value {
    json!({"type": "Point", "coordinates": at})
}

fn collection(features: &[Value]) -> Value {
    json!({"type": "FeatureCollection", "features": features})
}

#[test]
fn geojson_is_read_whole_and_line_by_line() {
    let [a, b] = [0, 1].map(|at| feature(point(TWO[at]), json!({"name": at, "weight": at + 5})));
    let both = collection(&[a.clone(), b.clone()]);
    for text in [
        format!("{both:#}"),
        format!("[{a},{b}]"),
        format!("{a}\n{b}\n"),
        format!("\x1e{a}\n\x1e{b}\n"),
        format!("{}\n{}", collection(&[a]), collection(&[b])),
        json!({"result": {"towns": both}}).to_string(),
    ] {
        read(text, "").on_earth(&TWO).weighs(&[5.0, 6.0]).named(&["0", "1"]).has_no_warning();
    }
}

#[test]
fn features_that_are_not_points_are_counted() {
    let line = json!({"type": "LineString", "coordinates": TWO});
    let many = json!({"type": "MultiPoint", "coordinates": TWO});
    let mixed = json!({"type": "GeometryCollection", "geometries": [point([1.0, 2.0]), line]});
    let features =
        [Value::Null, line, many, mixed].map(|shape| feature(shape, json!({"weight": 3})));
    read(collection(&features).to_string(), "")
        .on_earth(&[TWO[0], TWO[1], [1.0, 2.0]])
        .weighs(&[3.0; 3])
        .says(&[
            "no coordinates (feature 1)",
            "2 features with lines",
            "several points (feature 3)",
        ]);
    read(collection(&features[..2]).to_string(), "").is_refused(&["no points"]);
}

#[test]
fn the_geometry_wins_over_properties_unless_they_are_asked_for() {
    let text = feature(point(TWO[0]), json!({"lon": 1, "lat": 2})).to_string();
    read(&text, "").on_earth(&TWO[..1]);
    read(&text, "--coordinates lon,lat").on_earth(&[[1.0, 2.0]]);
}

#[test]
fn a_coordinate_system_is_honoured_even_after_the_features_of_a_pipe() {
    let mut document = collection(&[feature(point([111_319.490_793_273_57, 0.0]), Value::Null)]);
    document["crs"] = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}});
    let outcome = Folder::new().solve("- --radius 1 --disks 1", document.to_string().as_bytes());
    outcome.on_earth(&[[1.0, 0.0]]);
}

#[test]
fn esris_json_is_read() {
    let features = json!([{"attributes": {"POP": 4}, "geometry": {"x": 10, "y": 20}}]);
    let document = json!({"spatialReference": {"wkid": 4326}, "features": features});
    read(document.to_string(), "--weight pop").on_earth(&TWO[..1]).weighs(&[4.0]);
}

#[test]
fn plain_tables_are_read_in_every_usual_layout() {
    for text in [
        r#"[{"lon": 10, "lat": 20}, {"lat": "40", "lon": "-30.5", "more": [{}]}]"#,
        "{\"lon\": 10, \"lat\": 20}\n{\"lon\": -30.5, \"lat\": 40}\n",
        r#"[{"at": {"lng": 10, "lat": 20}}, {"at": {"lng": -30.5, "lat": 40}}]"#,
        r#"[{"latlng": [20, 10]}, {"latlng": [40, -30.5]}]"#,
        r#"{"links": [{"a": 1}], "data": [{"lon": 10, "lat": 20}, {"lon": -30.5, "lat": 40}]}"#,
        r#"{"a": {"lon": 10, "lat": 20}, "b": {"lon": -30.5, "lat": 40}}"#,
        r#"{"lon": [10, -30.5], "lat": [20, 40]}"#,
        r#"{"lon": {"0": 10, "1": -30.5}, "lat": {"1": 40, "0": 20}}"#,
        r#"{"columns": ["lat", "lon"], "index": [0, 1], "data": [[20, 10], [40, -30.5]]}"#,
        r#"[["lon", "lat"], [10, 20], [-30.5, 40]]"#,
        "// towns\n[{\"lon\": 10, /* east */ \"lat\": 20,},\n{\"lon\": -30.5, \"lat\": 40, \"a\": NaN},]",
    ] {
        read(text, "").on_earth(&TWO).has_no_warning();
    }
}

#[test]
fn two_lists_of_points_need_the_flag() {
    let text = r#"{"homes": [{"x": 1, "y": 2}], "shops": [{"x": 3, "y": 4}]}"#;
    read(text, "").is_refused(&["\"homes\", \"shops\"", "--layer"]);
    read(text, "--layer shops").in_plane(&[[3.0, 4.0]]);
}

#[test]
fn an_id_too_long_for_a_float_keeps_its_digits() {
    read(r#"[{"id": 9007199254740993, "x": 1, "y": 2}]"#, "").named(&["9007199254740993"]);
}

#[test]
fn faulty_json_is_refused_with_its_place() {
    read("[{\"x\": 1, \"y\": 2},\n{\"x\": 1,\n\"y\": 2 3}]", "").is_refused(&["line 3"]);
    read(r#"[{"x": 1, "y": 2}"#, "").is_refused(&["cut short"]);
    read(r#"[{"x": 1, "y": 2}, {"x": 1, "y": "far"}]"#, "")
        .is_refused(&["record 2", "\"y\"", "far"]);
    read(r#"{"type": "Point", "coordinates": ["a", 2]}"#, "").is_refused(&["feature 1"]);
    read(r#"{"x": [1, 2], "y": [3]}"#, "").is_refused(&["differ in length"]);
    for opening in ["[", "{\"a\":"] {
        read(opening.repeat(100_000), "").is_refused(&["limit of 100"]);
    }
}
