//! What one take at the seat says of each loudspeaker.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::{Complex32, Complex64};
use pinna_engine::internal::fade_in;
use pinna_engine::{SPEED_OF_SOUND, SampleRate};

use super::Correction;
use super::quality::separation_db;
use super::range::{playable_range, range_of};
use crate::bands::{Band, decibels};
use crate::measures::{Ears, JUDGED, mean, median};
use crate::spectrum::{Bins, Spectrum, tapered_window, widen};

/// In seconds: the least and the most of the direct sound that is used. It ends before the first reflection.
const DIRECT: Range<f64> = 0.0025..0.04;
/// In seconds: until then a loudspeaker's own ringing may rise again, and is no reflection.
const RINGING: f64 = 0.0015;
/// A reflection has at least this share of the direct sound's peak power in the treble, and this many times the power
/// of the stretch before it.
const REFLECTION_SHARE: f32 = 0.003;
const REFLECTION_RISE: f32 = 6.0;
/// In seconds: that stretch, as its distances before the reflection.
const BEFORE_REFLECTION: Range<f64> = 0.0003..0.001;
/// In hertz: above this, reflections are sharp enough to be told apart.
const TREBLE: f64 = 2000.0;
/// In hertz: where levels are compared, where times are, and where a subwoofer's level is taken.
const LEVEL_BAND: Range<f64> = 400.0..3000.0;
const TIMING_BAND: Range<f64> = 400.0..8000.0;
const BASS_BAND: Range<f64> = 45.0..90.0;
/// In hertz. A loudspeaker whose range ends below this is a subwoofer.
const SUBWOOFER_TOP: f64 = 500.0;
/// In seconds: how far from its first sound a loudspeaker's best match is looked for, and in which steps.
const SEARCH: f64 = 0.0005;
const SEARCH_STEP: f64 = 1e-6;
/// In hertz: at the ears, reflections are kept in full below the first, and not at all above the second. A head that
/// moves by 2 cm meets the higher ones with another phase.
const ROOM_FADES: [f64; 2] = [2500.0, 5000.0];

/// One loudspeaker's sound at one microphone, or at two.
#[derive(Debug, Clone)]
pub struct Arrival {
    /// Each microphone's response, from [`Self::LEAD`] before the first sound.
    pub responses: Vec<Vec<f32>>,
    /// When that first sound came, in seconds from any time that is the same for all loudspeakers.
    pub seconds: f64,
    /// The loudspeaker's distance, as the table has it.
    pub metres: f64,
}

impl Arrival {
    /// In seconds: what a response holds before its first sound.
    pub const LEAD: f64 = 0.004;
    /// And after it.
    pub const LENGTH: f64 = 0.12;

    /// The lowest and the highest frequency that the loudspeaker plays at the seat, in hertz.
    pub fn range(&self, rate: SampleRate) -> [f64; 2] {
        playable_range(&self.start(0, Self::LENGTH, rate), rate)
    }

    /// Whether it plays nothing but bass.
    pub fn is_subwoofer(&self, rate: SampleRate) -> bool {
        self.range(rate)[1] < SUBWOOFER_TOP
    }

    /// The same loudspeaker at another distance.
    pub fn moved_to(&self, metres: f64) -> Self {
        let scaled = |taps: &Vec<f32>| taps.iter().map(|tap| tap * (self.metres / metres) as f32).collect();
        Self {
            responses: self.responses.iter().map(scaled).collect(),
            seconds: self.seconds + (metres - self.metres) / SPEED_OF_SOUND,
            metres,
        }
    }

    /// A response up to so many seconds after the first sound, faded in and out.
    fn start(&self, microphone: usize, seconds: f64, rate: SampleRate) -> Vec<f32> {
        let (lead, kept) = (rate.samples(Self::LEAD), rate.samples(seconds));
        let window = tapered_window(lead + kept, lead / 2, kept / 3);
        self.responses[microphone].iter().zip(window).map(|(tap, weight)| tap * weight).collect()
    }

