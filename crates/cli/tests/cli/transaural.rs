//! From two ear signals, through loudspeakers, to two ears.

use crate::support::*;

fn left_ear_alone(desk: &Desk, frames: usize) {
    // Differences of a running mean: noise from about 300 Hz up, and little near 20 kHz.
    let band: Vec<f32> = noise(1, frames + 40)[0]
        .windows(41)
        .map(|part| (part[19] + 2.0 * part[20] + part[21]) / 4.0 - part.iter().sum::<f32>() / 41.0)
        .collect();
    desk.write_wav("ears.wav", 48_000, &[band, vec![0.0; frames]]);
}

#[test]
fn each_factory_array_brings_the_left_input_to_the_left_ear_of_a_listener_who_is_followed() {
    let desk = Desk::new();
    left_ear_alone(&desk, 24_000);
    desk.write("walk.csv", "time,yaw,x,y\n0,0,0,0\n0.5,5,0,0.05");
    for (preset, channels, least) in [("arc-16", 16, 28.0), ("line-16", 16, 28.0), ("stereo-pair", 2, 12.0)] {
        let flags = format!("--preset {preset} --position=-0.1,0.1 --yaw=10 --track walk.csv");
        desk.run(&format!("render ears.wav -o feeds.wav {flags}"));
        desk.run(&format!("simulate feeds.wav -o heard.wav {flags}"));
        desk.run(&format!("simulate feeds.wav -o astray.wav --preset {preset}"));
        let [followed, astray] =
            ["heard.wav", "astray.wav"].map(|name| balance_db(&desk.read_wav(name), 3000..21_000));
        assert!(followed > least && astray < followed - 10.0, "{preset}: {followed} and {astray} dB");
        assert_eq!(desk.read_wav("feeds.wav").len(), channels);
    }
}

#[test]
fn stereo_and_less_strength_both_let_the_other_ear_hear() {
    let desk = Desk::new();
    left_ear_alone(&desk, 12_000);
    let balance = |flags: &str| {
        desk.run(&format!("render ears.wav -o feeds.wav --preset arc-16 {flags}"));
        desk.run("simulate feeds.wav -o heard.wav --preset arc-16");
        balance_db(&desk.read_wav("heard.wav"), 2000..10_000)
    };
    assert!(balance("--strength 0") < balance("--strength=80") - 10.0);
    assert!((3.0..balance("--stereo=70")).contains(&balance("--stereo")) && balance("--stereo=70") < 25.0);
}

#[test]
fn the_check_plays_each_loudspeaker_in_its_own_second() {
    let desk = Desk::new();
    assert!(
        desk.run("check --preset stereo-pair -o check.wav").contains("loudspeaker  2,  30° to the right")
    );
    let feeds = desk.read_wav("check.wav");
    assert!(balance_db(&feeds, 0..48_000) > 100.0 && balance_db(&feeds, 48_000..96_000) < -100.0);
}

#[test]
fn the_study_of_beams_prints_a_row_for_each_measure() {
    let printed = Desk::new().run("study beams");
    assert!(printed.contains("| mean WNG | 15.8 dB |") && printed.lines().count() == 9, "{printed}");
}
