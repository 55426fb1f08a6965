//! Rendering in blocks.

use std::ffi::OsString;

use numpy::PyArray2;
use pinna::{Angle, BlockRenderer, Position, SampleRate};
use pyo3::prelude::*;

use crate::arrays::{SoundArray, frames_by_channels};
use crate::preset::{NativePreset, render_options};
use crate::work::{NativeCall, exception};

/// The frames that are worked on at once, and those after which Ctrl-C is looked for.
const CHUNK: usize = 1024;
const STRETCH: usize = 256 * CHUNK;

#[pyclass(name = "Player")]
pub struct NativePlayer {
    /// The lock only makes the class fit for Python's threads.
    renderer: std::sync::Mutex<BlockRenderer>,
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
}

impl NativePlayer {
    fn renderer(&mut self) -> &mut BlockRenderer {
        self.renderer.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

#[pymethods]
impl NativePlayer {
    #[new]
    fn new(
        py: Python<'_>,
        call: &NativeCall,
        preset: Option<&NativePreset>,
        rate: u32,
        words: Vec<OsString>,
    ) -> PyResult<Self> {
        let renderer = call.run(py, |observer| {
            let options = render_options(&words, preset)?;
            Ok(BlockRenderer::new(&options, SampleRate::new(rate)?, observer)?)
        })?;
        let [inputs, outputs] = renderer.channels().map(|count| vec![vec![0.0; CHUNK]; count]);
        Ok(Self { renderer: renderer.into(), inputs, outputs })
    }

    /// Its inputs, its outputs, its latency and its tail.
    fn shape(&mut self) -> (usize, usize, usize, usize) {
        let renderer = self.renderer();
        let [inputs, outputs] = renderer.channels();
        (inputs, outputs, renderer.latency(), renderer.tail())
    }

    fn reset(&mut self) {
        self.renderer().reset();
    }

    /// Yaw, pitch and roll, and then x and y. What is not given stays.
    fn set_pose(&mut self, degrees: [Option<f64>; 3], position: Option<[f64; 2]>) {
        let pose = self.renderer().pose_mut();
        for (angle, degrees) in [&mut pose.yaw, &mut pose.pitch, &mut pose.roll].into_iter().zip(degrees) {
            *angle = degrees.map_or(*angle, Angle::from_degrees);
        }
        pose.position = position.map_or(pose.position, |[x, y]| Position::new(x, y, 0.0));
    }

    fn move_sources(&mut self, places: Vec<String>) -> PyResult<()> {
        let places: anyhow::Result<Vec<_>> =
            places.iter().map(|text| pinna_cli::keywords::source(text)).collect();
        self.renderer().move_sources(&places.map_err(exception)?).map_err(exception)
    }

    fn process<'py>(
        &mut self,
        py: Python<'py>,
        block: SoundArray<'py>,
    ) -> PyResult<Bound<'py, PyArray2<f32>>> {
        let sound = block.shared();
        let Self { renderer, inputs, outputs } = self;
        let renderer = renderer.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        inputs.resize_with(sound.channels, || vec![0.0; CHUNK]);
        let mut samples = Vec::with_capacity(sound.frames * outputs.len());
        for stretch in (0..sound.frames).step_by(STRETCH) {
            let play = |first: usize| {
                let frames = CHUNK.min(sound.frames - first);
                (sound.read)(first as u64, frames, inputs);
                renderer.process(inputs, frames, outputs)?;
                samples.extend((0..frames).flat_map(|frame| outputs.iter().map(move |output| output[frame])));
                pinna::Result::Ok(())
            };
            py.detach(|| (stretch..sound.frames.min(stretch + STRETCH)).step_by(CHUNK).try_for_each(play))
                .map_err(exception)?;
            py.check_signals()?;
        }
        frames_by_channels(py, samples, outputs.len())
    }
}
