//! Chooses the band, and reads what GDAL notes about it.

use quick_xml::events::Event;
use tiff::tags::Tag;

use super::tags::Tags;
use crate::read::error::{Result, quote, refuse};
use crate::read::request::{Layer, Request};

const GDAL_METADATA: Tag = Tag::Unknown(42112);
const PALETTE: u32 = 3;

pub struct Band {
    /// Counted from 0, among `count` bands.
    pub index: usize,
    pub count: usize,
    /// Its description and its unit.
    pub notes: String,
    pub scale: f64,
    pub offset: f64,
    /// The stored values that stand for "none".
    pub nodata: Vec<f64>,
}

/// One of GDAL's notes about a band.
struct Item {
    band: usize,
    role: String,
    text: String,
}

impl Band {
    pub fn choose(tags: &mut Tags, request: &Request) -> Result<Self> {
        let count = tags.integer(Tag::SamplesPerPixel)?.unwrap_or(1) as usize;
        let mut items = items(&tags.text(GDAL_METADATA)?);
        items.sort_by_key(|item| item.band);
        let note = |band: usize, role: &str| {
            let own = &items[items.partition_point(|item| item.band < band)..];
            let mut own = own.iter().take_while(|item| item.band == band);
            own.find(|item| item.role == role).map(|item| item.text.trim())
        };
        let extras = tags.integers::<u16>(Tag::ExtraSamples)?;
        let is_alpha = |band: usize| {
            let extra = (band + extras.len()).checked_sub(count);
            extra.is_some_and(|extra| matches!(extras[extra], 1 | 2))
        };
        let is_numbered = request.pending_layer().is_some_and(|asked| {
            asked.parse().is_ok_and(|number: usize| (1..=count).contains(&number))
        });
        let layer = |band: usize| {
            let name = note(band, "description").filter(|name| !is_numbered && !name.is_empty());
            Layer { name: name.map_or((band + 1).to_string(), Into::into), fits: !is_alpha(band) }
        };
        let index = request.choose_layer("band", &(0..count).map(layer).collect::<Vec<_>>())?;

        if tags.integer(Tag::PhotometricInterpretation)? == Some(PALETTE) {
            request.warn("the raster has a palette, so its values may be classes and not weights");
        }
        let factor = |role: &str, default: f64| match note(index, role) {
            Some(text) => number(text, &format!("the band's {role}")),
            None => Ok(default),
        };
        let mut nodata = Vec::new();
        match tags.text(Tag::GdalNodata)?.as_str() {
            "" => {}
            text => nodata.push(number(text, "the no-data value")?),
        }
        if let Some(text) = request.args.nodata.as_ref().filter(|_| request.is_main_file()) {
            nodata.push(number(text, "--nodata")?);
        }
        let notes = ["description", "unittype"].map(|role| note(index, role).unwrap_or_default());
        let (scale, offset) = (factor("scale", 1.0)?, factor("offset", 0.0)?);
        Ok(Self { index, count, notes: notes.join(" "), scale, offset, nodata })
    }
}

/// Takes the spellings of old Windows programs and of other locales too.
fn number(text: &str, what: &str) -> Result<f64> {
    match text.trim().replace(',', ".").to_lowercase() {
        plain if let Ok(value) = plain.parse() => Ok(value),
        odd if odd.contains("nan") || odd.contains("#ind") => Ok(f64::NAN),
        odd if odd.contains("#inf") && odd.starts_with('-') => Ok(f64::NEG_INFINITY),
        odd if odd.contains("#inf") => Ok(f64::INFINITY),
        _ => refuse!("{what} {} is not a number, as the cells of a raster are", quote(text)),
    }
}

fn items(xml: &str) -> Vec<Item> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let (mut items, mut open) = (Vec::new(), None);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                let value = |name| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
                let band = value("sample").and_then(|band| band.parse().ok());
                let item = |(band, role)| Item { band, role, text: String::new() };
                open = band.zip(value("role")).map(item);
            }
            Ok(Event::Text(text)) if let Some(item) = &mut open => item.text += &text.into_inner(),
            Ok(Event::End(_)) => items.extend(open.take()),
            Ok(Event::Eof) | Err(_) => return items,
            Ok(_) => {}
        }
    }
}
