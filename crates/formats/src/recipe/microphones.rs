//! The `[array]` table of a `head` recipe.

use std::path::Path;

use pinna_design::internal::Microphones;
use pinna_engine::internal::{AmbisonicOrder, microphone_array};
use pinna_engine::{Angle, LoudspeakerArray, MicrophoneArray, Mounting, Pose, Position};
use pinna_presets::MICROPHONE_ARRAYS;
use serde::Deserialize;

use super::Recipe;
use super::explain::array_remedy;
use super::keys::{FileNames, Keys};
use crate::error::about_file;
use crate::geometry::{AMBIX, FOR_LOUDSPEAKERS, ambisonic_order};
use crate::{Error, Result, measured};

/// In metres. Loudspeakers for Transaural are spread wider than this, and most microphone arrays are not.
const LEAST_LOUDSPEAKER_SPAN: f64 = 0.25;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct MicrophoneKeys {
    geometry: Option<String>,
    positions: Option<Vec<[f64; 3]>>,
    sphere_radius: Option<f64>,
    directivity: Option<f64>,
    measured: Option<FileNames>,
    mounting: Option<MountingValue>,
    pub trim_db: Option<Vec<f64>>,
    pub exclude: Vec<usize>,
    pub self_noise_db: Option<f64>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "\"upright\", \"upside-down\", \"end-on\", or a yaw, a pitch and a roll such as [45, 0, 180]"
)]
enum MountingValue {
    Named(String),
    Degrees([f64; 3]),
}

pub(super) fn microphones(
    recipe: &Recipe,
    keys: &MicrophoneKeys,
    warnings: &mut Vec<String>,
) -> Result<Microphones> {
    let mounting = keys.mounting.as_ref().map(|value| mounting(recipe, value)).transpose()?;
    if let Some(names) = &keys.measured {
        if keys.geometry.is_some() || keys.sphere_radius.is_some() || keys.directivity.is_some() {
            return Err(recipe.error(
                "A measured array takes the place of geometry, sphere_radius and directivity. Remove those keys, or measured.",
            ));
        }
        recipe.refuse_keys(
            "A measured array takes the place of positions",
            &[("positions", keys.positions.is_some())],
        )?;
        recipe.within("The number of measured sets", names.all().len(), 1..=16)?;
        let set = |name: &String| {
            let set = measured::array(&recipe.beside(name), warnings)?;
            Ok(match &mounting {
                Some(mounting) => set.turned(mounting),
                None => set,
            })
        };
        return names.all().iter().map(set).collect::<Result<_>>().map(Microphones::Measured);
    }
    if let Some(order) = ambisonics(recipe, keys)? {
        return Ok(Microphones::Ambisonic(order));
    }
    let mut layout =
        recipe.layout(keys.geometry.as_deref(), keys.positions.as_deref(), MICROPHONE_ARRAYS, warnings)?;
    let is_doubtful = keys.sphere_radius.is_none() && may_be_loudspeakers(&layout.positions);
    if let Some(mounting) = &mounting {
        layout.positions.iter_mut().for_each(|position| *position = mounting.rotation() * *position);
    }
    let sphere_radius = match keys.sphere_radius {
        Some(radius) => Some(recipe.within("sphere_radius", radius, 0.001..=1.0)?),
        None => layout.built_in.and_then(|known| known.sphere_radius),
    };
    let directivity = keys.directivity.or(layout.built_in.map(|known| known.directivity)).unwrap_or(0.0);
    let array = microphone_array(layout.positions, sphere_radius, directivity);
    if is_doubtful {
        let doubt = format!(
            "Its positions stand away from the origin, as loudspeakers do, but are taken as microphones. {FOR_LOUDSPEAKERS}"
        );
        about_file(&layout.file, warnings, |own| own.push(doubt));
    }
    if let Some(distance) = array.as_ref().ok().and_then(common_distance_off_sphere) {
        warnings.push(format!(
            "{}: All microphones are {distance:.4} m from the origin, and are taken to stand clear of the sphere. If they lie on it, set sphere_radius to that.",
            recipe.path.display()
        ));
    }
    array.map(Microphones::Modelled).map_err(|error| match array_remedy(&error) {
        Some(remedy) => recipe.error(format!("{error} {remedy}")),
        None if is_doubtful => Error::new(&layout.file, format!("{error} {FOR_LOUDSPEAKERS}")),
        None => Error::new(&layout.file, error),
    })
}

