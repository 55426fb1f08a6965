//! Automation, offline bounces, and what the audio thread may not do.

use std::time::{Duration, Instant};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use pinna_formats::internal::PresetSource;
use pinna_plugins::internal::{HeadParams, PannerParams, ProductView, TransauralParams};

use crate::command::*;
use crate::host::{Heard, Host, counted};
use crate::osc::{free_port, listening, send};

const FRAMES: usize = 24_000;

/// Frames, and the yaw at each.
const TURN: [(usize, f64); 4] = [(0, 0.0), (3000, 0.0), (12_000, 45.0), (21_000, -22.5)];

fn yaw_at(frame: usize) -> f64 {
    let Some(pair) = TURN.windows(2).find(|pair| frame < pair[1].0) else { return TURN[3].1 };
    let [(from, first), (to, last)] = [pair[0], pair[1]];
    first + (last - first) * (frame - from) as f64 / (to - from) as f64
}

/// Sends the corners of the turn and each block's last frame, as the specification asks.
fn automate(host: &mut Host, audio: &Audio, block: usize) -> Audio {
    let latency = host.latency();
    let padded: Audio = audio.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
    let mut output = vec![Vec::new(); host.widths()[1]];
    for start in (0..FRAMES + latency).step_by(block) {
        let end = (start + block).min(FRAMES + latency);
        let corners = TURN.iter().map(|(frame, _)| *frame).filter(|frame| (start..end - 1).contains(frame));
        let points = corners.chain([end - 1]).map(|frame| ((frame - start) as i32, yaw_at(frame))).collect();
        let part: Audio = padded.iter().map(|channel| channel[start..end].to_vec()).collect();
        output.iter_mut().zip(host.process(&part, &[("Yaw", points)])).for_each(|(all, new)| all.extend(new));
    }
    output.iter().map(|channel| channel[latency..].to_vec()).collect()
}

/// `lag` is the figure in docs/plugins.md.
fn check_against_track<P: ProductView>(inputs: usize, flags: &[&str], lag: i64) {
    let pinna = Pinna::new();
    let audio = noise(inputs, FRAMES);
    // The renderer reads the last sample of each hop, where a track is read at the first of the next.
    let rows = TURN.map(|(frame, yaw)| format!("{},{yaw}\n", (frame as i64 + lag + 1) as f64 / 48_000.0));
    pinna.write("turn.csv", &format!("time,yaw\n{}", rows.concat()));
    let wanted = pinna.render(&audio, &[flags, &["--track=turn.csv"]].concat());
    for block in [37, 512, 8192] {
        let mut host = Host::new::<P>();
        assert!(host.ask_for(counted(inputs), counted(wanted.len())));
        host.start();
        let error = error_db(&automate(&mut host, &audio, block), &wanted);
        assert!(error < -90.0, "{} in blocks of {block}: {error} dB", P::NAME);
    }
}

#[test]
fn automation_in_any_blocks_equals_a_track_that_is_shifted_by_the_stated_lag() {
    check_against_track::<HeadParams>(24, &[], 224);
    check_against_track::<PannerParams>(2, &["--layout=stereo"], 443);
    check_against_track::<TransauralParams>(2, &["--preset=arc-16"], 640);
}

#[test]
fn a_yaw_that_wraps_within_a_block_does_not_sweep_the_long_way_round() {
    let audio = noise(24, 4096);
    let turn = |points: Vec<(i32, f64)>| Host::started::<HeadParams>().process(&audio, &[("Yaw", points)]);
    assert!(turn(vec![(0, 179.0), (2000, -179.0)]) == turn(vec![(0, 179.0), (1999, 179.0), (2000, -179.0)]));
}

#[test]
fn a_bounce_follows_automation_alone_from_its_first_sample_and_playback_the_tracker_again() {
    let port = free_port();
    let mut host = Host::started::<HeadParams>();
    let audio = noise(24, 1500);
    let by_hand = |yaw: f64| Host::started::<HeadParams>().play(&audio, &[("Yaw", yaw)]);
    let comes_to = |host: &mut Host, yaw: f64| {
        let wanted = by_hand(yaw);
        let start = Instant::now();
        while error_db(&host.play(&audio, &[]), &wanted) > -80.0 {
            assert!(start.elapsed() < Duration::from_secs(20));
            send(port, "/yaw", &[90.0]);
            host.reset();
        }
    };
    host.restore_field("tracking", &listening(port));
    comes_to(&mut host, 90.0);
    host.is_offline = true;
    assert!(host.play(&audio, &[("Yaw", 22.5), ("Recentre", 1.0)]) == by_hand(22.5));
    host.is_offline = false;
    comes_to(&mut host, 112.5);
}

#[test]
fn a_bounce_is_the_same_whatever_was_played_before_it() {
    fn check<P: ProductView>() {
        let bounce_after = |played: usize| {
            let mut host = Host::started::<P>();
            let inputs = host.widths()[0];
            host.process(&noise(inputs, played), &[("Yaw", vec![(0, 60.0)])]);
            host.is_offline = true;
            automate(&mut host, &noise(inputs, FRAMES), 512)
        };
        // The second stops in the middle of a hop, and leaves sound in the filters.
        assert!(bounce_after(0) == bounce_after(1000), "{}", P::NAME);
    }
    check::<HeadParams>();
    check::<PannerParams>();
    check::<TransauralParams>();
}

#[test]
fn the_host_hears_of_each_new_latency_once() {
    let host = Host::started::<HeadParams>();
    assert_eq!(host.take_heard(), [Heard::Restart(kLatencyChanged)]);
    host.start();
    host.load_preset(&PresetSource::Factory("em32".to_owned()));
    assert_eq!(host.take_heard(), []);
    host.load_preset(
        &Pinna::new().design("kind = 'head'\ntaps = 1024", [[0.0, 0.1, 0.0], [0.0, -0.1, 0.0]].into_iter()),
    );
    assert_eq!((host.take_heard(), host.latency()), (vec![Heard::Restart(kLatencyChanged)], 64 + 1024 / 4));
}

#[test]
fn no_plugin_uses_the_heap_while_it_plays() {
    fn play<P: ProductView>(preset: &str) {
        let mut host = Host::started::<P>();
        let port = free_port();
        host.restore_field("tracking", &listening(port));
        let audio = noise(host.widths()[0], 3000);
        // Far more points than a host's queue is likely to hold.
        let yaws: Vec<(i32, f64)> = (0..3000).map(|frame| (frame, f64::from(frame % 90))).collect();
        for round in 0..4 {
            send(port, "/ypr", &[10.0 * round as f32, 5.0, 0.0]);
            host.is_offline = round == 2;
            host.process(&audio, &[("Yaw", yaws.clone()), ("Bypass", vec![(400, 1.0), (500, 0.0)])]);
            host.load_preset(&PresetSource::Factory(preset.to_owned()));
        }
        assert!((host.value("Yaw") - f64::from(2999 % 90)).abs() < 1e-3);
    }
    play::<HeadParams>("em32");
    play::<TransauralParams>("line-16");
    play::<PannerParams>("kemar-16");
}
