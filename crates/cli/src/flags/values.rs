//! Reads the values of flags. Each error says what to write.

use std::ops::RangeInclusive;

use pinna::{
    Angle, Depth, Direction, Kind, Layout, Mounting, Pose, Position, Room, SampleRate, SourcePlace, settings,
};

pub const ROOM_NAMES: &str = "control-room, living-room, studio, hall, church";

pub fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    value.ok_or_else(|| "write a number, such as -12.5".to_owned())
}

pub fn angle(text: &str) -> Result<Angle, String> {
    number(text).map(Angle::from_degrees)
}

pub fn within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let value = number(text).ok().filter(|value| range.contains(value));
    value.ok_or_else(|| format!("write a number from {} to {}", range.start(), range.end()))
}

/// `AZ,EL,METRES`, `AZ,EL`, or an azimuth alone.
pub fn source(text: &str) -> Result<SourcePlace, String> {
    let mut parts = text.splitn(3, ',');
    let [azimuth, elevation] = [(); 2].map(|()| number(parts.next().unwrap_or("0")));
    let metres = parts
        .next()
        .map(|text| settings::DISTANCE.parse(text))
        .transpose()
        .map_err(|error| format!("for the distance, {error}"))?;
    match (azimuth, elevation) {
        (Ok(azimuth), Ok(elevation)) if elevation.abs() <= 90.0 => {
            let mut place = SourcePlace::from(Direction::from_degrees(azimuth, elevation));
            place.metres = metres.map(|metres| metres as f32);
            Ok(place)
        }
        _ => Err("write an azimuth and an elevation from -90 to 90, in degrees, such as 30,0".to_owned()),
    }
}

pub fn kind(text: &str) -> Result<Kind, String> {
    let found = [Kind::Head, Kind::Transaural, Kind::Panner]
        .into_iter()
        .find(|kind| kind.key().eq_ignore_ascii_case(text));
    found.ok_or_else(|| "write head, transaural or panner".to_owned())
}

pub fn layout(text: &str) -> Result<Layout, String> {
    settings::layout(text).ok_or_else(|| format!("write {}", layout_names()))
}

pub fn layout_names() -> String {
    let mut keys: Vec<&str> = settings::layouts().into_iter().map(|(key, _)| key).collect();
    let last = keys.pop().unwrap_or_default();
    format!("{} or {last}", keys.join(", "))
}

pub fn seconds(text: &str) -> Result<f64, String> {
    pinna::parse_seconds(text)
        .ok_or_else(|| "write seconds, or minutes and seconds, such as 90.5 or 1:30.5".to_owned())
}

/// A number that may be followed by its unit, such as `-23 LUFS`.
pub fn level(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    within(text.trim_end_matches(|c: char| c.is_ascii_alphabetic()), range)
}

pub fn sample_rate(text: &str) -> Result<SampleRate, String> {
    let hertz = text.trim().parse().ok().and_then(|hertz| SampleRate::new(hertz).ok());
    hertz.ok_or_else(|| "write a rate in hertz from 8000 to 384000, such as 48000".to_owned())
}

/// A room's name, or its length, width and height.
pub fn room(text: &str) -> Result<Room, String> {
    /// A room that is given by its size decays in this many seconds at this many cubic metres, and in step with its sides.
    const USUAL_REVERB: f64 = 0.4;
    const USUAL_VOLUME: f64 = 100.0;
    if let Some(named) = Room::named(text) {
        return Ok(named);
    }
    let sides: Option<Vec<f64>> =
        text.split([',', 'x']).map(|side| settings::ROOM_LENGTH.parse(side).ok()).collect();
    let size = sides.and_then(|sides| sides.try_into().ok()).map(Position::from_array).ok_or_else(|| {
let (least, most) = settings::ROOM_LENGTH.limits().into_inner();
format!("write {ROOM_NAMES}, or a length, a width and a height from {least} to {most} metres, such as 6.3,4.7,2.9")
})?;
    Ok(Room::new(size, USUAL_REVERB * (size.element_product() / USUAL_VOLUME).cbrt()))
}

/// A name, or `YAW,PITCH,ROLL` in degrees.
pub fn mounting(text: &str) -> Result<Pose, String> {
    let angles: Result<Vec<Angle>, String> = text.split(',').map(angle).collect();
    match (Mounting::named(text), angles.as_deref()) {
        (Some(named), _) => Ok(named.pose()),
        (_, Ok(&[yaw, pitch, roll])) => Ok(Pose { yaw, pitch, roll, ..Pose::default() }),
        _ => {
            Err("write upright, upside-down, end-on, or a yaw, a pitch and a roll, such as 45,0,180"
                .to_owned())
        }
    }
}

/// `HZ=DB`, where the octave may also be written as `4k`.
pub fn xyz_gain(text: &str) -> Result<(&'static settings::Setting, f64), String> {
    let (octave, decibels) = text.split_once('=').unwrap_or((text, ""));
    let hertz = number(&octave.trim().to_lowercase().replace('k', "e3"));
    let (_, setting) = (pinna::XYZ_OCTAVES.iter().zip(&settings::XYZ))
        .find(|(centre, _)| Ok(**centre) == hertz)
        .ok_or("write an octave of 500, 1000, 2000, 4000, 8000 or 16000 Hz and its gain, such as 4000=-3")?;
    Ok((setting, setting.parse(decibels).map_err(|error| format!("for the gain, {error}"))?))
}

/// `X,Y` in metres.
pub fn position(text: &str) -> Result<Position, String> {
    match text.split_once(',').map(|(x, y)| (number(x), number(y))) {
        Some((Ok(x), Ok(y))) => Ok(Position::new(x, y, 0.0)),
        _ => Err("write metres to the front and to the left, such as -0.1,0.25".to_owned()),
    }
}

/// A share from 0 to 1, written in per cent.
pub fn percent(text: &str) -> Result<f32, String> {
    let value = number(text.trim_end_matches('%')).ok().filter(|value| (0.0..=100.0).contains(value));
    value.map(|value| value as f32 / 100.0).ok_or_else(|| "write a number from 0 to 100".to_owned())
}

pub fn depth(text: &str) -> Result<Depth, String> {
    match text {
        "16" => Ok(Depth::Bits16),
        "24" => Ok(Depth::Bits24),
        "32" => Ok(Depth::Float),
        _ => Err("write 16, 24 or 32".to_owned()),
    }
}

/// Counted from 0.
#[derive(Clone, PartialEq)]
pub struct ChannelList(pub Vec<usize>);

/// Numbers from 1 and ranges of them, which may fall, between commas.
pub fn channels(text: &str) -> Result<ChannelList, String> {
    pinna::parse_channel_list(text)
        .map(ChannelList)
        .ok_or_else(|| "write channels from 1 and ranges of them, such as 3-26 or 2,1".to_owned())
}
