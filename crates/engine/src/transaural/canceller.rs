//! The 2 × 2 algebra between the inputs and the two beams, for sixteen bins at once.

use crate::dsp::simd::{LANES, Lanes, Reals, per_lane};

/// Row, column.
pub(super) type Matrix2 = [[Lanes; 2]; 2];

/// An ear's own path is raised by at most the inverse of this. Where the head or the array passes
/// next to nothing, the filters then give up instead of running at their limit.
const WEAKEST_OWN_PATH: f32 = 0.25;
/// A factor that outweighs the rounding errors of a sum of a few terms.
const ROUNDING_MARGIN: f32 = 1.00001;
/// A power that is held stays within this factor of its reference, 4.5 dB, which leaves room for what windowing adds.
const HELD_WITHIN: f32 = 2.8;
/// Less than this share of the reference is silence, and is not raised in full.
const FAINTEST_HELD: f32 = 1e-3;

#[inline(always)]
pub(super) fn product(a: &Matrix2, b: &Matrix2) -> Matrix2 {
    [
        [a[0][0] * b[0][0] + a[0][1] * b[1][0], a[0][0] * b[0][1] + a[0][1] * b[1][1]],
        [a[1][0] * b[0][0] + a[1][1] * b[1][0], a[1][0] * b[0][1] + a[1][1] * b[1][1]],
    ]
}

#[inline(always)]
fn adjugate(matrix: &Matrix2) -> Matrix2 {
    let negative = &[-1.0; LANES];
    [[matrix[1][1], matrix[0][1].scaled(negative)], [matrix[1][0].scaled(negative), matrix[0][0]]]
}

#[inline(always)]
fn scale_column(matrix: &mut Matrix2, column: usize, factor: &Reals) {
    for row in matrix {
        row[column] = row[column].scaled(factor);
    }
}

/// (T + λI)⁻¹ for the transfer T = HHᴴ of matched beams, with each ear's own path brought back to
/// unity. λ is `regularisation` times the plant's power, and at least `floor`. That power is the
/// harmonic mean of both ears', or a far ear in the head's shadow would drown in the loading.
#[inline(always)]
pub(super) fn whole_inverse(transfer: &Matrix2, regularisation: f32, floor: &Reals) -> Matrix2 {
    let left = &transfer[0][0].re;
    let right = &transfer[1][1].re;
    let loading = per_lane(|lane| {
        (regularisation * 2.0 * left[lane] * right[lane] / (left[lane] + right[lane] + floor[lane]))
            .max(floor[lane])
    });
    let mut inverse = adjugate(transfer);
    for (ear, row) in inverse.iter_mut().enumerate() {
        row[ear].re = per_lane(|lane| row[ear].re[lane] + loading[lane]);
    }
    let across = transfer[0][1].power();
    let determinant = per_lane(|lane| inverse[0][0].re[lane] * inverse[1][1].re[lane] - across[lane]);
    for ear in 0..2 {
        let own = per_lane(|lane| {
            (1.0 - loading[lane] * inverse[ear][ear].re[lane] / determinant[lane]).max(WEAKEST_OWN_PATH)
        });
        scale_column(&mut inverse, ear, &per_lane(|lane| 1.0 / (determinant[lane] * own[lane])));
    }
    inverse
}

/// adj(T)·det(T)* / (|det(T)|² + β): equations 3.6 and 3.7 of Guldenschuh, "Transaural Beamforming".
/// √β is `regularisation` times the transfer's power, and at least `floor`².
#[inline(always)]
pub(super) fn regularised_determinant(transfer: &Matrix2, regularisation: f32, floor: &Reals) -> Matrix2 {
    let determinant = transfer[0][0] * transfer[1][1] - transfer[0][1] * transfer[1][0];
    let left = transfer[0][0].power();
    let right = transfer[1][1].power();
    let size = determinant.power();
    let root =
        per_lane(|lane| (regularisation * 0.5 * (left[lane] + right[lane])).max(floor[lane] * floor[lane]));
    let factor = determinant.conj().scaled(&per_lane(|lane| 1.0 / (size[lane] + root[lane] * root[lane])));
    let [[a, b], [c, d]] = adjugate(transfer);
    [[a * factor, b * factor], [c * factor, d * factor]]
}

