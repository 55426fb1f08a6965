//! Each channel's level, beside what the array's model expects of it.

use pinna_engine::Position;
use pinna_engine::internal::{FrameSpectrum, Steerer, lattice};

use super::scan::Snapshot;
use super::wavefront::Wavefront;
use super::wiring::Wiring;
use crate::bands::decibels;
use crate::measures::mean;
use crate::measures::median;

/// Good capsules may differ by 2 dB, and a fault of 4 dB must be found. This lies between the two.
const TOLERANCE_DB: f64 = 3.0;
/// The share of the sound that comes straight from the source: as a rule, in a dead room, and in a live one.
const DIRECT_SHARES: [f64; 3] = [0.7, 0.999, 0.4];
/// In radians: how far the source may be from where it seems to be.
const DIRECTION_ERROR: f64 = 0.17;
/// The directions that stand for a room's sound.
const DIRECTIONS: usize = 40;
/// The bins below this one hold any offset and rumble.
const FIRST_BIN_ABOVE_RUMBLE: usize = 2;
/// In square decibels: a bin's level varies by this much from noise, and by this much times (kr)² from
/// errors in the model. kr is the wavenumber times the array's radius, and counts up to a limit.
const NOISE_VARIANCE: f64 = 0.3;
const MODEL_VARIANCE: f64 = 0.5;
const LARGEST_KR: f64 = 3.0;

/// Each channel's power in its loudest snapshot, in dBFS, without any offset or rumble.
pub(super) fn loudness_db(snapshots: &[Snapshot], channels: usize, bins: usize) -> Vec<f64> {
    let loudest = |channel: usize| {
        let power = |one: &Snapshot| {
            (FIRST_BIN_ABOVE_RUMBLE..bins).map(|bin| one.spectra[channel].get(bin).norm_sqr()).sum::<f32>()
        };
        decibels(snapshots.iter().map(power).fold(0.0, f32::max).into())
    };
    (0..channels).map(loudest).collect()
}

/// For each live channel: how much louder it is than it should be, and how far that may be from zero
/// without a fault. A directional capsule's level hangs on the scene, so every likely scene must show the fault.
pub(super) fn errors_db(
    snapshots: &[Snapshot],
    wavefront: &Wavefront,
    wiring: &Wiring,
    steerer: &Steerer,
    live: &[usize],
) -> Vec<Option<(f64, f64)>> {
    let in_scene =
        |scene: (Position, f64)| errors_in_scene(snapshots, wavefront, wiring, steerer, live, scene);
    let (across, up) = wiring.direction.any_orthonormal_pair();
    let near = [across, -across, up, -up].map(|way| (wiring.direction + DIRECTION_ERROR * way).normalize());
    let others: Vec<_> = near
        .into_iter()
        .flat_map(|direction| DIRECT_SHARES.map(|share| in_scene((direction, share))))
        .collect();
    let judge = |(channel, error): (usize, Option<f64>)| {
        let error = error?;
        let smaller_by =
            others.iter().filter_map(|other| other[channel]).map(|other| (error - other) * error.signum());
        Some((error, TOLERANCE_DB + smaller_by.fold(0.0, f64::max)))
    };
    in_scene((wiring.direction, DIRECT_SHARES[0])).into_iter().enumerate().map(judge).collect()
}

/// Each channel's level error, for a source's direction and its share of the sound. The bass counts most, where
/// neither the direction nor the room makes omnidirectional capsules differ.
fn errors_in_scene(
    snapshots: &[Snapshot],
    wavefront: &Wavefront,
    wiring: &Wiring,
    steerer: &Steerer,
    live: &[usize],
    (direction, share): (Position, f64),
) -> Vec<Option<f64>> {
    let channels = wiring.order.len();
    let steer = |direction| {
        let mut vector = vec![FrameSpectrum::default(); channels];
        steerer.steer(direction, &mut vector);
        vector
    };
    let direct = steer(direction);
    let around: Vec<Vec<FrameSpectrum>> =
        lattice(DIRECTIONS).into_iter().map(|one| steer(one.vector())).collect();

    let mut sums = vec![0.0; channels];
    let mut total = 1e-30;
    for one in &wavefront.bins {
        let power = |spectrum: &FrameSpectrum| f64::from(spectrum.get(one.bin).norm_sqr());
        // The error, and how much of the expected level hangs on the source's share of the sound.
        let compare = |channel: &usize| {
            let microphone = wiring.microphone_of(*channel);
            let diffuse = mean(around.iter().map(|vector| power(&vector[microphone])));
            let expected = decibels(share * power(&direct[microphone]) + (1.0 - share) * diffuse);
            let heard = decibels(snapshots.iter().map(|snapshot| power(&snapshot.spectra[*channel])).sum());
            [heard - expected, expected - decibels(diffuse)]
        };
        let compared: Vec<[f64; 2]> = live.iter().map(compare).collect();
        let usual = [0, 1].map(|part| median(compared.iter().map(|pair| pair[part])));
        let spread = mean(compared.iter().map(|pair| (pair[1] - usual[1]).powi(2)));
        let kr = f64::from(one.bin as f32 / wavefront.corner).min(LARGEST_KR);
        let variance = NOISE_VARIANCE + spread + MODEL_VARIANCE * kr * kr;
        let weight = f64::from(one.coherence).powi(2) / variance;
        total += weight;
        for (channel, [error, _]) in live.iter().zip(compared) {
            sums[*channel] += weight * (error - usual[0]);
        }
    }
    let usual = median(live.iter().map(|channel| sums[*channel]));
    (0..channels).map(|channel| live.contains(&channel).then_some((sums[channel] - usual) / total)).collect()
}
