//! The steering model: what each channel of a modelled array picks up from a plane wave, beside the sound
//! at the array's centre. Designing, simulating, focus and inspecting all take it from here.
//!
//! With the wavenumber k, the source's direction u and a capsule at r:
//!
//! | array | response |
//! | --- | --- |
//! | in the free field, with directivity d | (1 − d + d·u·r̂) · exp(ik·u·r) |
//! | on a rigid sphere | [`on_rigid_sphere`] at the cosine u·r̂ |
//! | beside a rigid sphere | the plane wave, and what the sphere scatters to the distance of r |
//! | Ambisonics | the channel's spherical harmonic at u, at every frequency |

use std::f64::consts::TAU;

use realfft::num_complex::Complex32;

use crate::acoustics::ambisonics::spherical_harmonic;
use crate::acoustics::sphere::{beside_rigid_sphere, on_rigid_sphere};
use crate::{Direction, MicrophoneArray, Position, SPEED_OF_SOUND};

/// An array that is known by a formula.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "the module's table explains the fields")]
pub enum SteeringModel {
    /// Capsules at these offsets from the centre.
    FreeField { offsets: Vec<Position>, directivity: f64 },
    /// Capsules in these directions from the centre.
    Sphere { axes: Vec<Position>, radius: f64 },
    /// Capsules in these directions from the centre, and at these distances, which are no less than the radius.
    Worn { axes: Vec<Position>, distances: Vec<f64>, radius: f64 },
    /// The channels of ambiX.
    Harmonics,
}

/// How a plane wave meets one channel. It is the same at every frequency.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Incidence {
    /// That of a directional capsule, or a harmonic's value.
    pub gain: f64,
    /// In the free field: how far the capsule lies towards the source, in metres. On a sphere: the
    /// cosine of the angle between them.
    pub projection: f64,
}

impl SteeringModel {
    /// That of a geometry.
    pub fn of(array: &MicrophoneArray) -> Self {
        let axes = || array.positions().iter().map(|place| place.normalize()).collect();
        match array.sphere_radius() {
            Some(radius) if array.is_worn() => {
                let distances = array.positions().iter().map(|place| place.length().max(radius)).collect();
                Self::Worn { axes: axes(), distances, radius }
            }
            Some(radius) => Self::Sphere { axes: axes(), radius },
            None => Self::FreeField {
                offsets: array.positions().iter().map(|place| place - array.centre()).collect(),
                directivity: array.directivity(),
            },
        }
    }

    #[inline(always)]
    pub(crate) fn incidence(&self, channel: usize, source: Direction) -> Incidence {
        match self {
            Self::FreeField { offsets, directivity } => {
                let cosine = offsets[channel].normalize_or_zero().dot(source.vector());
                Incidence {
                    gain: 1.0 - directivity + directivity * cosine,
                    projection: offsets[channel].dot(source.vector()),
                }
            }
            Self::Sphere { axes, .. } | Self::Worn { axes, .. } => {
                Incidence { gain: 1.0, projection: axes[channel].dot(source.vector()) }
            }
            Self::Harmonics => Incidence { gain: spherical_harmonic(channel, source), projection: 0.0 },
        }
    }
}

/// The steering vectors of some channels for fixed directions, at any frequency.
pub struct PlaneWaves {
    model: SteeringModel,
    channels: Vec<usize>,
    /// The parts of each [`Incidence`], by direction and channel.
    gains: Vec<f32>,
    projections: Vec<f32>,
}

impl PlaneWaves {
    /// For waves from these directions.
    pub fn new(model: &SteeringModel, channels: &[usize], directions: &[Direction]) -> Self {
        let on_channels =
            |source: Direction| channels.iter().map(move |channel| model.incidence(*channel, source));
        let incidences = directions.iter().copied().flat_map(on_channels);
        let (gains, projections) = incidences.map(|one| (one.gain as f32, one.projection as f32)).unzip();
        Self { model: model.clone(), channels: channels.to_vec(), gains, projections }
    }

    /// The response at one frequency, ordered by direction and channel.
    pub fn at(&self, hertz: f64) -> Vec<Complex32> {
        let wavenumber = TAU * hertz / SPEED_OF_SOUND;
        let in_free_field =
            |(metres, gain): (&f32, &f32)| Complex32::from_polar(*gain, wavenumber as f32 * metres);
        match &self.model {
            SteeringModel::FreeField { .. } => {
                self.projections.iter().zip(&self.gains).map(in_free_field).collect()
            }
            SteeringModel::Sphere { radius, .. } => on_rigid_sphere(wavenumber * radius, &self.projections),
            SteeringModel::Worn { distances, radius, .. } => {
                let count = self.channels.len();
                let mut all = vec![Complex32::ZERO; self.projections.len()];
                for (column, channel) in self.channels.iter().enumerate() {
                    let cosines: Vec<f32> =
                        self.projections.iter().skip(column).step_by(count).copied().collect();
                    let pressures = beside_rigid_sphere(wavenumber, *radius, distances[*channel], &cosines);
                    all.iter_mut()
                        .skip(column)
                        .step_by(count)
                        .zip(pressures)
                        .for_each(|(place, value)| *place = value);
                }
                all
            }
            SteeringModel::Harmonics => self.gains.iter().map(Complex32::from).collect(),
        }
    }
}

#[cfg(test)]
mod tests {

    use super::*;

    /// The responses of a front and a back microphone, 0.1 m from the centre, to sound from the front.
    fn front_and_back(sphere_radius: Option<f64>, kr: f64) -> Vec<Complex32> {
        let array = MicrophoneArray::new(vec![0.1 * Position::X, -0.1 * Position::X], sphere_radius).unwrap();
        PlaneWaves::new(&SteeringModel::of(&array), &[0, 1], &[Direction::FRONT])
            .at(kr / 0.1 * SPEED_OF_SOUND / TAU)
    }

    #[test]
    fn in_the_free_field_the_nearer_microphone_leads() {
        let response = front_and_back(None, 0.5);
        assert!((response[0] - Complex32::cis(0.5)).norm() < 1e-6);
        assert!((response[1] - Complex32::cis(-0.5)).norm() < 1e-6);
    }

    #[test]
    fn a_cardioid_hears_its_own_side_in_full_and_nothing_from_behind() {
        let array = MicrophoneArray::new(vec![0.01 * Position::X, -0.01 * Position::X], None)
            .unwrap()
            .with_directivity(0.5);
        let response = PlaneWaves::new(
            &SteeringModel::of(&array.unwrap()),
            &[0, 1],
            &[Direction::FRONT, Direction::from_degrees(90.0, 0.0)],
        )
        .at(0.0);
        assert_eq!(response, [1.0, 0.0, 0.5, 0.5].map(Complex32::from));
    }

    #[test]
    fn a_small_sphere_lengthens_the_delay_by_half() {
        let response = front_and_back(Some(0.1), 0.02);
        assert!((response[0] - Complex32::cis(0.03)).norm() < 5e-4, "{response:?}");
        assert!((front_and_back(Some(0.1), 0.0)[1] - 1.0).norm() < 1e-4);
    }

    #[test]
    fn a_large_sphere_doubles_the_pressure_like_a_wall() {
        assert!((front_and_back(Some(0.1), 60.0)[0] - 2.0 * Complex32::cis(60.0)).norm() < 0.05);
    }
}
