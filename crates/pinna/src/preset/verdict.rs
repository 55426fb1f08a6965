//! How good a preset is, in plain words.

use pinna_engine::internal::{Measure, measured_room};
use pinna_engine::{About, Preset};

use super::describe::usable_band;
use super::figures::{value, wide_range};
use super::grades::{SEPARATION_GRADES_DB, grade};
use super::in_room::RoomSeparation;
use super::orders::OrderErrors;

/// The largest level error that counts as fair, good and very good.
const LEVEL_ERROR_GRADES_DB: [f64; 3] = [3.5, 2.0, 1.2];

/// In milliseconds: a click that lasts no more than this much longer counts as crisp.
const CRISP_MS: f64 = 0.2;
/// A smaller error of the coherence can hardly be heard in reverberation.
const AUDIBLE_COHERENCE: f64 = 0.05;

/// A few sentences on what was measured.
pub(crate) fn verdict(Preset { about, product }: &Preset, in_room: Option<&RoomSeparation>) -> String {
    if let Some(in_room) = in_room {
        return in_room.verdict();
    }
    if measured_room(product).is_some() {
        return "At a measured yaw, this plays the room's responses as they are. It follows yaw alone."
            .to_owned();
    }
    let topics = [accuracy, turning, timing, width, up_and_down, highest_order, noise, separation];
    let sentences: Vec<String> = topics.into_iter().filter_map(|topic| topic(about)).collect();
    if sentences.is_empty() {
        "These filters were made elsewhere, so their quality is not known.".to_owned()
    } else {
        sentences.join(" ")
    }
}

fn accuracy(about: &About) -> Option<String> {
    let error = Measure::LevelError.of(about)?;
    let grade = grade(-error, LEVEL_ERROR_GRADES_DB.map(|limit| -limit));
    let reach = match Measure::AccurateTo.of(about).unwrap_or(0.0) {
        ..1.0 => "Even in the bass it is more than 2 dB off.".to_owned(),
        15_000.0.. => "It stays within 2 dB all the way to 16 kHz.".to_owned(),
        hertz => {
            format!(
                "It stays within 2 dB up to {:.1} kHz; above that, expect a change of colour.",
                hertz / 1000.0
            )
        }
    };
    Some(format!(
        "Accuracy is {grade}: the level at the ear is {error:.1} dB from the head's own, on average. {reach}"
    ))
}

fn turning(about: &About) -> Option<String> {
    let range = |measure: Measure| wide_range(measure, about).and(value(measure, about));
    let parts: Vec<String> = [
        range(Measure::LevelError).map(|range| format!("the level is {range} dB off")),
        range(Measure::ItdError).map(|range| format!("the time between the ears is {range} µs off")),
    ]
    .into_iter()
    .flatten()
    .collect();
    (!parts.is_empty()).then(|| format!("Much depends on the yaw: {}.", parts.join(", and ")))
}

fn timing(about: &About) -> Option<String> {
    let worst = wide_range(Measure::Smear, about).map(|[_, most]| most).or(Measure::Smear.of(about))?;
    let length = if worst <= CRISP_MS {
        "A click stays crisp".to_owned()
    } else {
        format!("A click is smeared by {} ms", value(Measure::Smear, about)?)
    };
    let error = value(Measure::TrebleItdError, about)?;
    Some(format!("{length}, and its treble's time between the ears is {error} µs off."))
}

fn width(about: &About) -> Option<String> {
    let is_true = Measure::CoherenceError.of(about)? <= AUDIBLE_COHERENCE;
    let words = if is_true { "keeps its width" } else { "changes its width" };
    let error = value(Measure::CoherenceError, about)?;
    Some(format!("Reverberation {words}: the ears' coherence is {error} off."))
}

fn up_and_down(about: &About) -> Option<String> {
    let played = value(Measure::QuadrantErrors, about)?;
    let own = value(Measure::OwnQuadrantErrors, about)?;
    Some(format!(
        "A model of hearing mistakes front, back or above for {played} % of sounds, and for {own} % with the head's own ears."
    ))
}

fn highest_order(about: &About) -> Option<String> {
    let errors = OrderErrors::of(about)?;
    Some(match (1..errors.orders()).rev().find(|order| errors.usable(*order).is_some()) {
        Some(order) => {
            format!("The highest order that it gives is {order}, which is {}.", usable_band(&errors, order))
        }
        None => "This array gives no order above 0 that is usable.".to_owned(),
    })
}

fn noise(about: &About) -> Option<String> {
    let excess = -Measure::LeastWhiteNoiseGain.of(about)?;
    Some(match excess {
        ..=0.0 => "It is no noisier than one microphone.".to_owned(),
        ..=10.0 => format!("In its noisiest band it has {excess:.0} dB more noise than one microphone."),
        _ => format!(
            "It is noisy, by up to {excess:.0} dB more than one microphone, and needs closely matched ones."
        ),
    })
}

/// For loudspeakers that fit in no modelled room.
fn separation(about: &About) -> Option<String> {
    let exact = Measure::Separation.of(about)?;
    let mistracked = Measure::MistrackedSeparation.of(about)?;
    let grade = grade(mistracked, SEPARATION_GRADES_DB);
    Some(format!(
        "In the free field, separation is {grade}: from 300 to 2500 Hz, each ear hears its own signal {mistracked:.0} dB louder \
         than the other's when the tracker is 2 cm and 5° off, and {exact:.0} dB when it is exact. A room's \
         reflections will take more of that."
    ))
}
