//! The table of settings. A new one needs a row here, and a place in [`ALL`].

use pinna_engine::internal::Shoebox;

use super::layouts::layout_names;
use super::{ANY_NUMBER, Flag, FlagForm, Scale, Setting, Values, factor};
use crate::{AmbisonicConvention, Angle, Controls, Kind, MAX_CHANNELS, Position, Room, XYZ_OCTAVES};

/// Every setting, in the order of the manual and of the command's help.
pub static ALL: &[&Setting] = &[
    &YAW,
    &PITCH,
    &ROLL,
    &X,
    &Y,
    &GAIN,
    &BYPASS,
    &RECENTRE,
    &HEADPHONES,
    &ARRAY_YAW,
    &ARRAY_PITCH,
    &ARRAY_ROLL,
    &CONVENTION,
    &FOCUS_ON,
    &FOCUS,
    &TRIM,
    &REVERSE,
    &XYZ[0],
    &XYZ[1],
    &XYZ[2],
    &XYZ[3],
    &XYZ[4],
    &XYZ[5],
    &STRENGTH,
    &INPUT,
    &STEREO_ANGLE,
    &CHECK,
    &CEILING_ON,
    &CEILING,
    &LAYOUT,
    &MORE_LAYOUTS,
    &FIRST_OBJECT,
    &HOST_NAMES,
    &AZIMUTH,
    &ELEVATION,
    &SOURCE_GAIN,
    &DISTANCE,
    &MUTE,
    &SOLO,
    &ROOM,
    &ROOM_LEVEL,
    &ROOM_LENGTH,
    &ROOM_WIDTH,
    &ROOM_HEIGHT,
    &REVERB,
    &TREBLE,
];

/// The flag `--yaw`, and the parameter Yaw.
pub static YAW: Setting = Setting {
    id: "yaw",
    name: "Yaw",
    help: "The head's yaw grows as it turns left. A tracker's or a track's yaw adds to it.",
    products: EVERY_PRODUCT,
    is_per_channel: false,
    values: Values::Number(angle(180.0)),
    flag: value_flag("yaw"),
    effect: |controls, _, value| controls.pose.yaw = degrees(value),
};

/// The flag `--pitch`, and the parameter Pitch.
pub static PITCH: Setting = Setting {
    id: "pitch",
    name: "Pitch",
    help: "The head's pitch grows as the nose rises.",
    products: EVERY_PRODUCT,
    is_per_channel: false,
    values: Values::Number(angle(90.0)),
    flag: value_flag("pitch"),
    effect: |controls, _, value| controls.pose.pitch = degrees(value),
};

/// The flag `--roll`, and the parameter Roll.
pub static ROLL: Setting = Setting {
    id: "roll",
    name: "Roll",
    help: "The head's roll grows as the right ear drops.",
    products: EVERY_PRODUCT,
    is_per_channel: false,
    values: Values::Number(angle(180.0)),
    flag: value_flag("roll"),
    effect: |controls, _, value| controls.pose.roll = degrees(value),
};

/// The flag `--position`, and the parameter X.
pub static X: Setting = Setting {
    id: "x",
    name: "X",
    help: "How far the listener is in front of the origin.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Number(WALK),
    flag: flag("position", FlagForm::Compound),
    effect: |controls, _, value| controls.pose.position.x = value,
};

/// The flag `--position`, and the parameter Y.
pub static Y: Setting = Setting {
    id: "y",
    name: "Y",
    help: "How far the listener is to the left of the origin.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Number(WALK),
    flag: flag("position", FlagForm::Compound),
    effect: |controls, _, value| controls.pose.position.y = value,
};

/// The flag `--gain`, and the parameter Gain. It belongs to the player or the render, and not to the controls.
pub static GAIN: Setting = Setting {
    id: "gain",
    name: "Gain",
    help: "The level of the output.",
    products: EVERY_PRODUCT,
    is_per_channel: false,
    values: Values::Number(Scale { limits: -120.0..=60.0, ..LEVEL }),
    flag: flag("gain", FlagForm::Compound),
    effect: |_, _, _| (),
};

