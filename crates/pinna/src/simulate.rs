//! The air between sources and an array, or between loudspeakers and a listener.

use std::path::{Path, PathBuf};

use crate::Result;
use pinna_design::internal::{
    Microphones, array_in_room, encoding_gains, loudspeakers_in_room, measured_recording_filters,
};
use pinna_design::recording_filters;
use pinna_engine::internal::{Kernel, Parts, Shoebox, listening_in_room, long_renderer};
use pinna_engine::{
    Controls, Direction, FirMatrix, MAX_CHANNELS, Pose, Position, Product, Renderer, SampleRate,
    TransauralFilters,
};
use pinna_formats::internal::audio::{Joining, Role, b_format, in_order};

use crate::files::protect_inputs;
use crate::playback::{Motion, NamedPreset};
use crate::recording::output::stereo;
use crate::render::Performance;
use crate::room;
use crate::stream;
use crate::words::{counted, named};
use crate::{AmbisonicConvention, Observer, Playback, RenderOptions};

/// The preset whose array is simulated if none is named.
const USUAL_PRESET: &str = "golomb-24";
/// The options that describe a scene or a listener. Any other would be ignored.
const SCENE_FLAGS: [&str; 8] = ["source", "room", "reverb", "treble", "yaw", "pitch", "roll", "position"];

/// Writes what a preset's array would record, with each input channel as one of the playback's sources.
/// For a Transaural preset, the channels are its loudspeakers' feeds, and the output is what the listener
/// would hear. Either can be in a modelled room. Without a preset, the array is `golomb-24`.
pub fn simulate(
    inputs: &[PathBuf],
    output: &Path,
    options: &RenderOptions,
    observer: &Observer,
) -> Result<()> {
    simulate_measured(inputs, output, None, options, observer)
}

/// The same, with the array's responses from a measurement, if one is given. A preset that was designed from one keeps
/// only a coarse copy of it.
pub fn simulate_measured(
    inputs: &[PathBuf],
    output: &Path,
    measured: Option<&Path>,
    options: &RenderOptions,
    observer: &Observer,
) -> Result<()> {
    let playback = &options.playback;
    options.check()?;
    playback.check_sources()?;
    if let Some((flag, _)) = playback.given().find(|(flag, _)| !SCENE_FLAGS.contains(flag)) {
        bail!("A simulation has no use for --{flag}. Leave it out.");
    }
    let files = observer.collect(|warnings| in_order(inputs, warnings))?;
    protect_inputs(
        output,
        files.iter().cloned().chain(playback.files()).chain(measured.map(Path::to_owned)),
    )?;
    let preset = playback.preset.open(USUAL_PRESET, &playback.listener, observer)?;
    let mut reader = stream::open(&files, Joining::SideBySide, observer)?;
    if let Some(channels) = &playback.channels {
        reader.pick(channels).map_err(|error| crate::Error::from(error).about(named(&files)))?;
    }
    let rate = reader.rate();
    let frames = reader.frames();
    let room = playback.modelled_room()?.as_ref().map(Shoebox::new);
    let motion = Motion::read(playback, observer)?;
    motion.warn_if_late(frames as f64 / rate.hertz(), observer);
    let scene = SimulatedScene { playback, preset: &preset, room, channels: reader.channels(), rate };
    let renderer = match preset.loaded.product() {
        Product::Head(head) => recording(&scene, &preset.loaded.array_of(head, measured, observer)?),
        _ if measured.is_some() => Err(refusal!("{preset} has no microphones. Leave out --measured.")),
        Product::Transaural(filters) => listening(&scene, filters, &motion.at(0.0), observer),
        Product::Panner(_) => {
            Err(refusal!("{preset} has no array to simulate. Play sources through it with `pinna render`."))
        }
    };
    let renderer = renderer.map_err(|error| error.about(named(&files)))?;
    let roles = match preset.loaded.product() {
        Product::Head(_) if preset.loaded.ambisonic_input().is_some() => {
            b_format(AmbisonicConvention::Ambix, renderer.outputs())
        }
        Product::Head(_) => (0..renderer.outputs()).map(Role::Microphone).collect(),
        _ => stereo(),
    };
    let pose = |seconds: f64| motion.at(seconds);
    let performance = Performance {
        second_renderer: None,
        has_short_memory: false,
        name: named(&files),
        reader,
        renderer,
        controls: Controls::default(),
        pose: &pose,
        roles,
    };
    options.write(performance, output, observer)
}

