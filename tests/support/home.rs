//! Keeps a program of tests from the user's own ears, cache and settings, and from the network.
#![allow(unsafe_code, reason = "sets variables of the environment")]

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// A test that changes the user's default runs in a process of its own, with this variable set.
pub const ALONE: &str = "PINNA_TEST_ALONE";

/// The folder that stands for the user's. It starts empty.
pub static HOME: LazyLock<PathBuf> = LazyLock::new(|| {
    let name = format!("home-{}-{}", env!("CARGO_CRATE_NAME"), std::env::var(ALONE).unwrap_or_default());
    // Under Wine this adds the drive, which a program that starts on another one needs.
    let home = std::path::absolute(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)).unwrap();
    let _ = std::fs::remove_dir_all(&home);
    // A proxy that hangs up on everybody.
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    // SAFETY: every test waits for this before it starts a plugin, and Rust's own readers take a lock.
    unsafe {
        std::env::set_var("PINNA_HOME", &home);
        std::env::set_var("ALL_PROXY", format!("http://{}", proxy.local_addr().unwrap()));
        std::env::set_var("NO_PROXY", "");
        std::env::remove_var("PINNA_EARS");
    }
    std::thread::spawn(move || proxy.incoming().for_each(drop));
    home
});