/// It belongs to the player, and not to the controls.
pub static BYPASS: Setting = Setting {
    id: "bypass",
    name: "Bypass",
    help: "Pass each input to the same output, with the same latency.",
    products: EVERY_PRODUCT,
    is_per_channel: false,
    values: Values::Switch(false),
    flag: None,
    effect: |_, _, _| (),
};

/// It acts on a tracker, and not on the controls.
pub static RECENTRE: Setting = Setting {
    id: "recentre",
    name: "Recentre",
    help: "Switching it on makes the tracker's present pose the front.",
    products: EVERY_PRODUCT,
    is_per_channel: false,
    values: Values::Switch(false),
    flag: None,
    effect: |_, _, _| (),
};

/// The flag `--no-headphones`, and the parameter Headphone EQ.
pub static HEADPHONES: Setting = Setting {
    id: "headphones",
    name: "Headphone EQ",
    help: "Play the preset's headphone equaliser, if it has one.",
    products: &[Kind::Head, Kind::Panner],
    is_per_channel: false,
    values: Values::Switch(true),
    flag: flag("no-headphones", FlagForm::Off),
    effect: |controls, _, value| controls.headphones = value != 0.0,
};

/// The flag `--mounting`, and the parameter Array Yaw.
pub static ARRAY_YAW: Setting = Setting {
    id: "array_yaw",
    name: "Array Yaw",
    help: "How far the array's front was turned to the left.",
    products: HEAD,
    is_per_channel: false,
    values: Values::Number(angle(180.0)),
    flag: flag("mounting", FlagForm::Compound),
    effect: |controls, _, value| controls.mounting.yaw = degrees(value),
};

/// The flag `--mounting`, and the parameter Array Pitch.
pub static ARRAY_PITCH: Setting = Setting {
    id: "array_pitch",
    name: "Array Pitch",
    help: "How far the array's front was raised.",
    products: HEAD,
    is_per_channel: false,
    values: Values::Number(angle(90.0)),
    flag: flag("mounting", FlagForm::Compound),
    effect: |controls, _, value| controls.mounting.pitch = degrees(value),
};

/// The flag `--mounting`, and the parameter Array Roll.
pub static ARRAY_ROLL: Setting = Setting {
    id: "array_roll",
    name: "Array Roll",
    help: "How far the array's right side was lowered.",
    products: HEAD,
    is_per_channel: false,
    values: Values::Number(angle(180.0)),
    flag: flag("mounting", FlagForm::Compound),
    effect: |controls, _, value| controls.mounting.roll = degrees(value),
};

/// The flag `--convention`, and the parameter Convention.
pub static CONVENTION: Setting = Setting {
    id: "convention",
    name: "Convention",
    help: "How the Ambisonic channels are ordered and scaled. Most programs use ambiX.",
    products: HEAD,
    is_per_channel: false,
    values: Values::Choice { keys: &["ambix", "n3d", "fuma"], titles: &["ambiX (SN3D)", "N3D", "FuMa"] },
    flag: value_flag_or("convention", "what the file says, or ambix"),
    effect: |controls, _, value| controls.convention = CONVENTIONS[value as usize],
};

/// Apply it after [`FOCUS`], which it takes back when it is off.
pub static FOCUS_ON: Setting = Setting {
    id: "focus_on",
    name: "Focus On",
    help: "Let the filters follow the signal. It adds 5 ms of latency, so it cannot be automated.",
    products: HEAD,
    is_per_channel: false,
    values: Values::Switch(false),
    flag: None,
    effect: |controls, _, value| controls.focus = controls.focus.filter(|_| value != 0.0),
};

/// The flag `--focus`, and the parameter Focus.
pub static FOCUS: Setting = Setting {
    id: "focus",
    name: "Focus",
    help: "How far the filters follow the signal, which sharpens each source's level.",
    products: HEAD,
    is_per_channel: false,
    values: Values::Number(FULL_SHARE),
    flag: value_flag_or("focus", "0"),
    effect: |controls, _, value| controls.focus = Some(value as f32 / 100.0),
};

