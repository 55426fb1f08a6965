//! One plugin instance, as a CLAP host sees it.
//!
//! nice-plug 0.4's wrapper has the parameters, the state, the window and the list of ports. The
//! sound is played here, because that wrapper:
//!
//! - works in place in the host's outputs, so its main port has no more inputs than outputs;
//! - reads past the end of the host's list if a port is left out;
//! - passes on the start of an offline bounce only if the host restarts the plugin.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_audio_port_info, clap_plugin_audio_ports};
use clap_sys::ext::audio_ports_config::{CLAP_EXT_AUDIO_PORTS_CONFIG, clap_plugin_audio_ports_config};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::wrapper::clap::Wrapper;
use pinna::without_heap;

use super::audio::ClapAudio;
use crate::editor::ProductView;
use crate::host::Host;
use crate::host::ports;
use crate::lock;
use crate::wrappers::shell::{Clap, Shell, params_of_new_shell};

type GetExtension = unsafe extern "C" fn(*const clap_plugin, *const c_char) -> *const c_void;

#[repr(C)]
pub(super) struct ClapProxy<P: ProductView> {
    /// What the host calls. It comes first, so a pointer to it is a pointer to the proxy. Its data
    /// is the wrapper's, so the wrapper's functions work on it too.
    plugin: clap_plugin,
    /// The wrapper's own functions.
    pub wrapped: clap_plugin,
    pub params: Arc<P>,
    pub is_offline: AtomicBool,
    host: *const clap_host,
    /// The audio thread only tries this lock. Others take it while the host sends no blocks.
    audio: Mutex<ClapAudio<P>>,
    /// The latency of which the host was last told.
    pub told_latency: AtomicU32,
    is_restart_requested: AtomicBool,
    /// The layout that the host has selected, by its place in the list.
    pub layout: AtomicU32,
}

impl<P: ProductView> ClapProxy<P> {
    /// # Safety
    /// `host` must outlive the plugin.
    pub unsafe fn create(host: *const clap_host, get_extension: GetExtension) -> Option<*const clap_plugin> {
        // SAFETY: the caller vouches for the host.
        let make_wrapper = || unsafe { Wrapper::<Shell<P, Clap>>::new(host) };
        let (wrapper, params) = params_of_new_shell::<P, _>(make_wrapper)?;
        let wrapped = *wrapper.clap_plugin.borrow();
        // The wrapper's `destroy` takes this reference back.
        let _ = Arc::into_raw(wrapper);
        let plugin = clap_plugin {
            init: Some(init::<P>),
            destroy: Some(destroy::<P>),
            activate: Some(activate::<P>),
            deactivate: Some(deactivate::<P>),
            start_processing: Some(start_processing::<P>),
            stop_processing: Some(stop_processing),
            reset: Some(reset::<P>),
            process: Some(process::<P>),
            get_extension: Some(get_extension),
            ..wrapped
        };
        let audio = ClapAudio::new(params.clone()).into();
        let proxy = Self {
            plugin,
            wrapped,
            params,
            is_offline: false.into(),
            host,
            audio,
            told_latency: 0.into(),
            is_restart_requested: false.into(),
            layout: 0.into(),
        };
        Some(Box::into_raw(Box::new(proxy)).cast())
    }

