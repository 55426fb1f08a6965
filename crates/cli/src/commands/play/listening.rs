//! What the audio thread of `pinna play` does, and what it shares with the keys.

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::Relaxed};

use pinna::tracking::{Track, Tracker};
use pinna::{Angle, Controls, Player, Playhead, Pose, RecordingStream};

use crate::sound::{MOST_FRAMES, SoundSource};

/// All of it is fit for any thread.
pub struct Session {
    pub stream: RecordingStream,
    pub playhead: Playhead,
    pub tracker: Tracker,
    /// In degrees: what the keys have added.
    pub yaw: AtomicI32,
    pub pitch: AtomicI32,
    /// The frames that have been played since the playhead last stopped.
    pub frames_at_rest: AtomicUsize,
}

impl Session {
    /// That of the keys and the tracker together.
    pub fn pose(&self) -> Pose {
        let [yaw, pitch] =
            [&self.yaw, &self.pitch].map(|degrees| Angle::from_degrees(degrees.load(Relaxed).into()));
        Pose { yaw, pitch, ..Pose::default() }.plus(&self.tracker.feed().pose())
    }
}

pub struct SessionSound {
    session: Arc<Session>,
    player: Player,
    /// As the flags have them, and as they are played.
    given: Controls,
    controls: Controls,
    track: Track,
    /// That of the flags and the track together. It holds while the playhead rests.
    given_pose: Pose,
    /// Each has room for the most frames, so changing its length does not allocate.
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
}

impl SessionSound {
    pub fn new(
        session: Arc<Session>,
        player: Player,
        controls: Controls,
        track: Track,
        outputs: usize,
    ) -> Self {
        let [inputs, outputs] =
            [session.stream.channels(), outputs].map(|count| vec![vec![0.0; MOST_FRAMES]; count]);
        Self {
            session,
            player,
            given_pose: controls.pose.plus(&track.at(0.0)),
            given: controls.clone(),
            controls,
            track,
            inputs,
            outputs,
        }
    }

    fn play(&mut self, frames: usize) {
        let Session { stream, playhead, tracker, frames_at_rest, .. } = &*self.session;
        self.inputs.iter_mut().chain(&mut self.outputs).for_each(|buffer| buffer.resize(frames, 0.0));
        if playhead.is_rolling() {
            frames_at_rest.store(0, Relaxed);
            let tracked = self.track.at(playhead.frame() as f64 / stream.rate().hertz());
            self.given_pose = self.given.pose.plus(&tracked);
        } else {
            frames_at_rest.fetch_add(frames, Relaxed);
        }
        self.controls.clone_from(&self.given);
        self.controls.pose = self.given_pose.plus(&self.session.pose());
        if self.player.plays_measured_room() {
            tracker.feed().place_sources_on_loudspeakers(&mut self.controls);
        } else {
            tracker.feed().place_sources(&mut self.controls);
        }
        self.player.locate(playhead.frame() as i64);
        stream.play(playhead, &mut self.inputs);
        self.player.process(&self.controls, &self.inputs, &mut self.outputs);
    }
}

impl SoundSource for SessionSound {
    fn next(&mut self, frames: usize) -> &[Vec<f32>] {
        pinna::without_heap(|| self.play(frames));
        &self.outputs
    }
}
