//! The recipe that a calibration writes.

use std::path::Path;

use pinna_engine::Position;

use super::starter::quoted;

/// Where a recipe finds the loudspeakers. Its files lie beside it.
pub enum CalibratedArray<'a> {
    /// From one microphone.
    Corrected {
        /// In channel order.
        positions: &'a [Position],
        /// The file of their direct sounds.
        responses: &'a Path,
        /// One for each.
        trims_db: Vec<f64>,
        /// Likewise.
        delays_ms: Vec<f64>,
        /// Counted from 0.
        reversed: Vec<usize>,
    },
    /// From a microphone in each ear.
    Measured {
        /// The SOFA file.
        responses: &'a Path,
        /// How much of each response it holds.
        milliseconds: f64,
    },
}

/// `dead` and `subwoofer` count from 0. `band` is what all the other loudspeakers play, in hertz.
pub fn calibrated_recipe(
    array: &CalibratedArray<'_>,
    dead: &[usize],
    subwoofer: Option<usize>,
    band: [f64; 2],
) -> String {
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    let numbers = |channels: &[usize]| list(channels.iter().map(|index| (index + 1).to_string()).collect());
    let beside = |file: &Path| quoted(Path::new(file.file_name().unwrap_or_default()));
    let mut text = "kind = \"transaural\"\n\n[array]\n".to_owned();
    match array {
        CalibratedArray::Corrected { positions, responses, trims_db, delays_ms, reversed } => {
            let rows: String = positions
                .iter()
                .map(|place| format!("    [{:.4}, {:.4}, {:.4}],\n", place.x, place.y, place.z))
                .collect();
            text += &format!("positions = [\n{rows}]\n");
            text += &format!(
                "trim_db = {}\n",
                list(trims_db.iter().map(|trim| format!("{:.2}", trim + 0.0)).collect())
            );
            text += &format!(
                "delay_ms = {}\n",
                list(delays_ms.iter().map(|delay| format!("{:.4}", delay + 0.0)).collect())
            );
            text += &format!("reversed = {}\n", numbers(reversed));
            text += &format!(
                "# The trims and the delays hold with this equaliser.\nequalise = {}\n",
                beside(responses)
            );
        }
        CalibratedArray::Measured { responses, milliseconds } => {
            text += &format!("measured = {}\nmeasured_ms = {milliseconds:.1}\n", beside(responses));
        }
    }
    if !dead.is_empty() {
        text += &format!("# These were not heard.\nexclude = {}\n", numbers(dead));
    }
    if let Some(index) = subwoofer {
        text += &format!("subwoofer = {}\n", index + 1);
    }
    let [lowest, highest] = band;
    text += &format!(
        "\n[fit]\n# What all the loudspeakers play. Nothing outside it is boosted.\nband_hz = [{lowest:.0}, {highest:.0}]\n"
    );
    if subwoofer.is_some() {
        text += &format!("crossover_hz = {:.0}\n", lowest.clamp(80.0, 400.0));
    }
    text
}
