//! Everything that a user sets while a preset plays, described once.
//!
//! A [`Setting`] gives the plugins a parameter, the command line a flag, the window a tooltip and the
//! manual a row. It also knows what its value does to the [`Controls`].

mod layouts;
mod table;

use std::ops::RangeInclusive;

pub use layouts::{layout, layouts};
pub use table::*;

use crate::{Controls, Kind, Result};

/// One setting. Its value is a number in its own unit: a switch is 0 or 1, and a choice counts from 0.
#[derive(Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The ID of its parameter. Saved projects hold it, so it never changes.
    pub id: &'static str,
    /// As a host and the window show it.
    pub name: &'static str,
    /// What it does, in whole sentences.
    pub help: &'static str,
    /// The products that have it.
    pub products: &'static [Kind],
    /// Whether each channel has its own value. The IDs then end in `_1`, `_2` and so on.
    pub is_per_channel: bool,
    /// Its values.
    pub values: Values,
    /// Its flag, if the command line has one.
    pub flag: Option<Flag>,
    /// Takes the controls, a channel and a value that is within the limits.
    effect: fn(&mut Controls, usize, f64),
}

/// The values that a setting can have.
#[derive(Debug)]
#[non_exhaustive]
pub enum Values {
    /// A number on a scale.
    Number(Scale),
    /// Off or on, and which of the two is the default.
    Switch(bool),
    /// One of a list, whose first entry is the default.
    #[non_exhaustive]
    Choice {
        /// As flags and saved projects write them.
        keys: &'static [&'static str],
        /// As menus show them.
        titles: &'static [&'static str],
    },
}

/// The range and the unit of a number.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scale {
    /// The range of its parameter. Hosts store automation as a share of it, so it never changes.
    pub range: RangeInclusive<f64>,
    /// What a flag or a program may give. It is the range, unless a released flag takes more.
    pub limits: RangeInclusive<f64>,
    /// Where its parameter starts.
    pub default: f64,
    /// As it follows the number, with any space.
    pub unit: &'static str,
    /// How many decimals are shown.
    pub decimals: usize,
    /// Whether low values get more of a slider's way, as suits sizes and times.
    pub is_logarithmic: bool,
}

/// How the command line takes a setting.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Flag {
    /// Without its two dashes.
    pub name: &'static str,
    /// How it is written.
    pub form: FlagForm,
    /// What holds without it, where that is not the parameter's default.
    pub without: Option<&'static str>,
}

/// How a flag is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlagForm {
    /// With one value, as in `--focus 50`.
    Value,
    /// With a value, or alone for the default, as in `--stereo`.
    OptionalValue,
    /// With a value for each of some channels, as in `--trim 5=-4.5,9=6`.
    ChannelValues,
    /// With the channels for which a switch is on, as in `--reverse 3,7`.
    Channels,
    /// Alone, to turn a switch off.
    Off,
    /// In a way of its own that sets several values, as in `--position X,Y`.
    Compound,
}

/// Settings are static, so each is equal to itself alone.
impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Setting {
    /// The value at which its parameter starts.
    pub fn default_value(&self) -> f64 {
        match &self.values {
            Values::Number(scale) => scale.default,
            Values::Switch(is_on) => f64::from(*is_on),
            Values::Choice { .. } => 0.0,
        }
    }

    /// The values that it takes.
    pub fn limits(&self) -> RangeInclusive<f64> {
        match &self.values {
            Values::Number(scale) => scale.limits.clone(),
            Values::Switch(_) => 0.0..=1.0,
            Values::Choice { keys, .. } => 0.0..=(keys.len() - 1) as f64,
        }
    }

    /// Reads a value as a user writes it: a number with or without its unit, or a choice's key.
    /// The error says what to write.
    pub fn parse(&self, text: &str) -> Result<f64> {
        let text = text.trim().to_lowercase();
        let value = match &self.values {
            Values::Number(scale) => {
                text.trim_end_matches(&scale.unit.trim().to_lowercase()).trim().parse().ok()
            }
            Values::Switch(_) => ["off", "on"].iter().position(|key| *key == text).map(|index| index as f64),
            Values::Choice { keys, .. } => {
                let key =
                    ALIASES.iter().find(|(alias, _)| *alias == text).map_or(text.as_str(), |(_, key)| key);
                keys.iter().position(|known| *known == key).map(|index| index as f64)
            }
        };
        value.filter(|value| self.limits().contains(value)).ok_or_else(|| refusal!("write {}", self.wanted()))
    }

    /// The keys of a choice. Any other setting has none.
    pub(crate) fn keys(&self) -> &'static [&'static str] {
        if let Values::Choice { keys, .. } = self.values { keys } else { &[] }
    }

    /// Its values in a few words.
    pub(crate) fn wanted(&self) -> String {
        match &self.values {
            Values::Number(scale) if scale.limits == ANY_NUMBER => "a number, such as -12.5".to_owned(),
            Values::Number(scale) => {
                format!("a number from {} to {}{}", scale.limits.start(), scale.limits.end(), scale.unit)
            }
            Values::Switch(_) => "off or on".to_owned(),
            Values::Choice { keys, .. } => {
                let (others, last) = keys.split_at(keys.len() - 1);
                format!("{} or {}", others.join(", "), last[0])
            }
        }
    }

    /// Puts a value into the controls. `channel` counts from 0, and only for a setting that is per channel.
    /// A value outside the limits counts as the nearest within. It is fit for the audio thread.
    pub fn apply(&self, controls: &mut Controls, channel: usize, value: f64) {
        if channel < crate::MAX_CHANNELS {
            (self.effect)(controls, channel, self.limited(value));
        }
    }

    /// The nearest value within the limits. What is no number counts as the default.
    pub(crate) fn limited(&self, value: f64) -> f64 {
        let limits = self.limits();
        if value.is_nan() { self.default_value() } else { value.clamp(*limits.start(), *limits.end()) }
    }
}

/// The limits of a number that may have any finite value, such as a yaw that has gone round.
const ANY_NUMBER: RangeInclusive<f64> = f64::MIN..=f64::MAX;
/// Other names for the keys of choices.
const ALIASES: [(&str, &str); 1] = [("sn3d", "ambix")];

/// Decibels as a factor. No gain at all is exactly one.
pub(crate) fn factor(decibels: f32) -> f32 {
    if decibels == 0.0 { 1.0 } else { 10f32.powf(decibels / 20.0) }
}
