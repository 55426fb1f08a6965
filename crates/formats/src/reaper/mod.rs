//! Writes a Reaper project with one plugin. The fields are those of ReaTeam's "State Chunk Definitions".

mod plugin;

use std::path::{Path, PathBuf};

use pinna_engine::SampleRate;

pub use plugin::ReaperPlugin;

use crate::{Error, Result};

/// Added to a channel in a send, for that channel alone.
const MONO: usize = 1024;
/// A track's option "Prevent anticipative FX".
const NO_ANTICIPATION: u8 = 2;
/// A send's mode that takes the sound before a track's plugins and its fader.
const BEFORE_FX: u8 = 1;
/// Reaper has no escapes. It quotes with whichever of these a text lacks.
const QUOTES: [char; 3] = ['"', '\'', '`'];

/// A recording.
pub struct ReaperTake {
    /// Each file, with its number of channels. One file lies on the plugin's track, and several on a track each.
    pub files: Vec<(PathBuf, usize)>,
    /// The channel for each input of the plugin, counted through the files.
    pub picked: Vec<usize>,
    /// Its length.
    pub seconds: f64,
    /// It becomes the project's.
    pub rate: SampleRate,
}

/// The automation of one parameter.
pub struct ReaperEnvelope {
    /// The parameter's place in the plugin's list.
    pub index: usize,
    /// Its VST3 ID.
    pub id: u32,
    /// Seconds, and values from 0 to 1. Straight lines join them, and two at one time make a jump.
    pub points: Vec<(f64, f64)>,
}

/// Where the plugin's first outputs go, and how many they are.
#[derive(Clone, Copy)]
pub enum ReaperOutput {
    /// To the master track.
    Master(usize),
    /// Each to the sound card's output of the same number.
    Hardware(usize),
}

/// A project whose first track has the plugin.
pub struct ReaperProject {
    /// The name of that track.
    pub name: String,
    /// The track has as many channels as the plugin has input pins.
    pub plugin: ReaperPlugin,
    /// What the track plays.
    pub take: Option<ReaperTake>,
    /// The plugin's automation.
    pub envelopes: Vec<ReaperEnvelope>,
    /// Where the track's sound goes.
    pub output: ReaperOutput,
}

/// The lines of a block, with `content` indented.
fn block(opening: impl std::fmt::Display, content: Vec<String>) -> Vec<String> {
    let inside = content.into_iter().map(|line| format!("  {line}"));
    [format!("<{opening}")].into_iter().chain(inside).chain([">".to_owned()]).collect()
}

/// None for a text that Reaper cannot hold.
fn quoted(text: &str) -> Option<String> {
    let quote = QUOTES.into_iter().find(|quote| !text.contains(*quote))?;
    (!text.contains(char::is_control)).then(|| format!("{quote}{text}{quote}"))
}

/// A name is only shown, so it may lose what cannot be written.
fn name_line(name: &str) -> String {
    let plain = || format!("\"{}\"", name.replace('"', "'").replace(char::is_control, " "));
    format!("NAME {}", quoted(name).unwrap_or_else(plain))
}

