//! A recording whose channels move by themselves, and what plays it.

use std::path::Path;
use std::sync::Arc;

use pinna_engine::Renderer;
use pinna_engine::internal::{SceneParts, scene_renderer};
use pinna_formats::internal::ears::ListenerProfile;
use pinna_formats::internal::geometry::ambisonic_name;

use crate::error::contained;
use crate::{Controls, ErrorKind, FittedPreset, LoadedPreset, Observer, Product, Result, SampleRate, Source};

/// What a recording's channels do over time: the beds, the objects and the Ambisonics of an ADM master, or the
/// sources of a table. It plays through a Panner's preset. Its clones share their data.
#[derive(Debug, Clone)]
pub struct Scene {
    parts: Arc<SceneParts>,
    programmes: Vec<String>,
    programme: usize,
}

/// One of a scene's sources at one moment.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct HeardObject<'a> {
    /// The recording's channel, counted from 0.
    pub channel: usize,
    /// As the master has it. It may be empty.
    pub name: &'a str,
    /// Its place in the room, and its gain.
    pub source: Source,
}

/// A scene is equal to its clones alone.
impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.parts, &other.parts)
    }
}

impl Scene {
    pub(crate) fn new(parts: SceneParts, programmes: Vec<String>, programme: usize) -> Self {
        Self { parts: parts.into(), programmes, programme }
    }

    /// The names of the programmes that its master has.
    pub fn programmes(&self) -> &[String] {
        &self.programmes
    }

    /// The place of this one among them, counted from 0.
    pub fn programme(&self) -> usize {
        self.programme
    }

    /// Whether a part of it is Ambisonics.
    pub fn has_ambisonics(&self) -> bool {
        !self.parts.orders().is_empty()
    }

    /// Each channel of a bed and each object, as these controls hear it at a time.
    pub fn objects_at(&self, seconds: f64, controls: &Controls) -> Vec<HeardObject<'_>> {
        let heard = self.parts.objects.iter().filter_map(|object| {
            Some(HeardObject {
                channel: object.channel,
                name: &object.name,
                source: object.heard_at(seconds, controls)?,
            })
        });
        heard.collect()
    }

    /// The built-in preset for each order of its Ambisonics, with the ears of the Panner's preset.
    pub(crate) fn decoders(
        &self,
        panner: &LoadedPreset,
        observer: &Observer,
    ) -> Result<Vec<Arc<LoadedPreset>>> {
        let mut profile = ListenerProfile::default();
        profile.ears = panner.named_ears();
        let decoder = |name: String| match FittedPreset::open(Path::new(&name), &profile, observer) {
            Err(error) if error.kind() != ErrorKind::Cancelled => {
                observer.warn_once(format_args!(
                    "The Ambisonics plays with the mannequin's ears. For others, give --ears. {error}"
                ));
                LoadedPreset::open(Path::new(&name), observer)
            }
            fitted => Ok(fitted?.playing().clone()),
        };
        self.parts.orders().into_iter().map(ambisonic_name).map(decoder).collect()
    }

    /// Its renderer, if the preset is a Panner's.
    pub(crate) fn renderer(&self, preset: &LoadedPreset, rate: SampleRate) -> Result<Option<Renderer>> {
        self.renderer_of(0..self.parts.objects.len(), preset, rate)
    }

    /// For a file: a renderer, and for a large scene another that plays the later objects on a core of its own.
    pub(crate) fn renderers(&self, preset: &LoadedPreset, rate: SampleRate) -> Result<[Option<Renderer>; 2]> {
        let Some(middle) = self.parts.objects_for_one_panner() else {
            return Ok([self.renderer(preset, rate)?, None]);
        };
        Ok([
            self.renderer_of(0..middle, preset, rate)?,
            self.renderer_of(middle..self.parts.objects.len(), preset, rate)?,
        ])
    }

    fn renderer_of(
        &self,
        objects: std::ops::Range<usize>,
        preset: &LoadedPreset,
        rate: SampleRate,
    ) -> Result<Option<Renderer>> {
        let Product::Panner(panner) = preset.product() else { return Ok(None) };
        // Whoever opened the recording has been told of any trouble with these.
        let decoders = self.decoders(preset, &Observer::default())?;
        let heads: Vec<_> = decoders
            .iter()
            .filter_map(|decoder| if let Product::Head(head) = decoder.product() { Some(head) } else { None })
            .collect();
        contained("Preparing the scene", || {
            Ok(Some(scene_renderer(self.parts.clone(), objects, panner, &heads, rate)))
        })
    }
}
