//! Transforms as many channels at once as a vector has lanes.
//!
//! Overlap-save throws away the half of its result that wrapped round, so the sign with which it
//! wraps does not matter. That allows a "right-angle" convolution, modulo z⁶⁴ − i: the
//! earlier hop is the real part and the
//! later hop the imaginary part of 64 points, which are turned by exp(iπn/128) and transformed. The
//! 64 bins are all complex, and nothing has to be untangled afterwards as in a real FFT.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::{PI, TAU};

use fearless_simd::{dispatch, prelude::*};

use super::{Block, HOP, Kernel, STRIP, Spectrum, Strip};

/// Lanes in the widest vector.
const WIDEST: usize = 16;

/// Where [`Fft::forward`] writes: strip `s` of channel `c` goes to `c * channel + s * strip`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Strides {
    pub channel: usize,
    pub strip: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Fft {
    pub kernel: Kernel,
    /// exp(iπn/128), as cosine and sine.
    twist: [(f32, f32); HOP],
    /// exp(−2πi·jk/64) at 8j + k, between the two passes of eight points.
    twiddle: [(f32, f32); HOP],
}

impl Fft {
    pub fn new(kernel: Kernel) -> Self {
        let phasor = |angle: f64| (angle.cos() as f32, angle.sin() as f32);
        Self {
            kernel,
            twist: std::array::from_fn(|n| phasor(PI * n as f64 / (2 * HOP) as f64)),
            twiddle: std::array::from_fn(|n| phasor(-TAU * ((n / 8) * (n % 8)) as f64 / HOP as f64)),
        }
    }

    /// The spectrum of each channel's two hops. Channels that `later` lacks are silent there.
    pub fn forward(&self, earlier: &[Block], later: &[Block], spectra: &mut [Strip], strides: Strides) {
        dispatch!(self.kernel.level, simd => self.forward_with(simd, earlier, later, spectra, strides));
    }

    /// The later hop of each spectrum, 64 times too large.
    pub fn inverse(&self, spectra: &[Spectrum], blocks: &mut [Block]) {
        dispatch!(self.kernel.level, simd => self.inverse_with(simd, spectra, blocks));
    }

    #[inline(always)]
    fn forward_with<S: Simd>(
        &self,
        simd: S,
        earlier: &[Block],
        later: &[Block],
        spectra: &mut [Strip],
        strides: Strides,
    ) {
        let lanes = S::f32s::LEN;
        let zero = S::f32s::splat(simd, 0.0);
        let mut points = [Point::<S> { re: zero, im: zero }; HOP];
        for (batch, earlier) in earlier.chunks(lanes).enumerate() {
            let later = later.get(batch * lanes..).unwrap_or_default();
            for start in (0..HOP).step_by(lanes) {
                let (mut re, mut im) = ([zero; WIDEST], [zero; WIDEST]);
                for lane in 0..lanes {
                    re[lane] = load(simd, &earlier.get(lane).unwrap_or(&Block::SILENT)[start..]);
                    im[lane] = load(simd, &later.get(lane).unwrap_or(&Block::SILENT)[start..]);
                }
                let (re, im) = (transpose::<S>(re), transpose::<S>(im));
                for n in 0..lanes {
                    points[start + n] = Point { re: re[n], im: im[n] }.turned(self.twist[start + n]);
                }
            }
            self.transform(&mut points);
            for start in (0..HOP).step_by(lanes) {
                let (mut re, mut im) = ([zero; WIDEST], [zero; WIDEST]);
                for n in 0..lanes {
                    (re[n], im[n]) = (points[start + n].re, points[start + n].im);
                }
                let (re, im) = (transpose::<S>(re), transpose::<S>(im));
                for lane in 0..earlier.len() {
                    let strip = &mut spectra
                        [(batch * lanes + lane) * strides.channel + start / STRIP * strides.strip];
                    re[lane].store_slice(&mut strip.re[start % STRIP..][..lanes]);
                    im[lane].store_slice(&mut strip.im[start % STRIP..][..lanes]);
                }
            }
        }
    }

