//! Checks the parameters of a saved state. nice-plug takes them as they come, and would abort the
//! host on a choice that does not exist.
#![allow(unsafe_code, reason = "nice-plug lists parameters as pointers")]

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use super::take::TakeSlot;

/// Gives a state from an earlier release no take and the default of each newer parameter, with which it sounds as it
/// did. A state without a yaw holds only a preset, and leaves all parameters alone.
pub fn add_missing(state: &mut PluginState, params: &impl Params) {
    if !state.params.contains_key(pinna::settings::YAW.id) {
        return;
    }
    state.fields.entry("take".to_owned()).or_insert_with(|| TakeSlot::default().saved().to_string());
    for (id, param, _) in params.param_map() {
        // SAFETY: the pointer leads into `params`, which is borrowed for this whole call.
        let default = unsafe { param.default_plain_value() };
        state.params.entry(id).or_insert(match param {
            ParamPtr::FloatParam(_) => ParamValue::F32(default),
            ParamPtr::BoolParam(_) => ParamValue::Bool(default != 0.0),
            ParamPtr::IntParam(_) | ParamPtr::EnumParam(_) => ParamValue::I32(default as i32),
        });
    }
}

/// Drops each value that is outside its parameter's range, so that the parameter stays as it is.
pub fn keep_valid(state: &mut PluginState, params: &impl Params) {
    for (id, param, _) in params.param_map() {
        // SAFETY: the pointer leads into `params`, which is borrowed for this whole call.
        let range = unsafe { param.preview_plain(0.0)..=param.preview_plain(1.0) };
        let is_valid = match state.params.get(&id) {
            Some(ParamValue::F32(value)) => range.contains(value),
            Some(ParamValue::I32(value)) => range.contains(&(*value as f32)),
            _ => true,
        };
        if !is_valid {
            state.params.remove(&id);
        }
    }
}

/// Each parameter's value in its own unit, by its ID.
pub fn plain_values(params: &impl Params) -> BTreeMap<String, f32> {
    // SAFETY: the pointers lead into `params`, which is borrowed for this whole call.
    params
        .param_map()
        .into_iter()
        .map(|(id, param, _)| (id, unsafe { param.unmodulated_plain_value() }))
        .collect()
}

/// Sets parameters without telling a host, so it is only for a program that has none.
pub fn set_plain_values(params: &impl Params, values: &BTreeMap<String, f32>) {
    for (id, param, _) in params.param_map() {
        if let Some(value) = values.get(&id).filter(|value| value.is_finite()) {
            // SAFETY: the pointer leads into `params`, which is borrowed for this whole call.
            unsafe { param._internal_set_normalized_value(param.preview_normalized(*value)) };
        }
    }
}
