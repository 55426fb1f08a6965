//! A recording on its way from the disk to an audio callback.

use std::f64::consts::TAU;

use std::path::Path;

use pinna::{Observer, Playhead, Recording, RecordingStream, SampleRate, without_heap, write_sound};

use crate::support::{RATE, noise};

fn stream_of(file: &Path, rate: SampleRate) -> RecordingStream {
    RecordingStream::start(Recording::open(&[file.to_owned()], &Observer::default()).unwrap(), rate).unwrap()
}

fn written(sound: &[Vec<f32>], rate: SampleRate) -> tempfile::TempPath {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    write_sound(&file, rate, sound).unwrap();
    file
}

fn read(stream: &RecordingStream, start: i64, frames: usize) -> Vec<Vec<f32>> {
    let mut buffers = vec![vec![f32::NAN; frames]; stream.channels()];
    without_heap(|| stream.read(start, &mut buffers));
    buffers
}

#[test]
fn offline_it_gives_the_files_own_samples_from_any_place_and_silence_around_them() {
    let sound = noise(2, 600_000);
    let file = written(&sound, RATE);
    let stream = stream_of(&file, RATE);
    stream.set_offline(true);
    let mut random = fastrand::Rng::with_seed(1);
    for start in [-700, 599_500, 700_000].into_iter().chain((0..40).map(|_| random.i64(0..600_000))) {
        let sample = |frame: i64| {
            usize::try_from(frame).ok().and_then(|frame| sound[1].get(frame)).copied().unwrap_or(0.0)
        };
        assert!(
            read(&stream, start, 9000)[1] == Vec::from_iter((start..start + 9000).map(sample)),
            "{start}"
        );
    }
    assert!(read(&stream, 0, 600_000) == sound);
    assert_eq!(stream.late_frames(), 0);
}

#[test]
fn live_it_has_a_loops_start_ready_and_counts_every_frame_that_is_late() {
    let sound = noise(1, 2_000_000);
    let file = written(&sound, RATE);
    let stream = stream_of(&file, RATE);
    stream.expect_loop(1_000_000);
    stream.wait_until_ready();
    assert!(read(&stream, 1_000_000, 12_000)[0] == sound[0][1_000_000..1_012_000]);

    // This asks for far more at once than is kept ready.
    let heard = read(&stream, 0, 2_000_000).remove(0);
    let wrong: Vec<f32> =
        heard.iter().zip(&sound[0]).filter(|(a, b)| a != b).map(|(heard, _)| *heard).collect();
    assert!(wrong.iter().all(|sample| *sample == 0.0));
    assert_eq!(stream.late_frames(), wrong.len() as u64);
}

#[test]
fn a_tone_at_another_rate_is_the_same_tone_with_no_delay() {
    for (from, to) in [(44_100, 48_000), (96_000, 44_100), (48_000, 192_000), (48_000, 44_101)] {
        let tone = |rate: u32, frame: usize| (TAU * 9000.0 * frame as f64 / f64::from(rate)).sin() as f32;
        let sound = Vec::from_iter((0..5 * from as usize).map(|frame| tone(from, frame)));
        let file = written(&[sound], SampleRate::new(from).unwrap());
        let stream = stream_of(&file, SampleRate::new(to).unwrap());
        stream.set_offline(true);
        assert_eq!(stream.frames(), 5 * u64::from(to));
        for start in [7 * to as usize / 2, 500] {
            let heard = read(&stream, start as i64, to as usize).remove(0);
            let error = (start..)
                .zip(heard)
                .map(|(frame, sample)| (sample - tone(to, frame)).abs())
                .fold(0.0, f32::max);
            assert!(20.0 * error.log10() < -80.0, "{from} to {to}: {error}");
        }
    }
}

#[test]
fn a_playhead_loops_with_no_gap_or_stops_at_the_end() {
    let sound = noise(1, 1000);
    let file = written(&sound, RATE);
    let (stream, playhead) = (stream_of(&file, RATE), Playhead::default());
    let play = || {
        let mut buffers = [vec![f32::NAN; 2500]];
        without_heap(|| stream.play(&playhead, &mut buffers));
        buffers.concat()
    };
    assert!(play() == [0.0; 2500]);
    playhead.set_rolling(true);
    playhead.set_looping(true);
    assert!(play() == sound[0].repeat(3)[..2500]);
    playhead.set_looping(false);
    assert!(play() == [&sound[0][500..], &[0.0; 2000]].concat());
    assert!(!playhead.is_rolling() && playhead.frame() == 0);
}

/// Only some systems keep a file that is mostly empty without taking the room.
#[cfg(target_os = "linux")]
#[test]
fn an_hour_of_24_channels_takes_the_memory_of_a_few_seconds_and_a_file_that_is_cut_says_so() {
    use std::io::{Seek, SeekFrom, Write};

    const FRAME_BYTES: u64 = 24 * 4;
    const FRAMES: u64 = 3600 * 48_000;
    let path = written(&noise(24, 1), RATE);
    let header = std::fs::metadata(&path).unwrap().len() - FRAME_BYTES;
    let mut file = std::fs::OpenOptions::new().write(true).open(&path).unwrap();
    // A recorder that was stopped hard leaves no size in the header.
    for (place, bytes) in [(header - 4, [0; 4]), (header + (FRAMES - 10) * FRAME_BYTES, 0.5f32.to_le_bytes())]
    {
        file.seek(SeekFrom::Start(place)).and_then(|_| file.write_all(&bytes)).unwrap();
    }
    file.set_len(header + FRAMES * FRAME_BYTES).unwrap();

    let mut stream = None;
    let memory = allocation_counter::measure(|| stream = Some(stream_of(&path, RATE)));
    assert!(memory.bytes_max < 5 * 48_000 * FRAME_BYTES, "{memory:?}");
    let stream = stream.unwrap();
    stream.set_offline(true);
    assert_eq!(read(&stream, FRAMES as i64 - 11, 3)[0], [0.0, 0.5, 0.0]);

    file.set_len(header + 1000).unwrap();
    assert_eq!(read(&stream, 1_000_000, 3)[0], [0.0; 3]);
    assert!(stream.problem().unwrap().to_string().contains("cannot be read to its end"));
}