/// The distance of a worn array's microphones, if they all have one. Then the radius may be a mistake.
fn common_distance_off_sphere(array: &MicrophoneArray) -> Option<f64> {
    /// As a share of the distance. It allows for the rounding of a table.
    const SAME_DISTANCE: f64 = 0.01;
    let farthest = array.radius();
    let is_common = array.positions().iter().all(|place| place.length() > (1.0 - SAME_DISTANCE) * farthest);
    (array.is_worn() && is_common).then_some(farthest)
}

/// The mounting in the text of a recipe, if it has one.
pub fn mounting_of_recipe(text: &str) -> Option<Pose> {
    let recipe = Recipe::parse(text, Path::new("")).ok()?;
    let keys: Keys<MicrophoneKeys> = recipe.tables().ok()?;
    mounting(&recipe, &keys.array.mounting?).ok()
}

/// Whether positions are spread wide, and clear of a head at the origin.
fn may_be_loudspeakers(positions: &[Position]) -> bool {
    let is_wide = positions.iter().any(|place| place.distance(positions[0]) > LEAST_LOUDSPEAKER_SPAN);
    is_wide && LoudspeakerArray::new(positions.to_vec()).is_ok()
}

fn mounting(recipe: &Recipe, value: &MountingValue) -> Result<Pose> {
    match value {
        MountingValue::Named(name) => Mounting::named(name).map(Mounting::pose).ok_or_else(|| {
            recipe.error(format!(
                "mounting is {name:?}. Use \"upright\", \"upside-down\", \"end-on\", or a yaw, a pitch and a roll such as [45, 0, 180]."
            ))
        }),
        MountingValue::Degrees(degrees) => {
            let angle = |index: usize| {
                recipe.within("An angle of mounting", degrees[index], -360.0..=360.0).map(Angle::from_degrees)
            };
            Ok(Pose { yaw: angle(0)?, pitch: angle(1)?, roll: angle(2)?, ..Pose::default() })
        }
    }
}

/// The order, if the geometry is Ambisonics. A file of that name comes first.
fn ambisonics(recipe: &Recipe, keys: &MicrophoneKeys) -> Result<Option<AmbisonicOrder>> {
    let is_meant = |name: &&str| {
        name.to_lowercase().starts_with(AMBIX) && !name.contains('.') && !recipe.beside(name).is_file()
    };
    let Some(name) = keys.geometry.as_deref().filter(is_meant) else { return Ok(None) };
    let order = ambisonic_order(name).ok_or_else(|| {
        let highest = AmbisonicOrder::HIGHEST;
        recipe.error(format!("geometry is {name:?}. For Ambisonics, use {AMBIX}-1 to {AMBIX}-{highest}."))
    })?;
    if keys.mounting.is_some() {
        return Err(recipe.error(
            "Ambisonics is turned as it plays. Remove mounting, and set it in the plugin or with --mounting.",
        ));
    }
    recipe.refuse_keys(
        "Ambisonics has no microphones",
        &[
            ("positions", keys.positions.is_some()),
            ("sphere_radius", keys.sphere_radius.is_some()),
            ("directivity", keys.directivity.is_some()),
            ("trim_db", keys.trim_db.is_some()),
            ("exclude", !keys.exclude.is_empty()),
            ("self_noise_db", keys.self_noise_db.is_some()),
        ],
    )?;
    Ok(Some(order))
}
