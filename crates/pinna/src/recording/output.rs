//! What the channels of a rendered file are.

use std::path::Path;

use pinna_engine::internal::{Parts, Turning};
use pinna_engine::{AmbisonicConvention, Product, Side, Speaker};
use pinna_formats::internal::audio::{Role, b_format};

use crate::Result;

/// Two ears, or any other stereo.
pub(crate) fn stereo() -> Vec<Role> {
    [Side::Left, Side::Right].map(|side| Role::Speaker(Speaker::Front(side))).to_vec()
}

/// The role of each of a product's outputs. Imported filters may give anything, so they get none.
pub(crate) fn output_roles(product: &Product, convention: AmbisonicConvention) -> Vec<Role> {
    let outputs = product.outputs();
    match product {
        Product::Head(head) if matches!(head.parts().turning, Turning::OutputHarmonics(_)) => {
            b_format(convention, outputs)
        }
        _ if outputs == 2 => stereo(),
        Product::Transaural(_) => (0..outputs).map(Role::Feed).collect(),
        _ => Vec::new(),
    }
}

/// Other programs take any file whose name ends in `.amb` for FuMa, which a flag can make it.
pub(crate) fn check_output_name(output: &Path, roles: &[Role], flag: &str) -> Result<()> {
    let is_other_convention = matches!(roles.first(), Some(Role::Harmonic(convention, _)) if *convention != AmbisonicConvention::Fuma);
    let says_fuma = output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("amb"));
    ensure!(
        !(is_other_convention && says_fuma),
        "{} would be taken for FuMa by its name. End it in .wav, or add --{flag} fuma.",
        output.display()
    );
    Ok(())
}
