//! The renderers against direct computation.

mod emulator;
mod focus;
mod guard;
mod head;
mod long;
mod matrix;
mod panner;
mod poses;
mod room;
mod sensing;
mod support;
mod transaural;
