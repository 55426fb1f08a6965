//! Inspects sound as it plays: a map that follows it, and a verdict every few seconds.

use pinna_engine::Peak;
use pinna_engine::internal::{ArrayModel, FrameSpectrum, Kernel, SourceMap};
use pinna_engine::{AmbisonicConvention, SampleRate};

use super::{Inspection, Inspector, sources_of};

/// In seconds: how long the map remembers a vote, and how much sound a verdict rests on.
const MEMORY: f64 = 0.4;
const VERDICT_SECONDS: f64 = 4.0;

/// Takes sound in blocks of any length.
pub struct RunningInspector {
    inspector: Inspector,
    map: SourceMap,
    /// For each channel: the start of the next frame.
    pending: Vec<Vec<f32>>,
}

impl RunningInspector {
    /// For the sound of this array.
    pub fn new(model: &ArrayModel, rate: SampleRate) -> Self {
        let inspector = Inspector::new(model, rate);
        Self {
            map: SourceMap::new(&inspector.finder),
            inspector,
            pending: vec![Vec::new(); model.channels()],
        }
    }

    /// Takes the next samples of each channel. Returns a verdict when it has heard enough for one.
    pub fn push(&mut self, channels: &[Vec<f32>], convention: AmbisonicConvention) -> Option<Inspection> {
        self.pending.iter_mut().zip(channels).for_each(|(pending, samples)| pending.extend(samples));
        let size = self.inspector.frames.size();
        let frames = self.pending[0].len() / size;
        (0..frames).for_each(|frame| self.vote(frame * size, convention));
        self.pending.iter_mut().for_each(|pending| drop(pending.drain(..frames * size)));

        self.inspector.push(channels);
        (self.inspector.seconds() >= VERDICT_SECONDS).then(|| self.inspector.finish(convention))
    }

    fn vote(&mut self, start: usize, convention: AmbisonicConvention) {
        let Inspector { frames, steerer, finder, rate, .. } = &mut self.inspector;
        let size = frames.size();
        let mut spectra = vec![FrameSpectrum::default(); self.pending.len()];
        for (input, samples) in self.pending.iter().enumerate() {
            let (channel, gain) = steerer.model().calibration(input, convention);
            frames.transform(
                |frame| frame.copy_from_slice(&samples[start..][..size]),
                gain,
                &mut spectra[channel],
            );
        }
        self.map.fade((-(size as f64) / rate.hertz() / MEMORY).exp());
        (0..finder.bins().len()).for_each(|index| self.map.listen(Kernel::best(), index, &spectra, 1.0));
    }

    /// Each direction's share of the recent votes.
    pub fn map(&self) -> Vec<Peak> {
        self.map.all().collect()
    }

    /// The sources among those. The strongest comes first.
    pub fn sources(&self) -> Vec<Peak> {
        sources_of(&self.map)
    }
}
