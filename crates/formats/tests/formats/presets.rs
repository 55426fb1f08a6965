//! Preset files, factory presets and plugin state.

use std::path::Path;

use pinna_design::Progress;
use pinna_engine::*;
use pinna_formats::internal::{PresetSource, state};
use pinna_formats::preset;
use pinna_formats::recipe::Recipe;
use pinna_presets::FACTORY;

use crate::assert_says;

fn small() -> Preset {
    let array = MicrophoneArray::new(vec![0.04 * Position::X, 0.04 * Position::Y], Some(0.04)).unwrap();
    let basis =
        FirMatrix::new(SampleRate::DEFAULT, 2, 2, 1, (0..12).map(|n| (n - 5) as f32 / 65_536.0).collect());
    let head =
        HeadFilters::new(Some(array), YawFunctions::new(1, vec![1.0, 0.5]).unwrap(), basis.unwrap()).unwrap();
    let quality = vec![Figure { key: "level_db".to_owned(), value: 0.97 }];
    let about = About {
        name: "<b>\"Jürgen\"\n".to_owned(),
        recipe: "kind = \"head\"".to_owned(),
        credit: "me".to_owned(),
        quality,
        tables: vec![Table { key: "wng_db".to_owned(), shape: vec![2], values: vec![1.5, -3.0] }],
    };
    Preset {
        about,
        product: Product::Head(head)
            .with_headphones(FirMatrix::new(SampleRate::DEFAULT, 1, 2, 0, vec![0.5, 2.0]).unwrap())
            .unwrap(),
    }
}

#[test]
fn a_preset_comes_back_whole_from_a_file_and_from_a_plugins_state() {
    let source = PresetSource::File(preset::encode(&small()));
    assert_eq!(state::decode(&state::encode(&source)).unwrap().load(Path::new("state")).unwrap(), small());
}

#[test]
fn no_cut_and_no_changed_byte_gives_another_preset() {
    let bytes = preset::encode(&small());
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1;
        assert!(preset::decode(&changed).is_err() && preset::decode(&bytes[..at]).is_err(), "byte {at}");
    }
    assert_says(preset::decode(&bytes[..bytes.len() - 1]).unwrap_err(), &["cut short"]);
    assert_says(preset::decode(b"kind = 'head'").unwrap_err(), &["not a Pinna preset", "pinna design"]);
}

#[test]
fn a_mistyped_factory_name_gets_a_suggestion() {
    assert_says(
        preset::open(Path::new("golomb24")).unwrap_err(),
        &["golomb24: ", "Did you mean `golomb-24`?"],
    );
}

#[test]
fn the_factory_presets_stay_under_10_mb() {
    assert!(FACTORY.iter().map(|factory| factory.bytes.len()).sum::<usize>() < 10_000_000);
}

#[test]
fn the_ambisonic_presets_add_under_2_mb() {
    let sizes =
        FACTORY.iter().filter(|factory| factory.name.starts_with("ambix")).map(|factory| factory.bytes.len());
    assert!(sizes.clone().count() == 7 && sizes.sum::<usize>() < 2_000_000);
}

/// The response to an impulse on each input in turn, with the head turned a little.
fn impulse_responses(product: &Product) -> Vec<f32> {
    let mut renderer = Renderer::new(product, product.rate());
    let length = renderer.tail() + 1;
    let channels = renderer.inputs();
    let mut inputs = vec![vec![0.0; length * channels]; channels];
    inputs.iter_mut().enumerate().for_each(|(channel, input)| input[channel * length] = 1.0);
    let mut outputs = vec![vec![0.0; length * channels]; renderer.outputs()];
    renderer.process(&Pose::from_yaw(Angle::from_degrees(14.0)).into(), &inputs, &mut outputs);
    outputs.concat()
}

/// A magnitude fit settles on other phases when rounding differs, as it does between processors.
/// So this compares what must agree: the shape, the quality, and the filters' bass.
#[test]
fn each_factory_preset_is_what_its_recipe_designs() {
    for factory in FACTORY {
        let stored = preset::open(Path::new(factory.name)).unwrap();
        // A new design for loudspeakers is protected, and the factory's keep the sound that they were released with.
        let bare = if factory.kind == "transaural" { "\n[fit]\nprotect = false" } else { "" };
        let recipe = Recipe::parse(&[factory.recipe, bare].concat(), Path::new("recipe.toml")).unwrap();
        let pinna_app::Designed { preset: fresh, warnings, .. } =
            pinna_app::design(&recipe, factory.name, &Progress::default()).unwrap();
        assert_eq!(warnings, [""; 0]);
        assert_eq!(
            About {
                quality: vec![],
                tables: vec![],
                recipe: stored.about.recipe.clone() + bare,
                ..stored.about.clone()
            },
            About { quality: vec![], tables: vec![], ..fresh.about.clone() }
        );
        for table in &fresh.about.tables {
            assert!(
                stored.about.tables.iter().any(|kept| kept.key == table.key),
                "run `cargo xtask figures`"
            );
        }
        for Figure { key, value } in &fresh.about.quality {
            let kept = stored.about.figure(key).unwrap();
            // Another system's library of mathematics rounds differently. That can tip one of the bands that are close to
            // the limit of accuracy, and it moves the treble's timing, which a fit of magnitudes leaves free.
            let is_as_designed = cfg!(all(target_os = "linux", target_arch = "x86_64"));
            let is_sensitive = ["accurate_to_hz", "treble_itd_us", "smear_ms"].contains(&key.as_str());
            let share = if is_sensitive && !is_as_designed { 0.3 } else { 0.03 };
            assert!(
                (kept - value).abs() <= 0.05 + share * value.abs(),
                "{}: {key} is {kept}, not {value}",
                factory.name
            );
        }
        let bass = |preset: &Preset| -> Vec<f32> {
            let window: Vec<f32> =
                (0..192).map(|n| (std::f32::consts::PI * n as f32 / 192.0).sin().powi(4)).collect();
            impulse_responses(&preset.product)
                .windows(192)
                .step_by(8)
                .map(|part| part.iter().zip(&window).map(|(a, b)| a * b).sum())
                .collect()
        };
        let kept = bass(&stored);
        let wanted = bass(&fresh);
        let error: f32 = kept.iter().zip(&wanted).map(|(a, b)| (a - b).powi(2)).sum();
        assert!(
            kept.len() == wanted.len() && error < 0.01 * wanted.iter().map(|a| a * a).sum::<f32>(),
            "{}",
            factory.name
        );
    }
}

#[test]
fn saved_smoothing_out_of_range_is_refused() {
    let decode = |smoothing: f64| {
        state::decode_tracking(&serde_json::json!({ "version": 1, "settings": { "smoothing": smoothing } }))
    };
    assert_eq!(decode(1.0).unwrap().smoothing, 1.0);
    for smoothing in [3e307, -0.1, 1.5] {
        assert!(decode(smoothing).unwrap_err().to_string().contains("between 0 and 1"));
    }
}
