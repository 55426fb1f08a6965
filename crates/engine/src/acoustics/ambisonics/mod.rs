//! Ambisonic signals: their order, their conventions, and turning them.

mod convention;
mod harmonics;
mod rotation;

use std::fmt;

pub use convention::{AmbisonicConvention, ambix_channel};
pub use harmonics::{acn, spherical_harmonic};
pub(crate) use rotation::HarmonicRotation;

use crate::MAX_CHANNELS;

/// An Ambisonic order, from 1 to 7.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct AmbisonicOrder(usize);

impl AmbisonicOrder {
    /// The highest order whose channels a renderer can take.
    pub const HIGHEST: Self = Self(MAX_CHANNELS.isqrt() - 1);

    /// If there is such an order.
    pub fn new(order: usize) -> Option<Self> {
        (1..=Self::HIGHEST.0).contains(&order).then_some(Self(order))
    }

    /// Every order, rising.
    pub fn all() -> impl Iterator<Item = Self> {
        (1..=Self::HIGHEST.0).map(Self)
    }

    /// The order that has exactly this many channels.
    pub fn with_channels(channels: usize) -> Option<Self> {
        Self::all().find(|order| order.channels() == channels)
    }

    /// As a number.
    pub fn get(self) -> usize {
        self.0
    }

    /// The channels of this order and of all below it.
    pub fn channels(self) -> usize {
        (self.0 + 1).pow(2)
    }
}

impl fmt::Display for AmbisonicOrder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
