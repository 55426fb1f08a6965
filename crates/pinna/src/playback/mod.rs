//! What to play a recording through, and how: the options that rendering, inspecting, simulating and
//! exporting share.

mod checks;
mod motion;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pinna_formats::internal::ears::{FittedEars, ListenerProfile};

pub(crate) use motion::Motion;

use crate::preset::on_all_axes;
use crate::room;
use crate::settings::{self, Setting};
use crate::{
    AmbisonicConvention, Controls, Direction, FittedPreset, Layout, LoadedPreset, Observer, Result, Room,
    Source,
};

/// The settings that move the listener. They add to a track.
const POSE: [&Setting; 5] = [&settings::YAW, &settings::PITCH, &settings::ROLL, &settings::X, &settings::Y];

/// Which preset to play through.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum PresetChoice {
    /// The only built-in preset that fits the recording and the settings. If several do, the error lists them.
    #[default]
    Fitting,
    /// A file, or a built-in preset's name.
    Named(PathBuf),
    /// One that is open already.
    Loaded(Arc<LoadedPreset>),
}

/// Where a source is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SourcePlace {
    /// As the listener sees it at yaw 0.
    pub direction: Direction,
    /// Its distance, if it has one of its own. The limits are those of [`settings::DISTANCE`].
    pub metres: Option<f32>,
}

impl From<Direction> for SourcePlace {
    fn from(direction: Direction) -> Self {
        Self { direction, metres: None }
    }
}

impl SourcePlace {
    /// `usual_metres` counts if it has no distance of its own.
    pub(crate) fn source(self, usual_metres: f32) -> Source {
        let mut source = Source::from(self.direction);
        source.distance = self.metres.unwrap_or(usual_metres);
        source
    }
}

/// How a recording is played. Start from the default, and set what should differ. An option that the
/// preset would ignore is refused.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Playback {
    /// The preset.
    pub preset: PresetChoice,
    /// The recording's channels to use, counted from 0 and in their new order. Without a list, all are used.
    pub channels: Option<Vec<usize>>,
    /// Whether several files follow one another in time. Otherwise they do so only if their time stamps say it.
    pub joins_files: bool,
    /// The programme of an ADM master: its number from 1, its name or its ID. Without one, the first plays.
    pub programme: Option<String>,
    /// Panner: a table of sources that move, with the header `time,source,azimuth,elevation`.
    pub scene: Option<PathBuf>,
    /// A table of poses over time, as [`Track`](crate::tracking::Track) reads it.
    pub track: Option<PathBuf>,
    /// The listener's ears, for which the preset is designed again, and headphones. The user's default is
    /// never taken unasked.
    pub listener: ListenerProfile,
    /// A headphone correction from AutoEq, in place of the preset's equaliser.
    pub equaliser: Option<PathBuf>,
    /// Panner: a place for each channel.
    pub sources: Vec<SourcePlace>,
    /// Panner: the loudspeakers that the channels are for, if they have no places.
    pub layout: Option<Layout>,
    /// Panner: a modelled room. Without one, a reverb time gets the named room that comes nearest to it.
    pub room: Option<Room>,
    /// Each setting that is given, with its channel and its value.
    values: Vec<(&'static Setting, usize, f64)>,
}

/// A preset with the name that messages give it.
#[derive(Clone)]
pub(crate) struct NamedPreset {
    name: String,
    pub loaded: Arc<LoadedPreset>,
}

impl fmt::Display for NamedPreset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}

impl PresetChoice {
    /// `usual` is the name of the preset to take if none is chosen.
    pub(crate) fn open(
        &self,
        usual: &str,
        listener: &ListenerProfile,
        observer: &Observer,
    ) -> Result<NamedPreset> {
        let open = |name: &Path| (name.display().to_string(), FittedPreset::open(name, listener, observer));
        let (name, fitted) = match self {
            Self::Loaded(loaded) => {
                (loaded.about().name.clone(), FittedPreset::new(loaded.clone(), listener, observer))
            }
            Self::Named(name) => open(name),
            Self::Fitting => open(Path::new(usual)),
        };
        Ok(NamedPreset { name, loaded: fitted?.playing().clone() })
    }
}

impl Playback {
    /// Gives a setting a value in its own unit, such as 50 for [`settings::FOCUS`]. For
    /// [`settings::DISTANCE`], that is the distance of every source that has none of its own.
    pub fn set(&mut self, setting: &'static Setting, value: f64) -> Result<()> {
        let is_for_one_channel = setting.is_per_channel && *setting != settings::DISTANCE;
        ensure!(!is_for_one_channel, "{} has a value for each channel. Use set_channel.", setting.name);
        self.insert(setting, 0, value)
    }

    /// Gives one input, counted from 0, its [`settings::TRIM`] or its [`settings::REVERSE`].
    pub fn set_channel(&mut self, setting: &'static Setting, channel: usize, value: f64) -> Result<()> {
        let is_for_one_channel = setting.is_per_channel && *setting != settings::DISTANCE;
        ensure!(is_for_one_channel, "{} has one value for all channels. Use set.", setting.name);
        self.insert(setting, channel, value)
    }

