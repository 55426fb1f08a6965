//! Filters from other programs, and for other convolvers.

mod export;
mod head;
mod import;
mod parameters;
mod reaper;

pub use export::{ExportedFilters, export_filters, filters_at};
pub use head::{export_head, write_responses};
pub use import::{ImportOptions, import_filters};
pub use reaper::export_reaper_project;
