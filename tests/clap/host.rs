//! A small CLAP host.
#![allow(unsafe_code, reason = "loading a plugin runs its code")]

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::SecondsTime;
use pinna_engine::without_heap;
use pinna_formats::internal::PresetSource;
use serde_json::{Value, json};

use crate::command::{Audio, library};

/// A parameter's name, the frame at which it changes, and its new value as the plugin would show it.
pub type Change<'a> = (&'a str, usize, f64);

/// What a plugin may ask of the host: its window may have any size.
#[derive(Default)]
struct Frame {
    restarts: AtomicUsize,
}

impl HostHandlers for Frame {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Frame {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, Relaxed);
    }
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Frame {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn closed(&self, _: bool) {}
}

pub struct Host {
    instance: PluginInstance<Frame>,
    processor: Option<StartedPluginAudioProcessor<Frame>>,
    /// The channels of each input port that get buffers, if that is not all of them.
    pub connected_inputs: Option<Vec<usize>>,
    /// Where the rolling transport is at the next call, in frames at 48 kHz. Without it, blocks have no transport.
    pub time: Option<usize>,
}

impl Host {
    pub fn load(name: &str) -> Self {
        Self::load_as(name, "Pinna's tests")
    }

    /// The host calls itself `host_name`.
    pub fn load_as(name: &str, host_name: &str) -> Self {
        // SAFETY: the bundle is this project's own, and was just built.
        let entry = unsafe { PluginEntry::load(library(name, "clap")) }.unwrap();
        Self::with_entry(&entry, host_name)
    }

    /// As Bitwig is reported to run a plugin. It has no menu of layouts, and feeds a stereo input and a stereo side
    /// chain (DISTRHO/Cardinal 372). Further outputs become chains (DISTRHO/Cardinal 465).
    pub fn bitwig(name: &str) -> Self {
        let mut host = Self::load_as(name, "Bitwig Studio");
        host.connected_inputs = Some(host.ports(true).iter().take(2).map(|_| 2).collect());
        host.time = Some(0);
        host.start(48_000);
        host
    }

    pub fn started(name: &str) -> Self {
        let mut host = Self::load(name);
        host.start(48_000);
        host
    }

    pub fn with_entry(entry: &PluginEntry, host_name: &str) -> Self {
        let id = entry.get_plugin_factory().unwrap().plugin_descriptor(0).unwrap().id().unwrap();
        let info = HostInfo::new(host_name, "Pinna", "", "1").unwrap();
        Self {
            instance: PluginInstance::new(|_| Frame::default(), |_| (), entry, id, &info).unwrap(),
            processor: None,
            connected_inputs: None,
            time: None,
        }
    }

    pub fn plugin(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    /// Lets the plugin do what it has asked to do on the main thread.
    #[allow(dead_code, reason = "for the test of the windows")]
    pub fn idle(&mut self) {
        self.instance.call_on_main_thread_callback();
    }

    pub fn layouts(&mut self) -> u32 {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginAudioPortsConfig>().unwrap().count(&plugin)
    }

    pub fn select_layout(&mut self, index: u32) {
        let plugin = self.instance.plugin_handle();
        plugin
            .get_extension::<PluginAudioPortsConfig>()
            .unwrap()
            .select(&plugin, ClapId::new(index))
            .unwrap();
    }

    /// The channels of each input port, or of each output port.
    pub fn ports(&mut self, is_input: bool) -> Vec<usize> {
        let plugin = self.instance.plugin_handle();
        let ports = plugin.get_extension::<PluginAudioPorts>().unwrap();
        let width = |index| {
            ports.get(&plugin, index, is_input, &mut AudioPortInfoBuffer::new()).unwrap().channel_count
        };
        (0..ports.count(&plugin, is_input)).map(|index| width(index) as usize).collect()
    }

    pub fn start(&mut self, rate: u32) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
        let config = PluginAudioConfiguration {
            sample_rate: rate.into(),
            min_frames_count: 1,
            max_frames_count: 8192,
        };
        self.processor = Some(self.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap());
    }

    pub fn reset(&mut self) {
        let processor = self.processor.as_mut().unwrap();
        without_heap(|| processor.reset());
    }

    pub fn set_offline(&mut self, is_offline: bool) {
        let plugin = self.instance.plugin_handle();
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        plugin.get_extension::<PluginRender>().unwrap().set(&plugin, mode).unwrap();
    }

    pub fn latency(&mut self) -> usize {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginLatency>().unwrap().get(&plugin) as usize
    }

    /// How often the plugin has asked for a restart since the last call.
    pub fn restarts(&self) -> usize {
        self.instance.access_shared_handler(|frame| frame.restarts.swap(0, Relaxed))
    }

    pub fn tail(&mut self) -> TailLength {
        let plugin = self.processor.as_mut().unwrap().plugin_handle();
        plugin.get_extension::<PluginTail>().unwrap().get(&plugin)
    }

