//! The polygons of the allowed area, packed as finely as a small page has room for.

use prost::encoding::encode_varint;
use serde::Serialize;

use super::bytes::Base64;
use crate::proto::AreaBatch;

const MOST_BYTES: usize = 750_000;

/// The finest step, as a share of the largest coordinate: two centimetres or less on the Earth.
const FINEST_STEP: f64 = 1e-9;

type Ring = Vec<[f64; 2]>;

#[derive(Default)]
pub struct Polygons(Vec<Vec<Ring>>);

/// As `unpackPaths` in `paths.js` reads them, with a group for each polygon.
#[derive(Serialize)]
pub struct PackedAreas {
    step: f64,
    within: Base64,
    avoid: Base64,
    /// How far an edge may be from its place, if the finest step took too much room.
    #[serde(skip)]
    pub error: Option<f64>,
}

impl PackedAreas {
    pub fn new(within: &Polygons, avoid: &Polygons) -> Self {
        let rings = within.0.iter().chain(&avoid.0).flatten();
        let largest = rings.flatten().flatten().fold(0.0, |most, value| value.abs().max(most));
        let finest = (largest * FINEST_STEP).max(f64::MIN_POSITIVE);
        let mut step = finest;
        loop {
            if let Some(within) = within.pack(step, MOST_BYTES)
                && let Some(avoid) = avoid.pack(step, MOST_BYTES - within.len())
            {
                let error = (step > finest).then_some(3.0 * step);
                return Self { step, within: Base64(within), avoid: Base64(avoid), error };
            }
            step *= 2.0;
        }
    }
}

impl Polygons {
    pub fn add(&mut self, batch: AreaBatch) {
        for ring in batch.rings {
            let places = ring.x.into_iter().zip(ring.y).map(<[f64; 2]>::from);
            match self.0.last_mut() {
                Some(rings) if ring.continues => rings.last_mut().unwrap().extend(places),
                Some(rings) if ring.hole => rings.push(places.collect()),
                _ => self.0.push(vec![places.collect()]),
            }
        }
    }

    /// Rings that are smaller than a step are left out. No polygon at all would mean that centres
    /// may go anywhere, so an empty one stands for those.
    fn pack(&self, step: f64, most_bytes: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for polygon in &self.0 {
            let rings = polygon.iter().map(|ring| in_steps(ring, step));
            let rings: Vec<_> = rings.filter(|ring| ring.len() >= 3).collect();
            if rings.is_empty() && !bytes.is_empty() {
                continue;
            }
            let mut put = |n: i64| encode_varint(((n << 1) ^ (n >> 63)) as u64, &mut bytes);
            let mut last = [0, 0];
            put(rings.len() as i64);
            for ring in rings {
                put(ring.len() as i64);
                for place in ring {
                    put(place[0] - last[0]);
                    put(place[1] - last[1]);
                    last = place;
                }
            }
            if bytes.len() > most_bytes {
                return None;
            }
        }
        Some(bytes)
    }
}

/// Without the places that are within a step of the one before.
fn in_steps(ring: &Ring, step: f64) -> Vec<[i64; 2]> {
    let mut places: Vec<_> =
        ring.iter().map(|place| place.map(|value| (value / step).round() as i64)).collect();
    places.dedup_by(|a, b| (a[0] - b[0]).abs() <= 1 && (a[1] - b[1]).abs() <= 1);
    places
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proto;

    fn circle(corners: u32) -> Polygons {
        let turns = (0..corners).map(|at| std::f64::consts::TAU * f64::from(at) / corners as f64);
        let (x, y) = turns.map(f64::sin_cos).unzip();
        let mut polygons = Polygons::default();
        polygons.add(AreaBatch { rings: vec![proto::Ring { x, y, ..Default::default() }] });
        polygons
    }

    #[test]
    fn only_a_long_outline_is_coarsened_and_no_more_than_it_must_be() {
        assert_eq!(PackedAreas::new(&circle(1000), &circle(50)).error, None);
        let packed = PackedAreas::new(&Polygons::default(), &circle(400_000));
        assert!(packed.within.0.is_empty());
        assert!((MOST_BYTES / 3..=MOST_BYTES).contains(&packed.avoid.0.len()));
        assert!(packed.error.is_some_and(|error| error < 1e-4), "{:?}", packed.error);
    }

    #[test]
    fn a_ring_goes_on_in_the_next_batch() {
        let ring =
            |hole, continues| proto::Ring { x: vec![0.0; 2], y: vec![0.0; 2], hole, continues };
        let mut polygons = Polygons::default();
        polygons.add(AreaBatch { rings: vec![ring(false, false), ring(true, false)] });
        polygons.add(AreaBatch { rings: vec![ring(false, true), ring(false, false)] });
        let lengths = polygons.0.iter().map(|rings| rings.iter().map(Vec::len).collect());
        assert_eq!(lengths.collect::<Vec<Vec<_>>>(), [vec![2, 4], vec![2]]);
    }
}
