//! What a design or an array says is wrong, with the remedy in a recipe's keys.

use pinna_design::internal::{DesignError, Shortfall};
use pinna_engine::internal::ArrayError;

use super::Recipe;
use crate::Error;
use crate::geometry::FOR_LOUDSPEAKERS;

/// The error, with the keys to change.
pub fn explain_error(recipe: &Recipe, error: &DesignError) -> Error {
    let remedy = match error {
        DesignError::TooFewTaps { enough, .. } => {
            format!(
                "Set taps to {enough} or more, or check that the positions are in metres. {FOR_LOUDSPEAKERS}"
            )
        }
        DesignError::MicrophoneCount { .. } => "Check the array, and exclude under [array].".to_owned(),
        DesignError::UnequalMeasurements { .. } => {
            "Name measurements of one array under measured.".to_owned()
        }
        DesignError::SilentMicrophone { number } => format!("Add exclude = [{number}] under [array]."),
        DesignError::SilentHeadphones => "Check the file under [headphones].".to_owned(),
        DesignError::TooFewFilters { least, .. } => format!("Set filters to {least} or more."),
        DesignError::LoudspeakerOutOfTime { enough_latency, enough_taps, .. } => format!(
            "Set latency_ms to {} or more and taps to {enough_taps} or more, or move it.",
            (1000.0 * enough_latency).floor() + 1.0
        ),
        DesignError::Cancelled | DesignError::Invalid(_) => return recipe.error(error),
    };
    recipe.error(format!("{error} {remedy}"))
}

/// A warning, with the keys to change.
pub fn explain_shortfall(shortfall: &Shortfall) -> String {
    match shortfall {
        Shortfall::UnderFloor { hertz, gain_db, floor_db } => format!(
            "The white noise gain falls to {gain_db:.1} dB near {hertz:.0} Hz, under the {floor_db:.1} dB that \
             was asked for. Lower min_wng_db, or use more microphones or more taps."
        ),
        Shortfall::Fragile { gain_db } => format!(
            "The white noise gain falls to {gain_db:.0} dB. With real microphones this preset will be loud with \
             noise: turn down before listening, or use a method with a floor."
        ),
        Shortfall::ConstraintsMissed { hertz } => {
            let range = |[low, high]: &[f64; 2]| {
                if low == high { format!("{low:.0} Hz") } else { format!("{low:.0} to {high:.0} Hz") }
            };
            format!(
                "The constraints cannot be met at every yaw at {}. The nearest solution is used there. Wider \
                 distortion_db, a lower min_wng_db or a smaller array reach higher.",
                hertz.iter().map(range).collect::<Vec<_>>().join(", ")
            )
        }
        Shortfall::OrderOutOfReach { order } => format!(
            "From order {order} up, the array gives no usable band. Lower ambisonics under [output], or lower min_wng_db."
        ),
        Shortfall::EqualisedTwice => String::from(
            "The built-in head is already equalised, so a headphone response that was measured on an ear will \
             sound dull. Name the same listener's head under [hrtf].",
        ),
    }
}

/// The keys to change, if the fault lies in a key and not in the table of positions.
pub(super) fn array_remedy(error: &ArrayError) -> Option<String> {
    match error {
        ArrayError::OffSphere { distance, .. } => Some(format!(
            "If it lies on a sphere, set sphere_radius to {distance:.4}. For an array in the free field, remove sphere_radius."
        )),
        ArrayError::Directivity(_) => {
            Some("Set directivity to 0 for omnidirectional capsules, or to 0.5 for cardioids.".to_owned())
        }
        ArrayError::DirectionalOnSphere(_) => Some("Remove sphere_radius or directivity.".to_owned()),
        _ => None,
    }
}
