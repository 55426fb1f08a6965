//! All that a file's ADM defines, by ID.

use std::collections::{BTreeSet, HashMap};
use std::io::Read;

use pinna_engine::{Invalid, Side};

use super::block;
use super::channel::{BlockJoiner, ChannelFormat, ChannelKind};
use super::common::{
    AMBISONIC_TYPE, BINAURAL_TYPE, LOUDSPEAKER_TYPE, MATRIX_TYPE, OBJECT_TYPE, type_and_number,
};
use super::elements::{self, BLOCK, Element};
use crate::error::require;

/// They take 24 bytes each. A block that changes nothing does not count.
const MOST_CHANGES: usize = 16_000_000;
/// For all but the blocks. A master of 128 channels needs a thousandth of this.
const MOST_DEFINITION_BYTES: usize = 50_000_000;
/// In hertz: a channel whose low-pass is no higher is for low-frequency effects (ITU-R BS.2127).
const HIGHEST_LFE_CUTOFF: f64 = 200.0;
/// In the order of their numbers, from 1.
const TYPES: [&str; 5] = ["DirectSpeakers", "Matrix", "Objects", "HOA", "Binaural"];

#[derive(Default)]
pub(super) struct AdmDocument {
    /// All but the channels, in the file's order.
    definitions: Vec<Element>,
    places: HashMap<String, usize>,
    pub channels: HashMap<String, ChannelFormat>,
    changes: usize,
    definition_bytes: usize,
}

/// What the blocks of one channel have said so far.
#[derive(Default)]
struct OpenChannel {
    joiner: Option<BlockJoiner>,
    harmonic: Option<ChannelKind>,
    is_lfe: bool,
    left_out: BTreeSet<&'static str>,
}

impl AdmDocument {
    /// `proceed` is asked now and then, and ends the reading with its error.
    pub fn read(xml: impl Read, mut proceed: impl FnMut() -> Result<(), Invalid>) -> Result<Self, Invalid> {
        let mut document = Self::default();
        let mut open = OpenChannel::default();
        elements::read(xml, |element, parent| {
            proceed()?;
            match parent {
                Some(channel) if element.name == BLOCK => open.add(&element, channel)?,
                _ => document.add(element, &mut open)?,
            }
            require!(
                document.changes + open.joiner.as_ref().map_or(0, BlockJoiner::states) <= MOST_CHANGES,
                "Its ADM changes its objects more than {MOST_CHANGES} times. Export a shorter part of it."
            );
            Ok(())
        })?;
        Ok(document)
    }

    fn add(&mut self, element: Element, open: &mut OpenChannel) -> Result<(), Invalid> {
        self.definition_bytes += element.bytes();
        require!(
            self.definition_bytes <= MOST_DEFINITION_BYTES,
            "Its ADM has more than {} MB of definitions beside its blocks. Export fewer objects.",
            MOST_DEFINITION_BYTES / 1_000_000
        );
        let id = element.id();
        if id.is_empty() {
            return Err(element.broken("has no ID"));
        }
        if self.places.contains_key(&id) || self.channels.contains_key(&id) {
            return Err(element.broken("is defined twice"));
        }
        if element.name == "audioChannelFormat" {
            self.changes += open.joiner.as_ref().map_or(0, BlockJoiner::states);
            self.channels.insert(id, std::mem::take(open).finish(&element));
        } else {
            self.places.insert(id, self.definitions.len());
            self.definitions.push(element);
        }
        Ok(())
    }

    pub fn get(&self, id: &str) -> Option<&Element> {
        self.places.get(id).map(|place| &self.definitions[*place])
    }

    /// The definitions of one kind.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.definitions.iter().filter(move |element| element.name == name)
    }

    /// What an element's children of this name refer to.
    pub fn referred<'a>(&'a self, element: &'a Element, name: &'a str) -> Result<Vec<&'a Element>, Invalid> {
        let find = |id: String| self.get(&id).ok_or_else(|| undefined(element, &id));
        element.references(name).map(find).collect()
    }
}

pub(super) fn undefined(element: &Element, id: &str) -> Invalid {
    element.broken(format_args!("refers to {}, which is not defined", crate::error::excerpt(id)))
}

fn type_of(channel: &Element) -> Option<usize> {
    let by_name =
        channel.attribute("typeDefinition").and_then(|name| TYPES.iter().position(|known| *known == name));
    by_name.map(|index| index + 1).or_else(|| Some(type_and_number(&channel.id())?.0))
}

impl OpenChannel {
    fn add(&mut self, block: &Element, channel: &Element) -> Result<(), Invalid> {
        block::note_left_out(block, &mut self.left_out);
        let kind = type_of(channel);
        let target = match kind {
            Some(OBJECT_TYPE) => block::object_target(block)?,
            Some(LOUDSPEAKER_TYPE) => {
                self.is_lfe |= block::is_labelled_lfe(block);
                block::loudspeaker_target(block)?
            }
            Some(AMBISONIC_TYPE) if self.harmonic.is_some() => {
                self.left_out.insert("changes of Ambisonics over time");
                return Ok(());
            }
            Some(AMBISONIC_TYPE) => {
                self.harmonic = Some(block::harmonic(block)?);
                self.left_out.extend(block.is_set("headLocked")?.then_some(super::LOCKED_AMBISONICS));
                return Ok(());
            }
            _ => return Ok(()),
        };
        match &mut self.joiner {
            Some(joiner) => joiner.push(block, target, kind == Some(OBJECT_TYPE))?,
            None => self.joiner = Some(BlockJoiner::new(block, target)?),
        }
        Ok(())
    }

    fn finish(mut self, channel: &Element) -> ChannelFormat {
        let is_low = |limit: &Element| {
            limit.attribute("typeDefinition") == Some("lowPass")
                && limit.text().parse().is_ok_and(|hertz: f64| hertz <= HIGHEST_LFE_CUTOFF)
        };
        let own_type = type_of(channel);
        let is_lfe =
            own_type == Some(LOUDSPEAKER_TYPE) && (self.is_lfe || channel.children("frequency").any(is_low));
        let kind = match (self.joiner, self.harmonic) {
            (Some(joiner), _) => ChannelKind::Placed { trajectory: joiner.finish().into(), is_lfe },
            (_, Some(harmonic)) => harmonic,
            _ if own_type == Some(BINAURAL_TYPE) => {
                let is_right = channel.title().to_lowercase().contains("right");
                ChannelKind::Ear(if is_right { Side::Right } else { Side::Left })
            }
            _ => {
                let is_matrix = own_type == Some(MATRIX_TYPE);
                self.left_out.insert(if is_matrix {
                    "all sound of the type Matrix"
                } else {
                    "all sound without a known block"
                });
                ChannelKind::Unplayable
            }
        };
        ChannelFormat { kind, left_out: self.left_out }
    }
}
