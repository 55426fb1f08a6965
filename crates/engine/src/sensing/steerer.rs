//! An array's steering vector for any direction, at the bins of short-time spectra.
//!
//! It follows the [`SteeringModel`] on the audio thread, where a sphere's series would take too long. So
//! that series is tabulated over the angle beforehand.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use realfft::num_complex::Complex32;

use super::spectra::{FRAME_BINS, FrameSpectrum, ShortTime};
use crate::acoustics::sphere::{beside_rigid_sphere, on_rigid_sphere};
use crate::acoustics::steering::plane_wave::SteeringModel;
use crate::acoustics::steering::{ArrayModel, MeasuredPickup, Pickup};
use crate::dsp::phasor::PhasorRamp;
use crate::dsp::simd::{LANES, Lanes};
use crate::{Direction, Position, SPEED_OF_SOUND};

/// The steps in a sphere's table, from facing the source to facing away.
const ANGLES: usize = 360;

/// Makes steering vectors without allocating.
#[derive(Clone)]
pub struct Steerer {
    model: Arc<ArrayModel>,
    /// None for a measured array.
    formula: Option<Arc<SteeringModel>>,
    spacing: f64,
    /// For a sphere, by angle. For a worn array, by channel and angle. For a measured array, by direction and channel.
    table: Arc<[FrameSpectrum]>,
}

impl Steerer {
    /// For the bins of `frames`.
    pub fn new(model: &ArrayModel, frames: &ShortTime) -> Self {
        let spacing = frames.spacing();
        let (formula, table) = match &model.pickup {
            Pickup::Geometry(array) => {
                let formula = SteeringModel::of(array);
                let table = formula_table(&formula, spacing);
                (Some(formula), table)
            }
            Pickup::Harmonics(_) => (Some(SteeringModel::Harmonics), Vec::new()),
            Pickup::Measured(measured) => (None, measured_table(measured, spacing)),
        };
        Self { model: Arc::new(model.clone()), formula: formula.map(Arc::new), spacing, table: table.into() }
    }

    /// The array.
    pub fn model(&self) -> &ArrayModel {
        &self.model
    }

    /// Fills in each channel's response to a plane wave from the direction of a unit vector.
    #[inline(always)]
    pub fn steer(&self, towards: Position, vector: &mut [FrameSpectrum]) {
        let source = Direction::towards(towards).unwrap_or(Direction::FRONT);
        if let Some(formula) = &self.formula {
            self.evaluate(formula, source, vector);
        } else if let Pickup::Measured(measured) = &self.model.pickup {
            self.interpolate(measured, source, vector);
        }
        for (response, _) in vector.iter_mut().zip(&self.model.gains).filter(|(_, gain)| **gain == 0.0) {
            *response = FrameSpectrum::default();
        }
    }

    #[inline(always)]
    fn evaluate(&self, formula: &SteeringModel, source: Direction, vector: &mut [FrameSpectrum]) {
        for (channel, response) in vector.iter_mut().enumerate() {
            let incidence = formula.incidence(channel, source);
            match formula {
                SteeringModel::Sphere { .. } => *response = self.table[angle_step(incidence.projection)],
                SteeringModel::Worn { .. } => {
                    *response = self.table[channel * (ANGLES + 1) + angle_step(incidence.projection)];
                }
                SteeringModel::FreeField { .. } => {
                    *response = flat(incidence.gain);
                    self.delay(response, -incidence.projection / SPEED_OF_SOUND);
                }
                // The model's gains turn SN3D into N3D.
                SteeringModel::Harmonics => {
                    *response = flat(f64::from(self.model.gains[channel]) * incidence.gain)
                }
            }
        }
    }

    #[inline(always)]
    fn interpolate(&self, measured: &MeasuredPickup, source: Direction, vector: &mut [FrameSpectrum]) {
        let neighbours = measured.grid.neighbours(source);
        let channels = vector.len();
        for (channel, response) in vector.iter_mut().enumerate() {
            *response = FrameSpectrum::default();
            let mut seconds = 0.0;
            for (direction, share) in neighbours {
                let index = direction * channels + channel;
                seconds += share * measured.delays[index];
                for (sum, row) in response.0.iter_mut().zip(&self.table[index].0) {
                    *sum += row.scaled(&[share; LANES]);
                }
            }
            self.delay(response, seconds.into());
        }
    }

    #[inline(always)]
    fn delay(&self, spectrum: &mut FrameSpectrum, seconds: f64) {
        let mut phasors = PhasorRamp::new((-TAU * self.spacing * seconds) as f32).in_lanes(Complex32::ONE);
        for row in &mut spectrum.0 {
            *row = *row * phasors.next_row();
        }
    }
}

