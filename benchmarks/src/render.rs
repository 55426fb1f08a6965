//! `pinna render` beside ffmpeg's `afir`, on a 24-channel 24-bit file that is in the disk's cache.

use std::io::Read;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use pinna_engine::{Angle, Product};
use pinna_formats::Depth;
use pinna_formats::internal::audio::{AudioReader, AudioWriter};
use pinna_formats::preset;

use crate::contender::RATE;
use crate::race::ROUNDS;
use crate::{built, finish, timed};

const SECONDS: usize = 60;
const MICROPHONES: usize = 24;

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir_in(built("")?)?;
    let folder = folder.path();
    let Product::Head(head) = preset::open(Path::new("golomb-24"))?.product else {
        bail!("golomb-24 is not for Head")
    };
    let filters = head.at(Angle::ZERO);
    let taps = head.basis().taps();
    for (name, ear) in ["left.wav", "right.wav"].into_iter().zip(filters.chunks(MICROPHONES * taps)) {
        write(
            &folder.join(name),
            Depth::Float,
            &ear.chunks(taps).map(<[f32]>::to_vec).collect::<Vec<_>>(),
            1,
        )?;
    }
    let second = second_of_noise();
    write(&folder.join("short.wav"), Depth::Bits24, &second, SECONDS)?;
    write(&folder.join("long.wav"), Depth::Bits24, &second, 10 * SECONDS)?;

    let mut peers = Vec::new();
    for partition in [256, 512, 1024, 2048, 4096, 8192] {
        peers.push((timed(3, || afir(folder, partition))?, partition));
    }
    let (_, partition) = peers.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    // The machine's speed drifts, so the two take turns, and the round with the median ratio counts.
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let (short, memory) = render(folder, "short.wav")?;
        rounds.push((timed(1, || afir(folder, partition))?, short, memory));
    }
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (peer, short, memory) = rounds[ROUNDS / 2];
    check_same(folder, head.basis().delay())?;
    let (long, long_memory) = render(folder, "long.wav")?;
    let reading = timed(5, || {
        let mut file = std::fs::File::open(folder.join("short.wav"))?;
        let mut block = vec![0; 1 << 17];
        while file.read(&mut block)? > 0 {}
        Ok(())
    })?;
    println!(
        "\n| {SECONDS} s of 24 channels at 24 bits | seconds | × afir | memory |\n| --- | --- | --- | --- |"
    );
    println!("| ffmpeg `afir`, partitions of {partition} | {peer:.2} | 1.0 | |");
    println!("| `pinna render` | {short:.2} | {:.1} | {memory:.0} MB |", peer / short);
    println!("| reading the file alone | {reading:.2} | {:.1} | |", peer / reading);
    println!("| `pinna render`, ten times as long | {long:.2} | | {long_memory:.0} MB |");
    Ok(())
}

fn second_of_noise() -> Vec<Vec<f32>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..MICROPHONES).map(|_| (0..RATE.get()).map(|_| 0.1 * (random.f32() - 0.5)).collect()).collect()
}

/// One long file with a head that never rests, on two cores against one.
pub fn cores() -> Result<()> {
    const LONG: usize = 5 * SECONDS;
    const CORE_ROUNDS: usize = 5;
    let folder = tempfile::tempdir_in(built("")?)?;
    write(&folder.path().join("long.wav"), Depth::Bits24, &second_of_noise(), LONG)?;
    let rows: String = (0..=LONG).map(|second| format!("{second},{}\n", 90 * (second % 4))).collect();
    std::fs::write(folder.path().join("turn.csv"), format!("time,yaw\n{rows}"))?;
    let seconds = |cores: &str| {
        let mut command = Command::new("taskset");
        command.args(["--cpu-list", cores]).arg(built("release/pinna")?).current_dir(&folder);
        command.args(["render", "long.wav", "-o", "ears.wav", "--track=turn.csv"]);
        timed(1, || finish(&mut command).map(drop))
    };
    let mut rounds: Vec<(f64, f64)> =
        (0..CORE_ROUNDS).map(|_| Ok((seconds("0")?, seconds("0,1")?))).collect::<Result<_>>()?;
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (one, two) = rounds[CORE_ROUNDS / 2];
    println!("\n| {LONG} s with a track: seconds on one core | on two | ratio |\n| --- | --- | --- |");
    println!("| {one:.2} | {two:.2} | {:.2} |", one / two);
    Ok(())
}

pub fn write(path: &Path, depth: Depth, channels: &[Vec<f32>], repeats: usize) -> Result<()> {
    let mut writer = AudioWriter::create_as(path, RATE, channels.len(), depth, &Default::default())?;
    (0..repeats).try_for_each(|_| writer.write(channels, 0..channels[0].len()))?;
    Ok(writer.finish()?)
}

/// Seconds, and the peak of memory in megabytes.
pub fn render(folder: &Path, input: &str) -> Result<(f64, f64)> {
    let mut command = Command::new("time");
    let mut said = String::new();
    command
        .arg("--format=%M")
        .arg(built("release/pinna")?)
        .args(["render", input, "-o", "pinna.wav"])
        .current_dir(folder);
    let seconds = timed(5, || finish(&mut command).map(|text| said = text))?;
    Ok((seconds, said.lines().last().unwrap_or_default().parse::<f64>()? * 1024.0 / 1e6))
}

/// `afir` filters each channel on its own, so each ear takes one and a sum.
fn afir(folder: &Path, partition: usize) -> Result<()> {
    let sum: Vec<String> = (0..MICROPHONES).map(|channel| format!("c{channel}")).collect();
    let ear = format!("afir=gtype=none:minp={partition}:maxp={partition},pan=mono|c0={}", sum.join("+"));
    let graph = format!("[0]asplit[a][b];[a][1]{ear}[l];[b][2]{ear}[r];[l][r]amerge");
    let mut command = Command::new("ffmpeg");
    command
        .args("-nostdin -y -v error -i short.wav -i left.wav -i right.wav -filter_complex".split(' '))
        .arg(graph);
    finish(command.args(["-c:a", "pcm_f32le", "afir.wav"]).current_dir(folder)).map(drop)
}

/// Versions of ffmpeg differ in their gain, so this compares the shape alone.
fn check_same(folder: &Path, delay: usize) -> Result<()> {
    let start = |name: &str, skipped: usize| -> Result<Vec<f32>> {
        let mut ears = vec![vec![0.0; skipped + 20_000]; 2];
        AudioReader::open(&folder.join(name))?.read(&mut ears)?;
        Ok([&ears[0][skipped..], &ears[1][skipped..]].concat())
    };
    let ours = start("pinna.wav", 0)?;
    let theirs = start("afir.wav", delay)?;
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    ensure!(
        dot(&ours, &theirs) > 0.9999 * (dot(&ours, &ours) * dot(&theirs, &theirs)).sqrt(),
        "ffmpeg and Pinna do not compute the same thing"
    );
    Ok(())
}
