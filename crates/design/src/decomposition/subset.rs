//! Subset selection: the directions whose responses span the others best (the paper's section 2.3).

use super::Matrix;

/// The rows that a QR decomposition of the transpose picks when it pivots on the largest norm.
pub(super) fn pivots(mut functions: Matrix) -> Vec<usize> {
    let count = functions.ncols();
    let pick = |_| {
        let row = functions.map(|value| value * value).column_sum().imax();
        let unit =
            functions.row(row).try_normalize(1e-100).unwrap_or_else(|| functions.row(row).into_owned());
        functions -= &functions * unit.transpose() * &unit;
        row
    };
    (0..count).map(pick).collect()
}
