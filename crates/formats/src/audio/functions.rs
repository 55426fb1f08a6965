//! The `FUNCTION` of a track in iXML: a channel and its format, such as `Ls-5.1` or `ACN3-FOA`.
//!
//! Loudspeakers and ambiX are spelled as Nuendo spells them. The others are Pinna's own, in the same manner.

use pinna_engine::AmbisonicConvention::{Ambix, Fuma, N3d};
use pinna_engine::Side::{Left, Right};
use pinna_engine::Speaker;

use super::roles::{CAPSULES, LETTERS, Role};

/// Furse and Malham's letters, in the order of their channels.
const FUMA_LETTERS: &str = "WXYZRSTUVKLMNOPQ";
/// Formats of microphones whose letters mean neither a loudspeaker nor a harmonic.
const STEREO_TECHNIQUES: [&str; 3] = ["MID_SIDE", "X_Y", "DMS"];
/// Nuendo's names that other programs give another meaning, or none.
const NUENDO_NAMES: [(&str, Speaker); 3] =
    [("TL", Speaker::TopFront(Left)), ("TR", Speaker::TopFront(Right)), ("TC", Speaker::TopFrontCentre)];

/// The role of a track, if its function is known.
pub(super) fn role(function: &str) -> Option<Role> {
    let function = function.trim().to_ascii_uppercase();
    let (channel, format) = function.split_once('-').unwrap_or((&function, ""));
    let number_after = |prefix: &str| channel.strip_prefix(prefix)?.parse::<u16>().ok().map(usize::from);
    match format {
        "FUMA" => {
            FUMA_LETTERS.find(channel).filter(|_| channel.len() == 1).map(|at| Role::Harmonic(Fuma, at))
        }
        "N3D" => number_after("HARMONIC").map(|number| Role::Harmonic(N3d, number)),
        "ARRAY" => number_after("MICROPHONE")?.checked_sub(1).map(Role::Microphone),
        "TRANSAURAL" => number_after("FEED")?.checked_sub(1).map(Role::Feed),
        _ if STEREO_TECHNIQUES.contains(&format) => None,
        _ => {
            let of_nuendo = NUENDO_NAMES.iter().find(|(name, _)| *name == channel);
            let harmonic = number_after("ACN").map(|number| Role::Harmonic(Ambix, number));
            harmonic
                .or(of_nuendo.map(|(_, speaker)| Role::Speaker(*speaker)))
                .or_else(|| Role::named(channel))
        }
    }
}

/// The function that is read back as this role, for one of so many channels.
pub(super) fn function(role: Role, channels: usize) -> Option<String> {
    let first_spelling = |spellings: &str| spellings.split(' ').next().map(str::to_uppercase);
    Some(match role {
        Role::Harmonic(Fuma, number) => format!("{}-FUMA", FUMA_LETTERS.chars().nth(number)?),
        Role::Harmonic(N3d, number) => format!("HARMONIC{number}-N3D"),
        Role::Harmonic(_, number) if channels <= LETTERS.len() => format!("ACN{number}-FOA"),
        Role::Harmonic(_, number) => format!("ACN{number}-HOA{}", channels.isqrt() - 1),
        Role::Lettered(letter) => format!("{}-SOUNDFIELD", first_spelling(LETTERS.get(letter)?)?),
        Role::Capsule(number) => format!("{}-A_FORMAT", first_spelling(CAPSULES.get(number)?)?),
        Role::Microphone(number) => format!("MICROPHONE{}-ARRAY", number + 1),
        Role::Feed(number) => format!("FEED{}-TRANSAURAL", number + 1),
        Role::Speaker(_) | Role::Reduced(_) => return None,
    })
}
