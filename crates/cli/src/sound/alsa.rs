//! ALSA, which also leads to PipeWire and PulseAudio. Its library is loaded only here.

#![allow(unsafe_code, reason = "ALSA is a C library")]

use std::ffi::{CStr, CString, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

use anyhow::{Result, anyhow, ensure};
use libloading::Library;
use pinna::SampleRate;

use super::device::{MOST_FRAMES, SoundDevice, SoundSource};

/// The values of `alsa/pcm.h`.
const PLAYBACK: c_int = 0;
const FLOAT: c_int = if cfg!(target_endian = "little") { 14 } else { 15 };
const INTERLEAVED: c_int = 3;
/// The length of the device's buffer. A tracked head needs it short.
const MICROSECONDS: c_uint = 30_000;

type PcmHandle = *mut c_void;

/// An open device, with the functions that play on it.
struct OpenPcm {
    handle: PcmHandle,
    write: unsafe extern "C" fn(PcmHandle, *const f32, c_ulong) -> c_long,
    recover: unsafe extern "C" fn(PcmHandle, c_int, c_int) -> c_int,
    close: unsafe extern "C" fn(PcmHandle) -> c_int,
}

// SAFETY: ALSA lets any one thread use a handle.
unsafe impl Send for OpenPcm {}

impl Drop for OpenPcm {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { (self.close)(self.handle) };
    }
}

impl OpenPcm {
    /// Waits for room in the buffer. Returns whether the device has taken all.
    fn play(&self, mut samples: &[f32], channels: usize) -> bool {
        while !samples.is_empty() {
            // SAFETY: the handle is open, and the samples hold that many frames.
            let written =
                unsafe { (self.write)(self.handle, samples.as_ptr(), (samples.len() / channels) as c_ulong) };
            match usize::try_from(written) {
                Ok(frames) => samples = &samples[frames * channels..],
                // SAFETY: the handle is open.
                Err(_) if unsafe { (self.recover)(self.handle, written as c_int, 1) } == 0 => {}
                Err(_) => return false,
            }
        }
        true
    }
}

pub struct AlsaDevice {
    name: String,
    channels: usize,
    rate: SampleRate,
    /// It goes to the thread at the start.
    pcm: Option<OpenPcm>,
    is_ended: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

/// ALSA would print its own errors, in its own terms.
extern "C" fn say_nothing() {}

impl AlsaDevice {
    pub fn open(name: &str, channels: usize, rate: SampleRate) -> Result<Self> {
        let missing = |_| {
            anyhow!(
                "JACK is not running, and ALSA's library is missing. Install libasound2, or use `pinna render`."
            )
        };
        let c_name = CString::new(name)?;
        // SAFETY: the types are those of ALSA's headers, and the library is never unloaded.
        let pcm = unsafe {
            let library: &Library = Box::leak(Library::new("libasound.so.2").map_err(missing)?.into());
            let open = library
                .get::<unsafe extern "C" fn(*mut PcmHandle, *const c_char, c_int, c_int) -> c_int>(
                    b"snd_pcm_open",
                )?;
            let set = library.get::<unsafe extern "C" fn(
                PcmHandle,
                c_int,
                c_int,
                c_uint,
                c_uint,
                c_int,
                c_uint,
            ) -> c_int>(b"snd_pcm_set_params")?;
            let explain = library.get::<unsafe extern "C" fn(c_int) -> *const c_char>(b"snd_strerror")?;
            let cause = |code: c_int| CStr::from_ptr(explain(code)).to_string_lossy();
            library.get::<unsafe extern "C" fn(extern "C" fn()) -> c_int>(b"snd_lib_error_set_handler")?(
                say_nothing,
            );
            let (write, recover, close) = (
                *library.get(b"snd_pcm_writei")?,
                *library.get(b"snd_pcm_recover")?,
                *library.get(b"snd_pcm_close")?,
            );

            let mut handle = std::ptr::null_mut();
            let code = open(&mut handle, c_name.as_ptr(), PLAYBACK, 0);
            ensure!(
                code >= 0,
                "The sound device {name} does not open ({}). Give --device one that `aplay -L` lists, or use `pinna render`.",
                cause(code)
            );
            let pcm = OpenPcm { handle, write, recover, close };
            let code = set(handle, FLOAT, INTERLEAVED, channels as c_uint, rate.get(), 1, MICROSECONDS);
            ensure!(
                code >= 0,
                "The sound device {name} cannot play {channels} channels at {rate} ({}). Give --device another, such as plughw:0.",
                cause(code)
            );
            pcm
        };
        Ok(Self {
            name: name.to_owned(),
            channels,
            rate,
            pcm: Some(pcm),
            is_ended: Arc::default(),
            thread: None,
        })
    }
}

impl SoundDevice for AlsaDevice {
    fn name(&self) -> String {
        format!("ALSA's device {}", self.name)
    }

    fn rate(&self) -> Result<SampleRate> {
        Ok(self.rate)
    }

    fn start(&mut self, mut source: Box<dyn SoundSource>) -> Result<()> {
        let Some(pcm) = self.pcm.take() else { return Ok(()) };
        let (channels, is_ended) = (self.channels, self.is_ended.clone());
        let mut samples = vec![0.0; MOST_FRAMES * channels];
        let play = move || {
            while !is_ended.load(Relaxed) && pcm.play(&samples, channels) {
                source.fill_frames(&mut samples, channels);
            }
        };
        self.thread = Some(std::thread::Builder::new().name("pinna-sound".to_owned()).spawn(play)?);
        Ok(())
    }

    fn has_failed(&self) -> bool {
        self.thread.as_ref().is_some_and(JoinHandle::is_finished)
    }
}

impl Drop for AlsaDevice {
    fn drop(&mut self) {
        self.is_ended.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
