//! Fits an Ambisonic recording to a preset: its convention, the order of its channels, and their number.

use std::path::PathBuf;

use crate::Result;
use pinna_engine::AmbisonicConvention::{self, Ambix, Fuma};
use pinna_engine::Product;
use pinna_engine::internal::{AmbisonicOrder, Parts, Turning};
use pinna_formats::internal::audio::{AudioReader, Role};
use pinna_formats::internal::geometry::ambisonic_name;

use super::{channels, picking};
use crate::playback::NamedPreset;
use crate::words::{counted, named};
use crate::{Observer, Playback};

/// Where ACN has W, X, Y and Z.
const ACN_OF_LETTERS: [usize; 4] = [0, 3, 1, 2];
/// The widths of `.amb` files that lack some vertical channels, each with the channels of its complete
/// orders. Horizontal first order plays as it is, with a silent Z.
const MIXED_ORDERS: [(usize, usize); 6] = [(3, 3), (5, 3), (6, 4), (7, 3), (8, 4), (11, 9)];

pub(super) fn input_order(product: &Product) -> Option<AmbisonicOrder> {
    let Product::Head(head) = product else { return None };
    if let Turning::InputHarmonics(order) = head.parts().turning { Some(order) } else { None }
}

/// The channels of the complete orders of a recording this wide, and the highest of those orders.
pub(super) fn complete(channels: usize, convention: AmbisonicConvention) -> Option<(usize, AmbisonicOrder)> {
    let mixed = MIXED_ORDERS.iter().find(|(width, _)| *width == channels && convention == Fuma);
    let kept = mixed.map_or(channels, |(_, kept)| *kept);
    let is_whole = mixed.is_some() || (kept > 1 && kept.isqrt().pow(2) == kept);
    let order = (kept.max(4).isqrt() - 1).min(AmbisonicOrder::HIGHEST.get());
    Some((kept, AmbisonicOrder::new(order)?)).filter(|_| is_whole)
}

/// Leaves in `reader` the channels that the preset plays, in their order. Returns their convention.
pub(super) fn prepare(
    files: &[PathBuf],
    reader: &mut AudioReader,
    (preset, order): (&NamedPreset, AmbisonicOrder),
    playback: &Playback,
    observer: &Observer,
) -> Result<AmbisonicConvention> {
    let name = named(files);
    channels::warn_of_loudspeakers(files, reader, preset, observer);
    let convention = settle_convention(files, reader, playback, observer)?;
    let channels = reader.channels();
    let Some((kept, own_order)) = complete(channels, convention) else {
        let picking = if channels > order.channels() {
            format!(", or pick the Ambisonic ones with {}", picking::picking_flag(reader, order.channels()))
        } else {
            String::new()
        };
        bail!(
            "{name} has {}, which is no Ambisonic order, and {preset} expects {}. Use a preset for what recorded it{picking}.",
            counted(channels, "channel"),
            order.channels()
        );
    };
    ensure!(
        convention.most_channels().is_none_or(|most| channels <= most),
        "{name} has {channels} channels, but FuMa ends at 16. Give its true --convention."
    );
    let fitting = ambisonic_name(own_order);
    ensure!(
        own_order >= order,
        "{name} is Ambisonics of order {own_order}, and would sound dull through {preset}, which is of order {order}. \
         Use --preset {fitting}, or design one for your ears with --array {fitting}."
    );
    if own_order > order {
        observer.warn(format_args!(
            "{name} has {channels} channels, of which {preset} plays the {} of order {order}. For a sharper image, use {fitting}.",
            order.channels()
        ));
    } else if kept < channels {
        observer.warn(format_args!(
            "{name} has {channels} channels, of which the first {kept} are played. The others are of an order that is not complete."
        ));
    }
    if kept.min(order.channels()) < channels {
        reader.pick(&Vec::from_iter(0..kept.min(order.channels())))?;
    }
    Ok(convention)
}

