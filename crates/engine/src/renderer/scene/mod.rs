//! Plays a scene. Each object is a source of Panner, which has as many copies as it takes. Ambisonics has decoders
//! beside those.

mod voice;

use std::ops::Range;
use std::sync::Arc;

use super::chain::Chain;
use crate::acoustics::ambisonics::AmbisonicOrder;
use crate::dsp::block::Block;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::simd::Kernel;
use crate::panner::look_period;
use crate::scene::spread::{Decorrelator, SPREAD_DIRECTIONS, SPREAD_TAIL, SpreadAxes, spread_directions};
use crate::scene::{ObjectRole, SceneParts};
use crate::stage::{OptionalTime, Shape, Stage};
use crate::{Controls, Direction, HOP, MAX_CHANNELS, SampleRate, Side, Source};
use voice::{HopTimes, ObjectVoice};

/// A chain that gives two ears, with its inputs. All are delayed to one latency.
#[derive(Clone)]
struct SceneBranch {
    chain: Chain,
    inputs: Vec<Block>,
    delay: usize,
    lines: [DelayLine; 2],
}

impl SceneBranch {
    fn new(chain: Chain, latency: usize) -> Self {
        let delay = latency - chain.shape().latency;
        let inputs = vec![Block::SILENT; chain.shape().inputs];
        Self { chain, inputs, delay, lines: [(); 2].map(|()| DelayLine::new(delay)) }
    }

    fn add_hop(&mut self, controls: &Controls, ears: &mut [Block]) {
        let mut heard = [Block::SILENT; 2];
        self.chain.hop(controls, &mut self.inputs, &mut heard);
        add_delayed(&heard, &mut self.lines, self.delay, ears);
    }
}

fn add_delayed(heard: &[Block; 2], lines: &mut [DelayLine; 2], delay: usize, ears: &mut [Block]) {
    for ((heard, line), ear) in heard.iter().zip(lines).zip(ears) {
        line.push(heard);
        ear.add_ramped(&Block(*line.delayed(delay)), 1.0, 1.0);
    }
}

#[derive(Clone)]
pub(super) struct SceneStage {
    shape: Shape,
    scene: Arc<SceneParts>,
    /// Those of its objects that play.
    played: Range<usize>,
    rate: SampleRate,
    kernel: Kernel,
    /// The recording's frame at which this hop starts.
    frame: i64,
    /// In samples: by how much places are looked up early.
    lead: usize,
    voices: Vec<ObjectVoice>,
    /// A source for each object that has a place, and then for each direction that shares their size.
    sources: Vec<Source>,
    /// There are none if every object is always a point.
    directions: Option<SpreadAxes>,
    decorrelators: Vec<Decorrelator>,
    /// Each takes the next 64 sources.
    panners: Vec<SceneBranch>,
    decoders: Vec<(AmbisonicOrder, SceneBranch)>,
    /// For what goes to the ears as it is.
    ear_lines: [DelayLine; 2],
    /// Scratch: what one branch is told.
    controls: Box<Controls>,
}

impl SceneStage {
    pub fn new(
        scene: Arc<SceneParts>,
        played: Range<usize>,
        panner: Chain,
        decoders: Vec<(AmbisonicOrder, Chain)>,
        rate: SampleRate,
        kernel: Kernel,
    ) -> Self {
        let objects = &scene.objects[played.clone()];
        let may_spread =
            scene.objects.iter().filter_map(|object| object.trajectory()).any(|path| path.may_spread());
        let placed = objects.iter().filter_map(|object| object.trajectory()).count();
        let directions = if may_spread { spread_directions() } else { Vec::new() };
        let mut sources = vec![Source::from(Direction::FRONT); placed];
        sources.extend(directions.iter().copied().map(Source::from));

        let shapes = || decoders.iter().map(|(_, chain)| chain.shape()).chain([panner.shape()]);
        let latency = shapes().map(|shape| shape.latency).max().unwrap_or(0);
        let ringing = shapes().map(|shape| shape.tail - shape.latency).max().unwrap_or(0);
        let panner_lag = panner.shape().pose_lag.unwrap_or(0).saturating_sub(panner.shape().latency);
        Self {
            shape: Shape {
                name: "the scene",
                inputs: objects.iter().map(|object| object.channel + 1).max().unwrap_or(0),
                outputs: 2,
                latency,
                tail: latency + ringing + if may_spread { rate.samples(SPREAD_TAIL) } else { 0 },
                pose_lag: Some(latency + panner_lag),
            },
            rate,
            kernel,
            frame: 0,
            // A place then holds for a period, so on average it is half of that old.
            lead: panner_lag + (look_period(rate) - 1) * HOP / 2,
            voices: vec![ObjectVoice::SILENT; objects.len()],
            panners: vec![SceneBranch::new(panner, latency); sources.len().div_ceil(MAX_CHANNELS)],
            sources,
            decorrelators: (0..directions.len())
                .map(|direction| Decorrelator::new(direction, rate))
                .collect(),
            directions: may_spread.then(|| SpreadAxes::new(&directions)),
            decoders: decoders
                .into_iter()
                .map(|(order, chain)| (order, SceneBranch::new(chain, latency)))
                .collect(),
            ear_lines: [(); 2].map(|()| DelayLine::new(latency)),
            controls: Box::default(),
            played,
            scene,
        }
    }

