//! Finding a modelled room, and telling what does not fit in one.

use pinna_engine::internal::{NamedRoom, Shoebox};

use crate::{Position, Room};

/// The named room whose decay time is nearest to this one, by their ratio.
pub(crate) fn nearest_in_reverb(seconds: f64) -> Option<Room> {
    let away = |room: &Room| (room.reverb / seconds).ln().abs();
    NamedRoom::ALL.map(NamedRoom::room).into_iter().min_by(|a, b| away(a).total_cmp(&away(b)))
}

/// What to say if one of these things stands outside the room. Places count from the listener's seat.
pub(crate) fn outside(
    shoebox: &Shoebox,
    thing: &str,
    places: impl IntoIterator<Item = Position>,
) -> Option<String> {
    let [low, high] = shoebox.corners();
    let (number, place) = (1..).zip(places).find(|(_, place)| place.clamp(low, high) != *place)?;
    Some(format!(
        "{thing} {number} is {:.1} m away, and the room ends {:.1} m from the listener that way.",
        place.length(),
        place.length() / (place / high).max(place / low).max_element()
    ))
}
