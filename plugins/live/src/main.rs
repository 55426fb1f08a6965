//! `pinna-live`: one of the plugins, with its window, and no DAW.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use pinna::Kind;
use pinna_plugins::internal::{
    HeadParams, Live, LiveRequest, PannerParams, ProductView, Shell, TransauralParams,
};

const USAGE: &str = "usage: pinna-live head|transaural|panner [CHANNELS] [TAKE...] [FLAGS]
       pinna-live TAKE... [FLAGS]

Plays through JACK if that runs, and otherwise through the system's audio.
CHANNELS is the number of inputs and of outputs, from 2 to 64.
A TAKE is a sound file, or the folder of one recording. The first one plays, and chooses the product and the preset.
`pinna-live head --help` lists the flags, such as --input-device.";

fn main() -> ExitCode {
    let mut words = std::env::args_os().skip(1).peekable();
    let kinds = [Kind::Head, Kind::Transaural, Kind::Panner];
    let named = kinds.into_iter().find(|kind| words.next_if(|word| word == kind.key()).is_some());
    let channels = words.peek().and_then(|word| word.to_str()?.parse().ok()).inspect(|_| drop(words.next()));
    let is_take = |word: &OsString| !word.as_encoded_bytes().starts_with(b"-");
    let takes: Vec<PathBuf> = std::iter::from_fn(|| words.next_if(is_take)).map(PathBuf::from).collect();
    let flags: Vec<String> = words.map(|word| word.to_string_lossy().into_owned()).collect();

    if let Some(missing) = takes.iter().find(|take| !take.exists()) {
        return refuse(format_args!("{} is no file, folder or product.\n\n{USAGE}", missing.display()));
    }
    let kind = match named.map(Ok).or_else(|| takes.first().map(|take| LiveRequest::product_for(take))) {
        Some(Ok(kind)) => kind,
        Some(Err(error)) => return refuse(error),
        None => return refuse(USAGE),
    };
    let request = LiveRequest { channels, takes };
    match kind {
        Kind::Head => run::<HeadParams>(request, flags),
        Kind::Transaural => run::<TransauralParams>(request, flags),
        Kind::Panner => run::<PannerParams>(request, flags),
    }
}

fn refuse(reason: impl std::fmt::Display) -> ExitCode {
    eprintln!("{reason}");
    ExitCode::from(2)
}

fn run<P: ProductView>(request: LiveRequest, flags: Vec<String>) -> ExitCode {
    let mut arguments = vec!["pinna-live".to_owned()];
    // A take needs no inputs, and headphones need only two outputs, which every device has.
    let is_for_headphones = !request.takes.is_empty() && P::KIND != Kind::Transaural;
    if let Some(channels) = request.channels.or(is_for_headphones.then_some(2)) {
        let widths =
            P::LIVE_LAYOUTS.iter().map(|layout| layout.main_input_channels.map(|width| width.get() as usize));
        let Some((number, _)) = (1..).zip(widths).find(|(_, width)| *width == Some(channels)) else {
            return refuse(USAGE);
        };
        arguments.extend(["--audio-layout".to_owned(), format!("{number}")]);
    }
    arguments.extend(flags);
    request.submit();
    let has_run =
        nice_plug::wrapper::standalone::nice_export_standalone_with_args::<Shell<P, Live>, _>(arguments);
    if has_run { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
