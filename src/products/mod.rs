//! What differs between the three plugins, apart from their windows.
//!
//! Script hosts find a parameter by its place in the list, so a new one goes at the end.

pub mod common;
pub mod head;
pub mod panner;
pub mod room;
pub mod setting_param;
pub mod transaural;

use nice_plug::prelude::*;
use pinna::{Controls, Kind};

use crate::host::ports;
use common::CommonParams;

/// A product's parameters, names and ports.
pub trait ProductParams: Params + Default {
    /// Which presets it plays.
    const KIND: Kind;
    /// As hosts list it.
    const NAME: &'static str;
    /// Projects find the CLAP plugin by this, so it never changes.
    const CLAP_ID: &'static str;
    /// In one line.
    const DESCRIPTION: &'static str;
    /// The microphones, loudspeakers or sources that a new plugin has ports for.
    const USUAL_WIDTH: usize;
    /// The standalone program's ports, the default first.
    const LIVE_LAYOUTS: &'static [AudioIOLayout] = &ports::squares(Self::USUAL_WIDTH as u32);
    /// The CLAP plugin's ports, the default first.
    const CLAP_LAYOUTS: &'static [AudioIOLayout];

    /// The parameters that every product has.
    fn common(&self) -> &CommonParams;

    /// Copies the parameters into the renderer's controls. Runs on the audio thread.
    fn read(&self, controls: &mut Controls);

    /// The input, counted from 0, that ADM-OSC object 1 moves. Fit for any thread.
    fn first_object(&self) -> usize {
        0
    }

    /// The controls as the parameters have them. Fit for any thread.
    fn automated(&self) -> Controls {
        let mut controls = Controls::default();
        self.read(&mut controls);
        controls
    }

    /// The samples by which its output is late. Fit for any thread.
    fn latency(&self) -> u32 {
        self.common().preset.latency(&self.automated())
    }

    /// The samples for which its output may go on after its input has ended. Fit for any thread.
    fn tail(&self) -> u32 {
        // A take sounds without any input, so the host must not let the plugin sleep.
        let preset = &self.common().preset;
        if preset.take.is_chosen() { u32::MAX } else { preset.tail(&self.automated()) }
    }

    /// For a state that lacks a newer parameter, and would not sound as it did with that one's default.
    fn migrate(_: &mut PluginState) {}
}