/// The flag was released with a lower limit than the parameter, and keeps it.
pub static TRIM: Setting = Setting {
    id: "trim",
    name: "Trim",
    help: "Turn an input up or down.",
    products: HEAD,
    is_per_channel: true,
    values: Values::Number(Scale { limits: -60.0..=40.0, ..linear(-40.0, 40.0, 0.0, " dB", 1) }),
    flag: flag("trim", FlagForm::ChannelValues),
    effect: |controls, channel, value| {
        controls.trims[channel] = factor(value as f32).copysign(controls.trims[channel])
    },
};

/// The flag `--reverse`, and the parameter Reverse.
pub static REVERSE: Setting = Setting {
    id: "reverse",
    name: "Reverse",
    help: "Reverse an input's polarity.",
    products: HEAD,
    is_per_channel: true,
    values: Values::Switch(false),
    flag: flag("reverse", FlagForm::Channels),
    effect: |controls, channel, value| {
        controls.trims[channel] = controls.trims[channel].copysign(if value == 0.0 { 1.0 } else { -1.0 })
    },
};

/// The flag `--xyz`, and a parameter for each of the [`XYZ_OCTAVES`](crate::XYZ_OCTAVES).
pub static XYZ: [Setting; XYZ_OCTAVES.len()] = [
    xyz::<0>("xyz_500", "XYZ 500 Hz"),
    xyz::<1>("xyz_1k", "XYZ 1 kHz"),
    xyz::<2>("xyz_2k", "XYZ 2 kHz"),
    xyz::<3>("xyz_4k", "XYZ 4 kHz"),
    xyz::<4>("xyz_8k", "XYZ 8 kHz"),
    xyz::<5>("xyz_16k", "XYZ 16 kHz"),
];

const fn xyz<const OCTAVE: usize>(id: &'static str, name: &'static str) -> Setting {
    Setting {
        id,
        name,
        help: "Turn X, Y and Z of an Ambisonic input up or down against W, in this octave.",
        products: HEAD,
        is_per_channel: false,
        values: Values::Number(linear(-12.0, 12.0, 0.0, " dB", 1)),
        flag: flag("xyz", FlagForm::Compound),
        effect: |controls, _, value| controls.xyz_db[OCTAVE] = value as f32,
    }
}

/// The flag `--strength`, and the parameter Strength.
pub static STRENGTH: Setting = Setting {
    id: "strength",
    name: "Strength",
    help: "How much of the crosstalk is cancelled. Less is gentler on the loudspeakers.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Number(FULL_SHARE),
    flag: value_flag("strength"),
    effect: |controls, _, value| controls.strength = value as f32 / 100.0,
};

/// Apply it after [`CEILING`], which it takes back when it is off.
pub static CEILING_ON: Setting = Setting {
    id: "ceiling_on",
    name: "Ceiling On",
    help: "Turn all loudspeakers down together when one would pass the ceiling. In a script it starts off.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Switch(true),
    flag: None,
    effect: |controls, _, value| controls.ceiling = controls.ceiling.filter(|_| value != 0.0),
};

/// The parameter Ceiling, and that of `pinna play`. A file's ceiling is part of its [`Delivery`](crate::Delivery).
pub static CEILING: Setting = Setting {
    id: "ceiling",
    name: "Ceiling",
    help: "The largest sample that a loudspeaker gets, after Gain. Full scale is 0 dB.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Number(linear(-40.0, 0.0, -1.0, " dB", 1)),
    flag: None,
    effect: |controls, _, value| controls.ceiling = Some(10f32.powf(value as f32 / 20.0)),
};

