//! Finds whether any of a stream of ids comes twice, in bounded memory.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, Read, Seek, Write};

use rustc_hash::FxHashSet;

/// Hashes beyond this many go to temporary files.
const HELD: usize = 1 << 19;

/// Equal hashes share a file, so the files can be searched one at a time.
const FILES: usize = 64;

pub enum Repeat {
    Of(String),
    /// The two lie so far apart that only their hash is left.
    Distant,
}

#[derive(Default)]
pub struct Repeats {
    recent: FxHashSet<u64>,
    earlier: Vec<BufWriter<File>>,
    found: Option<String>,
}

impl Repeats {
    pub fn add(&mut self, id: &str) -> io::Result<()> {
        if self.found.is_some() {
            return Ok(());
        }
        let mut hasher = DefaultHasher::new();
        hasher.write(id.as_bytes());
        if !self.recent.insert(hasher.finish()) {
            self.found = Some(id.into());
        } else if self.recent.len() == HELD {
            self.spill()?;
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        while self.earlier.len() < FILES {
            self.earlier.push(BufWriter::new(tempfile::tempfile()?));
        }
        let mut hashes = self.recent.drain();
        hashes
            .try_for_each(|hash| self.earlier[hash as usize % FILES].write_all(&hash.to_le_bytes()))
    }

    pub fn finish(mut self) -> io::Result<Option<Repeat>> {
        if self.found.is_some() || self.earlier.is_empty() {
            return Ok(self.found.map(Repeat::Of));
        }
        self.spill()?;
        for writer in self.earlier {
            let (mut file, mut bytes) = (writer.into_inner()?, Vec::new());
            file.rewind()?;
            file.read_to_end(&mut bytes)?;
            let (hashes, _) = bytes.as_chunks_mut::<8>();
            hashes.sort_unstable_by_key(|hash| u64::from_le_bytes(*hash));
            if hashes.array_windows().any(|[a, b]| a == b) {
                return Ok(Some(Repeat::Distant));
            }
        }
        Ok(None)
    }
}
