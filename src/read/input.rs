//! The bytes of a file, a pipe or an archive member, with their first few on view.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tempfile::NamedTempFile;

use super::error::{Result, refuse};
use super::request::Request;

const HEAD_BYTES: u64 = 4096;
const LONGEST_SIDECAR: u64 = 1 << 20;

/// An archive may unpack to this much, plus [`UNPACK_RATIO`] times its own size. Real data
/// stays far below, and deflate alone reaches 1,000 times.
const UNPACK_ALLOWANCE: u64 = 256 << 20;
const UNPACK_RATIO: u64 = 200;

pub struct Input<'a> {
    /// The first bytes, which tell the format.
    pub head: Vec<u8>,
    /// Set if the bytes are those of a regular file.
    pub path: Option<PathBuf>,
    rest: Box<dyn Read + 'a>,
}

impl<'a> Input<'a> {
    /// Opens a path, or standard input for `-`, and counts the bytes taken from it.
    pub fn open(path: &Path, request: &Request) -> Result<Self> {
        let count = Arc::clone(&request.bytes_read);
        if path == Path::new("-") {
            return Self::stream(Counted { inner: io::stdin(), count });
        }
        if path.is_dir() {
            refuse!("this is a folder; name a file in it");
        }
        let input = Self::stream(Counted { inner: File::open(path)?, count })?;
        Ok(Self { path: path.is_file().then(|| path.to_owned()), ..input })
    }

    /// Bytes that come out of an archive.
    pub fn unpacked(inner: impl Read + 'a, request: &Request) -> Result<Self> {
        Self::stream(Unpacked { inner, size: 0, packed: Arc::clone(&request.bytes_read) })
    }

    fn stream(mut inner: impl Read + 'a) -> Result<Self> {
        let mut head = Vec::with_capacity(HEAD_BYTES as usize);
        inner.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head, path: None, rest: Box::new(inner) })
    }

    pub fn is_all_head(&self) -> bool {
        (self.head.len() as u64) < HEAD_BYTES
    }

    pub fn into_reader(self) -> Box<dyn Read + 'a> {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }

    /// For formats that are not read from front to back. A stream goes to a temporary file.
    pub fn into_stored(self) -> Result<Stored> {
        if let Some(path) = self.path {
            return Ok(Stored::Original(path));
        }
        let mut copy = NamedTempFile::new()?;
        io::copy(&mut self.into_reader(), &mut copy)?;
        Ok(Stored::Copy(copy))
    }
}

/// Input that lies on disk.
pub enum Stored {
    Original(PathBuf),
    Copy(NamedTempFile),
}

impl Stored {
    pub fn path(&self) -> &Path {
        match self {
            Self::Original(path) => path,
            Self::Copy(copy) => copy.path(),
        }
    }

    pub fn open(&self) -> io::Result<File> {
        File::open(self.path())
    }

    /// Opens it, and lets the progress follow this pass.
    pub fn open_counted(&self, request: &Request) -> io::Result<Counted<File>> {
        let count = match self {
            Self::Original(_) => Arc::clone(&request.bytes_read),
            Self::Copy(_) => Arc::default(),
        };
        count.store(0, Relaxed);
        Ok(Counted { inner: self.open()?, count })
    }
}

/// The file of the same name with another extension, which copies from Windows have in capitals.
pub fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    let cases = [extension.to_owned(), extension.to_uppercase()];
    cases.into_iter().map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

/// The text of a small file that goes with another, such as a `.prj`.
pub fn read_sidecar(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(LONGEST_SIDECAR).read_to_end(&mut bytes)?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.trim_matches(|c: char| c <= ' ').to_owned())
}

pub fn check_unpacked_size(unpacked: u64, packed: u64) -> io::Result<()> {
    if unpacked <= UNPACK_ALLOWANCE.saturating_add(packed.saturating_mul(UNPACK_RATIO)) {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "the archive unpacks to more than the limit of {} MiB plus {UNPACK_RATIO} times its size; \
         unpack it yourself if you trust it",
        UNPACK_ALLOWANCE >> 20
    )))
}

pub struct Counted<R> {
    inner: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.count.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// Measures against the outermost file, so that nesting cannot multiply the ratio.
struct Unpacked<R> {
    inner: R,
    size: u64,
    packed: Arc<AtomicU64>,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Other => error,
            _ => io::Error::other(format!("the archive is damaged or cut short: {error}")),
        })?;
        self.size += read as u64;
        check_unpacked_size(self.size, self.packed.load(Relaxed))?;
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_that_unpacks_without_end_is_stopped_at_the_limit() {
        let packed = Arc::new(AtomicU64::new(1000));
        let mut stream = Unpacked { inner: io::repeat(0), size: 0, packed };
        let mut buffer = vec![0; 100_000];
        let chunks = std::iter::from_fn(|| stream.read(&mut buffer).ok()).take(10_000).count();
        assert_eq!(chunks as u64, (UNPACK_ALLOWANCE + 1000 * UNPACK_RATIO) / 100_000);
    }
}
