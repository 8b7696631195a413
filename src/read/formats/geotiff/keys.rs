//! GeoTIFF's keys, which describe the coordinate system.

use tiff::tags::Tag;

use super::tags::Tags;
use crate::read::error::Result;

pub struct Keys {
    /// A header, and then four numbers a key: its id, its tag, a count, and a value or an index.
    directory: Vec<u16>,
    doubles: Vec<f64>,
    texts: Vec<u8>,
}

impl Keys {
    pub fn read(tags: &mut Tags) -> Result<Self> {
        Ok(Self {
            directory: tags.integers(Tag::GeoKeyDirectoryTag)?,
            doubles: tags.doubles(Tag::GeoDoubleParamsTag)?,
            texts: tags.bytes(Tag::GeoAsciiParamsTag)?,
        })
    }

    /// The count and the value or index of a key that is kept in `tag`.
    fn find(&self, key: u16, tag: u16) -> Option<(usize, u16)> {
        let mut entries = self.directory.as_chunks().0.iter().skip(1);
        let &[_, _, count, value] = entries.find(|entry| entry[..2] == [key, tag])?;
        Some((count.into(), value))
    }

    pub fn short(&self, key: u16) -> Option<u16> {
        self.find(key, 0).map(|(_, value)| value)
    }

    /// Unless the key is undefined, or defined by other keys.
    pub fn code(&self, key: u16) -> Option<u16> {
        self.short(key).filter(|code| ![0, 32767].contains(code))
    }

    pub fn doubles(&self, key: u16) -> Option<&[f64]> {
        let (count, start) = self.find(key, Tag::GeoDoubleParamsTag.to_u16())?;
        self.doubles.get(start.into()..)?.get(..count)
    }

    pub fn double(&self, key: u16) -> Option<f64> {
        self.doubles(key)?.first().copied()
    }

    pub fn text(&self, key: u16) -> Option<String> {
        let (count, start) = self.find(key, Tag::GeoAsciiParamsTag.to_u16())?;
        let rest = self.texts.get(start.into()..)?;
        let text = String::from_utf8_lossy(&rest[..count.min(rest.len())]);
        Some(text.trim_end_matches(['|', '\0']).into())
    }
}
