//! The keys of `pinna play`, and its line of status.

use std::io::{IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Result;
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use pinna::tracking::Status;

use super::listening::Session;

pub const HELP: &str =
    "Arrows turn the head, and 0 faces the front. Space pauses, comma and full stop skip, and q ends.";
const STEP_DEGREES: i32 = 10;
const SKIP_SECONDS: f64 = 5.0;

/// While it lives, the terminal passes on each key at once.
pub struct KeyReader;

/// What the user wants after a key.
#[derive(PartialEq)]
pub enum KeyWish {
    GoOn,
    TogglePause,
    End,
}

impl KeyReader {
    /// None unless someone sits at a terminal.
    pub fn take() -> Option<Self> {
        let is_attended = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
        (is_attended && terminal::enable_raw_mode().is_ok()).then(|| Self)
    }

    /// Waits so long for a key, and acts on it.
    pub fn serve(&self, session: &Session, patience: Duration) -> Result<KeyWish> {
        show_status(session);
        let Some(Event::Key(key)) = event::poll(patience)?.then(event::read).transpose()? else {
            return Ok(KeyWish::GoOn);
        };
        let tilt = |degrees: i32| {
            session.pitch.store((session.pitch.load(Relaxed) + degrees).clamp(-90, 90), Relaxed)
        };
        let Session { playhead, stream, .. } = session;
        let skip = stream.rate().samples(SKIP_SECONDS) as u64;
        match key.code {
            _ if key.kind == KeyEventKind::Release => {}
            KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => return Ok(KeyWish::End),
            KeyCode::Char('q') | KeyCode::Esc => return Ok(KeyWish::End),
            KeyCode::Char(' ') => return Ok(KeyWish::TogglePause),
            KeyCode::Left => drop(session.yaw.fetch_add(STEP_DEGREES, Relaxed)),
            KeyCode::Right => drop(session.yaw.fetch_sub(STEP_DEGREES, Relaxed)),
            KeyCode::Up => tilt(STEP_DEGREES),
            KeyCode::Down => tilt(-STEP_DEGREES),
            KeyCode::Char('0') => {
                session.yaw.store(0, Relaxed);
                session.pitch.store(0, Relaxed);
                session.tracker.feed().recentre();
            }
            KeyCode::Char(',') => playhead.locate(playhead.frame().saturating_sub(skip)),
            KeyCode::Char('.') => playhead.locate((playhead.frame() + skip).min(stream.frames())),
            KeyCode::Home => playhead.locate(0),
            _ => {}
        }
        Ok(KeyWish::GoOn)
    }
}

impl Drop for KeyReader {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
        let _ = writeln!(std::io::stderr());
    }
}

fn show_status(session: &Session) {
    let clock = |frames: u64| pinna::clock_text(frames as f64 / session.stream.rate().hertz());
    let pose = session.pose();
    let [yaw, pitch] = [pose.yaw, pose.pitch].map(|angle| angle.wrapped().degrees().round() + 0.0);
    let tracker = match session.tracker.status() {
        Status::Tracking(_) => "tracking",
        Status::NotUnderstood(_) | Status::Ambiguous(..) => "see `pinna track`",
        _ => "no tracker",
    };
    let state = if session.stream.late_frames() > 0 {
        "disk late"
    } else if session.playhead.is_rolling() {
        ""
    } else {
        "paused"
    };
    let (now, whole) = (clock(session.playhead.frame()), clock(session.stream.frames()));
    let _ = write!(
        std::io::stderr(),
        "\r{now} / {whole}   yaw {yaw:4}°   pitch {pitch:3}°   {tracker:<18}{state:<10}"
    );
}
