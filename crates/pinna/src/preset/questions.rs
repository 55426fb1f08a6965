//! What a window or a script may want to know of a preset.

use pinna_design::internal::{Listening, mistracked_pose};
use pinna_engine::internal::{Parts, Turning, measured_room};
use pinna_formats::internal::ears::FittedEars;
use pinna_formats::internal::recipe::{ears_of_recipe, keys_of_preset};

use super::in_room::RoomSeparation;
use super::survey::Survey;
use super::{LoadedPreset, describe, verdict};
use crate::{Angle, Controls, Kind, MicrophoneArray, Position, Product, QuickRecipe, Source};

/// An ear's level in decibels around the horizon, at equal steps from the head's front to its left.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Directivity {
    /// What the measured head's own ear hears.
    pub wanted_db: Vec<f64>,
    /// What the filters give.
    pub achieved_db: Vec<f64>,
}

impl LoadedPreset {
    /// What goes in and what comes out, in a few words.
    pub fn headline(&self) -> String {
        describe::headline(self.product())
    }

    /// Its facts and its measured quality, each with a label. It takes a moment to work them out.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        self.facts_in(self.in_usual_room())
    }

    pub(crate) fn in_usual_room(&self) -> Option<&RoomSeparation> {
        self.in_usual_room.get_or_init(|| RoomSeparation::of(self, None).ok().flatten()).as_ref()
    }

    pub(crate) fn facts_in(&self, room: Option<&RoomSeparation>) -> Vec<(&'static str, String)> {
        let rate = self.product().rate();
        let latency = self.prepare(rate, false).map(|filters| filters.renderer().latency());
        describe::facts(&self.preset, latency.ok(), room)
    }

    /// How good it is, in plain words. Transaural is judged in a usual room, which takes a moment the first time.
    pub fn verdict(&self) -> String {
        self.verdict_in(self.in_usual_room())
    }

    pub(crate) fn verdict_in(&self, room: Option<&RoomSeparation>) -> String {
        verdict::verdict(&self.preset, room)
    }

    /// The keys with which its array, its axes, its output and its room are designed again. They name no ears.
    pub fn design_keys(&self) -> QuickRecipe {
        keys_of_preset(&self.preset)
    }

    /// The ears that its recipe names, if it names any. A file's path is as the recipe has it.
    pub fn named_ears(&self) -> Option<FittedEars> {
        ears_of_recipe(&self.about().recipe)
    }

    /// Whether its output is two ears on headphones.
    pub fn is_for_headphones(&self) -> bool {
        self.product().kind() != Kind::Transaural && self.product().outputs() == 2
    }

    fn turning(&self) -> Option<&Turning> {
        if let Product::Head(head) = self.product() { Some(&head.parts().turning) } else { None }
    }

    /// Whether it follows pitch and roll, and not yaw alone.
    pub fn follows_tilt(&self) -> bool {
        !(self.turning().is_some_and(Turning::is_yaw_alone) || self.is_measured_room())
    }

    /// The order of the Ambisonics that it takes, if it takes any.
    pub fn ambisonic_input(&self) -> Option<usize> {
        if let Turning::InputHarmonics(order) = self.turning()? { Some(order.get()) } else { None }
    }

    /// The order of the Ambisonics that it gives, if it gives any.
    pub fn ambisonic_output(&self) -> Option<usize> {
        if let Turning::OutputHarmonics(order) = self.turning()? { Some(order.get()) } else { None }
    }

    /// The geometry that Head's filters were designed for, if there was one.
    pub fn microphones(&self) -> Option<&MicrophoneArray> {
        if let Product::Head(head) = self.product() { head.array() } else { None }
    }

    /// Whether an input, counted from 0, is heard. A design can leave dead microphones out.
    pub fn uses_input(&self, input: usize) -> bool {
        let Product::Head(head) = self.product() else { return input < self.product().inputs() };
        input < head.basis().inputs() && head.basis().filter(0, input).iter().any(|tap| *tap != 0.0)
    }

    /// Whether it is a Panner that plays through the loudspeakers of a measured room.
    pub fn is_measured_room(&self) -> bool {
        measured_room(self.product()).is_some()
    }

    /// Transaural's loudspeakers, or those of a measured room, in channel order. Other presets have none.
    pub fn loudspeakers(&self) -> &[Position] {
        match self.product() {
            Product::Transaural(filters) => filters.parts().array.positions(),
            product => measured_room(product).map_or(&[], |room| &room.parts().loudspeakers),
        }
    }

    /// For a measured room: which of its loudspeakers plays a source, and how far from the source that is.
    pub fn loudspeaker_for(&self, source: &Source) -> Option<(usize, Angle)> {
        Some(measured_room(self.product())?.loudspeaker_for(source))
    }

    /// For Transaural: how far from the origin the listener may go before the cancellation fades, in metres.
    pub fn working_radius(&self) -> Option<f64> {
        let Product::Transaural(filters) = self.product() else { return None };
        Some(filters.parts().tuning.working_radius)
    }

    /// For Transaural: the separation of the ears to expect with these controls, from 300 to 2500 Hz. It is
    /// for the free field, and for a tracker that is 2 cm and 5° off. It takes some milliseconds.
    pub fn expected_separation_db(&self, controls: &Controls) -> Option<f64> {
        let Product::Transaural(filters) = self.product() else { return None };
        Some(Listening::new(filters, controls).separation_db(mistracked_pose(controls.pose)))
    }

    /// The same in a usual room, whose reflections take much of it. The first call takes a moment.
    pub fn separation_in_usual_room_db(&self, controls: &Controls) -> Option<f64> {
        let Product::Transaural(filters) = self.product() else { return None };
        let Some(room) = self.in_usual_room() else { return self.expected_separation_db(controls) };
        Some(room.reverberation.separation_db(
            &Listening::new(filters, controls),
            mistracked_pose(controls.pose),
            1.0,
        ))
    }

    /// The left and the right ear's directivity in the auditory band at a frequency, if the preset has that
    /// table. It is for an upright head, at the nearest yaw at which the filters were measured.
    pub fn directivity(&self, hertz: f32, yaw: Angle) -> Option<[Directivity; 2]> {
        let survey = Survey::of(self.about())?;
        let whole_degrees_away = |index: &usize| {
            (Angle::from_degrees(survey.yaws()[*index].into()) - yaw).wrapped().degrees().abs() as u32
        };
        let nearest = (0..survey.yaws().len()).min_by_key(whole_degrees_away)?;
        let band = survey.nearest_band(hertz);
        let steps = || 0..survey.azimuths();
        Some([0, 1].map(|ear| Directivity {
            wanted_db: steps().map(|step| survey.wanted(step, band)[ear]).collect(),
            achieved_db: steps().map(|step| survey.heard(nearest, step, band)[ear]).collect(),
        }))
    }
}
