//! Esri Shapefiles: shapes in `.shp`, attributes in `.dbf` and the coordinate system in `.prj`.

mod dbf;

use std::io::{BufReader, Read};

use shapefile::record::polygon::GenericPolygon;
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use crate::read::encodings::encoding_named;
use crate::read::error::{Result, damaged, refuse};
use crate::read::geometry::Geometry;
use crate::read::input::{Input, Stored, beside, read_sidecar};
use crate::read::request::Request;
use crate::read::table::{Cell, Consume, Layout, Row, Table};
use dbf::Dbf;

const MAGIC: [u8; 4] = 9994u32.to_be_bytes();

/// Finds the part of a Shapefile with this extension.
pub type OpenPart<'a> = dyn FnMut(&str) -> Result<Option<Stored>> + 'a;

/// Whether the bytes start a `.shp`, a `.shx` or a `.dbf`.
pub fn is_part(head: &[u8]) -> bool {
    head.starts_with(&MAGIC) || dbf::is_dbf(head)
}

/// Whether the header of a `.shp` announces points or multipoints.
pub fn has_points(mut shp: impl Read) -> bool {
    let mut header = [0; 36];
    shp.read_exact(&mut header).is_ok() && matches!(header[32] % 10, 1 | 8)
}

/// Any part stands for the whole Shapefile. A `.dbf` with no `.shp` is a table of its own.
pub fn read_loose(input: Input, request: &Request, consume: &mut Consume) -> Result<()> {
    let own_extension = if input.head.starts_with(&MAGIC) { "shp" } else { "dbf" };
    let path = input.path.clone();
    let mut own = Some(input.into_stored()?);
    let mut part = |extension: &str| {
        let found = path.as_deref().and_then(|path| beside(path, extension)).map(Stored::Original);
        Ok(found.or_else(|| own.take_if(|_| extension == own_extension)))
    };
    read(&mut part, request, consume)
}

fn sidecar(part: &mut OpenPart, extension: &str) -> Result<Option<String>> {
    let text = part(extension)?.map(|stored| read_sidecar(stored.path())).transpose()?;
    Ok(text.filter(|text| !text.is_empty()))
}

pub fn read(part: &mut OpenPart, request: &Request, consume: &mut Consume) -> Result<()> {
    let code_page =
        sidecar(part, "cpg")?.map_or_else(|| sidecar(part, "cst"), |cpg| Ok(Some(cpg)))?;
    let encoding = request.args.encoding.or(code_page.as_deref().and_then(encoding_named));
    let (shp, shx, attributes) = (part("shp")?, part("shx")?, part("dbf")?);
    let mut dbf = attributes.as_ref().map(|dbf| Dbf::open(dbf, encoding, request)).transpose()?;
    let columns = dbf.as_ref().map_or_else(Vec::new, Dbf::names);
    let Some(shp) = shp else {
        let rows = dbf
            .into_iter()
            .flatten()
            .zip(1..)
            .map(|(cells, number)| Ok(Row { number, cells: cells?.unwrap_or_default() }));
        return consume(Table::new(Layout::new("dBase", "row", columns), &mut { rows })?);
    };
    if dbf.is_none() && !request.goal.wants_areas() {
        request.warn("there is no .dbf file with it, so the points have no attributes");
    }
    let system = sidecar(part, "prj")?;
    if system.is_none() && request.flags.crs.is_none() {
        let flag = request.flag("crs");
        request.warn(format!("there is no .prj file with it; {flag} names its coordinate system"));
    }
    let mut layout = Layout::new("Shapefile", "feature", columns);
    layout.add_geometry(system);

    // The index knows where each shape lies after edits have left gaps.
    let source = BufReader::new(shp.open_counted(request)?);
    let reader = match &shx {
        Some(shx) => ShapeReader::with_shx(source, BufReader::new(shx.open()?)),
        None => ShapeReader::new(source),
    };
    let mut reader = reader.map_err(damaged("a Shapefile"))?;
    let mut shapes = reader.iter_shapes().fuse();
    let mut next = |number: u64| {
        let shape = shapes.next().transpose().map_err(damaged("a Shapefile"))?;
        let record = dbf.as_mut().map(|dbf| dbf.next().transpose()).transpose()?;
        let (shape, cells) = match (shape, record) {
            (None, None | Some(None)) => return Ok(None),
            (Some(shape), None) => (shape, Some(Vec::new())),
            (Some(shape), Some(Some(cells))) => (shape, cells),
            _ => refuse!("the .shp and the .dbf have different numbers of features"),
        };
        let with_shape = |mut cells: Vec<Cell>| {
            cells.push(Cell::Geometry(to_geometry(&shape)));
            Row { number, cells }
        };
        Ok(Some(cells.map(with_shape)))
    };
    let kept = (1..).map_while(|number| next(number).transpose()).filter_map(Result::transpose);
    consume(Table::new(layout, &mut { kept })?)
}

fn to_area<P: HasXY>(polygon: &GenericPolygon<P>) -> Geometry {
    let ring = |ring: &PolygonRing<P>| ring.points().iter().map(|p| [p.x(), p.y()]).collect();
    Geometry::from_rings(polygon.rings().iter().map(ring).collect())
}

fn to_geometry(shape: &Shape) -> Geometry {
    let mut points = match shape {
        Shape::NullShape => Vec::new(),
        Shape::Point(point) => vec![[point.x, point.y]],
        Shape::PointM(point) => vec![[point.x, point.y]],
        Shape::PointZ(point) => vec![[point.x, point.y]],
        Shape::Multipoint(many) => many.points().iter().map(|p| [p.x, p.y]).collect(),
        Shape::MultipointM(many) => many.points().iter().map(|p| [p.x, p.y]).collect(),
        Shape::MultipointZ(many) => many.points().iter().map(|p| [p.x, p.y]).collect(),
        Shape::Polygon(polygon) => return to_area(polygon),
        Shape::PolygonM(polygon) => return to_area(polygon),
        Shape::PolygonZ(polygon) => return to_area(polygon),
        _ => return Geometry::other_shape(),
    };
    // Esri writes an empty point as a number below -1e38.
    points.retain(|point| !point.iter().all(|&value| value < -1e38));
    Geometry { points, ..Geometry::default() }
}
