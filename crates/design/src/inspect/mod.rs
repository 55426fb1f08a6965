//! Finds an array's faults and its sources in an ordinary recording.
//!
//! It keeps the frames in which a sound starts most clearly, so its memory does not grow with the take. From those it
//! takes the strongest wavefront's phase at each channel. It then makes the swap or the reversal that best fits a plane
//! wave, for as long as a channel that fitted badly comes to fit as well as the others. Levels are compared in the
//! bass, where neither the direction nor the room makes capsules differ.

mod balance;
mod convention;
mod findings;
mod levels;
mod live;
mod scan;
mod wavefront;
mod wiring;

use pinna_engine::Peak;
use pinna_engine::internal::{
    ArrayModel, DirectionFinder, FrameSpectrum, Kernel, ShortTime, SourceMap, Steerer,
};
use pinna_engine::{AmbisonicConvention, SampleRate};

use crate::bands::amplitude;
pub use balance::Imbalance;
pub use findings::{Fault, Inspection, Limitation};
pub use live::RunningInspector;
use scan::{Scan, Snapshot};
use wavefront::Wavefront;
use wiring::Wiring;

/// A take that is shorter than this, in seconds, tells nothing.
const SHORTEST: f64 = 0.25;
/// Nor does one that is quieter than this, in dBFS.
const QUIETEST_DB: f64 = -80.0;
/// A channel that is this many decibels under the others is dead.
const DEAD_DB: f64 = -40.0;
/// A source has at least this many times the share of the votes that chance gives.
const LEAST_SHARE: f64 = 3.0;
/// It also has at least this part of the strongest source's share.
const WEAKEST_SOURCE: f64 = 0.2;
/// If no direction has this share, the peaks are those of chance.
const STRONGEST_SHARE: f64 = 0.15;
/// In radians: a weaker peak that is nearer than this to a source is its smear, as near a flat array's plane.
const APART: f64 = 0.45;
const MOST_SOURCES: usize = 6;
const FIRST_ORDER_CHANNELS: usize = 4;

/// Takes a recording in blocks, in bounded memory.
pub struct Inspector {
    frames: ShortTime,
    steerer: Steerer,
    finder: DirectionFinder,
    scan: Scan,
    rate: SampleRate,
}

impl Inspector {
    /// For recordings of this array.
    pub fn new(model: &ArrayModel, rate: SampleRate) -> Self {
        let frames = ShortTime::new(rate);
        let steerer = Steerer::new(model, &frames);
        let finder = DirectionFinder::new(&steerer, &frames);
        Self { scan: Scan::new(&frames, model.channels()), frames, steerer, finder, rate }
    }

    /// Takes the next samples of each channel. What is no number counts as silence.
    pub fn push(&mut self, channels: &[Vec<f32>]) {
        self.scan.push(channels);
    }

    /// How much it has taken since it last finished.
    pub fn seconds(&self) -> f64 {
        self.scan.samples() as f64 / self.rate.hertz()
    }

    /// Judges what it has taken, and starts anew. Ambisonics is in `convention`, unless its sound rules that out.
    pub fn finish(&mut self, convention: AmbisonicConvention) -> Inspection {
        let is_short = self.seconds() < SHORTEST;
        let model = self.steerer.model();
        let channels = model.channels();
        let scan = std::mem::replace(&mut self.scan, Scan::new(&self.frames, channels));
        let mut found = Inspection {
            order: (0..channels).collect(),
            levels_db: vec![None; channels],
            ..Inspection::default()
        };
        let mut live: Vec<usize> = (0..channels).filter(|channel| model.gains[*channel] != 0.0).collect();
        found
            .faults
            .extend(live.iter().copied().filter(|channel| scan.is_clipped(*channel)).map(Fault::Clipped));
        let mut snapshots = scan.into_snapshots();
        let loudness = levels::loudness_db(&snapshots, channels, self.frames.bins());
        let loudest = live.iter().map(|channel| loudness[*channel]).fold(f64::MIN, f64::max);
        if is_short || loudest < QUIETEST_DB {
            found.limitations.push(if is_short { Limitation::Short } else { Limitation::Quiet });
            return found;
        }

        if model.is_ambisonic() {
            // Any other harmonic may be silent with good reason.
            found.faults.extend((loudness[0] < loudest + DEAD_DB).then_some(Fault::Dead(0)));
            found.conventions = convention::fitting(&snapshots, model, &self.frames);
            let is_ruled_out = !found.conventions.contains(&convention);
            let convention =
                found.conventions.first().copied().filter(|_| is_ruled_out).unwrap_or(convention);
            rewire(&mut snapshots, |input| model.calibration(input, convention));
            if channels == FIRST_ORDER_CHANNELS && !found.faults.contains(&Fault::Dead(0)) {
                found.xyz_excess_db = balance::excess_db(&snapshots, &self.frames);
            }
            self.locate(&snapshots, &mut found);
            return found;
        }
        rewire(&mut snapshots, |input| (input, model.gains[input]));
        let mut sorted: Vec<f64> = live.iter().map(|channel| loudness[*channel]).collect();
        sorted.sort_by(f64::total_cmp);
        // The upper quartile is a live channel even if half of the channels are dead.
        let usual = sorted[sorted.len() * 3 / 4];
        found
            .faults
            .extend(live.extract_if(.., |channel| loudness[*channel] < usual + DEAD_DB).map(Fault::Dead));
        self.judge_array(snapshots, live, &mut found);
        found.faults.sort_by_key(|fault| !matches!(fault, Fault::Dead(_)));
        found
    }

