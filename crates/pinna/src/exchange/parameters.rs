//! The values that a plugin's parameters need, to give some controls.

use serde_json::{Map, Value, json};

use crate::settings::{self, Setting, Values};
use crate::{Controls, Kind, Observer, Pose, Result, Room, Source};

/// In degrees: a source this near to a layout's loudspeaker stands there.
const SAME_ANGLE: f64 = 0.01;

/// The parameters of a saved state. Those that it lacks get their defaults.
#[derive(Default)]
struct SavedParameters(Map<String, Value>);

impl SavedParameters {
    fn set(&mut self, setting: &Setting, channel: usize, value: impl Into<f64>) -> Result<()> {
        let value: f64 = value.into();
        let id = if setting.is_per_channel {
            format!("{}_{}", setting.id, channel + 1)
        } else {
            setting.id.to_owned()
        };
        let saved = match &setting.values {
            Values::Number(scale) => {
                let (least, most) = (*scale.range.start() as f32, *scale.range.end() as f32);
                ensure!(
                    (least..=most).contains(&(value as f32)),
                    "{} is {value:.1}, and the plugin's parameter runs from {least} to {most}. Use a number in that range.",
                    setting.name
                );
                json!({ "f32": value as f32 })
            }
            Values::Switch(_) => json!({ "bool": value != 0.0 }),
            Values::Choice { keys, .. } => json!({ "string": keys[value as usize] }),
        };
        self.0.insert(id, saved);
        Ok(())
    }

    fn choose(&mut self, setting: &Setting, key: &str) -> Result<()> {
        self.set(setting, 0, setting.parse(key)?)
    }

    fn set_angles(&mut self, angles: [&Setting; 3], pose: Pose) -> Result<()> {
        let values = [pose.yaw, pose.pitch, pose.roll].map(|angle| angle.wrapped().degrees());
        angles.into_iter().zip(values).try_for_each(|(setting, degrees)| self.set(setting, 0, degrees))
    }

    fn set_head(&mut self, controls: &Controls) -> Result<()> {
        self.set_angles(
            [&settings::ARRAY_YAW, &settings::ARRAY_PITCH, &settings::ARRAY_ROLL],
            controls.mounting,
        )?;
        self.choose(&settings::CONVENTION, settings::convention_key(controls.convention))?;
        if let Some(amount) = controls.focus {
            self.set(&settings::FOCUS_ON, 0, true)?;
            self.set(&settings::FOCUS, 0, 100.0 * amount)?;
        }
        for (channel, trim) in controls.trims.iter().enumerate().filter(|(_, trim)| **trim != 1.0) {
            self.set(&settings::TRIM, channel, 20.0 * trim.abs().log10())?;
            self.set(&settings::REVERSE, channel, *trim < 0.0)?;
        }
        settings::XYZ
            .iter()
            .zip(controls.xyz_db)
            .try_for_each(|(octave, decibels)| self.set(octave, 0, decibels))
    }

    fn set_transaural(&mut self, controls: &Controls) -> Result<()> {
        self.set(&settings::X, 0, controls.pose.position.x)?;
        self.set(&settings::Y, 0, controls.pose.position.y)?;
        self.set(&settings::STRENGTH, 0, 100.0 * controls.strength)?;
        if let Some(ceiling) = controls.ceiling {
            self.set(&settings::CEILING_ON, 0, true)?;
            self.set(&settings::CEILING, 0, 20.0 * ceiling.log10())?;
        }
        if let Some(angle) = controls.stereo {
            self.choose(&settings::INPUT, "stereo")?;
            self.set(&settings::STEREO_ANGLE, 0, angle.degrees())?;
        }
        Ok(())
    }

    fn set_sources(&mut self, sources: &[Source], observer: &Observer) -> Result<()> {
        self.choose(&settings::HOST_NAMES, "ignore")?;
        for (channel, source) in sources.iter().enumerate() {
            self.set(&settings::AZIMUTH, channel, source.azimuth.wrapped().degrees())?;
            self.set(&settings::ELEVATION, channel, source.elevation.degrees())?;
            self.set(&settings::DISTANCE, channel, source.distance)?;
        }
        // Only a layout can make a channel the LFE. The widest is taken that begins as the sources do.
        let is_same = |(a, b): (Source, &Source)| {
            a.is_lfe == b.is_lfe
                && [a.azimuth - b.azimuth, a.elevation - b.elevation]
                    .iter()
                    .all(|gap| gap.degrees().abs() < SAME_ANGLE)
        };
        let fitting = settings::layouts().into_iter().filter_map(|(key, _)| {
            let own = settings::layout(key)?.sources();
            let count = own.len();
            (sources.iter().any(|source| source.is_lfe)
                && own.zip(sources).all(is_same)
                && (count <= sources.len() || settings::LAYOUT.keys().contains(&key)))
            .then_some((count, key))
        });
        let (placed, key) = fitting.max().unwrap_or((0, "free"));
        for channel in (placed..sources.len()).filter(|channel| sources[*channel].is_lfe) {
            observer.warn(format_args!(
                "Channel {} is an LFE outside any Layout of the plugin, so it plays as a source in front. For the true sound, open the recording as the plugin's take.",
                channel + 1
            ));
        }
        self.choose(
            if settings::LAYOUT.keys().contains(&key) { &settings::LAYOUT } else { &settings::MORE_LAYOUTS },
            key,
        )
    }

    fn set_room(&mut self, room: Room) -> Result<()> {
        let named = settings::ROOM.keys().iter().find(|key| Room::named(key) == Some(room));
        self.choose(&settings::ROOM, named.unwrap_or(&"custom"))?;
        let values = [
            (&settings::ROOM_LENGTH, room.size.x),
            (&settings::ROOM_WIDTH, room.size.y),
            (&settings::ROOM_HEIGHT, room.size.z),
            (&settings::REVERB, room.reverb),
            (&settings::TREBLE, 100.0 * room.treble),
        ];
        values.into_iter().try_for_each(|(setting, value)| self.set(setting, 0, value))
    }
}

/// The `params` of a state that gives these controls to so many inputs.
pub(super) fn of_controls(
    kind: Kind,
    controls: &Controls,
    inputs: usize,
    observer: &Observer,
) -> Result<Value> {
    let mut saved = SavedParameters::default();
    saved.set_angles([&settings::YAW, &settings::PITCH, &settings::ROLL], controls.pose)?;
    if kind != Kind::Transaural {
        saved.set(&settings::HEADPHONES, 0, controls.headphones)?;
    }
    match kind {
        Kind::Head => saved.set_head(controls)?,
        Kind::Transaural => saved.set_transaural(controls)?,
        Kind::Panner => {
            saved.set_sources(&controls.sources[..inputs], observer)?;
            saved.set(&settings::ROOM_LEVEL, 0, 20.0 * controls.room_gain.log10())?;
            controls.room.map_or(Ok(()), |room| saved.set_room(room))?;
        }
    }
    Ok(saved.0.into())
}
