//! Plays any product in blocks of any size.

mod chain;
pub(crate) mod prepared;
pub(crate) mod real_time;
mod scene;
pub(crate) mod timing;

use std::ops::Range;

use crate::dsp::block::Block;
use crate::dsp::fir::check_length;
use crate::dsp::long_filters::LongFilters;
use crate::dsp::simd::Kernel;
use crate::error::PresetError;
use crate::stage::Shape;
use crate::stage::fixed::{BulkStage, FixedStage};
use crate::stage::growing::{LongStage, SumStage};
use crate::{Controls, FirMatrix, HOP, Invalid, Product, SampleRate, TransauralFilters};
use chain::Chain;
use real_time::without_heap;
use timing::Timing;

/// Input outside this range of magnitudes counts as silence. Below it lie the denormals, which are
/// slow; above it, NaN, infinity and what would overflow to them.
const AUDIBLE: Range<f32> = 1e-15..1e12;

/// Plays a preset's filters. Only making, cloning and dropping one allocates or frees. A clone is
/// quick to make, and shares the prepared filters with the original.
///
/// The work is done in hops of [`HOP`] samples, and the controls are read as each hop fills. The
/// output is therefore the same, to the bit, however the input is cut into blocks.
#[derive(Clone)]
pub struct Renderer {
    chain: Chain,
    kernel: Kernel,

    inputs: Vec<Block>,
    outputs: Vec<Block>,
    /// Samples taken in since the last hop.
    filled: usize,
}

/// [`Renderer::new`] on a chosen kernel, for tests and benchmarks.
pub fn renderer_on(kernel: Kernel, product: &Product, rate: SampleRate) -> Renderer {
    Renderer::of_chain(prepared::assemble(kernel, product, rate, true), kernel)
}

/// A renderer's latency and tail, for any controls.
pub fn timing(renderer: &Renderer) -> Timing {
    renderer.chain.timing()
}

/// The factor by which Transaural's ceiling has turned the last hop down.
pub fn ceiling_gain(renderer: &Renderer) -> f32 {
    renderer.chain.limiting_gain()
}

/// Tells the renderer of a scene which frame of the recording it takes next.
pub fn locate(renderer: &mut Renderer, frame: i64) {
    renderer.chain.locate(frame.saturating_sub(renderer.filled as i64));
}

/// [`Renderer::fixed`] for files: it is faster and later, and its hops cost unequally.
pub fn bulk_renderer(kernel: Kernel, matrix: &FirMatrix) -> Renderer {
    Renderer::of_chain(Chain::new(BulkStage::new(matrix, kernel)), kernel)
}

/// Plays the first set of filters that may be seconds long.
pub fn long_renderer(kernel: Kernel, filters: &LongFilters) -> Renderer {
    Renderer::of_chain(Chain::new(LongStage::new(filters, kernel)), kernel)
}

/// [`Renderer::listening`], with a room's reflections added. Those must be as late as it is.
pub fn listening_in_room(filters: &TransauralFilters, reflections: &LongFilters) -> Renderer {
    let kernel = Kernel::best();
    let direct = filters.listening_stage(reflections.rate(), kernel);
    Renderer::of_chain(Chain::new(SumStage::new(direct, LongStage::new(reflections, kernel))), kernel)
}

/// A renderer's stages, in the order in which the sound passes them.
pub fn stages(renderer: &Renderer) -> impl Iterator<Item = Shape> {
    renderer.chain.shapes()
}

impl Renderer {
    /// Prepares a preset's filters for a sample rate, on the fastest kernel.
    pub fn new(product: &Product, rate: SampleRate) -> Self {
        renderer_on(Kernel::best(), product, rate)
    }

    /// Turns the feeds of a Transaural preset's loudspeakers into what the listener's ears would hear.
    pub fn listening(filters: &TransauralFilters, rate: SampleRate) -> Self {
        let kernel = Kernel::best();
        Self::of_chain(Chain::new(filters.listening_stage(rate, kernel)), kernel)
    }

    /// Plays filters that do not depend on a pose.
    pub fn fixed(matrix: &FirMatrix) -> Self {
        let kernel = Kernel::best();
        Self::of_chain(Chain::new(FixedStage::new(matrix, kernel)), kernel)
    }

    fn of_chain(mut chain: Chain, kernel: Kernel) -> Self {
        chain.allocate_history();
        let inputs = vec![Block::SILENT; chain.shape().inputs];
        let outputs = vec![Block::SILENT; chain.shape().outputs];
        Self { chain, kernel, inputs, outputs, filled: 0 }
    }

    /// The number of input channels.
    pub fn inputs(&self) -> usize {
        self.chain.shape().inputs
    }

    /// The number of output channels.
    pub fn outputs(&self) -> usize {
        self.chain.shape().outputs
    }

