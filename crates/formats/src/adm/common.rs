//! The channels that a file may use without defining them (ITU-R BS.2094), and the loudspeakers that Dolby names.

use pinna_engine::internal::{ObjectPlace, ObjectTarget, Trajectory};
use pinna_engine::{AmbisonicConvention, Side, Speaker};

use super::channel::{ChannelFormat, ChannelKind};
use crate::audio::Role;

/// The azimuth and the elevation of each loudspeaker, from `AC_00010001` on.
#[rustfmt::skip]
const LOUDSPEAKERS: [(f32, f32); 40] = [
    (30.0, 0.0), (-30.0, 0.0), (0.0, 0.0), (0.0, -30.0), (110.0, 0.0), (-110.0, 0.0), (22.5, 0.0), (-22.5, 0.0),
    (180.0, 0.0), (90.0, 0.0), (-90.0, 0.0), (0.0, 90.0), (30.0, 30.0), (0.0, 30.0), (-30.0, 30.0), (110.0, 30.0),
    (180.0, 30.0), (-110.0, 30.0), (90.0, 30.0), (-90.0, 30.0), (0.0, -30.0), (45.0, -30.0), (-45.0, -30.0), (60.0, 0.0),
    (-60.0, 0.0), (135.0, 0.0), (-135.0, 0.0), (135.0, 0.0), (-135.0, 0.0), (135.0, 30.0), (-135.0, 30.0), (45.0, -30.0),
    (-45.0, -30.0), (45.0, 30.0), (-45.0, 30.0), (25.0, 0.0), (-25.0, 0.0), (45.0, 0.0), (-45.0, 0.0), (180.0, 45.0),
];
/// The numbers of those that are low-frequency effects channels.
const LFES: [usize; 3] = [0x04, 0x20, 0x21];
/// Each has a run of 256 numbers, in the order of ACN.
const NORMALISATIONS: [AmbisonicConvention; 3] =
    [AmbisonicConvention::Ambix, AmbisonicConvention::N3d, AmbisonicConvention::Fuma];

pub(super) const LOUDSPEAKER_TYPE: usize = 1;
pub(super) const MATRIX_TYPE: usize = 2;
pub(super) const OBJECT_TYPE: usize = 3;
pub(super) const AMBISONIC_TYPE: usize = 4;
pub(super) const BINAURAL_TYPE: usize = 5;

/// The type and the number in an ID such as `AC_00031001`.
pub(super) fn type_and_number(id: &str) -> Option<(usize, usize)> {
    let digits = |range| usize::from_str_radix(id.get(range)?, 16).ok();
    digits(3..7).zip(digits(7..11))
}

pub(super) fn channel(id: &str) -> Option<ChannelFormat> {
    let (kind, number) = type_and_number(id)?;
    let index = number.checked_sub(1)?;
    let kind = match kind {
        LOUDSPEAKER_TYPE => {
            let (azimuth, elevation) = *LOUDSPEAKERS.get(index)?;
            let place = ObjectPlace::Polar(azimuth.into(), elevation.into(), None);
            let trajectory = Trajectory::new(ObjectTarget::from(place)).into();
            ChannelKind::Placed { trajectory, is_lfe: LFES.contains(&number) }
        }
        AMBISONIC_TYPE => {
            let normalisation = Some(*NORMALISATIONS.get(index / 256)?);
            ChannelKind::Harmonic { acn: index % 256, normalisation, gain: 1.0 }
        }
        BINAURAL_TYPE => ChannelKind::Ear(*[Side::Left, Side::Right].get(index)?),
        _ => return None,
    };
    Some(ChannelFormat { kind, left_out: Default::default() })
}

/// Where the loudspeaker stands that a label names: Dolby's `RC_Lss`, or `M+030` of ITU-R BS.2051.
pub(super) fn labelled_place(label: &str) -> Option<ObjectPlace> {
    /// In degrees: the layers of BS.2051.
    const LAYERS: [(&str, f64); 5] = [("M", 0.0), ("U", 30.0), ("UH", 45.0), ("T", 90.0), ("B", -30.0)];

    if let Some(name) = label.strip_prefix("RC_") {
        // Dolby's surrounds of 5.1 have their own names, so its sides and its rears never stand in for them.
        let source = Role::named(name)?
            .speaker()?
            .source(|other| matches!(other, Speaker::Beside(_) | Speaker::Back(_)));
        return Some(ObjectPlace::Polar(source.azimuth.degrees(), source.elevation.degrees(), None));
    }
    let label = label.rsplit(':').next()?;
    let (layer, azimuth) = label.split_at(label.find(['+', '-'])?);
    let (_, elevation) = LAYERS.iter().find(|(name, _)| *name == layer)?;
    Some(ObjectPlace::Polar(azimuth.parse::<i16>().ok()?.into(), *elevation, None))
}
