//! `pinna study`: the papers' own comparisons, as Markdown tables.

mod beams;
mod decompositions;
mod regularisation;

use anyhow::Result;

use crate::terminal::say;

#[derive(clap::Subcommand)]
pub enum Study {
    /// Compare the beamformers as in Table 2.1 of Guldenschuh, "Transaural Beamforming"
    Beams(beams::Args),
    /// Compare the decompositions of some heads as in Table 1 of Larcher, Jot and others
    Decompositions(decompositions::Args),
    /// Compare Head's fits as in Table I of Rasumow and others, and find the constrained fit's limits
    Regularisation(regularisation::Args),
}

pub fn run(study: &Study) -> Result<()> {
    match study {
        Study::Beams(args) => beams::run(args),
        Study::Decompositions(args) => decompositions::run(args),
        Study::Regularisation(args) => regularisation::run(args),
    }
}

/// Prints a table whose first row is the header.
fn table(rows: impl IntoIterator<Item = (String, Vec<String>)>) {
    for (index, (label, cells)) in rows.into_iter().enumerate() {
        say(format_args!("| {label} | {} |", cells.join(" | ")));
        if index == 0 {
            say(format_args!("|{}", " --- |".repeat(cells.len() + 1)));
        }
    }
}
