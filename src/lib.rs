//! Pinna's plugins: thin shells of parameters, state and ports around the engine's renderer.
//!
//! The crates in `plugins/` export them. Nothing here is meant for other Rust programs.

mod head;
mod panner;
mod params;
mod player;
mod ports;
mod preset_slot;
mod shell;
mod tracking;
mod transaural;
mod vst3;

#[doc(hidden)]
pub use {
    head::Head,
    panner::Panner,
    shell::{Clap, Shell},
    transaural::Transaural,
    vst3::factory,
};

/// Exports one product as CLAP and as VST3.
#[doc(hidden)]
#[macro_export]
macro_rules! export {
    ($product:ident) => {
        nice_plug::nice_export_clap!($crate::Shell<$crate::$product, $crate::Clap>);
        $crate::export_vst3!($product);
    };
}
