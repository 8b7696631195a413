//! `--format geojson`: a point for each centre and a polygon for each outline.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::json::{self, number};
use super::outline::{self, Ring};
use crate::cli::answer::Answer;
use crate::proto::{self, Space, problem::Shape};

pub fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let solution = &answer.solution;
    let proof = |[weight, cost]: [&str; 2]| {
        json::compact(json!({
            weight: number(solution.covered_weight),
            "upper_bound": number(solution.upper_bound),
            "optimal": solution.optimal,
            cost: solution.cost.map(number),
            "cost_lower_bound": solution.cost_lower_bound.map(number),
            "radius_lower_bound": solution.radius_lower_bound.map(number),
        }))
    };
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    for (key, value) in json::joined([proof(["covered_weight", "cost"])]) {
        write!(out, r#""{key}":{value},"#)?;
    }
    write!(out, r#""features":["#)?;
    // A GIS keeps only what the features have.
    let proof = json::joined([proof(["answer_weight", "answer_cost"])]);
    let mut separator = "";
    for (index, disk, centre) in answer.disks() {
        let point = json!({"type": "Point", "coordinates": [number(centre.x), number(centre.y)]});
        // Always multipolygons, so that a GIS keeps cut and whole outlines in one layer.
        let polygons: Value =
            rings(answer, disk, &centre).iter().map(|ring| json!([ring])).collect();
        let area = json!({"type": "MultiPolygon", "coordinates": polygons});
        for (role, geometry) in [("centre", point), ("outline", area)] {
            let mut properties = json::disk_record(answer, index, disk);
            properties.insert("role".into(), role.into());
            properties.extend(proof.clone());
            let feature =
                json!({"type": "Feature", "properties": properties, "geometry": geometry});
            write!(out, "{separator}\n{feature}")?;
            separator = ",";
        }
    }
    writeln!(out, "\n]}}")
}

fn rings(answer: &Answer, disk: &proto::Disk, centre: &proto::Centre) -> Vec<Ring> {
    let (at, grown) = ([centre.x, centre.y], 1.0 + answer.tolerance());
    let extent = answer.extent_of(disk);
    let half = [extent.width, extent.height].map(|full| full * grown / 2.0);
    match (answer.space(), answer.problem.shape) {
        _ if extent.width == 0.0 => Vec::new(),
        (Space::Earth, _) => outline::on_earth(at, half[0], answer.problem.is_wgs84()),
        (_, Some(Shape::Rectangle(_))) => vec![outline::rectangle(at, half, extent.angle_degrees)],
        _ => vec![outline::ellipse(at, half, extent.angle_degrees)],
    }
}
