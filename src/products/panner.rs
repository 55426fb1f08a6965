//! Pinna Panner: sources in, two ears out.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use pinna::{Controls, Kind, Layout, MAX_CHANNELS, Source, settings};

use super::common::{CommonParams, Tilt};
use super::setting_param::*;
use crate::host::Host;
use crate::host::ports::{square, stereo_inputs, wide_input, wide_main_input};
use crate::host::speakers::Speakers;
use crate::products::ProductParams;
use crate::products::room::RoomParams;
use crate::state::take_choice::TakePlaces;

/// The parameters of Pinna Panner.
#[derive(Params)]
pub struct PannerParams {
    #[nested]
    common: CommonParams,
    #[nested]
    pub(crate) headphones: SwitchParam,
    #[nested]
    pub(crate) tilt: Tilt,
    #[nested]
    pub(crate) layout: ChoiceParam<LayoutChoice>,
    #[nested(array, group = "Source")]
    pub(crate) sources: [SourceParams; MAX_CHANNELS],
    #[nested]
    pub(crate) names: ChoiceParam<HostNames>,
    #[nested]
    pub(crate) room: RoomParams,
    #[nested(array, group = "Distance")]
    pub(crate) distances: [NumberParam; MAX_CHANNELS],
    #[nested(array, group = "Mix")]
    pub(crate) mix: [MixParams; MAX_CHANNELS],
    #[nested]
    pub(crate) more_layouts: ChoiceParam<MoreLayouts>,
    #[nested]
    pub(crate) first_object: SettingParam<IntParam>,
}

#[derive(Params)]
pub(crate) struct MixParams {
    #[nested]
    pub mute: SwitchParam,
    #[nested]
    pub solo: SwitchParam,
}

#[derive(Params)]
pub(crate) struct SourceParams {
    #[nested]
    pub azimuth: NumberParam,
    #[nested]
    pub elevation: NumberParam,
    #[nested]
    pub gain: NumberParam,
}

choice_setting!(LayoutChoice, settings::LAYOUT);

choice_setting!(MoreLayouts, settings::MORE_LAYOUTS);
choice_setting!(HostNames, settings::HOST_NAMES);

/// Hosts that know only a number of channels ask for it both ways, and call it quad, 5.1 or 7.1.
const MOST_CHANNELS_WITH_A_DEFAULT_NAME: usize = 8;

/// In degrees: the sources start in pairs at these azimuths, on each of these rings in turn.
const STARTING_AZIMUTHS: [f64; 8] = [30.0, 60.0, 90.0, 120.0, 150.0, 10.0, 45.0, 170.0];
const STARTING_ELEVATIONS: [f64; 4] = [0.0, 30.0, -30.0, 60.0];
/// Whole centimetres, so that a host's round trip through the normalised value keeps 1 m exactly.
const DISTANCE_STEP: f32 = 0.01;

impl PannerParams {
    /// None while the sources are free.
    fn layout(&self) -> Option<Layout> {
        settings::layout(self.layout_key())
    }

    /// That of the layout in force, from either parameter.
    pub(crate) fn layout_key(&self) -> &'static str {
        let further = self.more_layouts.value().key();
        if settings::layout(further).is_some() { further } else { self.layout.value().key() }
    }

    /// The host's loudspeakers, if they are what places the sources.
    fn named_speakers(&self) -> Option<Speakers> {
        let connection = &self.common.connection;
        let speakers = connection.speakers().filter(|_| !self.common.preset.take.is_chosen())?;
        let channels = speakers.channels();
        let is_trusted = match self.layout() {
            _ if connection.host() == Host::Reaper => false,
            Some(layout) => layout.sources().len() == channels,
            None => connection.outputs() == 2 || channels > MOST_CHANNELS_WITH_A_DEFAULT_NAME,
        };
        self.uses_names(is_trusted).then_some(speakers)
    }

    /// The same for the loudspeakers that the take names.
    fn places_of_take(&self) -> Option<TakePlaces> {
        let places = self.common.preset.take.places()?;
        self.uses_names(self.layout().is_none_or(|layout| layout.sources().len() == places.count))
            .then_some(places)
    }

    fn uses_names(&self, are_trusted: bool) -> bool {
        match self.names.value().key() {
            "use" => true,
            "ignore" => false,
            _ => are_trusted,
        }
    }

    /// Whether the host's or the take's names place the sources.
    pub(crate) fn follows_names(&self) -> bool {
        self.named_speakers().is_some() || self.places_of_take().is_some()
    }

    /// Whether any source is in solo. One that has no input does not count, since the window cannot show it.
    fn has_solo(&self) -> bool {
        self.mix.iter().take(self.common.inputs().max(2)).any(|mix| mix.solo.value())
    }

    /// The first sources, as names or the Layout parameter place them.
    pub(crate) fn placed_sources(&self) -> impl Iterator<Item = Source> {
        let (of_host, of_take) = (self.named_speakers(), self.places_of_take());
        let layout = self.layout().filter(|_| of_host.is_none() && of_take.is_none());
        let named = of_host
            .into_iter()
            .flat_map(Speakers::sources)
            .chain(of_take.into_iter().flat_map(TakePlaces::sources));
        named.chain(layout.into_iter().flat_map(Layout::sources))
    }
}

