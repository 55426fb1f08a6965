//! Gets people's ears from their publisher. Nothing else in Pinna reaches out to the network.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pinna_formats::internal::ears::{OfferedPerson, PEOPLE, PEOPLE_ADDRESS, person_file_name};
use pinna_formats::internal::folders::{ears_folder, make_folder, users_ears_folder};
use pinna_formats::internal::{PendingFile, checksum, file_checksum};
use ureq::{Agent, Proxy};

use super::system;
use crate::{Error, ErrorKind, Observer, Result};

/// For finding the server, and again for reaching it. Neither wait can be cancelled.
const CONNECTING: Duration = Duration::from_secs(10);
/// A server that has sent nothing for this long has stalled.
const STALLED: Duration = Duration::from_secs(30);
/// That ends a server which sends a trickle.
const WHOLE_FILE: Duration = Duration::from_secs(900);
const MOST_REDIRECTS: u32 = 5;
/// From one look at the observer to the next.
const CANCELLING_PERIOD: Duration = Duration::from_millis(50);
const PIECE_BYTES: u64 = 1 << 15;

/// The size of all the files together.
pub fn download_megabytes() -> u64 {
    (PEOPLE.iter().map(|person| person.bytes).sum::<u64>() as f64 / 1e6).round() as u64
}

/// Downloads those of the [`known`](super::known) ears that are missing or damaged, and returns their number. Each
/// file is held to its checksum, and appears only when it is whole. Those that came before a failure stay.
pub fn download(observer: &Observer) -> Result<usize> {
    let job = Download {
        address: PEOPLE_ADDRESS,
        people: &PEOPLE,
        folder: ears_folder()?,
        is_users_folder: users_ears_folder().is_some(),
        proxy: system::proxy(),
        patience: STALLED,
    };
    job.run(observer)
}

struct Download<'a> {
    /// The folder on the server.
    address: &'a str,
    people: &'a [OfferedPerson],
    folder: PathBuf,
    /// In a folder that the user has named, no file is replaced.
    is_users_folder: bool,
    proxy: Option<Proxy>,
    /// For a server that sends nothing.
    patience: Duration,
}

impl Download<'_> {
    fn run(&self, observer: &Observer) -> Result<usize> {
        let missing = self.missing()?;
        if missing.is_empty() {
            return Ok(0);
        }
        make_folder(&self.folder)?;
        let agent = self.agent();
        let outcome = while_watching(&agent, observer, || self.fetch_all(&agent, &missing, observer));
        observer.check()?;
        outcome.map(|()| missing.len())
    }

    fn file(&self, person: &OfferedPerson) -> PathBuf {
        self.folder.join(person_file_name(person.number))
    }

    fn missing(&self) -> Result<Vec<&OfferedPerson>> {
        let is_missing =
            |person: &&OfferedPerson| file_checksum(&self.file(person)).as_deref() != Some(person.checksum);
        let missing: Vec<&OfferedPerson> = self.people.iter().filter(is_missing).collect();
        if let Some(file) =
            missing.iter().map(|person| self.file(person)).find(|file| self.is_users_folder && file.exists())
        {
            let problem = "It is not the publisher's file, and would be lost. Move it out of the folder that PINNA_EARS names.";
            return Err(pinna_formats::Error::new(file, problem).into());
        }
        Ok(missing)
    }

    fn agent(&self) -> Agent {
        Agent::config_builder()
            .user_agent(concat!("pinna/", env!("CARGO_PKG_VERSION")))
            .tls_config(system::tls())
            .proxy(self.proxy.clone())
            .https_only(self.address.starts_with("https:"))
            .max_redirects(MOST_REDIRECTS)
            .timeout_resolve(Some(CONNECTING))
            .timeout_connect(Some(CONNECTING))
            .timeout_per_read(Some(self.patience))
            .timeout_per_write(Some(self.patience))
            .timeout_global(Some(WHOLE_FILE))
            .build()
            .new_agent()
    }

    fn fetch_all(&self, agent: &Agent, missing: &[&OfferedPerson], observer: &Observer) -> Result<()> {
        let activity = observer.begin("Downloading ears");
        let total: u64 = missing.iter().map(|person| person.bytes).sum();
        let mut done = 0;
        for (index, person) in missing.iter().enumerate() {
            observer.check()?;
            let file = PendingFile::create(&self.file(person))?;
            let address = format!("{}/{}", self.address, person_file_name(person.number));
            let report = |bytes: u64| activity.reach((done + bytes) as f32 / total as f32);
            let bytes = fetch(agent, &address, person, report)
                .map_err(|cause| failure(&address, &cause, &missing[index..], &self.folder))?;
            file.finish_with(&bytes)?;
            done += person.bytes;
        }
        Ok(())
    }
}

/// Runs `work`, and cuts the agent's connections if the observer cancels. So a stalled server holds nobody up.
fn while_watching(agent: &Agent, observer: &Observer, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let (working, ended) = channel::<()>();
    let watch = move || {
        while ended.recv_timeout(CANCELLING_PERIOD) == Err(RecvTimeoutError::Timeout) {
            if observer.is_cancelled() {
                return agent.clone().shutdown();
            }
        }
    };
    std::thread::scope(|scope| {
        let _working = working;
        std::thread::Builder::new().spawn_scoped(scope, watch).map_err(Error::no_thread)?;
        work()
    })
}

/// A person's file, or the cause of the failure as a clause. It never reads past the size that the file must have.
fn fetch(
    agent: &Agent,
    address: &str,
    person: &OfferedPerson,
    report: impl Fn(u64),
) -> std::result::Result<Vec<u8>, String> {
    let mut body = agent.get(address).call().map_err(cause)?.into_body().into_reader().take(person.bytes + 1);
    let mut bytes = Vec::new();
    while (&mut body).take(PIECE_BYTES).read_to_end(&mut bytes).map_err(|error| cause(error.into()))? > 0 {
        report(person.bytes.min(bytes.len() as u64));
    }
    if bytes.len() as u64 > person.bytes {
        return Err(format!("what came is larger than the publisher's {} bytes", person.bytes));
    }
    if checksum(&bytes) != person.checksum {
        return Err("what came does not have the publisher's checksum".to_owned());
    }
    Ok(bytes)
}

fn cause(error: ureq::Error) -> String {
    use std::io::ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
    match error {
        ureq::Error::Timeout(_) => "the server does not answer".to_owned(),
        ureq::Error::StatusCode(code) => format!("the server answers with the status {code}"),
        ureq::Error::Io(error)
            if matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted) =>
        {
            "the connection was cut".to_owned()
        }
        ureq::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}

fn failure(address: &str, cause: &str, missing: &[&OfferedPerson], folder: &Path) -> Error {
    let numbers: Vec<String> = missing[1..].iter().map(|person| format!("pp{}", person.number)).collect();
    let others = if numbers.is_empty() {
        String::new()
    } else {
        format!(", and the same for {},", numbers.join(", "))
    };
    let message = format!(
        "{address}: It cannot be downloaded ({cause}). Check the network and any proxy, and try again. Or bring that file{others} into {} by hand.",
        folder.display()
    );
    Error::new(ErrorKind::Network, message)
}

#[cfg(test)]
mod tests;
