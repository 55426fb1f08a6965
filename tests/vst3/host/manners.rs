//! Reaper and Bitwig, as others report them. Neither has been run.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::SpeakerArr::*;
use pinna_plugins::internal::ProductView;

use super::{Host, counted};

impl Host {
    /// On a track that must hold so many channels.
    pub fn reaper<P: ProductView>(channels: usize) -> Self {
        let mut host = Self::named::<P>("REAPER");
        // Tracks have even widths, and the bus has the track's width both ways: `channel_config` in
        // justinfrankel/reaper-sdk.
        let width = channels.next_multiple_of(2);
        // The layout is named from the width alone, as 9.1.6 is for 16: Spatial-Media-Lab/OpenSpatialDelay, pull
        // request 123. The other names here stand for any that it may choose.
        let named = [k51, k71Music, k71_2, k71_4, k91_6, k222]
            .into_iter()
            .find(|layout| layout.count_ones() as usize == width);
        let layout = named.unwrap_or(counted(width));
        assert!(host.ask_for(layout, layout));
        // It says that it processes, and may then send no block: baconpaul/six-sines 54, free-audio/clap-wrapper 332.
        host.start();
        host.time = Some((0, true));
        host
    }

    /// On a track, which is always stereo.
    pub fn bitwig<P: ProductView>() -> Self {
        // It takes the buses as they are (free-audio/clap 51), and feeds one stereo input (DISTRHO/Cardinal 372).
        let mut host = Self::named::<P>("Bitwig Studio");
        host.most_inputs = 2;
        host.start();
        host.time = Some((0, true));
        host
    }
}
