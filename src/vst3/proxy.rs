//! Corrects three things in nice-plug 0.4's VST3 wrapper.
//!
//! - It names the channels of a wide port by the lowest speaker bits. Those include the bit for
//!   "mono", which hosts built on JUCE 7 sort last: microphones 20 to 24 arrive in the wrong order.
//! - It does not repeat the arrangement that the host chose, so JUCE takes most widths as refused.
//! - It cannot report a latency that a restored preset has raised, or a tail before the first block.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::forward::forward;
use crate::shell::{Face, Shell, Vst3, params_of_new_shell};
use crate::{lock, ports};

pub(super) struct Proxy<P: Face> {
    pub(super) wrapper: Wrapper<Shell<P, Vst3>>,
    params: Arc<P>,
    /// Of the input and of the output. Every VST3 layout has one port each way.
    arrangements: [AtomicU64; 2],
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
}

impl<P: Face> Proxy<P> {
    pub fn new() -> Option<Self> {
        let (wrapper, params) = params_of_new_shell(Wrapper::new)?;
        let default = P::VST3_LAYOUTS.first()?;
        let widths = [default.main_input_channels, default.main_output_channels].map(ports::width);
        Some(Self {
            wrapper,
            params,
            arrangements: widths.map(in_order).map(AtomicU64::new),
            handler: Mutex::new(None),
        })
    }
}

/// Speaker bits for up to 25 channels that JUCE keeps in order: the lowest, without the one for mono.
fn in_order(channels: usize) -> SpeakerArrangement {
    (0..64).map(|bit| 1 << bit).filter(|speaker| *speaker != kSpeakerM).take(channels).sum()
}

impl<P: Face> Class for Proxy<P> {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl<P: Face> IAudioProcessorTrait for Proxy<P> {
    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
        setupProcessing(setup: *mut ProcessSetup) -> tresult;
        setProcessing(state: TBool) -> tresult;
        process(data: *mut ProcessData) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_ports: int32,
        outputs: *mut SpeakerArrangement,
        output_ports: int32,
    ) -> tresult {
        // SAFETY: the wrapper has the same contract. It agrees only to one valid port each way.
        unsafe {
            let result = self.wrapper.setBusArrangements(inputs, input_ports, outputs, output_ports);
            if result == kResultOk {
                self.arrangements[0].store(*inputs, Relaxed);
                self.arrangements[1].store(*outputs, Relaxed);
            }
            result
        }
    }

    unsafe fn getBusArrangement(
        &self,
        way: BusDirection,
        port: int32,
        answer: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host passes null or a place for the answer.
        let (Some(answer), Some(arrangement), 0) =
            (unsafe { answer.as_mut() }, self.arrangements.get(way as usize), port)
        else {
            return kInvalidArgument;
        };
        *answer = arrangement.load(Relaxed);
        kResultOk
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.params.common().preset.latency()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.params.common().preset.tail()
    }
}

impl<P: Face> IComponentTrait for Proxy<P> {
    forward! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getBusInfo(media: MediaType, way: BusDirection, port: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, port: int32, state: TBool) -> tresult;
        setActive(state: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        let preset = &self.params.common().preset;
        let latency = preset.latency();
        // SAFETY: the wrapper has the same contract.
        let result = unsafe { IComponentTrait::setState(&self.wrapper, state) };
        let handler = lock(&self.handler).clone();
        if let Some(handler) = handler.filter(|_| preset.latency() != latency) {
            // SAFETY: we hold a reference to the handler, and hosts set state on their main thread.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        result
    }
}

impl<P: Face> IEditControllerTrait for Proxy<P> {
    forward! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or a live handler, and the wrapper has the same contract.
        unsafe {
            *lock(&self.handler) = ComRef::from_raw(handler).map(|h| h.to_com_ptr());
            self.wrapper.setComponentHandler(handler)
        }
    }
}
