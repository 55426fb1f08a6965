//! Sound on and beside a rigid sphere: from a plane wave, and from a point that is near.

use realfft::num_complex::{Complex32, Complex64};

use crate::dsp::simd::vectorised;

/// At 0 Hz the series has no value, but at this it has all but reached its limit.
const LEAST_KR: f64 = 1e-5;

/// The pressure at points of the surface, beside that at the centre with no sphere there. `cosines` are
/// of each point's angle from the source, and `kr` is the wavenumber times the radius.
pub fn on_rigid_sphere(kr: f64, cosines: &[f32]) -> Vec<Complex32> {
    legendre_series(&sphere_modes(kr), cosines)
}

/// The same at points that are `distance` from the centre, for a sphere of `radius`. It is the plane wave and what
/// the sphere scatters, whose orders are −(2n + 1)·iⁿ·jₙ′(ka) / hₙ′(ka)·hₙ(kr) (Williams, "Fourier Acoustics").
pub(crate) fn beside_rigid_sphere(
    wavenumber: f64,
    radius: f64,
    distance: f64,
    cosines: &[f32],
) -> Vec<Complex32> {
    let ka = (wavenumber * radius).max(LEAST_KR);
    let kr = ka * distance / radius;
    let orders = orders_for(ka);
    let at_point = hankels(kr, orders);
    let at_surface = hankels(ka, orders);
    let bessels = bessels(ka, &at_surface);
    let mode = |n: usize| {
        let falling = (n + 1) as f64 / ka;
        let scattered =
            (bessels[n] - bessels[n + 1] * falling) / (at_surface[n] - at_surface[n + 1] * falling);
        let mode = -Complex64::I.powu(n as u32) * (2 * n + 1) as f64 * scattered * at_point[n + 1];
        Complex32::new(mode.re as f32, mode.im as f32)
    };
    let mut pressures = legendre_series(&(0..orders).map(mode).collect::<Vec<_>>(), cosines);
    pressures
        .iter_mut()
        .zip(cosines)
        .for_each(|(pressure, cosine)| *pressure += Complex32::cis(kr as f32 * cosine));
    pressures
}

/// The spherical Bessel functions from order −1 up, given the [`hankels`] h = j − i·y of the same argument. Their
/// real parts drown in rounding at high orders. So the ratios jₙ / jₙ₋₁ are run downward, and the Wronskian
/// jₙ·yₙ₋₁ − jₙ₋₁·yₙ = 1 / x² gives the sizes.
fn bessels(x: f64, hankels: &[Complex64]) -> Vec<f64> {
    /// The ratio is taken as zero this many orders above the highest.
    const RUN_UP: usize = 20;
    let mut all = vec![0.0; hankels.len() - 1];
    let mut ratio = 0.0;
    for n in (0..all.len() + RUN_UP).rev() {
        ratio = 1.0 / ((2 * n + 1) as f64 / x - ratio);
        if let Some(below) = all.get_mut(n) {
            *below = 1.0 / (x * x * (hankels[n + 1].im - ratio * hankels[n].im));
        }
    }
    all
}

/// The terms of a sphere's series fall off quickly once the order passes kr.
fn orders_for(kr: f64) -> usize {
    (kr + 4.0 * kr.cbrt()) as usize + 4
}

/// The strength of each order on a rigid sphere: (2n + 1)·iⁿ⁻¹ / ((kr)²·hₙ′(kr)), with the spherical
/// Hankel function of the second kind.
fn sphere_modes(kr: f64) -> Vec<Complex32> {
    let kr = kr.max(LEAST_KR);
    let outgoing = Complex64::cis(-kr) / kr;
    let mut below = outgoing;
    let mut hankel = Complex64::I * outgoing;
    (0..orders_for(kr))
        .map(|order| {
            let n = order as f64;
            let slope = below - hankel * (n + 1.0) / kr;
            (below, hankel) = (hankel, hankel * (2.0 * n + 1.0) / kr - below);
            let mode = Complex64::I.powu(order as u32 + 3) * (2.0 * n + 1.0) / (kr * kr * slope);
            Complex32::new(mode.re as f32, mode.im as f32)
        })
        .collect()
}

