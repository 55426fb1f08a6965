//! Solves the filters from the two inputs to the loudspeakers.
//!
//! Both methods are two beams Q and a 2 × 2 canceller C. The whole inverse Hᴴ(HHᴴ + λI)⁻¹ is the
//! case in which the beams are the plant's own conjugate.

use fearless_simd::dispatch;

use super::canceller::{self, Matrix2};
use super::plant::Plant;
use super::shaping::{self, BinShaping};
use super::solver::{FilterSolver, Target};
use super::{Canceller, Protection, TransauralFilters, Tuning};
use crate::dsp::simd::{Kernel, LANES, Lanes, per_lane};
use crate::dsp::smoothing::fade_in;
use crate::parts::Parts;
use crate::stage::Shape;
use crate::{Position, SampleRate};

/// From the centre of the head to where a beam is focused, in metres.
const EAR_OFFSET: f64 = 0.0875;
/// A loudspeaker is silent this near to the head's centre, in metres. It would otherwise play all the
/// sound straight into one ear.
const SILENT_WITHIN: f64 = 0.15;
/// From this distance on it plays in full.
const FULL_BEYOND: f64 = 0.3;
/// The cancellation fades out over this distance beyond the working area, in metres.
const MARGIN: f64 = 0.5;
/// A subwoofer makes up for the ears' response only down to this power.
const WEAKEST_BASS: f32 = 0.01;
/// The frequency at which a correction counts as the loudspeaker's trim.
const TRIM_HERTZ: f64 = 1000.0;

#[derive(Clone)]
pub(super) struct DriveSolver {
    kernel: Kernel,
    plant: Plant,
    canceller: Canceller,
    tuning: Tuning,
    protection: Protection,
    shaping: Vec<BinShaping>,
    target: Target,
    /// Loudspeaker, ear, bin: the beams, with the loudspeaker's correction.
    beams: Vec<[Vec<Lanes>; 2]>,
    /// By bin: each beam at each ear, and the beams' Gram matrix. The first becomes the canceller.
    transfer: Vec<Matrix2>,
    effort: Vec<Matrix2>,
    /// Scratch: the spectra of up to two sources, and both filters of one loudspeaker.
    ears: [[Vec<Lanes>; 2]; 2],
    filters: Vec<f32>,
}

impl DriveSolver {
    pub fn new(filters: &TransauralFilters, rate: SampleRate, kernel: Kernel) -> Self {
        Self::with_tuning(filters, filters.parts().tuning, rate, kernel)
    }

    /// A solver for the middle half of those filters' taps.
    pub fn short(filters: &TransauralFilters, rate: SampleRate, kernel: Kernel) -> Self {
        let whole = filters.parts().tuning;
        let tuning = Tuning { taps: whole.taps / 2, delay: whole.delay.div_ceil(2), ..whole };
        Self::with_tuning(filters, tuning, rate, kernel)
    }

    fn with_tuning(filters: &TransauralFilters, tuning: Tuning, rate: SampleRate, kernel: Kernel) -> Self {
        let plant = Plant::new(filters, rate, kernel, [tuning.taps, tuning.delay]);
        let protection = filters.parts().protection.as_ref();
        let transform = &plant.transform;
        let pair = || [transform.silence(), transform.silence()];
        Self {
            kernel,
            canceller: filters.parts().canceller.clone(),
            tuning,
            protection: protection.cloned().unwrap_or_default(),
            shaping: shaping::tabulate(&plant, &tuning, protection, filters.rate()),
            target: Target::default(),
            beams: vec![pair(); plant.count()],
            transfer: vec![Matrix2::default(); transform.silence().len()],
            effort: vec![Matrix2::default(); transform.silence().len()],
            ears: [pair(), pair()],
            filters: vec![0.0; 2 * transform.taps()],
            plant,
        }
    }

    /// Each loudspeaker's correction at 1 kHz, as a gain.
    pub fn trims(&self) -> Vec<f32> {
        let bin = self.plant.transform.bin(TRIM_HERTZ);
        self.plant.corrections.iter().map(|spectrum| spectrum[bin / LANES].get(bin % LANES).norm()).collect()
    }

