//! Decodes the packets of Vorbis, through lewton.
//!
//! symphonia 0.6 has a decoder too, but that garbles the short blocks of channels that are not coupled. Those
//! are the transients of nearly every file with more than two channels.

use lewton::VorbisError;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

/// The length of the identification header (Vorbis I specification, 4.2.2).
const IDENTIFICATION_BYTES: usize = 30;

pub(super) struct VorbisDecoder {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl VorbisDecoder {
    /// `headers` holds the identification header, and then the setup header.
    pub fn new(headers: &[u8]) -> Result<Self, VorbisError> {
        let (first, second) = headers.split_at(IDENTIFICATION_BYTES.min(headers.len()));
        let identification = read_header_ident(first)?;
        let block_sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(second, identification.audio_channels, block_sizes)?;
        Ok(Self { identification, setup, overlap: PreviousWindowRight::new() })
    }

    /// For a packet that does not follow the last.
    pub fn reset(&mut self) {
        self.overlap = PreviousWindowRight::new();
    }

    pub fn channels(&self) -> usize {
        self.identification.audio_channels.into()
    }

    /// The channels in the file's own order, without what the encoder added at the start and at the end.
    pub fn decode(&mut self, packet: &Packet) -> Result<Vec<Vec<f32>>, VorbisError> {
        let mut channels: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.identification, &self.setup, &packet.data, &mut self.overlap)?;
        for samples in &mut channels {
            samples.truncate(samples.len().saturating_sub(packet.trim_end.get() as usize));
            samples.drain(..samples.len().min(packet.trim_start.get() as usize));
        }
        Ok(channels)
    }
}
