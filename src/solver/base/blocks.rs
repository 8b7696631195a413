//! Sets of ids as masks over blocks of eight, for loops that fill a vector register and never branch.

use super::ids::Id;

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
    /// The blocks of some ids, which come in order.
    pub fn all_of<I: Id>(ids: impl Iterator<Item = I>) -> Vec<Self> {
        let mut blocks: Vec<Self> = Vec::new();
        ids.for_each(|id| {
            let (index, mask) = (id.number() / LANES as u32, 1 << (id.index() % LANES));
            match blocks.last_mut() {
                Some(last) if last.index == index => last.mask |= mask,
                _ => blocks.push(Self { index, mask }),
            }
        });
        blocks
    }

    /// All ones in the lanes of its ids, and 0 in the others.
    #[inline(always)]
    pub fn lanes(self) -> [i32; LANES] {
        MASKS[usize::from(self.mask)]
    }
}
