//! Reads ADM's XML as a stream, and hands on one small tree at a time. The whole may be gigabytes long.

use std::io::{BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use pinna_engine::Invalid;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::error::{excerpt, require};

/// Limits that no real file comes near. They bound the memory that one element can take.
const DEEPEST: usize = 64;
const LONGEST_TEXT: u64 = 1 << 20;
const LARGEST_TREE_BYTES: usize = 1 << 23;
const READ_BYTES: usize = 1 << 16;

pub(super) const BLOCK: &str = "audioBlockFormat";
/// The elements that are handed on, each with all that it holds. Blocks come by themselves, before their channel.
const DEFINITIONS: [&str; 8] = [
    "audioProgramme",
    "audioContent",
    "audioObject",
    "audioPackFormat",
    "audioChannelFormat",
    "audioStreamFormat",
    "audioTrackFormat",
    "audioTrackUID",
];

#[derive(Debug, Clone, Default)]
pub(super) struct Element {
    /// Without its namespace.
    pub name: String,
    attributes: Vec<(String, String)>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    fn new(tag: &BytesStart<'_>) -> Result<Self, Invalid> {
        let mut element = Self { name: tag.local_name().as_ref().to_owned(), ..Self::default() };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute
                .map_err(|error| element.broken(format_args!("has a damaged attribute ({error})")))?;
            // Some writers leave a bare & in a name.
            let value = unescape(&attribute.value).unwrap_or(attribute.value.as_ref().into());
            element
                .attributes
                .push((attribute.key.local_name().as_ref().to_owned(), value.trim().to_owned()));
        }
        Ok(element)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// In upper case, since writers differ in their hexadecimal digits.
    pub fn id(&self) -> String {
        let id = self.attribute(&format!("{}ID", self.name)).or(self.attribute("UID"));
        id.unwrap_or_default().to_ascii_uppercase()
    }

    /// The name that its author gave it.
    pub fn title(&self) -> &str {
        self.attribute(&format!("{}Name", self.name)).unwrap_or_default()
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The IDs in the children of this name.
    pub fn references<'a>(&'a self, name: &'a str) -> impl Iterator<Item = String> {
        self.children(name).map(|child| child.text().to_ascii_uppercase())
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let of_attribute =
            |(key, value): &(String, String)| 2 * size_of::<String>() + key.len() + value.len();
        let attributes: usize = self.attributes.iter().map(of_attribute).sum();
        size_of::<Self>()
            + self.name.len()
            + self.text.len()
            + attributes
            + self.children.iter().map(Self::bytes).sum::<usize>()
    }

    /// The error for a fault in this element. `fault` follows its name, as in "has no position".
    pub fn broken(&self, fault: impl std::fmt::Display) -> Invalid {
        let subject = format!("{} {}", excerpt(&self.name), excerpt(&self.id()));
        Invalid(format!("In its ADM, {} {fault}. Mend that, or export the master again.", subject.trim_end()))
    }
}

/// Calls `take` with each definition as it ends, and with each block and the channel that holds it.
pub(super) fn read(
    xml: impl Read,
    mut take: impl FnMut(Element, Option<&Element>) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    // A name in another encoding must not stop the sound, and a byte-order mark has the last word.
    let text =
        DecodeReaderBytesBuilder::new().encoding(Some(encoding_rs::UTF_8)).bom_override(true).build(xml);
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::with_capacity(READ_BYTES, text).take(LONGEST_TEXT));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;

    let mut open: Vec<Element> = Vec::new();
    let mut tree_bytes = 0;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().set_limit(LONGEST_TEXT);
        match reader.read_event_into(&mut buffer).map_err(|error| damaged(&open, &error))? {
            Event::Start(tag) => {
                require!(
                    open.len() < DEEPEST,
                    "Its ADM is nested more than {DEEPEST} deep. Export it again."
                );
                open.push(Element::new(&tag)?);
            }
            Event::Text(text) if !text.trim_start().is_empty() => {
                if let Some(element) = open.last_mut().filter(|element| element.text.is_empty()) {
                    element.text.push_str(&text);
                }
            }
            Event::End(_) => {
                let Some(element) = open.pop() else { return Ok(()) };
                if element.name == BLOCK || is_definition(&element) {
                    tree_bytes = 0;
                    take(element, open.last())?;
                } else if let Some(owner) = open.iter().rposition(is_definition) {
                    tree_bytes += element.bytes();
                    if tree_bytes > LARGEST_TREE_BYTES {
                        return Err(open[owner].broken("holds far more than any master does"));
                    }
                    open.last_mut()
                        .into_iter()
                        .zip([element])
                        .for_each(|(parent, child)| parent.children.push(child));
                }
                // Writers pad the chunk with zeros or with old bytes.
                if open.is_empty() {
                    return Ok(());
                }
            }
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => return Err(damaged(&open, &"it ends too early")),
            _ => {}
        }
    }
}

fn is_definition(element: &Element) -> bool {
    DEFINITIONS.contains(&element.name.as_str())
}

fn damaged(open: &[Element], cause: &impl std::fmt::Display) -> Invalid {
    let unnamed = Element { name: "the chunk axml".to_owned(), ..Element::default() };
    let subject = open.iter().rfind(|element| !element.id().is_empty()).or(open.last()).unwrap_or(&unnamed);
    let cause: String = cause.to_string().chars().take(120).collect();
    subject.broken(format_args!("is no well-formed XML ({cause})"))
}
