//! Keeps the standalone program's settings from one run to the next, as a DAW's project would.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use nice_plug::prelude::nice_error;
use pinna::write_file;
use pinna::{Error, Invalid};
use serde_json::{Value, json};

use crate::products::ProductParams;
use crate::state::saved::{plain_values, set_plain_values};

const VERSION: u64 = 1;
/// Changes are saved this often, since the program may be ended without notice.
const PERIOD: Duration = Duration::from_secs(1);
/// The channel check would make noise at the start, and the others would act or mislead.
const MOMENTARY: [&str; 3] = ["check", "recentre", "bypass"];

/// Saves until it is dropped, and once more then.
pub struct SettingsSaver {
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl SettingsSaver {
    pub fn usual_file<P: ProductParams>() -> Option<PathBuf> {
        Some(pinna::settings_folder()?.join(format!("live-{}.json", P::KIND.key())))
    }

    /// Restores what `file` holds. One that cannot be read is left as it is, and nothing is saved.
    pub fn start<P: ProductParams>(params: Arc<P>, file: PathBuf) -> Option<Self> {
        if let Err(error) = restore(&*params, &file) {
            nice_error!("{error}");
            return None;
        }
        let (stop, stopped) = channel::<()>();
        let mut saved = snapshot(&*params);
        let keep = move || {
            loop {
                let is_last = stopped.recv_timeout(PERIOD) != Err(RecvTimeoutError::Timeout);
                let now = snapshot(&*params);
                if now != saved {
                    save(&*params, &file).unwrap_or_else(|error| nice_error!("{error}"));
                    saved = now;
                }
                if is_last {
                    return;
                }
            }
        };
        let thread = std::thread::Builder::new().name("pinna-settings".to_owned()).spawn(keep).ok();
        Some(Self { stop: Some(stop), thread })
    }
}

impl Drop for SettingsSaver {
    fn drop(&mut self) {
        self.stop = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn lasting_values(params: &impl ProductParams) -> BTreeMap<String, f32> {
    let mut values = plain_values(params);
    values.retain(|id, _| !MOMENTARY.contains(&id.as_str()));
    values
}

/// Enough to tell a change by, without encoding the preset.
fn snapshot<P: ProductParams>(params: &P) -> impl PartialEq + Send + use<P> {
    let common = params.common();
    let preset = common.preset.fitted().ok().map(|loaded| Arc::as_ptr(&loaded).addr());
    (lasting_values(params), common.tracking.tracker.settings(), preset, common.preset.take.saved())
}

fn save(params: &impl ProductParams, file: &Path) -> Result<(), Error> {
    let _ = file.parent().map(std::fs::create_dir_all);
    let state =
        json!({ "version": VERSION, "params": lasting_values(params), "fields": params.serialize_fields() });
    write_file(file, state.to_string().as_bytes())
}

fn restore(params: &impl ProductParams, file: &Path) -> Result<(), Error> {
    if !file.exists() {
        return Ok(());
    }
    let unreadable = |cause: &dyn std::fmt::Display| {
        let remedy = "Update Pinna, or remove the file.";
        Error::from(Invalid(format!(
            "{}: These settings cannot be read ({cause}), and no new ones are saved. {remedy}",
            file.display()
        )))
    };
    let bytes = std::fs::read(file).map_err(|error| unreadable(&error))?;
    let mut state: Value = serde_json::from_slice(&bytes).map_err(|error| unreadable(&error))?;
    if state["version"].as_u64() != Some(VERSION) {
        return Err(unreadable(&"they are of another version"));
    }
    let values = serde_json::from_value(state["params"].take()).map_err(|error| unreadable(&error))?;
    let fields = serde_json::from_value(state["fields"].take()).map_err(|error| unreadable(&error))?;
    set_plain_values(params, &values);
    params.deserialize_fields(&fields);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::products::transaural::TransauralParams;

    fn run(file: &Path, work: impl FnOnce(&TransauralParams)) {
        let params = Arc::<TransauralParams>::default();
        let _saver = SettingsSaver::start(params.clone(), file.to_owned());
        work(&params);
    }

    #[track_caller]
    fn assert_restored(params: &TransauralParams) {
        let values = plain_values(params);
        assert!((values["yaw"] - 30.0).abs() < 1e-4 && values["check"] == 0.0, "{values:?}");
        assert_eq!(params.common().preset.current().unwrap().about().name, "line-16");
        assert_eq!(params.common().tracking.tracker.settings().mappings[0].to_string(), "sender=ohti");
    }

    #[test]
    fn the_next_run_has_the_parameters_the_preset_and_the_tracker_but_no_check() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("new").join("live.json");
        run(&file, |params| {
            set_plain_values(params, &[("yaw".to_owned(), 30.0), ("check".to_owned(), 3.0)].into());
            let source = pinna::LoadedPreset::open("line-16".as_ref(), &Default::default()).unwrap();
            params.common().preset.load(source.into(), &Default::default()).unwrap();
            let mappings = vec!["sender=ohti".parse().unwrap()];
            params.common().tracking.configure(pinna::tracking::Settings { mappings, ..Default::default() });
        });
        run(&file, assert_restored);
    }

    #[test]
    fn the_frozen_sample_opens_and_a_newer_file_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("live.json");
        std::fs::write(&file, include_str!("../../tests/frozen/live-1/live-transaural.json")).unwrap();
        run(&file, assert_restored);
        std::fs::write(&file, r#"{"version": 2}"#).unwrap();
        run(&file, |params| set_plain_values(params, &[("yaw".to_owned(), 30.0)].into()));
        assert_eq!(std::fs::read_to_string(&file).unwrap(), r#"{"version": 2}"#);
    }
}
