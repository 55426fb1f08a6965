//! From one take of all loudspeakers to a recipe for Transaural.

use std::path::{Path, PathBuf};

use pinna_design::internal::{Arrival, LONGEST_RESPONSE, at_the_ears, find_faults};
use pinna_engine::{Angle, Direction, Position};
use pinna_formats::internal::recipe::{CalibratedArray, calibrated_recipe};
use pinna_formats::internal::takes::{MeasuredThing, SweepPlace, write_sofa};
use pinna_formats::internal::{check_writable, geometry};

use super::in_turn::{HeardSweep, SweepsInTurn};
use crate::error::check_within;
use crate::words::{channel_list, named};
use crate::{Observer, Result, SampleRate, protect_inputs, write_file, write_sound};

/// In decibels under the loudest loudspeaker, with distance allowed for. What is fainter has leaked from a cable.
const DEAD_DB: f64 = -30.0;
/// The trims that a recipe takes, in decibels.
const TRIMS_DB: [f64; 2] = [-20.0, 12.0];
/// In seconds. A loudspeaker that is more than this off is more likely in another place than the table says.
const SUSPECT_DELAY: f64 = 0.001;
/// In milliseconds: how much of the room at the ears is used, unless the options say otherwise.
const USUAL_ROOM_MS: f64 = 15.0;
/// In hertz: the band is never narrower than this.
const LEAST_BAND: [f64; 2] = [1000.0, 2500.0];
/// Two microphones are one if their difference has less than this share of their power, and one of them is none if it
/// has less than this share of the other's.
const NEGLIGIBLE: f64 = 1e-3;

/// How a take is read. Start from the default, and set what should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CalibrationOptions {
    /// The one microphone, or the left and the right ear, counted from 0. Without a list, all channels are used.
    pub channels: Option<Vec<usize>>,
    /// With a microphone in each ear: the milliseconds of the room's response to use after the direct sound.
    pub room_ms: Option<f64>,
}

impl CalibrationOptions {
    /// The limits of [`Self::room_ms`].
    pub const ROOM_MS: std::ops::RangeInclusive<f64> = 2.0..=1000.0 * (LONGEST_RESPONSE - 0.002);
}

/// What [`calibrate`] has found and written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Calibration {
    /// In channel order. One that was not heard is `None`, and the recipe leaves it silent.
    pub loudspeakers: Vec<Option<CalibratedLoudspeaker>>,
    /// The file beside the recipe that holds their responses.
    pub responses: PathBuf,
    /// Whether the take had a microphone in each ear.
    pub is_at_the_ears: bool,
    /// How much of each response is used. With one microphone it ends before the first reflection.
    pub milliseconds: f64,
}

/// One that was heard.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CalibratedLoudspeaker {
    /// The lowest and the highest frequency that it plays at the seat.
    pub range_hz: [f64; 2],
    /// Whether it plays only bass. Of its faults, only the level is then known.
    pub is_subwoofer: bool,
    /// From one microphone. At the ears, they are part of the responses.
    pub faults: Option<LoudspeakerFaults>,
}

/// How a loudspeaker differs from the middle of all, once its distance is allowed for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LoudspeakerFaults {
    /// By how much it is late.
    pub delay_ms: f64,
    /// By how much it is too loud.
    pub level_db: f64,
    /// Whether its polarity is not that of most.
    pub is_reversed: bool,
    /// By how much its auditory bands stray from their mean.
    pub colour_db: f64,
}

/// Writes a recipe for the loudspeakers of `array`, a table or a built-in name, and their responses beside it.
///
/// `sweep` is from [`write_sweep_sequence`](crate::signals::write_sweep_sequence). `take` is its recording at the
/// seat: with one microphone where the centre of the head will be, or with one in each ear.
pub fn calibrate(
    take: &[PathBuf],
    sweep: &Path,
    array: &Path,
    output: &Path,
    options: &CalibrationOptions,
    observer: &Observer,
) -> Result<Calibration> {
    check_within("The room's milliseconds", options.room_ms, CalibrationOptions::ROOM_MS)?;
    ensure!(
        output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")),
        "{} would be a recipe. End its name in .toml.",
        output.display()
    );
    let inputs = || take.iter().map(AsRef::as_ref).chain([sweep, array]);
    protect_inputs(output, inputs())?;
    check_writable(output)?;
    let loudspeakers = observer.collect(|warnings| geometry::loudspeakers(array, warnings))?;
    let positions = loudspeakers.positions();
    let played = SweepsInTurn::read(sweep, observer)?;
    ensure!(
        played.channels == positions.len(),
        "{} sweeps {} loudspeakers, but {} has {}. Give the table of those that were swept.",
        sweep.display(),
        played.channels,
        array.display(),
        positions.len()
    );
    let heard = played.hear(take, options.channels.as_deref(), "loudspeaker", observer)?;
    let seat = Seat::new(&named(take), heard, positions, played.rate(), observer)?;
    ensure!(
        seat.has_two_ears() || options.room_ms.is_none(),
        "{} has one microphone, from which only the direct sound is used. Leave out --window.",
        named(take)
    );

    let mut responses = output.with_extension("").into_os_string();
    responses.push(if seat.has_two_ears() { "-responses.sofa" } else { "-responses.wav" });
    let responses = PathBuf::from(responses);
    protect_inputs(&responses, inputs())?;
    let mut calibration = Calibration {
        loudspeakers: seat.ranges(),
        responses: responses.clone(),
        is_at_the_ears: seat.has_two_ears(),
        milliseconds: options.room_ms.unwrap_or(USUAL_ROOM_MS),
    };
    let array = if seat.has_two_ears() {
        seat.write_ears(&responses, calibration.milliseconds, observer)?
    } else {
        seat.write_corrections(&responses, &mut calibration, observer)?
    };
    let dead: Vec<usize> = (0..positions.len()).filter(|index| seat.arrivals[*index].is_none()).collect();
    write_file(output, calibrated_recipe(&array, &dead, seat.subwoofer, seat.band()).as_bytes())?;
    if !dead.is_empty() {
        observer.warn(format_args!("These loudspeakers are dead, and the recipe leaves them silent: {}. Check their cables, and calibrate again.", channel_list(&dead)));
    }
    Ok(calibration)
}

