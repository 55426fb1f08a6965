//! Any bytes are a track, a geometry, a scene, a table of takes or an error. Geometries include JSON and XML.
#![no_main]

use pinna_formats::internal::{geometry, scene, takes};
use pinna_formats::track::Track;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes));

fn run(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let _ = geometry::microphones(file.path(), &mut Vec::new());
    let _ = takes::read_takes(file.path(), &mut Vec::new());
    let _ = scene::read_scene_table(file.path(), &mut Vec::new());
    if let Ok(track) = Track::read(file.path()) {
        assert!([-1.0, 0.5, 1e9].iter().all(|seconds| track.at(*seconds).position.is_finite()));
    }
}
