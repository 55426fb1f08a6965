//! Heads and arrays as SOFA files.

use std::path::Path;

use pinna_design::internal::Bins;
use pinna_formats::internal::check_writable;
use pinna_formats::internal::takes::{MeasuredThing, SweepPlace, write_achieved_head, write_sofa};

use crate::error::contained;
use crate::playback::Motion;
use crate::{
    Angle, Direction, Observer, Playback, PresetChoice, Product, Result, SampleRate, protect_inputs,
};

/// In degrees: the step between two rings of directions, and between two directions on the horizon.
const STEP: i32 = 5;
/// In seconds: what a response has room for to each side of the preset's own filters.
const MARGIN: f64 = 0.002;
/// The options that make a head. Any other would be ignored.
const HEAD_FLAGS: [&str; 3] = ["yaw", "pitch", "roll"];

/// Writes the head that a preset achieves at the playback's pose, without any headphone equaliser, and returns the
/// number of its directions. `measured` is another measurement of the preset's array to play through it.
pub fn export_head(
    playback: &Playback,
    measured: Option<&Path>,
    output: &Path,
    observer: &Observer,
) -> Result<usize> {
    let name = output.display();
    ensure!(
        !matches!(playback.preset, PresetChoice::Fitting),
        "{name} has no recording to find a preset by. Name one."
    );
    let others = [("track", playback.track.is_some()), ("channels", playback.channels.is_some())];
    let given = playback
        .given()
        .map(|(flag, _)| flag)
        .chain(others.into_iter().filter(|other| other.1).map(|other| other.0));
    if let Some(flag) = given.into_iter().find(|flag| !HEAD_FLAGS.contains(flag)) {
        bail!("{name} holds a head at one pose, and has no use for --{flag}. Leave it out.");
    }
    protect_inputs(output, playback.files().chain(measured.map(Path::to_owned)))?;
    check_writable(output)?;
    let preset = playback.open_preset("", observer)?;
    let head = preset.loaded.achieved_head(measured, observer)?;
    let pose = Motion::read(playback, observer)?.watched(&preset, observer)(0.0);
    let rate = preset.loaded.product().rate();
    let filters = match preset.loaded.product() {
        Product::Head(head) => head.basis(),
        Product::Panner(panner) => panner.bank(),
        Product::Transaural(_) => return Err(crate::Error::bug("Exporting")),
    };
    let (lead, taps) = (filters.delay() + rate.samples(MARGIN), filters.taps() + rate.samples(2.0 * MARGIN));
    let bins = Bins::new(rate, taps.next_power_of_two());
    let directions = rings(head.is_horizontal());
    let ears = contained("Exporting", || Ok(head.ears(&directions, &pose, &bins)?))?;
    observer.check()?;
    let window = vec![1.0; taps];
    let responses =
        ears.into_iter().map(|ears| ears.map(|spectrum| bins.filter(spectrum, lead, &window)).to_vec());
    let takes: Vec<_> = directions.iter().map(place).zip(responses).collect();
    observer.collect(|warnings| {
        write_achieved_head(output, rate, &takes, &preset.loaded.about().credit, warnings)
    })?;
    Ok(takes.len())
}

fn place(direction: &Direction) -> SweepPlace {
    SweepPlace { direction: *direction, metres: None, yaw: Angle::ZERO }
}

/// Rings from below to above, with fewer directions towards the poles.
fn rings(is_horizontal: bool) -> Vec<Direction> {
    let highest = if is_horizontal { 0 } else { 90 / STEP };
    let ring = |step: i32| {
        let elevation = Angle::from_degrees((STEP * step).into());
        let count = (f64::from(360 / STEP) * elevation.radians().cos()).round().max(1.0) as usize;
        (0..count).map(move |index| Direction::new(Angle::around(index, count), elevation))
    };
    (-highest..=highest).flat_map(ring).collect()
}

/// Writes each direction's impulse responses as a SOFA file that a recipe can name: a head's if there are two for each,
/// and otherwise an array's. All must have one length.
pub fn write_responses(
    output: &Path,
    rate: SampleRate,
    responses: &[(Direction, Vec<Vec<f32>>)],
    observer: &Observer,
) -> Result<()> {
    let shape = |(_, taps): &(Direction, Vec<Vec<f32>>)| taps.iter().map(Vec::len).collect::<Vec<_>>();
    let first = responses.first().map(shape).unwrap_or_default();
    ensure!(
        !first.is_empty()
            && first.iter().all(|taps| *taps == first[0].max(1))
            && responses.iter().all(|one| shape(one) == first),
        "{}: The responses are empty, or differ in number or length. Give as many for each direction, all of one length.",
        output.display()
    );
    let thing = if first.len() == 2 { MeasuredThing::Head } else { MeasuredThing::Array };
    let takes: Vec<_> = responses.iter().map(|(direction, taps)| (place(direction), taps.clone())).collect();
    Ok(observer.collect(|warnings| write_sofa(output, thing, rate, &takes, warnings))?)
}
