//! Ambisonics to Ambisonics: another convention, a lower order, a rotation or a mounting.

use std::path::{Path, PathBuf};

use pinna_engine::internal::{AmbisonicOrder, ambisonic_converter};
use pinna_formats::internal::audio::b_format;

use crate::playback::Motion;
use crate::recording::RecordingFiles;
use crate::recording::output::check_output_name;
use crate::render::Performance;
use crate::words::named;
use crate::{AmbisonicConvention, Observer, PresetChoice, Recording, RenderOptions, Result, protect_inputs};

/// The options that say what the input is, or that turn it. Any other would be ignored.
const USED_FLAGS: [&str; 8] = ["convention", "yaw", "pitch", "roll", "mounting", "trim", "reverse", "xyz"];

/// How Ambisonics is converted. Start from the default, and set what should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The input's channels, convention and mounting, the listener's pose or track, and how the file is written.
    pub render: RenderOptions,
    /// The output's convention.
    pub convention: AmbisonicConvention,
    /// The output's order, if it is lower than the input's.
    pub order: Option<usize>,
}

/// Writes Ambisonics as a listener with the options' pose would face it. `inputs` is a recording, as
/// [`render`](crate::render) takes it.
pub fn convert(
    inputs: &[PathBuf],
    output: &Path,
    options: &ConvertOptions,
    observer: &Observer,
) -> Result<()> {
    let observer = &observer.for_new_job();
    let playback = &options.render.playback;
    options.render.check()?;
    if let Some((flag, _)) = playback.given().find(|(flag, _)| !USED_FLAGS.contains(flag)) {
        bail!("A conversion has no use for --{flag}. Leave it out.");
    }
    ensure!(
        matches!(playback.preset, PresetChoice::Fitting) && playback.listener == Default::default(),
        "A conversion has no preset and no ears. Leave them out, or use `pinna render`."
    );
    let files = RecordingFiles::list(inputs, observer)?;
    protect_inputs(output, files.paths.iter().cloned().chain(playback.files()))?;
    let name = named(&files.paths);
    let (mut recording, convention, own_order) = Recording::of_ambisonics(&files, playback, observer)?;

    let wanted = options.order.unwrap_or(own_order.get());
    let Some(order) = AmbisonicOrder::new(wanted).filter(|order| *order <= own_order) else {
        bail!(
            "{name} is of order {own_order}, and cannot become order {wanted}. Give an --order from 1 to {own_order}."
        );
    };
    ensure!(
        options.convention.most_channels().is_none_or(|most| order.channels() <= most),
        "FuMa ends at order 3, and {name} is of order {order}. Add --order 3, or choose another --to."
    );
    playback.check_channel_numbers(order.channels(), "the output")?;
    if order < own_order {
        recording.pick(&Vec::from_iter(0..order.channels()))?;
    }
    let roles = b_format(options.convention, order.channels());
    check_output_name(output, &roles, "to")?;

    let motion = Motion::read(playback, observer)?;
    motion.warn_if_late(recording.frames() as f64 / recording.rate().hertz(), observer);
    let mut controls = playback.controls(&[]);
    controls.convention = convention;
    let renderer = ambisonic_converter(order, options.convention, recording.rate());
    let pose = |seconds: f64| motion.at(seconds);
    options.render.write(
        Performance {
            name,
            reader: recording.reader,
            renderer,
            second_renderer: None,
            has_short_memory: false,
            controls,
            pose: &pose,
            roles,
        },
        output,
        observer,
    )
}