impl Default for PannerParams {
    /// Sources start in pairs to the left and the right, so that a stereo track sounds as it should.
    fn default() -> Self {
        let place = |index: usize| {
            let pair = index / 2;
            let side = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
            let azimuth = side * STARTING_AZIMUTHS[pair % STARTING_AZIMUTHS.len()];
            let elevation = STARTING_ELEVATIONS[pair / STARTING_AZIMUTHS.len()];
            SourceParams {
                azimuth: channel_number(&settings::AZIMUTH, index, azimuth),
                elevation: channel_number(&settings::ELEVATION, index, elevation),
                gain: channel_number(&settings::SOURCE_GAIN, index, settings::SOURCE_GAIN.default_value()),
            }
        };
        let distance = |index: usize| {
            channel_number(&settings::DISTANCE, index, settings::DISTANCE.default_value())
                .with(|param| param.with_step_size(DISTANCE_STEP))
        };
        Self {
            common: CommonParams::new(Self::KIND),
            headphones: switch(&settings::HEADPHONES),
            tilt: Tilt::default(),
            layout: choice(),
            sources: std::array::from_fn(place),
            names: choice(),
            more_layouts: choice(),
            first_object: SettingParam::new(&settings::FIRST_OBJECT, 0, |name| {
                IntParam::new(name, 1, IntRange::Linear { min: 1, max: MAX_CHANNELS as i32 })
            }),
            room: RoomParams::default(),
            distances: std::array::from_fn(distance),
            mix: std::array::from_fn(|index| MixParams {
                mute: channel_switch(&settings::MUTE, index),
                solo: channel_switch(&settings::SOLO, index),
            }),
        }
    }
}

impl ProductParams for PannerParams {
    const KIND: Kind = Kind::Panner;
    const NAME: &'static str = "Pinna Panner";
    const CLAP_ID: &'static str = "audio.pinna.panner";
    const DESCRIPTION: &'static str = "A binaural panner and headphone monitor for up to 64 sources";

    const USUAL_WIDTH: usize = 16;
    const CLAP_LAYOUTS: &'static [AudioIOLayout] = &[
        wide_input::<16>("16 sources to 2 ears"),
        wide_input::<6>("5.1 to 2 ears"),
        wide_input::<12>("7.1.4 to 2 ears"),
        wide_input::<64>("64 sources to 2 ears"),
        stereo_inputs(8, "8 stereo inputs to 2 ears"),
        stereo_inputs(32, "32 stereo inputs to 2 ears"),
        AudioIOLayout { main_input_channels: NonZeroU32::new(1), ..square(2) },
        square(2),
        square(6),
        square(12),
        square(16),
        square(64),
        wide_main_input(16, "16 sources on one port to 2 ears"),
        wide_main_input(6, "6 sources on one port to 2 ears"),
        wide_main_input(12, "12 sources on one port to 2 ears"),
        wide_main_input(64, "64 sources on one port to 2 ears"),
    ];

    fn common(&self) -> &CommonParams {
        &self.common
    }

    /// A layout places its own channels. Any beyond it stay free.
    fn read(&self, controls: &mut Controls) {
        self.headphones.apply(controls);
        self.tilt.apply(&self.common, controls);
        self.room.apply(controls);
        let mut placed = self.placed_sources();
        let has_solo = self.has_solo();
        for (index, (params, distance)) in self.sources.iter().zip(&self.distances).enumerate() {
            if let Some(source) = placed.next() {
                controls.sources[index] = source;
            } else {
                controls.sources[index].is_lfe = false;
                params.azimuth.apply(controls);
                params.elevation.apply(controls);
            }
            params.gain.apply(controls);
            distance.apply(controls);
            self.mix[index].mute.apply(controls);
            if has_solo && !self.mix[index].solo.value() {
                controls.sources[index].gain = 0.0;
            }
        }
        // A master's further channels have no parameters of their own.
        controls.further_sources.gain = f32::from(!has_solo);
        controls.further_sources.distance = controls.sources[0].distance;
    }

    fn first_object(&self) -> usize {
        (self.first_object.value() - 1).max(0) as usize
    }

    /// Sources that were placed by hand before Panner knew of names stay where they are.
    fn migrate(state: &mut PluginState) {
        if matches!(state.params.get("layout"), Some(ParamValue::String(id)) if id == "free") {
            state.params.entry("names".to_owned()).or_insert_with(|| ParamValue::String("ignore".to_owned()));
        }
    }
}
