//! Shapes in WKB, and in any other format that `geozero` walks through.

use geozero::GeomProcessor;
use geozero::error::{GeozeroError, Result as Processed};
use geozero::wkb::{WkbDialect, process_wkb_type_geom};

use super::arcs;
use super::shape::{DEEPEST, Geometry, too_deep};
use crate::read::error::{ReadError, Result, damaged};
use crate::read::polygons::{MOST_VERTICES, Polygon, Ring, too_many_vertices};

impl Geometry {
    /// Reads WKB, in its ISO, PostGIS or GeoPackage form.
    pub fn from_wkb(bytes: &[u8]) -> Result<Self> {
        let dialect = match bytes {
            [b'G', b'P', ..] => WkbDialect::Geopackage,
            [1, _, _, _, flags, ..] | [0, flags, ..] if flags & 0xe0 != 0 => WkbDialect::Ewkb,
            _ => WkbDialect::Wkb,
        };
        Self::collect(|collector| process_wkb_type_geom(&mut &*bytes, collector, dialect))
            .map_err(damaged("WKB"))
    }

    pub fn collect(walk: impl FnOnce(&mut Collector) -> Processed<()>) -> Processed<Self> {
        let mut collector = Collector::default();
        walk(&mut collector)?;
        Ok(collector.geometry)
    }
}

/// Keeps the coordinates that belong to points and to polygons.
#[derive(Default)]
pub struct Collector {
    geometry: Geometry,
    in_points: bool,
    /// The polygon that has begun, and the piece of its ring that is being read.
    polygon: Option<Polygon>,
    piece: Ring,
    /// The last ring is made of pieces, and more may come.
    in_compound: bool,
    vertices_on_arcs: usize,
    depth: usize,
}

impl Collector {
    fn set_in_points(&mut self, inside: bool) -> Processed<()> {
        self.in_points = inside;
        Ok(())
    }

    fn begin_polygon(&mut self) -> Processed<()> {
        self.polygon = Some(Polygon::new());
        Ok(())
    }

    fn end_polygon(&mut self) -> Processed<()> {
        self.geometry.add_polygon(self.polygon.take().unwrap_or_default());
        Ok(())
    }

    fn end_piece(&mut self) -> Processed<()> {
        let piece = std::mem::take(&mut self.piece);
        if let Some(rings) = &mut self.polygon {
            match rings.last_mut().filter(|_| self.in_compound) {
                Some(ring) => ring.extend(piece),
                None => rings.push(piece),
            }
        }
        Ok(())
    }
}

fn past_limit(error: &ReadError) -> Processed<()> {
    Err(GeozeroError::Geometry(error.to_string()))
}

impl GeomProcessor for Collector {
    fn srid(&mut self, srid: Option<i32>) -> Processed<()> {
        self.geometry.srid = self.geometry.srid.or(srid.filter(|&srid| srid > 0));
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, _index: usize) -> Processed<()> {
        match (self.in_points, &self.polygon) {
            (true, _) => self.geometry.points.push([x, y]),
            (false, Some(_)) => self.piece.push([x, y]),
            (false, None) => self.geometry.has_other_shapes = true,
        }
        Ok(())
    }

    fn empty_point(&mut self, _index: usize) -> Processed<()> {
        Ok(())
    }

    fn point_begin(&mut self, _index: usize) -> Processed<()> {
        self.set_in_points(true)
    }

    fn point_end(&mut self, _index: usize) -> Processed<()> {
        self.set_in_points(false)
    }

    fn multipoint_begin(&mut self, _size: usize, _index: usize) -> Processed<()> {
        self.set_in_points(true)
    }

    fn multipoint_end(&mut self, _index: usize) -> Processed<()> {
        self.set_in_points(false)
    }

    fn polygon_begin(&mut self, _tagged: bool, _size: usize, _index: usize) -> Processed<()> {
        self.begin_polygon()
    }

    fn polygon_end(&mut self, _tagged: bool, _index: usize) -> Processed<()> {
        self.end_polygon()
    }

    fn triangle_begin(&mut self, _tagged: bool, _size: usize, _index: usize) -> Processed<()> {
        self.begin_polygon()
    }

    fn triangle_end(&mut self, _tagged: bool, _index: usize) -> Processed<()> {
        self.end_polygon()
    }

    fn curvepolygon_begin(&mut self, _size: usize, _index: usize) -> Processed<()> {
        self.begin_polygon()
    }

    fn curvepolygon_end(&mut self, _index: usize) -> Processed<()> {
        self.end_polygon()
    }

    fn linestring_end(&mut self, _tagged: bool, _index: usize) -> Processed<()> {
        self.end_piece()
    }

    fn circularstring_end(&mut self, _index: usize) -> Processed<()> {
        let room = MOST_VERTICES.saturating_sub(self.vertices_on_arcs);
        let Some(line) = arcs::follow(&self.piece, room) else {
            return past_limit(&too_many_vertices());
        };
        self.vertices_on_arcs += line.len();
        self.piece = line;
        self.end_piece()
    }

    fn compoundcurve_begin(&mut self, _size: usize, _index: usize) -> Processed<()> {
        self.end_piece()?;
        self.in_compound = true;
        Ok(())
    }

    fn compoundcurve_end(&mut self, _index: usize) -> Processed<()> {
        self.in_compound = false;
        Ok(())
    }

    fn geometrycollection_begin(&mut self, _size: usize, _index: usize) -> Processed<()> {
        self.depth += 1;
        if self.depth > DEEPEST { past_limit(&too_deep()) } else { Ok(()) }
    }

    fn geometrycollection_end(&mut self, _index: usize) -> Processed<()> {
        self.depth -= 1;
        Ok(())
    }
}
