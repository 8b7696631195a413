//! `--format geojson`: a point for each centre and a polygon for each outline.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::json::{self, number};
use super::outline::{self, Ring};
use crate::cli::answer::Answer;
use crate::proto::{self, Space, problem::Shape};

pub fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let proto::Solution { covered_weight, upper_bound, optimal, .. } = answer.solution;
    let (weight, bound) = (number(covered_weight), number(upper_bound));
    write!(out, r#"{{"type":"FeatureCollection","covered_weight":{weight},"#)?;
    write!(out, r#""upper_bound":{bound},"optimal":{optimal},"features":["#)?;
    // A GIS keeps only what the features have.
    let proof = [("answer_weight", weight), ("upper_bound", bound), ("optimal", optimal.into())];
    let mut separator = "";
    for (index, disk, centre) in answer.disks() {
        let point = json!({"type": "Point", "coordinates": [number(centre.x), number(centre.y)]});
        // Always multipolygons, so that a GIS keeps cut and whole outlines in one layer.
        let polygons: Value = rings(answer, &centre).iter().map(|ring| json!([ring])).collect();
        let area = json!({"type": "MultiPolygon", "coordinates": polygons});
        for (role, geometry) in [("centre", point), ("outline", area)] {
            let mut properties = json::disk_record(answer, index, disk);
            properties.insert("role".into(), role.into());
            properties.extend(proof.iter().map(|(key, value)| (key.to_string(), value.clone())));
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
        (Space::Earth, _) => outline::on_earth(at, half[0], answer.problem.is_wgs84()),
        (_, Some(Shape::Rectangle(_))) => vec![outline::rectangle(at, half, extent.angle_degrees)],
        _ => vec![outline::ellipse(at, half, extent.angle_degrees)],
    }
}
