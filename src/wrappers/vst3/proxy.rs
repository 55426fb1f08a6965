//! One plugin instance, as a VST3 host sees it.
//!
//! nice-plug 0.4's wrapper describes the parameters and keeps the state. The rest is done here,
//! because that wrapper:
//!
//! - works in place in the host's outputs, so it has no more inputs than outputs, and mixes inputs
//!   up when a host shares a buffer;
//! - takes automation as steps, and locks and writes to a socket for each on the audio thread;
//! - does not pass on whether a block is part of an offline bounce;
//! - tells the host of edits from the window's thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};
use pinna::without_heap;

use super::audio::Vst3Audio;
use super::buses::{self, Buses};
use super::controller::{Controller, Notice};
use super::forward::forward;
use super::outcome;
use super::parameters::Parameters;
use super::view::PlugView;
use crate::editor::{ProductView, Window};
use crate::host::Host;
use crate::lock;
use crate::worker::Worker;
use crate::wrappers::shell::{Shell, Vst3, params_of_new_shell};

pub(super) struct Vst3Proxy<P: ProductView> {
    pub(super) wrapper: Wrapper<Shell<P, Vst3>>,
    params: Arc<P>,
    controller: Arc<Controller>,
    window: Arc<Window<P>>,
    /// The audio thread only tries this lock. Others take it while the host sends no blocks.
    audio: Mutex<Vst3Audio<P>>,
    input_arrangement: AtomicU64,
    output_arrangement: AtomicU64,
    hertz: AtomicF64,
    /// The latency of which the host was last told, or that it last read.
    told_latency: AtomicU32,
    /// Tells Ardour of a latency, since Ardour cannot take that on the thread that sets the state.
    messenger: Mutex<Worker>,
}

impl<P: ProductView> Vst3Proxy<P> {
    pub fn new() -> Option<Self> {
        let (wrapper, params) = params_of_new_shell::<P, _>(Wrapper::new)?;
        let parameters = Parameters::new(params.clone(), &wrapper);
        let proxy = Self {
            wrapper,
            audio: Vst3Audio::new(params.clone(), &parameters).into(),
            controller: Controller::new(parameters, params.common().meters.notifier.clone()).into(),
            window: Window::new(params.clone())?.into(),
            params,
            input_arrangement: 0.into(),
            output_arrangement: 0.into(),
            hertz: 0.0.into(),
            told_latency: 0.into(),
            messenger: Mutex::default(),
        };
        proxy.store_buses(Buses::at_first(P::KIND, P::USUAL_WIDTH, Host::Other));
        Some(proxy)
    }

    fn host(&self) -> Host {
        self.params.common().connection.host()
    }

    fn buses(&self) -> Buses {
        Buses { input: self.input_arrangement.load(Relaxed), output: self.output_arrangement.load(Relaxed) }
    }

    fn store_buses(&self, buses: Buses) {
        self.input_arrangement.store(buses.input, Relaxed);
        self.output_arrangement.store(buses.output, Relaxed);
    }

    /// Tells the host if the latency is no longer what it has heard.
    fn announce_latency(&self) {
        let latency = self.params.latency();
        if self.told_latency.swap(latency, Relaxed) == latency {
            return;
        }
        let controller = self.controller.clone();
        match self.host() {
            Host::Ardour => lock(&self.messenger).run(move || controller.tell(Notice::Latency)),
            _ => controller.tell(Notice::Latency),
        }
    }

    /// After this, nothing more reaches the host's old handler.
    fn replace_handler(&self, handler: Option<ComRef<'_, IComponentHandler>>) {
        drop(std::mem::take(&mut *lock(&self.messenger)));
        self.controller.set_handler(handler.map(|handler| handler.to_com_ptr()));
    }
}

/// There is one audio bus each way.
fn is_our_bus(media: MediaType, direction: BusDirection, index: int32) -> bool {
    let directions = [BusDirections_::kInput, BusDirections_::kOutput].map(|known| known as BusDirection);
    media == MediaTypes_::kAudio as MediaType && directions.contains(&direction) && index == 0
}

/// # Safety
/// `context` must be null or live.
unsafe fn host_of(context: *mut FUnknown) -> Option<Host> {
    let mut name: String128 = [0; 128];
    // SAFETY: the caller vouches for the context, and the name has the size that VST3 sets.
    unsafe { ComRef::from_raw(context)?.cast::<IHostApplication>()?.getName(&mut name) };
    let length = name.iter().position(|unit| *unit == 0)?;
    Some(Host::named(&String::from_utf16_lossy(&name[..length])))
}

impl<P: ProductView> Class for Vst3Proxy<P> {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl<P: ProductView> IPluginBaseTrait for Vst3Proxy<P> {
    /// Some hosts call this twice, once for each half of the plugin.
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or a live context.
        if let Some(host) = unsafe { host_of(context) } {
            let is_news = host != self.host();
            self.params.common().set_host(host);
            if is_news {
                self.store_buses(Buses::at_first(P::KIND, P::USUAL_WIDTH, host));
            }
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.replace_handler(None);
        kResultOk
    }
}

impl<P: ProductView> IComponentTrait for Vst3Proxy<P> {
    forward! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
    }

