//! Finds miswired channels and the sources' directions in a recording.

mod live;
mod page;
mod remedies;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::Result;
use pinna_design::internal::Inspector;
use pinna_design::{Fault, Imbalance, Inspection};
use pinna_engine::Peak;
use pinna_engine::internal::ArrayModel;
use pinna_engine::{AmbisonicConvention, Direction, XYZ_OCTAVES};

use serde_json::{Value, json};

use crate::files::protect_inputs;
pub use live::LiveInspector;

use crate::Observer;
use crate::settings::convention_key;
use crate::words::named;
use crate::{FittedRecording, Playback, stream, write_file};

/// The options that say how an array's channels are read. Any other would be ignored.
const WIRING_FLAGS: [&str; 4] = ["convention", "trim", "reverse", "xyz"];

/// What a take tells. It is displayed as text under headings.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Findings {
    /// The faults and the sources.
    pub inspection: Inspection,
    /// What is left to even out between W and the other channels of first-order Ambisonics.
    pub imbalance: Option<Imbalance>,
    /// The options and the recipe's lines that mend the faults, as sentences.
    pub remedies: Vec<String>,
    /// What else limits the findings.
    pub notes: Vec<String>,
    /// What the take is called, and every file that was read.
    name: String,
    inputs: Vec<PathBuf>,
}

/// Inspects a recording with speech or music from one direction. The playback gives the array's preset,
/// the channels, and any convention, trims and reversals that are known already.
pub fn inspect(inputs: &[PathBuf], playback: &Playback, observer: &Observer) -> Result<Findings> {
    let unused = playback.given().map(|(flag, _)| flag).find(|flag| !WIRING_FLAGS.contains(flag));
    if let Some(flag) = unused.or(playback.track.as_ref().map(|_| "track")) {
        bail!("Inspecting has no use for --{flag}. Leave it out.");
    }
    let FittedRecording { mut recording, controls, named_preset: preset, .. } =
        FittedRecording::open(inputs, playback, observer)?;
    let name = named(recording.files());
    let Some(model) = live::array_of(&preset.loaded) else {
        bail!("{preset} knows of no array. Give --preset one that this Pinna designed for Head.");
    };

    let mut inspector = Inspector::new(&model, recording.rate());
    let is_trimmed = controls.trims.iter().any(|gain| *gain != 1.0);
    let mut trimmed = Vec::new();
    stream::each_block(&mut recording.reader, format_args!("Inspecting {name}"), observer, |block| {
        if !is_trimmed && block.len() == model.channels() {
            inspector.push(block);
            return Ok(());
        }
        block.clone_into(&mut trimmed);
        // Horizontal FuMa has no Z.
        trimmed.resize(model.channels(), vec![0.0; block[0].len()]);
        for (samples, gain) in trimmed.iter_mut().zip(controls.trims) {
            samples.iter_mut().for_each(|sample| *sample *= gain);
        }
        inspector.push(&trimmed);
        Ok(())
    })?;
    let inspection = inspector.finish(controls.convention);
    // Ambisonics is put in order by its names after any picking, so only the user's own list is repeated.
    let in_files = recording.reader.picked();
    let is_whole_file = in_files.iter().copied().eq(0..recording.reader.channels_in_files());
    let picked = if model.is_ambisonic() {
        playback.channels.as_deref()
    } else {
        (!is_whole_file).then_some(&in_files[..])
    };
    for limitation in &inspection.limitations {
        observer.warn(format_args!("{name}: {limitation}"));
    }
    Ok(Findings {
        remedies: remedies::remedies(&inspection, &controls, picked),
        imbalance: inspection.imbalance(&controls.xyz_db),
        notes: notes(&inspection, &model, controls.convention),
        inspection,
        name,
        inputs: recording.files().iter().cloned().chain(playback.files()).collect(),
    })
}

