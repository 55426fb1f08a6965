//! Where the loudspeakers stand that files and hosts name. The angles follow ITU-R BS.2051.

use crate::{Angle, Source};

/// The elevations of the upper and of the lower layer, in degrees.
const TOP: f64 = 35.0;
const BOTTOM: f64 = -30.0;

/// Which of a pair.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Side {
    Left,
    Right,
}

/// A loudspeaker of a surround format. They sort into the order of ITU and Dolby.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the names say it")]
#[non_exhaustive]
pub enum Speaker {
    Front(Side),
    Centre,
    Lfe,
    Beside(Side),
    /// At the side or at the back, whichever no other pair takes.
    Surround(Side),
    Back(Side),
    BackCentre,
    BesideBackCentre(Side),
    BesideCentre(Side),
    Wide(Side),
    TopFront(Side),
    TopBeside(Side),
    TopBack(Side),
    TopFrontCentre,
    TopBackCentre,
    Overhead,
    BottomFront(Side),
    BottomBeside(Side),
    BottomBack(Side),
    BottomFrontCentre,
    BottomBackCentre,
    SecondLfe,
}

impl Speaker {
    /// Its place in a format. `has` says which loudspeakers that format has.
    pub fn source(self, has: impl Fn(Self) -> bool) -> Source {
        let has_pair = |pair: fn(Side) -> Self| has(pair(Side::Left));
        let surround_pairs = [Self::Beside, Self::Surround, Self::Back, Self::BesideBackCentre];
        let is_only_pair = surround_pairs.into_iter().filter(|pair| has_pair(*pair)).count() == 1;
        // 22.2 spreads its five front loudspeakers wider than a cinema does.
        let spread = if has_pair(Self::BesideCentre) && has(Self::BottomFrontCentre) { 2.0 } else { 1.0 };
        // Steinberg's 9.1.4 and 9.1.6 call their wide loudspeakers Lc and Rc.
        let has_wides_as_centres = has_pair(Self::Beside)
            && has_pair(Self::TopFront)
            && !has_pair(Self::Wide)
            && !has(Self::BottomFrontCentre);
        let to = |side: Side, degrees: f64| if side == Side::Left { degrees } else { -degrees };
        let (azimuth, elevation) = match self {
            Self::Centre | Self::Lfe | Self::SecondLfe => (0.0, 0.0),
            Self::BesideCentre(side) if has_wides_as_centres => (to(side, 60.0), 0.0),
            Self::BesideCentre(side) => (to(side, 15.0 * spread), 0.0),
            Self::Front(side) => (to(side, 30.0 * spread), 0.0),
            Self::Wide(side) => (to(side, 60.0), 0.0),
            Self::Beside(side) | Self::Back(side) if is_only_pair => (to(side, 110.0), 0.0),
            Self::Beside(side) => (to(side, 90.0), 0.0),
            Self::Back(side) => (to(side, 135.0), 0.0),
            Self::Surround(side) => match (has_pair(Self::Beside), has_pair(Self::Back)) {
                (true, false) => (to(side, 135.0), 0.0),
                (false, true) => (to(side, 90.0), 0.0),
                _ => (to(side, 110.0), 0.0),
            },
            Self::BesideBackCentre(side) => (to(side, 150.0), 0.0),
            Self::BackCentre => (180.0, 0.0),
            Self::Overhead => (0.0, 90.0),
            Self::TopFrontCentre => (0.0, TOP),
            Self::TopFront(side) => (to(side, 45.0), TOP),
            Self::TopBeside(side) => (to(side, 90.0), TOP),
            Self::TopBack(side) => (to(side, 135.0), TOP),
            Self::TopBackCentre => (180.0, TOP),
            Self::BottomFrontCentre => (0.0, BOTTOM),
            Self::BottomFront(side) => (to(side, 45.0), BOTTOM),
            Self::BottomBeside(side) => (to(side, 90.0), BOTTOM),
            Self::BottomBack(side) => (to(side, 135.0), BOTTOM),
            Self::BottomBackCentre => (180.0, BOTTOM),
        };
        let place = Source::new(Angle::from_degrees(azimuth), Angle::from_degrees(elevation));
        Source { is_lfe: matches!(self, Self::Lfe | Self::SecondLfe), ..place }
    }
}
