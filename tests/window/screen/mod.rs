//! A host's window in the top left corner of a screen, with a mouse and a keyboard.

#[cfg(windows)]
mod win32;
#[cfg(windows)]
pub use win32::Screen;
#[cfg(not(windows))]
mod x11;
#[cfg(not(windows))]
pub use x11::Screen;

/// The scale at which a window draws when its host asks for one. X11 has no other. Windows has its own, which
/// comes first, and is 1 for a program that leaves the stretching to the system, as these tests do.
pub fn scale_shown(by_host: f32) -> f32 {
    if cfg!(windows) { 1.0 } else { by_host }
}

/// Text is far brighter than any background, and the corner is the last to be filled.
pub fn is_drawn(picture: &[u8]) -> bool {
    picture.iter().filter(|value| **value > 200).count() > 3000 && picture[picture.len() - 1] > 0
}
