//! The XML formats, read one feature's element at a time.

mod document;
mod gpx;
mod kml;
mod osm;

use encoding_rs::{Encoding, UTF_8};

use crate::read::encodings::encoding_named;
use crate::read::error::{Result, quote, refuse};
use crate::read::request::Request;
use crate::read::table::Consume;
use crate::read::text::Text;
use document::Document;

/// `None` unless the text is XML, and then the encoding that it declares, if any.
pub fn declared_encoding(head: &str) -> Option<Option<&'static Encoding>> {
    let first_tag = head.strip_prefix('<')?.split('>').next()?;
    // A table may have a header such as <lat>,<lon>.
    let after = head.get(first_tag.len() + 2..).unwrap_or_default();
    if after.starts_with([',', ';']) {
        return None;
    }
    let label =
        first_tag.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    // Editors save as UTF-8 or UTF-16 without changing the declaration, so those prove nothing.
    Some(label.and_then(encoding_named).filter(|encoding| encoding.output_encoding() != UTF_8))
}

pub fn read(text: Text, request: &Request, consume: &mut Consume) -> Result<()> {
    let mut document = Document::new(text);
    match document.root()?.to_lowercase().as_str() {
        "kml" | "document" | "folder" | "placemark" => kml::read(document, request, consume),
        "gpx" => gpx::read(document, request, consume),
        "osm" => osm::read(document, request, consume),
        "html" => refuse!("this is a web page; download the file that it shows or links to"),
        other => {
            refuse!("this is XML with the root {}; only KML, GPX and OSM are read", quote(other))
        }
    }
}
