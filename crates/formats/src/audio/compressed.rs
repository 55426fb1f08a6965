//! FLAC, Ogg Vorbis and MP3, through symphonia.

use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use pinna_engine::{Invalid, SampleRate};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as DecoderError;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::units::Timestamp;

use super::labels::labelled;
use super::roles::from_mask;
use super::stream::{SoundFacts, Stream};
use super::vorbis::VorbisDecoder;

/// In frames, of MP3 and of Vorbis.
const LONGEST_PACKET: u64 = 8192;
/// After a seek, so many frames are decoded for nothing. A packet overlaps the last, and MP3 borrows bits from several.
const RUN_UP: u64 = 4 * LONGEST_PACKET;
/// Vorbis has an order of its own for so many loudspeakers (Vorbis I specification, 4.3.9). Each list says where
/// the file's channels come in WAV's order, in which masks name them.
const VORBIS_ORDERS: [&[usize]; 5] =
    [&[0, 2, 1], &[0, 2, 1, 3, 4], &[0, 2, 1, 4, 5, 3], &[0, 2, 1, 5, 6, 4, 3], &[0, 2, 1, 6, 7, 4, 5, 3]];

enum PacketDecoder {
    Vorbis(Box<VorbisDecoder>),
    Other(Box<dyn AudioDecoder>),
}

pub(super) struct Compressed {
    file: File,
    packets: Box<dyn FormatReader>,
    decoder: PacketDecoder,
    /// The newest packet's channels, and how many of their frames have been used.
    decoded: Vec<Vec<f32>>,
    used: usize,
    /// The time stamp of that packet's first frame, and that of the file's first frame once it has been decoded.
    stamp: i64,
    first_stamp: Option<i64>,
}

impl Compressed {
    /// A file that does not state its length is decoded once to find it. So is any that is not FLAC,
    /// since the length of an MP3 file may be an estimate.
    pub fn open(file: &File) -> Result<(SoundFacts, Self), Invalid> {
        guarded(|| {
            let (mut facts, mut stream) = Self::start(file)?;
            let is_flac = matches!(&stream.decoder, PacketDecoder::Other(decoder) if decoder.codec_params().codec == CODEC_ID_FLAC);
            if is_flac && facts.is_finished {
                return Ok((facts, stream));
            }
            let stated = std::mem::take(&mut facts.frames);
            loop {
                match stream.advance() {
                    Ok(Some(frames)) => facts.frames += frames as u64,
                    Err(error) if !is_flac => return Err(error),
                    _ => break,
                }
            }
            // An encoder that states its delay states the true length too.
            let is_exact =
                stream.packets.default_track(TrackType::Audio).is_some_and(|track| track.delay.is_some());
            if !is_flac && is_exact && facts.frames + LONGEST_PACKET < stated {
                return Err(damaged("some of its sound is missing"));
            }
            facts.is_finished = !is_flac;
            Ok((facts, Self::start(file)?.1))
        })
    }

    /// Reads only the header, so the length may be wrong.
    pub fn glance(file: &File) -> Result<(SoundFacts, Self), Invalid> {
        guarded(|| Self::start(file))
    }

    fn start(mut file: &File) -> Result<(SoundFacts, Self), Invalid> {
        let source = MediaSourceStream::new(
            Box::new(file.rewind().and_then(|()| file.try_clone()).map_err(damaged)?),
            Default::default(),
        );
        let packets = symphonia::default::get_probe().probe(
            &Default::default(),
            source,
            Default::default(),
            Default::default(),
        );
        let mut packets = packets.map_err(|error| {
            Invalid(format!("It is not FLAC, Ogg Vorbis or MP3, or is damaged ({error}). Convert it to WAV."))
        })?;
        let tagged_mask = tagged_mask(&mut *packets);
        let track = packets.default_track(TrackType::Audio);
        let format = track
            .and_then(|track| track.codec_params.as_ref()?.audio())
            .ok_or_else(|| damaged("no sound"))?;
        let frames = track.and_then(|track| track.num_frames);
        let decoder = decoder_for(format)?;
        let channels = match &decoder {
            PacketDecoder::Vorbis(decoder) => decoder.channels(),
            PacketDecoder::Other(_) => format.channels.as_ref().map_or(1, |channels| channels.count()),
        };
        // Each format has an order for each number of channels, which symphonia turns into WAV's.
        let usual_mask = match format.channels {
            Some(Channels::Positioned(positions)) => positions.bits() as u32,
            _ => 0,
        };
        let own_order =
            VORBIS_ORDERS.iter().find(|order| order.len() == channels && format.codec == CODEC_ID_VORBIS);
        let places: Vec<usize> = own_order.map_or((0..channels).collect(), |order| order.to_vec());
        let in_wav_order = labelled(channels, &[], &from_mask(tagged_mask.unwrap_or(usual_mask), channels));
        let mut loudspeaker_order = Vec::from_iter(0..channels);
        loudspeaker_order.sort_by_key(|channel| places[*channel]);
        let facts = SoundFacts {
            rate: SampleRate::new(format.sample_rate.unwrap_or(0))?,
            channels,
            metadata: Vec::from_iter(places.iter().map(|place| in_wav_order[*place].clone())).into(),
            loudspeaker_order: own_order.map(|_| loudspeaker_order),
            frames: frames.unwrap_or(0),
            is_finished: frames.is_some(),
        };
        let file = file.try_clone().map_err(damaged)?;
        Ok((
            facts,
            Self { file, packets, decoder, decoded: Vec::new(), used: 0, stamp: 0, first_stamp: None },
        ))
    }

