//! `pinna demo`

mod music;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use pinna::settings::{DISTANCE, FOCUS};
use pinna::{
    Depth, Direction, Kind, PresetChoice, QuickRecipe, RenderOptions, Room, SourcePlace, write_file,
    write_sound,
};

use crate::terminal::{OBSERVER, say};
use music::{Musician, RATE, SECONDS};

/// The head's yaw in degrees at times in seconds: ahead, to the guitar, to the shaker, and round.
const TURNS: [(f64, f64); 8] = [
    (0.0, 0.0),
    (2.0, 0.0),
    (2.7, 60.0),
    (3.7, 60.0),
    (4.7, -80.0),
    (5.5, -80.0),
    (7.5, -360.0),
    (SECONDS, -360.0),
];

/// A listener in front of the loudspeakers, who stands still at first.
const WALK: &str = "time,yaw,x,y\n0,0,0,0\n2,0,0,0\n3.5,-15,0,0.3\n5,0,-0.3,0\n6.5,15,0,-0.3\n8,0,0,0\n";

const CONTENTS: &str = "\
players.wav        the four players, dry, one in each channel: marimba at 0°, guitar at 60° to the left,
                   shaker at 80° to the right, bell at 160° to the left
turn.csv           a head that turns to the guitar after 2 s, then to the shaker, then all the way round
panned.wav         the players through Pinna Panner while the head turns
in-a-room.wav      the same with the players 2 m away in a studio, which takes them out of the head

array.wav          what a simulated array of 24 microphones records of them
array.pinna        the filters for that array
head-still.wav     the array through Pinna Head, facing the front
head-turning.wav   the same recording while the head turns. It should sound like panned.wav

first-order.wav    the players in first-order Ambisonics
first-order.pinna  the filters for that
unfocused.wav      it through Pinna Head while the head turns
focused.wav        the same with focus. Each player's level is nearer to that in panned.wav

walk.csv           a listener who starts to walk after 2 s, in front of 16 loudspeakers on an arc
feeds.wav          head-still.wav through Pinna Transaural, for those loudspeakers
followed.wav       what that listener hears with filters that follow. It should sound like head-still.wav
left-behind.wav    the same if the filters stay where the listener began. The scene collapses
";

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
    let folder = folder.display();
    say(format_args!(
        "Wrote {folder}/, with {SECONDS} seconds of a quartet. Put on headphones, and play:

  in-a-room.wav                  marimba ahead, guitar left, shaker right, bell behind; then the head turns
  head-turning.wav               the same players with no room, through an array of 24 microphones
  unfocused.wav, focused.wav     first-order Ambisonics, without focus and with it
  left-behind.wav, followed.wav  loudspeakers whose filters stay, or follow a listener who walks

README.txt there explains the other files. These are a mannequin's ears. To try a person's:
  pinna ears get
  pinna render {folder}/array.wav -o person.wav --preset {folder}/array.pinna --ears common"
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
    write_file(&folder.join("README.txt"), CONTENTS.as_bytes())?;
    write_file(&folder.join("walk.csv"), WALK.as_bytes())?;

    let sources: Vec<SourcePlace> =
        players.iter().map(|player| Direction::from_degrees(player.azimuth, 0.0).into()).collect();
    let options = |preset: &str, track: Option<&str>| {
        let mut options = RenderOptions::default();
        options.depth = Depth::Bits16;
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
