use serde_json::{Value, json};

use super::{TWO, collection, feature, point};
use crate::support::read;

fn overpass(elements: Value) -> Value {
    json!({"version": 0.6, "osm3s": {}, "elements": elements})
}

fn node(id: u32, [lon, lat]: [f64; 2]) -> Value {
    json!({"type": "node", "id": id, "lat": lat, "lon": lon})
}

#[test]
fn ways_and_relations_stand_at_their_centres() {
    let corners = [json!({"lon": -31, "lat": 39}), json!({"lon": -30, "lat": 41})];
    let school = json!({"type": "node", "id": 1, "lon": 10, "lat": 20, "tags": {"pupils": "5"}});
    for mut shape in [
        json!({"type": "way", "center": {"lon": -30.5, "lat": 40}}),
        json!({"type": "way", "bounds": {"minlon": -31, "minlat": 39, "maxlon": -30, "maxlat": 41}}),
        json!({"type": "way", "geometry": [corners[0], null, corners[1]]}),
        json!({"type": "relation", "members": [{"type": "way", "ref": 7, "geometry": corners}]}),
    ] {
        (shape["id"], shape["tags"]) = (json!(1), json!({"pupils": "6"}));
        let text = overpass(json!([school, shape])).to_string();
        read(text, "--weight pupils").on_earth(&TWO).weighs(&[5.0, 6.0]);
    }
}

#[test]
fn the_parts_of_ways_and_relations_place_them_and_are_no_points() {
    let tags = json!({"amenity": "school"});
    let reply = overpass(json!([
        {"type": "node", "id": 1, "lon": 10, "lat": 20, "tags": tags},
        {"type": "relation", "id": 1, "members": [{"type": "way", "ref": 1}], "tags": tags},
        {"type": "way", "id": 1, "nodes": [2, 3]},
        node(2, [-31.0, 39.0]), node(3, [-30.0, 41.0]), node(1, TWO[0]),
    ]));
    read(reply.to_string(), "").on_earth(&TWO).says(&["skipped 3 elements without tags"]);
    let bare = overpass(json!([node(1, TWO[0]), node(2, TWO[1])]));
    read(bare.to_string(), "").on_earth(&TWO).has_no_warning();
}

#[test]
fn openstreetmaps_xml_is_read_like_its_json() {
    let text = r#"<osm><node id="1" lon="10" lat="20"><tag k="beds" v="5"/></node>
        <node id="2" lon="-31" lat="39"/><node id="3" lon="-30" lat="41"/>
        <node id="4" lon="1" lat="1" action="delete"/>
        <way id="1"><nd ref="2"/><nd ref="3"/><tag k="beds" v="6"/></way>
        <remark>runtime error: out of memory</remark></osm>"#;
    read(text, "--weight beds").on_earth(&TWO).weighs(&[5.0, 6.0]).says(&["out of memory"]);
}

#[test]
fn a_servers_complaint_is_passed_on() {
    let mut reply = overpass(json!([node(1, TWO[0])]));
    reply["remark"] = json!("runtime error: Query timed out");
    read(reply.to_string(), "").on_earth(&TWO[..1]).says(&["incomplete", "timed out"]);
    reply["elements"] = json!([]);
    read(reply.to_string(), "").is_refused(&["timed out"]);
    read(r#"{"error": {"code": 499, "message": "Token Required"}}"#, "").is_refused(&["Token"]);
}

#[test]
fn socratas_rows_take_their_names_from_its_view() {
    let meta = json!({"name": "id", "fieldName": ":id", "dataTypeName": "meta_data"});
    let parts = ["human_address", "latitude", "longitude", "machine_address", "needs_recoding"];
    let location =
        |[lon, lat]: [f64; 2]| json!(["{}", lat.to_string(), lon.to_string(), null, false]);
    let wkt = |[lon, lat]: [f64; 2]| json!(format!("POINT ({lon} {lat})"));
    for (place, cells) in [
        (
            json!({"name": "Site", "dataTypeName": "location", "subColumnTypes": parts}),
            TWO.map(location),
        ),
        (json!({"name": "Site", "dataTypeName": "point"}), TWO.map(wkt)),
    ] {
        let mut columns = vec![meta.clone(); 30];
        columns.extend([
            json!({"name": "ID"}),
            json!({"name": "People", "fieldName": "n_2020"}),
            place,
        ]);
        let rows = [0, 1].map(|at| {
            [vec![json!("row-1"); 30], vec![json!(at), json!("7"), cells[at].clone()]].concat()
        });
        let text = json!({"meta": {"view": {"columns": columns}}, "data": rows}).to_string();
        for weight in ["--weight people", "--weight n_2020"] {
            read(&text, weight)
                .on_earth(&TWO)
                .named(&["0", "1"])
                .weighs(&[7.0; 2])
                .has_no_warning();
        }
    }
}

#[test]
fn one_page_of_a_longer_reply_gets_a_warning() {
    let features = collection(&TWO.map(|at| feature(point(at), Value::Null)));
    let with = |members: &Value, is_first: bool| {
        let parts = if is_first { [members, &features] } else { [&features, members] };
        let members = parts.into_iter().flat_map(|part| part.as_object().unwrap().clone());
        read(Value::Object(members.collect()).to_string(), "")
    };
    for more in [
        json!({"exceededTransferLimit": true}),
        json!({"properties": {"exceededTransferLimit": true}}),
        json!({"totalFeatures": 3}),
        json!({"numberMatched": "unknown", "links": [{"rel": "self"}, {"rel": "next"}]}),
        json!({"count": 9, "next": "?page=2"}),
        json!({"meta": {"pagination": {"total_pages": 4}}}),
    ] {
        for is_first in [true, false] {
            with(&more, is_first).on_earth(&TWO).says(&["page", "limit"]);
        }
    }
    for whole in [
        json!({"exceededTransferLimit": false}),
        json!({"numberMatched": 2, "links": [{"rel": "next"}]}),
        json!({"count": 2, "next": null}),
        json!({"total": 5000}),
    ] {
        with(&whole, false).on_earth(&TWO).has_no_warning();
    }
    let records = r#"{"result": {"records": [{"x": 1, "y": 2}], "limit": 1, "total": 70}}"#;
    read(records, "").says(&["1 record of 70"]);
}

#[test]
fn of_esris_names_for_a_system_the_first_known_one_is_taken() {
    let geometry =
        json!({"x": 111_319.490_793_273_57, "y": 0, "spatialReference": {"wkid": 102_100}});
    let mut reply = json!({
        "spatialReference": {"wkid": 102_100, "latestWkid": 1},
        "features": [{"attributes": {}, "geometry": geometry}],
    });
    read(reply.to_string(), "").on_earth(&[[1.0, 0.0]]);
    reply["transform"] = json!({"scale": [2, 2], "translate": [0, 0]});
    read(reply.to_string(), "").is_refused(&["quantized"]);
}
