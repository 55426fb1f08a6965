//! `pinna play`

mod keys;
mod listening;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{Result, ensure};
use pinna::settings::{CEILING, GAIN};
use pinna::tracking::{Settings, Status, Track, Tracker};
use pinna::{
    FittedPreset, FittedRecording, LoadedPreset, Playback, PlayerRemote, Playhead, Pose, RecordingStream,
};

use super::track::SenderFlags;
use crate::flags::files::RecordingFlags;
use crate::flags::{PlayingFlags, values};
use crate::sound::{self, SoundDevice};
use crate::terminal::{self, OBSERVER, tell};
use keys::{KeyReader, KeyWish};
use listening::{Session, SessionSound};

const REFRESH: Duration = Duration::from_millis(50);
/// In seconds. The device's buffer has played out by then.
const DRAINING: f64 = 0.2;

#[derive(clap::Args)]
pub struct Args {
    /// A sound file; or the mono files of one recording, or their folder
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// A preset file, or the name of a factory preset or a built-in array [default: the one that fits the file]
    #[arg(long)]
    preset: Option<PathBuf>,
    #[command(flatten)]
    recording: RecordingFlags,
    /// Turn the output up or down
    #[arg(long, value_name = "DB", default_value = "0", value_parser = |text: &str| GAIN.parse(text), allow_hyphen_values = true)]
    gain: f64,
    /// For Transaural: the largest sample that a loudspeaker gets [default: -1]
    #[arg(long, value_name = "DBFS", value_parser = |text: &str| CEILING.parse(text), allow_hyphen_values = true)]
    ceiling: Option<f64>,
    /// Begin so far into the recording
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = values::seconds)]
    start: f64,
    /// Go round until stopped
    #[arg(long = "loop")]
    is_looping: bool,
    /// The sound device [default: JACK if it runs, and otherwise the system's]
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// The UDP port that a head tracker sends to
    #[arg(long, default_value = "9000", value_parser = clap::value_parser!(u16).range(1..))]
    port: u16,
    #[command(flatten)]
    playing: PlayingFlags,
    #[command(flatten)]
    sender: SenderFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let mut playback = args.recording.playback(args.preset.as_ref());
    args.playing.add_to(&mut playback)?;
    let track = playback.track.as_deref().map_or(Ok(Track::still(Pose::default())), Track::read)?;
    track.warnings().iter().for_each(|warning| tell(format_args!("warning: {warning}")));
    let fitted = FittedRecording::open(&args.inputs, &playback, &OBSERVER)?;
    let preset = with_default_ears(fitted.preset(), &playback)?;
    let FittedRecording { recording, mut controls, scene, .. } = fitted;
    let seconds = recording.frames() as f64 / recording.rate().hertz();
    ensure!(
        (0.0..seconds).contains(&args.start),
        "{} lasts {seconds:.1} s, so there is nothing to play from {} s. Give a --start within it.",
        args.inputs[0].display(),
        args.start
    );

    if preset.product().kind() == pinna::Kind::Transaural {
        CEILING.apply(&mut controls, 0, args.ceiling.unwrap_or(CEILING.default_value()));
    } else {
        ensure!(
            args.ceiling.is_none(),
            "Only Pinna Transaural has a ceiling as it plays. Leave out --ceiling."
        );
    }

    let outputs = preset.product().outputs();
    let mut device = sound::open(args.device.as_deref(), outputs, recording.rate())?;
    let rate = device.rate()?;
    let remote = PlayerRemote::default();
    remote.set_scene(&preset, scene)?;
    let mut player = remote.start(&preset, rate)?;
    player.set_gain_db(args.gain as f32);
    controls.is_live = true;
    let last_frames = player.tail(&controls) + rate.samples(DRAINING);

    let session = Arc::new(Session {
        stream: RecordingStream::start(recording, rate)?,
        playhead: Playhead::default(),
        tracker: Tracker::default(),
        yaw: 0.into(),
        pitch: 0.into(),
        frames_at_rest: 0.into(),
    });
    session.tracker.configure(args.sender.settings(args.port, Settings::default().smoothing));
    session.playhead.set_looping(args.is_looping);
    session.playhead.locate(rate.samples(args.start) as u64);
    session.stream.expect(session.playhead.frame() as i64);
    session.stream.wait_until_ready();
    device.start(Box::new(SessionSound::new(session.clone(), player, controls, track, outputs)))?;
    session.playhead.set_rolling(true);

    tell(format_args!("Playing through {} on {}, at {rate}.", preset.about().name, device.name()));
    let status = session.tracker.status();
    tell(format_args!("{}{status}", if matches!(status, Status::Blocked(..)) { "warning: " } else { "" }));
    if !preset.follows_tilt() {
        tell("This preset follows yaw alone.");
    }
    listen(&session, &*device, last_frames)?;
    let late = session.stream.late_frames();
    if late > 0 {
        tell(format_args!(
            "warning: The disk was late, and {:.2} s were silent. Copy the recording to a faster one.",
            late as f64 / rate.hertz()
        ));
    }
    session.stream.problem().map_or(Ok(()), |error| Err(error.into()))
}

/// A listener gets what `pinna ears use` has set, unless the flags name other ears.
fn with_default_ears(preset: &Arc<LoadedPreset>, playback: &Playback) -> Result<Arc<LoadedPreset>> {
    if playback.listener != Default::default() {
        return Ok(preset.clone());
    }
    let mut profile = pinna::ears::default_profile()?;
    profile.correction.take_if(|_| playback.equaliser.is_some());
    Ok(FittedPreset::where_possible(preset.clone(), &profile, &OBSERVER)?.playing().clone())
}

/// Returns when the user ends it, or `last_frames` after the recording's end. Ctrl-C is a usual way to end.
fn listen(session: &Session, device: &dyn SoundDevice, last_frames: usize) -> Result<()> {
    let keys = KeyReader::take();
    if keys.is_some() {
        // The terminal no longer goes back to the start of a line by itself.
        eprint!("{}\r\n", keys::HELP);
    }
    let mut is_paused = false;
    let has_rung_out =
        || !session.playhead.is_rolling() && session.frames_at_rest.load(Relaxed) >= last_frames;
    while terminal::check_interrupt().is_ok() && (is_paused || !has_rung_out()) {
        ensure!(!device.has_failed(), "{} has stopped playing. Check it, and start again.", device.name());
        match keys.as_ref().map(|keys| keys.serve(session, REFRESH)).transpose()? {
            Some(KeyWish::End) => break,
            Some(KeyWish::TogglePause) => {
                is_paused = !is_paused;
                session.playhead.set_rolling(!is_paused);
            }
            Some(KeyWish::GoOn) => {}
            None => std::thread::sleep(REFRESH),
        }
    }
    Ok(())
}
