//! The tiles of coasts and borders that a report takes along: all the rough ones, and the detailed
//! ones near its disks and points.

use crate::map::COASTS;

const TILE_DEGREES: f64 = 10.0;
const COLUMNS: usize = 36;
const ROWS: usize = 18;
const HEADER_BYTES: usize = 5;

/// Half of the widest view for which the rough tiles are too rough.
const NEAR_DEGREES: f64 = 4.0;

const MOST_DETAILED_BYTES: usize = 250_000;

/// The longitudes and latitudes that matter most come first.
pub fn around(places: impl Iterator<Item = (f64, f64)>) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut detailed = [[None; COLUMNS]; ROWS];
    let mut rest = COASTS;
    while let &[column, row, is_detailed, low, high, ..] = rest {
        let tile;
        (tile, rest) = rest.split_at(HEADER_BYTES + usize::from(u16::from_le_bytes([low, high])));
        match is_detailed {
            0 => packed.extend(tile),
            _ => detailed[usize::from(row)][usize::from(column)] = Some(tile),
        }
    }
    let most = packed.len() + MOST_DETAILED_BYTES;
    for (lon, lat) in places {
        for (east, north) in [(0.0, 0.0), (-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
            let column = (lon + east * NEAR_DEGREES + 180.0).rem_euclid(360.0) / TILE_DEGREES;
            let row = (lat + north * NEAR_DEGREES + 90.0) / TILE_DEGREES;
            let tile = detailed[(row as usize).min(ROWS - 1)][column as usize % COLUMNS].take();
            if let Some(tile) = tile.filter(|tile| packed.len() + tile.len() <= most) {
                packed.extend(tile);
            }
        }
    }
    packed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn detail_goes_only_where_it_is_wanted_and_within_its_budget() {
        let rough = around([].into_iter()).len();
        assert!(rough < 90_000, "{rough}");
        assert_eq!(around([(5.0, 55.0)].into_iter())[rough..][..3], [18, 14, 1]);
        let meridians = (-180..=180).map(f64::from);
        let everywhere = meridians.flat_map(|lon| (-90..=90).map(move |lat| (lon, lat.into())));
        let detail = around(everywhere).len() - rough;
        assert!(MOST_DETAILED_BYTES / 2 < detail && detail <= MOST_DETAILED_BYTES, "{detail}");
    }
}
