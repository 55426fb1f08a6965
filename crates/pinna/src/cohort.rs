//! Designs one recipe for each head in a folder, and writes one table of the results.

use std::path::{Path, PathBuf};

use pinna_formats::internal::check_writable;
use pinna_formats::internal::ears::FittedEars;

use crate::report::against::{Against, ListenerScore};
use crate::{Error, ErrorKind, Figure, Observer, Recipe, Result, design_to_file, write_file};

/// The name of the table, among the presets.
pub const COHORT_TABLE: &str = "figures.csv";
const MOST_HEADS: usize = 10_000;

/// What came of one head.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct HeadResult {
    /// Its SOFA file.
    pub head: PathBuf,
    /// The preset's file and its figures. Those of the built-in dummy head, for this listener, start with `dummy_`.
    pub outcome: Result<(PathBuf, Vec<Figure>)>,
}

/// Writes a preset for each SOFA file in `heads` into the folder `output`, and [`COHORT_TABLE`] beside them. A head
/// that fails does not stop the others. `each` is told of every result as it comes.
pub fn design_for_heads(
    recipe: &Recipe,
    heads: &Path,
    output: &Path,
    observer: &Observer,
    mut each: impl FnMut(&HeadResult),
) -> Result<Vec<HeadResult>> {
    let files = sofa_files(heads)?;
    recipe.check()?;
    std::fs::create_dir_all(output).map_err(|error| {
        Error::new(
            ErrorKind::File,
            format!("{}: The folder cannot be made ({error}). Name another.", output.display()),
        )
    })?;
    let table = output.join(COHORT_TABLE);
    crate::protect_inputs(&table, recipe.inputs())?;
    check_writable(&table)?;
    let mut results = Vec::new();
    for head in files {
        let outcome = design_for(recipe, &head, output, observer);
        observer.check()?;
        results.push(HeadResult { head, outcome });
        results.last().inspect(|result| each(result));
        // A study that is stopped keeps the table of what it has finished.
        write_file(&table, table_text(&results).as_bytes())?;
    }
    Ok(results)
}

fn sofa_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let name = folder.display();
    let entries = std::fs::read_dir(folder).map_err(|error| {
        Error::new(ErrorKind::File, format!("{name} cannot be read ({error}). Name a folder of SOFA files."))
    })?;
    // macOS leaves a hidden file beside each real one on other systems' disks.
    let is_head = |file: &PathBuf| {
        file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sofa"))
            && !file_name(file).starts_with('.')
    };
    let mut files: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(is_head).take(MOST_HEADS + 1).collect();
    ensure!(
        (1..=MOST_HEADS).contains(&files.len()),
        "{name} must hold 1 to {MOST_HEADS} files that end in .sofa. Name the folder that has the heads."
    );
    files.sort_by_cached_key(|file| file_name(file).to_lowercase());
    if let Some(twins) =
        files.windows(2).find(|pair| file_name(&pair[0]).to_lowercase() == file_name(&pair[1]).to_lowercase())
    {
        bail!(
            "{} and {} would get one preset's name. Rename one of them.",
            twins[0].display(),
            twins[1].display()
        );
    }
    Ok(files)
}

fn file_name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn design_for(
    recipe: &Recipe,
    head: &Path,
    output: &Path,
    observer: &Observer,
) -> Result<(PathBuf, Vec<Figure>)> {
    // With ./ before it, no name can be taken for a value in quotes or brackets.
    let recipe = recipe.with_keys(&[("hrtf.file", Path::new(".").join(head).to_string_lossy())])?;
    let file = output.join(head.file_name().unwrap_or_default()).with_extension("pinna");
    let preset = design_to_file(&recipe, &file, observer)?;
    let mut figures = preset.about().quality.clone();
    if preset.is_for_headphones() && !preset.is_measured_room() {
        let mut listener = preset.named_ears().unwrap_or_else(|| FittedEars::new(head));
        head.clone_into(&mut listener.name);
        let against = Against { listener: Some(listener), ..Against::default() };
        // The design has given the warnings about this head.
        let dummy = ListenerScore::new(&preset, &against, &Observer::default())?.dummy;
        let of_dummy = |Figure { key, value }| Figure { key: format!("dummy_{key}"), value };
        figures.extend(
            dummy
                .into_iter()
                .flat_map(|(_, score)| score.figures)
                .filter(|figure| !figure.key.starts_with("own_"))
                .map(of_dummy),
        );
    }
    Ok((file, figures))
}

fn table_text(results: &[HeadResult]) -> String {
    let mut keys: Vec<&str> = Vec::new();
    for figure in results.iter().flat_map(|result| &result.outcome).flat_map(|(_, figures)| figures) {
        if !keys.contains(&figure.key.as_str()) {
            keys.push(&figure.key);
        }
    }
    let row = |HeadResult { head, outcome }: &HeadResult| {
        let value = |key: &&str| {
            let figure = outcome.iter().flat_map(|(_, figures)| figures).find(|figure| figure.key == *key);
            figure.map_or(",".to_owned(), |figure| format!(",{:.3}", figure.value))
        };
        let error = outcome.as_ref().err().map(|error| text_cell(&error.to_string())).unwrap_or_default();
        format!("{}{},{error}\n", text_cell(&file_name(head)), keys.iter().map(value).collect::<String>())
    };
    let header: String = keys.iter().map(|key| format!(",{key}")).collect();
    let text = format!("head{header},error\n{}", results.iter().map(row).collect::<String>());
    // Without this mark, Excel reads other letters than English ones wrongly.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

/// A name keeps its ending, so no spreadsheet takes it for a number or a date. An apostrophe keeps it from being a formula.
fn text_cell(text: &str) -> String {
    let could_be_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(char::is_control);
    format!("\"{}{}\"", if could_be_formula { "'" } else { "" }, text.replace('"', "\"\""))
}
