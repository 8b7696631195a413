//! The bound of submodularity: i disks cover at most an answer's weight, plus i times the most that
//! one disk adds to that answer.

use crate::solver::base::amounts::Weight;

#[derive(Clone, Copy)]
struct Tangent {
    weight: Weight,
    gain: Weight,
    /// From this count of disks on, it is no higher than those before it.
    from: usize,
}

impl Tangent {
    fn at(&self, disks: usize) -> i128 {
        i128::from(self.weight.0) + i128::from(self.gain.0) * disks as i128
    }
}

/// The lower envelope of the tangents, ever flatter.
#[derive(Default)]
pub struct Tangents(Vec<Tangent>);

impl Tangents {
    /// A later answer covers more, so its tangent helps only if it is flatter.
    pub fn add(&mut self, weight: Weight, gain: Weight) {
        if self.0.last().is_some_and(|last| last.gain <= gain) {
            return;
        }
        let mut new = Tangent { weight, gain, from: 0 };
        while self.0.pop_if(|last| new.at(last.from) <= last.at(last.from)).is_some() {}
        if let Some(last) = self.0.last() {
            new.from = ((weight - last.weight).0 as usize).div_ceil((last.gain - gain).0 as usize);
        }
        self.0.push(new);
    }

    pub fn at(&self, disks: usize) -> Weight {
        let lowest = self.0[..self.0.partition_point(|it| it.from <= disks)].last();
        lowest.and_then(|it| it.at(disks).try_into().ok()).map_or(Weight::MAX, Weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_is_the_lowest_tangent_at_every_count() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (mut tangents, mut lines, mut weight) = (Tangents::default(), Vec::new(), 0);
            for _ in 0..random.usize(1..12) {
                let gain = random.i64(0..20);
                tangents.add(Weight(weight), Weight(gain));
                lines.push((weight, gain));
                weight += random.i64(0..=gain);
            }
            for disks in 0..40 {
                let lowest = lines.iter().map(|(weight, gain)| weight + gain * disks).min();
                assert_eq!(Some(tangents.at(disks as usize).0), lowest);
            }
        }
    }
}
