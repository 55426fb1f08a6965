//! A recording whose channels move by themselves: beds, objects and Ambisonics, as a master's metadata describes them.

pub(crate) mod room_box;
pub(crate) mod spread;
pub(crate) mod trajectory;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use crate::acoustics::ambisonics::AmbisonicOrder;
use crate::{Controls, Direction, Side, Source};
use trajectory::{ObjectState, Trajectory};

/// The most channels that a scene plays.
pub const MAX_SCENE_CHANNELS: usize = 128;

/// What a scene does with one of its channels.
#[derive(Debug, Clone)]
pub enum ObjectRole {
    /// It sounds from a place, which may change. The trajectory counts time from the object's start.
    Source(Arc<Trajectory>),
    /// The same for a low-frequency effects channel, of whose trajectory only the gain counts.
    Lfe(Arc<Trajectory>),
    /// It is this ambiX channel of Ambisonics of this order.
    Harmonic(AmbisonicOrder, usize),
    /// It goes to one ear as it is.
    Ear(Side),
}

/// One use of a channel. A channel may have several.
#[derive(Debug, Clone)]
pub struct SceneObject {
    /// As its author called it.
    pub name: String,
    /// Counted from 0.
    pub channel: usize,
    /// What it is.
    pub role: ObjectRole,
    /// As a factor.
    pub gain: f32,
    /// The seconds in which it sounds.
    pub span: Range<f64>,
    /// Whether it turns with the head throughout.
    pub is_head_locked: bool,
}

impl SceneObject {
    /// One that sounds throughout, at full level.
    pub fn new(channel: usize, role: ObjectRole) -> Self {
        Self {
            name: String::new(),
            channel,
            role,
            gain: 1.0,
            span: 0.0..f64::INFINITY,
            is_head_locked: false,
        }
    }

    pub(crate) fn trajectory(&self) -> Option<&Trajectory> {
        match &self.role {
            ObjectRole::Source(trajectory) | ObjectRole::Lfe(trajectory) => Some(trajectory),
            _ => None,
        }
    }

    /// Its gain at a time. `cursor` is as [`Trajectory::state`] takes it.
    pub(crate) fn gain_at(&self, seconds: f64, cursor: &mut usize) -> f32 {
        // What lies before a recording's start is silent anyway, and the first sound should not fade in.
        if !self.span.contains(&seconds.max(0.0)) {
            return 0.0;
        }
        self.gain
            * self.trajectory().map_or(1.0, |trajectory| trajectory.gain(seconds - self.span.start, cursor))
    }

    /// Its state at a time, if it has a place.
    pub(crate) fn state_at(&self, seconds: f64, cursor: &mut usize) -> Option<ObjectState> {
        let state = self.trajectory()?.state(seconds - self.span.start, cursor);
        Some(ObjectState { is_head_locked: state.is_head_locked || self.is_head_locked, ..state })
    }

    /// Where in the room that state puts it. Its gain is the listener's for its channel, without its own.
    pub(crate) fn source(&self, state: &ObjectState, controls: &Controls) -> Source {
        let mut source = *controls.source(self.channel);
        source.azimuth = state.azimuth;
        source.elevation = state.elevation;
        source.distance = state.metres.unwrap_or(source.distance);
        source.is_lfe = matches!(self.role, ObjectRole::Lfe(_));
        if state.is_head_locked {
            let in_room = controls.pose.rotation() * Direction::new(state.azimuth, state.elevation).vector();
            let direction = Direction::towards(in_room).unwrap_or(Direction::FRONT);
            source.azimuth = direction.azimuth();
            source.elevation = direction.elevation();
        }
        source
    }

    /// Where and how loud it is at a time, if it has a place.
    pub fn heard_at(&self, seconds: f64, controls: &Controls) -> Option<Source> {
        let mut source = self.source(&self.state_at(seconds, &mut 0)?, controls);
        source.gain *= self.gain_at(seconds, &mut 0);
        Some(source)
    }
}

/// All that a recording's channels do.
#[derive(Debug, Clone, Default)]
pub struct SceneParts {
    /// In the order of their channels.
    pub objects: Vec<SceneObject>,
}

impl SceneParts {
    /// The channels up to the last that it uses.
    pub fn channels(&self) -> usize {
        self.objects.iter().map(|object| object.channel + 1).max().unwrap_or(0)
    }

    /// How many of the first objects fill one Panner, if some sources are then left over. Those and the others can
    /// play on a core each.
    pub fn objects_for_one_panner(&self) -> Option<usize> {
        let mut sources = (0..self.objects.len()).filter(|index| self.objects[*index].trajectory().is_some());
        sources.nth(crate::MAX_CHANNELS)
    }

    /// The orders of its Ambisonics. Each needs its own decoder.
    pub fn orders(&self) -> BTreeSet<AmbisonicOrder> {
        let order = |object: &SceneObject| match object.role {
            ObjectRole::Harmonic(order, _) => Some(order),
            _ => None,
        };
        self.objects.iter().filter_map(order).collect()
    }
}