    unsafe fn getState(&self, state: *mut IBStream) -> tresult {
        self.controller.apply_unsent();
        // SAFETY: the wrapper has the same contract.
        unsafe { IComponentTrait::getState(&self.wrapper, state) }
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        if info.is_null() || !is_our_bus(media, direction, index) {
            return kInvalidArgument;
        }
        // SAFETY: the host passes a place for the answer, and the wrapper has the same contract.
        unsafe {
            let result = self.wrapper.getBusInfo(media, direction, index, info);
            (*info).channelCount = buses::channels(self.buses().get(direction)) as int32;
            result
        }
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        if is_active == 0 {
            self.controller.awaited.expect_no_block();
            self.controller.apply_unsent();
            lock(&self.audio).processor.deactivate();
            return kResultOk;
        }
        let (inputs, outputs) = self.buses().widths(self.host());
        self.params.common().connection.set_channels(inputs, outputs);
        lock(&self.audio).processor.activate(self.hertz.load(Relaxed));
        match self.host() {
            // Ardour activates on its audio thread, and asks for the latency afterwards.
            Host::Ardour => self.told_latency.store(self.params.latency(), Relaxed),
            _ => self.announce_latency(),
        }
        kResultOk
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        self.controller.apply_unsent();
        // SAFETY: the wrapper has the same contract.
        let result = unsafe { IComponentTrait::setState(&self.wrapper, state) };
        self.params.common().meters.notifier.request_repaint();
        self.announce_latency();
        result
    }
}

impl<P: ProductView> IAudioProcessorTrait for Vst3Proxy<P> {
    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_buses: int32,
        outputs: *mut SpeakerArrangement,
        output_buses: int32,
    ) -> tresult {
        let first = |arrangements: *mut SpeakerArrangement, count: int32| {
            // SAFETY: the host passes null or as many arrangements as it says.
            (count > 0).then(|| unsafe { arrangements.as_ref() }.copied()).flatten()
        };
        let wanted = Buses {
            input: first(inputs, input_buses).unwrap_or(self.buses().input),
            output: first(outputs, output_buses).unwrap_or(self.buses().output),
        };
        if self.host() == Host::Ardour {
            self.store_buses(wanted);
        } else {
            self.store_buses(wanted.nearest(P::KIND));
            self.params.common().connection.set_input_arrangement(self.buses().input);
        }
        outcome(self.buses() == wanted && input_buses == 1 && output_buses == 1)
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        answer: *mut SpeakerArrangement,
    ) -> tresult {
        if answer.is_null() || !is_our_bus(MediaTypes_::kAudio as MediaType, direction, index) {
            return kInvalidArgument;
        }
        // SAFETY: the host passes a place for the answer.
        unsafe { answer.write(self.buses().get(direction)) };
        kResultOk
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes null or a setup, and the sample size is a plain number.
        unsafe {
            let Some(setup) = setup.as_ref() else { return kInvalidArgument };
            self.hertz.store(setup.sampleRate, Relaxed);
            self.canProcessSampleSize(setup.symbolicSampleSize)
        }
    }

    unsafe fn setProcessing(&self, is_processing: TBool) -> tresult {
        self.controller.awaited.expect_no_block();
        if is_processing != 0
            && let Ok(mut audio) = self.audio.try_lock()
        {
            audio.processor.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes null or a block.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        self.controller.awaited.note_block(data.processMode == ProcessModes_::kOffline as int32);
        let mut audio = self.audio.try_lock().ok();
        let parameters = &self.controller.parameters;
        // SAFETY: the host vouches for its block.
        without_heap(|| unsafe { Vst3Audio::process(audio.as_deref_mut(), data, parameters, self.buses()) })
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        let latency = self.params.latency();
        self.told_latency.store(latency, Relaxed);
        latency
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        // VST3 cannot announce a longer tail, and a take may be opened at any time.
        if self.host() == Host::Bitwig { kInfiniteTail } else { self.params.tail() }
    }
}

impl<P: ProductView> IEditControllerTrait for Vst3Proxy<P> {
    forward! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
    }

    /// The wrapper would panic at the index after the last.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        if usize::try_from(index).is_ok_and(|index| index < self.controller.parameters.count()) {
            // SAFETY: the wrapper has the same contract.
            unsafe { self.wrapper.getParameterInfo(index, info) }
        } else {
            kInvalidArgument
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let parameters = &self.controller.parameters;
        let Some(index) = parameters.index_of(id).filter(|_| value.is_finite()) else {
            return kInvalidArgument;
        };
        self.controller.set_if_idle(id, value);
        if !parameters.is_automatable(index) {
            self.announce_latency();
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or a live handler.
        self.replace_handler(unsafe { ComRef::from_raw(handler) });
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        PlugView::create(self.window.clone(), self.controller.clone())
    }
}

impl<P: ProductView> IProcessContextRequirementsTrait for Vst3Proxy<P> {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl<P: ProductView> IUnitInfoTrait for Vst3Proxy<P> {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, way: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
