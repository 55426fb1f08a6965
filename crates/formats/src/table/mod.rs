//! The one reader for tables of numbers, as people and spreadsheets save them.

mod cells;
mod header;
mod heading;

use std::cell::Cell;

use pinna_engine::Invalid;

pub(crate) use cells::{is_thousands_group, number};
pub(crate) use heading::Quantity;

use crate::error::{excerpt, require};
use cells::{is_comment, rows};
use heading::Heading;

/// Eight hours of a tracker that sends a hundred poses a second.
const MOST_ROWS: usize = 3_000_000;
const MOST_COLUMNS: usize = 1000;
/// What a spreadsheet's last rows may be called. A loudspeaker may be called "centre".
const SUMMARIES: [&str; 20] = [
    "average",
    "avg",
    "mean",
    "median",
    "total",
    "totals",
    "sum",
    "min",
    "minimum",
    "max",
    "maximum",
    "std",
    "stdev",
    "count",
    "centroid",
    "mittelwert",
    "summe",
    "gesamt",
    "moyenne",
    "somme",
];
/// Columns that cannot change what a row means.
const LABELS: [&str; 8] = ["name", "label", "note", "notes", "comment", "serial", "model", "frame"];

#[derive(Debug)]
pub(crate) struct TextTable {
    headings: Vec<Heading>,
    /// Each row with its line in the file.
    rows: Vec<(usize, csv::StringRecord)>,
    /// For each column, whether it has been asked for.
    is_read: Vec<Cell<bool>>,
    warnings: Vec<String>,
}

impl TextTable {
    /// The header is the first line that has all the columns of one of the `layouts`. If there is none,
    /// the columns have no names until [`TextTable::name_columns`]. `usual` is the header to suggest.
    pub fn parse(text: &str, layouts: &[&[&str]], usual: &str) -> Result<Self, Invalid> {
        require!(
            text.lines().count() <= MOST_ROWS,
            "It has more than {MOST_ROWS} lines. Thin it out, or split it."
        );
        let is_crowded = |line: &str| {
            line.len() > MOST_COLUMNS && line.split([',', ';', '\t', '|']).count() > MOST_COLUMNS
        };
        require!(
            !text.lines().any(is_crowded),
            "It has more than {MOST_COLUMNS} columns. Put each position or pose on a line of its own."
        );
        let table = Self::under_header(text, layouts).or_else(|| Self::without_header(text));
        let problem = || match header::unknown_header(text) {
            Some(line) => Invalid(format!(
                "Its header is `{}`, which lacks the columns that are needed. Rename them as in `{usual}`, or check that it is the right file.",
                excerpt(line.trim())
            )),
            None => no_header(usual),
        };
        table.ok_or_else(problem)?.checked()
    }

