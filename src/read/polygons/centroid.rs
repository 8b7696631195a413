//! The centre of mass of an area.

use geo::{Centroid, LineString, MultiPolygon};

use super::degrees::turns_between;
use super::rings::{Polygon, extent};

/// In the polygons' own coordinates. If they are degrees, parts on both sides of the antimeridian
/// are brought together.
pub fn centroid(polygons: Vec<Polygon>, is_in_degrees: bool) -> Option<[f64; 2]> {
    let middle = |rings: &Polygon| {
        let [west, east] = extent(rings[0].iter().map(|at| at[0]));
        west.midpoint(east)
    };
    let first = middle(polygons.first()?);
    let to_part = |mut rings: Polygon| {
        if is_in_degrees {
            let shift = 360.0 * f64::from(turns_between(first, middle(&rings)));
            rings.iter_mut().flatten().for_each(|at| at[0] += shift);
        }
        let mut rings = rings.into_iter().map(LineString::from);
        Some(geo::Polygon::new(rings.next()?, rings.collect()))
    };
    let centroid = polygons.into_iter().filter_map(to_part).collect::<MultiPolygon>().centroid()?;
    Some([centroid.x(), centroid.y()])
}
