//! What a user needs to know when a tracker does not seem to work.

use std::fmt;
use std::time::Duration;

/// A sender that says nothing for this long has fallen silent. Rates are counted over the same time.
pub(crate) const SILENCE_TIMEOUT: Duration = Duration::from_secs(1);

/// The state of tracking. It prints as a sentence or two, with the remedy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// Tracking is switched off.
    Off,
    /// The port cannot be opened, for this reason. It is tried again until it can.
    Blocked(u16, String),
    /// Nothing has arrived on this port.
    Waiting(u16),
    /// Messages with this address arrive, and are not understood.
    NotUnderstood(String),
    /// Messages that are understood arrive at this rate, in hertz.
    Tracking(f32),
    /// The tracker has fallen silent, and the pose holds.
    Silent,
    /// Messages with this address are read as degrees, but are as small as those of this sender.
    Ambiguous(String, &'static str),
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => write!(formatter, "Tracking is off."),
            Self::Blocked(port, reason) => {
                write!(formatter, "Port {port} {reason}. Trying again; or choose another port.")
            }
            Self::Waiting(port) => write!(formatter, "Nothing arrives. Point the tracker at port {port}."),
            Self::NotUnderstood(address) => {
                write!(formatter, "{address} arrives, but is not understood. Learn or map it.")
            }
            Self::Tracking(rate) => write!(formatter, "Tracking, {rate:.0} messages a second."),
            Self::Ambiguous(address, sender) => write!(
                formatter,
                "{address} is read as degrees, but its values are tiny. If they are radians or run from 0 to 1, name the sender: {sender}."
            ),
            Self::Silent => write!(formatter, "The tracker has fallen silent. The pose holds."),
        }
    }
}
