//! Streams an XML document, building a tree only for the elements that are asked for.
//!
//! Prefixes of namespaces are dropped. Entities that a document defines are never expanded.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::read::error::{ReadError, Result, refuse};
use crate::read::table::trim;
use crate::read::text::Text;

const DEEPEST: usize = 128;

#[derive(Default)]
pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    text: String,
    pub children: Vec<Element>,
}

impl Element {
    fn new(tag: &BytesStart) -> Self {
        let attributes = tag.attributes().flatten().map(|attribute| {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.unwrap_or_else(|_| attribute.value.clone());
            (attribute.key.local_name().into_inner().to_owned(), value.into_owned())
        });
        let name = tag.local_name().into_inner().to_owned();
        Self { name, attributes: attributes.collect(), ..Self::default() }
    }

    pub fn text(&self) -> &str {
        trim(&self.text)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Visits everything below it, in the document's order.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        for child in &self.children {
            visit(child);
            child.walk(visit);
        }
    }
}

pub struct Document<'a> {
    reader: quick_xml::Reader<Text<'a>>,
    buffer: Vec<u8>,
    /// The elements that have begun and not ended, the root first.
    open: Vec<Element>,
}

impl<'a> Document<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let mut reader = quick_xml::Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, buffer: Vec::new(), open: Vec::new() }
    }

    /// The name of the root element.
    pub fn root(&mut self) -> Result<&str> {
        while self.open.is_empty() {
            if matches!(self.step()?, Step::Finished) {
                refuse!("this is XML without any element");
            }
        }
        Ok(&self.open[0].name)
    }

    /// The elements round the one last returned. Of their children, they keep only `name`.
    pub fn ancestors(&self) -> &[Element] {
        &self.open
    }

    /// The next outermost element with one of these names.
    pub fn next(&mut self, names: &[&str]) -> Result<Option<Element>> {
        let is_wanted = |element: &Element| names.contains(&element.name.as_str());
        loop {
            let element = match self.step()? {
                Step::Finished => return Ok(None),
                Step::Other => continue,
                Step::Closed(element) => element,
            };
            let is_inside = self.open.iter().any(is_wanted);
            if !is_inside && is_wanted(&element) {
                return Ok(Some(element));
            }
            if let Some(parent) =
                self.open.last_mut().filter(|_| is_inside || element.name == "name")
            {
                parent.children.push(element);
            }
        }
    }

    fn step(&mut self) -> Result<Step> {
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        let event = event.map_err(|error| match error {
            quick_xml::Error::Io(error) => ReadError::new(error),
            error => {
                let byte = self.reader.error_position();
                ReadError::new(format!("the XML is not valid at byte {byte}: {error}"))
            }
        })?;
        let text = match event {
            Event::Start(_) if self.open.len() == DEEPEST => {
                refuse!("the XML is nested deeper than the limit of {DEEPEST}")
            }
            Event::Start(tag) => {
                self.open.push(Element::new(&tag));
                return Ok(Step::Other);
            }
            Event::End(_) => return Ok(self.open.pop().map_or(Step::Other, Step::Closed)),
            Event::Eof if self.open.is_empty() => return Ok(Step::Finished),
            Event::Eof => refuse!("the XML is cut short: an element is not closed"),
            Event::Text(text) => text.into_inner(),
            Event::CData(data) => data.into_inner(),
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(character)) => character.to_string().into(),
                _ => resolve_predefined_entity(&reference)
                    .map_or_else(|| format!("&{};", &*reference).into(), Into::into),
            },
            _ => return Ok(Step::Other),
        };
        // The space between a container's children would grow with the file.
        if let Some(element) =
            self.open.last_mut().filter(|e| !e.text.is_empty() || !text.trim().is_empty())
        {
            element.text += &text;
        }
        Ok(Step::Other)
    }
}

enum Step {
    Closed(Element),
    Finished,
    Other,
}
