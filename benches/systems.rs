//! Takes points through the binary's coordinate systems, for `benches/run systems` to judge.
//!
//!     cargo bench --bench systems -- FILE
//!
//! Each line of FILE is `[system, [[lon, lat, x, y], ...]]`. For each it prints a line of JSON with
//! the refusal, or with the warnings and where each point lands.

use std::error::Error;

/// The binary's own files, which the library does not hold.
#[path = "../src/read"]
#[allow(dead_code)]
mod read {
    mod crs;
    mod error;
    mod names;

    use serde_json::{Value, json};

    use crs::{Crs, System};

    pub fn answer(text: &str, points: &[[f64; 4]]) -> Value {
        let crs = match text.parse() {
            Ok(System::Other(crs)) => crs,
            Ok(System::LonLat) => {
                let points: Vec<_> = points.iter().map(|at| [&at[2..], &at[..2]]).collect();
                return json!({"warnings": [], "points": points});
            }
            Ok(System::Plane) => return json!({"refusal": "it is a plane"}),
            Err(error) => return json!({"refusal": error.to_string()}),
        };
        // The disks of a job come back through the text that it stored.
        let stored = crs.to_string().parse::<Crs>().ok();
        let there_and_back = |lon, lat| {
            let (x, y) = stored.as_ref()?.project(lon, lat)?;
            crs.to_lon_lat(x, y).ok()
        };
        let points: Vec<_> = points
            .iter()
            .map(|&[lon, lat, x, y]| [crs.to_lon_lat(x, y).ok(), there_and_back(lon, lat)])
            .collect();
        json!({"warnings": crs.warnings(), "points": points})
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    // Cargo adds --bench.
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) else {
        eprintln!("usage: cargo bench --bench systems -- FILE");
        return Ok(());
    };
    for line in std::fs::read_to_string(path)?.lines() {
        let (text, points): (String, Vec<[f64; 4]>) = serde_json::from_str(line)?;
        println!("{}", read::answer(&text, &points));
    }
    Ok(())
}