/// Apply it after [`STEREO_ANGLE`], which it takes back for ear signals.
pub static INPUT: Setting = Setting {
    id: "input",
    name: "Input",
    help: "Ears takes a binaural signal. Stereo plays through two virtual loudspeakers that stay put as the head turns.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Choice { keys: &["ears", "stereo"], titles: &["Ears", "Stereo"] },
    flag: None,
    effect: |controls, _, value| controls.stereo = controls.stereo.filter(|_| value != 0.0),
};

/// The flag `--stereo`, and the parameter Stereo angle.
pub static STEREO_ANGLE: Setting = Setting {
    id: "stereo_angle",
    name: "Stereo angle",
    help: "Stereo plays through two virtual loudspeakers that stand this far to each side.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Number(Scale { limits: ANY_NUMBER, ..linear(10.0, 90.0, 30.0, "°", 0) }),
    flag: flag("stereo", FlagForm::OptionalValue),
    effect: |controls, _, value| controls.stereo = Some(degrees(value)),
};

/// The parameter Check.
pub static CHECK: Setting = Setting {
    id: "check",
    name: "Check",
    help: "Play noise at −36 dBFS from this loudspeaker alone, to check the wiring. At 0 the programme plays.",
    products: TRANSAURAL,
    is_per_channel: false,
    values: Values::Number(linear(0.0, MAX_CHANNELS as f64, 0.0, "", 0)),
    flag: None,
    effect: |controls, _, value| controls.check = (value as usize).checked_sub(1),
};

/// Its keys other than `free` are those of [`layout`](super::layout). Adding one would move a parameter's range, so later layouts are
/// in [`MORE_LAYOUTS`].
pub static LAYOUT: Setting = Setting {
    id: "layout",
    name: "Layout",
    help: "Free places each source by hand. A layout puts the first channels where its loudspeakers stand.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Choice {
        keys: &layout_names::<5>(0, "free", false),
        titles: &layout_names::<5>(0, "Free", true),
    },
    flag: flag("layout", FlagForm::Compound),
    effect: |_, _, _| (),
};

/// Its keys other than `none` are those of [`layout`](super::layout).
pub static MORE_LAYOUTS: Setting = Setting {
    id: "more_layouts",
    name: "More layouts",
    help: "Any but None takes the place of the Layout. The window shows both in one menu.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Choice {
        keys: &layout_names::<8>(4, "none", false),
        titles: &layout_names::<8>(4, "None", true),
    },
    flag: None,
    effect: |_, _, _| (),
};

/// It acts on a tracker's objects, and not on the controls.
pub static FIRST_OBJECT: Setting = Setting {
    id: "first_object",
    name: "First object",
    help: "The input that ADM-OSC object 1 moves. After a bed of 7.1.2, that is 11.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(linear(1.0, MAX_CHANNELS as f64, 1.0, "", 0)),
    flag: None,
    effect: |_, _, _| (),
};

/// Only a plugin has a host.
pub static HOST_NAMES: Setting = Setting {
    id: "names",
    name: "Host's names",
    help: "Use puts each channel where the host's or the take's name for it says. Auto does so unless the Layout is another, or the names may be made up, as in Reaper.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Choice { keys: &["auto", "use", "ignore"], titles: &["Auto", "Use", "Ignore"] },
    flag: None,
    effect: |_, _, _| (),
};

/// The flag `--source`, and the parameter Azimuth.
pub static AZIMUTH: Setting = Setting {
    id: "azimuth",
    name: "Azimuth",
    help: "A source's azimuth grows to the left. An ADM-OSC object takes its place.",
    products: PANNER,
    is_per_channel: true,
    values: Values::Number(angle(180.0)),
    flag: flag("source", FlagForm::Compound),
    effect: |controls, channel, value| controls.sources[channel].azimuth = degrees(value),
};

/// The flag `--source`, and the parameter Elevation.
pub static ELEVATION: Setting = Setting {
    id: "elevation",
    name: "Elevation",
    help: "A source's elevation grows upward.",
    products: PANNER,
    is_per_channel: true,
    values: Values::Number(linear(-90.0, 90.0, 0.0, "°", 1)),
    flag: flag("source", FlagForm::Compound),
    effect: |controls, channel, value| controls.sources[channel].elevation = degrees(value),
};