/// Keeps `share` of a canceller, and fills up with plain beams that are equalised at their own ear.
/// Both leave the own ear at unity, so the crosstalk grows in step with 1 − `share`.
#[inline(always)]
pub(super) fn apply_strength(canceller: &mut Matrix2, transfer: &Matrix2, share: &Reals, floor: &Reals) {
    for ear in 0..2 {
        let own = transfer[ear][ear];
        let least = per_lane(|lane| WEAKEST_OWN_PATH * floor[lane]);
        let power = own.power();
        scale_column(canceller, ear, share);
        canceller[ear][ear] += own
            .conj()
            .scaled(&per_lane(|lane| (1.0 - share[lane]) / (power[lane] + least[lane] * least[lane])));
    }
}

/// Takes back the level that crosstalk adds. In the bass two ear signals are all but equal, and each
/// ear would otherwise hear twice the amplitude. `coherence` says how alike they are.
#[inline(always)]
pub(super) fn balance(canceller: &mut Matrix2, transfer: &Matrix2, coherence: &Reals) {
    let heard = product(transfer, canceller);
    for input in [0, 1] {
        let own = heard[input][input];
        let other = heard[1 - input][input];
        let a = own.power();
        let b = other.power();
        let shared = (own * other.conj()).re;
        let power = per_lane(|lane| a[lane] + b[lane] + 2.0 * coherence[lane] * shared[lane]);
        scale_column(canceller, input, &per_lane(|lane| 1.0 / power[lane].max(1.0).sqrt()));
    }
}

/// The loudspeakers' power for one input's weights on the two beams. `effort` is the Gram matrix of the beams.
#[inline(always)]
pub(super) fn drive_power(first: Lanes, second: Lanes, effort: &Matrix2) -> Reals {
    let a = first.power();
    let b = second.power();
    let shared = (first.conj() * effort[0][1] * second).re;
    // The two terms nearly cancel, so the first is raised by more than their rounding.
    per_lane(|lane| {
        ROUNDING_MARGIN * (effort[0][0].re[lane] * a[lane] + effort[1][1].re[lane] * b[lane])
            + 2.0 * shared[lane]
    })
}

/// Brings each input's power towards its `reference` by `share`, with a soft knee above and below. A column that is
/// scaled still cancels.
#[inline(always)]
pub(super) fn hold_power(canceller: &mut Matrix2, effort: &Matrix2, reference: [f32; 2], share: &Reals) {
    for input in [0, 1] {
        let power = drive_power(canceller[0][input], canceller[1][input], effort);
        let factor = per_lane(|lane| {
            let ratio = (power[lane] / reference[input]).max(FAINTEST_HELD).min(FAINTEST_HELD.recip());
            let (over, under) = (ratio / HELD_WITHIN, 1.0 / (ratio * HELD_WITHIN));
            let held = ((1.0 + under * under) / (1.0 + over * over)).sqrt().sqrt();
            1.0 + share[lane] * (held - 1.0)
        });
        scale_column(canceller, input, &factor);
    }
}

/// Scales each input by `gain`, and then keeps the loudspeakers' power under `bound` with a soft
/// knee: a column is divided by (1 + (power / bound)²)^¼. `effort` is the Gram matrix of the beams. A column that is scaled still cancels.
#[inline(always)]
pub(super) fn limit(canceller: &mut Matrix2, effort: &Matrix2, gain: &Reals, bound: &Reals) {
    for input in [0, 1] {
        let first = canceller[0][input].scaled(gain);
        let second = canceller[1][input].scaled(gain);
        let power = drive_power(first, second, effort);
        let load = per_lane(|lane| power[lane] / bound[lane]);
        let factor = per_lane(|lane| 1.0 / (1.0 + load[lane] * load[lane]).sqrt().sqrt());
        // A preset with absurd values overflows. That must end in silence.
        let safe = |value: &Reals| {
            per_lane(|lane| if factor[lane] > 0.0 { value[lane] * factor[lane] } else { 0.0 })
        };
        canceller[0][input] = Lanes { re: safe(&first.re), im: safe(&first.im) };
        canceller[1][input] = Lanes { re: safe(&second.re), im: safe(&second.im) };
    }
}