    /// Samples by which the output is late: one hop, and the filters' delay.
    pub fn latency(&self) -> usize {
        self.chain.timing().least_latency()
    }

    /// The latency while these controls hold. Focus adds to it.
    pub fn latency_with(&self, controls: &Controls) -> usize {
        self.chain.timing().latency(controls)
    }

    /// Samples for which output may go on after the input has ended, latency included. Focus and a
    /// modelled room are not counted.
    pub fn tail(&self) -> usize {
        self.tail_with(&Controls::default())
    }

    /// The tail while these controls hold, until their room has decayed by 90 dB.
    pub fn tail_with(&self, controls: &Controls) -> usize {
        self.chain.timing().tail(controls)
    }

    /// Samples by which the output trails a steadily moving control, with focus off.
    pub fn control_lag(&self) -> usize {
        self.control_lag_with(&Controls::default())
    }

    /// That lag while these controls hold. Focus adds to it.
    pub fn control_lag_with(&self, controls: &Controls) -> usize {
        self.chain.timing().control_lag(controls)
    }

    /// Whether the sound is that of a matrix of filters while these controls hold.
    pub fn is_linear(&self, controls: &Controls) -> bool {
        self.chain.nonlinear_stage(controls).is_none()
    }

    /// The filters from the first `inputs` inputs that play while these controls hold. It fails unless
    /// the renderer [is linear](Self::is_linear). This allocates, and resets the renderer.
    pub fn matrix(
        &mut self,
        controls: &Controls,
        inputs: usize,
        rate: SampleRate,
    ) -> Result<FirMatrix, Invalid> {
        if let Some(stage) = self.chain.nonlinear_stage(controls) {
            return Err(PresetError::NotLinear { stage: stage.name }.into());
        }
        let frames = self.tail_with(controls) + 1;
        check_length(rate, frames - HOP)?;
        let mut outputs = vec![vec![0.0; frames]; self.outputs()];
        let mut samples = vec![Vec::new(); outputs.len()];
        for input in 0..inputs {
            let mut impulse = vec![vec![0.0; frames]; input + 1];
            impulse[input][0] = 1.0;
            self.reset();
            self.process(controls, &impulse, &mut outputs);
            samples.iter_mut().zip(&outputs).for_each(|(samples, output)| samples.extend(&output[HOP..]));
        }
        self.reset();
        FirMatrix::new(rate, inputs, outputs.len(), self.latency_with(controls) - HOP, samples.concat())
    }

    /// Forgets all input. The next controls hold at once, with no glide.
    pub fn reset(&mut self) {
        without_heap(|| self.chain.reset());

        self.outputs.fill(Block::SILENT);
        self.filled = 0;
    }

    /// Renders as many samples as the shortest channel holds. Inputs that are missing count as
    /// silent, and outputs that the product does not have are silenced.
    pub fn process<I: AsRef<[f32]>, O: AsMut<[f32]>>(
        &mut self,
        controls: &Controls,
        inputs: &[I],
        outputs: &mut [O],
    ) {
        let input_lengths = inputs.iter().map(|input| input.as_ref().len());
        let output_lengths = outputs.iter_mut().map(|output| output.as_mut().len());
        let frames = input_lengths.chain(output_lengths).min().unwrap_or(0);
        let mut done = 0;
        while done < frames {
            let count = (HOP - self.filled).min(frames - done);
            self.kernel.run(
                #[inline(always)]
                || match count {
                    // With a length that is known, the copies are a few vector moves.
                    HOP => self.exchange(inputs, outputs, done, 0..HOP),
                    _ => self.exchange(inputs, outputs, done, self.filled..self.filled + count),
                },
            );
            done += count;
            self.filled = (self.filled + count) % HOP;
            if self.filled == 0 {
                without_heap(|| self.chain.hop(controls, &mut self.inputs, &mut self.outputs));
            }
        }
    }

    /// Takes in a part of this hop's input, and gives out the same part of the last hop's output.
    #[inline(always)]
    fn exchange<I: AsRef<[f32]>, O: AsMut<[f32]>>(
        &mut self,
        inputs: &[I],
        outputs: &mut [O],
        done: usize,
        part: Range<usize>,
    ) {
        for (channel, block) in self.inputs.iter_mut().enumerate() {
            let input = inputs.get(channel).map_or(&Block::SILENT[..], |input| &input.as_ref()[done..]);
            for (kept, sample) in block[part.clone()].iter_mut().zip(&input[..part.len()]) {
                *kept = if AUDIBLE.contains(&sample.abs()) { *sample } else { 0.0 };
            }
        }
        for (channel, output) in outputs.iter_mut().enumerate() {
            let block = self.outputs.get(channel).unwrap_or(&Block::SILENT);
            output.as_mut()[done..][..part.len()].copy_from_slice(&block[part.clone()]);
        }
    }
}
