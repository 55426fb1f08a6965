//! The data that ships inside Pinna. `presets/README.md` says where each file comes from.
//!
//! ```
//! let em32 = pinna_presets::MICROPHONE_ARRAYS.iter().find(|array| array.name == "em32").unwrap();
//! assert_eq!(em32.sphere_radius, Some(0.042));
//! ```

/// A preset that needs no file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Factory {
    /// The name that commands and saved projects use. A released name never changes its sound.
    pub name: &'static str,
    /// The product that it is for, as a recipe names it.
    pub kind: &'static str,
    /// The recipe that it was designed from.
    pub recipe: &'static str,
    /// The preset file.
    pub bytes: &'static [u8],
}

macro_rules! factory {
    ($($kind:literal: $($name:literal),+;)+) => {
        &[$($(Factory {
            kind: $kind,
            name: $name,
            recipe: include_str!(concat!("../", $name, ".toml")),
            bytes: include_bytes!(concat!("../", $name, ".pinna")),
        }),+),+]
    };
}

/// Every factory preset.
pub static FACTORY: &[Factory] = factory![
    "head": "golomb-24", "em32", "zylia-zm1";
    "head": "ambix-1", "ambix-2", "ambix-3", "ambix-4", "ambix-5", "ambix-6", "ambix-7";
    "transaural": "arc-16", "line-16", "stereo-pair";
    "panner": "kemar-16";
];

/// An array that a recipe can name.
#[derive(Debug)]
#[non_exhaustive]
pub struct Geometry {
    /// Its name in a recipe.
    pub name: &'static str,
    /// A table of x, y and z in channel order.
    pub table: &'static str,
    /// The radius in metres of the rigid sphere that holds the microphones, if there is one.
    pub sphere_radius: Option<f64>,
    /// 0 for omnidirectional capsules, and 0.5 for cardioids that point outward.
    pub directivity: f64,
    /// Whether its built-in preset follows all axes, so that it can be mounted any way as it plays.
    pub has_all_axes: bool,
}

macro_rules! geometry {
    ($name:literal, $radius:expr) => {
        Geometry {
            name: $name,
            table: include_str!(concat!("../arrays/", $name, ".csv")),
            sphere_radius: $radius,
            directivity: 0.0,
            has_all_axes: false,
        }
    };
}

/// Every built-in microphone array.
pub static MICROPHONE_ARRAYS: &[Geometry] = &[
    geometry!("golomb-24", None),
    geometry!("em32", Some(0.042)),
    geometry!("em64", Some(0.042)),
    geometry!("zylia-zm1", Some(0.049)),
    geometry!("uma-16", None),
    Geometry { directivity: 0.5, ..geometry!("tetrahedral", None) },
    geometry!("plate-24", None),
    geometry!("plate-12", None),
    geometry!("plate-8", None),
    geometry!("ball-24", None),
    Geometry { directivity: 0.5, has_all_axes: true, ..geometry!("h3-vr", None) },
    Geometry { directivity: 0.5, has_all_axes: true, ..geometry!("ambeo", None) },
    Geometry { directivity: 0.5, has_all_axes: true, ..geometry!("nt-sf1", None) },
];

/// Every built-in loudspeaker array.
pub static LOUDSPEAKER_ARRAYS: &[Geometry] =
    &[geometry!("arc-16", None), geometry!("line-16", None), geometry!("stereo-pair", None)];

/// The interface for Pinna's own crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    /// The built-in head's impulse responses.
    pub static HEAD: &[u8] = include_bytes!("../heads/kemar.safetensors");
    /// The figures and tables that the factory presets' own files lack, as JSON.
    pub static FIGURES: &str = include_str!("../figures.json");
}

/// The credit that goes into every preset made from the built-in head.
pub const HEAD_CREDIT: &str = "MIT KEMAR, measured by Bill Gardner and Keith Martin (MIT Media Lab, 1994), \
                               diffuse-field equalised and with the bass restored. Free to use with this credit.";
