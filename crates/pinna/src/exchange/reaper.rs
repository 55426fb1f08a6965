//! Writes a Reaper project in which a plugin is wired to a recording.

use std::path::{Path, PathBuf};

use pinna_formats::internal::reaper::{
    ReaperEnvelope, ReaperOutput, ReaperPlugin, ReaperProject, ReaperTake,
};
use pinna_formats::internal::state;

use super::parameters;
use crate::playback::Motion;
use crate::recording::own_places;
use crate::settings::{self, Setting, Values};
use crate::tracking::Settings;
use crate::words::named;
use crate::{
    FittedPreset, FittedRecording, Kind, Layout, MAX_CHANNELS, Observer, Playback, Pose, PresetChoice,
    Recording, Result, protect_inputs, write_file,
};

/// Writes a project for Reaper with the VST3 plugin, its preset and its settings. A track becomes automation.
/// `inputs` is a recording, as [`render`](crate::render) takes it. Without one, the plugin's track is empty.
pub fn export_reaper_project(
    inputs: &[PathBuf],
    playback: &Playback,
    tracking: Option<&Settings>,
    output: &Path,
    observer: &Observer,
) -> Result<()> {
    let observer = &observer.for_new_job();
    protect_inputs(output, playback.files())?;
    let (preset, mut controls, take, channels) = if inputs.is_empty() {
        let name = output.display();
        ensure!(
            !matches!(playback.preset, PresetChoice::Fitting),
            "{name} has no recording to find a preset by. Name one."
        );
        ensure!(
            playback.channels.is_none(),
            "{name} has no recording to pick channels from. Give --take, or leave out --channels."
        );
        ensure!(
            playback.scene.is_none(),
            "{name} cannot hold --scene. Leave it out, and automate the sources."
        );
        let preset = playback.open_preset("", observer)?;
        let product = preset.loaded.product();
        let stereo = Layout::Stereo.sources().map(|source| playback.at_distance(source)).collect();
        let places = [playback.places(), own_places(product), stereo]
            .into_iter()
            .find(|places| !places.is_empty())
            .unwrap_or_default();
        let channels = if product.kind() == Kind::Panner { places.len() } else { product.inputs() };
        (preset, playback.controls(&places), None, channels)
    } else {
        let FittedRecording { recording, controls, scene, named_preset, .. } =
            FittedRecording::open(inputs, playback, observer)?;
        ensure!(
            scene.is_none() && recording.reader.pieces() == 1,
            "{} has moving objects or several pieces, which a track cannot pass on. Export a project without it, and open it as the plugin's take.",
            named(recording.files())
        );
        protect_inputs(output, recording.files())?;
        (named_preset, controls, Some(take_of(&recording)?), recording.channels())
    };
    let product = preset.loaded.product();
    let kind = product.kind();

    let motion = Motion::read(playback, observer)?;
    let watched = motion.watched(&preset, observer);
    let poses: Vec<(f64, Pose)> = [0.0]
        .iter()
        .chain(motion.times().iter().filter(|seconds| **seconds > 0.0))
        .map(|seconds| (*seconds, watched(*seconds)))
        .collect();
    controls.pose = poses[0].1;
    // A new project is as safe for loudspeakers as a new plugin is.
    settings::CEILING.apply(&mut controls, 0, settings::CEILING.default_value());
    let params = parameters::of_controls(kind, &controls, channels, observer)?;
    // The window can show and change the ears only if the state has the preset from before they were fitted.
    let fitted = match (&playback.preset, &playback.equaliser) {
        (PresetChoice::Named(name), None) => {
            FittedPreset::open(name, &playback.listener, &Observer::default())?
        }
        _ => preset.loaded.clone().into(),
    };

    let outputs = product.outputs();
    let project = ReaperProject {
        name: format!("{kind}: {}", preset.loaded.about().name),
        plugin: ReaperPlugin {
            title: format!("{kind} (Pinna)"),
            bundle: format!("{kind}.vst3"),
            class_id: state::vst3_class_id(kind),
            pins: pins(take.as_ref(), channels, outputs),
            state: state::whole_state(&params, fitted.saved(), tracking).into_bytes(),
        },
        take,
        envelopes: envelopes(kind, &poses, observer),
        output: if kind == Kind::Transaural {
            ReaperOutput::Hardware(outputs)
        } else {
            ReaperOutput::Master(outputs)
        },
    };
    pinna_formats::internal::check_writable(output)?;
    write_file(output, project.text(output.parent().unwrap_or(output))?.as_bytes())
}