    fn new(headings: Vec<Heading>) -> Self {
        Self {
            is_read: vec![Cell::new(false); headings.len()],
            headings,
            rows: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn with_rows(mut self, body: &str, separator: u8, lines_before: usize, most: usize) -> Self {
        self.rows =
            rows(body, separator, lines_before).filter(|(_, row)| !is_comment(row)).take(most).collect();
        // A second line of headings may hold the units.
        let is_unit = |cell: &str| {
            let unit = Heading::parse(cell).name;
            [Quantity::Length, Quantity::Angle, Quantity::Time]
                .iter()
                .any(|quantity| quantity.scale(&unit).is_some())
        };
        if self.rows.first().is_some_and(|(_, row)| row.iter().all(is_unit)) {
            let (_, units) = self.rows.remove(0);
            self.headings
                .iter_mut()
                .zip(&units)
                .for_each(|(heading, unit)| heading.unit = Heading::parse(unit).name);
        }
        self
    }

    fn checked(mut self) -> Result<Self, Invalid> {
        let is_summary = |cell: &str| SUMMARIES.contains(&Heading::parse(cell).name.as_str());
        // A tracker's notes may say anything, so a row that starts with a number is never a summary.
        let sums_up = |(_, row): &mut (usize, csv::StringRecord)| {
            number(&row[0]).is_none() && row.iter().any(is_summary)
        };
        while let Some((line, _)) = self.rows.pop_if(sums_up) {
            self.warnings.insert(
                0,
                format!("Line {line} is left out, as a summary of the others. If it is none, rename it."),
            );
        }
        require!(!self.rows.is_empty(), "There are no rows under the header. Add them.");
        for (line, row) in &self.rows {
            require!(
                row.iter().skip(self.headings.len()).all(str::is_empty),
                "Line {line} has more values than the header has names. If commas serve as both decimal marks \
                 and separators, use decimal points."
            );
        }
        Ok(self)
    }

    /// The number of columns, if they have no names.
    pub fn unnamed_columns(&self) -> Option<usize> {
        self.headings.iter().all(|heading| heading.name.is_empty()).then_some(self.headings.len())
    }

    /// Gives the columns the names of a header such as `x,y,z`, and warns that they are assumed.
    pub fn name_columns(&mut self, header: &str) {
        self.headings = header.split(',').map(Heading::parse).collect();
        self.warnings.push(format!(
            "No line names the columns, so they are taken as `{header}`. Put a header above them to leave no doubt."
        ));
    }

    /// A column's numbers by its place, if all are numbers.
    pub fn numbers_at(&self, index: usize) -> Option<Vec<f64>> {
        self.rows.iter().map(|(_, row)| number(row.get(index)?)).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.headings.iter().any(|heading| heading.name == name)
    }

    /// The first of several names that a column has.
    pub fn first_of<'a>(&self, names: &[&'a str]) -> Option<&'a str> {
        names.iter().copied().find(|name| self.has(name))
    }

    /// A column's unit as the header gives it, in lower case. It is empty if there is none.
    pub fn unit(&self, name: &str) -> &str {
        self.headings.iter().find(|heading| heading.name == name).map_or("", |heading| &heading.unit)
    }

    /// The line of the file that holds a row.
    pub fn line(&self, row: usize) -> usize {
        self.rows[row].0
    }

    /// A column's cells as they are written, if there is such a column.
    pub fn words(&self, name: &str) -> Option<Vec<&str>> {
        let index = self.headings.iter().position(|heading| heading.name == name)?;
        self.is_read[index].set(true);
        Some(self.rows.iter().map(|(_, row)| row.get(index).unwrap_or_default()).collect())
    }

    /// A column's values, or zeros if there is no such column.
    pub fn column(&self, name: &str, quantity: Quantity) -> Result<Vec<f64>, Invalid> {
        let mut matches = self.headings.iter().enumerate().filter(|(_, heading)| heading.name == name);
        let Some((index, Heading { unit, .. })) = matches.next() else {
            return Ok(vec![0.0; self.rows.len()]);
        };
        self.is_read[index].set(true);
        require!(matches.next().is_none(), "Two columns are named {name}. Rename or remove one.");
        let scale = (quantity.scale(unit)).ok_or_else(|| {
            let usual = quantity.units()[0].0[0];
            Invalid(format!("Column {name} has the unknown unit `{unit}`. Write `{name} ({usual})`."))
        })?;
        let value = |(line, row): &(usize, csv::StringRecord)| {
            let cell = row.get(index).unwrap_or_default();
            require!(!cell.is_empty(), "Line {line} has no value for {name}. Fill it in or remove the line.");

            let problem = || {
                Invalid(format!(
                    "Line {line} has `{}` for {name}. Write a plain number, such as 1.5.",
                    excerpt(cell)
                ))
            };
            // Only a clock in nanoseconds counts higher than a million million.
            let largest = if matches!(quantity, Quantity::Time) { 1e19 } else { 1e12 };
            number(cell).map(|value| value * scale).filter(|value| value.abs() < largest).ok_or_else(problem)
        };
        self.rows.iter().map(value).collect()
    }

    /// What was assumed, and each column of numbers that nobody asked for. `known` lists the columns
    /// that would have been read.
    pub fn warnings(&self, known: &str) -> Vec<String> {
        let is_doubtful = |index: &usize| {
            let values: Vec<f64> = self.rows.iter().filter_map(|(_, row)| number(row.get(*index)?)).collect();
            let only_counts = values.len() > 1 && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
            let is_label = LABELS.contains(&self.headings[*index].name.as_str());
            values.iter().any(|value| *value != 0.0) && !only_counts && !is_label
        };
        let shown = |index: usize| match self.headings[index].name.as_str() {
            "" => format!("column {}", index + 1),
            name => format!("`{}`", excerpt(name)),
        };
        let unread = (0..self.headings.len()).filter(|index| !self.is_read[*index].get());
        let doubtful: Vec<String> = unread.filter(is_doubtful).take(10).map(shown).collect();
        let unused = (!doubtful.is_empty()).then(|| {
            format!("The numbers under {} are not used. Pinna reads {known}. Rename what is one of those, and remove the rest.", doubtful.join(", "))
        });
        self.warnings.iter().cloned().chain(unused).collect()
    }
}

/// The error for a table whose columns cannot be told.
pub(crate) fn no_header(usual: &str) -> Invalid {
    Invalid(format!("No line names the columns. Put the header `{usual}` right above the numbers."))
}
