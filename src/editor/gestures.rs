//! Changes parameters, in gestures that a host can record as automation.

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use crate::products::setting_param::SettingParam;

/// The gestures that are under way: a parameter, and the control that holds it.
pub type Gestures = Vec<(ParamPtr, &'static str)>;

pub struct ParamEdits<'a> {
    setter: ParamSetter<'a>,
    open: &'a mut Gestures,
}

impl<'a> ParamEdits<'a> {
    pub fn new(host: &'a GuiContext, open: &'a mut Gestures) -> Self {
        Self { setter: host.param_setter(), open }
    }

    /// Call this in every frame. A gesture begins with a new value or a hold, and ends with the hold.
    pub fn edit<P: Param>(
        &mut self,
        param: &SettingParam<P>,
        control: &'static str,
        value: Option<P::Plain>,
        is_held: bool,
    ) {
        let param: &P = param;
        let gesture = (param.as_ptr(), control);
        if !self.open.contains(&gesture) {
            if value.is_none() && !is_held {
                return;
            }
            self.setter.begin_set_parameter(param);
            self.open.push(gesture);
        }
        if let Some(value) = value {
            let share = param.preview_normalized(value);
            self.setter.set_parameter_normalized(param, share);
            self.set_at_once(param, share);
        }
        if !is_held {
            self.setter.end_set_parameter(param);
            self.open.retain(|other| *other != gesture);
        }
    }

    /// CLAP's wrapper sets a value only when the host next asks for the edits, and Reaper may not ask until it plays.
    #[allow(unsafe_code, reason = "nice-plug sets parameters through pointers")]
    fn set_at_once<P: Param>(&self, param: &P, share: f32) {
        if self.setter.raw_context.plugin_api() == PluginApi::Clap {
            // SAFETY: the pointer leads to `param`, whose value is atomic.
            unsafe { param.as_ptr()._internal_set_normalized_value(share) };
        }
    }

    /// Ends every gesture that is under way.
    #[allow(unsafe_code, reason = "a gesture knows its parameter by a pointer")]
    pub fn end_gestures(&mut self) {
        for (param, _) in self.open.drain(..) {
            // SAFETY: the editor keeps its parameters alive for as long as its gestures.
            unsafe { self.setter.raw_context.raw_end_set_parameter(param) };
        }
    }
}
