//! A checkpoint's bytes: the solver's version, the question, the contents, and a checksum of those.
//!
//! The contents are the search's own structures, so only the very same source can read them.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::memory::Memory;
use crate::model::checkpoints::Unfit;
use crate::solver::base::saved;

/// A hash of the solver's source, from `build.rs`.
const VERSION: &[u8] = env!("MOSTPOINTS_SOLVER_SOURCE").as_bytes();

/// Bytes that fail once they pass a limit.
struct Bounded {
    bytes: Vec<u8>,
    most: usize,
}

impl postcard::ser_flavors::Flavor for Bounded {
    type Output = Vec<u8>;

    #[inline]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    #[inline]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        if self.bytes.len() + bytes.len() > self.most {
            return Err(postcard::Error::SerializeBufferFull);
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<Vec<u8>> {
        Ok(self.bytes)
    }
}

/// None if it would take more than `most` bytes.
pub fn seal(contents: &impl Serialize, question: u64, most: usize) -> Option<Vec<u8>> {
    let bytes = [VERSION, &question.to_le_bytes()].concat();
    let bounded = Bounded { bytes, most: most.saturating_sub(size_of::<u32>()) };
    let mut bytes = saved::sharing(|| postcard::serialize_with_flavor(contents, bounded)).ok()?;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    Some(bytes)
}

/// What it reads counts against `memory`.
pub fn open<T: DeserializeOwned>(bytes: &[u8], question: u64, memory: &Memory) -> Result<T, Unfit> {
    let (body, checksum) = bytes.split_last_chunk().ok_or(Unfit::Damaged)?;
    if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return Err(Unfit::Damaged);
    }
    let body = body.strip_prefix(VERSION).ok_or(Unfit::OtherVersion)?;
    let body = body.strip_prefix(&question.to_le_bytes()).ok_or(Unfit::OtherQuestion)?;
    memory.reading(|| saved::sharing(|| postcard::from_bytes(body))).map_err(|_| Unfit::Damaged)
}
