//! Designs the virtual artificial head: for each bin, ear and yaw, the microphone weights whose
//! directivity is that of the ear.

mod field;
mod functions;
mod magnitude;
mod quality;
mod realise;
mod solver;
mod targets;
mod yaws;

use pinna_engine::{HeadFilters, Invalid, MicrophoneArray, Product, SampleRate, require};

use crate::bands::power_ratio;
use crate::hrtf::Hrtf;
use crate::measures::figure;
use crate::spectrum::Bins;
use crate::steering::Steering;
use crate::{Design, Progress, SPEED_OF_SOUND};
use field::Field;
pub use functions::YawBasis;
use targets::{STEPS, Targets};
use yaws::Yaws;

/// The share of a design's time that goes into the fit, for showing progress.
const FITTING_SHARE: f64 = 0.8;

/// What to design for Pinna Head.
#[derive(Debug, Clone)]
pub struct HeadBrief {
    /// The microphones.
    pub array: MicrophoneArray,
    /// The length of each filter.
    pub taps: usize,
    /// The least mean white noise gain in any auditory band. A higher floor gives less noise and
    /// more tolerance of unequal microphones, and a lower one more accuracy.
    pub min_wng_db: f64,
    /// The horizon's share of the fit, from 0 to 1. The rest goes to sources above and below it.
    pub horizon_share: f64,
    /// The kind of spatial function.
    pub basis: YawBasis,
    /// Their number, up to 72.
    pub functions: usize,
}

impl HeadBrief {
    /// The usual settings: 512 taps at 44.1 or 48 kHz, and as long a time at higher rates.
    pub fn new(array: MicrophoneArray, rate: SampleRate) -> Self {
        Self {
            array,
            taps: rate.samples(0.01).next_power_of_two(),
            min_wng_db: -3.0,
            horizon_share: 0.5,
            basis: YawBasis::Triangles,
            functions: 36,
        }
    }
}

/// What every step of the design works from.
struct Problem {
    microphones: usize,
    taps: usize,
    /// Twice as fine as the filters need, so that what the window cuts off does not wrap round.
    bins: Bins,
    targets: Targets,
    /// For all sources of the targets, and for the horizon alone.
    steering: Steering,
    horizon: Steering,
    yaws: Yaws,
    /// As a ratio of powers.
    wng_floor: f32,
}

impl Problem {
    fn field(&self, bin: usize) -> Field {
        Field::new(self.steering.at(self.bins.hertz(bin)), self.microphones)
    }

    /// Fine enough to have several bins in the lowest auditory band.
    fn measuring_bins(&self) -> Bins {
        let rate = self.bins.rate();
        Bins::new(rate, (2 * self.taps).max(rate.samples(0.08)).next_power_of_two())
    }
}

pub(crate) fn design(brief: &HeadBrief, hrtf: &Hrtf, progress: &Progress) -> Result<Design, Invalid> {
    let HeadBrief { array, taps, min_wng_db, horizon_share, basis, functions: count } = brief.clone();
    let needed = 4 * hrtf.rate().samples(array.radius() / SPEED_OF_SOUND);
    require!(
        taps >= needed.max(16),
        "Sound needs longer to cross this array than {taps} taps allow. Set taps to {} or more, or check that \
         the positions are in metres.",
        (2 * needed).max(64).next_power_of_two()
    );
    let microphones = array.positions().len();
    let mut functions = functions::first(basis, count)?;
    let bins = Bins::new(hrtf.rate(), 2 * taps);
    let targets = Targets::new(hrtf, &bins, horizon_share);
    let sources = targets.directions();
    let mut problem = Problem {
        microphones,
        taps,
        bins,
        targets,
        steering: Steering::new(&array, &sources),
        horizon: Steering::new(&array, &sources[..STEPS]),
        yaws: Yaws::new(&functions, microphones),
        wng_floor: power_ratio(min_wng_db) as f32,
    };

    let mut fitted = magnitude::fit(&problem, progress)?;
    if basis == YawBasis::Pca {
        functions = functions::principal(&problem, &functions, &fitted, count)?;
        problem.yaws = Yaws::new(&functions, microphones);
        fitted = magnitude::fit(&problem, progress)?;
    }
    let (basis, weakest) = realise::filters(&problem, fitted, progress)?;
    let filters = HeadFilters::new(array, functions, basis)?;
    let mut quality = quality::measure(&filters, hrtf, &problem.measuring_bins());
    quality.push(figure("min_wng_db", weakest.wng_db));
    let mut warnings = Vec::new();
    if weakest.wng_db < min_wng_db - 0.1 {
        warnings.push(format!(
            "The white noise gain falls to {:.1} dB near {:.0} Hz, under the {min_wng_db} dB that was asked for. \
             Lower min_wng_db, or use more microphones or more taps.",
            weakest.wng_db, weakest.hertz
        ));
    }
    Ok(Design { product: Product::Head(filters), quality, warnings })
}
