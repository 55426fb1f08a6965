//! A plugin plays a recording itself, in step with the host's timeline.

use pinna_formats::internal::PresetSource;
use pinna_plugins::internal::{HeadParams, PannerParams};
use serde_json::{Value, json};

use crate::command::*;
use crate::host::Host;

fn saved_take(host: &Host) -> Value {
    let state: Value = serde_json::from_slice(&host.save()).unwrap();
    serde_json::from_str(state["fields"]["take"].as_str().unwrap()).unwrap()
}

fn head_of_first_order() -> Host {
    let host = Host::bitwig::<HeadParams>();
    host.load_preset(&PresetSource::Factory("ambix-1".to_owned()));
    host
}

#[test]
fn it_follows_stopping_locating_and_looping_from_its_start_time() {
    const START: i64 = 24_000;
    let (pinna, take) = (Pinna::new(), noise(4, 400_000));
    pinna.render(&take, &["--preset=ambix-1"]);
    let mut host = head_of_first_order();
    host.restore_field("take", &pinna.take_field(0.5));
    host.is_offline = true;

    let (mut heard, mut played): (Audio, Audio) = (vec![Vec::new(); 2], vec![Vec::new(); 4]);
    for (frame, is_rolling) in
        [(23_000, true), (300_000, false), (300_000, true), (90_001, true), (90_001, true), (423_000, true)]
    {
        host.time = Some((frame, is_rolling));
        for _ in 0..3 {
            heard.iter_mut().zip(host.process(&noise(2, 777), &[])).for_each(|(all, new)| all.extend(new));
        }
        for (all, samples) in played.iter_mut().zip(&take) {
            let sample =
                |frame: i64| samples.get(usize::try_from(frame - START).ok()?).filter(|_| is_rolling);
            all.extend((frame..frame + 3 * 777).map(|frame| sample(frame).unwrap_or(&0.0)));
        }
    }
    let latency = host.latency();
    heard.iter_mut().for_each(|ear| drop(ear.drain(..latency)));
    let mut wanted = Pinna::new().render(&played, &["--preset=ambix-1"]);
    wanted.iter_mut().for_each(|ear| ear.truncate(heard[0].len()));
    assert!(error_db(&heard, &wanted) < -100.0);
}

#[test]
fn a_missing_take_is_silent_and_stays_in_the_project_and_so_does_one_of_a_newer_pinna() {
    let frozen: Value = serde_json::from_str(include_str!("../frozen/take-1/take.json")).unwrap();
    for field in [frozen, json!({ "version": 99, "novelty": true })] {
        let mut host = Host::bitwig::<PannerParams>();
        host.restore_field("take", &field);
        assert_eq!(saved_take(&host), field);
        let is_silent = host.play(&noise(2, 1000), &[]).concat().iter().all(|sample| *sample == 0.0);
        assert_eq!(is_silent, field["version"] == 1);
    }
}

#[test]
fn the_frozen_take_plays_its_channels_from_its_start_time() {
    let mut field: Value = serde_json::from_str(include_str!("../frozen/take-1/take.json")).unwrap();
    let file = frozen_2("measured", "-take.wav");
    field["recording"]["path"] = json!(file);
    let mut host = Host::bitwig::<PannerParams>();
    host.restore_field("take", &field);
    host.time = Some((72_000, true));
    let wanted = Pinna::new().render(&read_wav(&file), &["--channels=3,1", "--layout=stereo"]);
    assert!(error_db(&host.play(&noise(2, wanted[0].len()), &[]), &wanted) < -100.0);

    field["recording"]["fingerprint"].take();
    host.restore_field("take", &field);
    assert!(
        include_str!("../frozen/take-1/take.json")
            .contains(&format!(" {}", saved_take(&host)["recording"]["fingerprint"]))
    );
}

#[test]
fn a_take_is_fitted_to_each_new_preset_and_an_older_project_has_none() {
    let pinna = Pinna::new();
    let wanted = pinna.render(&noise(9, 2000), &["--preset=ambix-1"]);
    let mut host = Host::bitwig::<HeadParams>();
    host.restore_field("take", &pinna.take_field(0.0));
    host.load_preset(&PresetSource::Factory("ambix-1".to_owned()));
    assert!(error_db(&host.play(&noise(2, 2000), &[]), &wanted) < -100.0);

    host.restore(&std::fs::read(frozen("head", ".state")).unwrap()[8..]);
    assert!(saved_take(&host)["recording"].is_null());
}

#[test]
fn solo_and_mute_choose_among_a_takes_sources() {
    let (pinna, take) = (Pinna::new(), noise(3, 1500));
    pinna.render(&take, &["--source=0,0"; 3]);
    // The file names its channels L, R and C.
    let third = Pinna::new().render(&take[2..].to_vec(), &["--source=0,0"]);
    for settings in [
        &[("Solo 3", 1.0)][..],
        &[("Mute 1", 1.0), ("Mute 2", 1.0), ("Solo 40", 1.0)],
        &[("Solo 2", 1.0), ("Solo 3", 1.0), ("Mute 2", 1.0)],
    ] {
        let mut host = Host::bitwig::<PannerParams>();
        host.restore_field("take", &pinna.take_field(0.0));
        assert!(error_db(&host.play(&noise(2, 1500), settings), &third) < -100.0, "{settings:?}");
    }
}

#[test]
fn a_master_sounds_as_the_command_renders_it_from_any_place_and_in_any_programme() {
    const LATER: usize = 30_000;
    let pinna = Pinna::new();
    pinna::write_sound(&pinna.input(), pinna::SampleRate::DEFAULT, &noise(70, 48_000)).unwrap();
    crate::master::add_metadata(&pinna.input(), 70, 1, 0.0).unwrap();
    for programme in [1, 2] {
        pinna.run(&["render", "in.wav", "-o", "out.wav", "--yaw=20", &format!("--programme={programme}")]);
        let wanted = read_wav(&pinna.input().with_file_name("out.wav"));
        let mut field = pinna.take_field(0.0);
        field["recording"]["programme"] = json!(programme);
        let mut host = Host::bitwig::<PannerParams>();
        host.restore_field("take", &field);
        assert_eq!(saved_take(&host)["recording"]["programme"], programme);
        host.is_offline = true;
        let error = error_db(&host.play(&noise(2, wanted[0].len()), &[("Yaw", 20.0)]), &wanted);
        assert!(error < -100.0, "{error} dB in programme {programme}");

        // After a jump the filters fill again, and the objects' steps fall on other samples.
        host.time = Some((LATER as i64, true));
        let part = |audio: &Audio, from: usize| -> Audio {
            audio.iter().map(|ear| ear[from + 4000..from + 8000].to_vec()).collect()
        };
        let error = error_db(&part(&host.play(&noise(2, 9000), &[]), 0), &part(&wanted, LATER));
        assert!(error < -25.0, "{error} dB after a jump in programme {programme}");
    }
}