    /// # Safety
    /// `plugin` must come from [`ClapProxy::create`], and not be destroyed.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller vouches for it.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    /// `T` must be the type that belongs to `id`.
    pub unsafe fn wrapper_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the wrapper lives as long as the proxy, and the caller vouches for the type.
        unsafe { self.wrapped.get_extension?(&self.wrapped, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// # Safety
    /// `T` must be the type that belongs to `id`.
    pub unsafe fn host_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host outlives the proxy, and the caller vouches for the type.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    fn host(&self) -> Host {
        // SAFETY: the host outlives the proxy, and its name is null or a C string.
        let name = unsafe { (*self.host).name.as_ref().map(|name| CStr::from_ptr(name)) };
        name.map_or(Host::Other, |name| Host::named(&name.to_string_lossy()))
    }

    /// The channels of each input port, or of each output port.
    fn port_widths(&self, is_input: bool) -> Option<Vec<usize>> {
        // SAFETY: the type belongs to the ID, and a port's description may start as zeros.
        unsafe {
            let ports = self.wrapper_extension::<clap_plugin_audio_ports>(CLAP_EXT_AUDIO_PORTS)?;
            let width = |index: u32| {
                let mut port: clap_audio_port_info = std::mem::zeroed();
                ports.get?(&self.wrapped, index, is_input, &mut port).then_some(port.channel_count as usize)
            };
            (0..ports.count?(&self.wrapped, is_input)).map(width).collect()
        }
    }

    /// For a host that chooses no layout, and cannot use the first.
    fn select_layout_for_host(&self) -> Option<bool> {
        let suits = match self.host() {
            Host::Qtractor => ports::has_widest_main_ports,
            Host::Bitwig => ports::has_stereo_outputs,
            _ => return None,
        };
        let layout = P::CLAP_LAYOUTS.iter().position(suits)?;
        // SAFETY: the type belongs to the ID.
        unsafe {
            let layouts =
                self.wrapper_extension::<clap_plugin_audio_ports_config>(CLAP_EXT_AUDIO_PORTS_CONFIG)?;
            Some(layouts.select?(&self.wrapped, layout as u32))
        }
    }

    /// A switch may have changed the latency. CLAP allows this request on the audio thread.
    fn request_restart_for_latency(&self) {
        if self.params.latency() != self.told_latency.load(Relaxed)
            && !self.is_restart_requested.swap(true, Relaxed)
        {
            // SAFETY: the host outlives the proxy.
            unsafe { (*self.host).request_restart.inspect(|request| request(self.host)) };
        }
    }

    /// CLAP allows this only while the plugin is being activated.
    fn announce_latency(&self) {
        let latency = self.params.latency();
        self.is_restart_requested.store(false, Relaxed);
        // SAFETY: the type belongs to the ID.
        let extension = unsafe { self.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY) };
        if self.told_latency.swap(latency, Relaxed) != latency
            && let Some(changed) = extension.and_then(|extension| extension.changed)
        {
            // SAFETY: the host outlives the proxy.
            unsafe { changed(self.host) };
        }
    }
}

unsafe extern "C" fn init<P: ProductView>(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes the plugin that it was given.
    let proxy = unsafe { ClapProxy::<P>::of(plugin) };
    proxy.params.common().set_host(proxy.host());
    proxy.select_layout_for_host();
    // SAFETY: the wrapper has the same contract.
    proxy.wrapped.init.is_some_and(|init| unsafe { init(plugin) })
}

unsafe extern "C" fn destroy<P: ProductView>(plugin: *const clap_plugin) {
    // SAFETY: the host passes the plugin that it was given, and does not use it again.
    unsafe {
        let proxy = Box::from_raw(plugin.cast::<ClapProxy<P>>().cast_mut());
        proxy.wrapped.destroy.inspect(|destroy| destroy(&proxy.wrapped));
    }
}

unsafe extern "C" fn activate<P: ProductView>(
    plugin: *const clap_plugin,
    hertz: f64,
    _: u32,
    _: u32,
) -> bool {
    // SAFETY: the host passes the plugin that it was given, and the type belongs to the ID.
    let (proxy, params) = unsafe {
        let proxy = ClapProxy::<P>::of(plugin);
        (proxy, proxy.wrapper_extension::<clap_plugin_params>(CLAP_EXT_PARAMS))
    };
    let Some(flush) = params.and_then(|params| params.flush) else { return false };
    let Some((inputs, outputs)) = proxy.port_widths(true).zip(proxy.port_widths(false)) else { return false };
    lock(&proxy.audio).activate(hertz, inputs, outputs, flush);
    proxy.announce_latency();
    true
}

unsafe extern "C" fn deactivate<P: ProductView>(plugin: *const clap_plugin) {
    // SAFETY: the host passes the plugin that it was given.
    lock(&unsafe { ClapProxy::<P>::of(plugin) }.audio).processor.deactivate();
}

unsafe extern "C" fn start_processing<P: ProductView>(plugin: *const clap_plugin) -> bool {
    // SAFETY: the contract is the same.
    unsafe { reset::<P>(plugin) };
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset<P: ProductView>(plugin: *const clap_plugin) {
    // SAFETY: the host passes the plugin that it was given.
    if let Ok(mut audio) = unsafe { ClapProxy::<P>::of(plugin) }.audio.try_lock() {
        audio.processor.reset();
    }
}

unsafe extern "C" fn process<P: ProductView>(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes the plugin that it was given, and null or a valid block.
    unsafe {
        let proxy = ClapProxy::<P>::of(plugin);
        let (Ok(mut audio), Some(block)) = (proxy.audio.try_lock(), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        audio.processor.set_offline(proxy.is_offline.load(Relaxed));
        let status = without_heap(|| audio.process(plugin, block));
        proxy.request_restart_for_latency();
        status
    }
}
