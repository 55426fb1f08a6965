//! The take, and the views and the controls that go with it.

use std::sync::atomic::Ordering::Relaxed;

use pinna::SampleRate;
use pinna_plugins::internal::{HeadParams, PannerParams, ProductParams, ProductView};

use crate::desk::Desk;

fn recording<P: ProductView>(desk: &Desk<P>, name: &str, channels: usize, level: f32) -> String {
    let path = desk.write(name, &[]);
    pinna::write_sound(path.as_ref(), SampleRate::DEFAULT, &vec![vec![level; 96_000]; channels]).unwrap();
    path
}

#[test]
fn a_take_brings_the_preset_that_fits_it_or_says_which_to_choose() {
    let mut desk = Desk::<HeadParams>::new();
    desk.enter("Take", &recording(&desk, "choir.wav", 32, 0.1));
    desk.wait_for("32 channels, 0:02 long");
    desk.wait_for("32 microphones");
    desk.enter("Starts at", "1:02.5");
    assert_eq!(desk.params.common().preset.take.start_seconds.load(Relaxed), 62.5);

    desk.enter("Take", &recording(&desk, "field.wav", 6, 0.1));
    desk.wait_for("The take is silent");
    desk.enter("Channels", "3-6");
    desk.wait_for("the preset ambix-1");
    desk.click("Playing");
    desk.click("Ambisonics, order 1");
    desk.wait_for("4 channels, 0:02 long");
    desk.click("Eject");
    desk.wait_until(|desk| !desk.params.common().preset.take.is_chosen());
}

#[test]
fn a_take_that_has_gone_or_changed_says_so_and_can_be_found_again() {
    let owner_of_folder = Desk::<PannerParams>::new();
    let path = recording(&owner_of_folder, "mix.wav", 2, 0.1);
    let mut desk = Desk::<PannerParams>::new();
    desk.enter("Take", &path);
    desk.wait_for("2 channels");
    let saved = desk.params.common().preset.take.saved();
    let reopened = || {
        let desk = Desk::<PannerParams>::new();
        desk.params.common().preset.take.restore(saved.clone());
        desk.params.common().preset.open_take();
        desk
    };
    // The project is closed first, since not every system replaces a file that is open.
    drop(desk);
    recording(&owner_of_folder, "mix.wav", 2, 0.2);
    let mut other = reopened();
    other.wait_for("mix.wav has changed");
    other.click("Keep this one");
    other.wait_until(|desk| desk.shows("2 channels") && !desk.shows("has changed"));

    drop((other, owner_of_folder));
    let mut other = reopened();
    other.wait_for("mix.wav is missing");
    other.enter("Take", &recording(&other, "mix.wav", 2, 0.1));
    other.wait_for("2 channels");
}

#[test]
fn with_no_host_it_has_a_transport_and_a_list() {
    let mut desk = Desk::<PannerParams>::new();
    let params = desk.params.clone();
    let take = &params.common().preset.take;
    take.follows_playhead.store(true, Relaxed);
    for (name, channels, place) in [("one.wav", 1, 1), ("two.wav", 2, 2)] {
        desk.enter("Take", &recording(&desk, name, channels, 0.1));
        desk.wait_until(|_| take.status().list.len() == place && take.channels() == Some(channels));
    }
    desk.click("Takes");
    desk.click("one.wav");
    desk.wait_until(|_| take.channels() == Some(1));
    desk.click("Loop");
    desk.click("Play");
    assert!(take.playhead.is_rolling() && take.playhead.is_looping());
}

#[test]
fn a_layout_has_one_distance_and_the_tracker_stays_in_sight_below_a_custom_room() {
    let mut desk = Desk::<PannerParams>::new();
    for label in ["Layout", "5.1", "Room", "Custom"] {
        desk.click(label);
    }
    desk.enter("All at", "2.5");
    assert_eq!(["distance_1", "distance_6", "distance_7"].map(|id| desk.value(id)), [2.5, 2.5, 1.0]);
    assert!(desk.control("Listen").rect().bottom() < desk.harness.ctx.content_rect().bottom() - 60.0);
}

#[test]
fn a_master_shows_its_objects_and_its_programmes() {
    let mut desk = Desk::<PannerParams>::new();
    let path = recording(&desk, "film.wav", 128, 0.1);
    crate::master::add_metadata(path.as_ref(), 128, 2, 0.0).unwrap();
    desk.enter("Take", &path);
    desk.wait_for("The take's metadata places its sources");
    desk.wait_for("128 channels");
    desk.click("Source");
    desk.click("Channel 2, Bird 2");
    desk.wait_for("Now at azimuth 13");
    desk.control("Object 128");
    desk.click("Programme");
    desk.click("2: First object");
    desk.wait_until(|desk| !desk.shows("Object 128") && desk.shows("Now at azimuth 0"));
}

#[test]
fn one_menu_sets_both_parameters_of_the_layout() {
    let mut desk = Desk::<PannerParams>::new();
    for (layout, is_first, is_further) in [("5.1.4", false, true), ("5.1", true, false)] {
        desk.click("Layout");
        desk.click(layout);
        assert_eq!([desk.value("layout") > 0.0, desk.value("more_layouts") > 0.0], [is_first, is_further]);
    }
}
