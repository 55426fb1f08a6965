//! The fuzzers of presets and of masters build, and their seeds reach what they are meant to.

#[path = "../../../../fuzz/targets/use_preset.rs"]
mod use_preset;

#[path = "../../../../fuzz/targets/use_master.rs"]
mod use_master;

use crate::support::opened;

#[test]
fn every_seed_plays_and_among_them_are_focus_and_a_measured_room() {
    let folders = ["../../fuzz/seeds/presets", "../../tests/frozen/2", "../../tests/frozen/3"];
    let files =
        folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()).map(|file| file.unwrap().path());
    let seeds = files.filter(|file| file.extension().is_some_and(|ending| ending == "pinna"));
    let mut presets = Vec::new();
    for seed in seeds {
        let bytes = std::fs::read(&seed).unwrap();
        assert!(use_preset::use_preset(&bytes), "{}", seed.display());
        presets.push(opened(&bytes));
    }
    assert!(presets.iter().any(|preset| preset.product().has_focus()));
    assert!(presets.iter().any(|preset| preset.is_measured_room()));
}

#[test]
fn a_masters_metadata_with_any_part_lost_or_changed_is_refused_or_gives_finite_places() {
    let seed = std::fs::read("../../fuzz/seeds/masters/mixed").unwrap();
    assert!(use_master::use_master(&seed));
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..2000 {
        let mut bytes = seed.clone();
        let start = random.usize(..bytes.len() - 20);
        let words: [&[u8]; 8] = [b"", b"-", b"9e99", b"NaN", b"<", b"\xff", b"0", b"S0"];
        bytes.splice(start..start + random.usize(..20), random.choice(words).unwrap().iter().copied());
        accepted += usize::from(use_master::use_master(&bytes));
    }
    assert!((100..1900).contains(&accepted), "{accepted}");
}
