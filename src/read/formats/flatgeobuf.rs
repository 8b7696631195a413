//! FlatGeobuf, read from front to back.
//!
//! The crate verifies each buffer, but its own reader trusts the sizes and the offsets in them,
//! and takes a file that is cut short for a whole one. So those are followed here.

use std::io::{self, BufRead, BufReader, Read};

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, GeometryType, Header};
use flatgeobuf::{size_prefixed_root_as_feature, size_prefixed_root_as_header};

use crate::read::crs;
use crate::read::error::{ReadError, Result, damaged, refuse};
use crate::read::geometry::Geometry;
use crate::read::input::Input;
use crate::read::request::Request;
use crate::read::table::{Cell, Consume, Layout, Row, Table};

const MAGIC_BYTES: usize = 8;
const LONGEST_BUFFER: u32 = 512 << 20;
const MOST_COLUMNS: usize = 1 << 16;

/// Keeps the size of the index from overflowing.
const MOST_FEATURES: u64 = 1 << 48;

pub fn is_flatgeobuf(head: &[u8]) -> bool {
    head.starts_with(b"fgb\x03")
}

fn unreadable(why: impl ToString) -> ReadError {
    damaged("FlatGeobuf")(why.to_string().lines().next().unwrap_or_default().to_owned())
}

fn cut_short() -> ReadError {
    unreadable("it is damaged or cut short")
}

pub fn read(input: Input, request: &Request, consume: &mut Consume) -> Result<()> {
    let mut source = BufReader::new(input.into_reader());
    source.read_exact(&mut [0; MAGIC_BYTES]).map_err(|_| cut_short())?;
    let mut buffer = Vec::new();
    read_buffer(&mut source, &mut buffer)?;
    let header = size_prefixed_root_as_header(&buffer).map_err(unreadable)?;
    let (count, shape) = (header.features_count(), header.geometry_type());
    let index_bytes = match (count, header.index_node_size()) {
        (0, _) | (_, 0) => 0,
        (..=MOST_FEATURES, node @ 2..) => PackedRTree::index_size(count as usize, node) as u64,
        _ => return Err(cut_short()),
    };
    io::copy(&mut source.by_ref().take(index_bytes), &mut io::sink())?;

    let columns = || header.columns().into_iter().flatten().take(MOST_COLUMNS);
    let kinds: Vec<_> = columns().map(|column| column.type_()).collect();
    let names = columns().map(|column| column.name().to_owned()).collect();
    let mut layout = Layout::new("FlatGeobuf", "feature", names);
    layout.add_geometry(system(header));
    if header.crs().is_none() && request.flags.crs.is_none() {
        let flag = request.flag("crs");
        request.warn(format!("the file declares no coordinate system; {flag} names it"));
    }

    let mut next = |number: u64| {
        // A count of 0 stands for an unknown one.
        if number > count && (count > 0 || source.fill_buf()?.is_empty()) {
            return Ok(None);
        }
        read_buffer(&mut source, &mut buffer)?;
        Ok(Some(Row { number, cells: to_cells(&buffer, &kinds, shape)? }))
    };
    let mut rows = (1..).map_while(|number| {
        next(number).map_err(|error: ReadError| error.at(format!("feature {number}"))).transpose()
    });
    consume(Table::new(layout, &mut rows)?)
}

/// Reads a size and as many bytes. Memory grows with what is there, not with what is claimed.
fn read_buffer(source: &mut impl Read, buffer: &mut Vec<u8>) -> Result<()> {
    buffer.clear();
    source.take(4).read_to_end(buffer)?;
    let size = u32::from_le_bytes(*buffer.first_chunk().ok_or_else(cut_short)?);
    if size > LONGEST_BUFFER {
        refuse!("it is damaged, or longer than the limit of {} MiB", LONGEST_BUFFER >> 20);
    }
    match source.take(size.into()).read_to_end(buffer)? == size as usize {
        true => Ok(()),
        false => Err(cut_short()),
    }
}

