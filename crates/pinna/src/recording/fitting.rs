//! Finds a recording's preset, and fits its channels to that.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pinna_formats::internal::audio::AudioReader;

use super::{Recording, RecordingFiles, ambisonics, channels, choice, picking, scenes, spare};
use crate::playback::NamedPreset;
use crate::words::{counted, named};
use crate::{
    Controls, Error, Kind, LoadedPreset, Observer, Playback, Pose, PresetChoice, Product, Result, Scene,
    Source, lock,
};

/// A recording whose channels are those that its preset takes. Reading it into a
/// [`Player`](crate::Player) with these controls gives the sound that [`render`](crate::render) writes.
pub struct FittedRecording {
    /// With the channels picked and in order.
    pub recording: Recording,
    /// The settings, the convention, and a Panner's sources. The pose is without any track.
    pub controls: Controls,
    /// What its channels do over time, if they move by themselves. [A player is told of it](crate::PlayerRemote::set_scene).
    pub scene: Option<Scene>,
    pub(crate) named_preset: NamedPreset,
    /// A sentence on the preset, if it was chosen here and is worth telling.
    pub(crate) choice: Option<String>,
}

impl FittedRecording {
    /// Opens a recording as [`Recording::open`] does, and acts on what it says its channels are.
    pub fn open(inputs: &[PathBuf], playback: &Playback, observer: &Observer) -> Result<Self> {
        let observer = &observer.for_new_job();
        Fitter::new(playback, observer).fit(&RecordingFiles::list(inputs, observer)?)
    }

    /// The preset that was named, or else the one that fits.
    pub fn preset(&self) -> &Arc<LoadedPreset> {
        &self.named_preset.loaded
    }
}

/// For sound that is yet to come: the playback's preset, its controls, and the number of its inputs.
pub(crate) fn without_recording(
    playback: &Playback,
    observer: &Observer,
) -> Result<(NamedPreset, Controls, usize)> {
    let preset = playback.open_preset(choice::PANNER, observer)?;
    let product = preset.loaded.product();
    let places = Some(playback.places())
        .filter(|places| !places.is_empty())
        .unwrap_or_else(|| channels::own_places(product));
    playback.warn_of_places(&preset.loaded, &places, observer);
    let mut controls = playback.controls(&places);
    controls.mounting = settle_mounting(&preset, controls.mounting, observer);
    let inputs = if product.kind() == Kind::Panner { places.len() } else { product.inputs() };
    ensure!(inputs > 0, "{preset} is for Pinna Panner. Say where its inputs are, with --source or --layout.");
    Ok((preset, controls, inputs))
}

/// Fits any number of recordings, and opens each preset only once.
pub(crate) struct Fitter<'a> {
    playback: &'a Playback,
    observer: &'a Observer,
    /// By the name of the built-in preset that is taken if none is named.
    presets: Mutex<HashMap<String, NamedPreset>>,
}

impl<'a> Fitter<'a> {
    pub fn new(playback: &'a Playback, observer: &'a Observer) -> Self {
        Self { playback, observer, presets: Mutex::default() }
    }

    /// The preset, if the options settle it without a recording.
    pub fn settled_preset(&self) -> Result<Option<NamedPreset>> {
        let is_open = matches!(self.playback.preset, PresetChoice::Fitting)
            && self.playback.places().is_empty()
            && self.playback.scene.is_none();
        (!is_open).then(|| self.preset(choice::PANNER)).transpose()
    }

    fn preset(&self, usual: &str) -> Result<NamedPreset> {
        // The lock is held while the preset opens, so that a batch designs it once and not on every thread.
        let mut presets = lock(&self.presets);
        if let Some(known) = presets.get(usual) {
            return Ok(known.clone());
        }
        let preset = apart_from_batch(|| self.playback.open_preset(usual, self.observer))?;
        presets.insert(usual.to_owned(), preset.clone());
        Ok(preset)
    }

    pub fn fit(&self, given: &RecordingFiles) -> Result<FittedRecording> {
        let Self { playback, observer, .. } = *self;
        let mut recording = Recording::of_files(given, playback, observer)?;
        let settled = self.settled_preset()?;
        let settled_product = settled.as_ref().map(|preset| preset.loaded.product());
        if let Some(scene) =
            scenes::own_scene(&mut recording, playback, settled_product.map(Product::kind), observer)?
        {
            let mut fitted = self.with_scene(recording, scene, &[])?;
            fitted.choice = settled.is_none().then(|| {
                format!(
                    "{} plays through {}, as its metadata says.",
                    named(&given.paths),
                    fitted.named_preset
                )
            });
            return Ok(fitted);
        }
        let is_for_head =
            settled_product.map_or(playback.convention().is_some(), |product| product.kind() == Kind::Head);
        if !is_for_head {
            recording.reader.take_as_loudspeakers()?;
        }
        match &playback.channels {
            Some(channels) => recording.pick(channels)?,
            None if is_for_head || settled.is_none() => {
                spare::leave_out(&recording.files, &mut recording.reader, settled_product, observer)?;
            }
            None => {}
        }
        let Recording { files, reader } = &mut recording;
        let (preset, choice) = match settled {
            Some(preset) => (preset, None),
            None => {
                let chosen = choice::choose(files, reader, playback)?;
                (self.preset(&chosen.preset)?, chosen.announcement(files))
            }
        };

        let product = preset.loaded.product();
        let is_panner = product.kind() == Kind::Panner;
        let places =
            if is_panner { channels::places(files, reader, playback, product, observer) } else { Vec::new() };
        if let Some(table) = &playback.scene {
            let scene = scenes::of_table(table, &recording, &places, observer)?;
            return self.with_scene(recording, scene, &places);
        }
        let mut controls = playback.controls(&places);
        controls.mounting = settle_mounting(&preset, controls.mounting, observer);
        let wanted = if let Some(order) = ambisonics::input_order(product) {
            controls.convention = ambisonics::prepare(files, reader, (&preset, order), playback, observer)?;
            reader.channels()
        } else {
            channels::prepare_for_array(files, reader, &preset, playback, observer)?;
            if is_panner { places.len() } else { product.inputs() }
        };
        ensure!(reader.channels() == wanted, "{}", self.mismatch(files, reader, &preset, wanted));
        playback.warn_of_places(&preset.loaded, &places, observer);
        Ok(FittedRecording { recording, controls, scene: None, named_preset: preset, choice })
    }

