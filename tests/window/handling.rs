//! A user at the window of a VST3 plugin, with a real mouse and keyboard.

use std::sync::MutexGuard;
use std::time::{Duration, Instant};

use clack_extensions::gui::GuiSize;
use egui::Pos2;
use pinna_plugins::internal::{HeadParams, ProductParams, ProductView};

use crate::command::{error_db, noise};
use crate::desk::Desk;
use crate::osc::{free_port, listening, send};
use crate::screen::{Screen, is_drawn, scale_shown};
use crate::vst3::{Heard, Host};

struct Session {
    host: Host,
    heard: Vec<Heard>,
    screen: MutexGuard<'static, Screen>,
}

impl Session {
    /// The host sends no blocks, so an edit is the parameter's value at once.
    fn open<P: ProductView>(prepare: impl FnOnce(&Host)) -> Self {
        let screen = Screen::take();
        // A test that failed may have left the button down.
        screen.act("mouseup 1");
        let mut host = Host::new::<P>();
        prepare(&host);
        host.open_window(screen.parent);
        let mut session = Self { host, heard: Vec::new(), screen };
        session.wait_until(|session| is_drawn(&session.screen.picture(GuiSize { width: 1080, height: 720 })));
        session
    }

    /// Runs the host's loop meanwhile. Whatever the host hears must come on this thread.
    #[track_caller]
    fn wait_until(&mut self, mut holds: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        loop {
            self.screen.deliver_events();
            self.host.idle();
            self.heard.extend(self.host.take_heard());
            if holds(self) {
                return;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "heard {:?}", self.heard);
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn point(&self, at: Pos2) {
        self.screen.act(&format!("mousemove {} {} sleep 0.1", at.x as i32, at.y as i32));
    }

    fn click(&self, at: Pos2) {
        self.point(at);
        self.screen.act("click 1");
    }

    /// Holds the button and moves about until a parameter has been edited so many times.
    fn drag(&mut self, from: Pos2, edits: usize, mut meanwhile: impl FnMut()) {
        self.point(from);
        self.screen.act("mousedown 1 sleep 0.1");
        let mut step = 0;
        self.wait_until(|session| {
            step += 1;
            session.point(from + egui::vec2(-60.0, -(step % 40) as f32));
            meanwhile();
            session.heard.iter().filter(|heard| matches!(heard, Heard::Edit(..))).count() >= edits
        });
    }

    /// Closes the window, and returns how often a gesture began and ended for a parameter.
    fn close(&mut self, name: &str) -> [usize; 2] {
        self.host.close_window();
        self.screen.act("mouseup 1");
        self.heard.extend(self.host.take_heard());
        let id = self.host.id(name);
        [Heard::Begin(id), Heard::End(id)]
            .map(|wanted| self.heard.iter().filter(|heard| **heard == wanted).count())
    }
}

/// Where a control is, by the same editor without a window.
fn place<P: ProductView>(label: &str) -> Pos2 {
    let mut desk = Desk::<P>::new();
    desk.wait_for(label);
    desk.control(label).rect().center()
}

/// The size of a new window, in pixels.
fn size_at(scale: f32) -> (i32, i32) {
    ((1080.0 * scale) as i32, (720.0 * scale) as i32)
}

#[test]
fn edits_reach_the_host_on_its_own_thread_and_closing_in_a_drag_ends_the_gesture() {
    let mut session = Session::open::<HeadParams>(|_| ());
    session.drag(place::<HeadParams>("Head"), 3, || ());
    assert_eq!(session.close("Yaw"), [1, 1]);
    assert_eq!(session.heard.last(), Some(&Heard::End(session.host.id("Yaw"))));
}

#[test]
fn closing_while_writing_to_automation_ends_the_gesture_and_the_head_goes_on_following() {
    let port = free_port();
    let mut session = Session::open::<HeadParams>(|host| host.restore_field("tracking", &listening(port)));
    let turn_to = |yaw: f32| send(port, "/yaw", &[yaw]);
    // The status line above the box has another height once the tracker is heard.
    let mut desk = Desk::<HeadParams>::new();
    nice_plug::params::persist::PersistentField::set(&desk.params.common().tracking, listening(port));
    desk.wait_until(|desk| {
        turn_to(30.0);
        desk.shows("a second")
    });
    desk.harness.run_steps(3);
    session.click(desk.control("Write to automation").rect().center());
    session.wait_until(|session| {
        turn_to(30.0);
        (session.host.value("Yaw") - 30.0).abs() < 0.01
    });
    assert_eq!(session.close("Yaw"), [1, 1]);

    let audio = noise(24, 1500);
    let wanted = Host::started::<HeadParams>().play(&audio, &[("Yaw", -90.0)]);
    session.host.start();
    session.wait_until(|session| {
        turn_to(-90.0);
        session.host.reset();
        error_db(&session.host.play(&audio, &[]), &wanted) < -80.0
    });
}

#[test]
fn keys_go_to_the_host_after_a_click_and_to_the_plugin_only_while_a_field_is_typed_in() {
    let mut session = Session::open::<HeadParams>(|_| ());
    let reaches_host = |session: &mut Session| {
        session.wait_until(|session| session.screen.focus() == session.screen.parent);
        session.screen.take_keys();
        session.screen.act("key space");
        session.screen.take_keys() == 1
    };
    session.click(place::<HeadParams>("Bypass"));
    session.wait_until(|session| session.host.value("Bypass") == 1.0);
    assert!(reaches_host(&mut session));

    session.click(place::<HeadParams>("Gain"));
    session.wait_until(|session| {
        session.screen.act("key End");
        session.screen.take_keys() == 0
    });
    session.screen.act("key ctrl+a minus 7 Return");
    assert_eq!(session.screen.take_keys(), 0);
    session.wait_until(|session| (session.host.value("Gain") + 7.0).abs() < 1e-3);
    assert!(reaches_host(&mut session));
    assert_eq!(session.host.value("Bypass"), 1.0);
    session.close("Gain");
}

#[test]
fn the_view_has_the_size_of_the_hosts_scale_before_it_opens_and_after_a_change() {
    let mut session = Session::open::<HeadParams>(|_| ());
    for scale in [2.0, 1.5] {
        session.host.set_scale(scale);
        session.wait_until(|session| session.host.window_size() == size_at(scale_shown(scale)));
    }
    session.host.close_window();

    for asked in [1.5, 2.0] {
        session.host = Host::new::<HeadParams>();
        assert_eq!(session.host.open_scaled_window(session.screen.parent, Some(asked)), size_at(asked));
        let scale = scale_shown(asked);
        let (width, height) = size_at(scale);
        let size = GuiSize { width: width as u32, height: height as u32 };
        session.wait_until(|session| is_drawn(&session.screen.picture(size)));
        crate::drawing::keep(&format!("head-at-{scale}"), size, &session.screen.picture(size));
        // The control in the far corner shows that the content has the scale too.
        session.click(place::<HeadParams>("Bypass") * scale);
        session.wait_until(|session| session.host.value("Bypass") == 1.0);
        assert_eq!(session.host.window_size(), (width, height));
        session.host.close_window();
    }
}

#[test]
fn as_clap_the_window_takes_a_scale_and_an_edit_is_saved_though_the_host_never_asks_for_it() {
    use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};

    let screen = Screen::take();
    for asked in [1.5, 2.0] {
        let mut host = crate::clap::Host::started("Pinna Panner");
        let plugin = host.plugin();
        let gui = plugin.get_extension::<PluginGui>().unwrap();
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).unwrap();
        gui.set_scale(&plugin, asked.into()).unwrap();
        #[allow(unsafe_code, reason = "embeds a window by its handle")]
        // SAFETY: the parent outlives the plugin's window.
        unsafe { gui.set_parent(&plugin, Window::from_generic_ptr(api_type, screen.parent as *mut _)) }
            .unwrap();
        gui.show(&plugin).unwrap();
        let scale = scale_shown(asked);
        let (width, height) = size_at(scale);
        let size = GuiSize { width: width as u32, height: height as u32 };
        let mut wait_until = |holds: &mut dyn FnMut(&mut crate::clap::Host) -> bool| {
            let start = Instant::now();
            while !holds(&mut host) {
                assert!(start.elapsed() < Duration::from_secs(60));
                screen.deliver_events();
                host.idle();
                std::thread::sleep(Duration::from_millis(20));
            }
        };
        wait_until(&mut |host| gui.get_size(&host.plugin()) == Some(size) && is_drawn(&screen.picture(size)));
        let at = place::<pinna_plugins::internal::PannerParams>("Bypass") * scale;
        screen.act(&format!("mousemove {} {} sleep 0.1 click 1", at.x as i32, at.y as i32));
        wait_until(&mut |host| String::from_utf8_lossy(&host.save()).contains(r#""bypass":{"bool":true}"#));
        gui.destroy(&host.plugin());
    }
}

#[test]
fn dragging_the_corner_asks_the_host_for_a_new_size() {
    let mut session = Session::open::<HeadParams>(|_| ());
    // A busy machine may get the press and the move in one frame, and the user would then try again.
    session.wait_until(|session| {
        let (width, height) = session.host.window_size();
        if (width, height) == (1200, 800) {
            return true;
        }
        let corner = format!("mousemove {} {}", width - 5, height - 5);
        session
            .screen
            .act(&format!("mouseup 1 {corner} sleep 0.5 mousedown 1 sleep 0.5 mousemove 1100 730 sleep 0.5"));
        session.screen.act("mousemove 1195 795 sleep 1");
        session.host.idle();
        session.host.window_size() == (1200, 800)
    });
    session.close("Yaw");
}

/// These watch the process and the desktop's portal in ways that only Linux has.
#[cfg(target_os = "linux")]
mod linux {
    use std::collections::HashSet;

    use pinna_plugins::internal::TransauralParams;

    use super::*;
    use crate::portal::Bus;

    /// The threads that the plugins have named, and any that those have started.
    fn our_threads() -> HashSet<std::path::PathBuf> {
        let is_ours = |folder: &std::path::PathBuf| {
            std::fs::read_to_string(folder.join("comm")).is_ok_and(|name| name.starts_with("pinna-"))
        };
        std::fs::read_dir("/proc/self/task")
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(is_ours)
            .collect()
    }

    #[test]
    fn a_drag_in_transaural_starts_no_new_threads_and_none_outlives_the_plugin() {
        let mut session = Session::open::<TransauralParams>(|_| ());
        let listener = place::<TransauralParams>("Listener");
        let mut seen = HashSet::new();
        session.drag(listener, 40, || seen.extend(our_threads()));
        // The map, the listener's place and the preset's facts each have one, and a pool that is made once, since
        // any of them may be the first to need the room. A thread for each step of the drag would be 40 more.
        let cores = std::thread::available_parallelism().unwrap().get();
        assert!((1..=3 * cores.max(2) + 1).contains(&seen.len()), "{seen:?}");
        session.close("X");

        let Session { host, screen: _screen, .. } = session;
        drop(host);
        // The system lists a thread for a moment after it has been joined.
        let start = Instant::now();
        while !our_threads().is_empty() {
            assert!(start.elapsed() < Duration::from_secs(20), "{:?}", our_threads());
        }
    }

    fn loaded_libraries() -> HashSet<String> {
        let map = std::fs::read_to_string("/proc/self/maps").unwrap();
        map.split_whitespace().filter(|word| word.contains(".so")).map(str::to_owned).collect()
    }

    /// A host that quits while another thread unloads OpenGL may crash.
    #[test]
    fn no_library_is_unloaded_once_a_window_has_closed() {
        let screen = Screen::take();
        let mut host = Host::new::<HeadParams>();
        for _ in 0..8 {
            host.open_window(screen.parent);
            host.close_window();
            let at_closing = loaded_libraries();
            std::thread::sleep(Duration::from_millis(100));
            let unloaded = &at_closing - &loaded_libraries();
            assert!(unloaded.is_empty(), "{unloaded:?}");
        }
    }

    #[test]
    fn a_file_dialog_has_the_hosts_window_as_its_parent() {
        let mut session = Session::open::<HeadParams>(|_| ());
        let bus = Bus::start();
        session.click(place::<HeadParams>("Browse"));
        let parent = format!("\"x11:{:x}\"", session.screen.parent);
        session.wait_until(|_| bus.messages().contains(&parent));
        session.close("Yaw");
    }
}
