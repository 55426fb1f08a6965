//! Transaural's separation in a modelled room, and what would raise it.

use pinna_design::internal::{Listening, Reverberation, mistracked_pose};
use pinna_engine::internal::{Parts, Shoebox};
use pinna_engine::{Controls, Pose, Position, Product, Room, TransauralFilters};

use super::grades::{SEPARATION_GRADES_DB, grade};
use crate::room;
use crate::{LoadedPreset, Result};

/// Loudspeakers separate in it about as they do in the measured rooms of Hummersone, Mason and Brookes. Those ring for
/// longer, but real loudspeakers send less to the walls than modelled ones do.
const USUAL_ROOM: Room = Room::new(Position::new(6.3, 4.7, 2.9), 0.2);
/// A room that is too small for the loudspeakers grows by this factor, until they fit.
const GROWTH: f64 = 1.5;

/// The power of the reflections from half the distance, and in a room that decays twice as fast, beside that now.
const NEARER: f64 = 0.25;
const DAMPED: f64 = 0.4;
/// In metres. Nobody sits half as far as this from loudspeakers.
const NEAR_ENOUGH: f64 = 0.7;
/// Fewer loudspeakers than this make no beams that spare the walls.
const FEWEST_FOR_BEAMS: usize = 6;

/// At the origin, with a tracker that is a little off.
#[derive(Clone)]
pub(crate) struct RoomSeparation {
    room: Room,
    is_usual: bool,
    /// Each band's centre in hertz, and the separation in decibels.
    pub by_band: Vec<(f64, f64)>,
    pub reverberation: Reverberation,
    free_field_db: f64,
    advice: String,
}

impl RoomSeparation {
    /// For a Transaural preset, in the given room, or in the usual one if that holds its loudspeakers.
    pub fn of(preset: &LoadedPreset, given: Option<Room>) -> Result<Option<Self>> {
        let Product::Transaural(filters) = preset.product() else { return Ok(None) };
        let places = filters.parts().array.positions();
        let mut room = given.unwrap_or(USUAL_ROOM);
        // Larger arrays get a larger room with the same walls.
        while let Some(problem) = room::outside(&Shoebox::new(&room), "Loudspeaker", places.iter().copied()) {
            if given.is_some() {
                bail!("{}: {problem} Give a larger --room.", preset.about().name);
            }
            if room.size.min_element() > *Shoebox::SIDES.end() {
                return Ok(None);
            }
            room = Room::new(GROWTH * room.size, GROWTH * room.reverb);
        }
        let shoebox = Shoebox::new(&room);
        let listening = Listening::new(filters, &Controls::default());
        let pose = mistracked_pose(Pose::default());
        let by_band = listening.separation_in_room(pose, &shoebox)?;
        let reverberation = Reverberation::new(&listening, pose, &by_band);
        Ok(Some(Self {
            room: *shoebox.room(),
            is_usual: given.is_none(),
            by_band,
            free_field_db: listening.separation_db(pose),
            advice: advice(filters, &listening, &reverberation),
            reverberation,
        }))
    }

    /// From 300 to 2500 Hz.
    pub fn mean_db(&self) -> f64 {
        Listening::mean_db(&self.by_band)
    }

    fn room_words(&self) -> String {
        let [length, width, height] = self.room.size.to_array();
        let usual = if self.is_usual { "usual " } else { "" };
        format!(
            "a {usual}room of {length:.1} × {width:.1} × {height:.1} m that decays in {:.2} s",
            self.room.reverb
        )
    }

    /// Its rows among a preset's facts.
    pub fn facts(&self) -> [(&'static str, String); 2] {
        let figure =
            format!("{:.1} dB of separation from 300 to 2500 Hz, in {}", self.mean_db(), self.room_words());
        [("In a room", figure), ("What helps most", self.advice.clone())]
    }

    pub fn verdict(&self) -> String {
        format!(
            "Separation is {}: in {}, each ear hears its own signal {:.0} dB louder than the other's, from 300 to 2500 Hz \
             and with the tracker 2 cm and 5° off. Without the room it would be {:.0} dB. {}",
            grade(self.mean_db(), SEPARATION_GRADES_DB),
            self.room_words(),
            self.mean_db(),
            self.free_field_db,
            self.advice,
        )
    }
}

/// Names the largest loss: to the room, to the tracker, or to the filters' own limits.
fn advice(filters: &TransauralFilters, listening: &Listening<'_>, reverberation: &Reverberation) -> String {
    let array = &filters.parts().array;
    let in_room =
        |factor: f64| reverberation.separation_db(listening, mistracked_pose(Pose::default()), factor);
    let exact_db = listening.separation_db(Pose::default());
    let exact_in_room_db = reverberation.separation_db(listening, Pose::default(), 1.0);
    let more = if array.positions().len() < FEWEST_FOR_BEAMS {
        " More loudspeakers in a row would help too."
    } else {
        ""
    };
    if exact_db < SEPARATION_GRADES_DB[1] {
        "The filters set the limit. Widen band_hz, raise max_gain_db, or move the loudspeakers apart."
            .to_owned()
    } else if exact_in_room_db > in_room(0.0) {
        format!(
            "The head's place sets the limit. An exact tracker would give about {exact_in_room_db:.0} dB.{more}"
        )
    } else if array.mean_distance(Position::ZERO) > NEAR_ENOUGH {
        format!(
            "Reflections set the limit. Sitting half as far would give about {:.0} dB, and a room that decays twice as fast {:.0} dB.{more}",
            in_room(NEARER),
            in_room(DAMPED)
        )
    } else {
        format!(
            "Reflections set the limit. A room that decays twice as fast would give about {:.0} dB.{more}",
            in_room(DAMPED)
        )
    }
}