    /// `places` are those of the channels that have any without the scene.
    fn with_scene(&self, recording: Recording, scene: Scene, places: &[Source]) -> Result<FittedRecording> {
        let Self { playback, observer, .. } = *self;
        let preset = self.preset(choice::PANNER)?;
        let mut controls = playback.controls(&[]);
        controls.further_sources = playback.at_distance(controls.further_sources);
        controls.sources.fill(controls.further_sources);
        controls.sources.iter_mut().zip(places).for_each(|(source, place)| source.distance = place.distance);

        apart_from_batch(|| scene.decoders(&preset.loaded, observer))?;
        let is_measured_room = preset.loaded.is_measured_room();
        if is_measured_room {
            observer.warn_once(format_args!("{preset} is a measured room, so each object plays from the loudspeaker that is nearest to it. To hear it at its own place, use a modelled --room."));
        } else {
            let at_start: Vec<Source> =
                scene.objects_at(0.0, &controls).iter().map(|object| object.source).collect();
            playback.warn_of_places(&preset.loaded, &at_start, observer);
        }
        if scene.has_ambisonics() && (is_measured_room || controls.room.is_some()) {
            observer.warn(format_args!(
                "The room is left out for the Ambisonics in {}, which has its own.",
                named(recording.files())
            ));
        }
        Ok(FittedRecording { recording, controls, scene: Some(scene), named_preset: preset, choice: None })
    }

    fn mismatch(
        &self,
        files: &[PathBuf],
        reader: &AudioReader,
        preset: &NamedPreset,
        wanted: usize,
    ) -> String {
        let channels = reader.channels();
        let kind = preset.loaded.product().kind();
        let found = match &self.playback.channels {
            Some(_) => format!("--channels picks {} of {}", counted(channels, "channel"), named(files)),
            None => choice::found(files, channels),
        };
        let remedy = match kind {
            _ if files.len() > 1 && channels == files.len() * wanted => {
                "If they follow one another, add --join. To render each on its own, give -o a folder that ends in /".to_owned()
            }
            Kind::Panner => {
                "Give --source=AZ,EL once for each channel, or the --layout that the file has".to_owned()
            }
            Kind::Transaural => "Give it two ear signals, or stereo with --stereo".to_owned(),
            Kind::Head => match &choice::presets_with(channels)[..] {
                names @ [_, ..] => format!("Try --preset {}", names.join(" or --preset ")),
                [] if channels == 1 => {
                    "Name all the mono files of the recording, or their folder, with one file after -o"
                        .to_owned()
                }
                [] => "Use a preset for the array that recorded it (see `pinna design`)".to_owned(),
            },
        };
        let picking = if channels > wanted && wanted > 0 {
            format!(", or pick channels with {}", picking::picking_flag(reader, wanted))
        } else {
            String::new()
        };
        let expected = if kind == Kind::Panner {
            format!("there are places for {wanted}")
        } else {
            format!("{preset} expects {wanted}")
        };
        format!("{found}, but {expected}. {remedy}{picking}.")
    }
}

/// Runs parallel work for one of a batch's threads. Were that thread to take part, rayon might hand it another
/// recording meanwhile, which would wait for a lock that the thread itself holds.
fn apart_from_batch<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if rayon::current_thread_index().is_none() {
        return work();
    }
    let threads = rayon::current_num_threads();
    let in_own_pool = move || {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        builder
            .build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work))
            .map_err(Error::no_thread)?
    };
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().spawn_scoped(scope, in_own_pool).map_err(Error::no_thread)?;
        thread.join().map_err(|_| Error::bug("Opening the preset"))?
    })
}

/// Returns the mounting to apply, and tells how it goes together with the preset's own.
fn settle_mounting(preset: &NamedPreset, given: Pose, observer: &Observer) -> Pose {
    let played = preset.loaded.played_mounting(given);
    if played != given {
        observer.warn_once(format_args!(
            "{preset} was designed for this mounting, so it is applied only once. --mounting can be left out."
        ));
    } else if preset.loaded.mounting().is_some() && given != Pose::default() {
        observer.warn_once(format_args!(
            "{preset} was designed for a mounting of its own, and --mounting turns the array further from that."
        ));
    }
    played
}
