//! One object of a scene, as it follows its trajectory.

use crate::dsp::block::Block;
use crate::scene::SceneObject;
use crate::scene::spread::{SPREAD_DIRECTIONS, SpreadAxes, SpreadGains};
use crate::scene::trajectory::ObjectState;
use crate::{Controls, Pose, Source};

/// The times of one hop, in the recording's seconds.
#[derive(Clone, Copy)]
pub(super) struct HopTimes {
    pub start: f64,
    pub end: f64,
    /// Panner follows a place with a lag, so places are looked up for this later time.
    pub ahead: f64,
    /// The hops from one such look to the next.
    pub period: usize,
}

#[derive(Clone)]
pub(super) struct ObjectVoice {
    /// Where it is in its trajectory: for its gain, and for its place.
    cursors: [usize; 2],
    /// At the end of the last hop. After silence there is none, and the next hop starts where it should be.
    gain: Option<f32>,
    state: ObjectState,
    /// The state and the pose that `goal` was worked out for.
    aimed_at: Option<(ObjectState, Option<Pose>)>,
    hops_to_look: usize,
    spread: SpreadGains,
    goal: SpreadGains,
}

impl ObjectVoice {
    pub const SILENT: Self = Self {
        cursors: [0; 2],
        gain: None,
        state: ObjectState::FRONT,
        aimed_at: None,
        hops_to_look: 0,
        spread: SpreadGains::POINT,
        goal: SpreadGains::POINT,
    };

    /// The object's channel at its gain, unless that is silent.
    #[inline(always)]
    pub fn sound(
        &mut self,
        object: &SceneObject,
        times: HopTimes,
        controls: &Controls,
        input: &Block,
    ) -> Option<Block> {
        if !input.has_sound() {
            *self = Self { cursors: self.cursors, ..Self::SILENT };
            return None;
        }
        let mut gain_at = |seconds: f64| {
            object.gain_at(seconds, &mut self.cursors[0]) * controls.source(object.channel).usable_gain()
        };
        let from = self.gain.unwrap_or_else(|| gain_at(times.start));
        let to = gain_at(times.end);
        self.gain = Some(to);
        let mut sound = Block::SILENT;
        sound.add_ramped(input, from, to);
        Some(sound)
    }

    /// Where the object is in this hop. `directions` are those that share its size.
    #[inline(always)]
    pub fn place(
        &mut self,
        object: &SceneObject,
        times: HopTimes,
        controls: &Controls,
        directions: Option<&SpreadAxes>,
    ) -> Source {
        let is_due = self.hops_to_look == 0;
        if is_due {
            self.hops_to_look = times.period;
            self.state = object.state_at(times.ahead, &mut self.cursors[1]).unwrap_or(self.state);
        }
        let mut source = object.source(&self.state, controls);
        source.gain = 1.0;
        if let Some(directions) = directions.filter(|_| is_due && !source.is_lfe) {
            self.aim(&source, controls, directions);
        }
        source
    }

    #[inline(always)]
    fn aim(&mut self, source: &Source, controls: &Controls, directions: &SpreadAxes) {
        let wanted = (self.state, self.state.is_head_locked.then_some(controls.pose));
        let last = self.aimed_at.replace(wanted);
        if last != Some(wanted) {
            let facing = Pose { yaw: source.azimuth, pitch: source.elevation, ..Pose::default() };
            self.goal = SpreadGains::new(&self.state, &facing, directions);
        }
        if last.is_none() {
            self.spread = self.goal;
        }
    }

    /// Adds to `shared` what the object's size gives to each direction, and leaves its own part in `sound`.
    #[inline(always)]
    pub fn share(&mut self, sound: &mut Block, shared: &mut [Block; SPREAD_DIRECTIONS]) {
        self.hops_to_look -= 1;
        if self.spread.own == 1.0 && self.goal.own == 1.0 {
            return;
        }
        let remains = self.hops_to_look as f32 / (self.hops_to_look + 1) as f32;
        let from = self.spread;
        let step = |now: f32, goal: f32| goal + remains * (now - goal);
        self.spread.own = step(from.own, self.goal.own);
        self.spread.shared = std::array::from_fn(|index| step(from.shared[index], self.goal.shared[index]));
        // A bit for each direction that gets anything. A test in the loop would often be mispredicted.
        let is_fed = |index: usize| u32::from(from.shared[index] + self.spread.shared[index] > 0.0) << index;
        let mut fed = (0..SPREAD_DIRECTIONS).fold(0, |bits, index| bits | is_fed(index));
        while fed != 0 {
            let index = fed.trailing_zeros() as usize;
            shared[index].add_ramped(sound, from.shared[index], self.spread.shared[index]);
            fed &= fed - 1;
        }
        sound.scale_ramped(from.own, self.spread.own);
    }
}
