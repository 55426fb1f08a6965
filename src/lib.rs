//! Pinna's plugins: thin shells of parameters, state and ports around the library's player.
//!
//! The crates in `plugins/` export them. Nothing here is meant for other Rust programs.

// From the lowest layer up. Each module uses only those that stand before it.
mod guard;
mod host;
mod meters;
mod old_glibc;
mod recent;
mod worker;

mod state;

mod products;

mod editor;
mod processor;

mod wrappers;

/// The interface for the crates in `plugins/` and for the tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    // The products.
    pub use crate::editor::{Editor, ProductView};
    pub use crate::products::ProductParams;
    pub use crate::products::head::HeadParams;
    pub use crate::products::panner::PannerParams;
    pub use crate::products::transaural::TransauralParams;

    // The ways to run one.
    pub use crate::wrappers::clap::{ClapEntry, entry as clap_entry};
    pub use crate::wrappers::live_start::LiveRequest;
    pub use crate::wrappers::shell::{Live, Shell};
    pub use crate::wrappers::vst3::factory as vst3_factory;
}

/// No value behind these locks can be left half-changed, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Exports one product as CLAP and as VST3. It serves the crates in `plugins/`, and may change.
#[doc(hidden)]
#[macro_export]
macro_rules! export {
    ($params:ident) => {
        #[unsafe(no_mangle)]
        #[allow(non_upper_case_globals, reason = "CLAP sets the name")]
        static clap_entry: $crate::internal::ClapEntry = $crate::internal::clap_entry::<$crate::internal::$params>();

        #[unsafe(no_mangle)]
        extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
            $crate::internal::vst3_factory::<$crate::internal::$params>()
        }

        $crate::export!(@succeed all(unix, not(target_os = "macos")), ModuleEntry, ModuleExit);
        $crate::export!(@succeed target_os = "macos", bundleEntry, bundleExit);
        $crate::export!(@succeed windows, InitDll, ExitDll);
    };
    // VST3 hosts insist on these, though there is nothing to set up or to tear down.
    (@succeed $system:meta, $($name:ident),+) => {$(
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "C" fn $name() -> bool {
            true
        }
    )+};
}
