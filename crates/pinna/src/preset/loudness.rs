//! How loud a preset plays pink noise, so that two can be compared at one loudness.

use pinna_design::internal::{band_powers, circle, pink_loudness_db};
use pinna_engine::Renderer;

use super::LoadedPreset;
use super::survey::Survey;
use crate::{Controls, Direction, Product, Result, Source};

/// The sources around the horizon that stand for a programme.
const AROUND: usize = 12;
/// A room's sound after this many seconds adds next to nothing.
const LONGEST_SECONDS: f64 = 0.5;

/// In decibels, for sources around the horizon. Only the difference between two presets of one product has a meaning.
pub(crate) fn programme_loudness_db(preset: &LoadedPreset, has_headphones: bool) -> Result<f64> {
    let product = preset.product();
    let survey = Survey::of(preset.about()).filter(|_| matches!(product, Product::Head(_)));
    let Some(survey) = survey else {
        let directions =
            if matches!(product, Product::Panner(_)) { circle(AROUND) } else { vec![Direction::FRONT] };
        return rendered_loudness_db(preset, &directions, has_headphones);
    };

    // Only a sound field shows how loud an array's filters are, and the survey is that of one.
    let equaliser = product.headphones().filter(|_| has_headphones);
    let mut powers = Vec::new();
    for ear in 0..2 {
        let equalised = equaliser.map(|filters| band_powers(filters.filter(ear, 0), filters.rate()));
        for (band, hertz) in survey.bands().iter().enumerate() {
            let factor =
                equalised.as_ref().and_then(|powers| powers.get(band)).map_or(1.0, |(_, power)| *power);
            let power = |azimuth: usize| factor * 10f64.powf(survey.heard(0, azimuth, band)[ear] / 10.0);
            powers.extend((0..survey.azimuths()).map(|azimuth| (f64::from(*hertz), power(azimuth))));
        }
    }
    Ok(pink_loudness_db(powers))
}

/// For a Panner, with one source in each of these directions in turn. Any other preset gets the same sound on all inputs.
pub(crate) fn rendered_loudness_db(
    preset: &LoadedPreset,
    directions: &[Direction],
    has_headphones: bool,
) -> Result<f64> {
    let product = preset.product();
    let rate = product.rate();
    let mut renderer = preset.prepare(rate, false)?.renderer();
    let mut controls = Controls::default();
    controls.headphones = has_headphones;
    let frames =
        renderer.latency() + (renderer.tail() - renderer.latency()).min(rate.samples(LONGEST_SECONDS));
    let mut impulse = vec![0.0; frames];
    impulse[0] = 1.0;
    let inputs = vec![impulse; if matches!(product, Product::Panner(_)) { 1 } else { product.inputs() }];

    let mut powers = Vec::new();
    for direction in directions {
        controls.sources[0] = Source::from(*direction);
        let mut outputs = vec![vec![0.0; frames]; product.outputs()];
        renderer.reset();
        renderer.process(&controls, &inputs, &mut outputs);
        if let Product::Transaural(filters) = product {
            let feeds = std::mem::replace(&mut outputs, vec![vec![0.0; frames]; 2]);
            Renderer::listening(filters, rate).process(&controls, &feeds, &mut outputs);
        }
        powers.extend(outputs.iter().flat_map(|taps| band_powers(taps, rate)));
    }
    Ok(pink_loudness_db(powers))
}
