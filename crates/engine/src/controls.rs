//! What may change while a renderer plays.

use glam::DQuat;

use crate::{AmbisonicConvention, Angle, MAX_CHANNELS, Pose, Room, Source, XYZ_OCTAVES};

/// Everything that a user moves during playback. Each product reads the fields that concern it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Controls {
    /// The listener's head.
    pub pose: Pose,
    /// Head: how the array is turned in the room, as a head would be. Its position does not count.
    /// Filters that follow yaw alone take only the yaw.
    pub mounting: Pose,
    /// Head: the convention of an Ambisonic input or output.
    pub convention: AmbisonicConvention,
    /// Head: a gain for each input, which is negative to reverse its polarity.
    pub trims: [f32; MAX_CHANNELS],
    /// Head: the decibels by which X, Y and Z of an Ambisonic input are turned up, in each of the [`XYZ_OCTAVES`].
    pub xyz_db: [f32; XYZ_OCTAVES.len()],
    /// Head: how far the filters follow the signal, from 0 to 1. Without an amount focus is off. With
    /// any, the sound is [later](crate::Renderer::latency_with). A preset may lack the data for it.
    pub focus: Option<f32>,
    /// Head and Panner: whether the preset's headphone equaliser plays, if it has one.
    pub headphones: bool,
    /// Transaural: how much of the crosstalk is cancelled, from 0 to 1.
    pub strength: f32,
    /// Transaural: the inputs play through two virtual loudspeakers, this far to the left and the
    /// right. Without an angle they are ear signals.
    pub stereo: Option<Angle>,
    /// Transaural: this loudspeaker, counted from 0, plays quiet noise, and the others are silent.
    pub check: Option<usize>,
    /// Transaural: no loudspeaker gets a larger sample than this. All are turned down together, with no added latency.
    pub ceiling: Option<f32>,
    /// Panner: where each input is in the room.
    pub sources: [Source; MAX_CHANNELS],
    /// Panner: the gain and the distance of a scene's channels past those.
    pub further_sources: Source,
    /// Panner: the modelled room around the sources, if there is one.
    pub room: Option<Room>,
    /// Panner: a factor on all that a modelled or a measured room adds to the direct sound.
    pub room_gain: f32,
    /// Whether the sound is heard as it is made. A Transaural preset that takes long to solve then
    /// glides to the first pose after a reset, since solving it at once would make the sound drop out.
    pub is_live: bool,
}

impl Controls {
    /// What is set for a channel of a scene, which may have more than the sources.
    pub(crate) fn source(&self, channel: usize) -> &Source {
        self.sources.get(channel).unwrap_or(&self.further_sources)
    }

    /// From the head's axes to the array's.
    pub(crate) fn head_on_array(&self) -> DQuat {
        self.mounting.rotation().inverse() * self.pose.rotation()
    }
}

impl Default for Controls {
    fn default() -> Self {
        Pose::default().into()
    }
}

impl From<Pose> for Controls {
    fn from(pose: Pose) -> Self {
        Self {
            pose,
            mounting: Pose::default(),
            convention: AmbisonicConvention::Ambix,
            trims: [1.0; MAX_CHANNELS],
            xyz_db: [0.0; _],
            focus: None,
            headphones: true,
            strength: 1.0,
            stereo: None,
            check: None,
            ceiling: None,
            sources: [Source::new(Angle::ZERO, Angle::ZERO); MAX_CHANNELS],
            further_sources: Source::new(Angle::ZERO, Angle::ZERO),
            room: None,
            room_gain: 1.0,
            is_live: false,
        }
    }
}
