//! The editor, driven as a user would drive it.

mod desk;
mod ears;
#[path = "../support/home.rs"]
mod home;
mod loudspeakers;
#[path = "../support/master.rs"]
mod master;
#[allow(dead_code, reason = "shared with other tests")]
#[path = "../support/osc.rs"]
mod osc;
mod take;

use std::net::UdpSocket;

use egui::{Key, vec2};
use egui_kittest::kittest::Queryable;
use pinna_plugins::internal::{HeadParams, PannerParams, ProductParams, TransauralParams};

use desk::Desk;

#[test]
fn dragging_the_head_turns_it_in_one_gesture_and_a_double_click_resets_it() {
    let mut desk = Desk::<HeadParams>::new();
    desk.drag("Head", vec2(-60.0, -60.0));
    assert!((desk.value("yaw") - 45.0).abs() < 0.5);
    assert_eq!(desk.gestures(), ["begin Yaw", "set Yaw", "end Yaw"]);
    desk.double_click(desk.control("Head").rect().center());
    assert_eq!(desk.value("yaw"), 0.0);
}

#[test]
fn a_number_can_be_typed_with_its_unit_and_reset_from_its_name() {
    let mut desk = Desk::<HeadParams>::new();
    desk.enter("Gain", "-7,5 dB");
    assert!((desk.value("gain") + 7.5).abs() < 1e-4);
    assert_eq!(desk.gestures(), ["begin Gain", "set Gain", "end Gain"]);
    let name = desk.harness.get_by(|node| {
        node.role() == egui::accesskit::Role::Label && node.value().as_deref() == Some("Gain")
    });
    desk.double_click(name.rect().center());
    assert_eq!(desk.value("gain"), 0.0);
}

#[test]
fn the_listener_and_the_sources_can_be_dragged() {
    let mut desk = Desk::<TransauralParams>::new();
    desk.drag("Listener", vec2(-50.0, 50.0));
    assert!(desk.value("y") > 0.1 && (desk.value("x") + desk.value("y")).abs() < 0.01);
    desk.drag("Gaze", vec2(400.0, 0.0));
    assert!((-90.0..-75.0).contains(&desk.value("yaw")));
    desk.wait_for("Separation to expect here");

    let mut desk = Desk::<PannerParams>::new();
    let from = desk.harness.get_by_label("Source 2").rect().center();
    let centre = desk.control("Head").rect().center();
    desk.drag("Source 2", centre + vec2(0.0, 0.64 * from.distance(centre)) - from);
    assert!(
        (desk.value("azimuth_2").abs() - 180.0).abs() < 1.0 && (desk.value("elevation_2") - 45.0).abs() < 1.0
    );
}

#[test]
fn a_room_can_be_chosen_and_a_source_moved_away_in_it() {
    let mut desk = Desk::<PannerParams>::new();
    desk.click("Room");
    desk.click("Custom");
    desk.enter("Reverb", "1,2 s");
    desk.enter("Distance 1", "2.5 m");
    assert!((desk.value("reverb") - 1.2).abs() < 0.01 && (desk.value("distance_1") - 2.5).abs() < 0.01);
}

#[test]
fn a_good_preset_loads_and_is_remembered_and_a_bad_one_says_why_and_changes_nothing() {
    let mut desk = Desk::<HeadParams>::new();
    let em32 = include_bytes!("../../presets/em32.pinna");
    let [good, cut] = [("good.pinna", &em32[..]), ("cut.pinna", &em32[..9000])]
        .map(|(name, bytes)| desk.write(name, bytes));
    desk.enter("Open a file", &good);
    desk.wait_for("32 microphones");
    for (bad, reason) in [(cut.as_str(), "cut short"), ("arc-16", "It is for Pinna Transaural")] {
        desk.enter("Open a file", bad);
        desk.wait_for(reason);
        desk.wait_for("32 microphones");
    }
    for (entry, headline) in [("Zylia ZM-1", "19 microphones"), ("good.pinna", "32 microphones")] {
        desk.click("Playing");
        desk.click(entry);
        desk.wait_for(headline);
    }
}

#[test]
fn a_sofa_file_is_designed_played_and_saved_and_a_design_can_be_cancelled() {
    let mut desk = Desk::<PannerParams>::new();
    desk.click("Ears");
    desk.click("a SOFA file");
    desk.enter("SOFA file", "missing.sofa");
    desk.wait_for("no such file");
    let sofa = desk.write("me.sofa", &desk::sofa());
    desk.enter("SOFA file", &sofa);
    desk.wait_for("Save as");
    desk.click("Design and play");
    desk.wait_for("The new preset plays");
    desk.enter("Save as", &sofa.replace(".sofa", ""));
    desk.wait_for("Saved");
    assert_eq!(
        pinna_formats::preset::open(sofa.replace(".sofa", ".pinna").as_ref()).unwrap().about.credit,
        "me.sofa"
    );

    let mut desk = Desk::<HeadParams>::new();
    desk.click("Design and play");
    desk.click("Cancel");
    desk.wait_for("cancelled");
}

