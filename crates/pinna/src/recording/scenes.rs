//! Finds a recording's scene: in a table, in its ADM, or in its stereo that turns with the head.

use std::path::Path;

use pinna_engine::internal::{
    AmbisonicOrder, MAX_SCENE_CHANNELS, ObjectPlace, ObjectRole, SceneObject, SceneParts, Trajectory,
    ambix_channel,
};
use pinna_formats::internal::audio::{AudioReader, Role};
use pinna_formats::internal::scene::{Master, MasterRequest, read_master, read_scene_table};

use super::Recording;
use crate::words::{counted, named};
use crate::{AmbisonicConvention, ErrorKind, Kind, Observer, Playback, Result, Scene, Side, Source};

/// A gain that is this near to a convention's is that convention's.
const SAME_GAIN: f64 = 1e-6;

/// The scene that a recording brings along, if it is to play. `kind` is that of the preset, if that is settled.
/// A master that is nothing but Ambisonics gives none, since Head plays that: its channels are labelled and picked.
pub(super) fn own_scene(
    recording: &mut Recording,
    playback: &Playback,
    kind: Option<Kind>,
    observer: &Observer,
) -> Result<Option<Scene>> {
    let name = named(&recording.files);
    let has_adm = recording.reader.adm().is_some();
    ensure!(
        has_adm || playback.programme.is_none(),
        "{name} has no ADM, and so no programmes. Leave out --programme."
    );
    let placing =
        playback.given().map(|(flag, _)| flag).find(|flag| ["source", "layout", "scene"].contains(flag));
    if let Some(flag) = placing.or(playback.channels.as_ref().map(|_| "channels")) {
        if has_adm {
            observer.warn(format_args!(
                "The ADM of {name} is left out, since --{flag} is given. To follow it, leave that out."
            ));
        }
        return Ok(None);
    }
    let suits = |product: Kind| kind.map_or(playback.foreign_flag(product).is_none(), |kind| kind == product);
    if !has_adm {
        return Ok(with_locked_stereo(&recording.reader).filter(|_| suits(Kind::Panner)));
    }

    let is_for_other_product = kind.is_some_and(|kind| kind != Kind::Panner);
    let master = match master(recording, playback, observer) {
        Err(error) if is_for_other_product && error.kind() == ErrorKind::File => {
            observer.warn(format_args!("Its channels play without their ADM. {error}"));
            return Ok(None);
        }
        outcome => outcome?,
    };
    if let Some(channels) = plain_ambisonics(&master.scene).filter(|_| suits(Kind::Head)) {
        channels.iter().for_each(|(channel, role)| recording.reader.state_role(*channel, *role));
        if channels.len() < recording.channels() {
            recording.pick(&Vec::from_iter(channels.iter().map(|(channel, _)| *channel)))?;
        }
        return Ok(None);
    }
    if is_for_other_product {
        observer.warn(format_args!("The ADM of {name} is left out, since only Panner plays beds and objects. To follow it, leave out --preset."));
        return Ok(None);
    }
    let parts = with_used_channels(master.scene, recording)?;
    Ok(Some(Scene::new(parts, master.programmes, master.programme)))
}

fn master(recording: &Recording, playback: &Playback, observer: &Observer) -> Result<Master> {
    let request = MasterRequest {
        chunks: &recording.reader.adm().cloned().unwrap_or_default(),
        channels: recording.channels(),
        seconds: recording.frames() as f64 / recording.rate().hertz(),
        programme: playback.programme.as_deref(),
        may_go_on: &|| !observer.is_cancelled(),
    };
    let master = observer.collect(|warnings| read_master(&recording.files[0], &request, warnings));
    observer.check()?;
    Ok(master?)
}

