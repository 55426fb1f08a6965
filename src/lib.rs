//! Pinna's plugins: thin shells of parameters, state and ports around the engine's renderer.
//!
//! The crates in `plugins/` export them. Nothing here is meant for other Rust programs.

mod editor;
mod head;
mod library;
mod meters;
mod panner;
mod params;
mod player;
mod ports;
mod preset_slot;
mod saved;
mod shell;
mod tracking;
mod transaural;
mod vst3;

#[doc(hidden)]
pub use {
    editor::{Editor, View},
    head::Head,
    panner::Panner,
    shell::{Clap, Face, Live, Shell},
    transaural::Transaural,
    vst3::factory,
};

/// No value behind these locks can be left half-changed, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Exports one product as CLAP and as VST3.
#[doc(hidden)]
#[macro_export]
macro_rules! export {
    ($product:ident) => {
        nice_plug::nice_export_clap!($crate::Shell<$crate::$product, $crate::Clap>);
        $crate::export_vst3!($product);
    };
}
