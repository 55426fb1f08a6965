//! What the standalone program's command line asks for.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use nice_plug::prelude::nice_error;
use pinna::{Kind, Observer, Recording};

use crate::products::common::CommonParams;
use crate::state::preset_changes::{PresetWish, is_built_in};
use crate::state::take_choice::TakeChoice;

/// nice-plug makes the plugin itself, and passes nothing to it.
static REQUEST: OnceLock<LiveRequest> = OnceLock::new();

/// How the standalone program is to start.
#[derive(Default)]
pub struct LiveRequest {
    /// The number of its ports, if that was given.
    pub channels: Option<usize>,
    /// Recordings for its list, each a file or a folder. The first plays.
    pub takes: Vec<PathBuf>,
}

impl LiveRequest {
    /// Holds for the plugin that is made next.
    pub fn submit(self) {
        let _ = REQUEST.set(self);
    }

    /// The product that plays a recording on headphones.
    pub fn product_for(take: &Path) -> Result<Kind, pinna::Error> {
        let observer = Observer::default();
        let channels = Recording::open(&[take.to_owned()], &observer)?.channels();
        let fitting = TakeChoice::new(take)?.fitting_preset(&observer).map(|preset| preset.product().kind());
        Ok(fitting.unwrap_or(if channels <= 2 { Kind::Panner } else { Kind::Head }))
    }
}

/// Acts on the request, once the last run's settings are restored.
pub fn start(common: &CommonParams) {
    let Some(request) = REQUEST.get() else { return };
    let take = &common.preset.take;
    let choose = |path: &PathBuf| TakeChoice::new(path).inspect_err(|error| nice_error!("{error}")).ok();
    let choices: Vec<TakeChoice> = request.takes.iter().filter_map(choose).collect();
    take.change_list(|list| {
        list.retain(|known| choices.iter().all(|choice| choice.path != *known));
        list.splice(0..0, choices.iter().map(|choice| choice.path.clone()));
    });
    if let Some(first) = choices.first() {
        take.choose(None);
        take.playhead.set_rolling(true);
        common.preset.wish(|wishes| wishes.take = Some(Some(first.clone())));
    } else if let Some(channels) = request.channels {
        take.choose(None);
        let wish = preset_for(common, channels).map(|name| PresetWish::built_in(name.into()));
        common.preset.wish(|wishes| wishes.preset = wish);
    }
}

/// A user's own preset stays, and so does one that uses all the channels.
fn preset_for(common: &CommonParams, channels: usize) -> Option<String> {
    let present = common.preset.fitted().ok()?.chosen().clone();
    let product = present.product();
    let used = match product.kind() {
        Kind::Head => product.inputs(),
        Kind::Transaural => product.outputs(),
        Kind::Panner => return None,
    };
    pinna::built_in_array_for(product.kind(), channels).filter(|_| used != channels && is_built_in(&present))
}
