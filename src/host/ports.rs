//! The port layouts of CLAP and of the standalone program. Channels count through the main port and
//! then on through the others.
//!
//! A host saves a CLAP layout by its place in the list, so new ones go at the end.

use nice_plug::prelude::*;
use pinna::MAX_CHANNELS;

const STEREO: NonZeroU32 = new_nonzero_u32(2);
/// The stereo ports beside the main one.
const PAIRS: &[NonZeroU32] = &[STEREO; MAX_CHANNELS / 2 - 1];

macro_rules! pair_names {
    ($way:literal) => {
        pair_names!($way: 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34
            35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64)
    };
    ($way:literal: $($first:literal $second:literal)+) => {
        &[$(concat!($way, " ", $first, "-", $second)),+]
    };
}

const AMBISONIC_PORT: &str = "Ambisonics";
const WIDEST: u32 = MAX_CHANNELS as u32;

/// As many outputs as inputs. The result is on the first outputs, and the rest are silent.
pub const fn square(channels: u32) -> AudioIOLayout {
    let channels = NonZeroU32::new(channels);
    AudioIOLayout {
        main_input_channels: channels,
        main_output_channels: channels,
        ..AudioIOLayout::const_default()
    }
}

/// A square layout for every width from 2 up, with `default` first.
pub const fn squares(default: u32) -> [AudioIOLayout; WIDEST as usize - 1] {
    let mut layouts = [square(default); WIDEST as usize - 1];
    let mut index = 1;
    while index < WIDEST - 1 {
        layouts[index as usize] = square(if index + 1 < default { index + 1 } else { index + 2 });
        index += 1;
    }
    layouts
}

/// A stereo main port, and all further inputs on a second one.
pub const fn wide_input<const INPUTS: u32>(name: &'static str) -> AudioIOLayout {
    let names = PortNames { layout: Some(name), aux_inputs: &["In 3 and up"], ..PortNames::const_default() };
    AudioIOLayout { aux_input_ports: const { &[new_nonzero_u32(INPUTS - 2)] }, names, ..square(2) }
}

/// All inputs on the main port, and a stereo output.
pub const fn wide_main_input(inputs: u32, name: &'static str) -> AudioIOLayout {
    let names = PortNames { layout: Some(name), ..PortNames::const_default() };
    AudioIOLayout { main_input_channels: NonZeroU32::new(inputs), names, ..square(2) }
}

/// Ambisonics of an order on the main port, and a stereo output.
pub const fn ambisonic_input(order: u32, name: &'static str) -> AudioIOLayout {
    let mut layout = wide_main_input((order + 1) * (order + 1), name);
    layout.names.main_input = Some(AMBISONIC_PORT);
    layout
}

/// Whether [`ambisonic_input`] made it.
pub fn has_ambisonic_input(layout: &AudioIOLayout) -> bool {
    layout.names.main_input == Some(AMBISONIC_PORT)
}

/// Stereo ports alone, for hosts whose tracks are all stereo.
pub const fn stereo_inputs(pairs: usize, name: &'static str) -> AudioIOLayout {
    let names = PortNames { layout: Some(name), aux_inputs: pair_names!("In"), ..PortNames::const_default() };
    AudioIOLayout { aux_input_ports: PAIRS.split_at(pairs - 1).0, names, ..square(2) }
}

/// A stereo input and one wide output.
pub const fn wide_output(outputs: u32, name: &'static str) -> AudioIOLayout {
    let names = PortNames { layout: Some(name), ..PortNames::const_default() };
    AudioIOLayout { main_output_channels: NonZeroU32::new(outputs), names, ..square(2) }
}

/// A stereo input and stereo outputs.
pub const fn stereo_outputs(pairs: usize, name: &'static str) -> AudioIOLayout {
    let names =
        PortNames { layout: Some(name), aux_outputs: pair_names!("Out"), ..PortNames::const_default() };
    AudioIOLayout { aux_output_ports: PAIRS.split_at(pairs - 1).0, names, ..square(2) }
}

/// Whether one main port carries the two ears, and the other as many channels as there can be.
pub fn has_widest_main_ports(layout: &AudioIOLayout) -> bool {
    let widths = [layout.main_input_channels, layout.main_output_channels].map(width);
    widths.contains(&2) && widths.contains(&MAX_CHANNELS)
}

/// Whether it has more than one output port.
pub fn has_stereo_outputs(layout: &AudioIOLayout) -> bool {
    !layout.aux_output_ports.is_empty()
}

/// The channels on a main port.
pub fn width(port: Option<NonZeroU32>) -> usize {
    port.map_or(0, |channels| channels.get() as usize)
}

/// The channels on a main port and those beside it.
pub fn total(main: Option<NonZeroU32>, others: &[NonZeroU32]) -> usize {
    width(main) + others.iter().map(|port| width(Some(*port))).sum::<usize>()
}