struct SimulatedScene<'a> {
    playback: &'a Playback,
    preset: &'a NamedPreset,
    room: Option<Shoebox>,
    /// Those of the input.
    channels: usize,
    rate: SampleRate,
}

/// The scene's room, if there is one. It must hold these things.
fn room_around(scene: &SimulatedScene<'_>, thing: &str, places: &[Position]) -> Result<Option<Shoebox>> {
    let Some(shoebox) = scene.room else { return Ok(None) };
    match room::outside(&shoebox, thing, places.iter().copied()) {
        Some(problem) => bail!("{problem} Move it, or give a larger --room."),
        None => Ok(Some(shoebox)),
    }
}

/// The air between sources and an array.
fn recording(scene: &SimulatedScene<'_>, microphones: &Microphones) -> Result<Renderer> {
    let SimulatedScene { playback, preset: name, channels, rate, .. } = *scene;
    ensure!(
        channels <= MAX_CHANNELS,
        "It has {channels} channels, and each is a source. Use at most {MAX_CHANNELS}."
    );
    ensure!(
        playback.sources.len() == channels,
        "--source gives {} for {}. Give --source=AZ,EL once for each channel.",
        counted(playback.sources.len(), "direction"),
        counted(channels, "channel")
    );
    ensure!(
        playback.track.is_none() && playback.controls(&[]).pose == Pose::default(),
        "The array of {name} stands still. Move the head in `pinna render`."
    );
    let places: Vec<Position> = playback.sources.iter().map(|source| source.source(1.0).position()).collect();
    if let Some(shoebox) = room_around(scene, "Source", &places)? {
        return Ok(long_renderer(Kernel::best(), &array_in_room(microphones, &places, &shoebox, rate)?));
    }
    let directions: Vec<Direction> = playback.sources.iter().map(|source| source.direction).collect();
    let filters = match microphones {
        Microphones::Ambisonic(order) => encoding_gains(*order, &directions, rate)?,
        Microphones::Modelled(array) => recording_filters(array, &directions, rate)?,
        Microphones::Measured(_) => measured_recording_filters(microphones, &directions, rate)?,
    };
    let metres = playback.sources.iter().map(|source| source.metres.unwrap_or(1.0)).cycle();
    let paths = filters.samples().chunks(filters.taps()).zip(metres);
    let samples = paths.flat_map(|(taps, metres)| taps.iter().map(move |tap| tap / metres)).collect();
    Ok(Renderer::fixed(&FirMatrix::new(rate, channels, filters.outputs(), filters.delay(), samples)?))
}

/// The air between loudspeakers and a listener, who starts at `pose`.
fn listening(
    scene: &SimulatedScene<'_>,
    filters: &TransauralFilters,
    pose: &Pose,
    observer: &Observer,
) -> Result<Renderer> {
    let SimulatedScene { playback, preset, channels, rate, .. } = *scene;
    let places = filters.parts().array.positions();
    ensure!(
        channels == places.len() && playback.sources.is_empty(),
        "It has {}, but {} has {} loudspeakers. Give the feeds that `pinna render` wrote, and no --source.",
        counted(channels, "channel"),
        preset,
        places.len()
    );
    let Some(shoebox) = room_around(scene, "Loudspeaker", places)? else {
        return Ok(Renderer::listening(filters, rate));
    };
    ensure!(
        shoebox.kept_inside(pose.position) == pose.position,
        "The listener is outside the room. Give another --position, or a larger --room."
    );
    if playback.track.is_some() {
        observer.warn(
            "Only the direct sound follows the track. The room's reflections are those of its first pose.",
        );
    }
    Ok(listening_in_room(filters, &loudspeakers_in_room(filters, pose, &shoebox, rate)?))
}
