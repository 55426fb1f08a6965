//! The test sound and the comparison of two presets, as a player plays them.

use std::sync::Arc;

use pinna::ears::ListenerProfile;
use pinna::{
    Audition, Controls, Direction, LoadedPreset, Observer, Player, PlayerRemote, Source, without_heap,
};

use crate::support::{RATE, built_in, noise};

/// The frames of one step of the test sound.
const STEP: usize = 24_000;

fn play(player: &mut Player, controls: &Controls, inputs: &[Vec<f32>], channels: usize) -> Vec<Vec<f32>> {
    let mut outputs = vec![vec![0.0; inputs[0].len()]; channels];
    without_heap(|| player.process(controls, inputs, &mut outputs));
    outputs
}

fn level_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).log10()
}

/// The same preset, through a headphone correction.
fn corrected(preset: &LoadedPreset, text: &str) -> Arc<LoadedPreset> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    preset.with_equaliser(file.path(), &Observer::default()).unwrap()
}

fn test_sound(preset: &Arc<LoadedPreset>) -> Option<Audition> {
    Some(Audition::of_ears(preset, &ListenerProfile::default(), &Observer::default()).unwrap())
}

#[test]
fn the_test_sound_is_a_source_that_steps_from_the_front_over_the_head_to_the_back() {
    let (head, panner) = (built_in("ambix-1"), built_in("kemar-16"));
    let remote = PlayerRemote::default();
    let mut player = remote.start(&head, RATE).unwrap();
    remote.audition(&head, test_sound(&head)).unwrap();
    let silence = [vec![0.0; STEP]];
    assert_eq!(remote.test_sound_angle(), None);
    assert!(play(&mut player, &Controls::default(), &silence, 2)[0].iter().all(|sample| *sample == 0.0));

    let burst = [pinna_design::internal::pink_burst(RATE, 0)];
    for step in 0..9 {
        let degrees = 22.5 * f64::from(step);
        assert!((remote.test_sound_angle().unwrap().degrees() - degrees).abs() < 1e-9);
        let heard = play(&mut player, &Controls::default(), &silence, 2).concat();
        let mut controls = Controls::default();
        let direction = if degrees <= 90.0 {
            Direction::from_degrees(0.0, degrees)
        } else {
            Direction::from_degrees(180.0, 180.0 - degrees)
        };
        controls.sources[0] = Source::from(direction);
        let wanted = play(&mut Player::new(&panner, RATE).unwrap(), &controls, &burst, 2).concat();
        let gain = 10f32.powf((level_db(&heard) - level_db(&wanted)) / 20.0);
        let error: Vec<f32> =
            heard.iter().zip(&wanted).map(|(heard, wanted)| heard - gain * wanted).collect();
        assert!(
            level_db(&error) < level_db(&heard) - 60.0 && (-35.0..-22.0).contains(&level_db(&heard)),
            "{degrees}"
        );
    }
}

#[test]
fn a_change_in_the_middle_of_the_test_sound_leaves_no_gap_and_a_bounce_has_none_of_it() {
    for (name, channels) in [("kemar-16", 2), ("arc-16", 16)] {
        let preset = built_in(name);
        let heard = |is_changed: bool, is_offline: bool| {
            let controls = &Controls::default();
            let remote = PlayerRemote::default();
            let mut player = remote.start(&preset, RATE).unwrap();
            player.set_offline(is_offline);
            remote.audition(&preset, test_sound(&preset)).unwrap();
            play(&mut player, controls, &[vec![0.0; STEP + 3000]], channels);
            if is_changed {
                remote.audition(&preset, test_sound(&preset)).unwrap();
            }
            play(&mut player, controls, &[vec![0.0; STEP]], channels).concat()
        };
        let (steady, changed) = (heard(false, false), heard(true, false));
        let difference: Vec<f32> = steady.iter().zip(changed).map(|(a, b)| a - b).collect();
        assert!(level_db(&steady) > -60.0 && level_db(&difference) < level_db(&steady) - 50.0, "{name}");
        assert!(heard(false, true).iter().all(|sample| *sample == 0.0));
    }
}

#[test]
fn the_louder_of_two_presets_is_turned_down_by_its_excess_unless_that_is_in_an_equaliser_which_is_off() {
    for (name, inputs) in [("ambix-1", 4), ("kemar-16", 1)] {
        let plain = built_in(name);
        let louder = corrected(&plain, "Preamp: 7 dB");
        let sound = noise(inputs, 4800);
        let own_db =
            level_db(&play(&mut Player::new(&plain, RATE).unwrap(), &Controls::default(), &sound, 2)[0]);
        for has_headphones in [true, false] {
            let mut controls = Controls::default();
            controls.headphones = has_headphones;
            for audition in Audition::of_pair([&plain, &louder], has_headphones).unwrap() {
                let remote = PlayerRemote::default();
                remote.audition(&plain, Some(audition)).unwrap();
                let heard = play(&mut remote.start(&plain, RATE).unwrap(), &controls, &sound, 2);
                assert!((level_db(&heard[0]) - own_db).abs() < 0.02, "{name}");
            }
        }
    }
    assert!(Audition::of_pair([&built_in("ambix-1"), &built_in("kemar-16")], true).is_err());
}