/// The parameter Gain.
pub static SOURCE_GAIN: Setting = Setting {
    id: "gain",
    name: "Gain",
    help: "A source's level.",
    products: PANNER,
    is_per_channel: true,
    values: Values::Number(LEVEL),
    flag: None,
    effect: |controls, channel, value| controls.sources[channel].gain = factor(value as f32),
};

/// The flag `--distance`, and the parameter Distance.
pub static DISTANCE: Setting = Setting {
    id: "distance",
    name: "Distance",
    help: "How far a source is from the centre of the head. The direct sound falls by 6 dB for each doubling.",
    products: PANNER,
    is_per_channel: true,
    values: Values::Number(logarithmic(0.15, 50.0, 1.0, " m", 2)),
    flag: value_flag("distance"),
    effect: |controls, channel, value| controls.sources[channel].distance = value as f32,
};

/// The parameter Mute. Apply it after the source's gain.
pub static MUTE: Setting = Setting {
    id: "mute",
    name: "Mute",
    help: "Silence a source.",
    products: PANNER,
    is_per_channel: true,
    values: Values::Switch(false),
    flag: None,
    effect: |controls, channel, value| controls.sources[channel].gain *= f32::from(value == 0.0),
};

/// The parameter Solo. Only a plugin acts on it, since it depends on all the sources.
pub static SOLO: Setting = Setting {
    id: "solo",
    name: "Solo",
    help: "While any source is in solo, the others are silent.",
    products: PANNER,
    is_per_channel: true,
    values: Values::Switch(false),
    flag: None,
    effect: |_, _, _| (),
};

/// Apply it before the size and the decay times, which change the room that there is.
pub static ROOM: Setting = Setting {
    id: "room",
    name: "Room",
    help: "Reflections and reverberation, which take the sources out of the head.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Choice {
        keys: &["off", "control-room", "living-room", "studio", "hall", "church", "custom"],
        titles: &["Off", "Control room", "Living room", "Studio", "Hall", "Church", "Custom"],
    },
    flag: flag("room", FlagForm::Compound),
    effect: |controls, _, value| controls.room = chosen_room(value as usize),
};

/// The flag `--room-level`, and the parameter Room Level.
pub static ROOM_LEVEL: Setting = Setting {
    id: "room_level",
    name: "Room Level",
    help: "The level of all that a room adds to the direct sound. At 0 dB it is as loud as it would be.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(LEVEL),
    flag: value_flag("room-level"),
    effect: |controls, _, value| controls.room_gain = factor(value as f32),
};

/// The flag `--room`, and the parameter Length.
pub static ROOM_LENGTH: Setting = Setting {
    id: "room_length",
    name: "Length",
    help: "From the back wall to the front wall.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(side(8.0)),
    flag: flag("room", FlagForm::Compound),
    effect: |controls, _, value| change_room(controls, |room| room.size.x = value),
};

/// The flag `--room`, and the parameter Width.
pub static ROOM_WIDTH: Setting = Setting {
    id: "room_width",
    name: "Width",
    help: "From the left wall to the right wall.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(side(6.0)),
    flag: flag("room", FlagForm::Compound),
    effect: |controls, _, value| change_room(controls, |room| room.size.y = value),
};

/// The flag `--room`, and the parameter Height.
pub static ROOM_HEIGHT: Setting = Setting {
    id: "room_height",
    name: "Height",
    help: "From the floor to the ceiling.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(side(3.5)),
    flag: flag("room", FlagForm::Compound),
    effect: |controls, _, value| change_room(controls, |room| room.size.z = value),
};