/// What was heard of all loudspeakers.
struct Seat<'a> {
    positions: &'a [Position],
    rate: SampleRate,
    arrivals: Vec<Option<Arrival>>,
    subwoofer: Option<usize>,
}

impl<'a> Seat<'a> {
    fn new(
        name: &str,
        heard: Vec<Option<HeardSweep>>,
        positions: &'a [Position],
        rate: SampleRate,
        observer: &Observer,
    ) -> Result<Self> {
        let arrival = |(sweep, place): (Option<HeardSweep>, &Position)| {
            sweep.map(|sweep| Arrival {
                responses: sweep
                    .responses
                    .around_arrival(rate.samples(Arrival::LEAD), rate.samples(Arrival::LENGTH)),
                seconds: sweep.delay,
                metres: place.length(),
            })
        };
        let mut arrivals: Vec<Option<Arrival>> = heard.into_iter().zip(positions).map(arrival).collect();
        keep_real_microphones(name, &mut arrivals, observer)?;
        let power = |arrival: &Arrival| energy(arrival.responses.concat()) * arrival.metres.powi(2);
        let least = arrivals.iter().flatten().map(power).fold(0.0, f64::max) * 10f64.powf(DEAD_DB / 10.0);
        for arrival in &mut arrivals {
            arrival.take_if(|arrival| power(arrival) < least && !arrival.is_subwoofer(rate));
        }
        let is_subwoofer =
            |index: &usize| arrivals[*index].as_ref().is_some_and(|one| one.is_subwoofer(rate));
        let subwoofers: Vec<usize> = (0..arrivals.len()).filter(is_subwoofer).collect();
        ensure!(
            subwoofers.len() < 2,
            "In {name}, these loudspeakers play only bass: {}. Feed all subwoofers from one channel, and check the others' tweeters.",
            channel_list(&subwoofers)
        );
        ensure!(
            arrivals.iter().flatten().count() - subwoofers.len() >= 2,
            "{name} holds fewer than two loudspeakers to cancel with. Check that each channel of the sweep reaches its own."
        );
        Ok(Self { positions, rate, arrivals, subwoofer: subwoofers.first().copied() })
    }

    fn has_two_ears(&self) -> bool {
        self.arrivals.iter().flatten().all(|arrival| arrival.responses.len() == 2)
    }

