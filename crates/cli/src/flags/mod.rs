//! The flags that several commands share.

pub mod ears;
pub mod files;
pub mod settings;
pub mod values;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pinna::settings::{
    ARRAY_PITCH, ARRAY_ROLL, ARRAY_YAW, CONVENTION, PITCH, REVERB, REVERSE, ROLL, Setting, TREBLE, TRIM, X,
    Y, YAW,
};
use pinna::{Layout, Playback, Pose, Position, PresetChoice, Room, SourcePlace};

use ears::EarFlags;
use settings::{SettingFlags, SettingGroup};
use values::ChannelList;

/// Options with this preset and these channels, and nothing else.
pub fn playback(preset: Option<&PathBuf>, channels: Option<&ChannelList>) -> Playback {
    let mut playback = Playback::default();
    playback.preset = preset.cloned().map_or(PresetChoice::Fitting, PresetChoice::Named);
    playback.channels = channels.map(|list| list.0.clone());
    playback
}

/// The flags that say how a preset is played.
#[derive(clap::Args)]
#[command(next_help_heading = "Playing")]
pub struct PlayingFlags {
    #[command(flatten)]
    settings: SettingFlags<PlayingSettings>,
    #[command(flatten)]
    xyz: XyzFlag,
    /// Head and Panner: a headphone correction from AutoEq, in place of the preset's equaliser
    #[arg(long, value_name = "FILE", conflicts_with = "no-headphones")]
    equaliser: Option<PathBuf>,
    /// Head: how the array stood: upright, upside-down, end-on, or YAW,PITCH,ROLL
    #[arg(long, value_parser = values::mounting, allow_hyphen_values = true)]
    mounting: Option<Pose>,
    /// Panner: a source's direction in degrees and its distance, once for each channel
    #[arg(long = "source", value_name = "AZ,EL[,METRES]", value_parser = values::source, allow_hyphen_values = true)]
    sources: Vec<SourcePlace>,
    #[arg(long, value_parser = values::layout, conflicts_with = "sources", help = format!("Panner: the channels are those of {}", values::layout_names()))]
    layout: Option<Layout>,
    /// Panner: a table of moving sources, with the header time,source,azimuth,elevation and any of distance,gain
    #[arg(long, value_name = "CSV")]
    scene: Option<PathBuf>,
    #[command(flatten)]
    ears: EarFlags,
    #[command(flatten)]
    room: RoomFlags,
    #[command(flatten)]
    motion: MotionFlags,
}

/// Every setting that stands under no other heading. So a new one gets its flag by itself.
struct PlayingSettings;

impl SettingGroup for PlayingSettings {
    const NAMES_PRODUCTS: bool = true;

    fn has(setting: &Setting) -> bool {
        !(DecaySettings::has(setting) || PoseSettings::has(setting))
    }
}

impl PlayingFlags {
    pub fn add_to(&self, playback: &mut Playback) -> Result<()> {
        playback.listener = self.ears.profile()?;
        playback.equaliser.clone_from(&self.equaliser);
        playback.sources.clone_from(&self.sources);
        playback.layout = self.layout;
        playback.scene.clone_from(&self.scene);
        add_mounting(self.mounting, playback)?;
        self.settings.add_to(playback)?;
        self.xyz.add_to(playback)?;
        self.room.add_to(playback)?;
        self.motion.add_to(playback)
    }
}

pub fn add_mounting(mounting: Option<Pose>, playback: &mut Playback) -> Result<()> {
    if let Some(Pose { yaw, pitch, roll, .. }) = mounting {
        for (setting, angle) in [(&ARRAY_YAW, yaw), (&ARRAY_PITCH, pitch), (&ARRAY_ROLL, roll)] {
            playback.set(setting, angle.degrees())?;
        }
    }
    Ok(())
}

/// What is known of how the channels are to be read.
pub struct WiringSettings;

impl SettingGroup for WiringSettings {
    fn has(setting: &Setting) -> bool {
        [&CONVENTION, &TRIM, &REVERSE].contains(&setting)
    }
}

/// The flag that evens out a first-order microphone.
#[derive(clap::Args)]
pub struct XyzFlag {
    /// Head: turn X, Y and Z of Ambisonics up or down against W, in the octaves from 500 to 16000 Hz, such as 4000=-3,8000=-2.5
    #[arg(long, value_name = "HZ=DB", value_delimiter = ',', value_parser = values::xyz_gain)]
    xyz: Vec<(&'static Setting, f64)>,
}

impl XyzFlag {
    pub fn add_to(&self, playback: &mut Playback) -> Result<()> {
        for (index, (setting, decibels)) in self.xyz.iter().enumerate() {
            let is_repeated = self.xyz[..index].iter().any(|(earlier, _)| earlier == setting);
            ensure!(!is_repeated, "--xyz gives {} twice. Give each octave once.", setting.name);
            playback.set(setting, *decibels)?;
        }
        Ok(())
    }
}

/// The flags that describe a modelled room.
#[derive(clap::Args)]
#[command(next_help_heading = "A modelled room")]
pub struct RoomFlags {
    #[arg(long, value_parser = values::room, help = format!("{}, or LENGTH,WIDTH,HEIGHT in metres", values::ROOM_NAMES))]
    room: Option<Room>,
    #[command(flatten)]
    decay: SettingFlags<DecaySettings>,
}

struct DecaySettings;

impl SettingGroup for DecaySettings {
    fn has(setting: &Setting) -> bool {
        [&REVERB, &TREBLE].contains(&setting)
    }
}

impl RoomFlags {
    pub fn add_to(&self, playback: &mut Playback) -> Result<()> {
        playback.room = self.room;
        self.decay.add_to(playback)
    }
}

/// The flags that place and move the listener.
#[derive(clap::Args)]
#[command(next_help_heading = "The listener (these add to a track)")]
pub struct MotionFlags {
    #[command(flatten)]
    angles: SettingFlags<PoseSettings>,
    /// Where the head is, in metres to the front and to the left
    #[arg(long, value_name = "X,Y", default_value = "0,0", value_parser = values::position, allow_hyphen_values = true)]
    position: Position,
    /// A table of poses over time, with the header time,yaw and any of pitch,roll,x,y
    #[arg(long, value_name = "CSV")]
    track: Option<PathBuf>,
}

struct PoseSettings;

impl SettingGroup for PoseSettings {
    fn has(setting: &Setting) -> bool {
        [&YAW, &PITCH, &ROLL].contains(&setting)
    }
}

impl MotionFlags {
    pub fn add_to(&self, playback: &mut Playback) -> Result<()> {
        playback.track.clone_from(&self.track);
        playback.set(&X, self.position.x)?;
        playback.set(&Y, self.position.y)?;
        self.angles.add_to(playback)
    }
}