    pub fn save(&mut self) -> Vec<u8> {
        let plugin = self.instance.plugin_handle();
        let mut state = Vec::new();
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut state).unwrap();
        state
    }

    pub fn restore(&mut self, mut state: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut state).is_ok()
    }

    /// Restores a state that holds this field and no parameters.
    pub fn restore_field(&mut self, name: &str, field: &Value) {
        let state = json!({ "params": {}, "fields": { name: field.to_string() } }).to_string();
        assert!(self.restore(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat()));
    }

    pub fn load_preset(&mut self, source: &PresetSource) {
        self.restore_field("preset", &pinna_formats::internal::state::encode(source));
    }

    /// A line for each parameter: its ID and name, and its values at the bottom, the middle, the top and by default.
    pub fn parameters(&mut self) -> Vec<String> {
        let plugin = self.instance.plugin_handle();
        let params = plugin.get_extension::<PluginParams>().unwrap();
        let line = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer).unwrap();
            let shown =
                [info.min_value, info.max_value / 2.0, info.max_value, info.default_value].map(|value| {
                    String::from_utf8_lossy(
                        params.value_to_text(&plugin, info.id, value, &mut [0; 64]).unwrap(),
                    )
                    .into_owned()
                });
            format!("{} | {} | {}", info.id, String::from_utf8_lossy(info.name), shown.join(" | "))
        };
        (0..params.count(&plugin)).map(line).collect()
    }

    pub fn id(&mut self) -> String {
        self.instance.plugin_handle().descriptor().unwrap().id().unwrap().to_string_lossy().into_owned()
    }

    /// The ID of a parameter, and a value as the plugin wants it.
    fn parameter(&mut self, name: &str, shown: f64) -> (ClapId, f64) {
        let plugin = self.instance.plugin_handle();
        let params = plugin.get_extension::<PluginParams>().unwrap();
        let named = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info =
                params.get_info(&plugin, index, &mut buffer).filter(|info| info.name == name.as_bytes())?;
            Some((info.id, info.flags.contains(ParamInfoFlags::IS_STEPPED)))
        };
        let (id, is_stepped) =
            (0..params.count(&plugin)).find_map(named).unwrap_or_else(|| panic!("no parameter {name}"));
        let text = std::ffi::CString::new(shown.to_string()).unwrap();
        (id, if is_stepped { shown } else { params.text_to_value(&plugin, id, &text).unwrap() })
    }

    /// Processes in blocks whose sizes repeat `sizes`, and returns the output as it comes.
    pub fn process(&mut self, audio: &[Vec<f32>], sizes: &[usize], changes: &[Change<'_>]) -> Audio {
        let changes: Vec<_> =
            changes.iter().map(|(name, frame, value)| (*frame, self.parameter(name, *value))).collect();
        let input_ports = self.connected_inputs.clone().unwrap_or_else(|| self.ports(true));
        let output_ports = self.ports(false);
        assert_eq!(audio.len(), input_ports.iter().sum::<usize>());
        let mut input = audio.to_vec();
        let frames = audio[0].len();
        let mut output = vec![vec![f32::NAN; frames]; output_ports.iter().sum()];
        let mut from = AudioPorts::with_capacity(64, 32);
        let mut to = AudioPorts::with_capacity(64, 32);
        let mut start = 0;
        let mut sizes = sizes.iter().cycle();
        while start < frames {
            let part = start..frames.min(start + sizes.next().unwrap());
            let mut events = EventBuffer::new();
            for (frame, (id, value)) in changes.iter().filter(|(frame, _)| part.contains(frame)) {
                events.push(&ParamValueEvent::new((frame - start) as u32, *id, Pckn::match_all(), *value));
            }
            let inputs =
                from.with_input_buffers(by_port(&mut input, &input_ports, &part).into_iter().map(|port| {
                    let channels =
                        AudioPortBufferType::f32_input_only(port.into_iter().map(InputChannel::variable));
                    AudioPortBuffer { latency: 0, channels }
                }));
            let mut outputs =
                to.with_output_buffers(by_port(&mut output, &output_ports, &part).into_iter().map(|port| {
                    AudioPortBuffer {
                        latency: 0,
                        channels: AudioPortBufferType::f32_output_only(port.into_iter()),
                    }
                }));
            let transport = self.time.map(|frame| rolling_at((frame + start) as f64 / 48_000.0));
            let processor = self.processor.as_mut().unwrap();
            without_heap(|| {
                processor
                    .process(
                        &inputs,
                        &mut outputs,
                        &events.as_input(),
                        &mut OutputEvents::void(),
                        None,
                        transport.as_ref(),
                    )
                    .unwrap();
            });
            start = part.end;
        }
        output
    }

    /// Processes with these settings from the first frame, and takes the reported latency out.
    pub fn play(&mut self, audio: &[Vec<f32>], settings: &[(&str, f64)]) -> Audio {
        let latency = self.latency();
        let padded: Audio = audio.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
        let changes: Vec<Change<'_>> = settings.iter().map(|(name, value)| (*name, 0, *value)).collect();
        self.process(&padded, &[512, 1, 77], &changes)
            .iter()
            .map(|channel| channel[latency..].to_vec())
            .collect()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }
}

fn rolling_at(seconds: f64) -> TransportEvent {
    // SAFETY: the event is plain numbers.
    let empty: TransportEvent = unsafe { std::mem::zeroed() };
    TransportEvent {
        flags: TransportFlags::IS_PLAYING | TransportFlags::HAS_SECONDS_TIMELINE,
        song_pos_seconds: SecondsTime::from_float(seconds),
        ..empty
    }
}

fn by_port<'a>(
    audio: &'a mut Audio,
    ports: &[usize],
    part: &std::ops::Range<usize>,
) -> Vec<Vec<&'a mut [f32]>> {
    let mut channels = audio.iter_mut().map(|channel| &mut channel[part.clone()]);
    ports.iter().map(|width| channels.by_ref().take(*width).collect()).collect()
}
