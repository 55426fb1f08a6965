//! The library, as another program uses it. The command's and the plugins' tests reach the rest of it.

mod audition;
mod drafts;
mod files;
mod fuzz_seeds;
#[path = "../../../../tests/support/long_room.rs"]
mod long_room;
mod memory;
mod player;
mod settings;
mod streaming;
mod support;
