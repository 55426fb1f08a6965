//! Sixteen complex numbers at once, with real and imaginary parts apart: one cache line each.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

use realfft::num_complex::Complex32;

/// The floats in a cache line, and in the widest vector, that of AVX-512.
pub const LANES: usize = 16;

/// A real number in each lane.
pub type Reals = [f32; LANES];

/// Builds [`Reals`] lane by lane, in a form that the compiler vectorises.
#[inline(always)]
pub fn per_lane(value: impl Fn(usize) -> f32) -> Reals {
    keep_loop_scalar();
    let mut lanes = [0.0; LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

/// Stops the compiler from vectorising the loop around this. Where the loop's body is already
/// sixteen lanes wide, it would otherwise gather and scatter on AVX-512, at several times the cost.
#[inline(always)]
#[allow(unsafe_code, reason = "safe Rust has no hint that costs nothing")]
fn keep_loop_scalar() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction in it.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// A complex number in each lane.
#[derive(Debug, Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Lanes {
    /// The real parts.
    pub re: Reals,
    /// The imaginary parts.
    pub im: Reals,
}

impl Lanes {
    /// The same value in every lane.
    #[inline(always)]
    pub fn splat(value: Complex32) -> Self {
        Self { re: [value.re; LANES], im: [value.im; LANES] }
    }

    /// Up to sixteen values, and zeros after them.
    #[inline(always)]
    pub fn of(values: &[Complex32]) -> Self {
        let mut lanes = Self::default();
        for ((re, im), value) in lanes.re.iter_mut().zip(&mut lanes.im).zip(values) {
            (*re, *im) = (value.re, value.im);
        }
        lanes
    }

    /// One lane's value.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Complex32 {
        Complex32::new(self.re[lane], self.im[lane])
    }

    /// Replaces one lane's value.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: Complex32) {
        self.re[lane] = value.re;
        self.im[lane] = value.im;
    }

    /// Each lane times its own real factor.
    #[inline(always)]
    pub fn scaled(self, factor: &Reals) -> Self {
        Self {
            re: per_lane(|lane| self.re[lane] * factor[lane]),
            im: per_lane(|lane| self.im[lane] * factor[lane]),
        }
    }

    /// The complex conjugates.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: per_lane(|lane| -self.im[lane]) }
    }

    /// Asks the processor to bring them into its cache.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        prefetch(&self.re);
        prefetch(&self.im);
    }

    /// The squared magnitudes.
    #[inline(always)]
    pub fn power(&self) -> Reals {
        per_lane(|lane| self.re[lane] * self.re[lane] + self.im[lane] * self.im[lane])
    }
}

impl Add for Lanes {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: per_lane(|lane| self.re[lane] + other.re[lane]),
            im: per_lane(|lane| self.im[lane] + other.im[lane]),
        }
    }
}

impl Sub for Lanes {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: per_lane(|lane| self.re[lane] - other.re[lane]),
            im: per_lane(|lane| self.im[lane] - other.im[lane]),
        }
    }
}

impl Mul for Lanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: per_lane(|lane| self.re[lane] * other.re[lane] - self.im[lane] * other.im[lane]),
            im: per_lane(|lane| self.re[lane] * other.im[lane] + self.im[lane] * other.re[lane]),
        }
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// Asks the processor to bring these into its cache. It changes no result.
#[inline(always)]
#[allow(unsafe_code, reason = "safe Rust has no such hint")]
pub(crate) fn prefetch<const N: usize>(values: &[f32; N]) {
    for line in values.chunks(LANES) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has the instruction, and it reads nothing.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line.as_ptr().cast());
        }
        let _ = line;
    }
}
