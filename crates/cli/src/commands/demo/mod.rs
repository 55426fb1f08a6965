//! `pinna demo`

mod music;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use pinna::settings::{DISTANCE, FOCUS};
use pinna::{
    Direction, Kind, PresetChoice, QuickRecipe, RenderOptions, Room, SourcePlace, write_file, write_sound,
};

use crate::terminal::{OBSERVER, say};
use music::{Musician, RATE, SECONDS};

/// The head's yaw in degrees at times in seconds: ahead, to the guitar, to the shaker, and round.
const TURNS: [(f64, f64); 8] = [
    (0.0, 0.0),
    (3.0, 0.0),
    (4.5, 60.0),
    (6.5, 60.0),
    (8.5, -80.0),
    (10.5, -80.0),
    (16.0, -360.0),
    (SECONDS, -360.0),
];

/// A listener in front of the loudspeakers, who stands still at first.
const WALK: &str = "time,yaw,x,y\n0,0,0,0\n3,0,0,0\n6,-15,0,0.3\n9,0,-0.3,0\n12,15,0,-0.3\n16,0,0,0\n";

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Result<()> {
    let folder = new_folder()?;
    let players = music::quartet();
    if let Err(error) = write_files(&folder, &players) {
        // The folder is ours, made a moment ago. The first error is the one to tell.
        let _ = fs::remove_dir_all(&folder);
        return Err(error);
    }
    let places: Vec<String> =
        players.iter().map(|player| format!("{} {}°", player.name, player.azimuth)).collect();
    let folder = folder.display();
    let places = places.join(", ");
    say(format_args!(
        "Wrote {folder}/ with {SECONDS} seconds of a quartet ({places}; left is positive).

  players.wav        the four players, dry, one in each channel
  array.wav          what a simulated array of 24 microphones records of them
  array.pinna        the filters for that array
  turn.csv           a head's yaw over time
  head-still.wav     the array through Pinna Head, facing the front
  head-turning.wav   the same recording while the head turns
  panned.wav         the dry players through Pinna Panner while the head turns, with no array
  in-a-room.wav      the same with the players 2 m away, in a studio
  first-order.wav    the players in first-order Ambisonics
  first-order.pinna  the filters for that
  unfocused.wav      it through Pinna Head while the head turns
  focused.wav        the same with focus
  feeds.wav          head-still.wav through Pinna Transaural: feeds for 16 loudspeakers on an arc
  walk.csv           a listener who walks about in front of them
  followed.wav       what that listener's ears would hear, with filters that follow
  left-behind.wav    the same if the filters stayed where the listener began

Put on headphones and play {folder}/in-a-room.wav. Listen for:
   0 s   the marimba ahead, the guitar on the left, the shaker on the right, the bell behind
   3 s   the head turns to the guitar, which comes to the middle; the marimba moves right
   7 s   the head turns to the shaker, and the marimba crosses to the left
  11 s   the head turns on, all the way round, with no click

panned.wav is that scene with no room, and sounds much nearer to the head. head-turning.wav should
sound like it: it is what the array makes of the same players.

Compare unfocused.wav with focused.wav. With focus, each player's level at the ears is nearer to that in
panned.wav.

Then play followed.wav. It should sound like head-still.wav, though the listener walks. In
left-behind.wav the scene collapses as soon as the listener moves, after 3 s.

These are the ears of a mannequin, so front and back may be unclear. A model predicts that
a well-chosen person's ears suit most people better. To get those, and to try another angle:
  pinna ears get
  pinna render {folder}/array.wav -o person.wav --preset {folder}/array.pinna --ears common
  pinna render {folder}/array.wav -o left.wav --preset {folder}/array.pinna --yaw=90"
    ));
    Ok(())
}

/// `pinna-demo`, or the first numbered name that is free.
fn new_folder() -> Result<PathBuf> {
    let mut number = 1;
    loop {
        let name = if number == 1 { "pinna-demo".to_owned() } else { format!("pinna-demo-{number}") };
        match fs::create_dir(&name) {
            Ok(()) => return Ok(name.into()),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(error) => {
                return Err(anyhow!(
                    "{name}: The folder cannot be made ({error}). Run the demo somewhere else."
                ));
            }
        }
    }
}

