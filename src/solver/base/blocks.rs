//! Sets of ids as masks over blocks of eight, for loops that fill a vector register and never branch.

use std::ops::Range;

use super::ids::Id;
use super::spans::{Span, SpanSet};

pub const LANES: usize = 8;

/// Some ids of one block.
#[derive(Clone, Copy)]
pub struct Block {
    pub index: u32,
    pub mask: u8,
}

/// For each mask, all ones in its lanes.
static MASKS: [[i32; LANES]; 1 << LANES] = {
    let (mut masks, mut bit) = ([[0; LANES]; 1 << LANES], 0);
    while bit < LANES << LANES {
        masks[bit / LANES][bit % LANES] = -(((bit / LANES) >> (bit % LANES) & 1) as i32);
        bit += 1;
    }
    masks
};

impl Block {
    pub fn all_of<I: Id>(set: &[Span<I>]) -> Vec<Self> {
        let mut blocks: Vec<Self> = Vec::with_capacity(set.len() + set.size() / LANES + 1);
        for Range { mut start, end } in set.iter().map(|span| span.range()) {
            while start < end {
                let (index, lane) = ((start / LANES) as u32, start % LANES);
                let count = (end - start).min(LANES - lane);
                let mask = (u8::MAX >> (LANES - count)) << lane;
                match blocks.last_mut() {
                    Some(last) if last.index == index => last.mask |= mask,
                    _ => blocks.push(Self { index, mask }),
                }
                start += count;
            }
        }
        blocks
    }

    /// All ones in the lanes of its ids, and 0 in the others.
    #[inline(always)]
    pub fn lanes(self) -> [i32; LANES] {
        MASKS[usize::from(self.mask)]
    }
}
