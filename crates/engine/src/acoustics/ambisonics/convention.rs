//! The ways in which Ambisonic channels are ordered and scaled.

/// The ACN channel of each of W, X, Y, Z, R, S, T, U, V, K, L, M, N, O, P and Q, and its power
/// beside that in SN3D. From Malham, "Higher order Ambisonic systems".
const FURSE_MALHAM: [(usize, f64); 16] = [
    (0, 1.0 / 2.0),
    (3, 1.0),
    (1, 1.0),
    (2, 1.0),
    (6, 1.0),
    (7, 4.0 / 3.0),
    (5, 4.0 / 3.0),
    (8, 4.0 / 3.0),
    (4, 4.0 / 3.0),
    (12, 1.0),
    (13, 45.0 / 32.0),
    (11, 45.0 / 32.0),
    (14, 9.0 / 5.0),
    (10, 9.0 / 5.0),
    (15, 8.0 / 5.0),
    (9, 8.0 / 5.0),
];

/// How the channels of an Ambisonic signal are ordered and scaled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AmbisonicConvention {
    /// ACN order and SN3D weights, which most programs use.
    #[default]
    Ambix,
    /// ACN order and N3D weights.
    N3d,
    /// Furse-Malham, as in `.amb` files. It ends at the third order; further channels count as ambiX.
    Fuma,
}

impl AmbisonicConvention {
    /// The most channels that it defines, if there is a limit.
    pub fn most_channels(self) -> Option<usize> {
        (self == Self::Fuma).then_some(FURSE_MALHAM.len())
    }

    /// The ambiX channel that a channel carries, and the gain with which it does. Both are of one order.
    pub(crate) fn carries(self, channel: usize) -> (usize, f64) {
        let (ambix_channel, power) = match self {
            Self::Ambix => (channel, 1.0),
            Self::N3d => (channel, (2 * channel.isqrt() + 1) as f64),
            Self::Fuma => FURSE_MALHAM.get(channel).copied().unwrap_or((channel, 1.0)),
        };
        (ambix_channel, power.sqrt())
    }
}

/// The ambiX channel that a channel of a convention carries, and the gain with which it does.
pub fn ambix_channel(convention: AmbisonicConvention, channel: usize) -> (usize, f64) {
    convention.carries(channel)
}
