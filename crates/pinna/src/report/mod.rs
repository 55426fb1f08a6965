//! How good presets are, as a page and as JSON.

pub(crate) mod against;
mod against_page;
mod ears;

mod loudspeakers;
mod measured_room;
mod page;

mod turning;

use std::sync::Arc;

use crate::preset::orders::{Coverage, OrderErrors};
use crate::{LoadedPreset, Result};
use serde_json::{Map, Value, json};

use crate::page::plot::COLOURS;
use crate::preset::in_room::RoomSeparation;
use crate::{Observer, Room};
pub use against::Against;
use against::ListenerScore;

/// A report on one preset, or a comparison of several. Everything in it is simulated.
pub struct Report {
    presets: Vec<Arc<LoadedPreset>>,
    rooms: Vec<Option<RoomSeparation>>,
    /// None, or one for each preset.
    scores: Vec<ListenerScore>,
}

impl Report {
    /// The most presets that one report compares.
    pub const MOST_PRESETS: usize = COLOURS.len();

    /// Transaural's presets are also judged in a room: the given one, or else a usual listening room.
    pub fn new(presets: &[Arc<LoadedPreset>], room: Option<Room>) -> Result<Self> {
        let most = Self::MOST_PRESETS;
        ensure!(
            (1..=most).contains(&presets.len()),
            "A report takes 1 to {most} presets, and has got {}.",
            presets.len()
        );
        let rooms: Vec<_> =
            presets.iter().map(|preset| RoomSeparation::of(preset, room)).collect::<Result<_>>()?;
        ensure!(
            room.is_none() || rooms.iter().any(Option::is_some),
            "Only a preset for Pinna Transaural has a use for --room or --reverb. Leave it out."
        );
        Ok(Self { presets: presets.to_vec(), rooms, scores: Vec::new() })
    }

    /// The same report, with each preset scored against a listener or a measurement, and set beside a dummy head.
    pub fn against(self, against: &Against, observer: &Observer) -> Result<Self> {
        let scores = self
            .presets
            .iter()
            .map(|preset| ListenerScore::new(preset, against, observer))
            .collect::<Result<_>>()?;
        Ok(Self { scores, ..self })
    }

    /// Each preset's facts and quality with their labels, as [`LoadedPreset::facts`] has them, but in the report's room.
    pub fn facts(&self) -> Vec<Vec<(&'static str, String)>> {
        self.presets.iter().zip(&self.rooms).map(|(preset, room)| preset.facts_in(room.as_ref())).collect()
    }

    /// A page with plots, which needs no other file. Drawing it takes up to a few seconds.
    pub fn html(&self) -> Result<String> {
        page::write(&self.presets.iter().map(Arc::as_ref).collect::<Vec<_>>(), &self.rooms, &self.scores)
    }

    /// The figures: an object for one preset, and a list of them for several.
    pub fn json(&self) -> String {
        let mut all: Vec<Value> =
            self.presets.iter().map(Arc::as_ref).zip(&self.rooms).map(figures).collect();
        all.iter_mut().zip(&self.scores).for_each(|(object, score)| object["against"] = score.json());
        format!("{:#}", if all.len() == 1 { all.remove(0) } else { all.into() })
    }
}

fn figures((preset, room): (&LoadedPreset, &Option<RoomSeparation>)) -> Value {
    let about = preset.about();
    let product = preset.product();
    let mut object: Map<String, Value> =
        about.quality.iter().map(|figure| (figure.key.clone(), figure.value.into())).collect();
    object.extend([
        ("name".to_owned(), json!(about.name)),
        ("kind".to_owned(), json!(product.kind().key())),
        ("sample_rate".to_owned(), json!(product.rate().get())),
        ("verdict".to_owned(), json!(preset.verdict_in(room.as_ref()))),
    ]);
    let rounded =
        |values: &[f32]| values.iter().map(|value| (100.0 * f64::from(*value)).round() / 100.0).collect();
    let by_yaw: Map<String, Value> = pinna_engine::internal::Measure::all_by_yaw(about)
        .map(|(key, values)| (key.to_owned(), rounded(values)))
        .collect();
    object.extend((!by_yaw.is_empty()).then(|| ("by_yaw".to_owned(), by_yaw.into())));
    if let Some(errors) = OrderErrors::of(about) {
        let band = |order: usize| {
            let (hertz, coverage) = errors.usable(order)?;
            let on_horizon = coverage == Coverage::Horizon;
            Some(
                json!({ "from_hz": hertz.start().round(), "to_hz": hertz.end().round(), "horizon_only": on_horizon }),
            )
        };
        object.insert("usable_bands".to_owned(), json!((0..errors.orders()).map(band).collect::<Vec<_>>()));
    }
    if let Some(room) = room {
        object.insert("room_separation_db".to_owned(), json!((100.0 * room.mean_db()).round() / 100.0));
    }
    object.into()
}
