//! The command, as a user runs it.

mod bad_input;
mod design;
mod head;
mod panner;
mod support;
mod track;
mod transaural;
