//! The centre of mass of an area.

use super::degrees::turns_between;
use super::rings::{Polygon, Ring, edges, extent};

/// In the polygons' own coordinates. If they are degrees, parts on both sides of the antimeridian
/// are brought together.
pub fn centroid(mut polygons: Vec<Polygon>, is_in_degrees: bool) -> Option<[f64; 2]> {
    let middle = |rings: &Polygon| {
        let [west, east] = extent(rings[0].iter().map(|at| at[0]));
        west.midpoint(east)
    };
    let first = middle(polygons.first()?);
    for rings in polygons.iter_mut().filter(|_| is_in_degrees) {
        let shift = 360.0 * f64::from(turns_between(first, middle(rings)));
        rings.iter_mut().flatten().for_each(|at| at[0] += shift);
    }
    let origin = *polygons[0][0].first()?;
    let rings = polygons.iter().flat_map(|rings| rings.iter().enumerate());
    let areas = rings.filter_map(|(place, ring)| {
        let (area, centre) = enclosed(ring)?;
        Some((if place == 0 { area } else { -area }, centre))
    });
    // A shape with no area is its outline, and one with no length is its place.
    let outline = polygons.iter().flat_map(|rings| edges(&rings[0]));
    let lengths = outline.map(|(a, b)| {
        ((b[0] - a[0]).hypot(b[1] - a[1]), [a[0].midpoint(b[0]), a[1].midpoint(b[1])])
    });
    let (_, centre) =
        mean(areas, origin).or_else(|| mean(lengths, origin)).unwrap_or((0.0, origin));
    Some(centre)
}

/// A ring's area and its centre, from the triangles that fan out from its first vertex.
fn enclosed(ring: &Ring) -> Option<(f64, [f64; 2])> {
    let &[x, y] = ring.first()?;
    let triangles = edges(ring).map(|(a, b)| {
        let ([ax, ay], [bx, by]) = ([a[0] - x, a[1] - y], [b[0] - x, b[1] - y]);
        (ax * by - ay * bx, [ax + bx, ay + by])
    });
    let (twice, [across, up]) = mean(triangles, [0.0; 2])?;
    Some((twice.abs() / 2.0, [x + across / 3.0, y + up / 3.0]))
}

/// The sum of some weights, and the mean of their places. Summing from an origin nearby keeps digits.
fn mean(all: impl Iterator<Item = (f64, [f64; 2])>, origin: [f64; 2]) -> Option<(f64, [f64; 2])> {
    let (mut sum, mut moments) = (0.0, [0.0; 2]);
    for (weight, place) in all {
        sum += weight;
        moments = [0, 1].map(|axis| moments[axis] + weight * (place[axis] - origin[axis]));
    }
    (sum != 0.0).then(|| (sum, [0, 1].map(|axis| origin[axis] + moments[axis] / sum)))
}
