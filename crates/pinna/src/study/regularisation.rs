//! The comparison of Head's fits.
//!
//! Plain least squares is loaded a little, or it would amplify rounding. Its weights in the bass therefore stay far
//! smaller than the paper's, and so does its disturbed error. The paper's joint fit has sets that were measured on four
//! days, where ours drift by 0.1 dB at random.

use std::path::Path;

use super::Comparison;
use crate::Result;
use pinna_design::internal::RegularisationMeasures;
use pinna_formats::internal::{MeasuredHead, geometry};

use crate::Observer;

/// Compares Head's fits as in Table I of Rasumow and others, "Regularization Approaches for Synthesizing HRTF
/// Directivity Patterns". The second table has the constrained fit's limits. Without `hrtf`, it takes the
/// built-in head. `array` is a table of microphones, or the name of a built-in one.
pub fn regularisation(hrtf: Option<&Path>, array: &Path, observer: &Observer) -> Result<[Comparison; 2]> {
    let head = match hrtf {
        Some(path) => observer.collect(|warnings| MeasuredHead::read(path, None, warnings))?,
        None => MeasuredHead::built_in()?,
    };
    let measured = RegularisationMeasures::compare(
        &head.ears,
        &observer.collect(|warnings| geometry::microphones(array, warnings))?,
    )
    .map_err(|error| refusal!("{error}"))?;
    let header = ["to 20 kHz", "disturbed", "5 to 18 kHz", "disturbed"].map(str::to_owned).to_vec();
    let rows = measured
        .errors
        .iter()
        .map(|(name, errors)| ((*name).to_owned(), errors.map(|error| format!("{error:.2}")).to_vec()));
    let errors = super::table([("mean synthesis error, dB".to_owned(), header)].into_iter().chain(rows));
    let limits = super::table(
        [(
            "the constrained fit is feasible".to_owned(),
            ["without a gap".to_owned(), "at the highest".to_owned()].to_vec(),
        )]
        .into_iter()
        .chain(["at full size", "at half size"].into_iter().zip(measured.feasible_to).map(
            |(size, ends)| {
                (size.to_owned(), ends.map(|hertz| format!("to {:.1} kHz", hertz / 1000.0)).to_vec())
            },
        )),
    );
    Ok([errors, limits])
}
