//! A recipe and the files that it names, as what a design takes.

use pinna_design::internal::{
    DesignSpec, Equalisation, Headphones, HrirSet, MEASURED_RESPONSE, PannerSpec, Task,
};
use pinna_engine::{About, SampleRate};

use super::keys::{Equalise, FileNames, KindValue};
use super::{Recipe, head, panner, room, transaural};
use crate::equaliser::read_equaliser;
use crate::error::{InFile, about_file};
use crate::head::MeasuredHead;
use crate::{Error, Result, measured, too_long};

/// Checks every key and reads every file. The preset is called `name` unless the recipe gives it one.
pub fn read_spec(recipe: &Recipe, name: &str, warnings: &mut Vec<String>) -> Result<DesignSpec> {
    let CheckedTask { rate, task, credit: own_credit } = task(recipe, warnings)?;
    let (MeasuredHead { ears, credit }, equalisation) = ears(recipe, warnings)?;
    if let Some(file) = recipe.ears().file() {
        about_file(&file, warnings, |own| own.extend(cut_warning(&ears, &task, rate)));
    }
    let credit = own_credit.unwrap_or(credit);
    let name = recipe.keys.name.as_deref().unwrap_or(name).to_owned();
    let about = About { name, recipe: recipe.text.clone(), credit, ..About::default() };
    let headphones = headphones(recipe, warnings)?;
    let given = recipe.keys.headphones.as_ref().and_then(|table| table.equaliser.as_deref());
    let equaliser = given.map(|name| read_equaliser(&recipe.beside(name), rate, warnings)).transpose()?;
    Ok(DesignSpec { about, rate, ears, equalisation, headphones, equaliser, task })
}

/// What a recipe asks for.
pub(super) struct CheckedTask {
    rate: SampleRate,
    task: Task,
    /// If what is heard is not the head under `[hrtf]`.
    credit: Option<String>,
}

/// If the head's responses last longer than the filters do.
fn cut_warning(ears: &HrirSet, task: &Task, rate: SampleRate) -> Option<String> {
    let seconds = match task {
        // A quarter of Head's taps come before time zero.
        Task::Head(spec) | Task::Encoder(spec, _) => 0.75 * spec.taps as f64 / rate.hertz(),
        Task::Panner(spec) => spec.taps as f64 / rate.hertz(),
        Task::Transaural(_) => MEASURED_RESPONSE,
    };
    let responses = ears.measurements().iter().flat_map(|hrir| &hrir.taps).map(Vec::as_slice);
    too_long::warning(
        responses,
        ears.rate(),
        seconds,
        "To hear a room in full, name it under [room] in a panner recipe.",
    )
}

pub(super) fn task(recipe: &Recipe, warnings: &mut Vec<String>) -> Result<CheckedTask> {
    let rate =
        recipe.keys.sample_rate.map_or(Ok(SampleRate::DEFAULT), SampleRate::new).in_file(&recipe.path)?;
    let (room, credit) = room::spec(recipe, warnings)?.unzip();
    let rate = room.as_ref().map_or(rate, |room| room.rate);
    if recipe.keys.headphones.as_ref().is_some_and(|table| table.file.is_some() == table.equaliser.is_some())
    {
        return Err(recipe.error(
            "[headphones] takes exactly one of two keys. Give file for a measurement to invert, or equaliser for a correction that is ready.",
        ));
    }
    check_ears(recipe)?;
    if !matches!(recipe.keys.kind, KindValue::Head) {
        recipe.refuse_keys(
            "Only a head recipe can give Ambisonics",
            &[("[output]", recipe.keys.output.is_some())],
        )?;
    }
    let task = match recipe.keys.kind {
        KindValue::Head => head::task(recipe, rate, warnings)?,
        KindValue::Transaural => Task::Transaural(transaural::spec(recipe, rate, warnings)?),
        KindValue::Panner => Task::Panner(PannerSpec { room, ..panner::spec(recipe, rate, warnings)? }),
    };
    let has_no_ears = matches!(task, Task::Encoder(..));
    Ok(CheckedTask {
        rate,
        task,
        credit: credit.or(has_no_ears.then(|| "None: the output is Ambisonics.".to_owned())),
    })
}

fn check_ears(recipe: &Recipe) -> Result<()> {
    let keys = &recipe.keys.hrtf;
    if keys.file.is_some() && keys.ears.is_some() {
        return Err(recipe.error("file and ears both say whose ears to take. Remove one of them."));
    }
    let ears = recipe.ears();
    ears.check().in_file(&recipe.path)?;
    if let Some(metres) = keys.distance {
        recipe.within("distance", metres, 0.05..=100.0)?;
        if !ears.is_file() {
            let whose = if keys.ears.is_some() { "This head" } else { "The built-in head" };
            return Err(recipe
                .error(format!("{whose} has one distance. Remove distance, or name a file under [hrtf].")));
        }
    }
    Ok(())
}

fn ears(recipe: &Recipe, warnings: &mut Vec<String>) -> Result<(MeasuredHead, Equalisation)> {
    let (head, usual) = recipe.ears().read(recipe.keys.hrtf.distance, warnings)?;
    let equalisation = match (usual, recipe.keys.hrtf.equalise) {
        (Equalisation::DiffuseField, Some(Equalise::None)) => Equalisation::None,
        _ => usual,
    };
    Ok((head, equalisation))
}

fn headphones(recipe: &Recipe, warnings: &mut Vec<String>) -> Result<Option<Headphones>> {
    let mut all: Option<Headphones> = None;
    for file in recipe
        .keys
        .headphones
        .iter()
        .flat_map(|table| &table.file)
        .flat_map(FileNames::all)
        .map(|name| recipe.beside(name))
    {
        let found = measured::headphones(&file, warnings)?;
        let placements = found.placements.as_flattened().iter().map(Vec::as_slice);
        let remedy = "For a correction that is longer, name it as equaliser.";
        about_file(&file, warnings, |own| {
            own.extend(too_long::warning(placements, found.rate, f64::MAX, remedy))
        });
        let all = all.get_or_insert(Headphones { rate: found.rate, placements: Vec::new() });
        if found.rate != all.rate {
            return Err(Error::new(
                file,
                format!("It is at {}, and the first at {}. Export all alike.", found.rate, all.rate),
            ));
        }
        all.placements.extend(found.placements);
    }
    Ok(all)
}
