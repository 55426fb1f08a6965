//! Between NumPy's arrays of frames by channels, and the library's sound.

use numpy::ndarray::{ArrayView2, Ix2, RawArrayView, s};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pinna::{SampleRate, SuppliedSound};
use pyo3::prelude::*;

/// Frames that are spread over the channels at a time, so that they stay in the first-level cache.
const TILE: usize = 64;

/// In any memory order. The package converts other types to one of these.
#[derive(FromPyObject)]
pub enum SoundArray<'py> {
    Single(PyReadonlyArray2<'py, f32>),
    Double(PyReadonlyArray2<'py, f64>),
}

pub trait FloatSample: numpy::Element + Copy + Send + Sync + 'static {
    fn narrow(self) -> f32;
}

impl FloatSample for f32 {
    fn narrow(self) -> f32 {
        self
    }
}

impl FloatSample for f64 {
    fn narrow(self) -> f32 {
        self as f32
    }
}

/// An array's memory, and the array that keeps it alive.
struct HeldArray<T> {
    view: RawArrayView<T, Ix2>,
    _owner: Py<PyArray2<T>>,
}

#[allow(unsafe_code, reason = "the library reads the array on its own threads")]
// SAFETY: the memory is only read, and lives as long as `_owner`, which any thread may hold.
unsafe impl<T: Sync> Send for HeldArray<T> {}
#[allow(unsafe_code, reason = "as above")]
// SAFETY: as above.
unsafe impl<T: Sync> Sync for HeldArray<T> {}

impl<T: FloatSample> HeldArray<T> {
    #[allow(unsafe_code, reason = "a copy of the whole would take as long as rendering it")]
    fn read(&self, first: usize, frames: usize, buffers: &mut [Vec<f32>]) {
        // SAFETY: the owner is alive, and NumPy does not resize an array that others refer to. The package passes only
        // aligned arrays. As in NumPy's own functions, no other thread may write to it meanwhile.
        let view = unsafe { self.view.deref_into_view() };
        spread(view.slice(s![first..first + frames, ..]), buffers);
    }
}

fn spread<T: FloatSample>(sound: ArrayView2<'_, T>, buffers: &mut [Vec<f32>]) {
    let channels = sound.ncols();
    if let Some(interleaved) = sound.as_slice() {
        for (index, tile) in interleaved.chunks(TILE * channels).enumerate() {
            for (channel, buffer) in buffers.iter_mut().enumerate() {
                let frames = tile.chunks_exact(channels);
                buffer[index * TILE..]
                    .iter_mut()
                    .zip(frames)
                    .for_each(|(sample, frame)| *sample = frame[channel].narrow());
            }
        }
        return;
    }
    for (buffer, column) in buffers.iter_mut().zip(sound.columns()) {
        numpy::ndarray::Zip::from(&mut buffer[..column.len()])
            .and(column)
            .for_each(|sample, value| *sample = value.narrow());
    }
}

fn held<T: FloatSample>(array: &PyReadonlyArray2<'_, T>) -> SharedSound {
    let held = HeldArray { view: array.as_raw_array(), _owner: (**array).clone().unbind() };
    let (frames, channels) = held.view.dim();
    SharedSound {
        frames,
        channels,
        read: Box::new(move |first, count, buffers| held.read(first as usize, count, buffers)),
    }
}

type FrameReading = Box<dyn Fn(u64, usize, &mut [Vec<f32>]) + Send + Sync>;

/// An array that can be read without the interpreter's lock.
pub struct SharedSound {
    pub frames: usize,
    pub channels: usize,
    /// As [`SuppliedSound::new`] takes it.
    pub read: FrameReading,
}

impl SoundArray<'_> {
    pub fn shared(&self) -> SharedSound {
        match self {
            Self::Single(array) => held(array),
            Self::Double(array) => held(array),
        }
    }
}

impl SharedSound {
    pub fn samples(self, rate: SampleRate) -> SuppliedSound {
        SuppliedSound::new(rate, self.channels, self.frames as u64, self.read)
    }

    pub fn whole(&self) -> Vec<Vec<f32>> {
        let mut channels = vec![vec![0.0; self.frames]; self.channels];
        (self.read)(0, self.frames, &mut channels);
        channels
    }
}

/// From samples that lie frame by frame. They are not copied.
pub fn frames_by_channels(
    py: Python<'_>,
    samples: Vec<f32>,
    channels: usize,
) -> PyResult<Bound<'_, PyArray2<f32>>> {
    let frames = samples.len() / channels.max(1);
    PyArray1::from_vec(py, samples).reshape([frames, channels])
}
