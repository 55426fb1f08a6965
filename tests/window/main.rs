//! The plugins' real windows, under Xvfb or on Windows. There is no such test for macOS.
#![cfg(any(target_os = "linux", windows))]
#![allow(dead_code, reason = "shares its hosts with other tests")]

#[path = "../clap/host.rs"]
mod clap;
#[path = "../support/command.rs"]
mod command;
#[path = "../editor/desk.rs"]
mod desk;
mod drawing;
mod handling;
#[path = "../support/master.rs"]
mod master;
#[path = "../support/osc.rs"]
mod osc;
#[cfg(target_os = "linux")]
mod portal;
mod screen;
#[path = "../vst3/host/mod.rs"]
mod vst3;

use command::home;
