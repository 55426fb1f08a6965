//! A small VST3 host. It loads a bundle, or uses the plugins that are linked into it.
#![allow(unsafe_code, reason = "VST3 is a C interface")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "every pointer leads to an object that is held here")]
#![allow(dead_code, reason = "each program of tests uses a part")]

mod manners;
mod objects;

use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper, Interface};
use pinna_engine::without_heap;
use pinna_formats::internal::PresetSource;
use pinna_plugins::internal::ProductView;
use serde_json::{Value, json};

pub use objects::Heard;

use crate::command::{Audio, library};
use objects::{Application, Changes, Queue, Stream};

/// A parameter's name, and its points in one block: frames, and values as the plugin shows them.
pub type Points<'a> = (&'a str, Vec<(i32, f64)>);

/// The arrangement of a host that knows only a number of channels.
pub fn counted(channels: usize) -> SpeakerArrangement {
    if channels == 1 { SpeakerArr::kMono } else { u64::MAX.checked_shr(64 - channels as u32).unwrap_or(0) }
}

pub struct Host {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    application: ComWrapper<Application>,
    view: Option<ComPtr<IPlugView>>,
    pub is_offline: bool,
    /// The frame at which the next block starts, and whether the transport rolls. Without it, blocks have no context.
    pub time: Option<(i64, bool)>,
    /// Only so many channels of the input bus get buffers.
    pub most_inputs: usize,
}

impl Host {
    pub fn new<P: ProductView>() -> Self {
        Self::named::<P>("Pinna's tests")
    }

    pub fn named<P: ProductView>(name: &str) -> Self {
        Self::with_factory(pinna_plugins::internal::vst3_factory::<P>(), name)
    }

    /// Opens a built bundle, and closes its library at once: the plugin must keep that in memory.
    pub fn load(plugin: &str) -> Self {
        let entry_point = match std::env::consts::OS {
            "windows" => "InitDll",
            "macos" => "bundleEntry",
            _ => "ModuleEntry",
        };
        let factory = unsafe {
            let library = libloading::Library::new(library(plugin, "vst3")).unwrap();
            let enter = library.get::<extern "C" fn(*mut c_void) -> bool>(entry_point.as_bytes()).unwrap();
            assert!(enter(null_mut()));
            library.get::<extern "system" fn() -> *mut c_void>(b"GetPluginFactory").unwrap()()
        };
        Self::with_factory(factory, "Pinna's tests")
    }

