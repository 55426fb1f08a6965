//! The VST3 entry point: nice-plug's wrapper, behind a proxy that has the ports, the sound and the view.
#![allow(unsafe_code, reason = "VST3 is a C interface")]

mod audio;
mod automation;
mod buses;
mod controller;
mod edits;
mod factory;
mod forward;
mod parameters;
mod proxy;
mod view;

use nice_plug::wrapper::vst3::vst3::Steinberg::{kResultFalse, kResultOk, tresult};

pub use factory::factory;

fn outcome(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}