/// Picks the channels that a scene needs. They keep their numbers, unless they are too many for that.
fn with_used_channels(mut parts: SceneParts, recording: &mut Recording) -> Result<SceneParts> {
    let mut used = Vec::from_iter(0..parts.channels());
    if used.len() > MAX_SCENE_CHANNELS {
        used.retain(|channel| parts.objects.iter().any(|object| object.channel == *channel));
        ensure!(
            used.len() <= MAX_SCENE_CHANNELS,
            "{}: Its programme uses {} channels, and the limit is {MAX_SCENE_CHANNELS}. Export fewer.",
            named(&recording.files),
            used.len()
        );
        parts
            .objects
            .iter_mut()
            .for_each(|object| object.channel = used.partition_point(|other| *other < object.channel));
    }
    if used.len() < recording.channels() {
        recording.pick(&used)?;
    }
    Ok(parts)
}

/// Each channel with its role, if the scene is one whole order in one convention, from start to end.
fn plain_ambisonics(scene: &SceneParts) -> Option<Vec<(usize, Role)>> {
    let order = AmbisonicOrder::with_channels(scene.objects.len())?;
    let in_convention = |convention: AmbisonicConvention| {
        let find = |number: usize| {
            let (wanted, gain) = ambix_channel(convention, number);
            let is_it = |object: &&SceneObject| {
                matches!(object.role, ObjectRole::Harmonic(own, channel) if (own, channel) == (order, wanted))
                    && (f64::from(object.gain) * gain - 1.0).abs() < SAME_GAIN
                    && object.span == (0.0..f64::INFINITY)
            };
            Some((scene.objects.iter().find(is_it)?.channel, Role::Harmonic(convention, number)))
        };
        (0..order.channels()).map(find).collect::<Option<Vec<_>>>()
    };
    [AmbisonicConvention::Ambix, AmbisonicConvention::N3d, AmbisonicConvention::Fuma]
        .into_iter()
        .find_map(in_convention)
}

/// For Opus and MP4 that have two such channels after their Ambisonics.
fn with_locked_stereo(reader: &AudioReader) -> Option<Scene> {
    let order = AmbisonicOrder::with_channels(reader.channels().checked_sub(2)?)
        .filter(|_| reader.has_locked_stereo())?;
    let harmonics = reader.labels().stated().into_iter().take(order.channels()).map(|role| match role {
        Some(Role::Harmonic(_, number)) => Some(ObjectRole::Harmonic(order, number)),
        _ => None,
    });
    let roles = harmonics.chain([Side::Left, Side::Right].map(|side| Some(ObjectRole::Ear(side))));
    let objects = roles.enumerate().map(|(channel, role)| Some(SceneObject::new(channel, role?)));
    Some(Scene::new(SceneParts { objects: objects.collect::<Option<_>>()? }, Vec::new(), 0))
}

/// The scene of a table. A channel that has no rows stays at its place, if it has one.
pub(super) fn of_table(
    table: &Path,
    recording: &Recording,
    places: &[Source],
    observer: &Observer,
) -> Result<Scene> {
    let (name, channels) = (named(&recording.files), recording.channels());
    ensure!(
        channels <= MAX_SCENE_CHANNELS,
        "{name} has {channels} channels. Pick at most {MAX_SCENE_CHANNELS} with --channels."
    );
    let mut trajectories = observer.collect(|warnings| read_scene_table(table, warnings))?;
    let sources = trajectories.keys().last().map_or(0, |channel| channel + 1).max(places.len());
    ensure!(
        sources <= channels,
        "There is a place for source {sources}, but {name} has {}. Check {} and any --layout, or name the missing files.",
        counted(channels, "channel"),
        table.display()
    );
    let object = |channel: usize| {
        let place = places.get(channel);
        let still = |place: &Source| {
            Trajectory::new(
                ObjectPlace::Polar(place.azimuth.degrees(), place.elevation.degrees(), None).into(),
            )
        };
        let trajectory = trajectories.remove(&channel).or(place.map(still)).ok_or_else(|| {
            refusal!(
                "{} has no row for source {} of {name}. Add one, give the bed's --layout, or pick others with --channels.",
                table.display(),
                channel + 1
            )
        })?;
        let role = if place.is_some_and(|place| place.is_lfe) { ObjectRole::Lfe } else { ObjectRole::Source };
        Ok(SceneObject::new(channel, role(trajectory.into())))
    };
    Ok(Scene::new(SceneParts { objects: (0..channels).map(object).collect::<Result<_>>()? }, Vec::new(), 0))
}
