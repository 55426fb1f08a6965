//! Choosing ears, trying them and keeping them.

use std::sync::Arc;

use egui_kittest::kittest::{NodeT, Queryable};
use pinna::{Controls, LoadedPreset, Player, SampleRate};
use pinna_plugins::internal::{HeadParams, PannerParams, ProductParams, ProductView, TransauralParams};

use crate::desk::{Desk, sofa};

fn playing<P: ProductView>(desk: &Desk<P>) -> Arc<LoadedPreset> {
    desk.params.common().preset.current().unwrap()
}

fn wait_for_preset<P: ProductView>(desk: &mut Desk<P>, name: &str) {
    desk.wait_until(|desk| playing(desk).about().name == name);
    desk.harness.run_steps(2);
}

fn choose<P: ProductView>(desk: &mut Desk<P>, menu: &str, entry: &str) {
    desk.click(menu);
    desk.click(entry);
}

fn shown_in<P: ProductView>(desk: &Desk<P>, menu: &str) -> String {
    desk.control(menu).accesskit_node().value().unwrap()
}

/// The power of a tenth of a second of the left ear, for a steady input.
fn power(player: &mut Player, input: f32) -> f32 {
    let mut ears = [[0.0; 4800]; 2];
    player.process(&Controls::default(), &[[input; 4800]], &mut ears);
    ears[0].iter().map(|sample| sample * sample).sum::<f32>() / 4800.0
}

#[test]
fn ears_their_fit_and_the_correction_survive_a_change_of_preset_and_each_can_be_taken_back() {
    let mut desk = Desk::<HeadParams>::new();
    choose(&mut desk, "Playing", "Ambisonics, order 1");
    wait_for_preset(&mut desk, "ambix-1");
    let correction = desk.write("eq.txt", b"Preamp: -20 dB");
    desk.enter("Equaliser", &correction);
    desk.wait_for("Headphone EQ");
    std::fs::remove_file(correction).unwrap();
    choose(&mut desk, "Ears", "kemar");
    desk.enter("Scale", "5");
    desk.click("I know mine");
    desk.enter("Head width", "16.5");
    choose(&mut desk, "Playing", "Ambisonics, order 2");
    wait_for_preset(&mut desk, "ambix-2, kemar +5 % 16.5 cm");
    assert!((playing(&desk).product().headphones().unwrap().filter(1, 0)[0] - 0.1).abs() < 1e-5);
    assert!(desk.shows("eq.txt"));

    // An imported preset has no recipe.
    let filters = pinna_formats::preset::open("ambix-3".as_ref()).unwrap().product;
    let about = pinna::About { name: "imported".to_owned(), ..Default::default() };
    let file = desk.write(
        "imported.pinna",
        &pinna_formats::preset::encode(&pinna_engine::Preset { about, product: filters }),
    );
    desk.enter("Open a file", &file);
    // The first comes with the new preset, and the second with the end of the change, which may be frames later.
    desk.wait_until(|desk| desk.shows("Your choice waits") && desk.shows("made elsewhere"));
    assert!(playing(&desk).product().headphones().is_some());
    choose(&mut desk, "Playing", "Ambisonics, order 2");
    wait_for_preset(&mut desk, "ambix-2, kemar +5 % 16.5 cm");

    desk.click("Remove");
    desk.wait_until(|desk| playing(desk).product().headphones().is_none());
    choose(&mut desk, "Ears", "the preset's own");
    desk.wait_until(|desk| playing(desk).is_factory());
}

#[test]
fn ears_that_were_chosen_arrive_after_the_window_has_gone() {
    let mut desk = Desk::<TransauralParams>::new();
    choose(&mut desk, "Ears", "kemar");
    let params = desk.params.clone();
    drop(desk);
    let preset = &params.common().preset;
    while preset.status().pending.ears.is_some() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert_eq!(preset.current().unwrap().about().name, "arc-16, kemar");
}