/// The flag `--reverb`, and the parameter Reverb.
pub static REVERB: Setting = Setting {
    id: "reverb",
    name: "Reverb",
    help: "The time in which the sound decays by 60 dB, at 1 kHz.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(logarithmic(*Shoebox::REVERBS.start(), *Shoebox::REVERBS.end(), 0.5, " s", 2)),
    flag: value_flag_or("reverb", "that of the room"),
    effect: |controls, _, value| change_room(controls, |room| room.reverb = value),
};

/// The flag `--treble`, and the parameter Treble.
pub static TREBLE: Setting = Setting {
    id: "treble",
    name: "Treble",
    help: "The decay time at 8 kHz, as a share of that at 1 kHz.",
    products: PANNER,
    is_per_channel: false,
    values: Values::Number(linear(
        100.0 * *Shoebox::TREBLES.start(),
        100.0 * *Shoebox::TREBLES.end(),
        50.0,
        " %",
        0,
    )),
    flag: value_flag_or("treble", "that of the room, or 50"),
    effect: |controls, _, value| change_room(controls, |room| room.treble = value / 100.0),
};

/// In the order of [`CONVENTION`]'s keys.
const CONVENTIONS: [AmbisonicConvention; 3] =
    [AmbisonicConvention::Ambix, AmbisonicConvention::N3d, AmbisonicConvention::Fuma];

/// As `--convention` takes it.
pub(crate) fn convention_key(convention: AmbisonicConvention) -> &'static str {
    let index = CONVENTIONS.iter().position(|known| *known == convention).unwrap_or(0);
    CONVENTION.keys()[index]
}

fn chosen_room(index: usize) -> Option<Room> {
    match ROOM.keys()[index] {
        "custom" => {
            let sides = [&ROOM_LENGTH, &ROOM_WIDTH, &ROOM_HEIGHT].map(Setting::default_value);
            Some(Room::new(Position::from_array(sides), REVERB.default_value()))
        }
        name => Room::named(name),
    }
}

fn change_room(controls: &mut Controls, change: impl FnOnce(&mut Room)) {
    if let Some(room) = &mut controls.room {
        change(room);
    }
}

fn degrees(value: f64) -> Angle {
    Angle::from_degrees(value)
}

const EVERY_PRODUCT: &[Kind] = &[Kind::Head, Kind::Transaural, Kind::Panner];
const HEAD: &[Kind] = &[Kind::Head];
const TRANSAURAL: &[Kind] = &[Kind::Transaural];
const PANNER: &[Kind] = &[Kind::Panner];

/// With this range 0 dB is exactly three quarters of the way up, so a host's round trip through the
/// normalised value keeps it.
const LEVEL: Scale = linear(-60.0, 20.0, 0.0, " dB", 1);
const FULL_SHARE: Scale = linear(0.0, 100.0, 100.0, " %", 0);
const WALK: Scale = Scale { limits: ANY_NUMBER, ..linear(-4.0, 4.0, 0.0, " m", 2) };

const fn linear(least: f64, most: f64, default: f64, unit: &'static str, decimals: usize) -> Scale {
    Scale { range: least..=most, limits: least..=most, default, unit, decimals, is_logarithmic: false }
}

const fn logarithmic(least: f64, most: f64, default: f64, unit: &'static str, decimals: usize) -> Scale {
    Scale { is_logarithmic: true, ..linear(least, most, default, unit, decimals) }
}

/// Its parameter runs to `most` degrees each way. A flag may go on round the circle.
const fn angle(most: f64) -> Scale {
    Scale { limits: ANY_NUMBER, ..linear(-most, most, 0.0, "°", 1) }
}

const fn side(default: f64) -> Scale {
    logarithmic(*Shoebox::SIDES.start(), *Shoebox::SIDES.end(), default, " m", 1)
}

const fn flag(name: &'static str, form: FlagForm) -> Option<Flag> {
    Some(Flag { name, form, without: None })
}

const fn value_flag(name: &'static str) -> Option<Flag> {
    flag(name, FlagForm::Value)
}

const fn value_flag_or(name: &'static str, without: &'static str) -> Option<Flag> {
    Some(Flag { name, form: FlagForm::Value, without: Some(without) })
}
