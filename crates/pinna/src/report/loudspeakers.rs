//! The plots for Transaural.

use crate::{LoadedPreset, Result};
use pinna_design::internal::{Listening, mistracked_pose};
use pinna_engine::internal::Parts;
use pinna_engine::{Controls, Pose, Position, Product, TransauralFilters};
use rayon::prelude::*;

use crate::page::plot::{self, COLOURS, Curve, Map, Plot, PlotAxis};
use crate::preset::in_room::RoomSeparation;

fn at(position: Position) -> Pose {
    Pose { position, ..Pose::default() }
}

/// A head that is 2 cm and 5° from the origin.
fn mistracked() -> Pose {
    mistracked_pose(Pose::default())
}

fn by_frequency(note: &'static str, curves: &[Curve]) -> Result<Plot> {
    plot::lines(
        "Separation by frequency",
        note,
        &PlotAxis::hertz(),
        &PlotAxis::around("dB", curves, 0.0..30.0),
        curves,
    )
}

pub fn compared(presets: &[&LoadedPreset]) -> Result<Vec<Plot>> {
    let curve = |(preset, colour): (&&LoadedPreset, _)| match preset.product() {
        Product::Transaural(filters) => Some(Curve::new(
            &preset.about().name,
            colour,
            Listening::new(filters, &Controls::default()).separation_by_band(mistracked()),
        )),
        _ => None,
    };
    let curves: Vec<Curve> = presets.iter().zip(COLOURS).filter_map(curve).collect();
    (!curves.is_empty())
        .then(|| by_frequency("At the origin, with the tracker 2 cm and 5° off.", &curves))
        .into_iter()
        .collect()
}

pub fn plots(filters: &TransauralFilters, in_room: Option<&RoomSeparation>) -> Result<Vec<Plot>> {
    let places = filters.parts().array.positions();
    let still = Listening::new(filters, &Controls::default());
    let room = 1.1
        * places.iter().fold(filters.parts().tuning.working_radius, |most, place| {
            most.max(place.x.abs()).max(place.y.abs())
        });
    let plan =
        |title: &str, note, reach: f64, cells: u32, scale, value: &(dyn Fn(Position) -> f64 + Sync)| {
            let centres: Vec<f64> =
                (0..cells).map(|cell| reach * (f64::from(2 * cell + 1) / f64::from(cells) - 1.0)).collect();
            let points: Vec<Position> =
                centres.iter().flat_map(|y| centres.iter().map(|x| Position::new(*x, *y, 0.0))).collect();
            let values: Vec<f64> = points.into_par_iter().map(value).collect();
            let map = Map {
                columns: centres.clone(),
                rows: centres,
                values: &values,
                scale: PlotAxis::linear("dB", scale),
            };
            plot::plan(title, note, Position::ZERO, reach, places, Some(&map))
        };
    let followed = |point: Position| {
        Listening::new(filters, &at(point).into()).separation_db(at(point).plus(&mistracked()))
    };
    let mut curves = vec![
        Curve::new("exact", COLOURS[0], still.separation_by_band(Pose::default())),
        Curve::new("tracker 2 cm and 5° off", COLOURS[1], still.separation_by_band(mistracked())),
    ];
    curves.extend(
        in_room.map(|room| Curve::new("the same in the room", COLOURS[2], room.by_band.iter().copied())),
    );
    [
        plot::plan(
            "Geometry",
            "Seen from above, with the loudspeakers' channels. The listener starts at 0, 0.",
            Position::ZERO,
            room,
            places,
            None,
        ),
        plan(
            "Sound field",
            "The left input, 300 to 2500 Hz, aimed at a listener at 0, 0. The head itself is not modelled here.",
            room,
            61,
            -25.0..5.0,
            &|point| still.level_db(point),
        ),
        by_frequency("Each ear's own signal over the other's, at the origin.", &curves),
        plan(
            "Separation around the listener",
            "If the head moves and the filters do not follow. 300 to 2500 Hz.",
            0.2,
            21,
            0.0..30.0,
            &|point| still.separation_db(at(point)),
        ),
        plan(
            "Separation when followed",
            "Facing the front, with the tracker 2 cm and 5° off. 300 to 2500 Hz.",
            room,
            17,
            0.0..30.0,
            &followed,
        ),
    ]
    .into_iter()
    .collect()
}
