//! The tags of a TIFF's main image.

use std::fs::File;
use std::io::BufReader;

use tiff::decoder::Decoder;
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use crate::read::error::{ReadError, Result, damaged, refuse};
use crate::read::input::Stored;
use crate::read::request::Request;

const LONGEST_TEXT: u64 = 16 << 20;

/// Each level of overviews halves the size, and may have a mask.
const MOST_IMAGES: usize = 80;

/// Bits of `NewSubfileType`.
const OVERVIEW: u32 = 1;
const MASK: u32 = 4;

pub struct Tags {
    decoder: Decoder<BufReader<File>>,
    /// Some other image is a mask of the main one.
    pub has_mask: bool,
}

fn unreadable(error: TiffError) -> ReadError {
    match error {
        TiffError::IoError(_) => damaged("a GeoTIFF")("it is damaged or cut short"),
        error => damaged("a GeoTIFF")(error),
    }
}

impl Tags {
    pub fn open(stored: &Stored, request: &Request) -> Result<Self> {
        let open = || Decoder::new(BufReader::new(stored.open()?));
        let kinds = open().and_then(kinds_of_images).map_err(unreadable)?;
        let mut full = (0..kinds.len()).filter(|&at| kinds[at] & (OVERVIEW | MASK) == 0);
        let main = full.next().unwrap_or(0);
        if full.next().is_some() {
            request.warn("the file holds several images, and only the first was read");
        }
        let mut decoder = open().map_err(unreadable)?;
        if main > 0 {
            decoder.seek_to_image(main).map_err(unreadable)?;
        }
        Ok(Self { decoder, has_mask: kinds.contains(&MASK) })
    }

    pub fn is_big_endian(&self) -> bool {
        self.decoder.byte_order() == tiff::tags::ByteOrder::BigEndian
    }

    /// Empty if the tag is missing.
    pub fn integers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>> {
        Ok(self.decoder.find_tag_unsigned_vec(tag).map_err(unreadable)?.unwrap_or_default())
    }

    pub fn integer(&mut self, tag: Tag) -> Result<Option<u32>> {
        Ok(self.integers(tag)?.first().copied())
    }

    pub fn doubles(&mut self, tag: Tag) -> Result<Vec<f64>> {
        let value = self.decoder.find_tag(tag).map_err(unreadable)?;
        value.map_or(Ok(Vec::new()), |value| value.into_f64_vec().map_err(unreadable))
    }

    /// Text is left as bytes, since writers put any encoding there.
    pub fn bytes(&mut self, tag: Tag) -> Result<Vec<u8>> {
        let mut directory = self.decoder.image_ifd();
        let count = directory.find_entry(tag).map_or(0, |entry| entry.count());
        if count > LONGEST_TEXT {
            refuse!("a tag is longer than the limit of {} MiB", LONGEST_TEXT >> 20);
        }
        let mut bytes = vec![0; count as usize];
        directory.find_tag_bytes(tag, &mut bytes, 0).map_err(unreadable)?;
        Ok(bytes)
    }

    pub fn text(&mut self, tag: Tag) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.bytes(tag)?).trim_matches(|c| c <= ' ').into())
    }
}

/// The `NewSubfileType` of each image, as far as they can be read.
fn kinds_of_images(mut decoder: Decoder<BufReader<File>>) -> TiffResult<Vec<u32>> {
    let mut kinds = Vec::new();
    loop {
        kinds.push(decoder.find_tag_unsigned(Tag::NewSubfileType)?.unwrap_or(0));
        if kinds.len() == MOST_IMAGES || !decoder.more_images() || decoder.next_image().is_err() {
            return Ok(kinds);
        }
    }
}
