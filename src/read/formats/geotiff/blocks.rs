//! Walks through the strips or tiles of one band, a row at a time.

use std::io::{BufReader, Read, Seek, SeekFrom};

use tiff::tags::Tag;

use super::codec::Codec;
use super::samples::Samples;
use super::tags::Tags;
use crate::read::cells::{self, CELL};
use crate::read::error::{ReadError, Result, refuse};

const WIDEST_ROW: u64 = 1 << 24;
const LONGEST_ROW_BYTES: u64 = 128 << 20;
const MOST_UNPACKED_BYTES: u64 = 256 << 30;

/// No compression that is read does better, unless blocks share their bytes.
const BEST_RATIO: u64 = 1 << 15;
const SHARED_BYTES: u64 = 4 << 30;

pub struct Blocks {
    pub samples: Samples,
    codec: Codec,
    /// Columns and rows, of the raster and of one block.
    pub size: [u32; 2],
    block: [u32; 2],
    /// The band's place among those that lie side by side in each block, and their number.
    band: usize,
    bands: usize,
    /// The offset and the length of each block.
    ranges: Vec<(u64, u64)>,
    row_bytes: usize,
}

impl Blocks {
    pub fn read(tags: &mut Tags, band: usize, bands: usize, file_bytes: u64) -> Result<Self> {
        let codec = Codec::of_tag(tags.integer(Tag::Compression)?.unwrap_or(1))?;
        let samples = Samples::read(tags, !matches!(codec, Codec::None | Codec::PackBits))?;
        let mut size_of = |tag| tags.integer(tag).map(|size| size.unwrap_or(u32::MAX).max(1));
        let size = [size_of(Tag::ImageWidth)?, size_of(Tag::ImageLength)?];
        let strip = [size[0], size_of(Tag::RowsPerStrip)?];
        let tile = [size_of(Tag::TileWidth)?, size_of(Tag::TileLength)?];
        let (block, offsets, lengths) = match tags.integers::<u64>(Tag::TileOffsets)? {
            tiles if !tiles.is_empty() => (tile, tiles, tags.integers(Tag::TileByteCounts)?),
            _ => (strip, tags.integers(Tag::StripOffsets)?, tags.integers(Tag::StripByteCounts)?),
        };
        let count = size[0].div_ceil(block[0]) as usize * size[1].div_ceil(block[1]) as usize;
        let (plane, band, bands) = match tags.integer(Tag::PlanarConfiguration)? {
            Some(2) => (band, 0, 1),
            _ => (0, band, bands),
        };
        let ranges: Vec<_> =
            offsets.into_iter().zip(lengths).skip(plane * count).take(count).collect();

        let row_bytes = (u64::from(block[0]) * (bands * samples.bits) as u64).div_ceil(8);
        if u64::from(block[0]) > WIDEST_ROW || row_bytes > LONGEST_ROW_BYTES {
            refuse!(
                "a row is longer than the limit of {WIDEST_ROW} cells or {} MiB",
                LONGEST_ROW_BYTES >> 20
            );
        }
        let stored = ranges.iter().filter(|&&(_, length)| length > 0).count() as u64;
        let unpacked = (row_bytes * u64::from(block[1].min(size[1]))).saturating_mul(stored);
        if unpacked > MOST_UNPACKED_BYTES {
            refuse!(
                "the raster unpacks to more than the limit of {} GiB; cut out the part that you \
                 need",
                MOST_UNPACKED_BYTES >> 30
            );
        }
        if unpacked > file_bytes.saturating_mul(BEST_RATIO).saturating_add(SHARED_BYTES) {
            refuse!("the raster is damaged or cut short: the file is too small for its cells");
        }
        Ok(Self { samples, codec, size, block, band, bands, ranges, row_bytes: row_bytes as usize })
    }

    /// Hands over each piece of a row: the row, its first column, and its samples. `visit` says
    /// whether the piece held anything, and is spared the repeats of one that did not.
    pub fn walk(
        &self,
        file: impl Read + Seek,
        mut visit: impl FnMut(u32, u32, &[u64]) -> Result<bool>,
    ) -> Result<()> {
        let mut file = BufReader::new(file);
        let [mut bytes, mut scratch, mut empty] = [0, 0, 0].map(|zero| vec![zero; self.row_bytes]);
        let mut empty_width = 0;
        let mut samples = vec![0; self.block[0] as usize];
        let across = self.size[0].div_ceil(self.block[0]) as usize;
        // A sparse file leaves out the blocks that are empty.
        for (index, &(offset, length)) in self.ranges.iter().enumerate().filter(|(_, r)| r.1 > 0) {
            let left = (index % across) as u32 * self.block[0];
            let top = (index / across) as u32 * self.block[1];
            let width = self.block[0].min(self.size[0] - left) as usize;
            let damaged = |row: u32| {
                let place = cells::place(CELL, cells::number(row, left));
                ReadError::new(format!("the raster is damaged or cut short at {place}"))
            };
            file.seek(SeekFrom::Start(offset)).map_err(|_| damaged(top))?;
            let mut unpacked = self.codec.unpack(file.by_ref().take(length))?;
            for row in top..top.saturating_add(self.block[1]).min(self.size[1]) {
                unpacked.read_exact(&mut bytes).map_err(|_| damaged(row))?;
                if width <= empty_width && bytes == empty {
                    continue;
                }
                scratch.copy_from_slice(&bytes);
                self.samples.decode(&mut scratch, self.band, self.bands, &mut samples[..width]);
                if !visit(row, left, &samples[..width])? {
                    std::mem::swap(&mut bytes, &mut empty);
                    empty_width = width;
                }
            }
            // Deflate's checksum comes after the last row.
            if self.codec == Codec::Deflate {
                unpacked.read(&mut [0]).map_err(|_| damaged(top)).map(drop)?;
            }
        }
        Ok(())
    }
}