/// Uses only what the commands offer, so that each file can be made again by hand.
fn write_files(folder: &Path, players: &[Musician]) -> Result<()> {
    let channels: Vec<Vec<f32>> = players.iter().map(|player| player.samples.clone()).collect();
    write_sound(&folder.join("players.wav"), RATE, &channels)?;
    write_file(&folder.join("turn.csv"), turning_track().as_bytes())?;
    write_file(&folder.join("walk.csv"), WALK.as_bytes())?;

    let sources: Vec<SourcePlace> =
        players.iter().map(|player| Direction::from_degrees(player.azimuth, 0.0).into()).collect();
    let options = |preset: &str, track: Option<&str>| {
        let mut options = RenderOptions::default();
        options.playback.preset = PresetChoice::Named(preset.into());
        options.playback.track = track.map(|name| folder.join(name));
        options
    };
    let placed = |preset: &str, track: Option<&str>| {
        let mut options = options(preset, track);
        options.playback.sources.clone_from(&sources);
        options
    };
    let designed = |array: &str, name: &str, track: Option<&str>| -> Result<RenderOptions> {
        let mut keys = QuickRecipe::default();
        keys.array = Some(array.into());
        keys.is_perceptual = true;
        pinna::design_to_file(&keys.recipe(Kind::Head)?, &folder.join(name), &OBSERVER)?;
        let mut options = options(array, track);
        options.playback.preset = PresetChoice::Named(folder.join(name));
        Ok(options)
    };
    let render = |input: &str, output: &str, options: &RenderOptions| {
        pinna::render(&[folder.join(input)], &folder.join(output), options, &OBSERVER)
    };
    let simulate = |input: &str, output: &str, options: &RenderOptions| {
        pinna::simulate(&[folder.join(input)], &folder.join(output), options, &OBSERVER)
    };

    let mut panned = placed("kemar-16", Some("turn.csv"));
    render("players.wav", "panned.wav", &panned)?;
    panned.playback.room = Room::named("studio");
    panned.playback.set(&DISTANCE, 2.0)?;
    render("players.wav", "in-a-room.wav", &panned)?;

    simulate("players.wav", "first-order.wav", &placed("ambix-1", None))?;
    let mut ambisonic = designed("ambix-1", "first-order.pinna", Some("turn.csv"))?;
    render("first-order.wav", "unfocused.wav", &ambisonic)?;
    ambisonic.playback.set(&FOCUS, 100.0)?;
    render("first-order.wav", "focused.wav", &ambisonic)?;

    simulate("players.wav", "array.wav", &placed("golomb-24", None))?;
    let mut of_array = designed("golomb-24", "array.pinna", None)?;
    render("array.wav", "head-still.wav", &of_array)?;
    of_array.playback.track = Some(folder.join("turn.csv"));
    render("array.wav", "head-turning.wav", &of_array)?;

    for (heard, followed) in [("left-behind.wav", None), ("followed.wav", Some("walk.csv"))] {
        render("head-still.wav", "feeds.wav", &options("arc-16", followed))?;
        simulate("feeds.wav", heard, &options("arc-16", Some("walk.csv")))?;
    }
    Ok(())
}

/// Twenty rows a second, each turn starting and ending gently.
fn turning_track() -> String {
    let mut table = "time,yaw\n".to_owned();
    for pair in TURNS.windows(2) {
        let (start, from) = pair[0];
        let (end, to) = pair[1];
        let rows = if from == to { 1 } else { (20.0 * (end - start)) as u32 };
        for share in (0..rows).map(|row| f64::from(row) / f64::from(rows)) {
            let yaw = from + (to - from) * share * share * (3.0 - 2.0 * share);
            table += &format!("{:.2},{yaw:.2}\n", start + share * (end - start));
        }
    }
    table
}
