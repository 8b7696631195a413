//! How the numbers of one band lie in a row of bytes.

use tiff::tags::Tag;

use super::tags::Tags;
use crate::read::error::{Result, refuse};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    /// Each sample is stored as the difference from its left neighbour.
    Samples,
    /// The row is sorted by the significance of its bytes, which are then stored as differences.
    Bytes,
}

#[derive(Clone, Copy)]
pub struct Samples {
    kind: Kind,
    pub bits: usize,
    is_big_endian: bool,
    predictor: Predictor,
}

impl Samples {
    pub fn read(tags: &mut Tags, is_compressed: bool) -> Result<Self> {
        let bits = tags.integer(Tag::BitsPerSample)?.unwrap_or(1) as usize;
        let kind = match (tags.integer(Tag::SampleFormat)?.unwrap_or(1), bits) {
            // Writers disagree on the order of three bytes.
            (1 | 4, 1..=23 | 25..=32 | 64) => Kind::Unsigned,
            (2, 8 | 16 | 32 | 64) => Kind::Signed,
            (3, 16 | 32 | 64) => Kind::Float,
            (5 | 6, _) => refuse!("the cells hold complex numbers, which are no weights"),
            _ => refuse!(
                "these samples of {bits} bits are not read; convert them with `gdal_translate -ot \
                 Float64`"
            ),
        };
        let predictor = match tags.integer(Tag::Predictor)?.filter(|_| is_compressed) {
            None | Some(1) => Predictor::None,
            Some(2) if bits >= 8 && bits.is_power_of_two() => Predictor::Samples,
            Some(3) if kind == Kind::Float => Predictor::Bytes,
            Some(other) => refuse!("predictor {other} does not suit samples of this type"),
        };
        Ok(Self { kind, bits, is_big_endian: tags.is_big_endian(), predictor })
    }

    /// Fills `out` with the bits of sample `band` of each cell, of which each has `bands`.
    pub fn decode(self, row: &mut [u8], band: usize, bands: usize, out: &mut [u64]) {
        let indices = (band..).step_by(bands);
        match self.bits {
            _ if self.predictor == Predictor::Bytes => {
                (bands..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - bands]));
                out.fill(0);
                for plane in row.chunks_exact(row.len() / (self.bits / 8)) {
                    for (bits, at) in out.iter_mut().zip(indices.clone()) {
                        *bits = *bits << 8 | u64::from(plane[at]);
                    }
                }
            }
            8 => self.gather::<1>(row, indices, out),
            16 => self.gather::<2>(row, indices, out),
            32 => self.gather::<4>(row, indices, out),
            64 => self.gather::<8>(row, indices, out),
            width => {
                let push =
                    |bits: u64, at: usize| bits << 1 | u64::from(row[at / 8] >> (7 - at % 8) & 1);
                for (bits, at) in out.iter_mut().zip(indices) {
                    *bits = (at * width..(at + 1) * width).fold(0, push);
                }
            }
        }
        if self.predictor == Predictor::Samples {
            let (mut sum, mask) = (0u64, self.all_ones());
            for bits in out {
                sum = sum.wrapping_add(*bits);
                *bits = sum & mask;
            }
        }
    }

    fn gather<const BYTES: usize>(
        self,
        row: &[u8],
        indices: impl Iterator<Item = usize>,
        out: &mut [u64],
    ) {
        let (samples, _) = row.as_chunks::<BYTES>();
        for (bits, at) in out.iter_mut().zip(indices) {
            let mut wide = [0; 8];
            wide[..BYTES].copy_from_slice(&samples[at]);
            *bits = match self.is_big_endian {
                true => u64::from_be_bytes(wide) >> (64 - 8 * BYTES),
                false => u64::from_le_bytes(wide),
            };
        }
    }

    fn all_ones(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    pub fn value(self, bits: u64) -> f64 {
        match (self.kind, self.bits) {
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Signed, width) => ((bits << (64 - width)).cast_signed() >> (64 - width)) as f64,
            (Kind::Float, 16) => half(bits),
            (Kind::Float, 32) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
        }
    }

    /// Whether a sample is the `stated` number, which may have been written with other digits.
    pub fn matches(self, value: f64, stated: f64) -> bool {
        let tolerance = match (self.kind, self.bits) {
            (Kind::Float, _) if stated.abs() > 1e37 => 1e-2,
            (Kind::Float, 16) => 5e-4,
            (Kind::Float, _) => f32::EPSILON.into(),
            _ => 0.0,
        };
        value == stated
            || (stated.is_finite() && (value - stated).abs() <= tolerance * stated.abs())
    }

    /// Whether it is a value that writers use for "no data", and that is no likely weight.
    pub fn is_extreme(self, bits: u64) -> bool {
        match self.kind {
            Kind::Unsigned => self.bits >= 8 && bits == self.all_ones(),
            Kind::Signed => bits == self.all_ones() >> 1,
            Kind::Float => self.value(bits) >= 1e20,
        }
    }
}

fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}