impl ReaperProject {
    /// The content of a project in `folder`. Files within that are named from there, so that it can be moved.
    pub fn text(&self, folder: &Path) -> Result<String> {
        let master_channels = match self.output {
            ReaperOutput::Master(channels) => channels.next_multiple_of(2),
            ReaperOutput::Hardware(_) => 2,
        };
        let mut content = vec!["PANLAW 1".to_owned(), format!("MASTER_NCH {master_channels} 2")];
        content.extend(self.take.iter().map(|take| format!("SAMPLERATE {} 1 0", take.rate.get())));

        let mut track = self.plugin_track();
        let mut others = Vec::new();
        match &self.take {
            Some(take) if take.files.len() == 1 => track.extend(take.item(&take.files[0].0, folder)?),
            Some(take) => {
                track.splice(1..1, take.receives());
                for (file, channels) in &take.files {
                    let name = name_line(&file.file_stem().unwrap_or_default().to_string_lossy());
                    let settings = vec![
                        name,
                        format!("NCHAN {}", channels.next_multiple_of(2)),
                        "MAINSEND 0 0".to_owned(),
                    ];
                    others.extend(block("TRACK", [settings, take.item(file, folder)?].concat()));
                }
            }
            None => {}
        }
        content.extend(block("TRACK", track).into_iter().chain(others));
        Ok(block(r#"REAPER_PROJECT 0.1 "6.73" 0"#, content).join("\n") + "\n")
    }

    fn plugin_track(&self) -> Vec<String> {
        let mut track = vec![
            name_line(&self.name),
            format!("NCHAN {}", self.plugin.pins[0].len()),
            "FX 1".to_owned(),
            format!("PERF {NO_ANTICIPATION}"),
        ];
        match self.output {
            ReaperOutput::Master(_) => track.push("MAINSEND 1 0".to_owned()),
            ReaperOutput::Hardware(outputs) => {
                track.push("MAINSEND 0 0".to_owned());
                track.extend(
                    (MONO..MONO + outputs)
                        .map(|channel| format!("HWOUT {channel} 0 1 0 0 0 {channel} -1:U -1")),
                );
            }
        }
        let (opening, lines) = self.plugin.entry();
        let mut chain = vec!["SHOW 0".to_owned(), "BYPASS 0 0 0".to_owned()];
        chain.extend(block(opening, lines));
        for ReaperEnvelope { index, id, points } in &self.envelopes {
            let points = points.iter().map(|(seconds, value)| format!("PT {seconds:.6} {value:.8} 0"));
            let content =
                ["ACT 1 -1", "VIS 1 1 1", "DEFSHAPE 0 -1 -1"].map(str::to_owned).into_iter().chain(points);
            chain.extend(block(format!("PARMENV {index}:{id} 0 1 0.5"), content.collect()));
        }
        track.extend(block("FXCHAIN", chain));
        track
    }
}

impl ReaperTake {
    /// A send for each input, from the track of its file. Those follow the plugin's.
    fn receives(&self) -> Vec<String> {
        let origins: Vec<(usize, usize)> = (1..)
            .zip(&self.files)
            .flat_map(|(track, (_, channels))| (0..*channels).map(move |channel| (track, channel)))
            .collect();
        let receive = |(input, picked): (usize, &usize)| {
            let (track, channel) = origins[*picked];
            format!("AUXRECV {track} {BEFORE_FX} 1 0 0 0 0 {} {} -1:U 31 -1", MONO + channel, MONO + input)
        };
        self.picked.iter().enumerate().map(receive).collect()
    }

    fn item(&self, file: &Path, folder: &Path) -> Result<Vec<String>> {
        let whole = |path: &Path| {
            Path::new(".").join(path).canonicalize().map_err(|error| Error::reading(path, &error))
        };
        // The folder alone is resolved, so that a link keeps its name and its ending.
        let path = whole(file.parent().unwrap_or(file))?.join(file.file_name().unwrap_or_default());
        let shown = path.strip_prefix(whole(folder)?).unwrap_or(&path);
        let name = shown.to_str().and_then(|name| quoted(name.strip_prefix(r"\\?\").unwrap_or(name))).ok_or_else(|| {
            Error::new(file, "A Reaper project cannot hold this name, with its line breaks, its odd bytes or all three kinds of quotes. Rename it.")
        })?;
        let format = match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("flac") => "FLAC",
            Some("ogg" | "oga") => "VORBIS",
            Some("mp3") => "MP3",
            Some("wv") => "WAVPACK",
            Some("opus") => "OPUS",
            Some("m4a" | "mp4" | "mov" | "360" | "mka" | "mkv" | "webm" | "mxf") => "VIDEO",
            _ => "WAVE",
        };
        let mut content = vec![
            format!("LENGTH {:.9}", self.seconds),
            name_line(&file.file_name().unwrap_or_default().to_string_lossy()),
        ];
        content.extend(
            ["POSITION 0", "LOOP 0", "FADEIN 1 0 0 1 0 0 0", "FADEOUT 1 0 0 1 0 0 0"].map(str::to_owned),
        );
        content.extend(block(format!("SOURCE {format}"), vec![format!("FILE {name}")]));
        Ok(block("ITEM", content))
    }
}
