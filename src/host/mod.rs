//! What a host gives a plugin, and the hosts that need something other than what the plugin formats specify.

pub mod buffers;
pub mod connection;
pub mod ports;
pub mod resident;
pub mod speakers;
pub mod time;

/// Which host runs the plugin, by the name that it gives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Host {
    /// Ardour, and Mixbus, which is built on it.
    ///
    /// - It counts a VST3 plugin's pins once, so the plugin starts with its widest ports.
    /// - The arrangement that it asks for says which pins are connected, and names no loudspeakers.
    /// - It gives two outputs on any track only to an instrument.
    /// - It tells the time of a plugin's output, which is behind that of its input by its latency.
    /// - It copies a mono track to every input.
    /// - Version 7 holds a lock while it loads a preset, and needs the same lock to hear of a latency.
    Ardour,
    /// pedalboard or DawDreamer, which run in Python.
    ///
    /// - DawDreamer cannot choose an arrangement, and scripts rely on as many outputs as inputs.
    /// - Both call every block offline, even one that is played live.
    Script,
    /// It neither chooses a CLAP layout nor connects any port but the main one, and it does not announce an export.
    Qtractor,
    /// It names a VST3 bus from the track's width alone, so the names say nothing of the sound.
    Reaper,
    /// It offers no choice of layout and has only stereo tracks. It lets a plugin sleep whose tail has ended.
    Bitwig,
    #[default]
    Other,
}

impl Host {
    pub fn named(name: &str) -> Self {
        let name = name.to_lowercase();
        let has_any = |words: &[&str]| words.iter().any(|word| name.contains(word));
        // pedalboard gives the interpreter's name, such as python3 or pythonw.
        let is_interpreter = name.starts_with("python") && !name.contains(' ');
        if has_any(&["ardour", "mixbus"]) {
            Self::Ardour
        } else if is_interpreter || has_any(&["dawdreamer", "pedalboard"]) {
            Self::Script
        } else if has_any(&["qtractor"]) {
            Self::Qtractor
        } else if has_any(&["reaper"]) {
            Self::Reaper
        } else if has_any(&["bitwig"]) {
            Self::Bitwig
        } else {
            Self::Other
        }
    }

    /// For a scan, in which a host gives no name before it asks what the bundle holds.
    pub fn of_this_process() -> Self {
        let program = std::env::current_exe().unwrap_or_default();
        Self::named(&program.file_name().unwrap_or_default().to_string_lossy())
    }
}
