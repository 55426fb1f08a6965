//! Plays one VST3 block. All of it is fit for the audio thread.

use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{int32, kInvalidArgument, kResultFalse, kResultOk, tresult};
use pinna::{Kind, MAX_CHANNELS};

use super::automation::Automation;
use super::buses::Buses;
use super::parameters::Parameters;
use crate::host::Host;
use crate::host::buffers::{Buffers, Channels, HostBuffers};
use crate::host::time::HostTime;
use crate::processor::{Processor, silence};
use crate::products::ProductParams;

pub struct Vst3Audio<P> {
    pub processor: Processor<P>,
    params: Arc<P>,
    automation: Automation,
}

impl<P: ProductParams> Vst3Audio<P> {
    pub fn new(params: Arc<P>, parameters: &Parameters) -> Self {
        Self { processor: Processor::new(params.clone()), params, automation: Automation::new(parameters) }
    }

    /// `audio` is missing if the host sends a block while it starts or stops the plugin.
    ///
    /// # Safety
    /// `data` must describe valid buffers and changes.
    pub unsafe fn process(
        audio: Option<&mut Self>,
        data: &ProcessData,
        parameters: &Parameters,
        buses: Buses,
    ) -> tresult {
        let frames = usize::try_from(data.numSamples).unwrap_or(0);
        if frames > 0 && data.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 {
            return kInvalidArgument;
        }
        // SAFETY: the caller vouches for the buffers.
        let mut buffers = unsafe { buffers_of(data, frames) };
        let Some(audio) = audio else {
            silence(&mut buffers, 0..frames);
            return kResultFalse;
        };
        // SAFETY: the caller vouches for the changes, and they are finished below.
        unsafe { audio.automation.start(data.inputParameterChanges, parameters) };
        // A block with no frames or no outputs brings changes alone.
        if frames > 0 && buffers.outputs() > 0 {
            audio.count_channels(&mut buffers, buses);
            let is_offline = data.processMode == ProcessModes_::kOffline as int32;
            let host = audio.params.common().connection.host();
            audio.processor.set_offline(is_offline && host != Host::Script);
            // SAFETY: the caller vouches for the block, whose context is null or valid.
            let time = unsafe { data.processContext.as_ref() }.map(time_of);
            // pedalboard has no timeline, and its context always stands still.
            let time = time.filter(|time| time.is_rolling || host != Host::Script);
            let lead = if host == Host::Ardour { audio.params.latency().into() } else { 0 };
            let time = time.map(|time| HostTime { frame: time.frame.saturating_add(lead), ..time });
            audio.processor.begin_block(time, frames, is_offline);
            audio.play(&mut buffers, frames, parameters);
        }
        let has_changed = audio.automation.finish(parameters);
        audio.params.common().meters.notifier.request_repaint_with(has_changed);
        kResultOk
    }

    /// Leaves out the channels that carry nothing, and lets the window know of the rest.
    fn count_channels(&self, buffers: &mut HostBuffers<'_>, buses: Buses) {
        let connection = &self.params.common().connection;
        if connection.host() != Host::Ardour {
            return connection.set_channels(buffers.inputs(), buffers.outputs());
        }
        let (inputs, outputs) = buses.widths(Host::Ardour);
        buffers.inputs.truncate(inputs);
        buffers.outputs.truncate(outputs);
        // Only the samples tell a mono track, which is copied to every pin, from one of 64 channels.
        if P::KIND == Kind::Panner && inputs == MAX_CHANNELS && buffers.are_inputs_copies() {
            // Silence is the same in both, so the last verdict stands.
            if connection.inputs() == 1 || !buffers.is_first_input_silent() {
                buffers.inputs.truncate(1);
            }
        }
        connection.set_channels(buffers.inputs(), buffers.outputs());
    }

    /// While a parameter moves, it is brought up to date for each hop of the renderer.
    fn play(&mut self, buffers: &mut HostBuffers<'_>, frames: usize, parameters: &Parameters) {
        let mut start = 0;
        while start < frames {
            let next_hop = start + self.processor.frames_to_next_hop();
            let end = self.automation.advance(start).map_or(frames, |point| point.min(next_hop).min(frames));
            self.automation.apply(end - 1, parameters);
            self.processor.play(buffers, start..end);
            start = end;
        }
    }
}

/// VST3 gives a loop's start in beats alone. With a change of tempo it is missed, and then found in the first round.
#[allow(clippy::unnecessary_cast, reason = "the flags have another type on Windows")]
fn time_of(context: &ProcessContext) -> HostTime {
    use ProcessContext_::StatesAndFlags_::*;
    let has = |flags| context.state & flags as u32 == flags as u32;
    let loop_start = has(kCycleActive | kCycleValid | kTempoValid | kProjectTimeMusicValid).then(|| {
        let seconds = (context.cycleStartMusic - context.projectTimeMusic) * 60.0 / context.tempo;
        context.projectTimeSamples.saturating_add((seconds * context.sampleRate) as i64)
    });
    HostTime { frame: context.projectTimeSamples, is_rolling: has(kPlaying), loop_start }
}

/// # Safety
/// `data` must describe valid buffers of 32-bit samples.
unsafe fn buffers_of(data: &ProcessData, frames: usize) -> HostBuffers<'_> {
    let first_bus = |buses: *mut AudioBusBuffers, count: int32| {
        let mut channels = Channels::new(frames);
        if frames > 0 && count > 0 && !buses.is_null() {
            // SAFETY: the caller vouches for the buses.
            unsafe {
                let given = usize::try_from((*buses).numChannels).unwrap_or(0);
                channels.add_port((*buses).__field0.channelBuffers32, given, 0);
            }
        }
        channels
    };
    if data.numOutputs > 0 && !data.outputs.is_null() {
        // SAFETY: the caller vouches for the bus. A host may have left any flags there.
        unsafe { (*data.outputs).silenceFlags = 0 };
    }
    HostBuffers {
        inputs: first_bus(data.inputs, data.numInputs),
        outputs: first_bus(data.outputs, data.numOutputs),
    }
}
