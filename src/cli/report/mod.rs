//! `--report`: one HTML page that holds its own data, script and style.
//!
//! The user's text reaches the page only escaped as HTML, or inside JSON that the script shows
//! as text. The page's policy allows no script but its own, and no request.

mod history;
mod points;

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use quick_xml::escape::escape;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub use history::History;
use points::MapPoints;

use super::answer::{Answer, EARTH_RADIUS_METRES, site_name};
use super::connect::Client;
use super::output::{Align, Grid, disk_legend, disk_table, step_table, summary};
use super::sources::Sources;
use super::text::{count, number, percent};
use crate::proto::Space;

const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("page/data.js"),
    include_str!("page/space.js"),
    include_str!("page/coverage.js"),
    include_str!("page/view.js"),
    include_str!("page/dots.js"),
    include_str!("page/map.js"),
    include_str!("page/curve.js"),
    include_str!("page/main.js"),
);

pub async fn write(
    client: &Client,
    answer: &Answer,
    history: History,
    sources: &Sources,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let points = match answer.axes() {
        Some(_) => Some(MapPoints::fetch(client, answer).await?),
        None => None,
    };
    let mut sentences = summary(answer);
    let headline = sentences.remove(0);
    sentences.extend(answer.solution.warnings.iter().map(|warning| format!("Warning: {warning}")));
    let sample = points.as_ref().map(MapPoints::count).filter(|&n| n < answer.solution.points);
    let sample_note = sample.map(|shown| {
        let (shown, all) = (number(shown as f64), count(answer.solution.points, "point"));
        format!("The map shows a random {shown} of the {all}. The figures count them all.")
    });
    // A browser reads every line end as "\n", and hashes the script as it has read it.
    let script = SCRIPT.replace('\r', "");
    let data = data(answer, history, sources, points.as_ref()).to_string();
    write!(
        out,
        include_str!("page/index.html"),
        script_hash = BASE64_STANDARD.encode(Sha256::digest(&script)),
        style = include_str!("page/style.css"),
        headline = escape(&headline),
        sentences = paragraphs(&sentences),
        noun = answer.noun(),
        sample_note = paragraphs(sample_note.as_slice()),
        disk_table = table(&disk_table(answer)),
        disk_legend = paragraphs(&disk_legend(answer)),
        step_table = table(&step_table(answer)),
        data = data.replace('<', "\\u003c"),
        script = script,
    )?;
    Ok(())
}

/// The `Answer` of `page/data.js`.
fn data(
    answer: &Answer,
    mut history: History,
    sources: &Sources,
    map: Option<&MapPoints>,
) -> Value {
    let solution = &answer.solution;
    let chosen: Vec<_> = answer.disks().map(|(.., centre)| history.index_of(&centre)).collect();
    let centres = history.centres.iter().enumerate().map(|(index, centre)| {
        let disk = chosen.iter().position(|&at| at == index).map(|at| &solution.disks[at].site_id);
        let listed = centre.site_index.and_then(|site| sources.site_ids.get(site as usize));
        let name = site_name(disk.or(listed).map_or("", String::as_str), centre);
        json!({"x": centre.x, "y": centre.y, "name": name})
    });
    let steps = solution.iterations.iter().map(|step| {
        let proof = match step.optimal {
            true => "proven best".into(),
            false => format!("the best possible is at most {}", number(step.upper_bound)),
        };
        let share = percent(step.covered_weight, solution.total_weight);
        json!({
            "weight": step.covered_weight,
            "bound": step.upper_bound,
            "title": count(step.disks.into(), answer.noun()),
            "caption": format!("Covered: {} ({share}); {proof}.", number(step.covered_weight)),
            "changes": history.changes_until(step.disks),
        })
    });
    let (extent, half) = (answer.extent(), (1.0 + solution.widening) / 2.0);
    json!({
        "earthRadius": (answer.space() == Space::Earth).then_some(EARTH_RADIUS_METRES),
        "shape": {
            "kind": answer.noun(),
            "halfWidth": extent.width * half,
            "halfHeight": extent.height * half,
            "angle": extent.angle_degrees.to_radians(),
        },
        "existingWeight": solution.existing_weight,
        "targetWeight": answer.problem.target_share.map(|share| share * solution.total_weight),
        "centres": centres.collect::<Value>(),
        "changes": history.changes,
        "steps": steps.collect::<Value>(),
        "chosen": chosen,
        "map": map.map(MapPoints::to_json),
    })
}

fn paragraphs(lines: &[String]) -> String {
    lines.iter().map(|line| format!("<p>{}</p>", escape(line))).collect()
}

fn table(grid: &Grid) -> String {
    let row = |tag: &str, row: Option<usize>| {
        let cells = grid.columns.iter().map(|column| {
            let text = row.map_or(&column.title, |row| &column.cells[row]);
            let class = if column.align == Align::Left { r#" class="text""# } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(text))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let body: String = (0..grid.row_count()).map(|at| row("td", Some(at))).collect();
    format!("<thead>{}</thead>\n<tbody>{body}</tbody>", row("th", None))
}
