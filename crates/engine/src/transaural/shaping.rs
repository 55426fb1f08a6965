//! What the tuning and the protection ask of each bin, whatever the pose.

use super::plant::Plant;
use super::protection::{treble_reference, treble_share};
use super::{Protection, Tuning};
use crate::SampleRate;
use crate::dsp::simd::{LANES, Reals, per_lane};
use crate::dsp::smoothing::fade_in;

/// No loudspeaker gets anything above this, in hertz.
const HIGHEST: f64 = 23_000.0;
/// Ear signals are half coherent at this frequency, in hertz.
const HALF_COHERENT: f64 = 500.0;
/// The widths of the band's edges, as shares of their frequencies: about half an octave each.
const LOWER_EDGE: f64 = 0.3;
const UPPER_EDGE: f64 = 0.4;
/// A steeper edge than over this many bins would ring for longer than the filters last.
const LEAST_EDGE_BINS: f64 = 3.0;
/// The boost ends over this share of the band's upper edge, inside the band.
const BOOST_EDGE: f64 = 0.04;
/// The most power outside the band. It is under one by what the window spreads there from inside.
const OUTSIDE_POWER: f32 = 0.8;

/// For sixteen bins.
#[derive(Clone)]
pub(super) struct BinShaping {
    /// The share of cancellation, the band-pass, and how alike two ear signals are.
    pub band: Reals,
    pub pass: Reals,
    pub coherence: Reals,
    /// The limit on the loudspeakers' power, which leaves room for what windowing adds.
    pub bound: Reals,
    /// The power from which the cancellation gives way.
    pub headroom: Reals,
    /// The share that goes to the subwoofer.
    pub bass: Reals,
    /// The weights of a mean around 1 kHz, and how firmly the treble is held near that.
    pub reference: Reals,
    pub treble: Reals,
}

/// `own_rate` is the preset's.
pub(super) fn tabulate(
    plant: &Plant,
    tuning: &Tuning,
    protection: Option<&Protection>,
    own_rate: SampleRate,
) -> Vec<BinShaping> {
    let transform = &plant.transform;
    let least_edge = LEAST_EDGE_BINS * transform.spacing();
    // The band's edges fade over half an octave outside it, and over no fewer than a few bins.
    let [low, high] = tuning.band;
    let rise = (LOWER_EDGE * low).max(least_edge).min(low);
    let band = |hertz: f64| {
        fade_in(1.0 + (hertz - low) / rise) * fade_in(1.0 - (hertz - high) / (UPPER_EDGE * high))
    };
    let bass = |hertz: f64| protection.map_or(0.0, |protection| protection.bass_share(hertz, least_edge));
    // Everything fades out over the last eighth below the highest frequency.
    let top = (0.5 * transform.rate.min(own_rate).hertz()).min(HIGHEST);
    let pass =
        |hertz: f64| fade_in(8.0 * (1.0 - hertz / top)) * if tuning.band_pass { band(hertz) } else { 1.0 };

    let overshoot = transform.overshoot().powi(2);
    let allowed = |hertz: f64| {
        // The window spreads each bin over its neighbours, so a bin obeys the curve at those too.
        let around = [hertz - 0.5 * least_edge, hertz, hertz + 0.5 * least_edge];
        let curve = around.into_iter().filter_map(|hertz| protection?.largest_gain_db(hertz));
        10f32.powf(curve.fold(tuning.max_gain_db, f64::min) as f32 / 10.0) / overshoot
    };
    let bound = |hertz: f64| {
        let inside =
            fade_in((hertz - low) / least_edge) * fade_in((high - hertz) / least_edge.max(BOOST_EDGE * high));
        let allowed = allowed(hertz);
        if protection.is_some() {
            allowed.min(OUTSIDE_POWER * (allowed / OUTSIDE_POWER).powf(inside))
        } else {
            allowed
        }
    };
    let references = transform.tabulate(treble_reference).as_flattened().iter().sum::<f32>();
    let holds_treble = protection.is_some_and(|protection| protection.holds_treble) && references > 0.0;

    let shaping = |strip: usize| {
        let each =
            |value: &dyn Fn(f64) -> f32| per_lane(|lane| value(transform.hertz(strip * LANES + lane).abs()));
        let boost = protection.map_or([1.0; LANES], |protection| correction_boost(plant, protection, strip));
        let allowed = each(&allowed);
        BinShaping {
            band: each(&band),
            pass: each(&|hertz| pass(hertz) * (1.0 - bass(hertz))),
            coherence: each(&|hertz| (1.0 + (hertz / HALF_COHERENT).powi(4)).recip() as f32),
            bound: each(&bound),
            headroom: per_lane(|lane| allowed[lane] / boost[lane]),
            bass: each(&bass),
            reference: each(&|hertz| treble_reference(hertz) / references.max(1.0)),
            treble: each(&|hertz| if holds_treble { treble_share(hertz) } else { 0.0 }),
        }
    };
    (0..transform.silence().len()).map(shaping).collect()
}

/// The mean power of the corrections of the loudspeakers that cancel, and at least one.
fn correction_boost(plant: &Plant, protection: &Protection, strip: usize) -> Reals {
    let used = || (0..plant.count()).filter(|loudspeaker| protection.cancels_with(*loudspeaker));
    let sum = |lane: usize| used().map(|one| plant.corrections[one][strip].power()[lane]).sum::<f32>();
    per_lane(|lane| (sum(lane) / used().count().max(1) as f32).max(1.0))
}