    fn insert(&mut self, setting: &'static Setting, channel: usize, value: f64) -> Result<()> {
        let field = match setting.flag.map(|flag| flag.name) {
            None => Some("only a plugin or a player has it"),
            Some("gain") => Some("it is given by the field gain_db of the render's options"),
            Some("source" | "layout" | "room") => Some("it is given by the fields sources, layout and room"),
            Some(_) => None,
        };
        if let Some(reason) = field {
            bail!("{} cannot be set here, since {reason}.", setting.name);
        }
        ensure!(setting.limits().contains(&value), "{} is {value}. Use {}.", setting.name, setting.wanted());
        self.values.retain(|(known, own_channel, _)| (*known, *own_channel) != (setting, channel));
        // A pose of zero asks for nothing, and so suits every product.
        if !(value == 0.0 && POSE.contains(&setting)) {
            self.values.push((setting, channel, value));
        }
        Ok(())
    }

    /// Whether it asks for no more than a preset, a listener and channels.
    pub fn is_plain(&self) -> bool {
        self.given().next().is_none() && self.track.is_none() && !self.joins_files && self.programme.is_none()
    }

    /// The value of a setting, if it is given. Of one that is per channel, that of any channel.
    pub(crate) fn value(&self, setting: &Setting) -> Option<f64> {
        self.values.iter().find(|(known, ..)| *known == setting).map(|(.., value)| *value)
    }

    /// The convention, if it is given.
    pub(crate) fn convention(&self) -> Option<AmbisonicConvention> {
        self.value(&settings::CONVENTION).map(|_| self.controls(&[]).convention)
    }

    /// The modelled room, with the decay times that are given. It fails if they have no room to change.
    pub fn modelled_room(&self) -> Result<Option<Room>> {
        let room = self.controls(&[]).room;
        ensure!(
            self.value(&settings::TREBLE).is_none() || room.is_some(),
            "--treble needs a room. Add --room or --reverb."
        );
        Ok(room)
    }

    /// The controls without the track, with a Panner's sources at `places`.
    pub(crate) fn controls(&self, places: &[Source]) -> Controls {
        let mut controls = Controls::default();
        controls.room = self.room.or_else(|| room::nearest_in_reverb(self.value(&settings::REVERB)?));
        for (setting, channel, value) in &self.values {
            setting.apply(&mut controls, *channel, *value);
        }
        // A file has no latency to keep steady, so no amount of focus is no focus.
        controls.focus = controls.focus.filter(|amount| *amount > 0.0);
        controls.sources.iter_mut().zip(places).for_each(|(source, place)| *source = *place);
        controls
    }

    /// A Panner's sources, as they are placed here.
    pub(crate) fn places(&self) -> Vec<Source> {
        let usual_metres = self.value(&settings::DISTANCE).unwrap_or(settings::DISTANCE.default_value());
        let given = self.sources.iter().map(|place| place.source(usual_metres as f32));
        let of_layout =
            self.layout.into_iter().flat_map(Layout::sources).map(|source| self.at_distance(source));
        given.chain(of_layout).collect()
    }

    /// Returns a source at the distance that is given for all.
    pub(crate) fn at_distance(&self, mut source: Source) -> Source {
        source.distance = self.value(&settings::DISTANCE).map_or(source.distance, |metres| metres as f32);
        source
    }

    /// Opens the preset, checks that it suits these options, and gives it their equaliser.
    pub(crate) fn open_preset(&self, usual: &str, observer: &Observer) -> Result<NamedPreset> {
        let name = match &self.preset {
            PresetChoice::Named(name) => name,
            PresetChoice::Fitting => Path::new(usual),
            PresetChoice::Loaded(_) => Path::new(""),
        };
        // A tetrahedron may hang or lie, and its usual preset follows yaw alone.
        let tilting = self
            .controls(&[])
            .mounting
            .is_tilted()
            .then(|| on_all_axes(name, observer))
            .flatten()
            .transpose()?;
        let choice = tilting.map_or(self.preset.clone(), PresetChoice::Loaded);
        let mut preset = choice.open(usual, &self.listener, observer)?;
        self.check(&preset)?;
        if let Some(file) = &self.equaliser {
            preset.loaded = preset.loaded.with_equaliser(file, observer)?;
        }
        Ok(preset)
    }

    /// The files that these options name, which no output may replace.
    pub(crate) fn files(&self) -> impl Iterator<Item = PathBuf> {
        let preset = if let PresetChoice::Named(name) = &self.preset { Some(name) } else { None };
        let ears = self.listener.ears.as_ref().and_then(FittedEars::file);
        preset.into_iter().chain(&self.track).chain(&self.scene).chain(&self.equaliser).cloned().chain(ears)
    }
}
