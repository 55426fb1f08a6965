//! The user's default ears, and what a project keeps of ears.

use serde_json::Value;

use crate::command::home::{ALONE, HOME};
use crate::command::*;
use crate::host::Host;

fn first_source(host: &mut Host) -> Audio {
    host.start(48_000);
    let mut audio = vec![vec![0.0; 1200]; host.ports(true).iter().sum()];
    audio[0] = clicks(1).remove(0);
    host.play(&audio, &[])
}

fn preset_field(state: &[u8]) -> Value {
    let state: Value = serde_json::from_slice(&state[8..]).unwrap();
    serde_json::from_str(state["fields"]["preset"].as_str().unwrap()).unwrap()
}

#[test]
fn a_new_plugin_in_a_daw_takes_the_default_and_neither_a_script_nor_a_project_does() {
    if std::env::var_os(ALONE).is_none() {
        let name = std::thread::current().name().unwrap().to_owned();
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let output = alone
            .args(["--exact", &name])
            .env(ALONE, "default")
            .env("PINNA_TEST_BUILD", &*TARGET)
            .output()
            .unwrap();
        return assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:?}");
    }
    let pinna = Pinna::new();
    let earlier_project = Host::load("Pinna Panner").save();
    pinna.write("eq.txt", "Preamp: -6 dB");
    pinna.run(&["ears", "use", "kemar", "--head-width=18", "--equaliser=eq.txt"]);
    let plain = pinna.render(&clicks(1), &["--source=30,0"]);
    let mine = pinna.render(&clicks(1), &["--source=30,0", "--ears=mine"]);
    assert!(error_db(&mine, &plain) > -10.0);

    assert!(error_db(&first_source(&mut Host::load("Pinna Panner")), &mine) < -90.0);
    assert!(error_db(&first_source(&mut Host::load_as("Pinna Panner", "pedalboard")), &plain) < -90.0);
    let mut reopened = Host::started("Pinna Panner");
    assert!(reopened.restore(&earlier_project));
    assert!(error_db(&first_source(&mut reopened), &plain) < -90.0);

    // A project that is saved before the first sound has the ears too, and needs nothing of this user's.
    let project = Host::load("Pinna Panner").save();
    std::fs::remove_dir_all(&*HOME).unwrap();
    let mut elsewhere = Host::load("Pinna Panner");
    assert!(elsewhere.restore(&project));
    assert!(error_db(&first_source(&mut elsewhere), &mine) < -90.0);
    assert_eq!(preset_field(&elsewhere.save()), preset_field(&project));
    assert!(!HOME.exists());

    // A damaged default leaves a new plugin with the mannequin.
    std::fs::create_dir_all(HOME.join("settings")).unwrap();
    std::fs::write(HOME.join("settings/listener.json"), "{").unwrap();
    assert!(error_db(&first_source(&mut Host::load("Pinna Panner")), &plain) < -90.0);
}

#[test]
fn the_frozen_state_with_a_listener_plays_as_it_did_and_is_saved_again_whole() {
    let folder = std::path::Path::new("tests/frozen/listener-1");
    let field: Value =
        serde_json::from_slice(&std::fs::read(folder.join("preset-field.json")).unwrap()).unwrap();
    let mut host = Host::load("Pinna Panner");
    host.restore_field("preset", &field);
    assert!(error_db(&first_source(&mut host), &read_wav(&folder.join("preset-field.wav"))) < -80.0);
    assert_eq!(preset_field(&host.save()), field);
    let restored = pinna::plugin_state::read_preset_field(&field, folder).unwrap();
    assert_eq!(restored.profile().ears.as_ref().unwrap().title(), "kemar +4 % 16.0 cm");
    assert_eq!(restored.chosen().about().name, "small");
}
