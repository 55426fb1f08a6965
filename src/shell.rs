//! What joins a product to a plugin format.

use std::any::Any;
use std::cell::Cell;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use nice_plug::prelude::*;
use nice_plug_egui::EguiEditor;
use pinna_engine::{Controls, Kind, SampleRate};
use pinna_formats::state::vst3_class_id;

use crate::editor::{self, View, Window};
use crate::params::{Common, factor};
use crate::player::{CHUNK, Player, Settings};
use crate::{ports, saved};

/// What differs between the products: their parameters, names and ports.
#[allow(missing_docs, reason = "the names say it")]
pub trait Face: Params + Default + View {
    const KIND: Kind;
    const NAME: &'static str;
    const CLAP_ID: &'static str;
    const DESCRIPTION: &'static str;
    const VST3_LAYOUTS: &'static [AudioIOLayout];
    const CLAP_LAYOUTS: &'static [AudioIOLayout];

    fn common(&self) -> &Common;

    /// Copies the parameters into the renderer's controls. Runs on the audio thread.
    fn read(&self, controls: &mut Controls);
}

/// A plugin format. Each needs its own layouts, and nice-plug takes one list for each type.
pub trait Format: Send + 'static {
    const IS_CLAP: bool;
}

/// The CLAP format.
pub struct Clap;
/// The VST3 format.
pub struct Vst3;
/// The standalone program, which has the layouts of VST3.
pub struct Live;

impl Format for Clap {
    const IS_CLAP: bool = true;
}

impl Format for Vst3 {
    const IS_CLAP: bool = false;
}

impl Format for Live {
    const IS_CLAP: bool = false;
}

/// One product in one format.
pub struct Shell<P, F> {
    params: Arc<P>,
    settings: Settings,
    /// There while the plugin is active at a rate that it can play.
    player: Option<Player>,
    main_inputs: usize,
    format: PhantomData<F>,
}

thread_local! {
    /// The parameters of the shell that this thread made last. It is weak, so it keeps nothing alive.
    static NEWEST_PARAMS: Cell<Option<Weak<dyn Any + Send + Sync>>> = const { Cell::new(None) };
}

/// Runs `make`, which makes one shell, and returns that shell's parameters too. nice-plug's
/// wrappers make their plugin themselves and show nothing of it.
pub fn params_of_new_shell<P: Face, T>(make: impl FnOnce() -> T) -> Option<(T, Arc<P>)> {
    let made = make();
    Some((made, NEWEST_PARAMS.take()?.upgrade()?.downcast().ok()?))
}

impl<P: Face, F: Format> Default for Shell<P, F> {
    fn default() -> Self {
        let params = Arc::<P>::default();
        if !F::IS_CLAP {
            NEWEST_PARAMS.set(Some(Arc::<P>::downgrade(&params)));
        }
        Self { params, settings: Settings::default(), player: None, main_inputs: 0, format: PhantomData }
    }
}

impl<P: Face, F: Format> Plugin for Shell<P, F> {
    const NAME: &'static str = P::NAME;
    const VENDOR: &'static str = "Pinna";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        if F::IS_CLAP { P::CLAP_LAYOUTS } else { P::VST3_LAYOUTS };
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = EguiEditor<Window<P>>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(self.params.clone())
    }

    fn filter_state(state: &mut PluginState) {
        saved::keep_valid(state, &P::default());
    }

    /// The host is told of the latency here, on its main thread, and only if that has changed.
    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let inputs = ports::total(layout.main_input_channels, layout.aux_input_ports);
        let outputs = ports::total(layout.main_output_channels, layout.aux_output_ports);
        let connect = || -> Result<_, Box<dyn std::error::Error>> {
            let rate = SampleRate::new(config.sample_rate.round() as u32)?;
            Ok((rate, self.params.common().preset.connect(rate, inputs.min(outputs))?))
        };
        let (rate, (voice, inbox)) = match connect() {
            Ok(connected) => connected,
            // Hosts give no reason for a plugin that fails to start, but the window can.
            Err(error) => {
                nice_error!("{} is silent. {error}", P::NAME);
                self.params.common().preset.disconnect(Some(error.to_string()));
                self.player = None;
                return true;
            }
        };
        context.set_latency_samples(voice.latency() as u32);
        let meters = &self.params.common().meters;
        meters.inputs.channels.store(inputs, Relaxed);
        meters.outputs.channels.store(outputs, Relaxed);
        self.main_inputs = ports::width(layout.main_input_channels);
        self.player = Some(Player::new(voice, inbox, rate, inputs, outputs));
        true
    }

    fn deactivate(&mut self) {
        self.params.common().preset.disconnect(None);
        self.player = None;
    }

    fn reset(&mut self) {
        self.player.iter_mut().for_each(Player::reset);
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(player) = &mut self.player else {
            silence(main, aux);
            return ProcessStatus::Normal;
        };
        let common = self.params.common();
        self.params.read(&mut self.settings.controls);
        common.tracking.watch_recentre(common.recentre.value());
        common.tracking.apply(&mut self.settings.controls);
        (self.settings.gain, self.settings.bypass) = (factor(&common.gain), common.bypass.value());

        let frames = main.samples();
        let play = AssertUnwindSafe(|| {
            for start in (0..frames).step_by(CHUNK) {
                let part = start..frames.min(start + CHUNK);
                let main_inputs = main.as_slice_immutable().iter().take(self.main_inputs);
                let inputs = main_inputs.chain(aux.inputs.iter().flat_map(Buffer::as_slice_immutable));
                let inputs = inputs.map(|channel| channel.get(part.clone()).unwrap_or_default());
                common.meters.measure(&common.meters.inputs, inputs.clone());
                let results = player.process(&self.settings, part.len(), inputs);
                common.meters.measure(&common.meters.outputs, results.iter().map(Vec::as_slice));
                let mut results = results.iter();
                let mut fill = |port: &mut Buffer| {
                    for (output, result) in port.as_slice().iter_mut().zip(&mut results) {
                        output[part.clone()].copy_from_slice(result);
                    }
                };
                fill(main);
                aux.outputs.iter_mut().for_each(fill);
            }
        });
        // No panic is known. But one that reached the host would abort it, with the user's recording.
        if catch_unwind(play).is_err() {
            silence(main, aux);
            return ProcessStatus::Error("a fault in Pinna");
        }
        // The channel check sounds without input, so the host must not put the plugin to sleep.
        if self.settings.controls.check.is_some() {
            ProcessStatus::KeepAlive
        } else {
            ProcessStatus::Tail(player.tail() as u32)
        }
    }
}

fn silence(main: &mut Buffer, aux: &mut AuxiliaryBuffers) {
    let clear = |port: &mut Buffer| port.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
    clear(main);
    aux.outputs.iter_mut().for_each(clear);
}

impl<P: Face> ClapPlugin for Shell<P, Clap> {
    const CLAP_ID: &'static str = P::CLAP_ID;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(P::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Surround, ClapFeature::Mixing];
}

impl<P: Face> Vst3Plugin for Shell<P, Vst3> {
    const VST3_CLASS_ID: [u8; 16] = vst3_class_id(P::KIND);
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
