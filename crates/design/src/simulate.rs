//! A simulated array, for people without the hardware.

use pinna_engine::internal::{AmbisonicOrder, PlaneWaves, SteeringModel, spherical_harmonic};
use pinna_engine::{Direction, FirMatrix, Invalid, MicrophoneArray, SPEED_OF_SOUND, SampleRate};

use crate::array::{Microphones, Steering};
use crate::interpolator::LONGEST_RESPONSE;
use crate::spectrum::{Bins, Spectrum, tapered_window};

/// Taps on each side of the arrivals, for the ringing of a fractional delay.
const MARGIN: usize = 96;

/// The taps that a plane wave needs on each side of time zero.
pub(crate) fn arrival_margin(array: Option<&MicrophoneArray>, rate: SampleRate) -> usize {
    // Sound creeps round a sphere for a few times its radius.
    MARGIN + array.map_or(0, |array| rate.samples(4.0 * array.radius() / SPEED_OF_SOUND))
}

/// The filters from distant sources, one input each, to the microphones of an array. Time zero is
/// when a sound passes the array's centre.
pub fn recording_filters(
    array: &MicrophoneArray,
    sources: &[Direction],
    rate: SampleRate,
) -> Result<FirMatrix, Invalid> {
    let delay = arrival_margin(Some(array), rate);
    let window = tapered_window(2 * delay, MARGIN, MARGIN);
    let bins = Bins::new(rate, 4 * delay);
    let steering =
        PlaneWaves::new(&SteeringModel::of(array), &Vec::from_iter(0..array.positions().len()), sources);
    let by_bin: Vec<Spectrum> = (0..bins.count()).map(|bin| steering.at(bins.hertz(bin))).collect();
    let microphones = array.positions().len();
    let paths = (0..microphones).flat_map(|to| (0..sources.len()).map(move |from| from * microphones + to));
    let samples =
        paths.flat_map(|path| bins.filter(by_bin.iter().map(|row| row[path]).collect(), delay, &window));
    FirMatrix::new(rate, sources.len(), microphones, delay, samples.collect())
}

/// The same for a measured array. Time zero is the mean of the microphones' arrivals.
pub fn measured_recording_filters(
    microphones: &Microphones,
    sources: &[Direction],
    rate: SampleRate,
) -> Result<FirMatrix, Invalid> {
    /// In seconds: how far a microphone may be ahead of that mean.
    const EARLIEST: f64 = 0.005;
    let steering = Steering::new(microphones, &[], rate).map_err(|error| Invalid(error.to_string()))?;
    let delay = MARGIN + rate.samples(EARLIEST);
    let window = tapered_window(2 * delay + rate.samples(LONGEST_RESPONSE), MARGIN, MARGIN);
    let bins = Bins::new(rate, (2 * window.len()).next_power_of_two());
    let vectors = steering.vectors(sources, &bins, 1);
    let by_bin: Vec<Spectrum> = (0..bins.count()).map(|bin| vectors.at(bin)).collect();
    let channels = microphones.channels();
    let paths = (0..channels).flat_map(|to| (0..sources.len()).map(move |from| from * channels + to));
    let samples =
        paths.flat_map(|path| bins.filter(by_bin.iter().map(|row| row[path]).collect(), delay, &window));
    FirMatrix::new(rate, sources.len(), channels, delay, samples.collect())
}

/// The gains from distant sources, one input each, to the channels of ambiX.
pub fn encoding_gains(
    order: AmbisonicOrder,
    sources: &[Direction],
    rate: SampleRate,
) -> Result<FirMatrix, Invalid> {
    let gains =
        |channel: usize| sources.iter().map(move |source| spherical_harmonic(channel, *source) as f32);
    FirMatrix::new(rate, sources.len(), order.channels(), 0, (0..order.channels()).flat_map(gains).collect())
}
