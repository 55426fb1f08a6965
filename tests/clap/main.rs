//! The built CLAP bundles in a real host.

mod axes;
mod bitwig;
#[path = "../support/command.rs"]
mod command;
mod ears;
mod focus;
mod frozen;
mod head;
mod host;
#[path = "../support/osc.rs"]
mod osc;
mod panner;
mod real_time;
mod survival;
mod tracking;
mod transaural;
