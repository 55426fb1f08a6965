//! A figure in a word or two.

/// The least separation that counts as fair, good and very good.
pub(crate) const SEPARATION_GRADES_DB: [f64; 3] = [8.0, 12.0, 17.0];

/// `limits` are the least values for fair, good and very good.
pub(crate) fn grade(value: f64, limits: [f64; 3]) -> &'static str {
    ["poor", "fair", "good", "very good"][limits.iter().filter(|limit| value >= **limit).count()]
}
