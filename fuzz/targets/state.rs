//! Any state is read or refused, and tracking settings that are read can be used and saved.
#![no_main]

use std::path::{Path};
use std::time::{Duration};

use pinna_formats::internal::{PresetSource, ears, state};
use pinna_tracking::{Follower};




libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes));

fn run(bytes: &[u8]) {
    let Ok(field) = serde_json::from_slice(bytes) else { return };
    if let Ok(source @ PresetSource::File(_)) = state::decode(&field) {
        let _ = source.load(Path::new("state"));
    }
    if let Ok(profile) = ears::decode_profile(&field) {
        ears::decode_profile(&ears::encode_profile(&profile)).unwrap();
    }
    if let Ok(settings) = state::decode_tracking(&field) {
        state::decode_tracking(&state::encode_tracking(&settings)).unwrap();
        let mut follower = Follower::new(settings);
        follower.receive(b"/a\0\0,ff\0\x42\0\0\0\x42\0\0\0", Duration::ZERO);
        follower.advance(Duration::from_millis(5));
        assert!(follower.feed().pose().position.is_finite());
    }
}