/// Σ modeₙ·Pₙ(cosine) for each cosine. The inner loop runs over cosines, so that it vectorises.
fn legendre_series(modes: &[Complex32], cosines: &[f32]) -> Vec<Complex32> {
    const CHUNK: usize = 32;
    let mut sums = Vec::with_capacity(cosines.len());
    vectorised(
        #[inline(always)]
        || {
            for chunk in cosines.chunks(CHUNK) {
                let [mut cosine, mut re, mut im, mut below] = [[0.0f32; CHUNK]; 4];
                let mut legendre = [1.0f32; CHUNK];
                cosine[..chunk.len()].copy_from_slice(chunk);
                for (order, mode) in modes.iter().enumerate() {
                    let fall = order as f32 / (order + 1) as f32;
                    for i in 0..CHUNK {
                        re[i] += mode.re * legendre[i];
                        im[i] += mode.im * legendre[i];
                        (below[i], legendre[i]) =
                            (legendre[i], (1.0 + fall) * cosine[i] * legendre[i] - fall * below[i]);
                    }
                }
                sums.extend((0..chunk.len()).map(|i| Complex32::new(re[i], im[i])));
            }
        },
    );
    sums
}

/// The power at points of the surface from a source at `distance` metres, beside that at the centre with no
/// sphere there (Duda and Martens, "Range dependence of the response of a spherical head model"):
/// |d / (a·ka) · Σ (2n + 1)·Pₙ(cosine)·hₙ(kd) / hₙ′(ka)|², with the radius a.
pub(crate) fn powers_from_point_source<const POINTS: usize>(
    wavenumber: f64,
    radius: f64,
    distance: f64,
    cosines: [f64; POINTS],
) -> [f64; POINTS] {
    let ka = wavenumber * radius;
    // Near the sphere, the terms fall only as (radius / distance)ⁿ.
    let orders = (1.5 * ka) as usize + 24;
    let at_source = hankels(wavenumber * distance, orders);
    let at_surface = hankels(ka, orders);
    let mode = |n: usize| {
        let slope = at_surface[n] - at_surface[n + 1] * (n + 1) as f64 / ka;
        at_source[n + 1] / slope * (2 * n + 1) as f64
    };
    let modes: Vec<Complex64> = (0..orders).map(mode).collect();
    cosines.map(|cosine| (legendre_sum(&modes, cosine) * distance / radius / ka).norm_sqr())
}

/// The spherical Hankel functions of the second kind, from order −1 up.
fn hankels(x: f64, orders: usize) -> Vec<Complex64> {
    let mut all = vec![Complex64::cis(-x) / x, Complex64::I * Complex64::cis(-x) / x];
    for n in 0..orders {
        all.push(all[n + 1] * (2 * n + 1) as f64 / x - all[n]);
    }
    all
}

/// Σ modeₙ·Pₙ(cosine) in double precision, since a near source's many terms nearly cancel.
fn legendre_sum(modes: &[Complex64], cosine: f64) -> Complex64 {
    let mut below = 0.0;
    let mut legendre = 1.0;
    let term = |(n, mode): (usize, &Complex64)| {
        let term = mode * legendre;
        let above = ((2 * n + 1) as f64 * cosine * legendre - n as f64 * below) / (n + 1) as f64;
        below = std::mem::replace(&mut legendre, above);
        term
    };
    modes.iter().enumerate().map(term).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    const COSINES: [f32; 5] = [1.0, 0.6, 0.0, -0.7, -1.0];

    #[test]
    fn a_point_beside_the_sphere_has_the_pressure_of_the_surface_when_it_lies_there() {
        for kr in [0.0, 0.01, 1.0, std::f64::consts::PI, 12.0, 60.0] {
            let (beside, on) = (beside_rigid_sphere(kr, 1.0, 1.0, &COSINES), on_rigid_sphere(kr, &COSINES));
            assert!(
                beside.iter().zip(on).all(|(beside, on)| (beside - on).norm() < 2e-3),
                "{kr}: {beside:?}"
            );
        }
    }

    #[test]
    fn in_the_bass_the_phase_beside_a_sphere_is_that_of_potential_flow() {
        let (wavenumber, radius, distance) = (0.2, 0.09, 0.12f64);
        let path = distance + 0.5 * radius * radius * radius / distance.powi(2);
        for (pressure, cosine) in
            beside_rigid_sphere(wavenumber, radius, distance, &COSINES).iter().zip(COSINES)
        {
            assert!((pressure.arg() - (wavenumber * path) as f32 * cosine).abs() < 2e-5);
        }
    }
}
