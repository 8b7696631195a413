//! Brings polygons to edges that are straight in longitude and latitude.

use super::degrees::{flatten, turns_between};
use super::rings::{MOST_VERTICES, Polygon, Ring, edges, too_many_vertices};
use crate::read::crs::{Crs, System};
use crate::read::error::{Result, refuse};
use crate::read::request::Request;

/// How far an edge may stray from the file's own straight line: 9 mm, in degrees of latitude.
const STRAY: f64 = 0.009 / 111_700.0;

/// An edge longer than this, in degrees, may bend both ways and be right in its middle alone.
const SHORT: f64 = 0.01;

/// Where a projection tears, no halving helps.
const MOST_HALVINGS: u32 = 40;

/// An edge that spans more longitude than this is taken to go the short way round.
const WIDEST_EDGE: f64 = 270.0;

/// A place in the file's system, and in longitude and latitude.
type Both = ([f64; 2], [f64; 2]);

/// Converts the polygons of one file, and remembers what was in doubt.
pub struct Converter {
    system: System,
    crs_flag: String,
    /// The first row with a wide edge that was taken to go each way.
    short_way: Option<u64>,
    long_way: Option<u64>,
}

impl Converter {
    pub fn new(system: System, request: &Request) -> Self {
        Self { system, crs_flag: request.flag("crs"), short_way: None, long_way: None }
    }

    /// In the file's own system, but with no jump at the antimeridian.
    pub fn unwrap(&mut self, polygon: Polygon, row: u64) -> Result<Polygon> {
        if !self.system.is_in_degrees() {
            return Ok(polygon);
        }
        // Rounding leaves the edge of the world a little outside it.
        let is_outside = |[lon, lat]: &&[f64; 2]| lon.abs() > 360.0 || lat.abs() > 90.0 + 1e-6;
        if let Some([lon, lat]) = polygon.iter().flatten().find(is_outside) {
            refuse!(
                "the vertex ({lon}, {lat}) is no longitude and latitude; the two may be swapped; \
                 if these are not degrees, pass {} EPSG:N or --crs plane",
                self.crs_flag
            );
        }
        let is_plain = |(a, b): ([f64; 2], [f64; 2])| {
            a[0].abs() < 180.0 && a[1].abs() <= 90.0 && (b[0] - a[0]).abs() <= 180.0
        };
        if polygon.iter().all(|ring| edges(ring).all(is_plain)) {
            return Ok(polygon);
        }
        let mut flat = flatten(&polygon, |from, to| {
            let span = (to[0] - from[0]).abs();
            let is_along_pole = from[1].abs().min(to[1].abs()) > 89.99;
            if span <= 180.0 || (span - 360.0).abs() < 1e-4 || is_along_pole {
                return 0;
            }
            if span <= WIDEST_EDGE {
                self.long_way.get_or_insert(row);
                return 0;
            }
            self.short_way.get_or_insert(row);
            turns_between(from[0], to[0])
        })?;
        flat.iter_mut().flatten().for_each(|at| at[1] = at[1].clamp(-90.0, 90.0));
        Ok(flat)
    }

    /// From [`Converter::unwrap`] to the plane, or to longitudes from -360 to 360 and latitudes.
    pub fn convert(&self, polygon: Polygon) -> Result<Polygon> {
        let System::Other(crs) = &self.system else { return Ok(polygon) };
        let mut follower = Follower { crs, vertices: 0 };
        if self.system.is_in_degrees() {
            // Another datum moves the vertices, and hardly bends the edges.
            let shift = |&own: &[f64; 2]| {
                let [lon, lat] = follower.place(own)?.1;
                Ok([lon + 360.0 * f64::from(turns_between(own[0], lon)), lat])
            };
            let rings = polygon.iter().map(|ring| ring.iter().map(shift).collect());
            return flatten(&rings.collect::<Result<_>>()?, |_, _| 0);
        }
        let rings = polygon.iter().map(|ring| follower.ring(ring)).collect::<Result<_>>()?;
        flatten(&rings, |from, to| turns_between(from[0], to[0]))
    }

    pub fn warn(&self, row_noun: &str, request: &Request) {
        let edges = |row| format!("edges of over 180 degrees (the first is in {row_noun} {row})");
        if let Some(edges) = self.short_way.map(edges) {
            request.warn(format!(
                "took {edges} to go the short way, across the antimeridian; if one goes the long \
                 way, add a vertex in its middle"
            ));
        }
        if let Some(edges) = self.long_way.map(edges) {
            request.warn(format!(
                "took {edges} to go the long way, as written; if one crosses the antimeridian, \
                 write its longitudes from 0 to 360"
            ));
        }
    }
}

/// Halves the edges of a projected polygon until they are straight in degrees too.
struct Follower<'a> {
    crs: &'a Crs,
    vertices: usize,
}

impl Follower<'_> {
    fn place(&self, [x, y]: [f64; 2]) -> Result<Both> {
        Ok(([x, y], self.crs.to_lon_lat(x, y)?.into()))
    }

    fn middle(&self, (a, _): Both, (b, _): Both) -> Result<Both> {
        self.place([a[0].midpoint(b[0]), a[1].midpoint(b[1])])
    }

    fn ring(&mut self, ring: &Ring) -> Result<Ring> {
        let mut from = self.place(ring[0])?;
        let mut followed = vec![from.1];
        for (_, to) in edges(ring) {
            let to = self.place(to)?;
            self.edge(from, to, MOST_HALVINGS, &mut followed)?;
            from = to;
        }
        Ok(followed)
    }

    /// Adds the vertices after `a`, up to `b`.
    fn edge(&mut self, a: Both, b: Both, halvings: u32, ring: &mut Ring) -> Result<()> {
        let middle = self.middle(a, b)?;
        if halvings > 0 && !self.is_straight(a, middle, b)? {
            self.edge(a, middle, halvings - 1, ring)?;
            return self.edge(middle, b, halvings - 1, ring);
        }
        self.vertices += 1;
        if self.vertices > MOST_VERTICES {
            return Err(too_many_vertices());
        }
        ring.push(b.1);
        Ok(())
    }

    /// Gives the same verdict whichever way the edge runs, so that neighbours share their border.
    fn is_straight(&self, a: Both, middle: Both, b: Both) -> Result<bool> {
        let (a, b) = if a.0 <= b.0 { (a, b) } else { (b, a) };
        let east = |[lon, _]: [f64; 2]| (lon - a.1[0] + 180.0).rem_euclid(360.0) - 180.0;
        let is_on_edge = |(_, at): Both| {
            let scale = at[1].to_radians().cos();
            let [[x, y], [dx, dy]] = [at, b.1].map(|to| [east(to) * scale, to[1] - a.1[1]]);
            let length = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
            let along = ((x * dx + y * dy) / length).clamp(0.0, 1.0);
            (x - along * dx).hypot(y - along * dy) <= STRAY
        };
        let (width, height) = (east(b.1).abs(), (b.1[1] - a.1[1]).abs());
        Ok(is_on_edge(middle)
            && (width + height < SHORT
                || (width < 100.0
                    && is_on_edge(self.middle(a, middle)?)
                    && is_on_edge(self.middle(middle, b)?))))
    }
}