    fn judge_array(&self, mut snapshots: Vec<Snapshot>, mut live: Vec<usize>, found: &mut Inspection) {
        let model = self.steerer.model();
        let Some(wavefront) = Wavefront::new(&snapshots, &live, model, &self.frames, None) else {
            self.locate(&snapshots, found);
            found.limitations = vec![Limitation::Narrow];
            return;
        };
        let unrelated = wavefront.unrelated(&live);
        live.retain(|channel| !unrelated.contains(channel));
        let mut wiring = Wiring::find(&wavefront, &self.steerer, &live);
        let levels_db = levels::errors_db(&snapshots, &wavefront, &wiring, &self.steerer, &live);
        let gain = |channel: usize| {
            let sign = if wiring.reversed.contains(&channel) { -1.0 } else { 1.0 };
            levels_db[channel].map_or(0.0, |(decibels, _)| sign * amplitude(-decibels as f32))
        };
        rewire(&mut snapshots, |input| (wiring.microphone_of(input), gain(input)));
        self.locate(&snapshots, found);
        if found.sources.is_empty() {
            return;
        }
        if self.find_swaps_by_source(&mut snapshots, &found.sources, &live, &mut wiring) {
            self.locate(&snapshots, found);
        }
        found.faults.extend(unrelated.into_iter().map(Fault::Dead));
        found.faults.extend(wiring.reversed.iter().copied().map(Fault::Reversed));
        found.faults.extend(wiring.cycles().into_iter().map(Fault::Swapped));
        for (channel, level) in levels_db.into_iter().enumerate() {
            // Clipping takes a channel's level down, and is the fault to mend.
            let is_off = |(decibels, tolerance): &(f64, f64)| {
                decibels.abs() > *tolerance && !found.faults.contains(&Fault::Clipped(channel))
            };
            found.levels_db[channel] = level.map(|(decibels, _)| decibels);
            let fault = level.filter(is_off).map(|(decibels, _)| Fault::Level(channel, decibels));
            found.faults.extend(fault);
        }
        found.limitations.extend(wiring.rival.map(Limitation::OtherSwap));
        found.order = wiring.order;
    }

    /// Of several sources, each shows swaps that the others hide. Returns whether there were any.
    fn find_swaps_by_source(
        &self,
        snapshots: &mut [Snapshot],
        sources: &[Peak],
        live: &[usize],
        wiring: &mut Wiring,
    ) -> bool {
        let strong: Vec<&Peak> = sources.iter().filter(|source| source.share > STRONGEST_SHARE).collect();
        let model = self.steerer.model();
        let before = wiring.order.clone();
        for source in strong.iter().filter(|_| strong.len() > 1) {
            let mut steering = vec![FrameSpectrum::default(); model.channels()];
            self.steerer.steer(source.direction, &mut steering);
            let microphones: Vec<usize> = live.iter().map(|channel| wiring.microphone_of(*channel)).collect();
            let Some(wavefront) =
                Wavefront::new(snapshots, &microphones, model, &self.frames, Some(&steering))
            else {
                continue;
            };
            let later = Wiring::find(&wavefront, &self.steerer, &microphones);
            if later.reversed.is_empty() && later.direction.angle_between(source.direction) < APART {
                rewire(snapshots, |input| (later.microphone_of(input), 1.0));
                wiring.add_swaps(&later);
            }
        }
        wiring.order != before
    }

    fn locate(&self, snapshots: &[Snapshot], found: &mut Inspection) {
        let mut map = SourceMap::new(&self.finder);
        for (index, bin) in self.finder.bins().iter().enumerate() {
            for (snapshot, weight) in snapshots.iter().zip(scan::weights(snapshots, *bin)) {
                map.listen(Kernel::best(), index, &snapshot.spectra, weight.into());
            }
        }
        found.sources = sources_of(&map);
        found.map = map.all().collect();
        found.limitations.extend(found.sources.is_empty().then_some(Limitation::Diffuse));
    }
}

fn sources_of(map: &SourceMap) -> Vec<Peak> {
    let mut peaks = [Peak::default(); MOST_SOURCES];
    // Chance gives a line of microphones so large a share that three times as much could never be reached.
    let half_way_to_all = 0.5 + 0.5 * map.chance();
    let count = map.peaks((LEAST_SHARE * map.chance()).min(half_way_to_all), &mut peaks);
    let count = if peaks[0].share < STRONGEST_SHARE { 0 } else { count };
    let mut sources: Vec<Peak> = Vec::new();
    for peak in peaks[..count].iter().filter(|peak| peak.share > WEAKEST_SOURCE * peaks[0].share) {
        if sources.iter().all(|source| source.direction.angle_between(peak.direction) > APART) {
            sources.push(*peak);
        }
    }
    sources
}

/// `place` gives an input's new channel, and its gain.
fn rewire(snapshots: &mut [Snapshot], place: impl Fn(usize) -> (usize, f32)) {
    for snapshot in snapshots {
        let mut spectra = vec![FrameSpectrum::default(); snapshot.spectra.len()];
        for (input, spectrum) in snapshot.spectra.iter().enumerate() {
            let (channel, gain) = place(input);
            spectra[channel] = *spectrum;
            spectra[channel].scale(gain);
        }
        snapshot.spectra = spectra;
    }
}
