//! The built CLAP bundles in a real host.

mod command;
mod frozen;
mod head;
mod host;
mod panner;
mod real_time;
mod survival;
mod tracking;
mod transaural;
