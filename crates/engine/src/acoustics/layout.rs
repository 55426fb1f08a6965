//! Loudspeaker layouts to monitor on headphones.

use crate::{Source, Speaker};

/// An order of channels, and where each one's loudspeaker stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// L R.
    Stereo,
    /// L R C LFE Ls Rs.
    Surround51,
    /// L R C LFE, the sides, the rears, the top fronts and the top rears: the order of ITU and Dolby.
    Surround714,
    /// The same with the rears before the sides, as WAV files and VST3 ports have it.
    Surround714RearFirst,
    /// L R C LFE, the rears and the sides, as WAV files have it.
    Surround71,
    /// 5.1, and the top sides.
    Surround512,
    /// 5.1, the top fronts and the top rears.
    Surround514,
    /// L R C LFE, the sides, the rears and the top sides: the bed of Dolby Atmos.
    Surround712,
    /// L R C LFE, the sides, the rears, the wides, the top fronts and the top rears.
    Surround914,
    /// The same with the top sides after the top fronts.
    Surround916,
    /// System H of ITU-R BS.2051, in its order.
    Surround222,
}

impl Layout {
    /// A source for each channel.
    pub fn sources(self) -> impl ExactSizeIterator<Item = Source> {
        let speakers = self.speakers();
        speakers.iter().map(|speaker| speaker.source(|other| speakers.contains(&other)))
    }

    #[rustfmt::skip]
    fn speakers(self) -> &'static [Speaker] {
        use crate::Side::{Left as L, Right as R};
        use Speaker::*;

        match self {
            Self::Stereo => &[Front(L), Front(R)],
            Self::Surround51 => &[Front(L), Front(R), Centre, Lfe, Surround(L), Surround(R)],
            Self::Surround512 => &[
                Front(L), Front(R), Centre, Lfe, Surround(L), Surround(R), TopBeside(L), TopBeside(R),
            ],
            Self::Surround514 => &[
                Front(L), Front(R), Centre, Lfe, Surround(L), Surround(R),
                TopFront(L), TopFront(R), TopBack(L), TopBack(R),
            ],
            Self::Surround71 => &[Front(L), Front(R), Centre, Lfe, Back(L), Back(R), Beside(L), Beside(R)],
            Self::Surround712 => &[
                Front(L), Front(R), Centre, Lfe, Beside(L), Beside(R), Back(L), Back(R), TopBeside(L), TopBeside(R),
            ],
            Self::Surround714 => &[
                Front(L), Front(R), Centre, Lfe, Beside(L), Beside(R), Back(L), Back(R),
                TopFront(L), TopFront(R), TopBack(L), TopBack(R),
            ],
            Self::Surround714RearFirst => &[
                Front(L), Front(R), Centre, Lfe, Back(L), Back(R), Beside(L), Beside(R),
                TopFront(L), TopFront(R), TopBack(L), TopBack(R),
            ],
            Self::Surround914 => &[
                Front(L), Front(R), Centre, Lfe, Beside(L), Beside(R), Back(L), Back(R), Wide(L), Wide(R),
                TopFront(L), TopFront(R), TopBack(L), TopBack(R),
            ],
            Self::Surround916 => &[
                Front(L), Front(R), Centre, Lfe, Beside(L), Beside(R), Back(L), Back(R), Wide(L), Wide(R),
                TopFront(L), TopFront(R), TopBeside(L), TopBeside(R), TopBack(L), TopBack(R),
            ],
            Self::Surround222 => &[
                Front(L), Front(R), Centre, Lfe, Back(L), Back(R), BesideCentre(L), BesideCentre(R),
                BackCentre, SecondLfe, Beside(L), Beside(R),
                TopFront(L), TopFront(R), TopFrontCentre, Overhead, TopBack(L), TopBack(R),
                TopBeside(L), TopBeside(R), TopBackCentre,
                BottomFrontCentre, BottomFront(L), BottomFront(R),
            ],
        }
    }
}
