//! Filters from other programs, and for other convolvers.

mod export;
mod import;
mod parameters;
mod reaper;

pub use export::{ExportedFilters, export_filters};
pub use import::{ImportOptions, import_filters};
pub use reaper::export_reaper_project;
