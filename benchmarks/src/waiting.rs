//! How long a user waits: for a design, and for a plugin to be ready.
#![allow(unsafe_code, reason = "loading a plugin runs its code")]

use std::process::Command;
use std::sync::mpsc::channel;
use std::time::Instant;

use anyhow::{Context, Result};
use clack_host::prelude::*;
use pinna::ears::{FittedEars, ListenerProfile};
use pinna::{FittedPreset, LoadedPreset, Observer, Player};
use pinna_formats::internal::audio::AudioWriter;

use crate::contender::RATE;
use crate::{built, finish, timed};

/// Contenders take turns so often, and the median round counts.
const ROUNDS: usize = 3;

/// Designs, beside those of the release 8862ca8, which `cargo xtask bench` builds.
pub fn design() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let seconds = |program: &str, flags: &str| {
        let mut command = Command::new(built(program)?);
        command.args(["design", "-o", "x.pinna"]).args(flags.split(' ')).current_dir(&folder);
        timed(1, || finish(&mut command).map(drop))
    };
    let compare = |name: &str, old_flags: &str, new: &dyn Fn() -> Result<f64>| -> Result<()> {
        let round = |_| Ok((new()?, seconds("yardstick/release/pinna", old_flags)?));
        let mut rounds: Vec<(f64, f64)> = (0..ROUNDS).map(round).collect::<Result<_>>()?;
        rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (new, old) = rounds[ROUNDS / 2];
        println!("| {name} | {new:.2} | {old:.2} | {:.2} |", new / old);
        Ok(())
    };
    let cores = std::thread::available_parallelism()?;
    println!("\n| on {cores} cores | seconds | those of 8862ca8 | ratio |\n| --- | --- | --- | --- |");
    compare("from a choice of ears to a draft for `em32`", "--array=em32", &first_sound)?;
    for flags in
        ["--array=em32", "--array=golomb-24", "--array=em32 --axes=all", "--kind=transaural", "--kind=panner"]
    {
        compare(&format!("`pinna design {flags}`"), flags, &|| seconds("release/pinna", flags))?;
    }
    Ok(())
}

/// The seconds until a player has the draft for other ears. As in a plugin's window, one core is left to the sound.
fn first_sound() -> Result<f64> {
    let observer = Observer::default();
    let factory = LoadedPreset::open("em32".as_ref(), &observer)?;
    let mut ears = FittedEars::new("kemar");
    // Ears that the cache cannot have.
    ears.head_width_cm = Some(14.0 + 2.0 * fastrand::f64());
    let mut profile = ListenerProfile::default();
    profile.ears = Some(ears);
    let cores = std::thread::available_parallelism()?.get().max(2) - 1;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cores).build()?;

    let start = Instant::now();
    let (sender, drafts) = channel();
    let whole_design = observer.clone();
    let observer = pinna::with_drafts(&observer, move |draft| {
        let _ = sender.send(Player::new(&draft, RATE).map(|_| start.elapsed().as_secs_f64()));
        whole_design.cancel();
    });
    drop(pool.install(|| FittedPreset::new(factory, &profile, &observer)));
    Ok(drafts.try_recv().context("The design gave no draft")??)
}

/// Each instance is the only one, so it decodes and prepares its preset.
pub fn ready() -> Result<()> {
    println!(
        "\n| from loading the bundle to an active plugin | 44.1 kHz | 48 kHz | 96 kHz | 192 kHz |\n| --- | --- | --- | --- | --- |"
    );
    let host = HostInfo::new("Pinna's benchmark", "Pinna", "", "1")?;
    for name in ["Head", "Transaural", "Panner"] {
        print!("| {name} |");
        for sample_rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
            let seconds = timed(7, || {
                // SAFETY: the bundle is this project's own, and was just built.
                let entry = unsafe { PluginEntry::load(built(&format!("bundled/Pinna {name}.clap"))?) }?;
                let id = entry
                    .get_plugin_factory()
                    .and_then(|factory| factory.plugin_descriptor(0)?.id())
                    .context("no plugin")?;
                let mut plugin = PluginInstance::<()>::new(|_| (), |_| (), &entry, id, &host)?;
                let processor = plugin.activate(
                    |_, _| (),
                    PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: 512 },
                )?;
                plugin.deactivate(processor);
                Ok(())
            })?;
            print!(" {:.0} ms |", 1000.0 * seconds);
        }
        println!();
    }
    Ok(())
}

/// Many short files with one long track, into a folder that has them already.
pub fn batch() -> Result<()> {
    println!("\n| files in a batch | seconds | ms for each |\n| --- | --- | --- |");
    for count in [1000, 10_000] {
        let folder = tempfile::tempdir()?;
        let takes = folder.path().join("takes");
        std::fs::create_dir(&takes)?;
        let mut writer = AudioWriter::create(&takes.join("0.wav"), RATE, 4)?;
        writer.write(&vec![vec![0.1; 480]; 4], 0..480)?;
        writer.finish()?;
        for number in 1..count {
            std::fs::copy(takes.join("0.wav"), takes.join(format!("{number}.wav")))?;
        }
        let rows: String =
            (0..60_000).map(|row| format!("{},{}\n", f64::from(row) / 100.0, row % 90)).collect();
        std::fs::write(folder.path().join("track.csv"), format!("time,yaw\n{rows}"))?;
        let mut render = Command::new(built("release/pinna")?);
        render
            .args(["render", "takes", "-o", "out/", "--preset=ambix-1", "--track=track.csv"])
            .current_dir(&folder);
        finish(&mut render)?;
        let seconds = timed(1, || finish(&mut render).map(drop))?;
        println!("| {count} | {seconds:.1} | {:.2} |", 1000.0 * seconds / f64::from(count));
    }
    Ok(())
}
