//! Any text is a recipe or an error.
#![no_main]

use std::path::Path;

use pinna_formats::recipe::Recipe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes));

fn run(bytes: &[u8]) {
    let Ok(recipe) = Recipe::parse(&String::from_utf8_lossy(bytes), Path::new("nowhere/recipe.toml")) else {
        return;
    };
    // The check reads the files that a recipe names, so it gets none that leads out of that folder.
    if recipe.inputs().iter().all(|file| file.starts_with("nowhere")) {
        let _ = recipe.check();
    }
}
