//! Makes parameters from the library's table of settings, which has their IDs, names, ranges and help.

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use nice_plug::prelude::*;
use pinna::Controls;
use pinna::settings::{Setting, Values};

/// How far a logarithmic parameter's low values are spread out. It is part of saved automation.
const LOGARITHMIC_SKEW: f32 = 0.25;

/// A setting as a parameter. Mark such a field `#[nested]`, since it brings its own ID.
pub struct SettingParam<P> {
    pub setting: &'static Setting,
    channel: usize,
    param: P,
}

pub type NumberParam = SettingParam<FloatParam>;
pub type SwitchParam = SettingParam<BoolParam>;
pub type ChoiceParam<S> = SettingParam<EnumParam<ChoiceOf<S>>>;

impl<P> Deref for SettingParam<P> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.param
    }
}

#[allow(unsafe_code, reason = "nice-plug lists parameters as pointers")]
// SAFETY: the pointer leads into `self`, as those of a derived implementation do.
unsafe impl<P: Param + Send + Sync + 'static> Params for SettingParam<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        vec![(self.setting.id.to_owned(), self.param.as_ptr(), String::new())]
    }
}

impl<P> SettingParam<P> {
    /// `make` takes the parameter's name. `channel` counts from 0, and only for a setting that is per channel.
    pub fn new(setting: &'static Setting, channel: usize, make: impl FnOnce(String) -> P) -> Self {
        let name = if setting.is_per_channel {
            format!("{} {}", setting.name, channel + 1)
        } else {
            setting.name.to_owned()
        };
        Self { setting, channel, param: make(name) }
    }

    /// Returns this with a change that only a plugin needs.
    pub fn with(self, change: impl FnOnce(P) -> P) -> Self {
        Self { param: change(self.param), ..self }
    }
}

impl<P: Param<Plain: SettingValue>> SettingParam<P> {
    /// Puts its present value into the controls. Fit for the audio thread.
    pub fn apply(&self, controls: &mut Controls) {
        self.setting.apply(controls, self.channel, self.param.modulated_plain_value().number());
    }
}

/// A parameter's value as the number that a [`Setting`] takes.
pub trait SettingValue {
    fn number(self) -> f64;
}

impl SettingValue for f32 {
    fn number(self) -> f64 {
        self.into()
    }
}

impl SettingValue for i32 {
    fn number(self) -> f64 {
        self.into()
    }
}

impl SettingValue for bool {
    fn number(self) -> f64 {
        self.into()
    }
}

impl<S> SettingValue for ChoiceOf<S> {
    fn number(self) -> f64 {
        self.0 as f64
    }
}

pub fn number(setting: &'static Setting) -> NumberParam {
    channel_number(setting, 0, setting.default_value())
}

/// One channel's parameter, which starts at its own value. It takes typed values with or without its unit.
pub fn channel_number(setting: &'static Setting, channel: usize, default: f64) -> NumberParam {
    SettingParam::new(setting, channel, |name| {
        let Values::Number(scale) = &setting.values else {
            return FloatParam::new(name, default as f32, FloatRange::Linear { min: 0.0, max: 1.0 });
        };
        let [min, max] = [scale.range.start(), scale.range.end()].map(|end| *end as f32);
        let range = if scale.is_logarithmic {
            FloatRange::Skewed { min, max, factor: LOGARITHMIC_SKEW }
        } else {
            FloatRange::Linear { min, max }
        };
        FloatParam::new(name, default as f32, range)
            .with_unit(scale.unit)
            .with_value_to_string(formatters::v2s_f32_rounded(scale.decimals))
            .with_string_to_value(Arc::new(typed))
    })
}

pub fn switch(setting: &'static Setting) -> SwitchParam {
    channel_switch(setting, 0)
}

pub fn channel_switch(setting: &'static Setting, channel: usize) -> SwitchParam {
    SettingParam::new(setting, channel, |name| BoolParam::new(name, setting.default_value() != 0.0))
}

pub fn choice<S: ChoiceSetting>() -> ChoiceParam<S> {
    SettingParam::new(S::SETTING, 0, |name| EnumParam::new(name, ChoiceOf::from_index(0)))
}

/// nice-plug takes a choice's entries from a type, so each such setting has a type that stands for it.
pub trait ChoiceSetting: Copy + PartialEq + Send + Sync + 'static {
    const SETTING: &'static Setting;
}

/// Defines a type that stands for a setting which is a choice.
macro_rules! choice_setting {
    ($name:ident, $setting:path) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) struct $name;

        impl $crate::products::setting_param::ChoiceSetting for $name {
            const SETTING: &'static pinna::settings::Setting = &$setting;
        }
    };
}
pub(crate) use choice_setting;

/// One entry of a choice, by its place.
#[derive(Clone, Copy, PartialEq)]
pub struct ChoiceOf<S>(usize, PhantomData<S>);

impl<S: ChoiceSetting> ChoiceOf<S> {
    /// The entry with this key, or else the first.
    pub fn with_key(key: &str) -> Self {
        Self::from_index(
            Self::ids().and_then(|keys| keys.iter().position(|known| *known == key)).unwrap_or(0),
        )
    }

    /// As saved projects have it.
    pub fn key(self) -> &'static str {
        Self::ids().and_then(|keys| keys.get(self.0)).unwrap_or(&"")
    }
}

impl<S: ChoiceSetting> Enum for ChoiceOf<S> {
    fn variants() -> &'static [&'static str] {
        if let Values::Choice { titles, .. } = S::SETTING.values { titles } else { &[] }
    }

    fn ids() -> Option<&'static [&'static str]> {
        if let Values::Choice { keys, .. } = S::SETTING.values { Some(keys) } else { None }
    }

    fn to_index(self) -> usize {
        self.0
    }

    fn from_index(index: usize) -> Self {
        Self(index, PhantomData)
    }
}

/// A number as it is typed: with or without its unit, and with a decimal point or comma.
pub fn typed(text: &str) -> Option<f32> {
    let number =
        text.trim_end_matches(|c: char| !c.is_ascii_digit()).replace(',', ".").replace('\u{2212}', "-");
    number.trim().parse().ok().filter(|value: &f32| value.is_finite())
}
