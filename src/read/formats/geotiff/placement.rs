//! Where the cells lie, and how large they are on the ground.

use std::path::Path;

use tiff::tags::Tag;

use super::keys::Keys;
use super::tags::Tags;
use crate::read::crs::System;
use crate::read::error::{Result, refuse};
use crate::read::input::{beside, read_sidecar};
use crate::read::request::Request;

const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;

/// Of WGS 84: the major axis in kilometres, and the square of the eccentricity.
const AXIS: f64 = 6_378.137;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_141_317;

#[derive(Clone, Copy)]
pub struct Placement {
    /// The centre of the top left cell, and the steps to the next column and the next row.
    first: [f64; 2],
    across: [f64; 2],
    down: [f64; 2],
}

impl Placement {
    pub fn read(
        tags: &mut Tags,
        keys: &Keys,
        path: Option<&Path>,
        request: &Request,
    ) -> Result<Self> {
        let matrix = tags.doubles(Tag::ModelTransformationTag)?;
        let (ties, scale) =
            (tags.doubles(Tag::ModelTiepointTag)?, tags.doubles(Tag::ModelPixelScaleTag)?);
        let half = if keys.short(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
        let tied = |at, across, down, [column, row]: [f64; 2]| Self {
            first: Self { first: at, across, down }.at(half - column, half - row),
            across,
            down,
        };
        let placement = match (&ties[..], &scale[..], &matrix[..]) {
            (&[column, row, _, x, y, ..], &[width, height, ..], _) if width * height != 0.0 => {
                if height < 0.0 {
                    request.warn("the cells have a negative height; as in GDAL, north is up");
                }
                tied([x, y], [width, 0.0], [0.0, -height.abs()], [column, row])
            }
            (.., &[a, b, _, x, d, e, _, y, ..]) => tied([x, y], [a, d], [b, e], [0.0; 2]),
            _ if let Some(placement) = Self::from_world_file(path)? => placement,
            _ if ties.len() > 6 => {
                refuse!("the raster is placed by control points; make a grid of it with `gdalwarp`")
            }
            _ if request.is_plane() => {
                Self { first: [0.5; 2], across: [1.0, 0.0], down: [0.0, 1.0] }
            }
            _ => refuse!(
                "this TIFF raster does not say where it lies, as a GeoTIFF does; with --crs plane, \
                 x is its column and y its row"
            ),
        };
        let Self { first, across, down } = placement;
        let is_sound = [first, across, down].as_flattened().iter().all(|value| value.abs() < 1e50);
        if !is_sound || across[0] * down[1] == across[1] * down[0] {
            refuse!("the raster's origin or the size of its cells is damaged");
        }
        Ok(placement)
    }

    fn from_world_file(path: Option<&Path>) -> Result<Option<Self>> {
        let found = ["tfw", "tifw", "tiffw", "wld"].iter().find_map(|end| beside(path?, end));
        let Some(text) = found.map(|path| read_sidecar(&path)).transpose()? else {
            return Ok(None);
        };
        let text = text.replace(',', ".");
        match text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok(&[a, d, b, e, x, y]) => {
                Ok(Some(Self { first: [x, y], across: [a, d], down: [b, e] }))
            }
            _ => refuse!("the world file beside it does not hold six numbers"),
        }
    }

    /// Whole numbers are the centres of cells.
    pub fn at(&self, column: f64, row: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.first[axis] + column * self.across[axis] + row * self.down[axis])
    }

    /// In square kilometres on the ellipsoid. `None` for a cell that is not on the Earth.
    pub fn area(&self, system: &System, column: f64, row: f64) -> Option<f64> {
        if matches!(system, System::LonLat) && self.across[1] == 0.0 && self.down[0] == 0.0 {
            let [top, bottom] = [row - 0.5, row + 0.5].map(|row| zone(self.at(column, row)[1]));
            return Some((top - bottom).abs() * self.across[0].abs().to_radians());
        }
        let in_space = |column: f64, row: f64| {
            let [x, y] = self.at(column, row);
            match system {
                System::Plane => None,
                System::LonLat => Some(in_space(x, y)),
                System::Other(crs) => {
                    crs.to_lon_lat(x, y).ok().map(|(lon, lat)| in_space(lon, lat))
                }
            }
        };
        // Two chords through the centre, which are shorter where the cell passes the map's rim.
        [0.25, 1e-3, 1e-6].into_iter().find_map(|reach: f64| {
            let chord = |right: f64, down: f64| {
                let (from, to) =
                    (in_space(column - right, row - down)?, in_space(column + right, row + down)?);
                Some([0, 1, 2].map(|axis| (to[axis] - from[axis]) / (2.0 * reach)))
            };
            let (a, b) = (chord(reach, 0.0)?, chord(0.0, reach)?);
            let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]);
            Some(normal.iter().map(|part| part * part).sum::<f64>().sqrt())
        })
    }
}

/// The area between the equator and a latitude, for each radian of longitude.
fn zone(lat: f64) -> f64 {
    let (sin, eccentricity) =
        (lat.clamp(-90.0, 90.0).to_radians().sin(), ECCENTRICITY_SQUARED.sqrt());
    let sum = sin / (1.0 - ECCENTRICITY_SQUARED * sin * sin)
        + (eccentricity * sin).atanh() / eccentricity;
    AXIS * AXIS * (1.0 - ECCENTRICITY_SQUARED) * sum / 2.0
}

fn in_space(lon: f64, lat: f64) -> [f64; 3] {
    let ((sin_lon, cos_lon), (sin, cos)) = (lon.to_radians().sin_cos(), lat.to_radians().sin_cos());
    let normal = AXIS / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
    [normal * cos * cos_lon, normal * cos * sin_lon, normal * (1.0 - ECCENTRICITY_SQUARED) * sin]
}
