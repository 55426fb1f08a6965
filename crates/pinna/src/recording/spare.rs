//! Leaves out channels that lie beside a recording: a recorder's stereo mix, spot microphones, a driver's padding.

use std::path::PathBuf;

use pinna_engine::Product;
use pinna_formats::internal::audio::{AudioReader, Joining, Role};

use super::{ambisonics, choice};
use crate::words::{channel_list, named};
use crate::{Observer, Result};

/// A Zylia has 19 microphones, and its driver pads them to an even number of channels.
const ZYLIA_MICROPHONES: usize = 19;
/// In seconds: a channel that is silent for so long at the start is taken to be silent throughout.
const LISTENED_SECONDS: f64 = 2.0;
/// Under this peak, which is −90 dBFS, a channel holds no microphone's noise.
const SILENCE: f32 = 3.2e-5;

/// Picks the channels that the preset plays, or that some preset would if `product` is none.
pub(super) fn leave_out(
    files: &[PathBuf],
    reader: &mut AudioReader,
    product: Option<&Product>,
    observer: &Observer,
) -> Result<()> {
    let Some((kept, reason)) = proper_channels(files, reader, product)? else { return Ok(()) };
    let picked = reader.picked();
    let in_files: Vec<usize> = kept.iter().map(|channel| picked[*channel]).collect();
    observer.warn(format_args!(
        "Of the {} channels of {}, only {} are played, since {reason}. For others, give --channels.",
        reader.channels(),
        named(files),
        channel_list(&in_files)
    ));
    Ok(reader.pick(&kept)?)
}

fn proper_channels(
    files: &[PathBuf],
    reader: &AudioReader,
    product: Option<&Product>,
) -> Result<Option<(Vec<usize>, &'static str)>> {
    let labels = reader.labels();
    let channels = reader.channels();
    let takes_ambisonics = product.map(|product| ambisonics::input_order(product).is_some());
    let fits = |count: usize| match product {
        Some(product) => product.inputs() == count,
        None => !choice::presets_with(count).is_empty(),
    };
    if takes_ambisonics == Some(false) && fits(channels) {
        return Ok(None);
    }
    let harmonics = labels.part(Role::is_ambisonic).filter(|_| takes_ambisonics != Some(false));
    let capsules =
        labels.part(|role| matches!(role, Role::Capsule(_))).filter(|_| takes_ambisonics != Some(true));
    let beside_mix = labels.beside_stereo_mix().filter(|others| fits(others.len()));
    let is_padded = channels == ZYLIA_MICROPHONES + 1
        && fits(ZYLIA_MICROPHONES)
        && labels.roles().is_none()
        && (product.is_some() || starts_silent(files, ZYLIA_MICROPHONES)?);
    let found = [
        (harmonics, "they are named as Ambisonics"),
        (capsules, "they are named as the capsules of a tetrahedron"),
        (beside_mix, "the others are a stereo mix"),
        (is_padded.then(|| (0..ZYLIA_MICROPHONES).collect()), "a Zylia's driver adds a spare channel"),
    ];
    Ok(found.into_iter().find_map(|(channels, reason)| Some((channels?, reason))))
}

fn starts_silent(files: &[PathBuf], channel: usize) -> Result<bool> {
    let mut reader = AudioReader::join(&files[0], &files[1..], Joining::ByTime)?;
    reader.pick(&[channel])?;
    let mut samples = [vec![0.0; reader.rate().samples(LISTENED_SECONDS)]];
    reader.read(&mut samples)?;
    Ok(samples[0].iter().all(|sample| sample.abs() < SILENCE))
}