    /// Goes back to the first frame.
    fn rewind(&mut self) -> Result<(), Invalid> {
        *self = Self::start(&self.file)?.1;
        Ok(())
    }

    /// Goes to a frame by the file's time stamps. It returns none if they do not lead there.
    fn jump(&mut self, frame: u64) -> Option<()> {
        while self.first_stamp.is_none() {
            self.advance().ok()??;
        }
        let wanted = self.first_stamp? + frame as i64;
        let track_id = self.packets.default_track(TrackType::Audio)?.id;
        let early = SeekTo::Timestamp { ts: Timestamp::new(wanted - RUN_UP as i64), track_id };
        self.packets.seek(SeekMode::Accurate, early).ok()?;
        match &mut self.decoder {
            PacketDecoder::Vorbis(decoder) => decoder.reset(),
            PacketDecoder::Other(decoder) => decoder.reset(),
        }
        loop {
            let frames = self.advance().ok()??;
            self.used = usize::try_from(wanted - self.stamp).ok()?;
            if self.used < frames {
                return Some(());
            }
        }
    }

    /// Decodes so many frames for nothing.
    fn skip(&mut self, mut frames: u64) -> Result<(), Invalid> {
        while frames > 0 {
            let decoded = self.advance()?.ok_or_else(|| damaged("some of its sound is missing"))?;
            self.used = frames.min(decoded as u64) as usize;
            frames -= self.used as u64;
        }
        Ok(())
    }

    /// Decodes the next packet, if there is one, and returns its frames.
    fn advance(&mut self) -> Result<Option<usize>, Invalid> {
        let packet = match self.packets.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(None),
            Err(DecoderError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
            Err(DecoderError::ResetRequired) => {
                return Err(Invalid(
                    "It holds several streams, one after another. Convert it to WAV.".to_owned(),
                ));
            }
            Err(error) => return Err(damaged(error)),
        };
        match &mut self.decoder {
            PacketDecoder::Vorbis(decoder) => self.decoded = decoder.decode(&packet).map_err(damaged)?,
            PacketDecoder::Other(decoder) => {
                decoder.decode(&packet).map_err(damaged)?.copy_to_vecs_planar(&mut self.decoded)
            }
        }
        let frames = self.decoded.first().map_or(0, Vec::len);
        self.used = 0;
        self.stamp = packet.pts.get() + packet.trim_start.get() as i64;
        self.first_stamp = self.first_stamp.or((frames > 0).then_some(self.stamp));
        Ok(Some(frames))
    }
}

impl Stream for Compressed {
    fn seek(&mut self, frame: u64) -> Result<(), Invalid> {
        guarded(|| {
            if frame > RUN_UP && self.jump(frame).is_some() {
                return Ok(());
            }
            self.rewind()?;
            self.skip(frame)
        })
    }

    /// symphonia passes over a damaged packet, so damage shows as an early end.
    fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid> {
        guarded(|| {
            let mut done = 0;
            while done < frames {
                let count = (self.decoded.first().map_or(0, Vec::len) - self.used).min(frames - done);
                for (buffer, decoded) in buffers.iter_mut().zip(&self.decoded) {
                    buffer[done..][..count].copy_from_slice(&decoded[self.used..][..count]);
                }
                done += count;
                self.used += count;
                if done < frames {
                    self.advance()?.ok_or_else(|| damaged("some of its sound is missing"))?;
                }
            }
            Ok(())
        })
    }
}

fn decoder_for(format: &AudioCodecParameters) -> Result<PacketDecoder, Invalid> {
    if format.codec == CODEC_ID_VORBIS {
        let decoder =
            VorbisDecoder::new(format.extra_data.as_deref().unwrap_or_default()).map_err(damaged)?;
        return Ok(PacketDecoder::Vorbis(Box::new(decoder)));
    }
    let decoder = symphonia::default::get_codecs().make_audio_decoder(format, &Default::default());
    decoder.map(PacketDecoder::Other).map_err(|error| {
        Invalid(format!("Its sound is not FLAC, Vorbis or MP3, or is damaged ({error}). Convert it to WAV."))
    })
}

/// The tag in which FLAC keeps a channel mask other than its usual one (RFC 9639).
fn tagged_mask(packets: &mut dyn FormatReader) -> Option<u32> {
    let mut metadata = packets.metadata();
    let mut tags = metadata.skip_to_latest()?.media.tags.iter();
    let tag = tags.find(|tag| tag.raw.key.eq_ignore_ascii_case("WAVEFORMATEXTENSIBLE_CHANNEL_MASK"))?;
    u32::from_str_radix(tag.raw.value.to_string().to_lowercase().trim_start_matches("0x"), 16).ok()
}

/// A panic inside the decoder becomes an error.
fn guarded<T>(work: impl FnOnce() -> Result<T, Invalid>) -> Result<T, Invalid> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged("its structure is broken")))
}

fn damaged(cause: impl Display) -> Invalid {
    Invalid(format!("It is damaged or cut short ({cause}). Copy or export it again."))
}
