//! Head's part of a preset file.

use pinna_engine::{FirMatrix, HeadFilters, Invalid, MicrophoneArray, SampleRate, YawFunctions};
use serde::{Deserialize, Serialize};

use crate::tensors::{Tensors, misshapen};

#[derive(Serialize, Deserialize)]
pub(super) struct Settings {
    delay: usize,
    sphere_radius: Option<f64>,
}

pub(super) fn put(head: &HeadFilters, tensors: &mut Tensors) -> Settings {
    let (basis, functions) = (head.basis(), head.functions());
    let count = functions.count();
    tensors.put_positions("microphones", head.array().positions());
    tensors.put_f32("gains", &[functions.table().len() / count, count], functions.table());
    tensors.put_halved("filters", &[count, 2, basis.inputs(), basis.taps()], basis.samples());
    Settings { delay: basis.delay(), sphere_radius: head.array().sphere_radius() }
}

pub(super) fn get(
    tensors: &Tensors,
    rate: SampleRate,
    Settings { delay, sphere_radius }: Settings,
) -> Result<HeadFilters, Invalid> {
    let array = MicrophoneArray::new(tensors.positions("microphones")?, sphere_radius)?;
    let ([_, count], gains) = tensors.f32("gains")?;
    let ([sets, 2, inputs, _], samples) = tensors.f32("filters")? else {
        return Err(misshapen("filters"));
    };
    let basis = FirMatrix::new(rate, inputs, sets.saturating_mul(2), delay, samples)?;
    HeadFilters::new(array, YawFunctions::new(count, gains)?, basis)
}
