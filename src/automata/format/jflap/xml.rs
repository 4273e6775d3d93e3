//! XML as a stream of elements, each handed over when it closes, so depth costs no stack.
//!
//! A document type is refused outright: JFLAP writes none, and its entities could expand without
//! bound.

use std::fmt;

use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::automata::Error;
use crate::automata::format::reader::{FileText, char_start};

/// JFLAP's own files nest seven deep.
const MAX_DEPTH: usize = 64;

pub(super) struct Element<'t> {
    tag: BytesStart<'t>,
    /// The file from the element's start on.
    pub place: &'t str,
    /// The text directly inside it.
    pub text: String,
    /// The type of a `<structure>`, in version 8.
    pub section: Option<String>,
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.name().into_inner()
    }

    pub fn attribute(&self, source: FileText<'_>, name: &str) -> Result<Option<String>, Error> {
        let invalid = |error: &dyn fmt::Display| {
            source.error(self.place, format!("a bad attribute: {error}"))
        };
        let found = self.tag.try_get_attribute(name);
        let Some(attribute) = found.map_err(|error| invalid(&error))? else {
            return Ok(None);
        };
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        Ok(Some(value.map_err(|error| invalid(&error))?.into_owned()))
    }
}

pub(super) struct Elements<'t> {
    source: FileText<'t>,
    xml: quick_xml::Reader<&'t [u8]>,
    open: Vec<Element<'t>>,
}

impl<'t> Elements<'t> {
    pub fn new(source: FileText<'t>) -> Elements<'t> {
        let mut xml = quick_xml::Reader::from_str(source.0);
        xml.config_mut().expand_empty_elements = true;
        Elements {
            source,
            xml,
            open: Vec::new(),
        }
    }

    /// The elements around the one that closed last, outermost first.
    pub fn ancestors(&self) -> &[Element<'t>] {
        &self.open
    }

    /// The name of the element around the one that closed last.
    pub fn parent(&self) -> &str {
        self.open.last().map_or("", Element::name)
    }

    pub fn parent_is(&self, name: &str) -> bool {
        self.parent() == name
    }

    /// The type of the nearest `<structure>` around the element that closed last.
    pub fn section(&self) -> &str {
        let mut sections = self.open.iter().rev();
        (sections.find_map(|element| element.section.as_deref())).unwrap_or("")
    }

    pub fn next_closed(&mut self) -> Result<Option<Element<'t>>, Error> {
        let source = self.source;
        loop {
            let place = &source.0[char_start(source.0, self.xml.buffer_position() as usize)..];
            let invalid = |error: &dyn fmt::Display| {
                source.error(place, format!("this is not valid XML: {error}"))
            };
            let text = match self.xml.read_event().map_err(|error| invalid(&error))? {
                Event::Start(_) if self.open.len() == MAX_DEPTH => {
                    return Err(source.error(place, "the elements nest too deeply"));
                }
                Event::Start(tag) => {
                    let mut element = Element {
                        tag,
                        place,
                        text: String::new(),
                        section: None,
                    };
                    if element.name() == "structure" {
                        element.section = element.attribute(source, "type")?;
                    }
                    self.open.push(element);
                    continue;
                }
                Event::End(_) => return Ok(self.open.pop()),
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(name) => {
                    let entity = format!("&{};", name.into_inner());
                    let text = unescape(&entity).map_err(|error| invalid(&error))?;
                    text.into_owned().into()
                }
                Event::DocType(_) => {
                    let cause = "a DOCTYPE and its entities are not supported; JFLAP writes none";
                    return Err(source.error(place, cause));
                }
                Event::Eof if self.open.is_empty() => return Ok(None),
                Event::Eof => return Err(source.error(place, "the XML is cut short")),
                _ => continue,
            };
            if let Some(element) = self.open.last_mut() {
                element.text.push_str(&text);
            }
        }
    }
}
