//! Pinna Panner: sources in, two ears out.

use nice_plug::prelude::*;
use pinna_engine::{Controls, Kind, Layout, MAX_CHANNELS, Source};

use crate::params::{Common, Tilt, angle, decibels, degrees, factor, headphones};
use crate::ports::{self, square, stereo_inputs, wide_input};
use crate::shell::Face;

/// The parameters of Pinna Panner.
#[derive(Params)]
pub struct Panner {
    #[nested]
    common: Common,
    #[id = "headphones"]
    pub(crate) headphones: BoolParam,
    #[nested]
    pub(crate) tilt: Tilt,
    #[id = "layout"]
    pub(crate) layout: EnumParam<Placing>,
    #[nested(array, group = "Source")]
    pub(crate) sources: [Place; MAX_CHANNELS],
}

#[derive(Params)]
pub(crate) struct Place {
    #[id = "azimuth"]
    pub azimuth: FloatParam,
    #[id = "elevation"]
    pub elevation: FloatParam,
    #[id = "gain"]
    pub gain: FloatParam,
}

#[derive(Enum, Clone, Copy, PartialEq)]
pub(crate) enum Placing {
    #[id = "free"]
    Free,
    #[id = "stereo"]
    Stereo,
    #[id = "5.1"]
    #[name = "5.1"]
    Surround51,
    #[id = "7.1.4"]
    #[name = "7.1.4"]
    Surround714,
    #[id = "7.1.4-rear-first"]
    #[name = "7.1.4, rears first"]
    Surround714RearFirst,
}

impl Placing {
    pub fn layout(self) -> Option<Layout> {
        match self {
            Self::Free => None,
            Self::Stereo => Some(Layout::Stereo),
            Self::Surround51 => Some(Layout::Surround51),
            Self::Surround714 => Some(Layout::Surround714),
            Self::Surround714RearFirst => Some(Layout::Surround714RearFirst),
        }
    }
}

impl Default for Panner {
    /// Sources start in pairs to the left and the right, so that a stereo track sounds as it should.
    fn default() -> Self {
        let place = |index: usize| {
            let azimuth =
                [30.0, 60.0, 90.0, 120.0, 150.0, 10.0, 45.0, 170.0][index / 2 % 8] * [1.0, -1.0][index % 2];
            let (elevation, number) = ([0.0, 30.0, -30.0, 60.0][index / 16], index + 1);
            Place {
                azimuth: degrees(format!("Azimuth {number}"), azimuth, 180.0),
                elevation: degrees(format!("Elevation {number}"), elevation, 90.0),
                gain: decibels(format!("Gain {number}")),
            }
        };
        Self {
            common: Common::new(Self::KIND),
            headphones: headphones(),
            tilt: Tilt::default(),
            layout: EnumParam::new("Layout", Placing::Free),
            sources: std::array::from_fn(place),
        }
    }
}

impl Face for Panner {
    const KIND: Kind = Kind::Panner;
    const NAME: &'static str = "Pinna Panner";
    const CLAP_ID: &'static str = "audio.pinna.panner";
    const DESCRIPTION: &'static str = "A binaural panner and headphone monitor for up to 64 sources";

    const VST3_LAYOUTS: &'static [AudioIOLayout] = &ports::squares(16);
    const CLAP_LAYOUTS: &'static [AudioIOLayout] = &[
        wide_input::<16>("16 sources to 2 ears"),
        wide_input::<6>("5.1 to 2 ears"),
        wide_input::<12>("7.1.4 to 2 ears"),
        wide_input::<64>("64 sources to 2 ears"),
        stereo_inputs(8, "8 stereo inputs to 2 ears"),
        stereo_inputs(32, "32 stereo inputs to 2 ears"),
        AudioIOLayout { main_input_channels: NonZeroU32::new(1), ..square(2) },
        square(2),
        square(6),
        square(12),
        square(16),
        square(64),
    ];

    fn common(&self) -> &Common {
        &self.common
    }

    /// A layout places its own channels. Any beyond it stay free.
    fn read(&self, controls: &mut Controls) {
        controls.headphones = self.headphones.value();
        controls.pose = self.tilt.pose(&self.common);
        let mut placed = self.layout.value().layout().into_iter().flat_map(Layout::sources);
        for (source, place) in controls.sources.iter_mut().zip(&self.sources) {
            *source =
                placed.next().unwrap_or_else(|| Source::new(angle(&place.azimuth), angle(&place.elevation)));
            source.gain = factor(&place.gain);
        }
    }
}