    /// How much a loudspeaker takes part: not when it is at the head, and not when its sound is so
    /// early or late that the filters cannot hold it.
    fn participation(&self, loudspeaker: usize) -> f64 {
        let transform = &self.plant.transform;
        let distance = self.plant.distance_to(loudspeaker, self.plant.pose().position);
        let by_distance = fade_in((distance - SILENT_WITHIN) / (FULL_BEYOND - SILENT_WITHIN));

        let samples_late = self.plant.gain_and_delay(distance).1 * transform.rate.hertz();
        let taps_to_spare =
            if samples_late > 0.0 { transform.delay } else { transform.taps() - transform.delay };
        // It fades out as it uses from half to three quarters of those taps.
        let by_time = fade_in(3.0 - 4.0 * samples_late.abs() / taps_to_spare as f64);
        f64::from(by_distance * by_time)
    }

    /// Adds one loudspeaker's terms to the transfer T = HQ and to the effort QᴴQ, with the plant H and the beams Q.
    #[inline(always)]
    fn add_loudspeaker(&mut self, loudspeaker: usize) {
        let weight =
            if self.protection.cancels_with(loudspeaker) { self.participation(loudspeaker) } else { 0.0 };
        let pose = self.plant.pose();
        let paths = &mut self.ears[0];
        let beams = &mut self.beams[loudspeaker];
        self.plant.paths(loudspeaker, 1.0, paths);
        let transform = &self.plant.transform;
        for (ear, beam) in beams.iter_mut().enumerate() {
            let Canceller::Beams(table) = &self.canceller else {
                for (weights, path) in beam.iter_mut().zip(&paths[ear]) {
                    *weights = path.conj().scaled(&[weight as f32; LANES]);
                }
                continue;
            };
            let focus = pose.position + pose.rotation() * Position::Y * [EAR_OFFSET, -EAR_OFFSET][ear];
            let (gain, seconds) = self.plant.gain_and_delay(self.plant.distance_to(loudspeaker, focus));
            let mut phasors = transform.phasors(-seconds * transform.rate.hertz(), weight * gain);
            for weights in beam.iter_mut() {
                *weights = phasors.next_row();
            }
            if let Some(table) = table {
                table.apply(ear, focus, loudspeaker, transform, beam);
            }
        }
        for (bin, correction) in self.plant.corrections[loudspeaker].iter().enumerate() {
            let transfer = &mut self.transfer[bin];
            let effort = &mut self.effort[bin];
            for (beam, weights) in beams.iter_mut().enumerate() {
                transfer[0][beam] += paths[0][bin] * weights[bin];
                transfer[1][beam] += paths[1][bin] * weights[bin];
                weights[bin] = weights[bin] * *correction;
                effort[beam][beam] += weights[bin].conj() * weights[bin];
            }
            effort[0][1] += beams[0][bin].conj() * beams[1][bin];
        }
    }

    /// Replaces each bin's transfer by its canceller C.
    #[inline(always)]
    fn cancel(&mut self) {
        let Tuning { regularisation, working_radius, .. } = self.tuning;
        let outside = self.plant.pose().position.length() - working_radius;
        let strength = self.target.strength * fade_in(1.0 - outside / MARGIN);
        let level = self.level();
        let mut reference = [0.0; 2];
        for ((transfer, effort), shaping) in self.transfer.iter_mut().zip(&self.effort).zip(&self.shaping) {
            // With this much loading, cancellation gives way before the limit would take the level down.
            let floor = &per_lane(|lane| level * level / shaping.headroom[lane]);
            let mut solution = match self.canceller {
                Canceller::Inverse => canceller::whole_inverse(transfer, regularisation as f32, floor),
                Canceller::Beams(_) => {
                    canceller::regularised_determinant(transfer, regularisation as f32, floor)
                }
            };
            canceller::apply_strength(
                &mut solution,
                transfer,
                &per_lane(|lane| strength * shaping.band[lane]),
                floor,
            );
            canceller::balance(&mut solution, transfer, &shaping.coherence);
            if self.protection.holds_treble {
                for (input, sum) in reference.iter_mut().enumerate() {
                    let power = canceller::drive_power(solution[0][input], solution[1][input], effort);
                    *sum += per_lane(|lane| shaping.reference[lane] * power[lane]).iter().sum::<f32>();
                }
            }
            *transfer = solution;
        }
        self.shape_canceller(reference);
    }

