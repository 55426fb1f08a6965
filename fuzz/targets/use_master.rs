//! Reads a master's metadata, and checks what it gives.

use pinna_engine::Controls;
use pinna_formats::internal::audio::AdmChunks;
use pinna_formats::internal::scene::{MasterRequest, parse_master};

const CHANNELS: usize = 8;

/// The bytes are the chunks `chna`, `dbmd` and `axml`, with a bar between them. Returns whether they were accepted.
pub fn use_master(bytes: &[u8]) -> bool {
    let mut parts = bytes.splitn(3, |byte| *byte == b'|');
    let [tracks, dolby, xml] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let chunks = AdmChunks { tracks: tracks.to_vec(), xml: 0..0, dolby: dolby.to_vec() };
    let request = MasterRequest {
        chunks: &chunks,
        channels: CHANNELS,
        seconds: 1.0,
        programme: None,
        may_go_on: &|| true,
    };
    let Ok(master) = parse_master(xml, &request, &mut Vec::new()) else { return false };
    for object in &master.scene.objects {
        assert!(object.channel < CHANNELS);
        for source in
            [0.0, 0.3, 0.7, 1e6].into_iter().filter_map(|at| object.heard_at(at, &Controls::default()))
        {
            assert!(source.position().is_finite() && source.gain.is_finite(), "{source:?}");
        }
    }
    true
}
