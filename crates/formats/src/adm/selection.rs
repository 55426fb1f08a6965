//! From a programme, through its contents and its objects, to the file's channels.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use pinna_engine::internal::{AmbisonicOrder, ObjectRole, SceneObject, ambix_channel};
use pinna_engine::{AmbisonicConvention, Invalid, MAX_CHANNELS};

use super::channel::{ChannelFormat, ChannelKind, ROUNDING, normalisation};
use super::document::{AdmDocument, undefined};
use super::elements::Element;
use super::tracks::ListedTrack;
use super::values::LARGEST_GAIN;
use super::{LOCKED_AMBISONICS, block, common};
use crate::error::{excerpt, require};

/// A channel may serve several objects, so there may be more of them than channels.
const MOST_OBJECTS: usize = 512;
const DEEPEST: usize = 32;
/// What an object names in place of a track that is silent.
const SILENT_TRACK: &str = "ATU_00000000";

/// What an object passes on to those that it holds.
#[derive(Clone, Copy)]
struct Inherited {
    gain: f32,
    is_head_locked: bool,
    depth: usize,
}

/// What an `audioObject` gives to each of its tracks.
struct TrackOwner {
    name: String,
    gain: f32,
    span: Range<f64>,
    is_head_locked: bool,
}

pub(super) struct Selection<'a> {
    document: &'a AdmDocument,
    tracks: &'a [ListedTrack],
    /// The sound's length, and the time of day at which the programme starts.
    seconds: f64,
    programme_start: f64,
    /// The objects that have been taken, and those that are alternatives to another.
    passed: HashSet<String>,
    pub objects: Vec<SceneObject>,
    /// Each thing that is left out, with the names of those who ask for it.
    pub left_out: BTreeMap<&'static str, BTreeSet<String>>,
}

impl<'a> Selection<'a> {
    /// Without a programme, every object plays. Without any of those, every track does.
    pub fn new(
        document: &'a AdmDocument,
        tracks: &'a [ListedTrack],
        programme: Option<&'a Element>,
        seconds: f64,
    ) -> Result<Self, Invalid> {
        let programme_start = programme.and_then(|programme| programme.time("start").ok()?).unwrap_or(0.0);
        let (passed, objects, left_out) = Default::default();
        let mut selection = Self { document, tracks, seconds, programme_start, passed, objects, left_out };
        for object in document.all("audioObject") {
            for other in document.referred(object, "audioComplementaryObjectIDRef")? {
                selection.passed.insert(other.id());
            }
        }
        let top = Inherited { gain: 1.0, is_head_locked: false, depth: 0 };
        for object in selection.top_objects(programme)? {
            selection.add_object(object, top)?;
        }
        if document.all("audioObject").next().is_none() {
            let packs: BTreeSet<&str> = tracks.iter().map(|track| track.pack.as_str()).collect();
            for pack in packs {
                let own: Vec<&ListedTrack> = tracks.iter().filter(|track| track.pack == pack).collect();
                selection.add_tracks(
                    &own,
                    &TrackOwner {
                        name: String::new(),
                        gain: 1.0,
                        span: 0.0..f64::INFINITY,
                        is_head_locked: false,
                    },
                )?;
            }
        }
        selection.objects.sort_by_key(|object| object.channel);
        Ok(selection)
    }

    fn note(&mut self, thing: &'static str, name: &str) {
        self.left_out.entry(thing).or_default().insert(excerpt(name));
    }

