//! The code in `src/proto/` is committed, so that a build need not compile its generator.

use std::fs;
use std::path::Path;

#[test]
fn the_generated_code_is_that_of_the_protos() {
    let fresh = Path::new(env!("CARGO_TARGET_TMPDIR")).join("protos");
    fs::create_dir_all(&fresh).unwrap();
    let mut compiler = protox::Compiler::new(["proto"]).unwrap();
    compiler.include_imports(true).include_source_info(true);
    compiler.open_file("mostpoints/v1/service.proto").unwrap();
    fs::write(fresh.join("descriptors.bin"), compiler.encode_file_descriptor_set()).unwrap();
    let generator = tonic_prost_build::configure().btree_map(".").out_dir(&fresh);
    generator.compile_fds(compiler.file_descriptor_set()).unwrap();

    for name in ["mostpoints.v1.rs", "descriptors.bin"] {
        let [made, kept] =
            [&fresh, Path::new("src/proto")].map(|folder| fs::read(folder.join(name)));
        assert!(made.ok() == kept.ok(), "{name} is stale: cp {}/* src/proto/", fresh.display());
    }
}
