//! From a recipe to two ears.

use crate::support::*;

#[test]
fn a_source_on_the_left_reaches_the_left_ear_first_and_in_time_at_any_rate() {
    let desk = Desk::new();
    for (preset, rate) in [("golomb-24", 48_000), ("em32", 44_100), ("zylia-zm1", 96_000)] {
        desk.write_wav("bump.wav", rate, &[bump(2000, rate as f32 / 3000.0, 4001)]);
        desk.run(&format!("simulate bump.wav --source 90,0 --preset {preset} -o take.wav"));
        desk.run(&format!("render take.wav --preset {preset} -o ears.wav"));
        let ears = desk.read_wav("ears.wav");
        assert_eq!((ears.len(), ears[0].len()), (2, 4001));
        // A head's radius is 0.25 ms, and the way round it takes some 0.7 ms.
        let [left, right] = [0, 1].map(|ear| 1000.0 * (peak_at(&ears[ear]) - 2000) as f32 / rate as f32);
        assert!(
            (-0.5..-0.2).contains(&left) && (0.55..0.9).contains(&(right - left)),
            "{preset}: {left} and {right} ms"
        );
    }
}

#[test]
fn a_simulated_array_hears_each_source_with_the_delays_of_its_geometry() {
    let desk = Desk::new();
    // 0.1715 m is 24 samples.
    desk.write("pair.csv", "x,y,z\n0,0.08575,0\n0,-0.08575,0");
    desk.write("pair.toml", "kind = 'head'\ntaps = 128\n[array]\ngeometry = 'pair.csv'");
    let printed = desk.run("design pair.toml -o pair.pinna");
    assert!(
        printed.contains("2 microphones") && printed.contains("Level error") && printed.lines().count() < 14,
        "{printed}"
    );
    desk.write_wav("a.wav", 48_000, &[bump(300, 4.0, 600)]);
    desk.write_wav("b.wav", 48_000, &[bump(900, 4.0, 1200)]);
    desk.run("simulate a.wav b.wav --source=-90,0 --source=90,60 --preset pair.pinna -o take.wav");
    for (microphone, arrivals) in desk.read_wav("take.wav").iter().zip([[312, 894], [288, 906]]) {
        let [a, b] = arrivals.map(|frame| bump(frame, 4.0, 1200));
        assert!((0..1200).all(|n| (microphone[n] - a[n] - b[n]).abs() < 1e-4));
    }
}

#[test]
fn a_track_turns_the_head_at_its_own_times_and_adds_to_the_yaw_flag() {
    let desk = Desk::new();
    desk.write_wav("noise.wav", 48_000, &noise(1, 24_000));
    desk.write("jump.csv", "time,yaw\n0.25,100\n0.25,-20");
    desk.run("simulate noise.wav --source 0 -o take.wav");
    desk.run("render take.wav --track jump.csv --yaw -40 -o turning.wav");
    desk.run("render take.wav --yaw 60 -o left.wav");
    desk.run("render take.wav --yaw -60 -o right.wav");
    let [turning, left, right] = ["turning.wav", "left.wav", "right.wav"].map(|name| desk.read_wav(name));
    assert!(balance_db(&left, 0..24_000) < -6.0 && balance_db(&right, 0..24_000) > 6.0);
    let near = |other: &Audio, frame: usize| (turning[0][frame] - other[0][frame]).abs() < 1e-5;
    assert!((0..11_500).all(|frame| near(&left, frame)) && (12_500..24_000).all(|frame| near(&right, frame)));
}

#[test]
fn the_tail_continues_the_same_sound_and_an_empty_file_stays_empty() {
    let desk = Desk::new();
    desk.write_wav("take.wav", 48_000, &noise(24, 1024));
    desk.run("render take.wav -o cut.wav");
    desk.run("render take.wav -o whole.wav --tail");
    let cut = desk.read_wav("cut.wav");
    let whole = desk.read_wav("whole.wav");
    assert_eq!((&whole[0][..1024], whole[0].len()), (&cut[0][..], 1024 + 511 - 128));
    desk.write_wav("empty.wav", 48_000, &noise(24, 0));
    desk.run("render empty.wav -o nothing.wav");
    assert_eq!(desk.read_wav("nothing.wav"), [[0.0; 0]; 2]);
}

#[test]
fn info_lists_the_factory_presets_and_describes_one() {
    let desk = Desk::new();
    assert!(["golomb-24", "em32", "zylia-zm1"].iter().all(|name| desk.run("info").contains(name)));
    let printed = desk.run("info em32");
    assert!(
        ["32 microphones", "42 mm", "192 samples", "Gardner", "kind = \"head\""]
            .iter()
            .all(|part| printed.contains(part))
    );
}