fn notes(inspection: &Inspection, model: &ArrayModel, convention: AmbisonicConvention) -> Vec<String> {
    let has_sources = !inspection.sources.is_empty();
    let mut notes = Vec::new();
    if model.is_ambisonic() && !inspection.map.is_empty() {
        notes.extend(inspection.convention_note(convention));
    }
    if has_sources && model.is_ambiguous() {
        notes.push(
            "This array hears both its sides alike, so a source may be at its mirror image.".to_owned(),
        );
    }
    if has_sources && !model.is_ambisonic() {
        notes.push("Two microphones that are equally far from the source can be swapped unnoticed. A take from another side shows that.".to_owned());
    }
    notes
}

/// In whole degrees.
fn angles(peak: &Peak) -> [f64; 2] {
    let direction = Direction::towards(peak.direction).unwrap_or(Direction::FRONT);
    [direction.azimuth(), direction.elevation()].map(|angle| angle.degrees().round() + 0.0)
}

impl Findings {
    /// The findings for scripts. `docs/commands.md` has the keys.
    pub fn json(&self) -> String {
        format!("{:#}", as_json(self))
    }

    /// Writes an HTML page with the map of the sources and the channels' state.
    pub fn write_page(&self, output: &Path) -> Result<()> {
        protect_inputs(output, &self.inputs)?;
        write_file(output, page::write(self)?.as_bytes())
    }

    fn faults(&self) -> Vec<String> {
        let faults = self.inspection.faults.iter().map(ToString::to_string);
        let all: Vec<String> = faults.chain(self.imbalance.iter().map(ToString::to_string)).collect();
        match all[..] {
            [] if self.inspection.limitations.is_empty() => vec!["No fault was found.".to_owned()],
            [] => vec!["No fault was found, but this take cannot rule one out.".to_owned()],
            _ => all,
        }
    }

    fn sources(&self) -> Vec<String> {
        let source = |peak: &Peak| {
            let [azimuth, elevation] = angles(peak);
            format!("azimuth {azimuth}°, elevation {elevation}°: {:.0} % of the sound", 100.0 * peak.share)
        };
        self.inspection.sources.iter().map(source).collect()
    }

    /// Each heading that has lines.
    fn sections(&self) -> Vec<(&'static str, Vec<String>)> {
        let all = [
            ("Channels", self.faults()),
            ("Remedy", self.remedies.clone()),
            ("Sources", self.sources()),
            ("Notes", self.notes.clone()),
        ];
        all.into_iter().filter(|(_, lines)| !lines.is_empty()).collect()
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let section = |(heading, lines): (&str, Vec<String>)| format!("{heading}\n  {}", lines.join("\n  "));
        formatter.write_str(&self.sections().into_iter().map(section).collect::<Vec<_>>().join("\n"))
    }
}

fn as_json(Findings { inspection, imbalance, remedies, notes, .. }: &Findings) -> Value {
    let excess = imbalance.iter().flat_map(|imbalance| XYZ_OCTAVES.iter().zip(imbalance.excess_db));
    let octave = |(hertz, decibels): (&f64, Option<f64>)| {
        Some(json!({"hertz": hertz, "db": (10.0 * decibels?).round() / 10.0}))
    };
    let fault = |fault: &Fault| {
        let channels: Vec<usize> = fault.channels().iter().map(|channel| channel + 1).collect();
        let mut fields = json!({"kind": fault.kind(), "channels": channels});
        if let Fault::Level(_, decibels) = fault {
            fields["db"] = json!((10.0 * decibels).round() / 10.0);
        }
        fields
    };
    let source = |peak: &Peak| {
        let [azimuth, elevation] = angles(peak);
        json!({"azimuth": azimuth, "elevation": elevation, "share": (100.0 * peak.share).round() / 100.0})
    };
    json!({
        "faults": inspection.faults.iter().map(fault).collect::<Value>(),
        "sources": inspection.sources.iter().map(source).collect::<Value>(),
        "conventions": inspection.conventions.iter().map(|one| convention_key(*one)).collect::<Value>(),
        "xyz_excess": excess.filter_map(octave).collect::<Value>(),
        "doubts": inspection.limitations.iter().map(ToString::to_string).collect::<Value>(),
        "remedies": remedies,
        "notes": notes,
    })
}
