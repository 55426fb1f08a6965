//! Writes measurements as a SOFA file, after AES69.

use std::path::Path;
use std::time::SystemTime;

use pinna_design::internal::{Hrir, HrirSet};
use pinna_engine::{Angle, Pose, SampleRate};

use super::netcdf::{NetCdfVariable, TextAttributes, encode};
use crate::Result;
use crate::atomic::write_file;
use crate::takes::SweepPlace;

/// In metres, where no distance was given.
const USUAL_DISTANCE: f64 = 1.5;
const EARS: [f64; 6] = [0.0, 0.09, 0.0, 0.0, -0.09, 0.0];
const CARTESIAN: TextAttributes<'_> = &[("Type", "cartesian"), ("Units", "metre")];
const SPHERICAL: TextAttributes<'_> = &[("Type", "spherical"), ("Units", "degree, degree, metre")];
/// It reads no variable of more than 256 MiB.
const MOST_SAMPLES_FOR_LIBMYSOFA: usize = 1 << 25;

/// In bytes. It reads no longer attribute.
const LONGEST_TEXT: usize = 64;

/// What was measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MeasuredThing {
    /// Any number of microphones, by direction.
    Array,
    /// Two ears, by direction.
    Head,
    /// Two ears, by loudspeaker and yaw.
    Room,
    /// Two ears, each time that the headphones were put on.
    Headphones,
}

impl MeasuredThing {
    fn convention(self) -> &'static str {
        match self {
            Self::Array => "GeneralFIR",
            Self::Head => "SimpleFreeFieldHRIR",
            Self::Room => "SingleRoomSRIR",
            Self::Headphones => "SimpleHeadphoneIR",
        }
    }
}

/// Each take has its place and each receiver's taps, all of one length.
pub fn write_sofa(
    path: &Path,
    thing: MeasuredThing,
    rate: SampleRate,
    takes: &[(SweepPlace, Vec<Vec<f32>>)],
    warnings: &mut Vec<String>,
) -> Result<()> {
    let origin = [
        ("Title", "Measured with sweeps"),
        ("License", "No license provided, ask the author for permission"),
    ];
    write(path, thing, rate, takes, &origin, warnings)
}

/// Writes a head that others have measured.
pub(crate) fn write_head(
    path: &Path,
    ears: &HrirSet,
    credit: &str,
    licence: &str,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let take = |(hrir, taps): (&Hrir, [Vec<f32>; 2])| {
        (SweepPlace { direction: hrir.direction, metres: None, yaw: Angle::ZERO }, taps.to_vec())
    };
    let takes: Vec<_> = ears.measurements().iter().zip(ears.with_delays_in_taps()).map(take).collect();
    write_credited(path, ears.rate(), &takes, ["Ears fitted to a listener", credit, licence], warnings)
}

/// Writes what a preset makes of each direction. `credit` is that of the ears which it was designed for.
pub fn write_achieved_head(
    path: &Path,
    rate: SampleRate,
    takes: &[(SweepPlace, Vec<Vec<f32>>)],
    credit: &str,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let texts = [
        "The head that a preset achieves, simulated",
        credit,
        "That of the source, as in the attribute Credit",
    ];
    write_credited(path, rate, takes, texts, warnings)
}

/// A text has a limit, so the credit runs on in `Credit2` and so forth.
fn write_credited(
    path: &Path,
    rate: SampleRate,
    takes: &[(SweepPlace, Vec<Vec<f32>>)],
    [title, credit, licence]: [&str; 3],
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut credits = Vec::new();
    let mut rest = credit;
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest.floor_char_boundary(LONGEST_TEXT));
        let name =
            if credits.is_empty() { "Credit".to_owned() } else { format!("Credit{}", credits.len() + 1) };
        credits.push((name, piece));
        rest = after;
    }
    let mut origin = vec![("Title", title), ("License", licence)];
    origin.extend(credits.iter().map(|(name, piece)| (name.as_str(), *piece)));
    write(path, MeasuredThing::Head, rate, takes, &origin, warnings)
}

