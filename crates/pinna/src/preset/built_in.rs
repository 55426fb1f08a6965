//! The presets and the arrays that Pinna knows by name.

use std::path::Path;
use std::sync::Arc;

use pinna_engine::internal::AmbisonicOrder;
use pinna_formats::internal::{PresetSource, geometry};
use pinna_formats::preset::factory_names_for;

use super::LoadedPreset;
use super::cache::designed_once;
use crate::{Kind, Observer, QuickRecipe, Result};

/// These were released before the perceptual fit, and a released name keeps its sound.
const FITTED_BY_MAGNITUDE: [&str; 3] = ["em64", "uma-16", "tetrahedral"];

/// A preset that [`LoadedPreset::open`] knows by its name.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct BuiltInPreset {
    /// Such as `em32`.
    pub name: &'static str,
    /// The product that it is for.
    pub kind: Kind,
    /// Whether opening it takes some seconds the first time.
    pub is_designed_on_first_use: bool,
    /// Whether it is for an array, and was designed on all axes.
    pub has_all_axes: bool,
}

impl BuiltInPreset {
    /// What it is, in a few words for a menu.
    pub fn title(&self) -> String {
        let title = match self.name {
            "golomb-24" => "Golomb plate of 24",
            "plate-24" => "Plate of 24",
            "plate-12" => "Plate of 12",
            "plate-8" => "Plate of 8",
            "ball-24" => "Ball of 24",
            "em32" => "Eigenmike em32",
            "em64" => "Eigenmike em64",
            "zylia-zm1" => "Zylia ZM-1",
            "uma-16" => "miniDSP UMA-16",
            "tetrahedral" => "Tetrahedron, A-format",
            "h3-vr" => "Zoom H3-VR, A-format",
            "ambeo" => "Sennheiser Ambeo VR",
            "nt-sf1" => "Røde NT-SF1",
            "arc-16" => "Arc of 16 loudspeakers",
            "line-16" => "Line of 16 loudspeakers",
            "stereo-pair" => "Stereo pair",
            "kemar-16" => "Mannequin, 16 filters",
            name => return name.replace("ambix-", "Ambisonics, order "),
        };
        title.to_owned()
    }
}

/// The factory presets, and then those that are designed on first use.
pub fn built_in_presets() -> Vec<BuiltInPreset> {
    let of_kind = |kind: Kind| {
        factory_names_for(kind).map(move |name| BuiltInPreset {
            name,
            kind,
            is_designed_on_first_use: false,
            has_all_axes: false,
        })
    };
    let designed = |name| BuiltInPreset {
        name,
        kind: Kind::Head,
        is_designed_on_first_use: true,
        has_all_axes: geometry::has_all_axes(name),
    };
    let factory = [Kind::Head, Kind::Transaural, Kind::Panner].into_iter().flat_map(of_kind);
    factory.chain(PresetSource::unshipped_arrays().map(designed)).collect()
}

/// The names of the geometries that a product's recipe can use. Head's include `ambix-1` to `ambix-7`.
pub fn built_in_arrays(kind: Kind) -> Vec<String> {
    let ambisonics = AmbisonicOrder::all().filter(|_| kind == Kind::Head).map(geometry::ambisonic_name);
    geometry::names(kind).map(str::to_owned).chain(ambisonics).collect()
}

/// The built-in array that uses the most of so many channels, and no more. Ambisonics comes before microphones.
pub fn built_in_array_for(kind: Kind, channels: usize) -> Option<String> {
    let count = |name: &str| match (kind, geometry::ambisonic_order(name)) {
        (_, Some(order)) => Some(order.channels()),
        (Kind::Head, None) => {
            Some(geometry::microphones(Path::new(name), &mut Vec::new()).ok()?.positions().len())
        }
        _ => Some(geometry::loudspeakers(Path::new(name), &mut Vec::new()).ok()?.positions().len()),
    };
    let fitting = built_in_arrays(kind)
        .into_iter()
        .filter_map(|name| Some((count(&name).filter(|count| *count <= channels)?, name)));
    // Of equals the last is taken, so the list is turned round.
    fitting
        .rev()
        .max_by_key(|(count, name)| (*count, geometry::ambisonic_order(name).is_some()))
        .map(|(_, name)| name)
}

/// The built-in array that a name stands for, if its preset is designed on first use. A file of that name comes first.
pub(super) fn unshipped_array(name: &Path) -> Option<&'static str> {
    let array = PresetSource::unshipped_arrays().find(|array| name.as_os_str().eq_ignore_ascii_case(array));
    array.filter(|_| !name.is_file())
}

pub(super) fn open(name: &Path, observer: &Observer) -> Result<Arc<LoadedPreset>> {
    match unshipped_array(name) {
        Some(array) => designed_array(array, geometry::has_all_axes(array), observer),
        None => LoadedPreset::of_source(PresetSource::find(name)?, name),
    }
}

/// The preset on all axes for a built-in array that is small enough to be designed so in a moment, if the name is one.
pub(crate) fn on_all_axes(name: &Path, observer: &Observer) -> Option<Result<Arc<LoadedPreset>>> {
    unshipped_array(name)
        .filter(|array| *array == "tetrahedral")
        .map(|array| designed_array(array, true, observer))
}

fn designed_array(array: &str, has_all_axes: bool, observer: &Observer) -> Result<Arc<LoadedPreset>> {
    let mut keys = QuickRecipe::default();
    keys.array = Some(array.into());
    keys.has_all_axes = has_all_axes;
    keys.is_perceptual = has_all_axes || !FITTED_BY_MAGNITUDE.contains(&array);
    designed_once(&keys.recipe(Kind::Head)?, array, observer)
}
