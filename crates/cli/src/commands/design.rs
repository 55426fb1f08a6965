//! `pinna design`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use pinna::ears::ListenerProfile;
use pinna::{FittedPreset, Kind, Pose, QuickRecipe, Recipe};

use super::info;
use crate::flags::ears::EarFlags;
use crate::flags::values;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The recipe, a TOML file. The flags below override its keys, or stand in for it
    #[arg(required_unless_present_any = ["hrtf", "ears", "array", "kind", "axes", "mounting", "ambisonics", "room", "method", "keys"])]
    recipe: Option<PathBuf>,
    /// The preset file to write; for a folder of heads, the folder for their presets and their table
    #[arg(short, long)]
    output: PathBuf,
    /// Your ears, as a SOFA file; or a folder of such files, to design for each [default: the built-in head]
    #[arg(long, value_name = "SOFA", conflicts_with = "ears")]
    hrtf: Option<PathBuf>,
    /// golomb-24, plate-24, plate-12, plate-8, ball-24, em32, em64, zylia-zm1, uma-16, tetrahedral, ambix-1 to ambix-7, arc-16, line-16, stereo-pair, or a table of x,y,z
    #[arg(long, value_name = "NAME")]
    array: Option<PathBuf>,
    /// For a table of microphones on a rigid sphere: its radius
    #[arg(long, value_name = "METRES", value_parser = values::number)]
    sphere_radius: Option<f64>,
    /// Head: all to follow pitch and roll too [default: yaw]
    #[arg(long, value_parser = ["yaw", "all"], ignore_case = true, hide_possible_values = true)]
    axes: Option<String>,
    /// Head: perceptual fits level, timing and coherence; magnitude fits level alone, and is quicker [default: perceptual]
    #[arg(long, value_parser = ["perceptual", "magnitude"], ignore_case = true, hide_possible_values = true, conflicts_with = "ambisonics")]
    method: Option<String>,
    /// Head: how the array stands: upright, upside-down, end-on, or YAW,PITCH,ROLL
    #[arg(long, value_parser = values::mounting, allow_hyphen_values = true)]
    mounting: Option<Pose>,
    /// Head: give Ambisonics of this order in place of two ears
    #[arg(long, value_name = "ORDER")]
    ambisonics: Option<usize>,
    /// Panner: a measured room, as a SOFA file or a WAV file of HeSuVi or Impulcifer
    #[arg(long, value_name = "FILE")]
    room: Option<PathBuf>,
    /// For a room in a WAV file: the loudspeaker in each two channels, such as FL,FR,FC,LFE,SL,SR,BL,BR or 30,-30,45:35 [default: told from the sound]
    #[arg(long, value_name = "LIST", requires = "room", allow_hyphen_values = true)]
    room_order: Option<String>,
    /// For a measured room: all yaws share the reflections that come later than this
    #[arg(long, value_name = "MS", value_parser = values::number, requires = "room")]
    shared_after: Option<f64>,
    /// head, transaural or panner [default: panner for a room, transaural for built-in loudspeakers, otherwise head]
    #[arg(long, value_parser = values::kind)]
    kind: Option<Kind>,
    /// Any key of a recipe, such as fit.min_wng_db=-6 or taps=256. Give it once for each
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_and_value)]
    keys: Vec<(String, String)>,
    #[command(flatten)]
    ears: EarFlags,
}

fn key_and_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write a key and its value, such as fit.min_wng_db=-6")?;
    Ok((key.to_owned(), value.to_owned()))
}

impl Args {
    /// With the listener of `--ears`. For a folder of heads, its ears are yet to be replaced.
    pub fn recipe(&self) -> Result<(Recipe, ListenerProfile)> {
        let profile = self.ears.profile()?;
        let recipe = match &self.recipe {
            Some(path) => Recipe::read(path)?.with_keys(&self.as_keys(&profile))?,
            None => recipe_of_flags(self, &profile)?,
        };
        Ok((recipe.with_keys(&self.keys)?, profile))
    }

