//! What designing hands to playing.

pub(crate) mod measure;

use std::fmt;

use crate::error::{PresetError, check_count};
use crate::head::focus::has_focus;
use crate::panner::measured::MeasuredRoom;
use crate::parts::Parts;
use crate::{FirMatrix, HeadFilters, Invalid, MAX_CHANNELS, PannerFilters, SampleRate, TransauralFilters};

/// A finished design: filters to play, and facts about them.
#[derive(Debug, Clone, PartialEq)]
pub struct Preset {
    /// Where the filters came from and how good they are.
    pub about: About,
    /// The filters.
    pub product: Product,
}

/// The facts that travel with a preset. None of them affects the sound.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct About {
    /// A short name to show.
    pub name: String,
    /// The recipe, as it was written.
    pub recipe: String,
    /// Whose ears these are, and the terms of their use.
    pub credit: String,
    /// What was measured on the finished filters.
    pub quality: Vec<Figure>,
    /// The same in detail, for reports and plots.
    pub tables: Vec<Table>,
}

/// One measured figure.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// A stable key that ends in the unit, such as `level_db`.
    pub key: String,
    /// The figure, in that unit.
    pub value: f64,
}

/// Measured values over direction, frequency or the like. `docs/presets.md` lists them.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    /// A stable key that ends in the unit.
    pub key: String,
    /// The size of each dimension. The last one runs fastest.
    pub shape: Vec<usize>,
    /// The values.
    pub values: Vec<f32>,
}

impl About {
    /// The shape and the values of the table with this key, if it has that many dimensions and is whole.
    pub fn table<const RANK: usize>(&self, key: &str) -> Option<([usize; RANK], &[f32])> {
        let table = self.tables.iter().find(|table| table.key == key)?;
        let count = table.shape.iter().try_fold(1usize, |count, size| count.checked_mul(*size))?;
        (count == table.values.len() && count > 0)
            .then_some((table.shape[..].try_into().ok()?, &table.values))
    }

    /// The measured figure with this key.
    pub fn figure(&self, key: &str) -> Option<f64> {
        self.quality.iter().find(|figure| figure.key == key).map(|figure| figure.value)
    }
}

/// The filters of one of Pinna's products.
#[derive(Debug, Clone, PartialEq)]
pub enum Product {
    /// Microphones to ears.
    Head(HeadFilters),
    /// Ears to loudspeakers.
    Transaural(TransauralFilters),
    /// Sources to ears.
    Panner(PannerFilters),
}

/// Which of Pinna's products something is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The virtual artificial head.
    Head,
    /// Beams and crosstalk cancellation.
    Transaural,
    /// Sources through a decomposed head.
    Panner,
}

impl Kind {
    /// Its name in recipes and on the command line.
    pub fn key(self) -> &'static str {
        match self {
            Self::Head => "head",
            Self::Transaural => "transaural",
            Self::Panner => "panner",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Head => "Pinna Head",
            Self::Transaural => "Pinna Transaural",
            Self::Panner => "Pinna Panner",
        })
    }
}

impl Product {
    /// Which product this is.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Head(_) => Kind::Head,
            Self::Transaural(_) => Kind::Transaural,
            Self::Panner(_) => Kind::Panner,
        }
    }

    /// The most channels that it takes.
    pub fn inputs(&self) -> usize {
        match self {
            Self::Head(filters) => filters.basis().inputs(),
            Self::Transaural(_) => 2,
            Self::Panner(_) => MAX_CHANNELS,
        }
    }

    /// The channels that it gives.
    pub fn outputs(&self) -> usize {
        match self {
            Self::Head(filters) => filters.outputs(),
            Self::Transaural(filters) => filters.parts().array.positions().len(),
            Self::Panner(_) => 2,
        }
    }

    /// Whether it has the data that focus needs.
    pub fn has_focus(&self) -> bool {
        matches!(self, Self::Head(head) if has_focus(head))
    }

    /// The headphone equaliser: one input, and an output for each ear.
    pub fn headphones(&self) -> Option<&FirMatrix> {
        match self {
            Self::Head(filters) => filters.headphones.as_ref(),
            Self::Panner(filters) => filters.headphones.as_ref(),
            Self::Transaural(_) => None,
        }
    }

    /// The same product with a headphone equaliser.
    pub fn with_headphones(mut self, equaliser: FirMatrix) -> Result<Self, Invalid> {
        check_count("equaliser's inputs", equaliser.inputs(), 1)?;
        check_count("equaliser's ears", equaliser.outputs(), 2)?;
        check_count("outputs before a headphone equaliser", self.outputs(), 2)?;
        match &mut self {
            Self::Head(filters) => filters.headphones = Some(equaliser),
            Self::Panner(filters) => filters.headphones = Some(equaliser),
            Self::Transaural(_) => return Err(PresetError::HeadphonesOnLoudspeakers.into()),
        }
        Ok(self)
    }

    /// The rate at which the filters were designed.
    pub fn rate(&self) -> SampleRate {
        match self {
            Self::Head(head) => head.basis().rate(),
            Self::Transaural(filters) => filters.rate(),
            Self::Panner(filters) => filters.bank().rate(),
        }
    }
}

/// The measured room of a Panner that has one.
pub fn measured_room(product: &Product) -> Option<&MeasuredRoom> {
    if let Product::Panner(filters) = product { filters.room.as_ref() } else { None }
}

/// The same product with no headphone equaliser.
pub fn without_headphones(mut product: Product) -> Product {
    match &mut product {
        Product::Head(filters) => filters.headphones = None,
        Product::Panner(filters) => filters.headphones = None,
        Product::Transaural(_) => {}
    }
    product
}