#[test]
fn with_no_network_the_button_names_the_address_and_a_file_that_is_brought_by_hand_can_be_chosen() {
    let mut desk = Desk::<PannerParams>::new();
    desk.click("Get ears (13 MB)");
    desk.wait_for("https://sofacoustics.org/data/database/hutubs/pp62_HRIRs_measured.sofa");
    let folder = crate::home::HOME.join("ears");
    assert!(desk.shows(&folder.display().to_string()));
    std::fs::write(folder.join("pp62_HRIRs_measured.sofa"), sofa()).unwrap();
    choose(&mut desk, "Ears", "common");
    wait_for_preset(&mut desk, "kemar-16, common");
    desk.wait_for("not the publisher's file");

    // A preset that has ears of its own is not fitted with others in silence.
    let own = desk.write("own.pinna", b"");
    playing(&desk).save(own.as_ref()).unwrap();
    desk.enter("Open a file", &own);
    choose(&mut desk, "Ears", "kemar");
    desk.wait_for("designed for the ears common");
}

#[test]
fn a_profile_is_made_the_default() {
    let mut desk = Desk::<PannerParams>::new();
    let correction = desk.write("mine.txt", b"Preamp: -3 dB");
    desk.enter("Equaliser", &correction);
    desk.wait_for("Remove");
    desk.click("Make default");
    desk.wait_for("New plugins start like this");
    assert_eq!(pinna::ears::default_profile().unwrap().correction.unwrap().name(), "mine.txt");
}

#[test]
fn the_test_sound_plays_with_no_input_shows_its_place_and_ends_with_the_window() {
    let mut desk = Desk::<HeadParams>::new();
    let params = desk.params.clone();
    let preset = &params.common().preset;
    let player = std::cell::RefCell::new(preset.connect(SampleRate::DEFAULT).unwrap());
    desk.click("Test sound");
    desk.wait_until(|desk| power(&mut player.borrow_mut(), 0.0) > 1e-4 && desk.shows("overhead"));
    drop(desk);
    let powers: Vec<f32> = (0..20).map(|_| power(&mut player.borrow_mut(), 0.0)).collect();
    assert_eq!(powers[5..], [0.0; 15]);
}

#[test]
fn two_presets_are_compared_at_the_softer_loudness_and_blind_and_the_project_keeps_its_own() {
    let mut desk = Desk::<PannerParams>::new();
    let player = std::cell::RefCell::new(desk.params.common().preset.connect(SampleRate::DEFAULT).unwrap());
    let level_db = || 10.0 * power(&mut player.borrow_mut(), 0.1).log10();
    let [.., own_db] = [(); 3].map(|()| level_db());
    desk.click("Compare two presets");
    let correction = desk.write("eq.txt", b"Preamp: -20 dB");
    desk.enter("Equaliser", &correction);
    desk.wait_for("Remove");
    desk.click("Keep as A");
    desk.click("Remove");
    desk.wait_until(|desk| playing(desk).is_factory() && (level_db() - own_db).abs() < 0.1);
    desk.click("Keep as B");
    desk.click("Hear B");
    desk.wait_until(|_| (level_db() - own_db + 20.0).abs() < 0.1);
    assert!(playing(&desk).is_factory());

    desk.click("Blind");
    assert!(desk.harness.query_by_label("Hear A").is_none());
    desk.click("Prefer X");
    desk.wait_for("Trial 2");
    desk.click("Blind");
    desk.wait_for("in 100 % of such tests");
    desk.wait_until(|_| (level_db() - own_db).abs() < 0.1);
}

#[test]
fn the_designer_starts_from_what_plays_or_from_what_fits_the_track() {
    let mut desk = Desk::<HeadParams>::new();
    choose(&mut desk, "Playing", "Eigenmike em32");
    wait_for_preset(&mut desk, "em32");
    assert_eq!(shown_in(&desk, "Array"), "Eigenmike em32");
    for (channels, array) in
        [(4, "Ambisonics, order 1"), (20, "Zylia ZM-1"), (24, "Golomb plate of 24"), (64, "Eigenmike em32")]
    {
        desk.params.common().connection.set_channels(channels, 2);
        desk.harness.run_steps(2);
        assert_eq!(shown_in(&desk, "Array"), array);
    }

    // Its table of positions is not beside it.
    let own = desk.write("own.pinna", include_bytes!("../frozen/1/head.pinna"));
    desk.enter("Open a file", &own);
    desk.wait_for("5 microphones");
    let before = playing(&desk);
    desk.click("Design and play");
    desk.wait_for("The new preset plays");
    assert_eq!(playing(&desk).microphones(), before.microphones());
}
