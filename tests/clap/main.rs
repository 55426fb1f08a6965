//! The built CLAP bundles in a real host.

mod command;
mod head;
mod host;
mod panner;
mod real_time;
mod tracking;
mod transaural;
