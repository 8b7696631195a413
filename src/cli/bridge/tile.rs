//! One task of the sift. The blobs are the problem, then x, y and weights of the points, then x and y
//! of the sites, of the existing disks and of the new ones.

use anyhow::bail;
use bytemuck::cast_slice;
use mostpoints::hosting::sift;
use mostpoints::{Assigner, Centre, InputError, Problem, Shape};
use prost::Message as _;
use serde_json::{Value, json};

use crate::cli::error::bad_input;
use crate::pipe::{self, Message};
use crate::proto::{self, Space};

pub fn work() -> anyhow::Result<()> {
    // Dask runs a task on each core already.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut task = pipe::ask(json!({"ask": "task"}))?;
    let asked = proto::Problem::decode(&task.next_blob()?[..])?;
    let [x, y, weights] = columns(&mut task)?;
    let (sites, existing) = (columns::<2>(&mut task)?, columns::<2>(&mut task)?);
    let [across, up] = columns(&mut task)?;
    let centres = Vec::from_iter(across.iter().zip(up).map(|(&x, y)| Centre::new(x, y, None)));
    let mut problem = empty_problem(&asked)?;
    problem.add_points(&x, &y, &weights).map_err(refusal)?;
    problem.add_sites(&sites[0], &sites[1]).map_err(refusal)?;
    problem.add_existing(&existing[0], &existing[1]).map_err(refusal)?;
    // That of the answer, once there is one.
    let widening =
        task.field::<Option<f64>>("widening")?.unwrap_or_else(|| sift::widening(&problem));
    let reply = |mut fields: Value, blobs: &[&[u8]]| {
        fields["done"] = true.into();
        Ok(pipe::send(fields, blobs)?)
    };
    match task.field::<String>("do")?.as_str() {
        "count" => reply(count(&problem, &centres, widening), &[]),
        "heavy" => {
            let heavy = sift::heavy(&problem, task.field("most")?).map_err(refusal)?;
            let disks = heavy.disks.iter().map(|(centre, weight)| [centre.x, centre.y, *weight]);
            reply(json!({"bound": heavy.bound, "heavy": Vec::from_iter(disks)}), &[])
        }
        "floor" => {
            let heavy = centres.into_iter().zip(task.field::<Vec<f64>>("weights")?).collect();
            reply(json!({"floor": sift::floor_of(&problem, heavy, task.field("most")?)}), &[])
        }
        "keep" => {
            let kept = sift::keep(&problem, task.field("floor")?).map_err(refusal)?;
            reply(json!({}), &[cast_slice(&kept)])
        }
        "assign" => {
            let assigner = Assigner::new(&problem, &centres, widening);
            let (disks, distances): (Vec<i32>, Vec<f64>) =
                x.iter().zip(&y).map(|(&x, &y)| assign(&assigner, x, y)).unzip();
            reply(json!({}), &[cast_slice(&disks), cast_slice(&distances)])
        }
        other => bail!("there is no task {other:?}"),
    }
}

fn columns<const COUNT: usize>(task: &mut Message) -> std::io::Result<[Vec<f64>; COUNT]> {
    let mut columns = [const { Vec::new() }; COUNT];
    columns.iter_mut().try_for_each(|column| task.next_numbers().map(|read| *column = read))?;
    Ok(columns)
}

fn empty_problem(asked: &proto::Problem) -> anyhow::Result<Problem> {
    let Some(proto::problem::Shape::Radius(radius)) = asked.shape else {
        bail!("the sift is for disks of one radius")
    };
    let problem = match asked.space() {
        Space::Earth if asked.is_wgs84() => Problem::wgs84(radius),
        Space::Earth => Problem::earth(radius),
        _ => Problem::plane(Shape::disk(radius)),
    };
    problem.map_err(refusal)
}

/// An index would be among the tile's points, which means nothing to the user.
fn refusal(error: InputError) -> anyhow::Error {
    bad_input(format!("{}: {}", error.field, error.reason))
}

fn count(problem: &Problem, centres: &[Centre], widening: f64) -> Value {
    let count = sift::count(problem, centres, widening);
    let touched = count.disks.iter().enumerate().filter_map(|(at, disk)| {
        Some(json!([at, disk.covered_weight, disk.added_weight, disk.margin?]))
    });
    json!({
        "existing": count.existing,
        "wgs84_existing": count.wgs84[0],
        "wgs84_added": count.wgs84[1],
        "disks": Value::from_iter(touched),
    })
}

/// Numbered as in an `AssignmentBatch`.
fn assign(assigner: &Assigner, x: f64, y: f64) -> (i32, f64) {
    assigner.assign(x, y).map_or((0, 0.0), |to| {
        let number = to.disk as i32 + 1;
        (if to.existing { -number } else { number }, to.distance)
    })
}
