//! `pinna info`, and the words in which every command describes a preset.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pinna_engine::{MAX_CHANNELS, Preset, Product, Renderer, Tuning};
use pinna_formats::preset;

use crate::terminal::say;

/// Each line of measured quality: its label, and the figures in it, with `{}` for the value.
const QUALITY: &[(&str, &[(&str, &str)])] = &[
    ("Level error", &[("level_db", "{} dB"), ("level_above_5k_db", "{} dB above 5 kHz")]),
    ("Interaural error", &[("ild_db", "{} dB in level"), ("itd_us", "{} µs in time")]),
    (
        "Off the horizon",
        &[("off_plane_level_db", "{} dB level error"), ("off_plane_ild_db", "{} dB interaural")],
    ),
    ("White noise gain", &[("min_wng_db", "{} dB in the worst band")]),
    (
        "Separation",
        &[("separation_db", "{} dB from 300 to 2500 Hz"), ("wideband_separation_db", "{} dB up to 16 kHz")],
    ),
    ("Tracker 2 cm off", &[("mistracked_separation_db", "{} dB of separation, with 5° of error too")]),
    ("Largest gain", &[("largest_gain_db", "{} dB")]),
    ("Thesis's quality", &[("q_db", "Q {} dB"), ("q2_db", "Q2 {} dB")]),
];

#[derive(clap::Args)]
pub struct Args {
    /// A preset file, or the name of a factory preset; leave it out to list the factory presets
    preset: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let Some(name) = &args.preset else {
        for name in preset::factory_names() {
            say(format_args!("{name:<13}{}", headline(&preset::open(Path::new(name))?.product)));
        }
        return Ok(());
    };
    let preset = preset::open(name)?;
    say(format_args!("{}\n{}", preset.about.name, summary(&preset)));
    say(format_args!("\nEars: {}\n\nRecipe:", preset.about.credit));
    preset.about.recipe.lines().for_each(|line| say(format!("  {line}").trim_end()));
    Ok(())
}

/// How many channels a product takes.
pub fn inputs(product: &Product) -> usize {
    match product {
        Product::Head(head) => head.basis().inputs(),
        Product::Transaural(_) => 2,
        Product::Panner(_) => MAX_CHANNELS,
    }
}

fn headline(product: &Product) -> String {
    let what = match product {
        Product::Head(head) => {
            let place = match head.array().sphere_radius() {
                Some(radius) => format!("on a rigid sphere of radius {:.0} mm", 1000.0 * radius),
                None => "in the free field".to_owned(),
            };
            format!("{} microphones {place} to two ears", inputs(product))
        }
        Product::Panner(_) => format!("up to {MAX_CHANNELS} sources to two ears"),
        Product::Transaural(filters) => {
            format!("two ears to {} loudspeakers", filters.parts().array.positions().len())
        }
    };
    format!("{}: {what}", product.kind())
}

/// What a preset is and how good, in a few lines.
pub fn summary(Preset { about, product }: &Preset) -> String {
    let (rate, row) = (product.rate(), |label: &str, text: String| format!("  {label:<18}{text}"));
    let filters = match product {
        Product::Head(head) => format!("{} sets of {} taps", head.functions().count(), head.basis().taps()),
        Product::Panner(filters) => {
            format!("{} for each ear, of {} taps", filters.bank().inputs(), filters.bank().taps())
        }
        Product::Transaural(filters) => {
            let Tuning { taps, band: [low, high], .. } = filters.parts().tuning;
            format!("cancel from {low:.0} to {high:.0} Hz, in {taps} taps")
        }
    };
    let latency = Renderer::new(product, rate).latency();
    let mut lines = vec![
        headline(product),
        row("Filters", format!("{filters} at {rate}")),
        row("Latency", format!("{latency} samples ({:.1} ms)", 1000.0 * latency as f64 / rate.hertz())),
    ];
    for (label, figures) in QUALITY {
        let shown = |(key, text): &(&str, &str)| {
            let digits = if key.ends_with("_db") { 1 } else { 0 };
            Some(text.replace("{}", &format!("{:.digits$}", about.figure(key)?)))
        };
        let parts: Vec<String> = figures.iter().filter_map(shown).collect();
        if !parts.is_empty() {
            lines.push(row(label, parts.join(", ")));
        }
    }
    lines.push("  Quality is simulated. Figures are means over auditory bands.".to_owned());
    lines.join("\n")
}