#[inline(always)]
fn flat(gain: f64) -> FrameSpectrum {
    FrameSpectrum([Lanes::splat((gain as f32).into()); _])
}

#[inline(always)]
fn angle_step(cosine: f64) -> usize {
    (cosine.clamp(-1.0, 1.0).acos() / PI * ANGLES as f64).round() as usize
}

/// It is empty for a formula that is quick.
fn formula_table(formula: &SteeringModel, spacing: f64) -> Vec<FrameSpectrum> {
    match formula {
        SteeringModel::Sphere { radius, .. } => {
            by_angle(spacing, |wavenumber, cosines| on_rigid_sphere(wavenumber * radius, cosines))
        }
        SteeringModel::Worn { distances, radius, .. } => {
            let at = |distance: &f64| {
                by_angle(spacing, |wavenumber, cosines| {
                    beside_rigid_sphere(wavenumber, *radius, *distance, cosines)
                })
            };
            distances.iter().flat_map(at).collect()
        }
        SteeringModel::FreeField { .. } | SteeringModel::Harmonics => Vec::new(),
    }
}

/// `pressures` takes a wavenumber and the angles' cosines.
fn by_angle(spacing: f64, pressures: impl Fn(f64, &[f32]) -> Vec<Complex32>) -> Vec<FrameSpectrum> {
    let cosines: Vec<f32> =
        (0..=ANGLES).map(|step| (PI * step as f64 / ANGLES as f64).cos() as f32).collect();
    let mut table = vec![FrameSpectrum::default(); cosines.len()];
    for bin in 0..FRAME_BINS {
        let values = pressures(TAU * bin as f64 * spacing / SPEED_OF_SOUND, &cosines);
        table.iter_mut().zip(values).for_each(|(spectrum, value)| spectrum.set(bin, value));
    }
    table
}

fn measured_table(measured: &MeasuredPickup, spacing: f64) -> Vec<FrameSpectrum> {
    let at_bins = |parts: &[f32]| {
        let value = |index: usize| Complex32::new(parts[2 * index], parts[2 * index + 1]);
        let mut spectrum = FrameSpectrum::default();
        for bin in 0..FRAME_BINS {
            let place = bin as f64 * spacing / MeasuredPickup::SPACING;
            let below = (place as usize).min(MeasuredPickup::FREQUENCIES - 2);
            let share = (place - below as f64).min(1.0) as f32;
            spectrum.set(bin, value(below) * (1.0 - share) + value(below + 1) * share);
        }
        spectrum
    };
    measured.spectra.chunks(2 * MeasuredPickup::FREQUENCIES).map(at_bins).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::acoustics::grid::lattice;
    use crate::acoustics::steering::plane_wave::PlaneWaves;
    use crate::{MicrophoneArray, SampleRate};

    #[test]
    fn it_gives_the_steering_vectors_that_a_design_uses() {
        let places: Vec<Position> = lattice(6).into_iter().map(|one| 0.04 * one.vector()).collect();
        let cardioids = MicrophoneArray::new(places.clone(), None).unwrap().with_directivity(0.5).unwrap();
        let at_six_distances =
            (0..).zip(&places).map(|(step, place)| *place * (1.0 - 0.05 * f64::from(step)));
        let worn = MicrophoneArray::new(at_six_distances.collect(), Some(0.03)).unwrap();
        let sphere = MicrophoneArray::new(places, Some(0.04)).unwrap();
        let frames = ShortTime::new(SampleRate::DEFAULT);
        // A quarter of a degree in the sphere's table turns the highest bin by 0.06 radians, at twice the pressure.
        for (array, tolerance) in [(cardioids, 1e-4), (sphere, 0.13), (worn, 0.13)] {
            let model = ArrayModel { pickup: Pickup::Geometry(array.clone()), gains: vec![1.0; 6] };
            let steerer = Steerer::new(&model, &frames);
            for source in lattice(9) {
                let mut vector = [FrameSpectrum::default(); 6];
                steerer.steer(source.vector(), &mut vector);
                let waves = PlaneWaves::new(&SteeringModel::of(&array), &[0, 1, 2, 3, 4, 5], &[source]);
                for bin in 0..FRAME_BINS {
                    let wanted = waves.at(bin as f64 * frames.spacing());
                    assert!(
                        vector
                            .iter()
                            .zip(wanted)
                            .all(|(got, wanted)| (got.get(bin) - wanted).norm() < tolerance)
                    );
                }
            }
        }
    }
}
