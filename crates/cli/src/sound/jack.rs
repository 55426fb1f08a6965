//! A JACK client with outputs alone. JACK's library is loaded only here.

#![allow(unsafe_code, reason = "JACK is a C library")]

use std::ffi::{CStr, CString, c_char, c_int, c_ulong, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, ensure};
use libloading::Library;
use pinna::SampleRate;

use super::device::{MOST_FRAMES, SoundDevice, SoundSource};
use crate::terminal::tell;

/// The values of `jack/types.h`.
const NO_START_SERVER: c_int = 1;
const INPUT: c_ulong = 1;
const OUTPUT: c_ulong = 2;
const PHYSICAL: c_ulong = 4;
const AUDIO: &CStr = c"32 bit float mono audio";

type JackHandle = *mut c_void;
type Text = *const c_char;

static HAS_SERVER_GONE: AtomicBool = AtomicBool::new(false);

/// All that the audio thread owns.
struct JackOutputs {
    source: Box<dyn SoundSource>,
    ports: Vec<JackHandle>,
    buffer_of: unsafe extern "C" fn(JackHandle, u32) -> *mut f32,
}

pub struct JackClient {
    library: &'static Library,
    client: JackHandle,
    channels: usize,
    /// Null before the start. It is freed once the client is closed.
    outputs: *mut JackOutputs,
}

/// JACK would print that no server runs, which is no fault.
extern "C" fn say_nothing(_: Text) {}

extern "C" fn note_end(_: *mut c_void) {
    HAS_SERVER_GONE.store(true, Relaxed);
}

/// # Safety
/// `outputs` must be live, and used by this thread alone.
unsafe extern "C" fn process(frames: u32, outputs: *mut JackOutputs) -> c_int {
    // SAFETY: the caller vouches for it.
    let JackOutputs { source, ports, buffer_of } = unsafe { &mut *outputs };
    for start in (0..frames as usize).step_by(MOST_FRAMES) {
        for (samples, port) in source.next(MOST_FRAMES.min(frames as usize - start)).iter().zip(&*ports) {
            // SAFETY: each port's buffer has room for the block.
            unsafe { buffer_of(*port, frames).add(start).copy_from(samples.as_ptr(), samples.len()) };
        }
    }
    0
}

impl JackClient {
    /// None unless a server runs.
    pub fn open(channels: usize) -> Option<Self> {
        // SAFETY: the types are those of JACK's headers, and the library is never unloaded.
        unsafe {
            let library: &Library = Box::leak(Library::new("libjack.so.0").ok()?.into());
            library.get::<unsafe extern "C" fn(extern "C" fn(Text))>(b"jack_set_error_function").ok()?(
                say_nothing,
            );
            let open = library
                .get::<unsafe extern "C" fn(Text, c_int, *mut c_int, ...) -> JackHandle>(b"jack_client_open")
                .ok()?;
            let client = open(c"pinna".as_ptr(), NO_START_SERVER, &mut 0);
            (!client.is_null()).then(|| Self { library, client, channels, outputs: ptr::null_mut() })
        }
    }

    /// Joins the ports to the sound card's, in their order. Returns how many were joined.
    ///
    /// # Safety
    /// The ports must be this client's.
    unsafe fn connect(&self, ports: &[JackHandle]) -> Result<usize> {
        // SAFETY: the types are those of JACK's headers. Its list ends in a null, and is not read past that.
        unsafe {
            let list =
                self.library.get::<unsafe extern "C" fn(JackHandle, Text, Text, c_ulong) -> *mut Text>(
                    b"jack_get_ports",
                )?;
            let name_of = self.library.get::<unsafe extern "C" fn(JackHandle) -> Text>(b"jack_port_name")?;
            let connect =
                self.library.get::<unsafe extern "C" fn(JackHandle, Text, Text) -> c_int>(b"jack_connect")?;
            let names = list(self.client, ptr::null(), AUDIO.as_ptr(), PHYSICAL | INPUT);
            if names.is_null() {
                return Ok(0);
            }
            let playback = (0..).map(|index| *names.add(index)).take_while(|name| !name.is_null());
            let joined = ports
                .iter()
                .zip(playback)
                .filter(|(port, name)| connect(self.client, name_of(**port), *name) == 0)
                .count();
            self.library.get::<unsafe extern "C" fn(*mut Text)>(b"jack_free")?(names);
            Ok(joined)
        }
    }
}

impl SoundDevice for JackClient {
    fn name(&self) -> String {
        "JACK".to_owned()
    }

    fn rate(&self) -> Result<SampleRate> {
        // SAFETY: the type is that of JACK's header, and the client is open.
        let hertz = unsafe {
            self.library.get::<unsafe extern "C" fn(JackHandle) -> u32>(b"jack_get_sample_rate")?(self.client)
        };
        Ok(SampleRate::new(hertz)?)
    }

    fn start(&mut self, source: Box<dyn SoundSource>) -> Result<()> {
        type Process = unsafe extern "C" fn(u32, *mut JackOutputs) -> c_int;
        let Self { library, client, channels, .. } = *self;
        let names = (1..=channels)
            .map(|number| CString::new(format!("out_{number}")))
            .collect::<Result<Vec<_>, _>>()?;
        // SAFETY: the types are those of JACK's headers, the client is open, and the outputs outlive it.
        let joined = unsafe {
            let register =
                library.get::<unsafe extern "C" fn(JackHandle, Text, Text, c_ulong, c_ulong) -> JackHandle>(
                    b"jack_port_register",
                )?;
            let ports: Vec<JackHandle> =
                names.iter().map(|name| register(client, name.as_ptr(), AUDIO.as_ptr(), OUTPUT, 0)).collect();
            ensure!(
                !ports.contains(&ptr::null_mut()),
                "JACK has no room for {channels} more ports. Close other programs."
            );
            let buffer_of = *library.get(b"jack_port_get_buffer")?;
            self.outputs = Box::into_raw(Box::new(JackOutputs { source, ports: ports.clone(), buffer_of }));
            library.get::<unsafe extern "C" fn(JackHandle, Process, *mut JackOutputs) -> c_int>(
                b"jack_set_process_callback",
            )?(client, process, self.outputs);
            library.get::<unsafe extern "C" fn(JackHandle, extern "C" fn(*mut c_void), *mut c_void)>(
                b"jack_on_shutdown",
            )?(client, note_end, ptr::null_mut());
            let code = library.get::<unsafe extern "C" fn(JackHandle) -> c_int>(b"jack_activate")?(client);
            ensure!(
                code == 0,
                "JACK does not let Pinna play. Start JACK again, or give --device one of ALSA's."
            );
            self.connect(&ports)?
        };
        if joined < channels {
            tell(format_args!(
                "warning: Only {joined} of the {channels} outputs lead to the sound card. Connect the others in JACK."
            ));
        }
        Ok(())
    }

    fn has_failed(&self) -> bool {
        HAS_SERVER_GONE.load(Relaxed)
    }
}

impl Drop for JackClient {
    fn drop(&mut self) {
        // Closing may wait for ever on a server that has gone, and the program ends anyway.
        if self.has_failed() {
            return;
        }
        // SAFETY: the type is that of JACK's header. No callback comes after the client is closed.
        unsafe {
            let Ok(close) =
                self.library.get::<unsafe extern "C" fn(JackHandle) -> c_int>(b"jack_client_close")
            else {
                return;
            };
            close(self.client);
            if !self.outputs.is_null() {
                drop(Box::from_raw(self.outputs));
            }
        }
    }
}
