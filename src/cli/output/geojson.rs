//! `--format geojson`: a point for each centre and a polygon for each outline.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::json::{self, number};
use super::outline::{self, Ring};
use crate::cli::answer::Answer;
use crate::proto::{self, Space, problem::Shape};

pub fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    let mut separator = "";
    for (index, disk, centre) in answer.disks() {
        let point = json!({"type": "Point", "coordinates": [number(centre.x), number(centre.y)]});
        // Always multipolygons, so that a GIS keeps cut and whole outlines in one layer.
        let polygons: Value = rings(answer, &centre).iter().map(|ring| json!([ring])).collect();
        let area = json!({"type": "MultiPolygon", "coordinates": polygons});
        for (role, geometry) in [("centre", point), ("outline", area)] {
            let mut properties = json::disk_record(answer, index, disk);
            properties.insert("role".into(), role.into());
            let feature =
                json!({"type": "Feature", "properties": properties, "geometry": geometry});
            write!(out, "{separator}\n{feature}")?;
            separator = ",";
        }
    }
    writeln!(out, "\n]}}")
}

fn rings(answer: &Answer, centre: &proto::Centre) -> Vec<Ring> {
    let (at, grown) = ([centre.x, centre.y], 1.0 + answer.tolerance());
    let extent = answer.extent();
    let half = [extent.width, extent.height].map(|full| full * grown / 2.0);
    match (answer.space(), answer.problem.shape) {
        (Space::Earth, _) => outline::on_earth(at, half[0]),
        (_, Some(Shape::Rectangle(_))) => vec![outline::rectangle(at, half, extent.angle_degrees)],
        _ => vec![outline::ellipse(at, half, extent.angle_degrees)],
    }
}
