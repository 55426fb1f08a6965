//! Finds the places for an array's microphones, and draws them for a builder.

mod drawing;
mod dxf;
mod request;
mod svg;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pinna_design::internal::{DesignError, LayoutSearch, LayoutSpace, SearchEffort, SearchWatcher, circle};
use pinna_formats::internal::ears::{MANNEQUIN, read_fitted_ears};
use pinna_formats::internal::{PendingFile, geometry};

pub use pinna_design::{ArrayShape, KeepOut, LayoutFigures};
pub use request::LayoutOptions;

use crate::ears::FittedEars;
use crate::error::contained;
use crate::{MicrophoneArray, Observer, Position, Result, protect_inputs};
use drawing::ArrayDrawing;

/// The array that every result is set beside.
const YARDSTICK: &str = "golomb-24";
/// In decibels. A design that misses its floor by more gets a warning.
const FLOOR_TOLERANCE: f64 = 0.2;

/// What a search has found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FoundLayout {
    /// The microphones, with those that were kept first.
    pub array: MicrophoneArray,
    /// What a design by magnitudes reaches with them.
    pub figures: LayoutFigures,
    /// The same for a ring of as many and as wide, and for `golomb-24`, each with its name.
    pub others: Vec<(String, LayoutFigures)>,
    /// The same for each number of microphones that was asked for, this one among them, from the fewest up.
    pub by_count: Vec<(usize, LayoutFigures)>,
}

/// The drawings that [`search_to_files`] writes beside a table: an SVG and a DXF file.
pub fn drawings(table: &Path) -> [PathBuf; 2] {
    ["svg", "dxf"].map(|ending| table.with_extension(ending))
}

/// Searches on all of rayon's threads. On one machine, the same options give the same layout.
pub fn search(options: &LayoutOptions, observer: &Observer) -> Result<FoundLayout> {
    search_in(&options.space(observer)?, options, observer)
}

/// Searches, and writes the table that recipes take, and its [`drawings`]. An output that cannot be written is
/// refused before the wait.
pub fn search_to_files(options: &LayoutOptions, table: &Path, observer: &Observer) -> Result<FoundLayout> {
    let [svg, dxf] = drawings(table);
    ensure!(
        table
            .extension()
            .is_none_or(|ending| !["svg", "dxf"].iter().any(|own| ending.eq_ignore_ascii_case(own))),
        "{} is the name of a drawing, which is written beside the table. End the name in .csv.",
        table.display()
    );
    let space = options.space(observer)?;
    let inputs: Vec<PathBuf> =
        options.heads.iter().filter_map(FittedEars::file).chain(options.keep.clone()).collect();
    let create = |path: &Path| protect_inputs(path, &inputs).and_then(|()| Ok(PendingFile::create(path)?));
    let files = [create(table)?, create(&svg)?, create(&dxf)?];

    let found = search_in(&space, options, observer)?;
    let drawing = ArrayDrawing::new(&space, found.array.positions(), options.hole_diameter());
    let texts = [table_text(found.array.positions()), svg::text(&drawing), dxf::text(&drawing)];
    for (file, text) in files.into_iter().zip(texts) {
        file.finish_with(text.as_bytes())?;
    }
    Ok(found)
}

fn table_text(positions: &[Position]) -> String {
    // Adding zero turns −0 into 0.
    let row = |place: &Position| format!("{:.5},{:.5},{:.5}\n", place.x + 0.0, place.y + 0.0, place.z + 0.0);
    format!("x,y,z\n{}", positions.iter().map(row).collect::<String>())
}

fn search_in(space: &LayoutSpace, options: &LayoutOptions, observer: &Observer) -> Result<FoundLayout> {
    let count = options.microphones;
    let mut counts = [&options.other_counts[..], &[count]].concat();
    counts.sort_unstable();
    counts.dedup();
    let own_start = request::packed(space, count)?;
    let start_for =
        |other: &usize| if *other == count { Ok(own_start.clone()) } else { request::packed(space, *other) };
    let starts: Vec<Vec<Position>> = counts.iter().map(start_for).collect::<Result<_>>()?;
    space.array(own_start.clone())?;
    let read = |ears: &FittedEars| observer.collect(|warnings| read_fitted_ears(ears, warnings));
    let usual = options.heads.is_empty().then(|| FittedEars::new(MANNEQUIN));
    let heads: Vec<_> =
        options.heads.iter().chain(&usual).map(read).collect::<std::result::Result<_, _>>()?;

    contained("The search", || {
        let search = LayoutSearch::new(&heads, options.goal());
        drop(heads);
        let run = |start: &[Position], effort: SearchEffort| {
            let doing = format!("Placing {} microphones", start.len());
            watched(&doing, observer, |watcher| search.run(space, start, effort, options.seed, watcher))
        };
        let (array, figures) =
            run(&own_start, if options.is_quick { SearchEffort::QUICK } else { SearchEffort::THOROUGH })?;
        if figures.least_wng_db < options.min_wng_db - FLOOR_TOLERANCE {
            observer.warn(format_args!(
                "The white noise gain falls to {:.1} dB, under its floor. Lower --min-wng, or use more microphones.",
                figures.least_wng_db
            ));
        }

        let ring = space.array(circle(count).iter().map(|way| space.radius * way.vector()).collect())?;
        let yardstick = geometry::microphones(YARDSTICK.as_ref(), &mut Vec::new())?;
        let judge = |(name, array): (String, MicrophoneArray)| {
            let figures = watched(&format!("Comparing with {name}"), observer, |watcher| {
                search.figures(&array, watcher)
            })?;
            Ok((name, figures))
        };
        let others = [(format!("a ring of {count}"), ring), (YARDSTICK.to_owned(), yardstick)]
            .into_iter()
            .map(judge)
            .collect::<Result<_>>()?;
        let of_count = |start: &Vec<Position>| {
            let figures = if start.len() == count { figures } else { run(start, SearchEffort::QUICK)?.1 };
            Ok((start.len(), figures))
        };
        Ok(FoundLayout {
            array,
            figures,
            others,
            by_count: starts.iter().map(of_count).collect::<Result<_>>()?,
        })
    })
}

/// Runs a part of the search as an activity of the observer's.
fn watched<T>(
    doing: &str,
    observer: &Observer,
    work: impl FnOnce(SearchWatcher) -> std::result::Result<T, DesignError>,
) -> Result<T> {
    let activity = observer.begin(doing);
    let canceller = observer.clone();
    let outcome = work(Arc::new(move |share| {
        activity.reach(share as f32);
        !canceller.is_cancelled()
    }));
    observer.check()?;
    outcome.map_err(|error| refusal!("{error}"))
}
