//! Finds pairs of coordinate columns by their names.
//!
//! A name is an axis word with a stem round it: `pickup_lon` and `pickup_lat` pair up because
//! their stems are equal. Units and other fillers are no part of the stem.

use crate::read::names::{self, is_among};
use crate::read::values::degrees::Axis;

const LONGITUDE: &str = "longitude longitudes longitudine longitud longtitude longitute \
    laengengrad langengrad lengtegraad laenge lange dlugosc boylam долгота 经度 經度 経度 경도 \
    long lon lng";
const LATITUDE: &str = "latitude latitudes latitudine latitud lattitude latitute breitengrad \
    breedtegraad breite szerokosc enlem широта 纬度 緯度 위도 lati lat";
const EASTING: &str = "eastings easting rechtswert ostwert east x";
const NORTHING: &str = "northings northing hochwert nordwert north y";

/// Parts of a name that say nothing about which pair it belongs to.
const FILLERS: &str = "deg degs degree degrees dd d decimal dec e n w s east north west south x y \
    coord coords coordinate coordinates";

/// Stems of columns that describe a position without being one.
pub const NOT_POSITIONS: &str = "err error sd std stdev sigma var acc accuracy precision uncertainty \
    delta diff offset size scale speed velocity min max minutes sec seconds dir direction ref \
    hem hemisphere";

/// What may run into a bare x or y without a break, as in `XCOORD`.
const GLUED_TO_XY: &str = "coord coords coordinate cord cor coor koord koordinate pos position \
    point pt utm loc centroid cent center centre map geo gps val wgs 坐标 座標 좌표";

/// Two columns that hold a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub x: usize,
    pub y: usize,
    /// The names say longitude and latitude.
    pub is_geographic: bool,
}

pub struct AxisName {
    pub axis: Axis,
    pub is_geographic: bool,
    /// The other words, and those of them that are no fillers.
    rest: Vec<String>,
    stem: Vec<String>,
    /// The axis word is a bare x or y.
    is_letter: bool,
    /// The axis word was only the start or the end of a longer word.
    is_glued: bool,
}

impl AxisName {
    pub fn parse(name: &str) -> Option<Self> {
        let words = names::words(name);
        let kinds = [
            (LONGITUDE, Axis::X, true),
            (LATITUDE, Axis::Y, true),
            (EASTING, Axis::X, false),
            (NORTHING, Axis::Y, false),
        ];
        let has = |list| words.iter().any(|word| is_among(word, list));
        if has(LONGITUDE) && has(LATITUDE) {
            return None;
        }
        let search = |is_glued: bool| {
            kinds.iter().find_map(|&(list, axis, is_geographic)| {
                let (at, rest) = words.iter().enumerate().rev().find_map(|(at, word)| {
                    let rest = match is_glued {
                        true => unglue(word, list)?,
                        false => is_among(word, list).then_some("")?,
                    };
                    Some((at, rest))
                })?;
                let is_letter = words[at].len() == rest.len() + 1;
                let mut others = words.clone();
                others[at] = rest.into();
                others.retain(|word| !word.is_empty());
                let stem = others.iter().filter(|word| !is_among(word, FILLERS)).cloned().collect();
                Some(Self { axis, is_geographic, rest: others, stem, is_letter, is_glued })
            })
        };
        search(false).or_else(|| search(true))
    }

    fn has_word_among(&self, list: &str) -> bool {
        self.stem.iter().any(|word| is_among(word, list))
    }
}

/// What is left of a word that starts or ends with one of the list.
fn unglue<'a>(word: &'a str, list: &str) -> Option<&'a str> {
    list.split(' ').find_map(|axis| {
        let rest = word.strip_prefix(axis).or_else(|| word.strip_suffix(axis))?;
        (axis.len() > 1 || is_among(rest, GLUED_TO_XY)).then_some(rest)
    })
}

pub fn pairs(columns: &[String]) -> Vec<Pair> {
    let mut named: Vec<_> = (columns.iter().enumerate())
        .filter_map(|(column, name)| Some((column, AxisName::parse(name)?)))
        .filter(|(_, name)| !name.has_word_among(NOT_POSITIONS))
        .collect();
    // Beside a column of minutes, the S of "LatS" is seconds and not south.
    let is_part = |name: &AxisName, units| {
        name.is_geographic && name.rest.last().is_some_and(|last| is_among(last, units))
    };
    if named.iter().any(|(_, name)| is_part(name, "m")) {
        named.retain(|(_, name)| !is_part(name, "m s"));
    }
    let along = |axis| named.iter().filter(move |(_, name)| name.axis == axis);
    let joined = |belong: fn(&AxisName, &AxisName) -> bool| -> Vec<Pair> {
        along(Axis::X)
            .flat_map(|x| along(Axis::Y).map(move |y| (x, y)))
            .filter(|((_, x), (_, y))| x.is_geographic == y.is_geographic && belong(x, y))
            .map(|((x, name), (y, _))| Pair { x: *x, y: *y, is_geographic: name.is_geographic })
            .collect()
    };
    let mut found = joined(|x, y| x.stem == y.stem && x.is_letter == y.is_letter);
    // "x_coord" belongs to "y_coord", and not to a "y" that is there too.
    let twins = joined(|x, y| x.rest == y.rest && x.is_letter == y.is_letter);
    found.retain(|pair| {
        twins.contains(pair) || twins.iter().all(|twin| twin.x != pair.x && twin.y != pair.y)
    });
    if found.is_empty() {
        // Names cut to ten letters, or with a note on only one of the two.
        found = joined(|x, y| {
            x.is_geographic
                && !(x.is_glued || y.is_glued)
                && (x.stem.concat().starts_with(&y.stem.concat())
                    || y.stem.concat().starts_with(&x.stem.concat()))
        });
    }
    if found.is_empty() {
        found.extend(grid_letters(columns));
    }
    found
}

/// Surveyors' `E` and `N`, or `UTM_E` and `UTM_N`.
fn grid_letters(columns: &[String]) -> Option<Pair> {
    let find = |list| columns.iter().position(|name| is_among(&names::key(name), list));
    let (x, y) = (find("e utme ekoord gkode")?, find("n utmn nkoord gkodn")?);
    Some(Pair { x, y, is_geographic: false })
}

/// The axis that comes first in a column that holds both, if its name tells: `LatLng`.
pub fn first_axis(name: &str) -> Option<Axis> {
    let key = names::key(name);
    let (lat, lon) = (key.find("lat")?, key.find("lon").or(key.find("lng"))?);
    Some(if lon < lat { Axis::X } else { Axis::Y })
}

/// Whether the name suits a column that holds both coordinates, or a shape.
pub fn holds_both(name: &str) -> bool {
    const WORDS: &str = "wkt wkb geom geometry shape point geopoint location geolocation loc \
        coordinates coordinate coords coord position pos gps geo georeference centroid \
        coordonnees coordenadas koordinaten";
    first_axis(name).is_some() || names::has_word(name, WORDS)
}
