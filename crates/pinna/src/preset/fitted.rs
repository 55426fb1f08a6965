//! A preset with a listener's ears and headphone correction.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use pinna_formats::internal::ears::{
    FittedEars, ListenerProfile, correction_filters, decode_profile, encode_profile,
};
use pinna_formats::internal::recipe::KeptRecipe;
use pinna_formats::internal::{InFile, state};
use serde_json::Value;

use super::LoadedPreset;
use super::built_in::unshipped_array;
use super::cache::designed_once;
use crate::{Error, ErrorKind, Observer, Result};

/// A preset as it was chosen, a listener's profile, and the preset that they give together.
///
/// Other ears need a new design, which takes up to some seconds. It is kept in the user's cache.
#[derive(Debug)]
pub struct FittedPreset {
    chosen: Arc<LoadedPreset>,
    profile: ListenerProfile,
    playing: Arc<LoadedPreset>,
    /// Whether the profile has ears that could not be given to this preset.
    lacks_ears: bool,
    /// As a project keeps it. Hosts save often.
    saved: OnceLock<Value>,
}

impl From<Arc<LoadedPreset>> for FittedPreset {
    /// A preset as it is.
    fn from(chosen: Arc<LoadedPreset>) -> Self {
        let playing = chosen.clone();
        Self {
            chosen,
            profile: ListenerProfile::default(),
            playing,
            lacks_ears: false,
            saved: OnceLock::new(),
        }
    }
}

impl FittedPreset {
    /// Opens a preset as [`LoadedPreset::open`] does, and fits it as [`Self::new`] does.
    pub fn open(name: &Path, profile: &ListenerProfile, observer: &Observer) -> Result<Self> {
        // Such an array's preset with the mannequin would be designed for nothing.
        if let Some((array, ears)) = unshipped_array(name).zip(profile.ears.as_ref()) {
            return Self::of_design(with_ears(KeptRecipe::of_array(array), array, ears, observer)?, profile);
        }
        Self::new(LoadedPreset::open(name, observer)?, profile, observer)
    }

    /// Designs a preset's array again for the profile's ears, if it has any, and adds its correction. It fails
    /// for a preset that cannot get other ears, such as a measured room.
    pub fn new(chosen: Arc<LoadedPreset>, profile: &ListenerProfile, observer: &Observer) -> Result<Self> {
        let designed = match &profile.ears {
            Some(ears) => {
                let recipe =
                    KeptRecipe::of_preset(&chosen.preset).map_err(|error| refused(&chosen, error.into()))?;
                with_ears(recipe, name_without_ears(&chosen), ears, observer)?
            }
            None => chosen.clone(),
        };
        Self::assemble(chosen, &designed, profile, false)
    }

    /// The same, but a preset that cannot get the ears keeps its own, with a warning. The profile stays whole.
    pub fn where_possible(
        chosen: Arc<LoadedPreset>,
        profile: &ListenerProfile,
        observer: &Observer,
    ) -> Result<Self> {
        match Self::new(chosen.clone(), profile, observer) {
            Err(error) if error.kind() != ErrorKind::Cancelled => {
                observer.warn(format_args!("{error} For now, {} plays as it is.", chosen.about().name));
                Self::assemble(chosen.clone(), &chosen, profile, true)
            }
            outcome => outcome,
        }
    }

    /// For a preset that has just been designed with the profile's ears.
    pub fn of_design(designed: Arc<LoadedPreset>, profile: &ListenerProfile) -> Result<Self> {
        Self::assemble(designed.clone(), &designed, profile, false)
    }

    /// The same preset with another profile. It fails if the ears cannot be read. A new correction alone needs
    /// no design, and so no file of ears.
    pub fn with_profile(&self, profile: &ListenerProfile, observer: &Observer) -> Result<Self> {
        let chosen = self.chosen.clone();
        let has_other_ears = profile.ears.is_some() && !self.lacks_ears;
        if has_other_ears && profile.ears == self.profile.ears {
            Self::assemble(chosen, &self.playing, profile, false)
        } else if profile.ears != self.profile.ears && KeptRecipe::of_preset(&chosen.preset).is_ok() {
            Self::new(chosen, profile, observer)
        } else {
            Self::where_possible(chosen, profile, observer)
        }
    }

