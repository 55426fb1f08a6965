//! Size and diffuseness. Such an object keeps a part of its power at its own place, and shares the rest among fixed
//! directions that lie within its extent. Each of those has its own all-pass filters, so the shares add in power.

use super::trajectory::ObjectState;
use crate::acoustics::grid::lattice;
use crate::dsp::block::Block;
use crate::dsp::delay_line::DelayLine;
use crate::{Direction, HOP, Pose, Position, SampleRate};

/// They lie about 36° apart.
pub(crate) const SPREAD_DIRECTIONS: usize = 32;
/// In degrees: outside an extent, a direction's share falls to nothing over this angle. Some direction is always nearer.
const EDGE: f64 = 34.0;
/// In degrees: an object of this size keeps nothing at its own place.
const WHOLLY_SPREAD: f64 = 90.0;

/// The all-pass filters of one direction: their number, the range of their delays in seconds, and their feedback.
const ALL_PASSES: usize = 3;
const DELAYS: [f64; 2] = [0.0014, 0.0050];
const FEEDBACK: f32 = 0.5;
/// In seconds. They have decayed by 90 dB by then.
pub(crate) const SPREAD_TAIL: f64 = 0.1;
/// What is left in a filter's loop under this is dropped, or it would end up denormal.
const FAINTEST: f32 = 1e-12;

/// The directions' coordinates, by axis, so that all are turned at once.
#[derive(Clone)]
pub(crate) struct SpreadAxes([[f32; SPREAD_DIRECTIONS]; 3]);

impl SpreadAxes {
    pub fn new(directions: &[Direction]) -> Self {
        Self([0, 1, 2].map(|axis| std::array::from_fn(|index| directions[index].vector()[axis] as f32)))
    }

    /// How far each direction points along a unit vector.
    #[inline(always)]
    fn along(&self, vector: Position) -> [f32; SPREAD_DIRECTIONS] {
        let ([x, y, z], weights) = (&self.0, vector.as_vec3());
        std::array::from_fn(|index| weights.x * x[index] + weights.y * y[index] + weights.z * z[index])
    }
}

/// An object's gains at its own place and towards each direction. Their squares sum to one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SpreadGains {
    pub own: f32,
    pub shared: [f32; SPREAD_DIRECTIONS],
}

impl SpreadGains {
    pub const POINT: Self = Self { own: 1.0, shared: [0.0; SPREAD_DIRECTIONS] };

    /// `facing` has its front where the object is.
    #[inline(always)]
    pub fn new(state: &ObjectState, facing: &Pose, directions: &SpreadAxes) -> Self {
        let [width, height] = state.extent;
        let by_size = (width.max(height) / WHOLLY_SPREAD).min(1.0).powi(2);
        let own_power = (1.0 - by_size) * (1.0 - state.diffuse);
        if own_power == 1.0 {
            return Self::POINT;
        }

        // Where a share begins to fall and where it ends: as cosines across the width, and as sines up the height.
        let across = [0.0, EDGE].map(|edge| (0.5 * width + edge).min(180.0).to_radians().cos() as f32);
        let upward = [0.0, EDGE].map(|edge| (0.5 * height + edge).min(90.0).to_radians().sin() as f32);
        let rotation = facing.rotation();
        let fronts = directions.along(rotation * Position::X);
        let ups = directions.along(rotation * Position::Z);
        let mut powers = [0.0; SPREAD_DIRECTIONS];
        for ((power, front), up) in powers.iter_mut().zip(fronts).zip(ups) {
            let cosine = (front / (1.0 - up * up).max(f32::EPSILON).sqrt()).clamp(-1.0, 1.0);
            *power =
                falling(-cosine, -across[0], -across[1]) * falling(up.abs().min(1.0), upward[0], upward[1]);
        }
        let scale = (1.0 - own_power) as f32 / powers.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        Self { own: own_power.sqrt() as f32, shared: powers.map(|power| (power * scale).sqrt()) }
    }
}