fn take_of(recording: &Recording) -> Result<ReaperTake> {
    let picked = recording.reader.picked();
    ensure!(
        recording.files().len() > 1 || picked.iter().all(|channel| *channel < MAX_CHANNELS),
        "{}: The project can wire only its first {MAX_CHANNELS} channels. Export those that are needed, or open it as the plugin's take.",
        named(recording.files())
    );
    Ok(ReaperTake {
        files: recording.files().iter().cloned().zip(recording.reader.channels_by_file()).collect(),
        picked,
        seconds: recording.frames() as f64 / recording.rate().hertz(),
        rate: recording.rate(),
    })
}

/// Reaper gives a plugin as many inputs and outputs as its track has channels, which is an even number.
fn pins(take: Option<&ReaperTake>, inputs: usize, outputs: usize) -> [Vec<u64>; 2] {
    let on_track = take.filter(|take| take.files.len() == 1);
    let channels = on_track.map_or((0..inputs).collect(), |take| take.picked.clone());
    // Reaper would mix a file down that is wider than its track.
    let in_file = on_track.map_or(0, |take| take.files[0].1.min(MAX_CHANNELS));
    let width = inputs.max(outputs).max(in_file).next_multiple_of(2);
    let input_pins = (0..width).map(|pin| channels.get(pin).map_or(0, |channel| 1 << channel));
    [input_pins.collect(), (0..width).map(|channel| 1 << channel).collect()]
}

/// One for each part of the pose that changes.
fn envelopes(kind: Kind, poses: &[(f64, Pose)], observer: &Observer) -> Vec<ReaperEnvelope> {
    // Head and Panner have Headphones before Pitch in their lists of parameters.
    let pitch_index = if kind == Kind::Transaural { 4 } else { 5 };
    let parts = [&settings::YAW, &settings::PITCH, &settings::ROLL, &settings::X, &settings::Y];
    let values = |pose: &Pose| {
        [
            pose.yaw.wrapped().degrees(),
            pose.pitch.degrees(),
            pose.roll.wrapped().degrees(),
            pose.position.x,
            pose.position.y,
        ]
    };
    let envelope = |(part, setting): (usize, &Setting)| {
        let Values::Number(scale) = &setting.values else { return None };
        let share = |pose: &Pose| {
            (values(pose)[part] - scale.range.start()) / (scale.range.end() - scale.range.start())
        };
        let mut points: Vec<(f64, f64)> =
            poses.iter().map(|(seconds, pose)| (*seconds, share(pose))).collect();
        if !setting.products.contains(&kind) || points.iter().all(|point| point.1 == points[0].1) {
            return None;
        }
        if points.iter().any(|point| !(0.0..=1.0).contains(&point.1)) {
            observer.warn(format_args!(
                "The track goes past the ends of the parameter {}, and is held at them.",
                setting.name
            ));
            points.iter_mut().for_each(|point| point.1 = point.1.clamp(0.0, 1.0));
        }
        let goes_round = *scale.range.end() == 180.0;
        Some(ReaperEnvelope {
            index: if part == 0 { 0 } else { pitch_index + part - 1 },
            id: vst3_parameter_id(setting.id),
            points: if goes_round { with_jumps_at_the_ends(&points) } else { points },
        })
    };
    parts.into_iter().enumerate().filter_map(envelope).collect()
}

/// A head takes the short way round. Where that passes the back, the line runs to one end and jumps to the other.
fn with_jumps_at_the_ends(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut all = vec![points[0]];
    for pair in points.windows(2) {
        let [(start, from), (end, to)] = [pair[0], pair[1]];
        if (to - from).abs() > 0.5 {
            let near_end = from.round();
            let way = 1.0 - (to - from).abs();
            let seconds = start + (end - start) * (near_end - from).abs() / way.max(f64::MIN_POSITIVE);
            all.extend([(seconds, near_end), (seconds, 1.0 - near_end)]);
        }
        all.push(pair[1]);
    }
    all
}

/// The hash that the plugins' framework makes of a parameter's ID.
fn vst3_parameter_id(id: &str) -> u32 {
    id.bytes().fold(0, |hash: u32, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & 0x7fff_ffff
}