#[test]
fn a_preset_for_yaw_alone_says_so_until_one_on_all_axes_is_designed() {
    let mut desk = Desk::<HeadParams>::new();
    assert!(!desk.shows("follows yaw alone"));
    desk.enter("Pitch", "20");
    desk.wait_for("follows yaw alone");
    desk.click("Mounting");
    desk.click("Upside down");
    assert_eq!(desk.value("array_roll"), 180.0);
    desk.wait_for("cannot tilt its array");
    desk.click("Array");
    desk.click("Tetrahedron, A-format");
    desk.click("All axes");
    desk.click("Design and play");
    desk.wait_for("to two ears, on all axes");
    assert!(!desk.shows("follows yaw alone") && !desk.shows("cannot tilt"));
}

#[test]
fn ambisonics_can_be_played_in_another_convention_and_designed_as_the_output() {
    let mut desk = Desk::<HeadParams>::new();
    desk.enter("Open a file", "ambix-4");
    desk.wait_for("Ambisonics of order 4");
    desk.click("Convention");
    desk.click("FuMa");
    desk.wait_for("FuMa ends at order 3");
    desk.click("Array");
    desk.click("Golomb plate of 24");
    desk.click("To");
    desk.click("Ambisonics of order 2");
    desk.click("Design and play");
    desk.wait_for("to Ambisonics of order 2");
}

#[test]
fn a_doubtful_file_shows_its_warning() {
    let mut desk = Desk::<TransauralParams>::new();
    let table = desk.write("pair.txt", b"1 0.5 0\n1 -0.5 0");
    desk.click("Array");
    desk.click("a table of my own");
    desk.enter("Positions", &table);
    desk.click("Design and play");
    desk.wait_for("taken as `x,y,z`");
}

#[test]
fn a_headphone_correction_goes_onto_the_preset_that_plays() {
    let mut desk = Desk::<HeadParams>::new();
    let bad = desk.write("bad.txt", b"Filter 1: ON PK");
    desk.enter("Equaliser", &bad);
    desk.wait_for("no Fc");
    let correction = desk.write("eq.txt", b"Preamp: -20 dB");
    desk.enter("Equaliser", &correction);
    desk.wait_for("Headphone EQ");
    let saved = correction.replace(".txt", ".pinna");
    desk.enter("Save as", &saved);
    desk.wait_for("Saved");
    let preset = pinna_formats::preset::open(saved.as_ref()).unwrap();
    assert_eq!(preset.about.name, "golomb-24");
    assert!((preset.product.headphones().unwrap().filter(1, 0)[0] - 0.1).abs() < 1e-5);
}

#[test]
fn a_control_keeps_the_keyboard_while_a_message_appears_above_it() {
    for field in ["Open a file", "Room file", "Compare two presets", "Design and play"] {
        let mut desk = Desk::<PannerParams>::new();
        let bad = desk.write("bad.txt", b"Filter 1: ON PK");
        desk.control(field).focus();
        desk.harness.run_steps(2);
        desk.params.common().preset.wish(|wishes| wishes.correction = Some(Some(bad.into())));
        desk.wait_for("no Fc");
        desk.harness.run_steps(2);
        assert!(desk.control(field).is_focused(), "{field}");
    }
}

#[test]
fn a_sender_is_named_from_the_list_and_what_is_ignored_is_shown() {
    let mut desk = Desk::<PannerParams>::new();
    let port = osc::free_port();
    desk.enter("on port", &port.to_string());
    desk.click("Listen");
    let wait_for = |desk: &mut Desk<PannerParams>, text: &str| {
        desk.wait_until(|desk| {
            osc::send(port, "/orientation", &[-0.5, 0.0, 0.0]);
            osc::send(port, "/light", &[80.0]);
            desk.shows(text)
        });
    };
    wait_for(&mut desk, "name the sender");
    wait_for(&mut desk, "Ignored: /light.");
    desk.click("How it is read");
    desk.click("Sender");
    desk.click("Sensors2OSC");
    wait_for(&mut desk, "a second");
    desk.click("Write to automation");
    desk.wait_until(|desk| (desk.value("yaw") - 0.5f32.to_degrees()).abs() < 0.01);
}

#[test]
fn tracking_is_switched_on_learned_written_to_automation_and_switched_off() {
    let mut desk = Desk::<HeadParams>::new();
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let send = |value: f32| {
        sender
            .send_to(&[&b"/imu\0\0\0\0,f\0\0"[..], &value.to_be_bytes()].concat(), ("127.0.0.1", port))
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
    };
    desk.enter("on port", &port.to_string());
    desk.click("Listen");
    desk.wait_for("Nothing arrives");
    send(10.0);
    desk.wait_for("/imu arrives, but is not understood");
    desk.click("Learn");
    desk.click("Next");
    send(-70.0);
    desk.click("Next");
    send(10.0);
    desk.click("Next");
    desk.click("Write to automation");
    desk.wait_until(|desk| {
        send(-20.0);
        (desk.value("yaw") - 30.0).abs() < 0.01
    });
    desk.click("Write to automation");
    desk.wait_for("Tracking is off");
    let gestures = desk.gestures();
    assert!(
        gestures.iter().filter(|line| line.ends_with("Yaw")).eq(["begin Yaw", "set Yaw", "end Yaw"].iter()),
        "{gestures:?}"
    );
    UdpSocket::bind(("127.0.0.1", port)).unwrap();
}

