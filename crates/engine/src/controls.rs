//! What may change while a renderer plays.

use crate::Pose;

/// Everything that a user moves during playback. Each product reads the fields that concern it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Controls {
    /// The listener's head.
    pub pose: Pose,
}

impl From<Pose> for Controls {
    fn from(pose: Pose) -> Self {
        Self { pose }
    }
}