    fn branches(&mut self) -> impl Iterator<Item = &mut SceneBranch> {
        self.panners.iter_mut().chain(self.decoders.iter_mut().map(|(_, branch)| branch))
    }

    /// Fills the branches' inputs, and returns what goes to the ears as it is.
    #[inline(always)]
    fn distribute(&mut self, controls: &Controls, inputs: &[Block]) -> [Block; 2] {
        let seconds = |after: usize| (self.frame as f64 + after as f64) / self.rate.hertz();
        let times = HopTimes {
            start: seconds(0),
            end: seconds(HOP),
            ahead: seconds(HOP + self.lead),
            period: look_period(self.rate),
        };
        self.decoders.iter_mut().for_each(|(_, branch)| branch.inputs.fill(Block::SILENT));
        let mut ears = [Block::SILENT; 2];
        let mut shared = [Block::SILENT; SPREAD_DIRECTIONS];
        let mut slots = self.panners.iter_mut().flat_map(|branch| &mut branch.inputs).zip(&mut self.sources);

        for (object, voice) in self.scene.objects[self.played.clone()].iter().zip(&mut self.voices) {
            let sound = voice.sound(object, times, controls, &inputs[object.channel]);
            let sum = match object.role {
                ObjectRole::Source(_) | ObjectRole::Lfe(_) => {
                    let Some((input, source)) = slots.next() else { continue };
                    *input = sound.unwrap_or(Block::SILENT);
                    if sound.is_some() {
                        *source = voice.place(object, times, controls, self.directions.as_ref());
                        voice.share(input, &mut shared);
                    }
                    continue;
                }
                ObjectRole::Ear(side) => ears.get_mut(usize::from(side == Side::Right)),
                ObjectRole::Harmonic(order, channel) => {
                    let decoder = self.decoders.iter_mut().find(|(known, _)| *known == order);
                    decoder.and_then(|(_, branch)| branch.inputs.get_mut(channel))
                }
            };
            if let Some((sum, sound)) = sum.zip(sound) {
                sum.add_ramped(&sound, 1.0, 1.0);
            }
        }

        for (((input, source), sound), decorrelator) in slots.zip(&shared).zip(&mut self.decorrelators) {
            *input = *sound;
            decorrelator.apply(input);
            source.distance = controls.further_sources.distance;
        }
        ears
    }
}

impl Stage for SceneStage {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn is_linear(&self, _: &Controls) -> bool {
        false
    }

    fn optional_time(&self) -> Option<OptionalTime> {
        self.panners.first()?.chain.optional_times().next()
    }

    fn allocate_history(&mut self) {
        self.branches().for_each(|branch| branch.chain.allocate_history());
    }

    fn locate(&mut self, frame: i64) {
        self.frame = frame;
    }

    fn reset(&mut self) {
        for branch in self.branches() {
            branch.chain.reset();
            branch.lines.iter_mut().for_each(DelayLine::clear);
        }
        self.frame = 0;
        self.voices.fill(ObjectVoice::SILENT);
        self.decorrelators.iter_mut().for_each(Decorrelator::reset);
        self.ear_lines.iter_mut().for_each(DelayLine::clear);
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        let plain = self.kernel.run(
            #[inline(always)]
            || self.distribute(controls, inputs),
        );
        self.frame = self.frame.saturating_add(HOP as i64);
        outputs.fill(Block::SILENT);
        add_delayed(&plain, &mut self.ear_lines, self.shape.latency, outputs);

        let own = &mut *self.controls;
        own.pose = controls.pose;
        own.room = controls.room;
        own.room_gain = controls.room_gain;
        for (branch, sources) in self.panners.iter_mut().zip(self.sources.chunks(MAX_CHANNELS)) {
            own.sources[..sources.len()].copy_from_slice(sources);
            branch.add_hop(own, outputs);
        }
        self.decoders.iter_mut().for_each(|(_, branch)| branch.add_hop(own, outputs));
    }
}
