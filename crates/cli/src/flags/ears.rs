//! The flags that say whose ears to take.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use pinna::ears::{self, FittedEars, ListenerProfile};

use super::values;

/// In place of a name: what the user has made the default.
const MINE: &str = "mine";
pub const EARS_HELP: &str =
    "kemar, common, another name that `pinna ears` lists, a SOFA file, or mine for your default";

#[derive(clap::Args)]
#[command(next_help_heading = "The ears")]
#[command(group(clap::ArgGroup::new("fit").args(["head_width", "scale"]).multiple(true).requires("ears")))]
pub struct EarFlags {
    #[arg(long, value_name = "NAME", help = EARS_HELP)]
    ears: Option<PathBuf>,
    #[command(flatten)]
    fit: FitFlags,
}

impl EarFlags {
    /// It is empty without the flags.
    pub fn profile(&self) -> Result<ListenerProfile> {
        self.ears.as_deref().map_or(Ok(ListenerProfile::default()), |name| self.fit.profile(name))
    }
}

/// The flags that fit ears to a listener.
#[derive(clap::Args)]
pub struct FitFlags {
    /// The width of your head above the ears, which scales the time between them [default: that of the ears' owner]
    #[arg(long, value_name = "CM", value_parser = |text: &str| values::within(text, FittedEars::WIDTHS_CM))]
    head_width: Option<f64>,
    /// From 0.87 to 1.13: the factor on the frequencies of the ears' peaks and notches [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = |text: &str| values::within(text, FittedEars::SCALES))]
    scale: Option<f64>,
}

impl FitFlags {
    /// The ears of this name, fitted by the flags. Only the user's default may bring a correction.
    pub fn profile(&self, name: &Path) -> Result<ListenerProfile> {
        let mut profile = ListenerProfile::default();
        if name.as_os_str().eq_ignore_ascii_case(MINE) {
            profile = ears::default_profile()?;
            ensure!(
                profile != ListenerProfile::default(),
                "You have no default ears. Set them first, as with: pinna ears use common"
            );
        } else {
            profile.ears = Some(FittedEars::new(name));
        }
        ensure!(
            profile.ears.is_some() || (self.head_width.is_none() && self.scale.is_none()),
            "Your default has no ears for --head-width or --scale to fit. Name some in place of {MINE}."
        );
        if let Some(ears) = &mut profile.ears {
            ears.head_width_cm = self.head_width.or(ears.head_width_cm);
            ears.scale = self.scale.unwrap_or(ears.scale);
        }
        Ok(profile)
    }
}