    /// The flags that are given, as the keys that they override.
    fn as_keys(&self, profile: &ListenerProfile) -> Vec<(&'static str, String)> {
        let path = |path: &PathBuf| toml::Value::from(path.to_string_lossy().as_ref()).to_string();
        let number = |number: f64| format!("{number:?}");
        let degrees = |pose: Pose| {
            format!("{:?}", [pose.yaw, pose.pitch, pose.roll].map(|angle| angle.degrees() as f32))
        };
        let ears = profile.ears.as_ref();
        let keys = [
            ("kind", self.kind.map(|kind| kind.key().to_owned())),
            ("hrtf.file", self.hrtf.as_ref().map(path)),
            ("hrtf.ears", ears.map(|ears| path(&ears.name))),
            ("hrtf.scale", ears.map(|ears| ears.scale).filter(|scale| *scale != 1.0).map(number)),
            ("hrtf.head_width_cm", ears.and_then(|ears| ears.head_width_cm).map(number)),
            ("array.geometry", self.array.as_ref().map(path)),
            ("array.sphere_radius", self.sphere_radius.map(number)),
            ("array.mounting", self.mounting.map(degrees)),
            ("decomposition.axes", self.axes.as_deref().map(str::to_lowercase)),
            ("fit.method", self.method.as_deref().map(str::to_lowercase)),
            ("output.ambisonics", self.ambisonics.map(|order| order.to_string())),
            ("room.file", self.room.as_ref().map(path)),
            ("room.order", self.room_order.clone()),
            ("room.shared_after_ms", self.shared_after.map(number)),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

fn for_heads(recipe: &Recipe, heads: &Path, output: &Path) -> Result<()> {
    ensure!(
        output.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("pinna")),
        "{} is a folder of heads, and each gets a preset. Give -o a folder for those.",
        heads.display()
    );
    let results =
        pinna::design_for_heads(recipe, heads, output, &terminal::OBSERVER, |result| {
            match &result.outcome {
                Ok((file, _)) => {
                    terminal::say(format_args!("{} to {}", result.head.display(), file.display()))
                }
                Err(error) => terminal::tell(format_args!("error: {error}")),
            }
        })?;
    let table = output.join(pinna::COHORT_TABLE);
    terminal::say(format_args!("Wrote {}.", table.display()));
    let failed = results.iter().filter(|result| result.outcome.is_err()).count();
    ensure!(failed == 0, "{failed} of {} heads got no preset. {} says why.", results.len(), table.display());
    Ok(())
}

pub fn run(args: &Args) -> Result<()> {
    let started = Instant::now();
    let (recipe, profile) = args.recipe()?;
    if let Some(heads) = args.hrtf.as_ref().filter(|path| path.is_dir()) {
        return for_heads(&recipe, heads, &args.output);
    }
    let mut preset = pinna::design_to_file(&recipe, &args.output, &terminal::OBSERVER)?;
    if profile.correction.is_some() {
        preset = FittedPreset::of_design(preset, &profile)?.playing().clone();
        preset.save(&args.output)?;
    }
    terminal::say(format_args!(
        "Wrote {} in {:.1} s.",
        args.output.display(),
        started.elapsed().as_secs_f64()
    ));
    terminal::say(info::summary(&preset));
    Ok(())
}

fn recipe_of_flags(args: &Args, profile: &ListenerProfile) -> Result<Recipe> {
    let is_loudspeakers = |array: &PathBuf| {
        pinna::built_in_arrays(Kind::Transaural)
            .iter()
            .any(|name| array.as_os_str().eq_ignore_ascii_case(name))
    };
    let usual_kind = if args.array.iter().any(is_loudspeakers) { Kind::Transaural } else { Kind::Head };
    let kind = args.kind.unwrap_or(if args.room.is_some() { Kind::Panner } else { usual_kind });
    let is_for_head =
        args.axes.is_some() || args.method.is_some() || args.mounting.is_some() || args.ambisonics.is_some();
    ensure!(
        kind == Kind::Head || !is_for_head,
        "--axes, --method, --mounting and --ambisonics are for Pinna Head, and this design is for {kind}. Leave them out."
    );
    let mut keys = QuickRecipe::default();
    keys.hrtf.clone_from(&args.hrtf);
    keys.ears.clone_from(&profile.ears);
    keys.array.clone_from(&args.array);
    keys.sphere_radius = args.sphere_radius;
    keys.mounting = args.mounting;
    keys.has_all_axes = args.axes.as_ref().is_some_and(|axes| axes.eq_ignore_ascii_case("all"));
    keys.is_perceptual = args.method.as_ref().is_none_or(|method| method.eq_ignore_ascii_case("perceptual"));
    keys.ambisonics = args.ambisonics;
    keys.room.clone_from(&args.room);
    keys.room_order.clone_from(&args.room_order);
    keys.shared_after_ms = args.shared_after;
    Ok(keys.recipe(kind)?)
}