    fn top_objects(&mut self, programme: Option<&'a Element>) -> Result<Vec<&'a Element>, Invalid> {
        let document = self.document;
        let Some(programme) = programme else {
            let held: HashSet<String> = document
                .all("audioObject")
                .flat_map(|object| object.references("audioObjectIDRef"))
                .collect();
            return Ok(document.all("audioObject").filter(|object| !held.contains(&object.id())).collect());
        };
        let contents = document.referred(programme, "audioContentIDRef")?;
        for element in contents
            .iter()
            .chain([&programme])
            .filter(|element| element.child("alternativeValueSetIDRef").is_some())
        {
            self.note("alternativeValueSet", element.title());
        }
        let objects = contents.into_iter().map(|content| document.referred(content, "audioObjectIDRef"));
        Ok(objects.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn add_object(&mut self, object: &'a Element, above: Inherited) -> Result<(), Invalid> {
        if !self.passed.insert(object.id()) {
            return Ok(());
        }
        if above.depth > DEEPEST {
            return Err(object.broken(format_args!("lies in more than {DEEPEST} other objects")));
        }
        let own = Inherited {
            gain: if object.is_set("mute")? {
                0.0
            } else {
                (above.gain * object.gain()?).clamp(-LARGEST_GAIN as f32, LARGEST_GAIN as f32)
            },
            is_head_locked: above.is_head_locked || object.is_set("headLocked")?,
            depth: above.depth + 1,
        };
        for other in self.document.referred(object, "audioComplementaryObjectIDRef")? {
            self.note("objects that are an alternative to another", other.title());
        }
        if object.children("positionOffset").any(|offset| offset.text().parse() != Ok(0.0)) {
            self.note("positionOffset", object.title());
        }
        for inner in self.document.referred(object, "audioObjectIDRef")? {
            self.add_object(inner, own)?;
        }

        let find = |uid: String| {
            let track = self.tracks.iter().find(|track| track.uid == uid);
            track.ok_or_else(|| {
                object.broken(format_args!("refers to {}, which the chunk chna does not list", excerpt(&uid)))
            })
        };
        let uids = object.references("audioTrackUIDRef").filter(|uid| uid != SILENT_TRACK);
        let tracks = uids.map(find).collect::<Result<Vec<_>, _>>()?;
        let start = self.start_of(object)?;
        // One that lasts to the sound's end must not fade out in the last hop.
        let end = object
            .time("duration")?
            .map(|duration| start + duration)
            .filter(|end| end + ROUNDING < self.seconds);
        let owner = TrackOwner {
            name: object.title().chars().take(64).collect(),
            gain: own.gain,
            span: start..end.unwrap_or(f64::INFINITY),
            is_head_locked: own.is_head_locked,
        };
        self.add_tracks(&tracks, &owner)
    }

    /// An object's start should count from the programme's. One that lies past the sound's end has the time of day.
    fn start_of(&mut self, object: &Element) -> Result<f64, Invalid> {
        let start = object.time("start")?.unwrap_or(0.0);
        let is_time_of_day = start >= self.seconds && start >= self.programme_start;
        let start = if is_time_of_day { start - self.programme_start } else { start };
        if start >= self.seconds && start > 0.0 {
            self.note("objects that start after the sound has ended", object.title());
        }
        Ok(start)
    }

    /// Adds tracks that belong together.
    fn add_tracks(&mut self, tracks: &[&ListedTrack], owner: &TrackOwner) -> Result<(), Invalid> {
        let formats = tracks.iter().map(|track| self.format_of(track)).collect::<Result<Vec<_>, _>>()?;
        let order_of = |format: &ChannelFormat| match format.kind {
            ChannelKind::Harmonic { acn, .. } => acn.isqrt(),
            _ => 0,
        };
        let highest = formats.iter().map(order_of).max().unwrap_or(0).max(1);
        let order = AmbisonicOrder::new(highest).unwrap_or(AmbisonicOrder::HIGHEST);

        for (track, ChannelFormat { kind, mut left_out }) in tracks.iter().zip(formats) {
            let pack = self.document.get(&track.pack);
            pack.inspect(|pack| block::note_left_out(pack, &mut left_out));
            let played = match kind {
                ChannelKind::Placed { trajectory, is_lfe: true } => Some((ObjectRole::Lfe(trajectory), 1.0)),
                ChannelKind::Placed { trajectory, .. } => Some((ObjectRole::Source(trajectory), 1.0)),
                ChannelKind::Ear(side) => Some((ObjectRole::Ear(side), 1.0)),
                ChannelKind::Harmonic { acn, normalisation: own, gain } if acn < MAX_CHANNELS => {
                    left_out.extend(owner.is_head_locked.then_some(LOCKED_AMBISONICS));
                    let of_pack = pack.map(normalisation).transpose()?.flatten();
                    let scale = scale_to_ambix(own.or(of_pack).unwrap_or_default(), acn);
                    Some((ObjectRole::Harmonic(order, acn), gain * scale))
                }
                ChannelKind::Harmonic { .. } => {
                    left_out.insert("Ambisonics above the seventh order");
                    None
                }
                ChannelKind::Unplayable => None,
            };
            let name = if owner.name.is_empty() {
                format!("channel {}", track.channel + 1)
            } else {
                owner.name.clone()
            };
            left_out.into_iter().for_each(|thing| self.note(thing, &name));
            if let Some((role, gain)) = played {
                let gain = gain * owner.gain;
                self.objects.push(SceneObject {
                    name: owner.name.clone(),
                    channel: track.channel,
                    role,
                    gain,
                    span: owner.span.clone(),
                    is_head_locked: owner.is_head_locked,
                });
            }
            require!(
                self.objects.len() <= MOST_OBJECTS,
                "Its programme has more than {MOST_OBJECTS} objects and channels of beds. Export fewer."
            );
        }
        Ok(())
    }

    /// A track leads to its channel through a track format and a stream format, or directly. Where those are not
    /// defined, as for the common definitions, all three have one number.
    fn format_of(&self, track: &ListedTrack) -> Result<ChannelFormat, Invalid> {
        let document = self.document;
        let first = |element: Option<&Element>, name: &str| element?.references(name).next();
        let uid = document.get(&track.uid);
        let track_format = first(uid, "audioTrackFormatIDRef").unwrap_or(track.format.clone());
        let by_track =
            first(document.get(&track_format), "audioStreamFormatIDRef").and_then(|id| document.get(&id));
        let holds_track =
            |stream: &&Element| stream.references("audioTrackFormatIDRef").any(|id| id == track_format);
        let stream = by_track.or_else(|| document.all("audioStreamFormat").find(holds_track));
        let id = first(uid, "audioChannelFormatIDRef")
            .or_else(|| first(stream, "audioChannelFormatIDRef"))
            .unwrap_or_else(|| format!("AC_{}", track_format.get(3..11).unwrap_or_default()));

        document.channels.get(&id).cloned().or_else(|| common::channel(&id)).ok_or_else(|| match stream.or(uid) {
            Some(element) => undefined(element, &id),
            None => Invalid(format!(
                "Its chunk chna gives channel {} the format {}, which no chunk axml defines. Export the master again, with plain axml.",
                track.channel + 1,
                excerpt(&track.format)
            )),
        })
    }
}

/// The factor that takes a harmonic in this normalisation to SN3D.
fn scale_to_ambix(normalisation: AmbisonicConvention, acn: usize) -> f32 {
    let mut carried = (0..MAX_CHANNELS).map(|channel| ambix_channel(normalisation, channel));
    carried.find(|(channel, _)| *channel == acn).map_or(1.0, |(_, gain)| gain.recip() as f32)
}
