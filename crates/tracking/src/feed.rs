//! What tracking leaves for the audio thread.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use atomic_float::AtomicF32;
use pinna_engine::internal::MAX_SCENE_CHANNELS;
use pinna_engine::{Angle, Controls, Pose, Position, Source};

use crate::adm::Property;
use crate::object::Object;

/// A reader would have to be this many poses late to see parts of two.
const POSES: usize = 16;

/// The tracked pose and sources. Nothing here allocates, locks or waits.
///
/// Poses go round a ring, since the angles of one make no sense beside those of another.
#[derive(Debug)]
pub struct Feed {
    poses: [[AtomicF32; 5]; POSES],
    newest: AtomicUsize,
    objects: [Object; MAX_SCENE_CHANNELS],
    has_objects: AtomicBool,
    wants_recentring: AtomicBool,
}

impl Feed {
    pub(crate) fn new() -> Self {
        let feed = Self {
            poses: Default::default(),
            newest: 0.into(),
            objects: std::array::from_fn(|_| Object::default()),
            has_objects: false.into(),
            wants_recentring: false.into(),
        };
        feed.clear();
        feed
    }

    /// The tracked pose.
    pub fn pose(&self) -> Pose {
        let [yaw, pitch, roll, x, y] =
            self.poses[self.newest.load(Acquire)].each_ref().map(|value| f64::from(value.load(Relaxed)));
        let [yaw, pitch, roll] = [yaw, pitch, roll].map(Angle::from_degrees);
        Pose { yaw, pitch, roll, position: Position::new(x, y, 0.0) }
    }

    /// Puts each source where its object is, if that was told, and applies the object's gain. An object's
    /// distance is a share of its reach, or else of the source's own distance.
    pub fn place_sources(&self, controls: &mut Controls) {
        self.place_objects(&mut controls.sources, true);
    }

    /// The same for a measured room, whose loudspeakers stay at their distances.
    pub fn place_sources_on_loudspeakers(&self, controls: &mut Controls) {
        self.place_objects(&mut controls.sources, false);
    }

    /// The same for any run of sources, of which the first is object 1. In a measured room, a distance sets no level.
    pub fn place_objects(&self, sources: &mut [Source], is_level_by_distance: bool) {
        if self.has_objects.load(Relaxed) {
            for (source, object) in sources.iter_mut().zip(&self.objects) {
                object.place(source, is_level_by_distance);
            }
        }
    }

    /// Whether the azimuth of an object, counted from 0, has been told.
    pub fn has_place(&self, object: usize) -> bool {
        self.objects.get(object).is_some_and(|object| object.value(Property::Azimuth).is_some())
    }

    /// Makes the present pose the centre, within 20 ms.
    pub fn recentre(&self) {
        self.wants_recentring.store(true, Relaxed);
    }

    pub(crate) fn take_recentring(&self) -> bool {
        self.wants_recentring.swap(false, Relaxed)
    }

    pub(crate) fn set_pose(&self, Pose { yaw, pitch, roll, position }: Pose) {
        let values = [yaw.degrees(), pitch.degrees(), roll.degrees(), position.x, position.y];
        let next = (self.newest.load(Relaxed) + 1) % POSES;
        self.poses[next].iter().zip(values).for_each(|(place, value)| place.store(value as f32, Relaxed));
        self.newest.store(next, Release);
    }

    pub(crate) fn set_object(&self, source: usize, property: Property, value: f32) {
        self.objects[source].set(property, value);
        self.has_objects.store(true, Relaxed);
    }

    pub(crate) fn object_value(&self, source: usize, property: Property) -> Option<f32> {
        self.objects[source].value(property)
    }

    pub(crate) fn clear(&self) {
        self.set_pose(Pose::default());
        self.has_objects.store(false, Relaxed);
        self.take_recentring();
        self.objects.iter().for_each(Object::clear);
    }
}
