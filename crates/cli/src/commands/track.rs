//! `pinna track`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pinna::tracking::{
    Axis, GESTURES, Mapping, SceneWriter, Sender, Settings, Status, TrackWriter, Tracker, learn_head,
};
use pinna::{Direction, MAX_SCENE_CHANNELS, Pose, Source};

use crate::flags::values;
use crate::pasteable;
use crate::terminal::{self, printable, say};

/// Between two looks at the pose, and between two updates of the display.
const POLL: Duration = Duration::from_millis(2);
const REFRESH: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Args {
    /// The UDP port that the tracker sends to; ADM-OSC usually takes 4001
    #[arg(long, default_value = "9000", value_parser = clap::value_parser!(u16).range(1..))]
    port: u16,
    /// Stop after this long; otherwise stop with Ctrl-C
    #[arg(long, value_name = "S", value_parser = values::number)]
    seconds: Option<f64>,
    /// The track file to write, for `pinna render --track`
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// The table of ADM-OSC objects to write, for `pinna render --scene`
    #[arg(long, value_name = "CSV")]
    scene: Option<PathBuf>,
    /// The source that object 1 is in that table. After a bed of 7.1.2, that is 11
    #[arg(long, value_name = "N", default_value = "1", requires = "scene", value_parser = clap::value_parser!(u8).range(1..=MAX_SCENE_CHANNELS as i64))]
    first_object: u8,
    /// First find how to read the sender and how it is worn, from three gestures
    #[arg(long)]
    learn: bool,
    #[command(flatten)]
    sender: SenderFlags,
}

/// How a tracker's messages are read.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "The tracker")]
pub struct SenderFlags {
    /// Listen to other machines too, such as a phone
    #[arg(long)]
    network: bool,
    /// Name a sender that gives a usual address another meaning
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = sender_parser())]
    sender: Option<Mapping>,
    /// Read an axis from any address, such as yaw=/imu,3,-rad or yaw=/yaw,1,0..1
    #[arg(long = "map", value_name = "AXIS=ADDRESS,ARGUMENT,UNIT")]
    mappings: Vec<Mapping>,
    /// Turn the sign of yaw, pitch, roll, x or y round
    #[arg(long, value_name = "AXIS", value_delimiter = ',')]
    invert: Vec<Axis>,
    /// How much to calm jitter [default: 0 for a recording, 30 in a plugin]
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    smoothing: Option<f32>,
}

fn sender_parser() -> impl TypedValueParser<Value = Mapping> {
    PossibleValuesParser::new(Sender::all().iter().map(|sender| sender.name))
        .try_map(|name| format!("sender={name}").parse::<Mapping>())
}