    /// The seconds from the first sound to the first reflection.
    fn first_reflection(&self, bins: &Bins) -> f64 {
        let rate = bins.rate();
        let treble = |(bin, value): (usize, Complex32)| value * fade_in(bins.hertz(bin) / TREBLE - 0.5);
        let powers = bins
            .envelope_powers(bins.spectrum(&self.responses[0]).into_iter().enumerate().map(treble).collect());
        let largest = |part: &[f32]| part.iter().copied().fold(0.0, f32::max);
        let (lead, peak) = (rate.samples(Self::LEAD), largest(&powers));
        let is_reflection = |tap: &usize| {
            let before = &powers
                [tap - rate.samples(BEFORE_REFLECTION.end)..tap - rate.samples(BEFORE_REFLECTION.start)];
            powers[*tap] > (REFLECTION_SHARE * peak).max(REFLECTION_RISE * largest(before))
        };
        let mut taps = lead + rate.samples(RINGING)..lead + rate.samples(DIRECT.end);
        taps.find(is_reflection).map_or(DIRECT.end, |tap| (tap - lead) as f64 / rate.hertz())
    }
}

/// How a loudspeaker differs from the middle of all, once its distance is allowed for.
#[derive(Debug, Clone)]
pub struct FoundLoudspeaker {
    /// By how many seconds it is late, and by how many decibels too loud.
    pub late: f64,
    /// See `late`.
    pub loud_db: f64,
    /// Whether its polarity is not that of most.
    pub is_reversed: bool,
    /// By how many decibels its auditory bands stray from their mean, within its range.
    pub colour_db: f64,
    /// Its direct sound, to equalise it by.
    pub direct: Vec<f32>,
}

/// From one microphone. At least one loudspeaker must be no subwoofer. It also gives the seconds of the direct sound
/// that were free of reflections.
pub fn find_faults(arrivals: &[&Arrival], rate: SampleRate) -> (Vec<FoundLoudspeaker>, f64) {
    let bins = Bins::new(rate, rate.samples(2.0 * Arrival::LENGTH).next_power_of_two());
    let mains: Vec<usize> =
        (0..arrivals.len()).filter(|index| !arrivals[*index].is_subwoofer(rate)).collect();
    let reflections = mains.iter().map(|index| arrivals[*index].first_reflection(&bins));
    let seconds = reflections.fold(DIRECT.end, f64::min).max(DIRECT.start);
    let mut found: Vec<FoundLoudspeaker> = Vec::new();
    let mut reference: Option<Spectrum> = None;
    // The sum of the signs of the loudspeakers' peaks, once all are turned like the first.
    let mut uprightness = 0.0;
    for (index, arrival) in arrivals.iter().enumerate() {
        if !mains.contains(&index) {
            found.push(subwoofer(arrival, &bins));
            continue;
        }
        let direct = arrival.start(0, seconds, rate);
        let spectrum = bins.spectrum(&direct);
        // Level and time are those that are left after the equaliser.
        let equaliser =
            Correction { response: Some((rate, direct.clone())), ..Correction::default() }.equaliser(&bins);
        let equalised: Spectrum = spectrum.iter().zip(equaliser).map(|(value, gain)| value * gain).collect();
        let (offset, is_reversed) =
            best_match(&equalised, reference.get_or_insert_with(|| equalised.clone()), &bins);
        let peak = bins
            .response(equalised.clone())
            .into_iter()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .unwrap_or(0.0);
        uprightness += if is_reversed { -peak.signum() } else { peak.signum() };
        found.push(FoundLoudspeaker {
            late: arrival.seconds + offset - arrival.metres / SPEED_OF_SOUND,
            loud_db: level_db(&equalised, LEVEL_BAND, &bins) + decibels(arrival.metres.powi(2)),
            is_reversed,
            colour_db: colour_db(&spectrum, &bins),
            direct,
        });
    }
    let middle =
        |value: fn(&FoundLoudspeaker) -> f64| median(mains.iter().map(|index| value(&found[*index])));
    let (late, loud_db) = (middle(|one| one.late), middle(|one| one.loud_db));
    // The microphone may be reversed too, so the most are taken to be right. The peaks' signs settle a draw.
    let reversed = mains.iter().filter(|index| found[**index].is_reversed).count();
    let are_most_reversed = 2 * reversed + usize::from(uprightness < 0.0) > mains.len();
    for (index, one) in found.iter_mut().enumerate() {
        one.loud_db -= loud_db;
        if mains.contains(&index) {
            one.late -= late;
            one.is_reversed ^= are_most_reversed;
        }
    }
    (found, seconds)
}

