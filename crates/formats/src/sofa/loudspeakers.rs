//! The ears' responses to real loudspeakers, at one or more yaws of the head.

use std::path::Path;

use pinna_design::internal::Hrir;
use pinna_engine::{Direction, Invalid, MAX_CHANNELS, Position, SampleRate};

use super::file::Sofa;
use super::geometry::{LocalAxes, Setup};
use super::responses::SofaResponses;
use super::{hrir, read};
use crate::directions::{Received, settled};
use crate::error::require;
use crate::too_long;

/// Measurements within this many metres are of one loudspeaker.
pub(super) const SAME_PLACE: f64 = 0.005;
/// And within this many from one seat. A head moves a little as it turns.
const SAME_SEAT: f64 = 0.03;
const MOST_SEATS: usize = 10_000;
/// Directions point one way if the mean of their vectors is longer than this.
const ONE_WAY: f64 = 0.3;
/// Directions agree within this many degrees.
const AGREEING: f64 = 10.0;

/// Loudspeakers in the order in which the file first has them, seen from the listener at yaw 0.
pub(crate) struct Loudspeakers {
    pub rate: SampleRate,
    pub positions: Vec<Position>,
    pub responses: Vec<Vec<Hrir>>,
}

/// Takes a measurement for each loudspeaker and yaw, or an emitter for each loudspeaker. A design will use `seconds` of each response.
pub(crate) fn read_loudspeakers(
    path: &Path,
    seconds: f64,
    warnings: &mut Vec<String>,
) -> crate::Result<Loudspeakers> {
    read(path, warnings, |sofa, warnings| loudspeakers(sofa, seconds, warnings))
}

fn loudspeakers(sofa: &Sofa, seconds: f64, warnings: &mut Vec<String>) -> Result<Loudspeakers, Invalid> {
    let remedy = "a SingleRoomMIMOSRIR, MultiSpeakerBRIR or SimpleFreeFieldHRIR file";
    let responses = SofaResponses::read(sofa, "two ears' responses to loudspeakers", remedy)?;
    require!(
        responses.receivers == 2,
        "It has {} receivers, which are not two ears. Use {remedy}.",
        responses.receivers
    );
    let setups = one_seat(responses.setups(sofa)?, warnings)?;

    let mut places: Vec<Position> = Vec::new();
    let mut heard: Vec<Vec<(Direction, Received)>> = Vec::new();
    for (setup, received) in setups.iter().zip(responses.of(&setups, warnings)?) {
        let index = index_among(&mut places, setup.place - setup.seat, SAME_PLACE);
        require!(
            index < MAX_CHANNELS,
            "It has sources in more than {MAX_CHANNELS} places. If it is a measured head, name it under [hrtf]."
        );
        heard.resize(places.len(), Vec::new());
        heard[index].push((Direction::towards(setup.seen()).unwrap_or(Direction::FRONT), received));
    }
    let heard: Vec<Vec<Hrir>> =
        heard.into_iter().map(|one| settled(one).into_iter().map(hrir).collect()).collect();
    if let Some(index) = heard.iter().position(|one| !one.iter().all(Hrir::has_sound)) {
        return Err(Invalid(format!("A response to loudspeaker {} is silent. Measure it again.", index + 1)));
    }
    let all = heard.iter().flatten().flat_map(|hrir| &hrir.taps).map(Vec::as_slice);
    let cause = "Transaural cancels the early sound alone, since a room's later reflections change with every movement.";
    warnings.extend(too_long::warning(all, responses.rate, seconds, cause));
    let forward = LocalAxes::new(forward(&setups, &places, warnings), Position::Z);
    // To a micrometre, so that the room's axes leave no trace.
    let positions = places.iter().map(|place| (forward.seen(*place) * 1e6).round() / 1e6 + 0.0).collect();
    Ok(Loudspeakers { rate: responses.rate, positions, responses: heard })
}

/// The index of the point that is within `reach`. If there is none, the new one is added.
pub(super) fn index_among(points: &mut Vec<Position>, point: Position, reach: f64) -> usize {
    points.iter().position(|known| known.distance(point) < reach).unwrap_or_else(|| {
        points.push(point);
        points.len() - 1
    })
}

/// The measurements at the middle seat. If the source never moves, each seat stands for a loudspeaker.
pub(super) fn one_seat(mut setups: Vec<Setup>, warnings: &mut Vec<String>) -> Result<Vec<Setup>, Invalid> {
    if setups.iter().all(|setup| setup.place.distance(setups[0].place) < SAME_PLACE) {
        return Ok(setups);
    }
    let mut seats: Vec<Position> = Vec::new();
    for setup in &setups {
        let index = index_among(&mut seats, setup.seat, SAME_SEAT);
        require!(
            index < MOST_SEATS,
            "It has more than {MOST_SEATS} seats. Export only the one that you need."
        );
    }
    let middle = seats.iter().sum::<Position>() / seats.len() as f64;
    // In millimetres. Of two that are as near to the middle, that nearer to the origin is taken.
    let rank = |seat: &Position| {
        [seat.distance(middle), seat.length(), seat.x, seat.y, seat.z]
            .map(|metres| (1e3 * metres).round() as i64)
    };
    let seat = seats.iter().copied().min_by_key(rank).unwrap_or_default();
    if seats.len() > 1 {
        warnings.push(format!(
            "It was measured at {} seats. The middle one is used, at x = {:.2} m and y = {:.2} m. For another, export that one alone.",
            seats.len(),
            seat.x,
            seat.y
        ));
    }
    setups.retain(|setup| setup.seat.distance(seat) < SAME_SEAT);
    setups.iter_mut().for_each(|setup| setup.seat = seat);
    Ok(setups)
}

/// Where the listener looks at yaw 0. A file does not say, so the views and the loudspeakers must.
pub(super) fn forward(setups: &[Setup], places: &[Position], warnings: &mut Vec<String>) -> Position {
    let views: Vec<Position> = setups.iter().map(|setup| setup.listener.0[0]).collect();
    if views.iter().all(|view| view.distance(views[0]) < 1e-3) {
        return views[0].with_z(0.0).normalize_or(Position::X);
    }
    let agree = |a: Position, b: Position| a.angle_between(b).to_degrees() < AGREEING;
    let forward = match (mean_heading(&views), mean_heading(places)) {
        (Some(view), stage) if stage.is_none_or(|stage| agree(stage, view)) => {
            if agree(view, nearest_axis(view)) { nearest_axis(view) } else { view }
        }
        (_, stage) => stage.map_or(Position::X, nearest_axis),
    };
    if forward != Position::X {
        warnings.push(format!(
            "Its listener is taken to face azimuth {:.0}° of the room at yaw 0. If that is wrong, turn the file's views and positions so that the front is +x.",
            forward.y.atan2(forward.x).to_degrees()
        ));
    }
    forward
}

fn mean_heading(vectors: &[Position]) -> Option<Position> {
    let sum: Position = vectors.iter().map(|vector| vector.with_z(0.0).normalize_or_zero()).sum();
    (sum.length() > ONE_WAY * vectors.len() as f64).then(|| sum.normalize())
}

fn nearest_axis(heading: Position) -> Position {
    let axes = [Position::NEG_X, Position::Y, Position::NEG_Y, Position::X];
    axes.into_iter().max_by(|a, b| a.dot(heading).total_cmp(&b.dot(heading))).unwrap_or(Position::X)
}
