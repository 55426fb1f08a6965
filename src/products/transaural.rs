//! Pinna Transaural: two ear signals in, loudspeakers out.

use std::sync::Arc;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use pinna::{Controls, Kind, settings};

use super::common::{CommonParams, Tilt};
use super::setting_param::*;
use crate::host::Host;
use crate::host::ports::{square, stereo_outputs, wide_output};
use crate::products::ProductParams;

/// The parameters of Pinna Transaural.
#[derive(Params)]
pub struct TransauralParams {
    #[nested]
    common: CommonParams,
    #[nested]
    pub(crate) tilt: Tilt,
    #[nested]
    pub(crate) x: NumberParam,
    #[nested]
    pub(crate) y: NumberParam,
    #[nested]
    pub(crate) strength: NumberParam,
    #[nested]
    pub(crate) input: ChoiceParam<InputChoice>,
    #[nested]
    pub(crate) stereo_angle: NumberParam,
    #[nested]
    pub(crate) check: SettingParam<IntParam>,
    #[nested]
    pub(crate) ceiling_on: SwitchParam,
    #[nested]
    pub(crate) ceiling: NumberParam,
}

choice_setting!(InputChoice, settings::INPUT);

impl Default for TransauralParams {
    fn default() -> Self {
        let shown = |number: i32| if number == 0 { "Off".to_owned() } else { number.to_string() };
        let typed = |text: &str| {
            if text.trim().eq_ignore_ascii_case("off") { Some(0) } else { text.trim().parse().ok() }
        };
        Self {
            common: CommonParams::new(Self::KIND),
            tilt: Tilt::default(),
            x: number(&settings::X),
            y: number(&settings::Y),
            strength: number(&settings::STRENGTH),
            input: choice(),
            stereo_angle: number(&settings::STEREO_ANGLE),
            // A script writes files, and relies on the sound being that of the filters alone.
            ceiling_on: SettingParam::new(&settings::CEILING_ON, 0, |name| {
                BoolParam::new(name, Host::of_this_process() != Host::Script)
            }),
            ceiling: number(&settings::CEILING),
            check: SettingParam::new(&settings::CHECK, 0, |name| {
                IntParam::new(
                    name,
                    0,
                    IntRange::Linear { min: 0, max: *settings::CHECK.limits().end() as i32 },
                )
                .with_value_to_string(Arc::new(shown))
                .with_string_to_value(Arc::new(typed))
            }),
        }
    }
}

impl ProductParams for TransauralParams {
    const KIND: Kind = Kind::Transaural;
    const NAME: &'static str = "Pinna Transaural";
    const CLAP_ID: &'static str = "audio.pinna.transaural";
    const DESCRIPTION: &'static str = "Binaural sound over loudspeakers, following the listener";

    const USUAL_WIDTH: usize = 16;
    const CLAP_LAYOUTS: &'static [AudioIOLayout] = &[
        wide_output(16, "2 ears to 16 loudspeakers"),
        wide_output(8, "2 ears to 8 loudspeakers"),
        wide_output(32, "2 ears to 32 loudspeakers"),
        wide_output(64, "2 ears to 64 loudspeakers"),
        stereo_outputs(8, "2 ears to 8 stereo outputs"),
        stereo_outputs(4, "2 ears to 4 stereo outputs"),
        stereo_outputs(16, "2 ears to 16 stereo outputs"),
        stereo_outputs(32, "2 ears to 32 stereo outputs"),
        square(16),
        square(2),
        square(4),
        square(8),
        square(32),
        square(64),
    ];

    fn common(&self) -> &CommonParams {
        &self.common
    }

    fn read(&self, controls: &mut Controls) {
        self.tilt.apply(&self.common, controls);
        for param in [&self.x, &self.y, &self.strength, &self.stereo_angle, &self.ceiling] {
            param.apply(controls);
        }
        self.input.apply(controls);
        self.check.apply(controls);
        self.ceiling_on.apply(controls);
    }

    /// A project that was saved before there was a ceiling sounds as it did.
    fn migrate(state: &mut PluginState) {
        state.params.entry(settings::CEILING_ON.id.to_owned()).or_insert(ParamValue::Bool(false));
    }
}