/// A room rings for too long in the bass to show a subwoofer's time or polarity, so it gets a level alone.
fn subwoofer(arrival: &Arrival, bins: &Bins) -> FoundLoudspeaker {
    let spectrum = bins.spectrum(&arrival.start(0, Arrival::LENGTH, bins.rate()));
    let loud_db = level_db(&spectrum, BASS_BAND, bins) + decibels(arrival.metres.powi(2));
    FoundLoudspeaker { late: 0.0, loud_db, is_reversed: false, colour_db: 0.0, direct: vec![1.0] }
}

fn level_db(spectrum: &Spectrum, hertz: Range<f64>, bins: &Bins) -> f64 {
    mean(Band::series(hertz, bins).iter().map(|band| band.level(spectrum)))
}

fn colour_db(spectrum: &Spectrum, bins: &Bins) -> f64 {
    let [lowest, highest] = range_of(spectrum, bins);
    let band = (2.0 * lowest).clamp(LEVEL_BAND.start, 1000.0)..(0.7 * highest).max(LEVEL_BAND.end);
    let usual = level_db(spectrum, band.clone(), bins);
    Band::series(band, bins).iter().map(|band| (band.level(spectrum) - usual).abs()).fold(0.0, f64::max)
}

/// The seconds by which a spectrum is later than the reference where the two agree best, and whether it is then
/// turned over. Each octave counts the same.
fn best_match(spectrum: &Spectrum, reference: &Spectrum, bins: &Bins) -> (f64, bool) {
    let band = bins.nearest(TIMING_BAND.start)..bins.nearest(TIMING_BAND.end.min(0.4 * bins.rate().hertz()));
    let cross: Vec<Complex64> =
        band.clone().map(|bin| widen(spectrum[bin] * reference[bin].conj()) / bin as f64).collect();
    let agreement = |seconds: f64| {
        let step = Complex64::cis(TAU * bins.hertz(1) * seconds);
        let sum: Complex64 = cross.iter().rev().fold(Complex64::ZERO, |sum, value| sum * step + value);
        (seconds, (sum * Complex64::cis(TAU * bins.hertz(band.start) * seconds)).re)
    };
    let steps = (SEARCH / SEARCH_STEP) as i32;
    let tried = (-steps..=steps).map(|step| agreement(f64::from(step) * SEARCH_STEP));
    tried
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        .map_or((0.0, false), |(seconds, sum)| (seconds, sum < 0.0))
}

/// From a microphone in each ear: both ears' responses to each loudspeaker, on one time axis and of one length. They
/// keep so many seconds of the room, but in the treble only the direct sound.
pub fn at_the_ears(arrivals: &[&Arrival], seconds: f64, rate: SampleRate) -> Vec<Vec<Vec<f32>>> {
    let bins = Bins::new(rate, rate.samples(2.0 * Arrival::LENGTH).next_power_of_two());
    let first = arrivals.iter().map(|arrival| arrival.seconds).fold(f64::MAX, f64::min);
    let last = arrivals.iter().map(|arrival| arrival.seconds).fold(f64::MIN, f64::max);
    let taps = rate.samples(Arrival::LEAD + seconds + last - first).min(bins.size());
    let ear = |arrival: &Arrival, ear: usize| {
        let [direct, early] =
            [DIRECT.start.min(seconds), seconds].map(|kept| bins.spectrum(&arrival.start(ear, kept, rate)));
        let [full, none] = ROOM_FADES;
        let mixed = |bin: usize| {
            direct[bin] + (early[bin] - direct[bin]) * fade_in((none - bins.hertz(bin)) / (none - full))
        };
        let mut spectrum: Spectrum = (0..bins.count()).map(mixed).collect();
        bins.delay(&mut spectrum, (arrival.seconds - first) * rate.hertz());
        bins.response(spectrum)[..taps].to_vec()
    };
    arrivals.iter().map(|arrival| vec![ear(arrival, 0), ear(arrival, 1)]).collect()
}

/// From both ears' whole responses to the left input and to the right one: each auditory band's centre in hertz, and
/// the own ear's level over the other's. Microphones of unequal gain cancel out in it.
pub fn room_separation_by_band([left, right]: [&[Vec<f32>]; 2], rate: SampleRate) -> Vec<(f64, f64)> {
    let bins = Bins::new(rate, left[0].len().max(right[0].len()).next_power_of_two());
    let heard: [Ears; 2] =
        [[&left[0], &left[1]], [&right[1], &right[0]]].map(|ears| ears.map(|taps| bins.spectrum(taps)));
    Band::series(JUDGED, &bins).iter().map(|band| (band.centre, separation_db(&heard, band))).collect()
}