impl SenderFlags {
    pub fn settings(&self, port: u16, usual_smoothing: f32) -> Settings {
        let invert = self.invert.clone();
        let mappings = self.sender.iter().chain(&self.mappings).cloned().collect();
        Settings {
            on: true,
            port,
            network: self.network,
            invert,
            smoothing: self.smoothing.unwrap_or(usual_smoothing),
            mappings,
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut writer = args.output.as_deref().map(TrackWriter::create).transpose()?;
    ensure!(
        args.scene.is_none() || args.scene != args.output,
        "The track and the scene have one name. Give each its own."
    );
    let mut scene = args.scene.as_deref().map(SceneWriter::create).transpose()?;
    let tracker = Tracker::default();
    tracker.configure(args.sender.settings(args.port, 0.0));
    if args.learn {
        learn(&tracker)?;
    }
    let style = ProgressStyle::with_template("{msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
    let display = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    let start = Instant::now();
    let mut shown = Duration::ZERO;
    let mut told = None;
    let mut has_tracked = false;
    // Ctrl-C is the usual way to end a recording, so it keeps the file.
    while terminal::check_interrupt().is_ok()
        && args.seconds.is_none_or(|seconds| start.elapsed().as_secs_f64() < seconds)
    {
        std::thread::sleep(POLL);
        let status = tracker.status();
        let now = start.elapsed();
        has_tracked |= matches!(status, Status::Tracking(_) | Status::Ambiguous(..));
        if let Some(writer) = writer.as_mut().filter(|_| has_tracked) {
            writer.push(now.as_secs_f64(), tracker.feed().pose())?;
        }
        if let Some(scene) = &mut scene {
            record_objects(scene, &tracker, now.as_secs_f64(), args.first_object.into())?;
        }
        if !display.is_hidden() && now >= shown + REFRESH {
            display.set_message(printable(live(&tracker)));
            shown = now;
        } else if display.is_hidden()
            && told.replace(std::mem::discriminant(&status)) != Some(std::mem::discriminant(&status))
        {
            terminal::tell(status);
        }
    }
    drop(display);
    say(live(&tracker));
    // One that stays empty must not cost the other its file.
    let seconds = start.elapsed().as_secs_f64();
    let track = writer.zip(args.output.as_ref()).map_or(Ok(()), |(writer, path)| {
        ensure!(
            has_tracked,
            "{} was not written, since no pose arrived. {}",
            path.display(),
            tracker.status()
        );
        writer.finish()?;
        say(format_args!("Wrote {} with {seconds:.1} s.", path.display()));
        Ok(())
    });
    if let Some((scene, path)) = scene.zip(args.scene.as_ref()) {
        let sources = scene.sources();
        ensure!(
            sources > 0,
            "{} was not written, since no object's place arrived. Send ADM-OSC to port {}.",
            path.display(),
            args.port
        );
        scene.finish()?;
        say(format_args!(
            "Wrote {} with {} over {seconds:.1} s.",
            path.display(),
            terminal::counted(sources, "source")
        ));
    }
    track
}

/// Adds each object whose place has been told. `first_source` counts from 1.
fn record_objects(
    scene: &mut SceneWriter,
    tracker: &Tracker,
    seconds: f64,
    first_source: usize,
) -> Result<()> {
    let mut objects = [Source::from(Direction::FRONT); MAX_SCENE_CHANNELS];
    tracker.feed().place_objects(&mut objects, true);
    for (object, channel) in (first_source - 1..MAX_SCENE_CHANNELS).enumerate() {
        if tracker.feed().has_place(object) {
            scene.push(seconds, channel, objects[object])?;
        }
    }
    Ok(())
}

fn live(tracker: &Tracker) -> String {
    let Pose { yaw, pitch, roll, position } = tracker.feed().pose();
    let [yaw, pitch, roll, x, y] =
        [yaw.degrees(), pitch.degrees(), roll.degrees(), position.x, position.y].map(|value| value + 0.0);
    let mut lines = vec![
        tracker.status().to_string(),
        format!("yaw {yaw:6.1}°   pitch {pitch:5.1}°   roll {roll:6.1}°   x {x:5.2} m   y {y:5.2} m"),
    ];
    let ignored = tracker.ignored();
    for message in tracker.heard().iter().take(12) {
        let values: Vec<String> = message.values.iter().map(|value| format!("{value:8.3}")).collect();
        let mark = if ignored.contains(&message.address) { "  (ignored)" } else { "" };
        lines.push(format!("  {:<28}{}{mark}", message.address, values.join(" ")));
    }
    lines.join("\n")
}

fn learn(tracker: &Tracker) -> Result<()> {
    let look = |way: &str| {
        terminal::tell(format_args!("Look {way}, hold still, and press Enter."));
        if std::io::stdin().read_line(&mut String::new())? == 0 {
            bail!("--learn needs someone to press Enter. Run it in a terminal, or use --map.");
        }
        terminal::check_interrupt().map(|()| tracker.heard())
    };
    let mapping = learn_head(&look(GESTURES[0])?, &look(GESTURES[1])?, &look(GESTURES[2])?)?;
    say(format_args!("Learned: --map {}", pasteable::word(&mapping.to_string())));
    let mut settings = tracker.settings();
    settings.map(mapping);
    tracker.configure(settings);
    Ok(())
}