    /// Those that cancel.
    fn mains(&self) -> impl Iterator<Item = &Arrival> {
        self.arrivals
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != self.subwoofer)
            .filter_map(|(_, one)| one.as_ref())
    }

    fn ranges(&self) -> Vec<Option<CalibratedLoudspeaker>> {
        let found = |arrival: &Arrival| CalibratedLoudspeaker {
            range_hz: arrival.range(self.rate),
            is_subwoofer: arrival.is_subwoofer(self.rate),
            faults: None,
        };
        self.arrivals.iter().map(|arrival| arrival.as_ref().map(found)).collect()
    }

    /// What all of those play. An ear in the head's shadow says nothing of the treble.
    fn band(&self) -> [f64; 2] {
        let ranges = || self.mains().map(|arrival| arrival.range(self.rate));
        let pick = if self.has_two_ears() { f64::max } else { f64::min };
        let highest = ranges().map(|range| range[1]).reduce(pick).unwrap_or(0.0);
        [ranges().map(|range| range[0]).fold(0.0, f64::max).min(LEAST_BAND[0]), highest.max(LEAST_BAND[1])]
    }

    fn write_corrections<'b>(
        &'b self,
        file: &'b Path,
        calibration: &mut Calibration,
        observer: &Observer,
    ) -> Result<CalibratedArray<'b>> {
        let (found, seconds) = find_faults(&self.arrivals.iter().flatten().collect::<Vec<_>>(), self.rate);
        calibration.milliseconds = 1000.0 * seconds;
        let taps = found.iter().map(|one| one.direct.len()).max().unwrap_or(1);
        let mut found = found.into_iter();
        let mut responses = Vec::new();
        for loudspeaker in &mut calibration.loudspeakers {
            // One that is dead is left as it is.
            let mut direct = vec![1.0];
            if let Some((loudspeaker, one)) =
                loudspeaker.as_mut().and_then(|loudspeaker| Some((loudspeaker, found.next()?)))
            {
                loudspeaker.faults = Some(LoudspeakerFaults {
                    delay_ms: 1000.0 * one.late,
                    level_db: one.loud_db,
                    is_reversed: one.is_reversed,
                    colour_db: one.colour_db,
                });
                direct = one.direct;
            }
            direct.resize(taps, 0.0);
            responses.push(direct);
        }
        write_sound(file, self.rate, &responses)?;

        let faults = || calibration.loudspeakers.iter().map(|one| one.as_ref()?.faults.as_ref());
        let those = |test: &dyn Fn(&LoudspeakerFaults) -> bool| -> Vec<usize> {
            (0..)
                .zip(faults())
                .filter(|(_, faults)| faults.is_some_and(test))
                .map(|(index, _)| index)
                .collect()
        };
        let [least, most] = TRIMS_DB;
        let uneven = those(&|faults| !(least..=most).contains(&-faults.level_db));
        if !uneven.is_empty() {
            observer.warn(format_args!("A trim of {least} to +{most} dB cannot make up for these loudspeakers: {}. Set their amplifiers like the others, and calibrate again.", channel_list(&uneven)));
        }
        let suspect = those(&|faults| faults.delay_ms.abs() > 1000.0 * SUSPECT_DELAY);
        if !suspect.is_empty() {
            observer.warn(format_args!("These loudspeakers are over {} ms off: {}. Unless they process their sound, check the table, the order of the cables and the microphone's place.", 1000.0 * SUSPECT_DELAY, channel_list(&suspect)));
        }
        Ok(CalibratedArray::Corrected {
            positions: self.positions,
            responses: file,
            trims_db: faults()
                .map(|faults| faults.map_or(0.0, |faults| (-faults.level_db).clamp(least, most)))
                .collect(),
            delays_ms: faults().map(|faults| faults.map_or(0.0, |faults| -faults.delay_ms)).collect(),
            reversed: those(&|faults| faults.is_reversed),
        })
    }

    fn write_ears<'b>(
        &self,
        file: &'b Path,
        milliseconds: f64,
        observer: &Observer,
    ) -> Result<CalibratedArray<'b>> {
        // A design needs a response to each loudspeaker. One that does not cancel gets the first one's, from its own distance.
        let first = self.mains().next().ok_or_else(|| crate::Error::bug("Calibrating"))?;
        let own_or_first = |(index, place): (usize, &Position)| match &self.arrivals[index] {
            Some(own) if Some(index) != self.subwoofer => own.clone(),
            _ => first.moved_to(place.length()),
        };
        let arrivals: Vec<Arrival> = self.positions.iter().enumerate().map(own_or_first).collect();
        let responses = at_the_ears(&arrivals.iter().collect::<Vec<_>>(), milliseconds / 1000.0, self.rate);
        let place = |position: &Position| SweepPlace {
            direction: Direction::towards(*position).unwrap_or(Direction::FRONT),
            metres: Some(position.length()),
            yaw: Angle::ZERO,
        };
        let takes: Vec<_> = self.positions.iter().map(place).zip(responses).collect();
        observer.collect(|warnings| write_sofa(file, MeasuredThing::Room, self.rate, &takes, warnings))?;
        // The far ear's sound comes later than the first.
        Ok(CalibratedArray::Measured {
            responses: file,
            milliseconds: (1.15 * milliseconds + 1.0).min(1000.0 * LONGEST_RESPONSE),
        })
    }
}

fn energy(samples: impl IntoIterator<Item = f32>) -> f64 {
    samples.into_iter().map(|sample| f64::from(sample).powi(2)).sum()
}

/// Recorders write one microphone as two channels: twice, or beside a silent one.
fn keep_real_microphones(name: &str, arrivals: &mut [Option<Arrival>], observer: &Observer) -> Result<()> {
    let channels = arrivals.iter().flatten().map(|arrival| arrival.responses.len()).max().unwrap_or(1);
    ensure!(
        channels <= 2,
        "{name} has {channels} channels. Pick the one microphone, or the two ears, with --channels."
    );
    if channels == 1 {
        return Ok(());
    }
    let pairs = || {
        arrivals.iter().flatten().flat_map(|arrival| arrival.responses[0].iter().zip(&arrival.responses[1]))
    };
    let [left, right] = [energy(pairs().map(|(left, _)| *left)), energy(pairs().map(|(_, right)| *right))];
    if energy(pairs().map(|(left, right)| left - right)).min(left).min(right) < NEGLIGIBLE * left.max(right) {
        let kept = usize::from(right > 2.0 * left);
        observer.note(format_args!(
            "{name} holds one microphone in its two channels. Channel {} is used.",
            kept + 1
        ));
        arrivals.iter_mut().flatten().for_each(|arrival| drop(arrival.responses.remove(1 - kept)));
    }
    Ok(())
}
