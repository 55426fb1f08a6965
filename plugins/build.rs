//! Keeps the library loaded once a host has opened it. Rust leaves clean-up code with each thread
//! that it has run on, and a thread that ended after the library was unloaded would crash the host.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
