//! `pinna layout`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pinna::Position;
use pinna::ears::FittedEars;
use pinna::layout::{self, ArrayShape, FoundLayout, KeepOut, LayoutFigures, LayoutOptions};

use crate::flags::values;
use crate::pasteable;
use crate::terminal::{OBSERVER, say};

/// In metres: the radius of the sphere that is usually taken for a head.
const USUAL_HEAD_RADIUS: f64 = 0.0875;
const HEADINGS: [&str; 6] = ["level", "above 5 kHz", "ILD", "off horizon", "1 mm off", "quadrants"];

#[derive(clap::Args)]
pub struct Args {
    /// How many, from 2 to 64, with any that are kept
    #[arg(long, value_name = "N")]
    microphones: usize,
    /// plate; ball, in the open; sphere, on a rigid one; or worn, around a head
    #[arg(long, default_value = "plate", value_parser = ["plate", "ball", "sphere", "worn"], ignore_case = true, hide_possible_values = true)]
    shape: String,
    /// The diameter within which the microphones' centres lie
    #[arg(long, value_name = "METRES", value_parser = values::number)]
    size: f64,
    /// The least distance between their centres
    #[arg(long, value_name = "METRES", default_value = "0.008", value_parser = values::number)]
    spacing: f64,
    /// The table to write; drawings go beside it, as .svg and .dxf
    #[arg(short, long)]
    output: PathBuf,
    /// A head to serve: a SOFA file, or a name that `pinna ears` lists. Give it once for each [default: the built-in head]
    #[arg(long, visible_alias = "ears", value_name = "SOFA")]
    hrtf: Vec<PathBuf>,
    /// For worn: the radius of the head [default: 0.0875]
    #[arg(long, value_name = "METRES", value_parser = values::number)]
    sphere_radius: Option<f64>,
    /// A table or a built-in array, whose microphones stay where they are and come first
    #[arg(long, value_name = "TABLE")]
    keep: Option<PathBuf>,
    /// Keep out of a ball, X,Y,Z,RADIUS, or a rod, X,Y,Z,X,Y,Z,RADIUS. Give it once for each
    #[arg(long, value_name = "REGION", value_parser = region, allow_hyphen_values = true)]
    avoid: Vec<KeepOut>,
    /// Weigh no sources below the horizon
    #[arg(long)]
    upper_half: bool,
    /// The horizon's share of the weight; less gives a taller array, which is better for up and down
    #[arg(long, value_name = "SHARE", default_value = "0.5", value_parser = values::number)]
    horizon_share: f64,
    /// The floor on the white noise gain
    #[arg(long, value_name = "DB", default_value = "-3", value_parser = values::number, allow_hyphen_values = true)]
    min_wng: f64,
    /// The diameter of the holes in the drawings [default: three quarters of the spacing]
    #[arg(long, value_name = "METRES", value_parser = values::number)]
    hole: Option<f64>,
    /// Also show the error for these numbers of microphones, such as 4,8,12,16
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    counts: Vec<usize>,
    /// Search from fewer starts
    #[arg(long)]
    quick: bool,
    /// Another number gives another layout, of about the same quality
    #[arg(long, default_value = "1")]
    seed: u64,
}

fn region(text: &str) -> Result<KeepOut, String> {
    let numbers: Result<Vec<f64>, String> = text.split(',').map(values::number).collect();
    match numbers.as_deref() {
        Ok(&[x, y, z, radius]) => Ok(KeepOut::new([Position::new(x, y, z); 2], radius)),
        Ok([ends @ .., radius]) if ends.len() == 6 => {
            Ok(KeepOut::new([&ends[..3], &ends[3..]].map(Position::from_slice), *radius))
        }
        _ => {
            Err("write a point and a radius in metres, such as 0,0,0,0.01; or two points and a radius"
                .to_owned())
        }
    }
}

impl Args {
    pub fn options(&self) -> Result<LayoutOptions> {
        let shape = match self.shape.to_lowercase().as_str() {
            "plate" => ArrayShape::Plate,
            "ball" => ArrayShape::Ball,
            "sphere" => ArrayShape::Sphere,
            _ => ArrayShape::Worn(self.sphere_radius.unwrap_or(USUAL_HEAD_RADIUS)),
        };
        ensure!(
            self.sphere_radius.is_none() || matches!(shape, ArrayShape::Worn(_)),
            "--sphere-radius is the head of --shape worn. Leave it out: a rigid sphere's diameter is its --size."
        );
        let mut options = LayoutOptions::new(self.microphones, shape, self.size);
        options.spacing = self.spacing;
        options.hole = self.hole;
        options.keep.clone_from(&self.keep);
        options.keep_outs.clone_from(&self.avoid);
        options.heads = self.hrtf.iter().map(FittedEars::new).collect();
        options.min_wng_db = self.min_wng;
        options.horizon_share = self.horizon_share;
        options.is_upper_half = self.upper_half;
        options.is_quick = self.quick;
        options.seed = self.seed;
        options.other_counts.clone_from(&self.counts);

        Ok(options)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let options = args.options()?;
    let found = layout::search_to_files(&options, &args.output, &OBSERVER)?;
    let [svg, dxf] = layout::drawings(&args.output);
    say(format_args!("Wrote {}, {} and {}.\n", args.output.display(), svg.display(), dxf.display()));
    print_figures(&found);
    let sphere =
        found.array.sphere_radius().map(|radius| format!(" --sphere-radius {radius}")).unwrap_or_default();
    say(format_args!(
        "To design for it: pinna design --array {}{sphere} -o {}",
        pasteable::argument(&args.output),
        pasteable::argument(&args.output.with_extension("pinna"))
    ));
    Ok(())
}

fn print_figures(found: &FoundLayout) {
    let line = |name: &str, cells: [String; HEADINGS.len()]| {
        let cells: String = cells
            .iter()
            .zip(HEADINGS)
            .map(|(cell, heading)| format!("{cell:>0$}", heading.len().max(4) + 2))
            .collect();
        say(format_args!("{name:<15}{cells}"));
    };
    let row = |name: &str, figures: &LayoutFigures| {
        let decibels = [
            figures.level_db,
            figures.treble_level_db,
            figures.ild_db,
            figures.off_horizon_level_db,
            figures.misplaced_level_db,
        ];
        let quadrants = || format!("{:+.0}", figures.added_quadrant_percent);
        line(
            name,
            std::array::from_fn(|index| {
                decibels.get(index).map_or_else(quadrants, |error| format!("{error:.2}"))
            }),
        );
    };
    line("", HEADINGS.map(str::to_owned));
    row("this layout", &found.figures);
    found.others.iter().for_each(|(name, figures)| row(name, figures));
    if found.by_count.len() > 1 {
        say("");
        found.by_count.iter().for_each(|(count, figures)| row(&format!("{count} microphones"), figures));
    }
    say("\nThese are simulated errors in decibels. Quadrants are the points that the array adds to the");
    say("per cent of sounds which a model hears on the wrong side, of front, back, up and down.");
}
