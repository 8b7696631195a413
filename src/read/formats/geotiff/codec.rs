//! Unpacks a strip or a tile as a stream. The `tiff` crate would hold all of it at once, and one
//! strip may be the whole raster.

use std::io::{self, BufRead, Read};

use flate2::bufread::ZlibDecoder;
use weezl::BitOrder;
use weezl::decode::{Configuration, Decoder};

use crate::read::error::{Result, refuse};

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstandard,
}

impl Codec {
    pub fn of_tag(code: u32) -> Result<Self> {
        let other = match code {
            1 => return Ok(Self::None),
            5 => return Ok(Self::Lzw),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            50000 => return Ok(Self::Zstandard),
            2..=4 => "CCITT".into(),
            6 | 7 => "JPEG".into(),
            34887 => "LERC".into(),
            34925 => "LZMA".into(),
            50001 => "WebP".into(),
            code => format!("method {code}"),
        };
        refuse!(
            "the raster is compressed with {other}, which is not read; convert it with \
             `gdal_translate -co COMPRESS=DEFLATE`"
        )
    }

    pub fn unpack<'a>(self, packed: impl BufRead + 'a) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::None => Box::new(packed),
            Self::Lzw => {
                let settings = Configuration::with_tiff_size_switch(BitOrder::Msb, 8);
                Box::new(Lzw { packed, decoder: settings.with_yield_on_full_buffer(true).build() })
            }
            Self::Deflate => Box::new(ZlibDecoder::new(packed)),
            Self::PackBits => Box::new(PackBits { packed, left: 0, repeated: None }),
            Self::Zstandard => Box::new(zstd::Decoder::with_buffer(packed)?),
        })
    }
}

struct Lzw<R> {
    packed: R,
    decoder: Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The decoder reports no progress while it works through the few codes that it holds.
        let mut idle_steps = 0;
        while idle_steps < 16 {
            let step = self.decoder.decode_bytes(self.packed.fill_buf()?, buffer);
            self.packed.consume(step.consumed_in);
            step.status.map_err(io::Error::other)?;
            if step.consumed_out > 0 {
                return Ok(step.consumed_out);
            }
            idle_steps = if step.consumed_in == 0 { idle_steps + 1 } else { 0 };
        }
        Ok(0)
    }
}

struct PackBits<R> {
    packed: R,
    /// Of the current run, which is copied unless it is one byte repeated.
    left: usize,
    repeated: Option<u8>,
}

impl<R: Read> PackBits<R> {
    fn byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.packed.read_exact(&mut byte).map(|()| byte[0])
    }
}

impl<R: Read> Read for PackBits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            (self.left, self.repeated) = match usize::from(self.byte()?) {
                128 => (0, None),
                count @ ..128 => (count + 1, None),
                count => (257 - count, Some(self.byte()?)),
            };
        }
        let count = buffer.len().min(self.left);
        match self.repeated {
            Some(byte) => buffer[..count].fill(byte),
            None => self.packed.read_exact(&mut buffer[..count])?,
        }
        self.left -= count;
        Ok(count)
    }
}
