//! Two ear signals through a loudspeaker array, with filters that are solved anew from the pose.

mod beams;
mod canceller;
mod ceiling;
mod check;
mod drive;
mod ears;
mod listen;
mod pace;
mod plant;
mod protection;
mod shaping;
mod short;
mod solver;
mod stage;
mod transform;

pub use beams::BeamTable;
pub(crate) use ceiling::CeilingStage;
pub use ears::EarTable;
pub use protection::{MOST_GAIN_POINTS, Protection, Subwoofer};

use crate::dsp::fir::check_memory;
use crate::dsp::simd::Kernel;
use crate::error::{PresetError, check_count, check_range, check_size};
use crate::parts::Parts;
use crate::stage::Stage;
use crate::{Controls, FirMatrix, HOP, LoudspeakerArray, Pose, SampleRate};
use check::CheckStage;
use drive::DriveSolver;
use listen::PlantSolver;
use solver::solve_whole;
use stage::SolvingStage;

/// How the crosstalk is cancelled.
#[derive(Debug, Clone, PartialEq)]
pub enum Canceller {
    /// The regularised minimum-norm inverse of the whole plant.
    Inverse,
    /// A beam for each ear, then a regularised 2 × 2 inverse, as in Guldenschuh, "Transaural
    /// Beamforming". Without a table the beams are weighted delay and sum.
    Beams(Option<BeamTable>),
}

/// The numbers that shape the filters at every pose.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The length of each filter.
    pub taps: usize,
    /// The tap that stands for time zero.
    pub delay: usize,
    /// Crosstalk is cancelled between these frequencies, in hertz. Outside them the beams play alone.
    pub band: [f64; 2],
    /// Whether there is silence outside the band instead.
    pub band_pass: bool,
    /// As a share of the plant's power.
    pub regularisation: f64,
    /// The most power that all loudspeakers together get from one input, at any frequency.
    pub max_gain_db: f64,
    /// How far from the origin the listener may go, in metres, before the cancellation fades.
    pub working_radius: f64,
}

/// What [`TransauralFilters`] are made of. The tables and filters have one sample rate.
#[derive(Debug, Clone, PartialEq)]
pub struct TransauralParts {
    /// The loudspeakers.
    pub array: LoudspeakerArray,
    /// The listener's ears.
    pub head: EarTable,
    /// Empty, or the ears' responses to each loudspeaker as they were measured. Azimuth in these
    /// tables counts from the direction in which the loudspeaker stands.
    pub measured: Vec<EarTable>,
    /// Each loudspeaker's equaliser, trim and delay: one input, and an output for each.
    pub corrections: FirMatrix,
    /// The method.
    pub canceller: Canceller,
    /// Its settings.
    pub tuning: Tuning,
    /// Presets of the first two formats have none.
    pub protection: Option<Protection>,
}

/// Everything from which the loudspeakers' filters follow, at any pose.
#[derive(Debug, Clone, PartialEq)]
pub struct TransauralFilters(Box<TransauralParts>);

impl Tuning {
    fn check(&self, rate: SampleRate) -> Result<(), PresetError> {
        let [low, high] = self.band;
        check_size("number of taps", self.taps, HOP..=rate.samples(1.0))?;
        check_size("delay in samples", self.delay, 1..=self.taps - 1)?;
        check_range("band's lower edge in hertz", low, 1e-3..=high)?;
        check_range("regularisation", self.regularisation, 1e-5..=10.0)?;
        check_range("largest gain in decibels", self.max_gain_db, -40.0..=40.0)?;
        check_range("working radius in metres", self.working_radius, 0.01..=100.0)
    }
}

impl Parts for TransauralFilters {
    type Parts = TransauralParts;

    fn from_parts(parts: TransauralParts) -> Result<Self, PresetError> {
        let TransauralParts { array, head, measured, corrections, canceller, tuning, protection } = &parts;
        let loudspeakers = array.positions().len();
        let rate = corrections.rate();
        check_count("inputs of the corrections", corrections.inputs(), 1)?;
        check_count("corrections", corrections.outputs(), loudspeakers)?;
        if !measured.is_empty() {
            check_count("measured loudspeakers", measured.len(), loudspeakers)?;
        }
        if let Canceller::Beams(Some(table)) = canceller {
            check_count("loudspeakers in the table of beams", table.loudspeakers(), loudspeakers)?;
        }
        for table in measured.iter().chain([head]) {
            let found = table.responses().rate();
            if found != rate {
                return Err(PresetError::MixedRates { found: found.get(), wanted: rate.get() });
            }
        }
        tuning.check(rate)?;
        protection.iter().try_for_each(|protection| protection.check(loudspeakers))?;
        let measured_filters = measured.iter().map(|table| 2 * table.grid().count()).sum();
        let longest = measured.iter().map(|table| table.responses().taps()).max().unwrap_or(0);
        check_memory(rate, measured_filters, longest)?;
        Ok(Self(Box::new(parts)))
    }

    fn parts(&self) -> &TransauralParts {
        &self.0
    }
}

impl TransauralFilters {
    /// The rate at which the parts are sampled.
    pub fn rate(&self) -> SampleRate {
        self.0.corrections.rate()
    }

    /// The filters from the two inputs to the loudspeakers that a renderer plays for these controls.
    pub fn at(&self, controls: &Controls) -> FirMatrix {
        solve_whole(DriveSolver::new(self, self.rate(), Kernel::best()), controls, self.rate())
    }

    /// The way from the loudspeakers to the two ears, without the mean time of flight.
    pub fn plant(&self, pose: Pose) -> FirMatrix {
        solve_whole(PlantSolver::new(self, self.rate(), Kernel::best()), &pose.into(), self.rate())
    }

    /// Counted from 0.
    fn subwoofer(&self) -> Option<usize> {
        Some(self.0.protection.as_ref()?.subwoofer?.loudspeaker)
    }

    /// The filters, and the channel check that follows them.
    pub(crate) fn stages(
        &self,
        rate: SampleRate,
        kernel: Kernel,
    ) -> (impl Stage + Clone + use<>, CheckStage) {
        let drive = DriveSolver::new(self, rate, kernel);
        let check = CheckStage::new(drive.trims(), self.subwoofer(), rate);
        let short = short::solver(self, &drive, rate, kernel);
        (SolvingStage::new(drive, short, rate, kernel), check)
    }

    pub(crate) fn listening_stage(&self, rate: SampleRate, kernel: Kernel) -> impl Stage + Clone + use<> {
        SolvingStage::new(PlantSolver::new(self, rate, kernel), None, rate, kernel)
    }
}
