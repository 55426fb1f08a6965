//! Pinna Head: microphones or Ambisonics in, two ears out.

use nice_plug::prelude::*;
use pinna::{Controls, Kind, MAX_CHANNELS, XYZ_OCTAVES, settings};

use super::common::{CommonParams, Tilt};
use super::setting_param::*;
use crate::host::ports::{ambisonic_input, square, stereo_inputs, wide_input, wide_main_input};
use crate::products::ProductParams;

/// The parameters of Pinna Head.
#[derive(Params)]
pub struct HeadParams {
    #[nested]
    common: CommonParams,
    #[nested]
    pub(crate) headphones: SwitchParam,
    #[nested]
    pub(crate) tilt: Tilt,
    #[nested]
    pub(crate) array_yaw: NumberParam,
    #[nested]
    pub(crate) array_pitch: NumberParam,
    #[nested]
    pub(crate) array_roll: NumberParam,
    #[nested]
    pub(crate) convention: ChoiceParam<ConventionChoice>,
    /// It changes the latency, so it is apart from the amount and cannot be automated.
    #[nested]
    pub(crate) focus_on: SwitchParam,
    #[nested]
    pub(crate) focus: NumberParam,
    #[nested(array, group = "Input")]
    pub(crate) inputs: [InputParams; MAX_CHANNELS],
    /// These come last, so that hosts which count parameters find the others where they were.
    #[nested]
    pub(crate) xyz: XyzParams,
}

/// The gains of X, Y and Z against W, in each octave.
#[derive(Params)]
pub(crate) struct XyzParams {
    #[nested]
    at_500: NumberParam,
    #[nested]
    at_1k: NumberParam,
    #[nested]
    at_2k: NumberParam,
    #[nested]
    at_4k: NumberParam,
    #[nested]
    at_8k: NumberParam,
    #[nested]
    at_16k: NumberParam,
}

impl XyzParams {
    fn new() -> Self {
        let [at_500, at_1k, at_2k, at_4k, at_8k, at_16k] = settings::XYZ.each_ref().map(number);
        Self { at_500, at_1k, at_2k, at_4k, at_8k, at_16k }
    }

    /// From the lowest octave up.
    pub fn all(&self) -> [&NumberParam; XYZ_OCTAVES.len()] {
        [&self.at_500, &self.at_1k, &self.at_2k, &self.at_4k, &self.at_8k, &self.at_16k]
    }
}

/// What corrects one input.
#[derive(Params)]
pub(crate) struct InputParams {
    #[nested]
    pub trim: NumberParam,
    #[nested]
    pub reverse: SwitchParam,
}

impl InputParams {
    fn new(channel: usize) -> Self {
        Self {
            trim: channel_number(&settings::TRIM, channel, settings::TRIM.default_value()),
            reverse: channel_switch(&settings::REVERSE, channel),
        }
    }
}

choice_setting!(ConventionChoice, settings::CONVENTION);

impl Default for HeadParams {
    fn default() -> Self {
        Self {
            common: CommonParams::new(Self::KIND),
            headphones: switch(&settings::HEADPHONES),
            tilt: Tilt::default(),
            array_yaw: number(&settings::ARRAY_YAW),
            array_pitch: number(&settings::ARRAY_PITCH),
            array_roll: number(&settings::ARRAY_ROLL),
            convention: choice(),
            focus_on: switch(&settings::FOCUS_ON).with(BoolParam::non_automatable),
            focus: number(&settings::FOCUS),
            inputs: std::array::from_fn(InputParams::new),
            xyz: XyzParams::new(),
        }
    }
}

impl ProductParams for HeadParams {
    const KIND: Kind = Kind::Head;
    const NAME: &'static str = "Pinna Head";
    const CLAP_ID: &'static str = "audio.pinna.head";
    const DESCRIPTION: &'static str = "A virtual artificial head: an array or Ambisonics in, two ears out";

    const USUAL_WIDTH: usize = 24;
    const CLAP_LAYOUTS: &'static [AudioIOLayout] = &[
        wide_input::<24>("24 microphones to 2 ears"),
        wide_input::<19>("19 microphones to 2 ears"),
        wide_input::<32>("32 microphones to 2 ears"),
        wide_input::<64>("64 microphones to 2 ears"),
        stereo_inputs(12, "12 stereo inputs to 2 ears"),
        stereo_inputs(10, "10 stereo inputs to 2 ears"),
        stereo_inputs(16, "16 stereo inputs to 2 ears"),
        stereo_inputs(32, "32 stereo inputs to 2 ears"),
        square(24),
        square(2),
        square(4),
        square(8),
        square(16),
        square(19),
        square(32),
        square(64),
        wide_main_input(24, "24 microphones on one port to 2 ears"),
        wide_main_input(19, "19 microphones on one port to 2 ears"),
        wide_main_input(32, "32 microphones on one port to 2 ears"),
        wide_main_input(64, "64 microphones on one port to 2 ears"),
        ambisonic_input(1, "Ambisonics of order 1 to 2 ears"),
        ambisonic_input(2, "Ambisonics of order 2 to 2 ears"),
        ambisonic_input(3, "Ambisonics of order 3 to 2 ears"),
        ambisonic_input(4, "Ambisonics of order 4 to 2 ears"),
        ambisonic_input(5, "Ambisonics of order 5 to 2 ears"),
        ambisonic_input(6, "Ambisonics of order 6 to 2 ears"),
        ambisonic_input(7, "Ambisonics of order 7 to 2 ears"),
    ];

    fn common(&self) -> &CommonParams {
        &self.common
    }

    fn read(&self, controls: &mut Controls) {
        self.headphones.apply(controls);
        self.tilt.apply(&self.common, controls);
        for angle in [&self.array_yaw, &self.array_pitch, &self.array_roll] {
            angle.apply(controls);
        }
        self.convention.apply(controls);
        if controls.convention == Default::default() {
            controls.convention = self.common.preset.take.convention().unwrap_or_default();
        }
        self.focus.apply(controls);
        self.focus_on.apply(controls);
        self.xyz.all().iter().for_each(|octave| octave.apply(controls));
        for input in &self.inputs {
            input.trim.apply(controls);
            input.reverse.apply(controls);
        }
    }
}
