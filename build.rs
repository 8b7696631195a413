//! Names the solver's version for its checkpoints.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

fn main() -> std::io::Result<()> {
    let mut source = DefaultHasher::new();
    for folder in ["src/geometry", "src/solver"] {
        println!("cargo::rerun-if-changed={folder}");
        hash_files(Path::new(folder), &mut source)?;
    }
    println!("cargo::rustc-env=MOSTPOINTS_SOLVER_SOURCE={:016x}", source.finish());
    Ok(())
}

fn hash_files(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if !path.is_dir() {
        return std::fs::read(path).map(|bytes| hasher.write(&bytes));
    }
    let mut paths =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| hash_files(path, hasher))
}
