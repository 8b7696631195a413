//! Compiles the protos with protox, so that the build needs no protoc, and names the solver's
//! version for its checkpoints.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut source = DefaultHasher::new();
    for folder in ["src/geometry", "src/solver"] {
        println!("cargo::rerun-if-changed={folder}");
        hash_files(Path::new(folder), &mut source)?;
    }
    println!("cargo::rustc-env=MOSTPOINTS_SOLVER_SOURCE={:016x}", source.finish());

    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "cli")]
    {
        let mut compiler = protox::Compiler::new(["proto"])?;
        compiler.include_imports(true).include_source_info(true);
        compiler.open_file("mostpoints/v1/service.proto")?;
        let out_dir = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
        std::fs::write(out_dir.join("descriptors.bin"), compiler.encode_file_descriptor_set())?;
        tonic_prost_build::configure()
            .btree_map(".")
            .compile_fds(compiler.file_descriptor_set())?;
    }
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