/// `origin` has the title, the licence, and any other attributes that say where the data come from.
fn write(
    path: &Path,
    thing: MeasuredThing,
    rate: SampleRate,
    takes: &[(SweepPlace, Vec<Vec<f32>>)],
    origin: TextAttributes<'_>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let (count, receivers, taps) = (takes.len(), takes[0].1.len(), takes[0].1[0].len());
    let emitters = if thing == MeasuredThing::Headphones { 2 } else { 1 };
    let dimensions = [('I', 1), ('C', 3), ('M', count), ('R', receivers), ('N', taps), ('E', emitters)];
    let responses = takes.iter().flat_map(|(_, taps)| taps.iter().flatten()).map(|tap| f64::from(*tap));
    let receiver_places =
        if thing == MeasuredThing::Array { vec![0.0; 3 * receivers] } else { EARS.to_vec() };
    let mut variables = vec![
        variable("Data.IR", "MRN", responses.collect::<Vec<_>>(), &[]),
        variable("Data.SamplingRate", "I", [rate.hertz()], &[("Units", "hertz")]),
        variable("Data.Delay", "IR", vec![0.0; receivers], &[]),
        variable("ListenerPosition", "MC", vec![0.0; 3 * count], CARTESIAN),
        variable("ReceiverPosition", "RCI", receiver_places, CARTESIAN),
        variable("EmitterPosition", "ECI", if emitters == 2 { &EARS[..] } else { &[0.0; 3] }, CARTESIAN),
    ];
    variables.extend(directions(thing, &takes.iter().map(|(place, _)| *place).collect::<Vec<_>>()));
    let now =
        humantime::format_rfc3339_seconds(SystemTime::now()).to_string().replace('T', " ").replace('Z', "");
    write_file(path, &encode(&dimensions, &variables, &[&description(thing, &now)[..], origin].concat()))?;
    if count * receivers * taps > MOST_SAMPLES_FOR_LIBMYSOFA {
        warnings.push(format!(
            "{}: It has over {MOST_SAMPLES_FOR_LIBMYSOFA} samples, which libmysofa does not read. For SPARTA or ffmpeg, shorten it with --window.",
            path.display()
        ));
    }
    Ok(())
}

fn variable(
    name: &'static str,
    dimensions: &'static str,
    values: impl Into<Vec<f64>>,
    attributes: TextAttributes<'static>,
) -> NetCdfVariable {
    NetCdfVariable { name, dimensions, values: values.into(), attributes }
}

/// Where the source stood, and where the listener looked.
fn directions(thing: MeasuredThing, places: &[SweepPlace]) -> Vec<NetCdfVariable> {
    let each = |row: &dyn Fn(&SweepPlace) -> [f64; 3]| places.iter().flat_map(row).collect::<Vec<_>>();
    let metres = |place: &SweepPlace| place.metres.unwrap_or(USUAL_DISTANCE);
    let up = |name| variable(name, "IC", [0.0, 0.0, 1.0], &[]);
    match thing {
        MeasuredThing::Headphones => vec![variable("SourcePosition", "IC", [0.0; 3], SPHERICAL)],
        MeasuredThing::Array | MeasuredThing::Head => {
            let seen = |place: &SweepPlace| {
                let direction = Pose::from_yaw(place.yaw).hears(place.direction);
                [
                    direction.azimuth().degrees().rem_euclid(360.0),
                    direction.elevation().degrees(),
                    metres(place),
                ]
            };
            vec![
                variable("SourcePosition", "MC", each(&seen), SPHERICAL),
                variable("ListenerView", "IC", [1.0, 0.0, 0.0], CARTESIAN),
                up("ListenerUp"),
            ]
        }
        MeasuredThing::Room => {
            let position = |place: &SweepPlace| (place.direction.vector() * metres(place)).to_array();
            let towards_listener = |place: &SweepPlace| (-place.direction.vector()).to_array();
            let view = |place: &SweepPlace| [place.yaw.radians().cos(), place.yaw.radians().sin(), 0.0];
            vec![
                variable("SourcePosition", "MC", each(&position), CARTESIAN),
                variable("SourceView", "MC", each(&towards_listener), CARTESIAN),
                up("SourceUp"),
                variable("ListenerView", "MC", each(&view), CARTESIAN),
                up("ListenerUp"),
            ]
        }
    }
}

fn description(thing: MeasuredThing, now: &str) -> Vec<(&str, &str)> {
    let known = [
        ("Conventions", "SOFA"),
        ("Version", "2.1"),
        ("SOFAConventions", thing.convention()),
        ("SOFAConventionsVersion", "1.0"),
        ("APIName", "Pinna"),
        ("APIVersion", env!("CARGO_PKG_VERSION")),
        ("DataType", "FIR"),
        ("RoomType", if thing == MeasuredThing::Room { "reverberant" } else { "free field" }),
        ("DateCreated", now),
        ("DateModified", now),
    ];
    let unknown: &[&str] = match thing {
        MeasuredThing::Array => &[],
        MeasuredThing::Head => &["DatabaseName", "ListenerShortName"],
        MeasuredThing::Room => &["DatabaseName", "RoomDescription"],
        MeasuredThing::Headphones => {
            &["DatabaseName", "ListenerShortName", "ReceiverDescription", "EmitterDescription"]
        }
    };
    let unknown = ["AuthorContact", "Organization", "Comment"].iter().chain(unknown).map(|name| (*name, ""));
    known.into_iter().chain(unknown).collect()
}