#[test]
fn missing_channels_a_silent_microphone_and_clipping_are_told_in_words() {
    let mut desk = Desk::<HeadParams>::new();
    let params = desk.params.clone();
    let common = pinna_plugins::internal::ProductParams::common(&*params);
    let meters = &common.meters;
    common.connection.set_channels(4, 2);
    desk.wait_for("The track has 4 input channels, but this preset needs 24");
    desk.wait_until(|desk| {
        meters.measure(&meters.inputs, [&[0.1][..], &[0.1], &[0.0], &[0.1]].into_iter());
        desk.shows("Microphone 3 is silent")
    });
    meters.measure(&meters.outputs, [&[-2.0][..]].into_iter());
    desk.wait_for("peaked at +6.0 dBFS");
}

#[test]
fn focus_is_switched_on_and_an_older_preset_says_that_it_lacks_the_data() {
    let mut desk = Desk::<HeadParams>::new();
    desk.click("Focus On");
    desk.enter("Focus", "40 %");
    assert!(desk.value("focus_on") == 1.0 && (desk.value("focus") - 40.0).abs() < 0.01);
    let old = desk.write("old.pinna", include_bytes!("../frozen/1/head.pinna"));
    desk.enter("Open a file", &old);
    desk.wait_for("lacks the data for focus");
}

#[test]
fn a_reversed_microphone_is_found_while_it_plays_and_corrected_with_a_click() {
    let mut desk = Desk::<HeadParams>::new();
    let params = desk.params.clone();
    let common = pinna_plugins::internal::ProductParams::common(&*params);
    let _playing = common.preset.connect(pinna_engine::SampleRate::DEFAULT).unwrap();
    // From straight above, a plate's microphones all hear the same.
    let hear = || {
        let sound: Vec<f32> = (0..4800).map(|_| 0.1 * (fastrand::f32() - 0.5)).collect();
        let mut channels = vec![sound; 24];
        channels[4].iter_mut().for_each(|sample| *sample *= -1.0);
        common.meters.record(&channels);
    };
    fastrand::seed(1);
    let listen_for = |desk: &mut Desk<HeadParams>, text: &str| {
        desk.wait_until(|desk| {
            hear();
            desk.shows(text)
        });
    };
    listen_for(&mut desk, "Channel 5 has its polarity reversed");
    desk.click("Correct");
    assert_eq!(desk.value("reverse_5"), 1.0);
    listen_for(&mut desk, "No fault was found");
    assert!(desk.shows("Trimmed or reversed: 5"));
}

#[test]
fn too_much_of_x_y_and_z_is_found_while_it_plays_and_corrected_with_a_click() {
    let mut desk = Desk::<HeadParams>::new();
    let decoder = desk.write("decoder.pinna", include_bytes!("../../presets/ambix-1.pinna"));
    desk.enter("Open a file", &decoder);
    desk.wait_for("X, Y and Z against W");
    let params = desk.params.clone();
    let common = pinna_plugins::internal::ProductParams::common(&*params);
    let _playing = common.preset.connect(pinna_engine::SampleRate::DEFAULT).unwrap();
    // Adding the second difference raises the treble: by 1 + 4·sin²(π·f / rate), which is 6 dB at 8 kHz.
    let hear = || {
        let sound: Vec<f32> = (0..4802).map(|_| 0.1 * (fastrand::f32() - 0.5)).collect();
        let bright =
            |gain: f32| sound.windows(3).map(|run| gain * (3.0 * run[1] - run[0] - run[2])).collect();
        common.meters.record(&[sound[1..4801].to_vec(), bright(0.6), bright(0.1), bright(0.794)]);
    };
    fastrand::seed(1);
    desk.wait_until(|desk| {
        hear();
        desk.shows("too strong at 8 kHz")
    });
    desk.click("Correct");
    assert!((desk.value("xyz_8k") + 6.0).abs() < 1.0 && desk.value("xyz_500") == 0.0);
    desk.wait_for("X, Y and Z are corrected");
}

#[test]
fn an_idle_editor_asks_for_no_frames() {
    let mut desk = Desk::<TransauralParams>::new();
    desk.wait_for("Separation to expect here");
    desk.harness.key_press(Key::Escape);
    desk.wait_until(|desk| {
        desk.harness.output().viewport_output.values().all(|view| view.repaint_delay.as_secs() > 3600)
    });
}
