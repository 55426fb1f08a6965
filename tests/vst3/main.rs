//! The VST3 plugins in a small host of our own, which does what real hosts cannot be made to do on demand.

mod automation;
mod buffers;
mod bundles;
#[path = "../support/command.rs"]
mod command;
mod host;
mod manners;
#[path = "../support/master.rs"]
mod master;
mod names;
#[path = "../support/osc.rs"]
mod osc;
mod ports;
mod take;
