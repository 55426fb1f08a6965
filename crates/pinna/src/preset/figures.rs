//! A preset's measured figures, as labelled lines.

use pinna_engine::About;
use pinna_engine::internal::Measure;

/// A figure is given as a range if it is this many times as large at one yaw as at another, and that can be heard.
const WIDE_RATIO: f64 = 1.5;

/// Each line of measured quality: its label, and the figures in it, with `{}` for the value.
const QUALITY: &[(&str, &[(Measure, &str)])] = &[
    ("Level error", &[(Measure::LevelError, "{} dB"), (Measure::TrebleLevelError, "{} dB above 5 kHz")]),
    ("Interaural error", &[(Measure::IldError, "{} dB in level"), (Measure::ItdError, "{} µs in time")]),
    (
        "A click's treble",
        &[
            (Measure::Smear, "{} ms of smear"),
            (Measure::TrebleItdError, "{} µs of error in the time between the ears"),
        ],
    ),
    (
        "Up, down, behind",
        &[
            (Measure::QuadrantErrors, "{} % in the wrong quadrant"),
            (Measure::OwnQuadrantErrors, "{} % with the head's own ears"),
        ],
    ),
    (
        "Off the horizon",
        &[
            (Measure::OffHorizonLevelError, "{} dB level error"),
            (Measure::OffHorizonIldError, "{} dB interaural"),
        ],
    ),
    (
        "Tilted head",
        &[(Measure::TiltedLevelError, "{} dB level error"), (Measure::TiltedIldError, "{} dB interaural")],
    ),
    (
        "Other mountings",
        &[
            (Measure::UpsideDownLevelError, "{} dB level error upside down"),
            (Measure::EndOnLevelError, "{} dB end-on"),
        ],
    ),
    (
        "Diffuse sound",
        &[
            (Measure::DiffuseError, "{} dB level error"),
            (Measure::CoherenceError, "{} of error in the ears' coherence"),
        ],
    ),
    (
        "With mismatch",
        &[(Measure::MismatchedLevelError, "{} dB level error, with microphones 0.5 dB and 3° apart")],
    ),
    ("White noise gain", &[(Measure::LeastWhiteNoiseGain, "{} dB in the worst band")]),
    (
        "Separation",
        &[
            (Measure::Separation, "{} dB from 300 to 2500 Hz with no room"),
            (Measure::WidebandSeparation, "{} dB up to 16 kHz"),
        ],
    ),
    ("Tracker 2 cm off", &[(Measure::MistrackedSeparation, "{} dB of separation, with 5° of error too")]),
    ("Largest gain", &[(Measure::LargestGain, "{} dB")]),
    ("Thesis's quality", &[(Measure::Quality, "Q {} dB"), (Measure::QualityInRoom, "Q2 {} dB")]),
];

pub(super) fn rows(about: &About) -> impl Iterator<Item = (&'static str, String)> {
    QUALITY.iter().filter_map(|(label, figures)| {
        let shown = |(measure, text): &(Measure, &str)| Some(text.replace("{}", &value(*measure, about)?));
        let parts: Vec<String> = figures.iter().filter_map(shown).collect();
        let has_range = figures.iter().any(|(measure, _)| wide_range(*measure, about).is_some());
        let ending = if has_range { ", depending on the yaw" } else { "" };
        (!parts.is_empty()).then(|| (*label, parts.join(", ") + ending))
    })
}

/// A figure without its unit: its mean, or its range if it differs much by yaw.
pub(super) fn value(measure: Measure, about: &About) -> Option<String> {
    let decimals = match measure {
        Measure::ItdError
        | Measure::TrebleItdError
        | Measure::QuadrantErrors
        | Measure::OwnQuadrantErrors => 0,
        Measure::Smear | Measure::CoherenceError => 2,
        _ => 1,
    };
    let text = |value: f64| format!("{value:.decimals$}");
    match wide_range(measure, about) {
        Some([least, most]) => Some(format!("{} to {}", text(least), text(most))),
        None => measure.of(about).map(text),
    }
}

/// The least and the largest value at any yaw, if the mean would hide how much they differ.
pub(super) fn wide_range(measure: Measure, about: &About) -> Option<[f64; 2]> {
    // About the least change that can be heard, in the figure's own unit.
    let audible = match measure {
        Measure::ItdError => 30.0,
        Measure::TrebleItdError => 100.0,
        Measure::Smear => 0.2,
        Measure::CoherenceError => 0.05,
        _ => 0.5,
    };
    measure.range_by_yaw(about).filter(|[least, most]| most - least > audible && *most > WIDE_RATIO * least)
}
