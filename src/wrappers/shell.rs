//! What joins a product to a plugin format.

use std::any::Any;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use nice_plug::prelude::*;
use pinna::plugin_state::vst3_class_id;
use pinna::without_heap;

use crate::editor::{ProductView, Window};
use crate::guard::guarded;
use crate::host::buffers::Buffers;
use crate::host::ports;
use crate::processor::Processor;
use crate::state::saved;
use crate::wrappers::live_settings::SettingsSaver;
use crate::wrappers::live_start;

/// A plugin format. Each needs its own layouts, and nice-plug takes one list for each type.
pub trait PluginFormat: Send + 'static {
    const API: PluginApi;
}

/// The CLAP format.
pub struct Clap;
/// The VST3 format.
pub struct Vst3;
/// The standalone program.
pub struct Live;

impl PluginFormat for Clap {
    const API: PluginApi = PluginApi::Clap;
}

impl PluginFormat for Vst3 {
    const API: PluginApi = PluginApi::Vst3;
}

impl PluginFormat for Live {
    const API: PluginApi = PluginApi::Standalone;
}

/// One product as nice-plug sees it. The standalone program plays through it. The proxies for VST3
/// and CLAP take its parameters, and have a processor of their own.
pub struct Shell<P, F> {
    params: Arc<P>,
    processor: Processor<P>,
    main_inputs: usize,
    /// Only the standalone program has one.
    saver: Option<SettingsSaver>,
    format: PhantomData<F>,
}

thread_local! {
    /// The parameters of the shell that this thread made last. It is weak, so it keeps nothing alive.
    static NEWEST_PARAMS: Cell<Option<Weak<dyn Any + Send + Sync>>> = const { Cell::new(None) };
}

/// Runs `make`, which makes one shell, and returns that shell's parameters too. nice-plug's
/// wrappers make their plugin themselves and show nothing of it.
pub fn params_of_new_shell<P: ProductView, T>(make: impl FnOnce() -> T) -> Option<(T, Arc<P>)> {
    let made = make();
    Some((made, NEWEST_PARAMS.take()?.upgrade()?.downcast().ok()?))
}

impl<P: ProductView, F: PluginFormat> Default for Shell<P, F> {
    fn default() -> Self {
        let params = Arc::<P>::default();
        NEWEST_PARAMS.set(Some(Arc::<P>::downgrade(&params)));
        if F::API == PluginApi::Standalone {
            params.common().preset.allow_default_ears();
            params.common().preset.take.follows_playhead.store(true, Relaxed);
        }
        let file = SettingsSaver::usual_file::<P>().filter(|_| F::API == PluginApi::Standalone);
        let saver = file.and_then(|file| SettingsSaver::start(params.clone(), file));
        live_start::start(params.common());
        Self { processor: Processor::new(params.clone()), params, main_inputs: 0, saver, format: PhantomData }
    }
}

impl<P: ProductView, F: PluginFormat> Plugin for Shell<P, F> {
    const NAME: &'static str = P::NAME;
    const VENDOR: &'static str = "Pinna";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        if matches!(F::API, PluginApi::Clap) { P::CLAP_LAYOUTS } else { P::LIVE_LAYOUTS };
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window<P>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    /// The VST3 proxy has a window of its own.
    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        if F::API == PluginApi::Vst3 { None } else { Window::new(self.params.clone()) }
    }

    fn filter_state(state: &mut PluginState) {
        let mend = || {
            let defaults = P::default();
            P::migrate(state);
            saved::add_missing(state, &defaults);
            saved::keep_valid(state, &defaults);
            Ok(())
        };
        if let Err(error) = guarded("Checking the saved parameters", mend) {
            nice_error!("{} keeps its parameters as they are. {error}", P::NAME);
            state.params.clear();
        }
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let common = self.params.common();
        let inputs = ports::total(layout.main_input_channels, layout.aux_input_ports);
        let outputs = ports::total(layout.main_output_channels, layout.aux_output_ports);
        common.connection.set_channels(inputs, outputs);
        self.main_inputs = ports::width(layout.main_input_channels);
        self.processor.activate(config.sample_rate.into());
        context.set_latency_samples(self.params.latency());
        true
    }

    fn deactivate(&mut self) {
        // The standalone program ends after this, and may never drop the shell.
        self.saver = None;
        self.processor.deactivate();
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let frames = main.samples();
        let mut buffers = InPlace { channels: main.as_slice(), inputs: self.main_inputs };
        without_heap(|| self.processor.play(&mut buffers, 0..frames));
        // The channel check sounds without input.
        ProcessStatus::KeepAlive
    }
}

/// nice-plug's main port, whose first channels hold the inputs until the outputs replace them.
struct InPlace<'a, 'b> {
    channels: &'a mut [&'b mut [f32]],
    inputs: usize,
}

impl Buffers for InPlace<'_, '_> {
    fn inputs(&self) -> usize {
        self.inputs.min(self.channels.len())
    }

    fn outputs(&self) -> usize {
        self.channels.len()
    }

    fn read(&self, channel: usize, start: usize, samples: &mut [f32]) {
        samples.copy_from_slice(&self.channels[channel][start..start + samples.len()]);
    }

    fn write(&mut self, channel: usize, start: usize, samples: &[f32]) {
        self.channels[channel][start..start + samples.len()].copy_from_slice(samples);
    }
}

impl<P: ProductView> ClapPlugin for Shell<P, Clap> {
    const CLAP_ID: &'static str = P::CLAP_ID;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(P::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Surround, ClapFeature::Mixing];
}

impl<P: ProductView> Vst3Plugin for Shell<P, Vst3> {
    const VST3_CLASS_ID: [u8; 16] = vst3_class_id(P::KIND);
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