fn system(header: Header) -> Option<String> {
    let system = header.crs()?;
    let code = Some(system.code()).filter(|&code| code > 0).map(|code| code.to_string());
    let code = code.or(system.code_string().map(Into::into));
    let coded = code.map(|code| format!("{}:{code}", system.org().unwrap_or("EPSG")));
    let wkt = system.wkt().filter(|wkt| !wkt.is_empty()).map(Into::into);
    coded.clone().filter(|coded| crs::is_known(coded)).or(wkt).or(coded)
}

fn to_cells(buffer: &[u8], kinds: &[ColumnType], shape: GeometryType) -> Result<Vec<Cell>> {
    let feature = size_prefixed_root_as_feature(buffer).map_err(unreadable)?;
    let mut cells = vec![Cell::Empty; kinds.len()];
    let mut rest = feature.properties().map_or(&[][..], |bytes| bytes.bytes());
    while let Some(column) = take(&mut rest).map(|index| usize::from(u16::from_le_bytes(index))) {
        let cell = kinds.get(column).and_then(|&kind| to_cell(kind, &mut rest));
        cells[column] = cell.ok_or_else(|| unreadable("its attributes are damaged"))?;
    }
    let geometry =
        match feature.geometry().filter(|own| own.xy().is_some() || own.parts().is_some()) {
            None => Geometry::default(),
            Some(own) if !is_sound(own) => return Err(unreadable("its geometry is damaged")),
            Some(own) => Geometry::collect(|into| own.process(into, shape)).map_err(unreadable)?,
        };
    cells.push(Cell::Geometry(geometry));
    Ok(cells)
}

/// Whether coordinates come in pairs, and each ring ends after the last and within them.
fn is_sound(geometry: flatgeobuf::Geometry) -> bool {
    let numbers = geometry.xy().map(|xy| xy.len());
    let ends = geometry.ends().into_iter().flatten().map(|end| 2 * end as usize);
    numbers.is_none_or(|numbers| numbers > 0 && numbers % 2 == 0)
        && ends.chain([numbers.unwrap_or(0)]).is_sorted()
        && geometry.parts().into_iter().flatten().all(is_sound)
}

fn take<const BYTES: usize>(rest: &mut &[u8]) -> Option<[u8; BYTES]> {
    rest.split_off(..BYTES)?.try_into().ok()
}

fn to_cell(kind: ColumnType, rest: &mut &[u8]) -> Option<Cell> {
    // Writers put NaN where a number is missing.
    let real = |value: f64| if value.is_nan() { Cell::Empty } else { Cell::Number(value) };
    Some(match kind {
        ColumnType::Byte => Cell::integer(i8::from_le_bytes(take(rest)?).into()),
        ColumnType::UByte | ColumnType::Bool => {
            Cell::integer(u8::from_le_bytes(take(rest)?).into())
        }
        ColumnType::Short => Cell::integer(i16::from_le_bytes(take(rest)?).into()),
        ColumnType::UShort => Cell::integer(u16::from_le_bytes(take(rest)?).into()),
        ColumnType::Int => Cell::integer(i32::from_le_bytes(take(rest)?).into()),
        ColumnType::UInt => Cell::integer(u32::from_le_bytes(take(rest)?).into()),
        ColumnType::Long => Cell::integer(i64::from_le_bytes(take(rest)?).into()),
        ColumnType::ULong => Cell::integer(u64::from_le_bytes(take(rest)?).into()),
        ColumnType::Float => real(f32::from_le_bytes(take(rest)?).into()),
        ColumnType::Double => real(f64::from_le_bytes(take(rest)?)),
        ColumnType::String | ColumnType::Json | ColumnType::DateTime | ColumnType::Binary => {
            let length = u32::from_le_bytes(take(rest)?) as usize;
            match rest.split_off(..length)? {
                bytes if kind == ColumnType::Binary => Cell::binary(bytes),
                bytes => Cell::text(&String::from_utf8_lossy(bytes)),
            }
        }
        _ => return None,
    })
}
