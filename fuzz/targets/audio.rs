//! A sound file that opens can be read to its end.
#![no_main]

use pinna_formats::internal::audio::{AudioReader, Role};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes));

fn run(bytes: &[u8]) {
    // Compressed sound is the work of symphonia and ffmpeg, and libFuzzer would abort on a panic that Pinna catches.
    if [&b"fLaC"[..], b"ID3", b"OggS", b"\xff", b"wvpk"].iter().any(|start| bytes.starts_with(start)) {
        return;
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Ok(mut reader) = AudioReader::open(file.path()) {
        assert!(reader.roles().is_none_or(|roles| roles.len() == reader.channels()));
        let labels = reader.labels();
        let parts = [labels.part(Role::is_ambisonic), labels.beside_stereo_mix()];
        assert!(parts.iter().flatten().flatten().all(|channel| *channel < reader.channels()));
        assert!(labels.partial_mix().is_none_or(|speakers| speakers.len() < reader.channels()));
        drop(reader.notes());
        reader.read(&mut vec![vec![0.0; reader.frames() as usize + 1]; reader.channels()]).unwrap();
    }
}
