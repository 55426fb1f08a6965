//! What a listener can hear in place of a player's own sound, to choose by ear.

use std::sync::Arc;

use pinna_formats::internal::ears::ListenerProfile;

use super::tour;
use crate::preset::loudness::{programme_loudness_db, rendered_loudness_db};
use crate::settings::factor;
use crate::{FittedPreset, Kind, LoadedPreset, Observer, Result};

/// A sound for [`PlayerRemote::audition`](crate::PlayerRemote::audition). Making one takes a moment.
#[derive(Debug, Clone)]
pub struct Audition {
    pub(super) preset: Arc<LoadedPreset>,
    /// Whether the preset is a Panner for the test sound. Otherwise it plays the player's inputs.
    pub(super) is_tour: bool,
    pub(super) gain: f32,
}

impl Audition {
    /// Bursts of noise from the front, over the head, to the back. They come through a profile's ears, or else
    /// through the preset's own, and no array lies in their way. They are equally loud with all ears.
    pub fn of_ears(
        chosen: &Arc<LoadedPreset>,
        profile: &ListenerProfile,
        observer: &Observer,
    ) -> Result<Self> {
        let mut profile = profile.clone();
        profile.correction = profile.correction.filter(|_| chosen.is_for_headphones());
        let is_plain_panner = chosen.product().kind() == Kind::Panner && !chosen.is_measured_room();
        let panner = if is_plain_panner && profile.ears.is_none() {
            chosen.clone()
        } else {
            profile.ears = profile.ears.or_else(|| chosen.named_ears());
            LoadedPreset::default_for(Kind::Panner)?
        };
        let preset = FittedPreset::new(panner, &profile, observer)?.playing().clone();
        // A correction is the same for all ears, and can be switched off.
        let loudness_db = rendered_loudness_db(&preset, &tour::directions(), false)?;
        Ok(Self { preset, is_tour: true, gain: factor(-loudness_db as f32) })
    }

    /// The programme through each of two presets. The louder one is turned down to the other's loudness, with
    /// their headphone equalisers on or off.
    pub fn of_pair(presets: [&Arc<LoadedPreset>; 2], has_headphones: bool) -> Result<[Self; 2]> {
        let [first, second] = presets.map(|preset| preset.product().kind());
        ensure!(
            first == second,
            "One preset is for {first}, and the other for {second}. Compare two of one product."
        );
        let loudness_db = [
            programme_loudness_db(presets[0], has_headphones)?,
            programme_loudness_db(presets[1], has_headphones)?,
        ];
        let softer_db = loudness_db[0].min(loudness_db[1]);
        Ok([0, 1].map(|side| Self {
            preset: presets[side].clone(),
            is_tour: false,
            gain: factor((softer_db - loudness_db[side]) as f32),
        }))
    }
}