#[test]
fn the_demo_writes_what_it_says_to_a_new_folder_and_the_scene_turns() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("pinna-demo")).unwrap();
    let printed = desk.run("demo");
    assert_eq!(std::fs::read_dir(desk.path("pinna-demo")).unwrap().count(), 0);
    let explained = printed + &std::fs::read_to_string(desk.path("pinna-demo-2/README.txt")).unwrap();
    let mut bytes = 0;
    for entry in std::fs::read_dir(desk.path("pinna-demo-2")).unwrap().map(Result::unwrap) {
        assert!(explained.contains(entry.file_name().to_str().unwrap()));
        bytes += entry.metadata().unwrap().len();
    }
    assert!(bytes < 60_000_000, "{bytes}");
    let [still, turning] =
        ["still", "turning"].map(|name| desk.read_wav(&format!("pinna-demo-2/head-{name}.wav")));
    assert!((-30.0..-14.0).contains(&level_db(&turning[0])), "{}", level_db(&turning[0]));
    // The two files differ only by their dither, which moves each by up to one step of 16 bits.
    assert!((0..90_000).all(|frame| (still[0][frame] - turning[0][frame]).abs() < 2.5 / 32_768.0));
    // Facing the shaker on the right puts the three others on the left or behind.
    assert!(balance_db(&turning, 225_000..265_000) > 1.0 && balance_db(&turning, 130_000..178_000) < -1.0);
}

/// A long file with a still head takes a faster way. A track that holds takes the usual one.
#[test]
fn a_long_still_render_has_the_sound_and_the_length_of_one_with_a_track_that_holds() {
    let desk = Desk::new();
    desk.write("held.csv", "time,yaw\n0,0\n9,0");
    let cases = [
        (24, 120_000, "--yaw=33"),
        (32, 160_000, "--preset em32 --yaw=-70 --trim 3=-6 --tail"),
        (4, 30_000, "--preset ambix-1 --yaw=10 --pitch=20 --tail"),
        (2, 40_000, "--preset arc-16 --yaw=5 --tail"),
    ];
    for (channels, frames, flags) in cases {
        desk.write_wav("take.wav", 48_000, &noise(channels, frames));
        desk.run(&format!("render take.wav -o still.wav {flags}"));
        desk.run(&format!("render take.wav -o held.wav {flags} --track held.csv"));
        let [still, held] = ["still.wav", "held.wav"].map(|name| desk.read_wav(name).concat());
        assert_eq!(still.len(), held.len(), "{flags}");
        let errors: Vec<f32> = still.iter().zip(&held).map(|(still, held)| still - held).collect();
        let error = level_db(&errors) - level_db(&held);
        // With no rounding error at all, both would have taken the same way.
        assert!(error.is_finite() && error < -110.0, "{flags}: {error} dB");
    }
}

/// With two cores or more, a long file is cut in time. In a batch it is not, since each file has one core.
#[test]
fn a_long_file_with_a_track_has_the_same_sound_alone_as_in_a_batch() {
    let desk = Desk::new();
    // The head moves, rests and jumps around the first cuts, which are 2.048 s apart.
    desk.write("turn.csv", "time,yaw\n0,0\n2.03,170\n4.09,170\n4.09,-20\n9,-150");
    for name in ["a.wav", "b.wav"] {
        desk.write_wav(name, 48_000, &noise(4, 430_000));
    }
    desk.write("four.csv", "x,y\n0.03,0\n0,0.04\n-0.05,0\n0,-0.02");
    desk.run("design --array four.csv --method magnitude --set decomposition.method=harmonics -o yaw.pinna");
    let on_all_axes = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/frozen/2/all-axes.pinna");
    std::fs::copy(on_all_axes, desk.path("all.pinna")).unwrap();
    for preset in ["yaw.pinna", "all.pinna", "ambix-1 --xyz 500=6"] {
        let flags = format!("--preset {preset} --track turn.csv --tail");
        desk.run(&format!("render a.wav -o alone.wav {flags}"));
        desk.run(&format!("render a.wav b.wav -o batch/ {flags}"));
        let [alone, in_batch] = ["alone.wav", "batch/a.wav"].map(|name| desk.read_wav(name).concat());
        assert_eq!(alone.len(), in_batch.len());
        let worst = alone.iter().zip(&in_batch).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(worst < 1e-6, "{preset}: {worst}");
    }
}
