//! The plain algorithms of Ghasemalizadeh and Razzazi's paper, beside the library.
//!
//!     cargo bench --bench paper                                  the paper's Table 1
//!     cargo bench --bench paper -- table FILE...                 the same on x,y files
//!     cargo bench --bench paper -- one-disk FILE RADIUS SECONDS  the four grids alone, as JSON
//!
//! A file has the header `x,y[,weight]`, or `lon,lat[,weight]` with a radius in metres. Table 1
//! fails if the searches disagree on the optimum.

mod circle;
mod one_disk;
mod points;
mod two_disks;

use std::error::Error;
use std::time::{Duration, Instant};

use mostpoints::{Options, Problem, Shape};

use points::Points;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The number of points and the side of their square. The paper gives no radius.
const TABLE_1: [(usize, u32); 5] = [(1000, 200), (1000, 100), (1000, 50), (500, 50), (500, 100)];
const RADIUS: f64 = 10.0;

/// What `cargo test --benches` runs, since it does not optimise.
const SMALL_TABLE: [(usize, u32); 3] = [(60, 200), (80, 100), (50, 40)];

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let is_benchmark = arguments.iter().any(|argument| argument == "--bench");
    let words: Vec<_> =
        arguments.iter().map(String::as_str).filter(|a| !a.starts_with("--")).collect();
    let generated = |&(count, side): &(usize, u32)| {
        Ok((format!("{count} in a square of {side}"), Points::uniform(count, side, RADIUS)))
    };
    match words[..] {
        _ if !is_benchmark => table(SMALL_TABLE.iter().map(generated)),
        [] => table(TABLE_1.iter().map(generated)),
        ["table", ref files @ ..] => {
            table(files.iter().map(|&file| Ok((file.into(), Points::read(file, RADIUS)?))))
        }
        ["one-disk", file, radius, seconds] => {
            let cap = Duration::try_from_secs_f64(seconds.parse()?)?;
            one_disk_alone(&Points::read(file, radius.parse()?)?, cap);
            Ok(())
        }
        _ => Err("the arguments are: table FILE..., or one-disk FILE RADIUS SECONDS".into()),
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64())
}

fn one_disk_alone(points: &Points, cap: Duration) {
    let (search, seconds) = timed(|| one_disk::search(points, Some(Instant::now() + cap)));
    let (weight, share) = (search.best.weight, search.share_done);
    println!(r#"{{"covered_weight": {weight}, "share_done": {share}, "seconds": {seconds}}}"#);
}

fn table(inputs: impl Iterator<Item = Result<(String, Points)>>) -> Result<()> {
    println!(
        "| Points | ρ | Optimum | Pairs, all points | Seconds | Points in Neighbor(g_1) \
         | Pairs, Neighbor(g_1) | Seconds | mostpoints, seconds |"
    );
    println!("|---|{}", "--:|".repeat(8));
    for input in inputs {
        let (name, points) = input?;
        if points.is_on_earth {
            return Err(format!("{name}: the table is for the plane").into());
        }
        let (all, all_seconds) = timed(|| two_disks::on_all_points(&points));
        let (near, near_seconds) = timed(|| two_disks::on_neighbourhood(&points));
        let (ours, our_seconds) = timed(|| library(&points));
        let (rho, optimum) = ours?;
        println!(
            "| {name} | {rho} | {optimum} | {} | {all_seconds:.3} | {} | {} | {near_seconds:.3} \
             | {our_seconds:.4} |",
            all.pairs, near.points, near.search.pairs
        );
        let found = [near.rho, all.weight, near.search.weight];
        if found != [rho, optimum, optimum] {
            return Err(
                format!("{name}: the baselines found {found:?} for ρ and the optima").into()
            );
        }
    }
    Ok(())
}

/// The proven optima for one disk and for two.
fn library(points: &Points) -> Result<(f64, f64)> {
    let (x, y): (Vec<_>, Vec<_>) =
        points.all.iter().map(|point| (point.at[0], point.at[1])).unzip();
    let weights: Vec<_> = points.all.iter().map(|point| point.weight).collect();
    let mut problem = Problem::plane(Shape::disk(RADIUS))?;
    problem.add_points(&x, &y, &weights)?;
    let solution = mostpoints::solve(&problem, &Options::disks(2))?;
    match solution.iterations.iter().all(|iteration| iteration.optimal) {
        true => Ok((solution.iterations[0].covered_weight, solution.covered_weight)),
        false => Err("the library ended without a proof".into()),
    }
}
