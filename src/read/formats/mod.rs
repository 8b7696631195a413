//! Tells a file's format by its content, and shows it as a table.

mod archive;
mod delimited;
mod flatgeobuf;
mod frame;
mod geopackage;
mod geotiff;
mod grid;
mod json;
mod parquet;
mod records;
mod shapefile;
mod tsplib;
mod workbook;
mod xml;

use std::path::Path;

use encoding_rs::UTF_8;
use flate2::read::MultiGzDecoder;
use frame::Frame;

use super::encodings::marked_encoding;
use super::error::{Result, quote, refuse};
use super::input::{Input, Stored};
use super::request::Request;
use super::table::Consume;
use super::text::Text;

/// How deep archives may lie inside each other.
const DEEPEST_ARCHIVE: usize = 3;

/// Formats that people bring and that are not read, by their first bytes.
const OTHER_FORMATS: [(&[u8], &str); 12] = [
    (b"%PDF", "a PDF"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
    (b"BZh9", "a bzip2 archive"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"ARROW1", "an Arrow file"),
    (b"\x89HDF", "HDF5 or NetCDF"),
    (b"CDF\x01", "NetCDF"),
    (b"\x93NUMPY", "a NumPy array"),
];

fn frame_at(path: &Path, request: &Request) -> Option<Frame> {
    Frame::named(path).filter(|_| request.args.has_frames)
}

/// The input, at a path that can be read more than once.
pub fn stored(path: &Path, request: &Request) -> Result<Stored> {
    match frame_at(path, request) {
        Some(_) => Ok(Stored::Original(path.into())),
        None => Input::open(path, request)?.into_stored(),
    }
}

/// Hands the file's table to `consume`, once.
pub fn read(path: &Path, request: &Request, consume: &mut Consume) -> Result<()> {
    let consume: &mut Consume = &mut |table| {
        if let Some(layer) = request.take_layer() {
            let flag = request.flag("layer");
            request.warn(format!("{flag} {} has no effect: the file has no layers", quote(&layer)));
        }
        consume(table)
    };
    match frame_at(path, request) {
        Some(frame) => frame.read(consume),
        None => read_input(Input::open(path, request)?, 0, request, consume),
    }
}

/// `depth` is how many archives the input lies in.
fn read_input(input: Input, depth: usize, request: &Request, consume: &mut Consume) -> Result<()> {
    let head = &input.head[..];
    if let Some((_, name)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
        refuse!("this is {name}, which is not read; unpack it, or save it as CSV or GeoPackage");
    }
    let read_inner =
        |inner: Input, consume: &mut Consume| read_input(inner, depth + 1, request, consume);
    match head {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3 | 5, 4 | 6, ..] if depth == DEEPEST_ARCHIVE => {
            refuse!("archives are nested deeper than the limit of {DEEPEST_ARCHIVE}")
        }
        [0x1f, 0x8b, ..] => {
            let inner = Input::unpacked(MultiGzDecoder::new(input.into_reader()), request)?;
            read_inner(inner, consume)
        }
        [b'P', b'K', 3 | 5, 4 | 6, ..] => {
            archive::read(&input.into_stored()?, depth, request, consume, &read_inner)
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            workbook::read(&input.into_stored()?, workbook::Kind::Xls, request, consume)
        }
        [b'P', b'A', b'R', b'1', 0..=0x1f, ..] => parquet::read(&input.into_stored()?, consume),
        _ if head.starts_with(b"SQLite format 3\0") => {
            geopackage::read(&input.into_stored()?, request, consume)
        }
        _ if geotiff::is_tiff(head) => geotiff::read(input, request, consume),
        _ if flatgeobuf::is_flatgeobuf(head) => flatgeobuf::read(input, request, consume),
        _ if shapefile::is_part(head) => shapefile::read_loose(input, request, consume),
        _ => read_text(input, request, consume),
    }
}

fn read_text(input: Input, request: &Request, consume: &mut Consume) -> Result<()> {
    let encoding = marked_encoding(&input.head).or(request.args.encoding).unwrap_or(UTF_8);
    let head = encoding.decode(&input.head).0.into_owned();
    let head = head.trim_start();
    if head.is_empty() && input.is_all_head() {
        refuse!("the file is empty, so there are no {}", request.goal.what);
    }
    if is_binary(head) {
        refuse!(
            "the format is not recognised; use delimited text, a workbook, JSON, GeoJSON, \
             Shapefile, GeoPackage, FlatGeobuf, GeoTIFF, Parquet, KML, GPX or TSPLIB, plain or \
             in gzip or ZIP"
        );
    }
    if head.starts_with("version https://git-lfs") {
        refuse!("this is a Git LFS pointer, not the data; run `git lfs pull`");
    }
    if json::is_json(head) {
        return json::read(&input.into_stored()?, request, consume);
    }
    if let Some(declared) = xml::declared_encoding(head) {
        return xml::read(Text::new(input.into_reader(), declared, request), request, consume);
    }
    let text = Text::new(input.into_reader(), None, request);
    match tsplib::is_tsplib(head) {
        true => tsplib::read(text, request, consume),
        false => delimited::read(text, request, consume),
    }
}

/// Text may hold a stray control character, or zeros that pad a value, but no mixture of them.
fn is_binary(head: &str) -> bool {
    let is_odd = |&c: &char| c < ' ' && !"\0\t\n\r\x0c\x1a\x1b".contains(c);
    let count = |test: &dyn Fn(&char) -> bool| head.chars().filter(test).count();
    count(&is_odd) * 50 > head.len() || count(&|&c| c == '\0') * 2 > head.len()
}
