//! What designing hands to playing.

use std::fmt;

use crate::{HeadFilters, PannerFilters, SampleRate, TransauralFilters};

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
}

/// One measured figure.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// A stable key that ends in the unit, such as `level_db`.
    pub key: String,
    /// The figure, in that unit.
    pub value: f64,
}

impl About {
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

    /// The rate at which the filters were designed.
    pub fn rate(&self) -> SampleRate {
        match self {
            Self::Head(head) => head.basis().rate(),
            Self::Transaural(filters) => filters.rate(),
            Self::Panner(filters) => filters.bank().rate(),
        }
    }
}
