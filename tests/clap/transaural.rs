//! Pinna Transaural.

use crate::command::*;
use crate::host::Host;

const NAME: &str = "Pinna Transaural";

#[test]
fn it_starts_as_a_true_2_to_16_with_at_most_25_ms_of_latency_and_equals_pinna_render_at_every_rate() {
    let pinna = Pinna::new();
    let mut host = Host::load(NAME);
    let audio = noise(2, 3000);
    assert_eq!((host.ports(true), host.ports(false)), (vec![2], vec![16]));
    let settings = [("Yaw", 22.5), ("Pitch", 11.25), ("X", -0.25), ("Y", 0.125), ("Strength", 75.0)];
    let flags = ["--preset=arc-16", "--yaw=22.5", "--pitch=11.25", "--position=-0.25,0.125", "--strength=75"];
    for rate in [44_100, 48_000, 96_000, 192_000] {
        host.start(rate);
        let error = error_db(&host.play(&audio, &settings), &pinna.process("render", &audio, rate, &flags));
        assert!(error < -100.0 && host.latency() <= rate as usize / 40, "{rate} Hz: {error} dB");
    }
}

#[test]
fn every_layout_carries_every_loudspeaker() {
    let pinna = Pinna::new();
    let audio = noise(2, 1500);
    let preset = pinna
        .design("kind = 'transaural'\ntaps = 1024", (0..64).map(|n| [1.0, 0.02 * f64::from(n - 32), 0.0]));
    let wanted = pinna.render(&audio, &["--preset=user.pinna", "--stereo"]);
    for layout in 0..Host::load(NAME).layouts() {
        let mut host = Host::load(NAME);
        host.select_layout(layout);
        host.load_preset(&preset);
        host.start(48_000);
        let inputs = noise(host.ports(true).iter().sum(), 1500);
        let got = host.play(&inputs, &[("Input", 1.0)]);
        assert!(error_db(&got, &wanted[..got.len()]) < -100.0, "layout {layout}");
    }
}

#[test]
fn block_sizes_do_not_change_a_bit_and_the_sound_follows_an_automated_step_to_the_left() {
    let changes = [("Y", 100, -0.5), ("Yaw", 700, 20.0), ("Y", 6000, 0.5)];
    let play = |sizes: &[usize]| Host::started(NAME).process(&noise(2, 12_000), sizes, &changes);
    let feeds = play(&[64]);
    assert!(play(&[3, 500, 129]) == feeds && play(&[8192]) == feeds);
    let balance = balance_db(&vec![feeds[1].clone(), feeds[14].clone()], 4);
    assert!(balance[1] < -3.0 && balance[3] > 3.0, "{balance:?}");
}

#[test]
fn restored_state_gives_the_same_sound() {
    let mut first = Host::started(NAME);
    let mut second = Host::load(NAME);
    let audio = noise(2, 2000);
    first.load_preset(&pinna_formats::internal::PresetSource::Factory("line-16".to_owned()));
    let before = first.play(&audio, &[("X", 0.3), ("Input", 1.0), ("Stereo angle", 50.0)]);
    assert!(second.restore(&first.save()));
    second.start(48_000);
    assert!(second.play(&audio, &[]) == before);
}

#[test]
fn the_check_sounds_on_one_loudspeaker() {
    let feeds = Host::started(NAME).play(&noise(2, 2000), &[("Check", 5.0)]);
    let sounding: Vec<usize> =
        (0..16).filter(|index| feeds[*index].iter().any(|sample| *sample != 0.0)).collect();
    assert_eq!(sounding, [4]);
}

/// Half a second of 100 Hz at −1 dBFS in the left input, and then one and a half at −40 dBFS.
fn loud_then_quiet_bass() -> Audio {
    let level = |frame: usize| if frame < 24_000 { 0.89 } else { 0.01 };
    let tone =
        (0..96_000).map(|frame| level(frame) * (std::f64::consts::TAU * frame as f64 / 480.0).sin() as f32);
    vec![tone.collect(), vec![0.0; 96_000]]
}

fn peak(audio: &[Vec<f32>], frames: std::ops::Range<usize>) -> f32 {
    audio.iter().flat_map(|samples| &samples[frames.clone()]).fold(0.0, |most, sample| most.max(sample.abs()))
}

#[test]
fn a_new_plugin_holds_all_loudspeakers_under_the_ceiling_with_one_gain_and_no_more_latency() {
    let audio = loud_then_quiet_bass();
    for (settings, ceiling_db) in [(&[("Gain", 12.0)][..], -1.0), (&[("Ceiling", -18.0)], -18.0)] {
        let (mut limited, mut free) = (Host::started(NAME), Host::started(NAME));
        let held = limited.play(&audio, settings);
        let whole = free.play(&audio, &[settings, &[("Ceiling On", 0.0)]].concat());
        assert_eq!(limited.latency(), free.latency());
        let ceiling = 10f32.powf(ceiling_db / 20.0);
        let [loudest, loudest_held] = [&whole, &held].map(|audio| peak(audio, 0..96_000));
        assert!(loudest > 1.2 * ceiling && loudest_held <= 1.000_001 * ceiling, "{loudest}, {loudest_held}");

        // The steady tone is the free one times a number, and that in the end is one again.
        let part = |audio: &Audio, frames: std::ops::Range<usize>, gain: f32| -> Audio {
            audio[..2]
                .iter()
                .map(|feed| feed[frames.clone()].iter().map(|sample| gain * sample).collect())
                .collect()
        };
        let steady = 12_000..22_000;
        let gain = peak(&held, steady.clone()) / peak(&whole, steady.clone());
        assert!(peak(&held, steady.clone()) > 0.95 * ceiling);
        assert!(error_db(&part(&held, steady.clone(), 1.0), &part(&whole, steady, gain)) < -70.0);
        assert!(error_db(&part(&held, 90_000..95_000, 1.0), &part(&whole, 90_000..95_000, 1.0)) < -50.0);
    }
}

#[test]
fn a_project_from_before_the_ceiling_has_it_off() {
    let mut host = Host::load(NAME);
    assert!(host.restore(&std::fs::read(frozen("transaural", ".state")).unwrap()));
    host.start(48_000);
    let loud: Audio =
        noise(2, 5000).iter().map(|ear| ear.iter().map(|sample| 200.0 * sample).collect()).collect();
    assert!(peak(&host.play(&loud, &[]), 0..5000) > 1.0);
    assert!(peak(&host.play(&loud, &[("Ceiling On", 1.0)]), 1000..5000) < 0.9);
}

#[test]
fn the_frozen_preset_of_format_3_and_its_recipe_sound_as_they_did() {
    let file = |ending: &str| std::path::absolute(format!("tests/frozen/3/protected{ending}")).unwrap();
    let pinna = Pinna::new();
    pinna.run(&["design", file(".toml").to_str().unwrap(), "-o", "fresh.pinna"]);
    for (preset, most_db) in [(file(".pinna"), -90.0), ("fresh.pinna".into(), -50.0)] {
        let heard = pinna.render(&clicks(2), &["--preset", preset.to_str().unwrap(), "--yaw=20"]);
        assert!(error_db(&heard, &read_wav(&file(".wav"))) < most_db);
    }
}
