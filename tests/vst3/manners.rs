//! All three plugins, in the manners of Reaper and of Bitwig.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::kInfiniteTail;
use pinna_formats::internal::PresetSource;
use pinna_plugins::internal::{HeadParams, PannerParams, ProductView, TransauralParams};
use serde_json::Value;

use crate::command::*;
use crate::host::Host;

#[test]
fn in_reaper_panners_sources_stay_free_at_every_width_that_has_a_name() {
    let pinna = Pinna::new();
    for width in [6, 8, 10, 12, 16, 24] {
        let mut host = Host::reaper::<PannerParams>(width);
        // The fourth would be the LFE.
        let mut audio = vec![vec![0.0; 1500]; width];
        audio[3] = noise(1, 1500).remove(0);
        let wanted = pinna.render(&audio[3..4].to_vec(), &["--source=112.5,0"]);
        assert!(error_db(&host.play(&audio, &[("Azimuth 4", 112.5)]), &wanted) < -100.0, "{width}");
    }
}

#[test]
fn in_reaper_a_layout_holds_and_the_names_count_only_when_asked_for() {
    let audio = noise(12, 1500);
    for (settings, layout) in
        [(("Layout", 3.0), "--layout=7.1.4"), (("Host's names", 1.0), "--layout=7.1.4-rear-first")]
    {
        let heard = Host::reaper::<PannerParams>(12).play(&audio, &[settings]);
        assert!(error_db(&heard, &Pinna::new().render(&audio, &[layout])) < -100.0, "{layout}");
    }
}

#[test]
fn in_reaper_a_spare_channel_is_not_heard_and_the_outputs_beyond_the_presets_are_silent() {
    fn check<P: ProductView>(preset: &str, inputs: usize, width: usize) {
        let mut host = Host::reaper::<P>(width);
        host.load_preset(&PresetSource::Factory(preset.to_owned()));
        host.start();
        let audio = noise(host.widths()[0], 1500);
        let wanted = Pinna::new().render(&audio[..inputs].to_vec(), &["--preset", preset]);
        assert!(error_db(&host.play(&audio, &[]), &wanted) < -100.0, "{preset}");
    }
    for (preset, inputs) in
        [("ambix-2", 9), ("zylia-zm1", 19), ("golomb-24", 24), ("ambix-4", 25), ("ambix-6", 49)]
    {
        check::<HeadParams>(preset, inputs, inputs);
    }
    check::<TransauralParams>("arc-16", 2, 16);
}

#[test]
fn an_edit_is_kept_and_saved_though_no_block_follows_it() {
    fn check<P: ProductView>() {
        let mut host = Host::reaper::<P>(16);
        let saved_yaw = |host: &Host| {
            serde_json::from_slice::<Value>(&host.save()).unwrap()["params"]["yaw"]["f32"].as_f64()
        };
        host.edit("Yaw", 45.0);
        assert_eq!((host.value("Yaw"), saved_yaw(&host)), (45.0, Some(45.0)));

        // While a bounce runs, the next block is always expected.
        host.is_offline = true;
        host.process(&noise(16, 100), &[]);
        host.edit("Yaw", 90.0);
        assert_eq!((host.value("Yaw"), saved_yaw(&host)), (45.0, Some(90.0)));
        host.edit("Yaw", -90.0);
        host.process(&noise(16, 100), &[("Yaw", vec![(0, -90.0), (99, -45.0)])]);
        assert_eq!(saved_yaw(&host), Some(-45.0));
    }
    check::<HeadParams>();
    check::<PannerParams>();
    check::<TransauralParams>();
}

#[test]
fn the_envelopes_of_an_exported_project_name_the_plugins_own_parameters() {
    fn check<P: ProductView>(preset: &str, names: &[&str]) {
        let (pinna, host) = (Pinna::new(), Host::reaper::<P>(2));
        pinna.write("turn.csv", "time,yaw,pitch,roll,x,y\n0,0,0,0,0,0\n1,9,9,9,0.1,0.1");
        pinna.run(&["export", preset, "--track=turn.csv", "-o", "turn.rpp"]);
        let project = std::fs::read_to_string(pinna.input().with_file_name("turn.rpp")).unwrap();
        let named = project
            .lines()
            .filter_map(|line| line.trim().strip_prefix("<PARMENV ")?.split(' ').next()?.split_once(':'));
        let found: Vec<[u32; 2]> =
            named.map(|(index, id)| [host.id_at(index.parse().unwrap()), id.parse().unwrap()]).collect();
        assert_eq!(found, Vec::from_iter(names.iter().map(|name| [host.id(name); 2])));
    }
    check::<HeadParams>("ambix-1", &["Yaw", "Pitch", "Roll"]);
    check::<PannerParams>("kemar-16", &["Yaw", "Pitch", "Roll"]);
    check::<TransauralParams>("arc-16", &["Yaw", "Pitch", "Roll", "X", "Y"]);
}

#[test]
fn in_bitwig_each_plugin_plays_a_take_on_a_stereo_track_and_never_sleeps() {
    fn check<P: ProductView>(channels: usize, preset: &str) {
        let (pinna, mut host) = (Pinna::new(), Host::bitwig::<P>());
        assert_eq!(host.tail(), kInfiniteTail);
        let wanted = pinna.render(&noise(channels, 3000), &["--preset", preset]);
        host.restore_field("take", &pinna.take_field(0.0));
        assert!(error_db(&host.play(&vec![vec![0.5; 3000]; 2], &[]), &wanted) < -100.0, "{}", P::NAME);
    }
    check::<HeadParams>(24, "golomb-24");
    check::<PannerParams>(1, "kemar-16");
    check::<TransauralParams>(2, "arc-16");
}