    #[inline(always)]
    fn inverse_with<S: Simd>(&self, simd: S, spectra: &[Spectrum], blocks: &mut [Block]) {
        let lanes = S::f32s::LEN;
        let zero = S::f32s::splat(simd, 0.0);
        let mut points = [Point::<S> { re: zero, im: zero }; HOP];
        for (spectra, blocks) in spectra.chunks(lanes).zip(blocks.chunks_mut(lanes)) {
            for start in (0..HOP).step_by(lanes) {
                let (mut re, mut im) = ([zero; WIDEST], [zero; WIDEST]);
                for lane in 0..lanes {
                    // Spare lanes repeat the last channel and are dropped at the end.
                    let strip = &spectra[lane.min(spectra.len() - 1)][start / STRIP];
                    re[lane] = load(simd, &strip.re[start % STRIP..]);
                    im[lane] = load(simd, &strip.im[start % STRIP..]);
                }
                let (re, im) = (transpose::<S>(re), transpose::<S>(im));
                for n in 0..lanes {
                    // With real and imaginary parts swapped, before and after, a transform runs backwards.
                    points[start + n] = Point { re: im[n], im: re[n] };
                }
            }
            self.transform(&mut points);
            for start in (0..HOP).step_by(lanes) {
                let mut samples = [zero; WIDEST];
                for n in 0..lanes {
                    samples[n] = points[start + n].turned(self.twist[start + n]).re;
                }
                for (block, samples) in blocks.iter_mut().zip(transpose::<S>(samples)) {
                    samples.store_slice(&mut block[start..][..lanes]);
                }
            }
        }
    }

    /// A 64-point DFT in each lane, as eight by eight.
    #[inline(always)]
    fn transform<S: Simd>(&self, points: &mut [Point<S>; HOP]) {
        let mut middle = [points[0]; HOP];
        for j in 0..8 {
            for (k, point) in eight_points(points, j).into_iter().enumerate() {
                middle[8 * j + k] = point.turned(self.twiddle[8 * j + k]);
            }
        }
        for k in 0..8 {
            for (l, point) in eight_points(&middle, k).into_iter().enumerate() {
                points[8 * l + k] = point;
            }
        }
    }
}

/// One complex value for each channel of a batch.
#[derive(Clone, Copy)]
struct Point<S: Simd> {
    re: S::f32s,
    im: S::f32s,
}

impl<S: Simd> Point<S> {
    #[inline(always)]
    fn turned(self, (cos, sin): (f32, f32)) -> Self {
        Self { re: self.re.mul_sub(cos, self.im * sin), im: self.im.mul_add(cos, self.re * sin) }
    }

    /// Sum and difference.
    #[inline(always)]
    fn butterfly(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re + other.re, im: self.im + other.im },
            Self { re: self.re - other.re, im: self.im - other.im },
        )
    }

    /// Sum and difference, with `other` multiplied by −i.
    #[inline(always)]
    fn quarter_butterfly(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re + other.im, im: self.im - other.re },
            Self { re: self.re - other.im, im: self.im + other.re },
        )
    }

    /// Multiplied by exp(−iπ/4).
    #[inline(always)]
    fn eighth_turned(self) -> Self {
        Self { re: (self.re + self.im) * FRAC_1_SQRT_2, im: (self.im - self.re) * FRAC_1_SQRT_2 }
    }
}

/// The 8-point DFT of every eighth point, starting at `first`.
#[inline(always)]
fn eight_points<S: Simd>(points: &[Point<S>; HOP], first: usize) -> [Point<S>; 8] {
    let [e0, e1, e2, e3] = four_points(points, first);
    let [o0, o1, o2, o3] = four_points(points, first + 8);
    let (x0, x4) = e0.butterfly(o0);
    let (x1, x5) = e1.butterfly(o1.eighth_turned());
    let (x2, x6) = e2.quarter_butterfly(o2);
    let (x3, x7) = e3.quarter_butterfly(o3.eighth_turned());
    [x0, x1, x2, x3, x4, x5, x6, x7]
}

/// The 4-point DFT of every sixteenth point, starting at `first`.
#[inline(always)]
fn four_points<S: Simd>(points: &[Point<S>; HOP], first: usize) -> [Point<S>; 4] {
    let (even_sum, even_difference) = points[first].butterfly(points[first + 32]);
    let (odd_sum, odd_difference) = points[first + 16].butterfly(points[first + 48]);
    let (x0, x2) = even_sum.butterfly(odd_sum);
    let (x1, x3) = even_difference.quarter_butterfly(odd_difference);
    [x0, x1, x2, x3]
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32]) -> S::f32s {
    S::f32s::from_slice(simd, &values[..S::f32s::LEN])
}

/// Transposes the square of as many rows as a vector has lanes, by repeated perfect shuffles.
#[inline(always)]
fn transpose<S: Simd>(rows: [S::f32s; WIDEST]) -> [S::f32s; WIDEST] {
    let mut rows = shuffle::<S>(shuffle::<S>(rows));
    if S::f32s::LEN > 4 {
        rows = shuffle::<S>(rows);
    }
    if S::f32s::LEN > 8 {
        rows = shuffle::<S>(rows);
    }
    rows
}

#[inline(always)]
fn shuffle<S: Simd>(rows: [S::f32s; WIDEST]) -> [S::f32s; WIDEST] {
    let half = S::f32s::LEN / 2;
    let mut mixed = rows;
    for row in 0..half {
        (mixed[2 * row], mixed[2 * row + 1]) = rows[row].interleave(rows[row + half]);
    }
    mixed
}
