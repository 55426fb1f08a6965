//! The rough preset that plays while a design goes on.

use std::sync::mpsc::channel;

use pinna::{Angle, Controls, LoadedPreset, Observer, Player, Recipe};

use crate::support::*;

/// The level in decibels at each ear, for a head at this yaw and noise from the array's left.
fn levels(preset: &LoadedPreset, yaw: f64) -> [f32; 2] {
    // The microphones are 7 samples to the left, on the median plane, and 7 samples to the right.
    let white = noise(1, 10_016).remove(0);
    // As in music, little of the power lies in the top octave, where a draft is duller.
    let sound: Vec<f32> = white.windows(3).map(|near| 0.25 * (near[0] + near[2]) + 0.5 * near[1]).collect();
    let inputs = [14, 7, 7, 0].map(|lead| &sound[lead..][..10_000]);
    let mut controls = Controls::default();
    controls.pose.yaw = Angle::from_degrees(yaw);
    let mut ears = [[0.0; 10_000]; 2];
    Player::new(preset, RATE).unwrap().process(&controls, &inputs, &mut ears);
    ears.map(|ear| 10.0 * ear.iter().map(|sample| sample * sample).sum::<f32>().log10())
}

#[test]
fn a_draft_has_the_latency_and_about_the_levels_of_the_design_and_changes_nothing_in_it() {
    let text = "kind = 'head'\nfit.method = 'perceptual'\ndecomposition.filters = 12
        array.positions = [[0, 0.05, 0], [0.04, 0, 0], [-0.03, 0, 0.02], [0, -0.05, 0]]";
    let recipe = Recipe::parse(text, "four.toml".as_ref()).unwrap();
    let (sender, drafts) = channel();
    let observer = pinna::with_drafts(&Observer::default(), move |draft| sender.send(draft).unwrap());
    let finished = pinna::design(&recipe, "four", &observer).unwrap();
    let [draft] = &drafts.try_iter().collect::<Vec<_>>()[..] else { panic!("not one draft") };

    let latency = |preset: &LoadedPreset| Player::new(preset, RATE).unwrap().latency(&Controls::default());
    assert_eq!(latency(draft), latency(&finished));
    for yaw in [0.0, 90.0, 180.0] {
        let [rough, fine] = [draft, &finished].map(|preset| levels(preset, yaw));
        assert!((0..2).all(|ear| (rough[ear] - fine[ear]).abs() < 2.0), "{yaw}: {rough:?}, {fine:?}");
    }
    let with_no_draft = pinna::design(&recipe, "four", &Observer::default()).unwrap();
    assert_eq!(levels(&with_no_draft, 40.0), levels(&finished, 40.0));
}

#[test]
fn a_papers_fit_other_functions_and_ambisonics_have_drafts_too() {
    let pair = "array.positions = [[0, 0.05, 0], [0, -0.05, 0]]";
    for keys in [
        format!("{pair}\nfit.method = 'wng-mean'"),
        format!("{pair}\ndecomposition.method = 'pca'"),
        "array.geometry = 'ambix-1'".to_owned(),
    ] {
        let text = format!("kind = 'head'\nsample_rate = 16000\n{keys}");
        let (sender, drafts) = channel();
        let observer = pinna::with_drafts(&Observer::default(), move |draft| sender.send(draft).unwrap());
        let finished =
            pinna::design(&Recipe::parse(&text, "x.toml".as_ref()).unwrap(), "x", &observer).unwrap();
        assert_eq!(drafts.try_recv().unwrap().product().inputs(), finished.product().inputs(), "{keys}");
    }
}
