//! The spectra of the recent input, and the multiply-adds over them.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::fft::{Fft, Strides};
use super::{Block, Filters, HOP, Kernel, STRIPS, Spectrum, Strip};

/// A frequency-domain delay line for several inputs.
#[derive(Debug, Clone)]
pub(crate) struct History {
    fft: Fft,
    previous: Vec<Block>,
    /// Strip, slot, input. Slots form a ring in which age rises with the index.
    strips: Vec<Strip>,
    /// The index, within a strip's ring, of the newest slot's first input.
    newest: usize,
}

impl History {
    /// For filters of `taps` samples.
    pub fn new(kernel: Kernel, inputs: usize, taps: usize) -> Self {
        Self {
            fft: Fft::new(kernel),
            previous: vec![Block::SILENT; inputs],
            strips: vec![Strip::default(); STRIPS * taps.div_ceil(HOP) * inputs],
            newest: 0,
        }
    }

    pub fn kernel(&self) -> Kernel {
        self.fft.kernel
    }

    pub fn inputs(&self) -> usize {
        self.previous.len()
    }

    pub fn reset(&mut self) {
        self.previous.fill(Block::SILENT);
        self.strips.fill(Strip::default());
    }

    /// Takes in one hop of every input.
    pub fn push(&mut self, inputs: &[Block]) {
        let ring = self.strips.len() / STRIPS;
        self.newest = (self.newest + ring - inputs.len()) % ring;
        let strides = Strides { channel: 1, strip: ring };
        self.fft.forward(&self.previous, inputs, &mut self.strips[self.newest..], strides);
        self.previous.copy_from_slice(inputs);
    }

    /// The newest hop through `filters`, still in the frequency domain.
    pub fn filter<const OUTPUTS: usize>(&self, filters: &Filters<OUTPUTS>, sums: &mut [Spectrum; OUTPUTS]) {
        dispatch!(self.kernel().level, simd => self.filter_with(simd, filters, sums));
    }

    /// Turns what [`History::filter`] gave into samples. Many outputs at once cost little more than one.
    pub fn finish(&self, sums: &[Spectrum], outputs: &mut [Block]) {
        self.fft.inverse(sums, outputs);
    }

    #[inline(always)]
    fn filter_with<S: Simd, const OUTPUTS: usize>(
        &self,
        simd: S,
        filters: &Filters<OUTPUTS>,
        sums: &mut [Spectrum; OUTPUTS],
    ) {
        let ring = self.strips.len() / STRIPS;
        for (strip, (history, filters)) in
            self.strips.chunks(ring).zip(filters.strips.chunks(ring)).enumerate()
        {
            let (older, newer) = history.split_at(self.newest);
            let (early, late) = filters.split_at(newer.len());
            let mut re = [f32x16::splat(simd, 0.0); OUTPUTS];
            let mut im = re;
            for (history, filters) in [(newer, early), (older, late)] {
                for (signal, filters) in history.iter().zip(filters) {
                    let signal_re = f32x16::load_array_ref(simd, &signal.re);
                    let signal_im = f32x16::load_array_ref(simd, &signal.im);
                    for output in 0..OUTPUTS {
                        let filter_re = f32x16::load_array_ref(simd, &filters[output].re);
                        let filter_im = f32x16::load_array_ref(simd, &filters[output].im);
                        re[output] =
                            (-signal_im).mul_add(filter_im, signal_re.mul_add(filter_re, re[output]));
                        im[output] = signal_im.mul_add(filter_re, signal_re.mul_add(filter_im, im[output]));
                    }
                }
            }
            for output in 0..OUTPUTS {
                sums[output][strip] = Strip { re: re[output].to_array(), im: im[output].to_array() };
            }
        }
    }
}