/// One up to `start`, and nothing from `end` on.
#[inline(always)]
fn falling(value: f32, start: f32, end: f32) -> f32 {
    if value <= start { 1.0 } else { ((end - value) / (end - start).max(f32::MIN_POSITIVE)).max(0.0) }
}

pub(crate) fn spread_directions() -> Vec<Direction> {
    lattice(SPREAD_DIRECTIONS)
}

/// Schroeder's all-pass filters in a row: y[n] = w[n − d] − g·w[n], where w[n] = x[n] + g·w[n − d].
#[derive(Clone)]
pub(crate) struct Decorrelator {
    /// Each filter's w, its d and its g. No d is shorter than a hop, so a whole hop is worked out at once.
    filters: [(DelayLine, usize, f32); ALL_PASSES],
    /// The part that passes at once is alike in all directions, and would add up if it had one sign in all.
    polarity: f32,
}

impl Decorrelator {
    pub fn new(direction: usize, rate: SampleRate) -> Self {
        /// Its multiples fill the range from 0 to 1 evenly, in no regular order.
        const GOLDEN_SHARE: f64 = 0.618_033_988_75;

        let filter = |index: usize| {
            let share = ((direction + index * SPREAD_DIRECTIONS) as f64 * GOLDEN_SHARE).fract();
            let seconds = DELAYS[0] + (DELAYS[1] - DELAYS[0]) * (index as f64 + share) / ALL_PASSES as f64;
            let delay = rate.samples(seconds - DELAYS[0]) + rate.samples(DELAYS[0]).max(HOP);
            let is_reversed = direction >> index & 1 == 1;
            (DelayLine::new(delay), delay, if is_reversed { -FEEDBACK } else { FEEDBACK })
        };
        let polarity = if (direction >> ALL_PASSES).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        Self { filters: std::array::from_fn(filter), polarity }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(|(line, ..)| line.clear());
    }

    #[inline(always)]
    pub fn apply(&mut self, block: &mut Block) {
        let mut sound: [f32; HOP] = std::array::from_fn(|n| self.polarity * block[n]);
        for (line, delay, feedback) in &mut self.filters {
            let (past, feedback): ([f32; HOP], f32) = (*line.delayed(*delay - HOP), *feedback);
            // A product, since a choice here becomes a masked store, which some processors take very long over.
            let audible = |value: f32| value * f32::from(value.abs() >= FAINTEST);
            let inner = Block(std::array::from_fn(|n| audible(sound[n] + feedback * past[n])));
            line.push(&inner);
            sound = std::array::from_fn(|n| past[n] - feedback * inner[n]);
        }
        *block = Block(sound);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_power_stays_whole_and_its_centre_stays_at_the_object_for_any_size_and_place() {
        let directions = spread_directions();
        for place in lattice(300) {
            let facing = Pose { yaw: place.azimuth(), pitch: place.elevation(), ..Pose::default() };
            for (extent, diffuse) in
                [([0.0; 2], 1.0), ([40.0, 10.0], 0.0), ([120.0, 60.0], 0.5), ([360.0; 2], 0.0)]
            {
                let state = ObjectState { extent, diffuse, ..ObjectState::FRONT };
                let SpreadGains { own, shared } =
                    SpreadGains::new(&state, &facing, &SpreadAxes::new(&directions));
                let parts = shared.iter().zip(&directions).chain([(&own, &place)]);
                let power: f32 = parts.clone().map(|(gain, _)| gain * gain).sum();
                let centre: crate::Position =
                    parts.map(|(gain, to)| to.vector() * f64::from(gain * gain)).sum();
                assert!((power - 1.0).abs() < 1e-5);
                if extent[0] < 360.0 {
                    assert!(centre.angle_between(place.vector()).to_degrees() < 12.0, "{extent:?}");
                } else {
                    assert!(centre.length() < 0.02);
                }
            }
        }
    }
}
