//! The Audio Definition Model (ITU-R BS.2076), with which a WAV or BW64 file says what its channels do.
//!
//! Dolby's profile breaks some of the standard's rules, so only what changes the sound is checked.

mod block;
mod channel;
mod common;
mod document;
mod elements;
mod selection;
mod tracks;
mod values;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use pinna_engine::Invalid;
use pinna_engine::internal::{ObjectRole, SceneObject, SceneParts};

use crate::audio::AdmChunks;
use crate::error::{InFile, about_file, excerpt, require};
use crate::{Error, Result};
use document::AdmDocument;
use elements::Element;
use selection::Selection;
use tracks::{headphone_wishes, listed_tracks};

const MOST_XML_GIGABYTES: u64 = 16;
const LOCKED_AMBISONICS: &str = "headLocked for Ambisonics";

/// One programme of a master.
#[derive(Debug)]
pub struct Master {
    /// What its channels do.
    pub scene: SceneParts,
    /// The names of all the file's programmes, and the place of this one among them.
    pub programmes: Vec<String>,
    /// Counted from 0.
    pub programme: usize,
}

/// What reading a master needs beside its XML.
pub struct MasterRequest<'a> {
    /// What its header found.
    pub chunks: &'a AdmChunks,
    /// The number of the file's channels.
    pub channels: usize,
    /// The sound's length.
    pub seconds: f64,
    /// A programme's number from 1, its ID or its name. Without one, that with the lowest ID plays.
    pub programme: Option<&'a str>,
    /// It is asked now and then, and ends the reading by saying no.
    pub may_go_on: &'a dyn Fn() -> bool,
}

/// Reads the ADM of a file.
pub fn read_master(path: &Path, request: &MasterRequest<'_>, warnings: &mut Vec<String>) -> Result<Master> {
    let xml = &request.chunks.xml;
    let bytes = xml.end - xml.start;
    if bytes > MOST_XML_GIGABYTES << 30 {
        return Err(Error::new(
            path,
            format!("Its ADM is over the limit of {MOST_XML_GIGABYTES} GB. Export a shorter part of it."),
        ));
    }
    let mut file = File::open(path).map_err(|error| Error::reading(path, &error))?;
    file.seek(SeekFrom::Start(xml.start)).map_err(|error| Error::reading(path, &error))?;
    about_file(path, warnings, |warnings| parse_master(file.take(bytes), request, warnings)).in_file(path)
}

/// The same from the XML itself.
pub fn parse_master(
    xml: impl Read,
    request: &MasterRequest<'_>,
    warnings: &mut Vec<String>,
) -> std::result::Result<Master, Invalid> {
    let tracks = listed_tracks(&request.chunks.tracks, request.channels)?;
    let document = AdmDocument::read(xml, || {
        require!((request.may_go_on)(), "Reading its ADM was interrupted.");
        Ok(())
    })?;
    let mut programmes: Vec<&Element> = document.all("audioProgramme").collect();
    programmes.sort_by_key(|programme| programme.id());
    let programme = choose_programme(&programmes, request.programme, warnings)?;

    let mut selection =
        Selection::new(&document, &tracks, programmes.get(programme).copied(), request.seconds)?;
    for (thing, names) in &selection.left_out {
        warnings.push(format!("This part of its ADM is left out: {thing}, in {}.", some_of(names)));
    }
    require!(
        !selection.objects.is_empty(),
        "Its ADM has nothing that Pinna can play. Give its channels a --layout, or export it again."
    );
    follow_headphone_wishes(&request.chunks.dolby, &mut selection.objects, warnings);

    let is_unused = |channel: &usize| selection.objects.iter().all(|object| object.channel != *channel);
    let unused: BTreeSet<String> =
        (0..request.channels).filter(is_unused).map(|channel| format!("channel {}", channel + 1)).collect();
    if !unused.is_empty() && programmes.len() <= 1 {
        warnings.push(format!("Its ADM gives nothing to play for {}, which is left out.", some_of(&unused)));
    }
    let names = programmes.iter().map(|programme| programme.title().chars().take(64).collect()).collect();
    Ok(Master { scene: SceneParts { objects: selection.objects }, programmes: names, programme })
}

fn choose_programme(
    programmes: &[&Element],
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> std::result::Result<usize, Invalid> {
    let entry =
        |(number, programme): (usize, &&Element)| format!("{number} ({})", excerpt(programme.title()));
    let list = (1..).zip(programmes).take(20).map(entry).collect::<Vec<_>>().join(", ");
    let Some(wanted) = wanted else {
        if programmes.len() > 1 {
            warnings.push(format!(
                "It has the programmes {list}. The first plays. For another, give --programme."
            ));
        }
        return Ok(0);
    };
    let by_number =
        wanted.parse::<usize>().ok().filter(|number| (1..=programmes.len().max(1)).contains(number));
    let is_named = |programme: &&Element| {
        programme.title().to_lowercase() == wanted.to_lowercase()
            || programme.id().eq_ignore_ascii_case(wanted)
    };
    by_number.map(|number| number - 1).or_else(|| programmes.iter().position(is_named)).ok_or_else(|| {
        let remedy =
            if list.is_empty() { "Leave out --programme".to_owned() } else { format!("Use one of: {list}") };
        Invalid(format!("It has no programme `{}`. {remedy}.", excerpt(wanted)))
    })
}

fn follow_headphone_wishes(dbmd: &[u8], objects: &mut [SceneObject], warnings: &mut Vec<String>) {
    let wishes = headphone_wishes(dbmd).unwrap_or_default();
    let mut ignored = BTreeSet::new();
    for object in objects.iter_mut().filter(|object| matches!(object.role, ObjectRole::Source(_))) {
        let Some(wish) = wishes.get(object.channel) else { continue };
        object.is_head_locked |= wish.is_head_locked();
        if wish.has_distance() || wish.is_off() {
            ignored.insert(excerpt(&object.name));
        }
    }
    if !ignored.is_empty() {
        warnings.push(format!(
            "Dolby's binaural modes (off, near, mid and far) are left out, in {}. For a room around all objects, give --room.",
            some_of(&ignored)
        ));
    }
}

/// "Rain", or "Birds, Rain, Wind and 4 more".
fn some_of(names: &BTreeSet<String>) -> String {
    const NAMED: usize = 3;

    let first = names.iter().take(NAMED).cloned().collect::<Vec<_>>().join(", ");
    if names.len() > NAMED { format!("{first} and {} more", names.len() - NAMED) } else { first }
}
