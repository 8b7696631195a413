//! The files that a command writes.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;

use crate::cli::args::OutputArgs;
use crate::cli::error::bad_input;
use crate::cli::terminal;

/// Refuses, ahead of the solve, a path that cannot be written or would overwrite another file
/// of the same command. It leaves every file as it was.
pub fn check_paths<'a>(
    args: &OutputArgs,
    inputs: impl Iterator<Item = &'a Path>,
) -> anyhow::Result<()> {
    let outputs = [("--assignments", &args.assignments), ("--report", &args.report)];
    let mut taken: Vec<_> = inputs.filter_map(|path| path.canonicalize().ok()).collect();
    for (flag, path) in outputs {
        let Some(path) = path else { continue };
        let refuse = |why: &str| bad_input(format!("{flag} {}: {why}", path.display()));
        if path == Path::new("-") {
            return Err(refuse("standard output carries the answer, so name a file"));
        }
        let real = probe(path).map_err(|error| refuse(&format!("cannot write it: {error}")))?;
        if real.as_ref().is_some_and(|real| taken.contains(real)) {
            return Err(refuse("that would overwrite another file of this command"));
        }
        taken.extend(real);
    }
    Ok(())
}

/// The file's real path, or `None` for a pipe or a device, which opening would disturb.
fn probe(path: &Path) -> io::Result<Option<PathBuf>> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file() && !found.is_dir()) {
        return Ok(None);
    }
    OpenOptions::new().append(true).create(true).open(path)?;
    let real = path.canonicalize()?;
    if existing.is_none() {
        fs::remove_file(&real)?;
    }
    Ok(Some(real))
}

pub async fn write(
    path: &Path,
    what: &str,
    fill: impl AsyncFnOnce(&mut BufWriter<File>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let written: anyhow::Result<()> = async {
        let mut out = BufWriter::with_capacity(1 << 16, File::create(path)?);
        fill(&mut out).await?;
        Ok(out.flush()?)
    }
    .await;
    written.with_context(|| format!("cannot write {what} to {}", path.display()))?;
    terminal::note(&format!("Wrote {what} to {}", path.display()));
    Ok(())
}
