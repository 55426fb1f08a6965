//! Plays one CLAP block. All but activating is fit for the audio thread.

use std::ptr;
use std::sync::Arc;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_MOD, CLAP_EVENT_PARAM_VALUE,
    CLAP_TRANSPORT_HAS_BEATS_TIMELINE, CLAP_TRANSPORT_HAS_SECONDS_TIMELINE, CLAP_TRANSPORT_IS_LOOP_ACTIVE,
    CLAP_TRANSPORT_IS_PLAYING, clap_event_header, clap_event_param_value, clap_event_transport,
    clap_input_events, clap_output_events,
};
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use crate::host::buffers::{Buffers, Channels, HostBuffers};
use crate::host::time::HostTime;
use crate::processor::Processor;
use crate::products::ProductParams;

/// The wrapper's function that takes changes of parameters in, and gives the window's edits out.
type Flush = unsafe extern "C" fn(*const clap_plugin, *const clap_input_events, *const clap_output_events);

pub struct ClapAudio<P> {
    pub processor: Processor<P>,
    params: Arc<P>,
    /// The channels of each port.
    input_ports: Vec<usize>,
    output_ports: Vec<usize>,
    flush: Option<Flush>,
    hertz: f64,
}

impl<P: ProductParams> ClapAudio<P> {
    pub fn new(params: Arc<P>) -> Self {
        let processor = Processor::new(params.clone());
        Self { processor, params, input_ports: Vec::new(), output_ports: Vec::new(), flush: None, hertz: 0.0 }
    }

    pub fn activate(&mut self, hertz: f64, input_ports: Vec<usize>, output_ports: Vec<usize>, flush: Flush) {
        self.params.common().connection.set_channels(input_ports.iter().sum(), output_ports.iter().sum());
        self.input_ports = input_ports;
        self.output_ports = output_ports;
        self.flush = Some(flush);
        self.hertz = hertz;
        self.processor.activate(hertz);
    }

    /// # Safety
    /// `plugin` must be the wrapper's, and `block` must describe valid buffers and events.
    pub unsafe fn process(
        &mut self,
        plugin: *const clap_plugin,
        block: &clap_process,
    ) -> clap_process_status {
        let Some(flush) = self.flush else { return CLAP_PROCESS_ERROR };
        let frames = block.frames_count as usize;
        // SAFETY: the caller vouches for the buffers.
        let mut buffers = unsafe { self.buffers_of(block) };
        self.params.common().connection.set_channels(buffers.inputs(), buffers.outputs());

        // SAFETY: the caller vouches for the block, whose transport is null or valid.
        let time = unsafe { block.transport.as_ref() }.and_then(|transport| time_of(transport, self.hertz));
        self.processor.begin_block(time, frames, false);

        // SAFETY: the caller vouches for the plugin and for the lists of events.
        unsafe {
            flush(plugin, ptr::null(), block.out_events);
            let mut events = Events::new(block.in_events);
            let apply = |list: &clap_input_events| flush(plugin, list, ptr::null());
            let mut start = 0;
            while start < frames {
                let next_change = events.apply_until(start, apply);
                let end = next_change.map_or(frames, |frame| frame.min(frames));
                self.processor.play(&mut buffers, start..end);
                start = end;
            }
            events.apply_until(usize::MAX, apply);
        }
        // The channel check sounds without input, so the host must not put the plugin to sleep.
        CLAP_PROCESS_CONTINUE
    }