    /// `designed` has the filters to play, with any equaliser.
    fn assemble(
        chosen: Arc<LoadedPreset>,
        designed: &Arc<LoadedPreset>,
        profile: &ListenerProfile,
        lacks_ears: bool,
    ) -> Result<Self> {
        let correction = profile.correction.as_ref().filter(|_| designed.is_for_headphones());
        let equaliser = match correction {
            Some(correction) => Some(correction_filters(correction, designed.product().rate())?),
            None => chosen.product().headphones().cloned(),
        };
        let playing = if equaliser.as_ref() == designed.product().headphones() {
            designed.clone()
        } else {
            designed.with_headphones(equaliser, correction.map(|correction| Path::new(correction.name())))?
        };
        Ok(Self { chosen, profile: profile.clone(), playing, lacks_ears, saved: OnceLock::new() })
    }

    /// The preset before it was fitted.
    pub fn chosen(&self) -> &Arc<LoadedPreset> {
        &self.chosen
    }

    /// The preset to play.
    pub fn playing(&self) -> &Arc<LoadedPreset> {
        &self.playing
    }

    /// What the listener has set.
    pub fn profile(&self) -> &ListenerProfile {
        &self.profile
    }

    /// Whether the profile's ears could not be given to this preset, so that it plays with its own.
    pub fn lacks_ears(&self) -> bool {
        self.lacks_ears
    }

    /// The `preset` field of a plugin's state. What plays stands where every release looks for it.
    pub(crate) fn saved(&self) -> &Value {
        if self.profile == ListenerProfile::default() {
            return self.playing.saved();
        }
        self.saved.get_or_init(|| {
            let mut field = self.playing.saved().clone();
            field["listener"] = encode_profile(&self.profile);
            field["lacks_ears"] = self.lacks_ears.into();
            if !Arc::ptr_eq(&self.chosen, &self.playing) {
                field["chosen"] = self.chosen.saved().clone();
            }
            field
        })
    }

    /// From such a field. It needs no design and no file. `name` is what an error calls it.
    pub(crate) fn restore(field: &Value, name: &Path) -> Result<Self> {
        let read = |field: &Value| LoadedPreset::of_source(state::decode(field).in_file(name)?, name);
        let playing = read(field)?;
        let Some(listener) = field.get("listener") else { return Ok(playing.into()) };
        let chosen = field.get("chosen").map_or(Ok(playing.clone()), read)?;
        ensure!(
            chosen.product().kind() == playing.product().kind(),
            "{}: It is damaged. Load the preset again.",
            name.display()
        );
        Ok(Self {
            chosen,
            profile: decode_profile(listener).in_file(name)?,
            playing,
            lacks_ears: field["lacks_ears"] == true,
            saved: field.clone().into(),
        })
    }
}

fn refused(preset: &LoadedPreset, error: Error) -> Error {
    error.about(format_args!("{} cannot get other ears", preset.about().name))
}

fn with_ears(
    recipe: KeptRecipe,
    name: &str,
    ears: &FittedEars,
    observer: &Observer,
) -> Result<Arc<LoadedPreset>> {
    designed_once(&recipe.with_ears(ears)?, &format!("{name}, {}", ears.title()), observer)
}

/// `em32` for a preset that is called `em32, common`, so that ears do not pile up in its name.
fn name_without_ears(preset: &LoadedPreset) -> &str {
    let about = preset.about();
    let ending = preset.named_ears().map(|ears| format!(", {}", ears.title()));
    ending.and_then(|ending| about.name.strip_suffix(&ending)).unwrap_or(&about.name)
}
