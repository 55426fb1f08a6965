//! The presets that this process has in memory. All who open the same one get one copy.

use std::path::Path;
use std::sync::{Arc, Mutex, Weak};

use pinna_formats::internal::PresetSource;

use super::LoadedPreset;
use crate::error::contained;
use crate::{Result, lock};

static IN_USE: Mutex<Vec<Weak<LoadedPreset>>> = Mutex::new(Vec::new());

impl LoadedPreset {
    /// `name` is what an error calls the preset.
    pub(crate) fn of_source(source: PresetSource, name: &Path) -> Result<Arc<Self>> {
        if let Some(known) = find(&lock(&IN_USE), &source) {
            return Ok(known);
        }
        // Other threads go on meanwhile. If one has decoded the same preset, its copy is the one to share.
        let preset = contained("Reading the preset", || Ok(source.load(name)?))?;
        let mut in_use = lock(&IN_USE);
        Ok(find(&in_use, &source).unwrap_or_else(|| {
            let loaded = Arc::new(Self {
                mounting: super::mounting::designed_mounting(&preset.about.recipe),
                preset,
                source,
                saved: Default::default(),
                prepared: Default::default(),
                in_usual_room: Default::default(),
            });
            in_use.retain(|loaded| loaded.strong_count() > 0);
            in_use.push(Arc::downgrade(&loaded));
            loaded
        }))
    }
}

fn find(in_use: &[Weak<LoadedPreset>], source: &PresetSource) -> Option<Arc<LoadedPreset>> {
    in_use.iter().filter_map(Weak::upgrade).find(|known| known.source == *source)
}
