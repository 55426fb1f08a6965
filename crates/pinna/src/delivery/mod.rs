//! What makes a rendering fit to deliver: a start and an end, a sample rate, a loudness and a ceiling.

mod draft;
mod limiter;
mod loudness;

use std::ops::{Range, RangeInclusive};

use pinna_formats::internal::audio::AudioWriter;

pub(crate) use draft::Draft;

use crate::error::check_within;
use crate::words::named;
use crate::{Depth, Observer, Result, SampleRate, stream};
use draft::Levelling;

/// The part of a recording to write, and its rate and its level. The default changes nothing.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Delivery {
    /// Where in the recording the output starts. A track and a scene keep the recording's times.
    pub start_seconds: f64,
    /// Where it ends, if not with the recording.
    pub end_seconds: Option<f64>,
    /// The output's rate, if not the recording's.
    pub rate: Option<SampleRate>,
    /// The programme loudness to reach, by EBU R 128, within [`Self::LOUDNESS_LUFS`].
    pub loudness_lufs: Option<f64>,
    /// The highest true peak, within [`Self::CEILING_DB`]. With a loudness and no ceiling, it is −1 dBTP.
    pub ceiling_db: Option<f64>,
}

impl Delivery {
    /// The limits of the loudness.
    pub const LOUDNESS_LUFS: RangeInclusive<f64> = -60.0..=-5.0;
    /// The limits of the ceiling.
    pub const CEILING_DB: RangeInclusive<f64> = -40.0..=0.0;
    /// That of EBU R 128.
    const USUAL_CEILING_DB: f64 = -1.0;

    pub(crate) fn check(&self) -> Result<()> {
        check_within("The loudness in LUFS", self.loudness_lufs, Self::LOUDNESS_LUFS)?;
        check_within("The ceiling in dBTP", self.ceiling_db, Self::CEILING_DB)?;
        let start = self.start_seconds;
        ensure!(start >= 0.0, "The start is at {start} s. Count seconds from the recording's start.");
        ensure!(
            self.end_seconds.is_none_or(|end| end > start),
            "The end lies no later than the start. Give an --end after {start} s."
        );
        Ok(())
    }

    /// The frames to keep of a recording that messages call `name`.
    pub(crate) fn kept(
        &self,
        name: &str,
        frames: u64,
        rate: SampleRate,
        observer: &Observer,
    ) -> Result<Range<u64>> {
        let frame_at = |seconds: f64| (seconds * rate.hertz()).round() as u64;
        let seconds = frames as f64 / rate.hertz();
        let start = frame_at(self.start_seconds);
        ensure!(
            start == 0 || start < frames,
            "{name} lasts {seconds:.2} s, so there is nothing from {} s on. Give a --start within it.",
            self.start_seconds
        );
        let end = self.end_seconds.map_or(frames, frame_at);
        if end > frames {
            observer.warn(format_args!("{name} lasts {seconds:.2} s, and so ends before --end."));
        }
        Ok(start..end.min(frames))
    }

    /// Whether a rendering at this rate has to wait as a draft.
    pub(crate) fn needs_draft(&self, rate: SampleRate) -> bool {
        self.rate.is_some_and(|wanted| wanted != rate)
            || self.loudness_lufs.is_some()
            || self.ceiling_db.is_some()
    }

    /// The gain in decibels that gives these drafts their loudness, all together.
    pub(crate) fn gain_for(&self, drafts: &[Draft], observer: &Observer) -> Result<f64> {
        let Some((target, ceiling_db)) = self.loudness_lufs.zip(self.ceiling()) else { return Ok(0.0) };
        let name = named(&Vec::from_iter(drafts.iter().map(|draft| draft.output.clone())));
        loudness::gain_for(drafts, target, ceiling_db, &name, observer)
    }

    fn ceiling(&self) -> Option<f64> {
        self.ceiling_db.or(self.loudness_lufs.map(|_| Self::USUAL_CEILING_DB))
    }

    /// Writes a draft's output. `set_gain_db` is the user's gain, which the draft has already.
    pub(crate) fn finish(
        &self,
        draft: &Draft,
        gain_db: f64,
        (depth, set_gain_db): (Depth, f32),
        observer: &Observer,
    ) -> Result<()> {
        let mut writer =
            AudioWriter::create_as(&draft.output, draft.rate, draft.channels, depth, &draft.description)?;
        let levelling = Levelling { gain_db, ceiling_db: self.ceiling() };
        let limiter = draft
            .play(levelling, "Writing", observer, |block| Ok(writer.write(block, 0..block[0].len())?))?;
        stream::finish(writer, &draft.output, set_gain_db, observer)?;
        if let Some(limiter) = limiter.filter(|limiter| limiter.limited_frames > 0) {
            let remedy = if self.loudness_lufs.is_some() { "--loudness" } else { "--gain" };
            observer.warn(format_args!(
                "The ceiling had to limit {}, by up to {:.1} dB, for {:.2} s in all. To avoid that, lower {remedy} by as much.",
                draft.output.display(),
                -20.0 * limiter.least_gain.log10(),
                limiter.limited_frames as f64 / draft.rate.hertz()
            ));
        }
        Ok(())
    }
}