    fn with_factory(factory: *mut c_void, name: &str) -> Self {
        let application = ComWrapper::new(Application { name: name.to_owned(), ..Application::default() });
        unsafe {
            let factory = ComPtr::<IPluginFactory>::from_raw(factory.cast()).unwrap();
            let mut class = std::mem::zeroed();
            let mut instance = null_mut();
            factory.getClassInfo(0, &mut class);
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut instance);
            let component = ComPtr::<IComponent>::from_raw(instance.cast()).unwrap();
            component.initialize(application.as_com_ref().unwrap().as_ptr());
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            controller.setComponentHandler(application.as_com_ref().unwrap().as_ptr());
            let processor = component.cast().unwrap();
            Self {
                component,
                processor,
                controller,
                application,
                view: None,
                is_offline: false,
                time: None,
                most_inputs: usize::MAX,
            }
        }
    }

    pub fn started<P: ProductView>() -> Self {
        let host = Self::new::<P>();
        host.start();
        host
    }

    /// Returns whether the plugin has agreed.
    pub fn ask_for(&self, mut input: SpeakerArrangement, mut output: SpeakerArrangement) -> bool {
        self.stop();
        unsafe { self.processor.setBusArrangements(&mut input, 1, &mut output, 1) == kResultOk }
    }

    /// Of the input and of the output.
    pub fn arrangements(&self) -> [SpeakerArrangement; 2] {
        [0, 1].map(|direction| unsafe {
            let mut arrangement = 0;
            let mut info = std::mem::zeroed();
            assert_eq!(self.processor.getBusArrangement(direction, 0, &mut arrangement), kResultOk);
            assert_eq!(self.component.getBusInfo(0, direction, 0, &mut info), kResultOk);
            assert_eq!(info.channelCount, arrangement.count_ones() as i32);
            arrangement
        })
    }

    pub fn widths(&self) -> [usize; 2] {
        self.arrangements().map(|arrangement| arrangement.count_ones() as usize)
    }

    /// It promises blocks of at most 256 frames, and does not keep to that.
    pub fn start(&self) {
        self.stop();
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 256,
            sampleRate: 48_000.0,
        };
        unsafe {
            assert_eq!(self.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
        }
        self.reset();
    }

    pub fn reset(&self) {
        unsafe { self.processor.setProcessing(1) };
    }

    pub fn stop(&self) {
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }

    pub fn latency(&self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }

    pub fn restore(&self, state: &[u8]) {
        let stream = ComWrapper::new(Stream::default());
        stream.bytes.replace(state.to_vec());
        assert_eq!(unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::default());
        assert_eq!(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
        stream.bytes.take()
    }

    pub fn restore_field(&self, name: &str, field: &Value) {
        self.restore(json!({ "params": {}, "fields": { name: field.to_string() } }).to_string().as_bytes());
    }

    pub fn load_preset(&self, source: &PresetSource) {
        self.restore_field("preset", &pinna_formats::internal::state::encode(source));
    }

    pub fn id(&self, name: &str) -> ParamID {
        let described = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            (self.controller.getParameterInfo(index, &mut info) == kResultOk).then_some(info)
        };
        let is_named =
            |info: &ParameterInfo| String::from_utf16_lossy(&info.title).trim_end_matches('\0') == name;
        (0..).map_while(described).find(is_named).unwrap_or_else(|| panic!("no parameter {name}")).id
    }

    pub fn id_at(&self, index: i32) -> ParamID {
        let mut info = unsafe { std::mem::zeroed() };
        assert_eq!(unsafe { self.controller.getParameterInfo(index, &mut info) }, kResultOk);
        info.id
    }

    /// Tells the controller alone, as a host does before the change comes with a block.
    pub fn edit(&self, name: &str, value: f64) {
        let id = self.id(name);
        unsafe { self.controller.setParamNormalized(id, self.controller.plainParamToNormalized(id, value)) };
    }

    pub fn tail(&self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    pub fn value(&self, name: &str) -> f64 {
        let id = self.id(name);
        unsafe { self.controller.normalizedParamToPlain(id, self.controller.getParamNormalized(id)) }
    }

    /// What the plugin has said since the last call. All of it must have come on this thread.
    pub fn take_heard(&self) -> Vec<Heard> {
        let heard = std::mem::take(&mut *self.application.heard.lock().unwrap());
        assert!(heard.iter().all(|(_, thread)| *thread == std::thread::current().id()), "{heard:?}");
        heard.into_iter().map(|(heard, _)| heard).collect()
    }

    /// One block, in the buffers given. Each must be null or hold `frames` samples.
    pub fn process_in(
        &mut self,
        inputs: &[*mut f32],
        outputs: &[*mut f32],
        frames: usize,
        points: &[Points<'_>],
    ) {
        let queue = |(name, points): &Points<'_>| {
            let id = self.id(name);
            let normalized = |(frame, value): &(i32, f64)| {
                (*frame, unsafe { self.controller.plainParamToNormalized(id, *value) })
            };
            ComWrapper::new(Queue(id, points.iter().map(normalized).collect()))
        };
        let changes = ComWrapper::new(Changes(points.iter().map(queue).collect()));
        let bus = |channels: &[*mut f32]| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: u64::MAX * u64::from(channels.as_ptr() == outputs.as_ptr()),
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: if channels.is_empty() { null_mut() } else { channels.as_ptr().cast_mut() },
            },
        };
        let mut context = self.time.map(|(frame, is_rolling)| ProcessContext {
            #[allow(clippy::unnecessary_cast, reason = "the constant has another type on Windows")]
            state: if is_rolling { ProcessContext_::StatesAndFlags_::kPlaying as u32 } else { 0 },
            projectTimeSamples: frame,
            ..unsafe { std::mem::zeroed() }
        });
        self.time =
            self.time.map(|(frame, is_rolling)| (frame + i64::from(is_rolling) * frames as i64, is_rolling));
        let mut input = bus(&inputs[..inputs.len().min(self.most_inputs)]);
        let mut output = bus(outputs);
        let mut data = ProcessData {
            #[allow(clippy::unnecessary_cast, reason = "the constant has another type on Windows")]
            processMode: if self.is_offline { ProcessModes_::kOffline as i32 } else { 0 },
            numSamples: frames as i32,
            numInputs: 1,
            numOutputs: 1,
            processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
            inputs: &mut input,
            outputs: &mut output,
            inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
            ..unsafe { std::mem::zeroed() }
        };
        without_heap(|| assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk));
        assert_eq!(output.silenceFlags, 0);
    }

    /// One block, with a buffer for each channel.
    pub fn process(&mut self, audio: &[Vec<f32>], points: &[Points<'_>]) -> Audio {
        let mut input = audio.to_vec();
        let frames = audio[0].len();
        let mut output = vec![vec![f32::NAN; frames]; self.widths()[1]];
        self.process_in(&pointers(&mut input), &pointers(&mut output), frames, points);
        output
    }

    /// Processes with these settings from the first frame, and takes the reported latency out.
    pub fn play(&mut self, audio: &[Vec<f32>], settings: &[(&str, f64)]) -> Audio {
        let latency = self.latency();
        let padded: Audio = audio.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
        let points: Vec<Points<'_>> =
            settings.iter().map(|(name, value)| (*name, vec![(0, *value)])).collect();
        self.process(&padded, &points).iter().map(|channel| channel[latency..].to_vec()).collect()
    }

    pub fn open_window(&mut self, parent: usize) {
        self.open_scaled_window(parent, None);
    }

    /// Returns the size that the view has reported before it was attached.
    pub fn open_scaled_window(&mut self, parent: usize, scale: Option<f32>) -> (i32, i32) {
        let platform = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(self.application.as_com_ref().unwrap().as_ptr());
            self.view = Some(view.clone());
            scale.inspect(|scale| self.set_scale(*scale));
            let size = self.window_size();
            assert_eq!(view.attached(parent as *mut _, platform), kResultOk);
            size
        }
    }

    pub fn set_scale(&self, scale: f32) {
        let view: ComPtr<IPlugViewContentScaleSupport> = self.view.as_ref().unwrap().cast().unwrap();
        assert_eq!(unsafe { view.setContentScaleFactor(scale) }, kResultOk);
    }

    pub fn window_size(&self) -> (i32, i32) {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        unsafe { self.view.as_ref().unwrap().getSize(&mut size) };
        (size.right, size.bottom)
    }

    pub fn close_window(&mut self) {
        assert_eq!(unsafe { self.view.take().unwrap().removed() }, kResultOk);
        assert!(self.application.timers.borrow().is_empty());
    }

    /// One turn of the run loop.
    pub fn idle(&self) {
        use Linux::ITimerHandlerTrait;
        let timers = self.application.timers.borrow().clone();
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
        unsafe { self.component.terminate() };
    }
}

pub fn pointers(audio: &mut Audio) -> Vec<*mut f32> {
    audio.iter_mut().map(|channel| channel.as_mut_ptr()).collect()
}
