//! Refuses options that a preset would ignore, and warns of sources that cannot sound from their places.

use pinna_engine::internal::Shoebox;

use super::{NamedPreset, Playback};
use crate::room;
use crate::settings::{self, FlagForm, Setting};
use crate::{Kind, LoadedPreset, MAX_CHANNELS, Observer, Position, Result, Source};

/// In degrees: more than any two layouts' loudspeakers of one name are apart.
const FAR_FROM_A_LOUDSPEAKER: f64 = 25.0;

impl Playback {
    /// The flag of each option that is given, and the products that have a use for it. A switch that is
    /// turned off suits every product.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&'static str, &'static [Kind])> {
        let of_setting = |setting: &'static Setting| {
            let flag = setting.flag?;
            let is_off = flag.form == FlagForm::Off;
            Some((flag.name, if is_off { settings::YAW.products } else { setting.products }))
        };
        let fields = [
            (&settings::AZIMUTH, !self.sources.is_empty()),
            (&settings::LAYOUT, self.layout.is_some()),
            (&settings::ROOM, self.room.is_some()),
        ];
        let fields = fields.into_iter().filter(|(_, is_given)| *is_given).map(|(setting, _)| setting);
        let settings = fields.chain(self.values.iter().map(|(setting, ..)| *setting)).filter_map(of_setting);
        let equaliser = self.equaliser.iter().map(|_| ("equaliser", settings::HEADPHONES.products));
        let scene = self.scene.iter().map(|_| ("scene", settings::AZIMUTH.products));
        equaliser.chain(scene).chain(settings)
    }

    /// A flag that this product would ignore, if one is given.
    pub(crate) fn foreign_flag(&self, kind: Kind) -> Option<&'static str> {
        self.given().find(|(_, products)| !products.contains(&kind)).map(|(flag, _)| flag)
    }

    pub(super) fn check(&self, preset: &NamedPreset) -> Result<()> {
        let kind = preset.loaded.product().kind();
        if let Some(flag) = self.foreign_flag(kind) {
            bail!("{preset} is for {kind}, which has no --{flag}. Leave it out, or choose another preset.");
        }
        self.check_sources()?;
        match kind {
            Kind::Head => self.check_for_head(preset),
            Kind::Panner => self.check_rooms(preset),
            Kind::Transaural => Ok(()),
        }
    }

    pub(crate) fn check_sources(&self) -> Result<()> {
        let count = self.sources.len();
        ensure!(
            count <= MAX_CHANNELS,
            "--source is given {count} times. Use at most {MAX_CHANNELS} sources."
        );
        ensure!(
            count == 0 || self.layout.is_none(),
            "--source and --layout both place the channels. Give only one of them."
        );
        for (number, metres) in
            (1..).zip(&self.sources).filter_map(|(number, place)| Some((number, place.metres?)))
        {
            let limits = settings::DISTANCE.limits();
            ensure!(
                (*limits.start() as f32..=*limits.end() as f32).contains(&metres),
                "Source {number} is {metres} m away. Use {}.",
                settings::DISTANCE.wanted()
            );
        }
        Ok(())
    }

    fn check_rooms(&self, preset: &NamedPreset) -> Result<()> {
        let is_measured = preset.loaded.is_measured_room();
        let room_flag =
            self.given().map(|(flag, _)| flag).find(|flag| ["room", "reverb", "treble"].contains(flag));
        let has_distance = self.value(&settings::DISTANCE).is_some()
            || self.sources.iter().any(|source| source.metres.is_some());
        let modelled =
            room_flag.map(|flag| format!("--{flag}")).or(has_distance.then(|| "the distance".to_owned()));
        if let Some(option) = modelled.filter(|_| is_measured) {
            bail!(
                "{preset} is a measured room, whose loudspeakers stand where they stood. Leave out {option}."
            );
        }
        let has_room = self.modelled_room()?.is_some() || is_measured;
        ensure!(
            self.value(&settings::ROOM_LEVEL).is_none() || has_room,
            "--room-level needs a room. Add --room or --reverb."
        );
        Ok(())
    }

    /// `owner` is what has that many channels.
    pub(crate) fn check_channel_numbers(&self, channels: usize, owner: &str) -> Result<()> {
        let last = self.values.iter().map(|(_, channel, _)| *channel).max().unwrap_or(0);
        ensure!(
            last < channels,
            "--reverse or --trim names channel {}, but {owner} has {channels}. Correct the number.",
            last.saturating_add(1)
        );
        Ok(())
    }

    fn check_for_head(&self, preset: &NamedPreset) -> Result<()> {
        let loaded = &preset.loaded;
        let controls = self.controls(&[]);
        ensure!(
            controls.focus.is_none() || loaded.product().has_focus(),
            "{preset} lacks the data for focus, which only a design for two ears has. Design it again with this Pinna; `pinna report` shows its recipe."
        );
        self.check_channel_numbers(loaded.product().inputs(), "the preset")?;
        ensure!(
            loaded.follows_tilt() || !loaded.played_mounting(controls.mounting).is_tilted(),
            "{preset} follows yaw alone, so it cannot tilt its array as it plays. Design a preset with this --mounting, or with --axes all."
        );
        ensure!(
            loaded.ambisonic_input().is_some() || self.given().all(|(flag, _)| flag != "xyz"),
            "{preset} takes no Ambisonics, and so has no X, Y and Z. Leave out --xyz, or use a preset such as ambix-1."
        );
        let Some(convention) = self.convention() else { return Ok(()) };
        let Some(order) = loaded.ambisonic_input().or(loaded.ambisonic_output()) else {
            bail!(
                "{preset} neither takes nor gives Ambisonics. Leave out --convention, or use a preset such as ambix-1."
            );
        };
        ensure!(
            convention.most_channels().is_none_or(|most| (order + 1).pow(2) <= most),
            "FuMa ends at order 3, and {preset} is of order {order}. Use another --convention, or a lower order."
        );
        Ok(())
    }

    /// Warns of a source that cannot sound from where it is placed.
    pub(crate) fn warn_of_places(&self, preset: &LoadedPreset, places: &[Source], observer: &Observer) {
        let positions =
            places.iter().map(|place| if place.is_lfe { Position::ZERO } else { place.position() });
        let room = self.controls(&[]).room;
        if let Some(problem) = room.and_then(|room| room::outside(&Shoebox::new(&room), "Source", positions))
        {
            observer.warn_once(format_args!("{problem} Its reflections are those of a source at the wall."));
        }
        for (number, place) in (1..).zip(places).filter(|(_, place)| !place.is_lfe) {
            let nearest = preset.loudspeaker_for(place);
            if let Some((loudspeaker, away)) =
                nearest.filter(|(_, away)| away.degrees() > FAR_FROM_A_LOUDSPEAKER)
            {
                observer.warn_once(format_args!(
                    "The room has no loudspeaker near source {number}. It plays from loudspeaker {}, which is {:.0}° away.",
                    loudspeaker + 1,
                    away.degrees()
                ));
            }
        }
    }
}