    /// # Safety
    /// `block` must describe valid buffers.
    unsafe fn buffers_of<'a>(&self, block: &'a clap_process) -> HostBuffers<'a> {
        let gather = |ports: *const clap_audio_buffer, count: u32, widths: &[usize]| {
            let mut channels = Channels::new(block.frames_count as usize);
            let given = if ports.is_null() { 0 } else { count as usize };
            for (index, width) in widths.iter().enumerate().take(given) {
                // SAFETY: the caller vouches for the ports.
                unsafe {
                    let port = &*ports.add(index);
                    channels.add_port(port.data32, port.channel_count as usize, *width);
                }
            }
            channels
        };
        for index in (0..block.audio_outputs_count as usize).filter(|_| !block.audio_outputs.is_null()) {
            // SAFETY: the caller vouches for the ports. A host may have left any mask there.
            unsafe { (*block.audio_outputs.add(index)).constant_mask = 0 };
        }
        HostBuffers {
            inputs: gather(block.audio_inputs, block.audio_inputs_count, &self.input_ports),
            outputs: gather(block.audio_outputs, block.audio_outputs_count, &self.output_ports),
        }
    }
}

/// A timeline in beats alone is taken to have one tempo.
fn time_of(transport: &clap_event_transport, hertz: f64) -> Option<HostTime> {
    let has = |flag| transport.flags & flag != 0;
    let (seconds_per_step, position, loop_start) = if has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE) {
        (1.0 / CLAP_SECTIME_FACTOR as f64, transport.song_pos_seconds, transport.loop_start_seconds)
    } else if has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE) && transport.tempo > 0.0 {
        (
            60.0 / transport.tempo / CLAP_BEATTIME_FACTOR as f64,
            transport.song_pos_beats,
            transport.loop_start_beats,
        )
    } else {
        return None;
    };
    let frame = |steps: i64| (steps as f64 * seconds_per_step * hertz).round() as i64;
    Some(HostTime {
        frame: frame(position),
        is_rolling: has(CLAP_TRANSPORT_IS_PLAYING),
        loop_start: has(CLAP_TRANSPORT_IS_LOOP_ACTIVE).then(|| frame(loop_start)),
    })
}

/// A block's events, handed on one at a time.
struct Events {
    all: *const clap_input_events,
    count: u32,
    next: u32,
}

impl Events {
    /// # Safety
    /// `all` must be null, or valid while this value lives.
    unsafe fn new(all: *const clap_input_events) -> Self {
        // SAFETY: the caller vouches for it.
        let count = unsafe { all.as_ref().and_then(|list| list.size).map_or(0, |size| size(all)) };
        Self { all, count, next: 0 }
    }

    fn get(&self, index: u32) -> Option<&clap_event_header> {
        (index < self.count).then_some(())?;
        // SAFETY: a list with events is not null, and the caller of `new` vouches for it.
        unsafe { (*self.all).get?(self.all, index).as_ref() }
    }

    /// Hands on the changes of parameters up to and at a frame. Returns the frame of the next event.
    fn apply_until(&mut self, frame: usize, apply: impl Fn(&clap_input_events)) -> Option<usize> {
        loop {
            let header = self.get(self.next)?;
            if header.time as usize > frame {
                return Some(header.time as usize);
            }
            let is_change = header.space_id == CLAP_CORE_EVENT_SPACE_ID
                && matches!(header.type_, CLAP_EVENT_PARAM_VALUE | CLAP_EVENT_PARAM_MOD)
                && header.size as usize >= size_of::<clap_event_param_value>();
            if is_change {
                // SAFETY: the size was checked, and events of both types have the same fields.
                let mut change = unsafe { *ptr::from_ref(header).cast::<clap_event_param_value>() };
                // A flush has no frames, and the wrapper would log any later time as a fault.
                change.header.time = 0;
                apply(&list_of_one(&change));
            }
            self.next += 1;
        }
    }
}

/// The list is valid while `change` is.
fn list_of_one(change: &clap_event_param_value) -> clap_input_events {
    extern "C" fn size(_: *const clap_input_events) -> u32 {
        1
    }
    unsafe extern "C" fn get(list: *const clap_input_events, _: u32) -> *const clap_event_header {
        // SAFETY: the list was made below.
        unsafe { (*list).ctx.cast_const().cast() }
    }
    clap_input_events { ctx: ptr::from_ref(change).cast_mut().cast(), size: Some(size), get: Some(get) }
}
