//! Writes small TIFF files tag by tag, in more layouts than the `tiff` crate's encoder has.

use std::collections::BTreeMap;
use std::io::Write;

#[derive(Clone)]
pub enum Value {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Doubles(Vec<f64>),
    Text(Vec<u8>),
}

#[derive(Clone, Default)]
pub struct Tiff {
    pub is_big: bool,
    pub is_big_endian: bool,
    pub tags: BTreeMap<u16, Value>,
    /// Strips, or tiles if the tags give them a size. An empty one is left out of the file.
    pub blocks: Vec<Vec<u8>>,
}

impl Tiff {
    pub fn shorts(mut self, tag: u16, values: &[u16]) -> Self {
        self.tags.insert(tag, Value::Shorts(values.into()));
        self
    }

    pub fn doubles(mut self, tag: u16, values: &[f64]) -> Self {
        self.tags.insert(tag, Value::Doubles(values.into()));
        self
    }

    pub fn text(mut self, tag: u16, text: impl AsRef<[u8]>) -> Self {
        self.tags.insert(tag, Value::Text([text.as_ref(), b"\0"].concat()));
        self
    }

    pub fn without(mut self, tag: u16) -> Self {
        self.tags.remove(&tag);
        self
    }

    /// Packs the blocks with the method that has this code.
    pub fn packed(mut self, code: u16) -> Self {
        for block in &mut self.blocks {
            *block = match code {
                5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                    .encode(block)
                    .unwrap(),
                8 => {
                    let mut zlib =
                        flate2::write::ZlibEncoder::new(vec![], flate2::Compression::fast());
                    zlib.write_all(block).unwrap();
                    zlib.finish().unwrap()
                }
                32773 => (block.chunk_by(u8::eq).flat_map(|run| run.chunks(128)))
                    .flat_map(|run| [1u8.wrapping_sub(run.len() as u8), run[0]])
                    .collect(),
                50000 => zstd::encode_all(&block[..], 1).unwrap(),
                _ => block.clone(),
            };
        }
        self.shorts(259, &[code])
    }

    /// The low `bytes` of a number, in the file's order.
    pub fn number(&self, value: u64, bytes: usize) -> Vec<u8> {
        match self.is_big_endian {
            true => value.to_be_bytes()[8 - bytes..].into(),
            false => value.to_le_bytes()[..bytes].into(),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.after(&[])
    }

    /// The file, with the images of `earlier` before this one.
    pub fn after(&self, earlier: &[Self]) -> Vec<u8> {
        let word = if self.is_big { 8 } else { 4 };
        let mut file = if self.is_big_endian { b"MM" } else { b"II" }.to_vec();
        let version: &[u64] = if self.is_big { &[43, 8, 0] } else { &[42] };
        file.extend(version.iter().flat_map(|&part| self.number(part, 2)));
        let mut link = file.len();
        file.resize(link + word, 0);
        for image in earlier.iter().chain([self]) {
            let directory = image.append_data(&mut file, word);
            let start = self.number(file.len() as u64, word);
            file[link..link + word].copy_from_slice(&start);
            file.extend(directory);
            link = file.len();
            file.resize(link + word, 0);
        }
        file
    }

    /// Returns the directory that points to the data.
    fn append_data(&self, file: &mut Vec<u8>, word: usize) -> Vec<u8> {
        let mut append = |bytes: &[u8]| {
            file.extend(bytes);
            (file.len() - bytes.len()) as u32
        };
        let mut tags = self.tags.clone();
        let (offsets, lengths) = if tags.contains_key(&322) { (324, 325) } else { (273, 279) };
        tags.insert(offsets, Value::Longs(self.blocks.iter().map(|b| append(b)).collect()));
        tags.insert(lengths, Value::Longs(self.blocks.iter().map(|b| b.len() as u32).collect()));

        let mut directory = self.number(tags.len() as u64, if self.is_big { 8 } else { 2 });
        for (tag, value) in tags {
            let (kind, size, numbers): (_, _, Vec<u64>) = match value {
                Value::Text(text) => (2, 1, text.into_iter().map(Into::into).collect()),
                Value::Shorts(shorts) => (3, 2, shorts.into_iter().map(Into::into).collect()),
                Value::Longs(longs) => (4, 4, longs.into_iter().map(Into::into).collect()),
                Value::Doubles(doubles) => (12, 8, doubles.into_iter().map(f64::to_bits).collect()),
            };
            let mut data: Vec<_> = numbers.iter().flat_map(|&n| self.number(n, size)).collect();
            if data.len() > word {
                data = self.number(append(&data).into(), word);
            }
            data.resize(word, 0);
            let count = self.number(numbers.len() as u64, word);
            directory
                .extend([self.number(tag.into(), 2), self.number(kind, 2), count, data].concat());
        }
        directory
    }
}
