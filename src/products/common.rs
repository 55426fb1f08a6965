//! The parameters that every Pinna plugin has.

use nice_plug::prelude::*;
use pinna::{Controls, Kind, settings};

use super::setting_param::{NumberParam, SwitchParam, number, switch};
use crate::host::Host;
use crate::host::connection::Connection;
use crate::meters::Meters;
use crate::state::preset_changes::{ChangingPreset, TakeField};
use crate::state::tracking::Tracking;

#[derive(Params)]
pub struct CommonParams {
    #[nested]
    pub yaw: NumberParam,
    #[nested]
    pub gain: NumberParam,
    #[nested]
    pub bypass: SwitchParam,
    #[nested]
    pub recentre: SwitchParam,
    #[persist = "preset"]
    pub preset: ChangingPreset,
    #[persist = "take"]
    take_field: TakeField,
    #[persist = "tracking"]
    pub tracking: Tracking,
    pub meters: Meters,
    pub connection: Connection,
}

impl CommonParams {
    pub fn new(kind: Kind) -> Self {
        let preset = ChangingPreset::new(kind);
        Self {
            yaw: number(&settings::YAW),
            gain: number(&settings::GAIN),
            bypass: switch(&settings::BYPASS).with(BoolParam::make_bypass),
            recentre: switch(&settings::RECENTRE),
            take_field: preset.take_field(),
            preset,
            tracking: Tracking::default(),
            meters: Meters::default(),
            connection: Connection::default(),
        }
    }

    /// The channels that come in: those of the take, or else the host's. Fit for any thread.
    pub fn inputs(&self) -> usize {
        self.preset.take.channels().unwrap_or(self.connection.inputs())
    }

    /// A script must sound the same for every user, so only other hosts get the user's default ears.
    pub fn set_host(&self, host: Host) {
        self.connection.set_host(host);
        if host != Host::Script && Host::of_this_process() != Host::Script {
            self.preset.allow_default_ears();
        }
    }
}

/// Pitch and roll. They are apart from yaw, since each product has them at another place in its list.
#[derive(Params)]
pub struct Tilt {
    #[nested]
    pub pitch: NumberParam,
    #[nested]
    pub roll: NumberParam,
}

impl Default for Tilt {
    fn default() -> Self {
        Self { pitch: number(&settings::PITCH), roll: number(&settings::ROLL) }
    }
}

impl Tilt {
    /// Replaces the pose by that of the three angles, at the origin.
    pub fn apply(&self, common: &CommonParams, controls: &mut Controls) {
        controls.pose = Default::default();
        for angle in [&common.yaw, &self.pitch, &self.roll] {
            angle.apply(controls);
        }
    }
}