    /// It makes up for distance as far as the working area reaches.
    fn level(&self) -> f32 {
        let origin = self.plant.origin_distance;
        (self.plant.distance.min(origin + self.tuning.working_radius) / origin) as f32
    }

    /// Holds the treble near each input's `reference`, adds any virtual loudspeakers, and keeps the limits.
    #[inline(always)]
    fn shape_canceller(&mut self, reference: [f32; 2]) {
        let level = self.level();
        if let Some(angle) = self.target.stereo {
            self.plant.source(angle, &mut self.ears[0]);
            self.plant.source(-angle, &mut self.ears[1]);
        }
        for (bin, (solution, shaping)) in self.transfer.iter_mut().zip(&self.shaping).enumerate() {
            if self.protection.holds_treble {
                canceller::hold_power(solution, &self.effort[bin], reference, &shaping.treble);
            }
            if self.target.stereo.is_some() {
                let [left, right] = &self.ears;
                *solution = canceller::product(
                    solution,
                    &[[left[0][bin], right[0][bin]], [left[1][bin], right[1][bin]]],
                );
            }
            canceller::limit(
                solution,
                &self.effort[bin],
                &per_lane(|lane| level * shaping.pass[lane]),
                &shaping.bound,
            );
        }
    }

    /// Half of each input's bass, as loud and as early at the ears as the other loudspeakers' sound is.
    #[inline(always)]
    fn make_bass_filters(&mut self, loudspeaker: usize) {
        let gain = 0.5 * self.level() * self.participation(loudspeaker) as f32;
        let [paths, [spectrum, _]] = &mut self.ears;
        self.plant.paths(loudspeaker, 0.5, paths);
        for (bin, (value, shaping)) in spectrum.iter_mut().zip(&self.shaping).enumerate() {
            let heard = paths[0][bin] + paths[1][bin];
            let power = heard.power();
            let wanted = (heard.conj() * self.plant.corrections[loudspeaker][bin])
                .scaled(&per_lane(|lane| gain / power[lane].max(WEAKEST_BASS)));
            let power = wanted.power();
            *value = wanted.scaled(&per_lane(|lane| {
                shaping.bass[lane] / (power[lane] / shaping.bound[lane]).max(1.0).sqrt()
            }));
        }
        // A preset with absurd values overflows. That must end in silence.
        let (first, second) = self.filters.split_at_mut(self.plant.transform.taps());
        self.plant.transform.filter(spectrum, first);
        first.iter_mut().filter(|tap| !tap.is_finite()).for_each(|tap| *tap = 0.0);
        second.copy_from_slice(first);
    }

    /// One loudspeaker's row of QC, as taps.
    #[inline(always)]
    fn make_filters(&mut self, loudspeaker: usize) {
        if self.protection.subwoofer.is_some_and(|subwoofer| subwoofer.loudspeaker == loudspeaker) {
            return self.make_bass_filters(loudspeaker);
        }
        let [left, right] = &self.beams[loudspeaker];
        let spectrum = &mut self.ears[0][0];
        for (input, filter) in self.filters.chunks_mut(self.plant.transform.taps()).enumerate() {
            for (bin, (value, canceller)) in spectrum.iter_mut().zip(&self.transfer).enumerate() {
                *value = left[bin] * canceller[0][input] + right[bin] * canceller[1][input];
            }
            self.plant.transform.filter(spectrum, filter);
        }
    }
}

impl FilterSolver for DriveSolver {
    fn shape(&self) -> Shape {
        self.plant.transform.shape("Transaural's filters", 2, self.plant.count())
    }

    fn steps(&self) -> usize {
        2 * self.plant.count() + 1
    }

    fn begin(&mut self, target: Target) {
        self.target = target;
        self.plant.place(target.pose);
        self.transfer.fill(Matrix2::default());
        self.effort.fill(Matrix2::default());
    }

    fn step(&mut self, step: usize) -> Option<(usize, &[f32])> {
        let count = self.plant.count();
        if step < count {
            dispatch!(self.kernel.level, _ => self.add_loudspeaker(step));
        } else if step == count {
            dispatch!(self.kernel.level, _ => self.cancel());
        } else {
            dispatch!(self.kernel.level, _ => self.make_filters(step - count - 1));
            return Some((step - count - 1, &self.filters));
        }
        None
    }
}