/// Leaves in `reader` all its complete orders, for no preset. Returns their convention and the highest of them.
pub(super) fn prepare_whole(
    files: &[PathBuf],
    reader: &mut AudioReader,
    playback: &Playback,
    observer: &Observer,
) -> Result<(AmbisonicConvention, AmbisonicOrder)> {
    let name = named(files);
    let is_mix = channels::stated_speakers(reader).is_some() && !reader.labels().may_be_habit();
    let has_microphones =
        matches!(reader.roles().as_deref(), Some([Role::Capsule(_) | Role::Microphone(_), ..]));
    ensure!(
        !(is_mix || has_microphones) || playback.convention().is_some(),
        "{name} says that it is no Ambisonics. For an array, design a preset with --ambisonics and render through that. If it is Ambisonics, give its --convention."
    );
    let convention = settle_convention(files, reader, playback, observer)?;
    let channels = reader.channels();
    let whole = complete(channels, convention)
        .filter(|_| convention.most_channels().is_none_or(|most| channels <= most));
    let Some((kept, order)) = whole else {
        bail!(
            "{name} has {}, which is no order of its convention. Pick 4, 9 or 16 with --channels.",
            counted(channels, "channel")
        );
    };
    let kept = kept.min(order.channels());
    if kept < channels {
        observer.warn(format_args!("{name} has {channels} channels, of which the first {kept} are used. The others are of an order that is not complete, or is over {}.", AmbisonicOrder::HIGHEST));
        reader.pick(&Vec::from_iter(0..kept))?;
    }
    Ok((convention, order))
}

/// From the flag, or else from what the file says. Channels that are named are put in the convention's order.
fn settle_convention(
    files: &[PathBuf],
    reader: &mut AudioReader,
    playback: &Playback,
    observer: &Observer,
) -> Result<AmbisonicConvention> {
    let name = named(files);
    let flag = playback.convention();
    let roles = reader.roles().unwrap_or_default();
    match roles.first() {
        Some(Role::Harmonic(stated, _)) => {
            if flag.is_some_and(|flag| flag != *stated) {
                observer.warn(format_args!(
                    "{name} states another convention than --convention. The flag is followed."
                ));
            }
            picking::sort_by_role(reader, playback.channels.as_deref())?;
            Ok(flag.unwrap_or(*stated))
        }
        Some(Role::Lettered(_)) => {
            let letters: Vec<usize> = roles
                .iter()
                .filter_map(|role| if let Role::Lettered(letter) = role { Some(*letter) } else { None })
                .collect();
            let convention = flag.unwrap_or_else(|| convention_of_letters(files, &letters, observer));
            let place = |letter: usize| if convention == Fuma { letter } else { ACN_OF_LETTERS[letter] };
            let channel_at = |wanted: usize| letters.iter().position(|letter| place(*letter) == wanted);
            let order: Option<Vec<usize>> = (0..letters.len()).map(channel_at).collect();
            reader
                .pick(&order.ok_or_else(|| refusal!("{name} lacks one of W, X, Y and Z. Give all four."))?)?;
            Ok(convention)
        }
        Some(Role::Reduced(_)) => bail!(
            "{name} is in the extended ambiX format, whose matrix Pinna does not read. Convert it to the basic one with libambix's tools."
        ),
        Some(Role::Capsule(_)) => bail!(
            "{name} holds the capsules of a tetrahedron (A-format), which is not Ambisonics yet. Use --preset tetrahedral."
        ),
        Some(Role::Microphone(_)) if flag.is_none() => bail!(
            "{name} holds the signals of an array's microphones, which are not Ambisonics. Use the preset for that array."
        ),
        _ => {
            if let Some(word) = hinted(files).filter(|_| flag.is_none()) {
                observer.warn(format_args!(
                    "The name of {name} suggests {word}, but it is played as ambiX. If the name is right, add --convention {}.",
                    word.to_lowercase()
                ));
            }
            Ok(flag.unwrap_or_default())
        }
    }
}

/// Recorders name the tracks W, Y, Z, X in ambiX, and W, X, Y, Z in FuMa. Mono files have no order to tell by.
fn convention_of_letters(files: &[PathBuf], letters: &[usize], observer: &Observer) -> AmbisonicConvention {
    let name = named(files);
    if files.len() > 1 {
        observer.warn(format_args!(
            "The names of {name} leave W's gain open, so they are played as ambiX. For FuMa, add --convention fuma."
        ));
        return Ambix;
    }
    if letters.is_sorted() {
        observer.warn(format_args!(
            "{name} names its channels W, X, Y, Z, so it is played as FuMa. If it is not, give its --convention."
        ));
        return Fuma;
    }
    Ambix
}

/// Another convention than ambiX that the first file's name holds.
fn hinted(files: &[PathBuf]) -> Option<&'static str> {
    let name = files[0].file_name().unwrap_or_default().to_string_lossy().to_lowercase().replace("sn3d", "");
    ["FuMa", "N3D"].into_iter().find(|word| name.contains(&word.to_lowercase()))
}
