//! `pinna._native`. The package in `python/pinna` gives it keywords, checks and documentation.
//!
//! Options come as the words of a command line.

mod arrays;
mod jobs;
mod player;
mod preset;
mod work;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<player::NativePlayer>()?;
    module.add_class::<preset::NativePreset>()?;
    module.add_class::<work::NativeCall>()?;
    jobs::add_to(module)
}
