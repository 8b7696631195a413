//! Times the `csv` crate just parsing a file into floats: the floor under any job on that file.
//!
//!     cargo bench --bench csv_parse -- FILE
//!
//! It prints one line of JSON with the best of three runs.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

const RUNS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    // Cargo adds --bench.
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) else {
        eprintln!("usage: cargo bench --bench csv_parse -- FILE");
        return Ok(());
    };
    let (mut rows, mut seconds) = (0, f64::INFINITY);
    for _ in 0..RUNS {
        let began = Instant::now();
        let columns = black_box(parse(&path)?);
        seconds = seconds.min(began.elapsed().as_secs_f64());
        rows = columns.first().map_or(0, Vec::len);
    }
    println!(r#"{{"rows": {rows}, "seconds": {seconds}}}"#);
    Ok(())
}

/// The crate's fastest way to floats: one record that is reused, and no serde.
fn parse(path: &str) -> Result<Vec<Vec<f64>>, Box<dyn Error>> {
    let mut reader = csv::Reader::from_path(path)?;
    let mut columns = vec![Vec::new(); reader.headers()?.len()];
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record)? {
        for (column, field) in columns.iter_mut().zip(&record) {
            column.push(field.parse()?);
        }
    }
    Ok(columns)
}
