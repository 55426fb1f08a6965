//! Each plugin's window in a CLAP host. With `PINNA_SCREENSHOTS` set to a folder, the pictures are kept there.
#![allow(unsafe_code, reason = "embeds windows by their handles")]

use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};

use crate::clap::Host;
use crate::command::{Audio, Pinna, error_db, noise};
use crate::osc::{free_port, listening, send};
use crate::screen::{Screen, is_drawn};

pub fn keep(name: &str, size: GuiSize, picture: &[u8]) {
    if let Some(folder) = std::env::var_os("PINNA_SCREENSHOTS") {
        let mut encoder = png::Encoder::new(
            std::fs::File::create(std::path::Path::new(&folder).join(format!("{name}.png"))).unwrap(),
            size.width,
            size.height,
        );
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(picture).unwrap();
    }
}

#[test]
fn each_window_opens_draws_resizes_closes_and_opens_again_while_the_sound_goes_on() {
    let screen = Screen::take();
    for (picture_name, name, settings) in [
        ("head", "Head", &[("Yaw", 25.0), ("Focus On", 1.0)][..]),
        (
            "transaural",
            "Transaural",
            &[("Yaw", -15.0), ("X", -0.1), ("Y", 0.2), ("Ceiling On", 1.0), ("Ceiling", -30.0)],
        ),
        (
            "panner",
            "Panner",
            &[
                ("Yaw", 20.0),
                ("Room", 2.0),
                ("Distance 1", 2.0),
                ("Distance 2", 2.0),
                ("Elevation 3", 35.0),
                ("Elevation 6", -25.0),
                ("Elevation 9", 60.0),
                ("Elevation 14", 40.0),
            ],
        ),
        ("master", "Panner", &[("Yaw", 20.0)]),
    ] {
        let mut host = Host::started(&format!("Pinna {name}"));
        let port = free_port();
        host.restore_field("tracking", &listening(port));
        let folder = Pinna::new();
        if picture_name == "master" {
            pinna::write_sound(&folder.input(), pinna::SampleRate::DEFAULT, &noise(24, 48_000)).unwrap();
            crate::master::add_metadata(&folder.input(), 24, 1, 0.0).unwrap();
            let mut field = folder.take_field(0.0);
            field["recording"]["programme"] = 1.into();
            host.restore_field("take", &field);
        }
        let gain = |channel: usize| 0.5 + 0.4 * (1.7 * channel as f32).sin();
        let audio: Audio = (noise(host.ports(true).iter().sum(), 1200).iter().enumerate())
            .map(|(n, samples)| samples.iter().map(|sample| gain(n) * sample).collect())
            .collect();
        let audio = if name == "Head" {
            Pinna::new().process("simulate", &noise(1, 4800), 48_000, &["--source=-55,15"])
        } else {
            audio
        };
        // A setting may change the latency.
        host.play(&audio, settings);
        host.start(48_000);
        let wanted = host.play(&audio, &[]);
        for (round, size) in [(0, None), (1, Some(GuiSize { width: 860, height: 520 }))] {
            let plugin = host.plugin();
            let gui = plugin.get_extension::<PluginGui>().unwrap();
            let api_type = GuiApiType::default_for_current_platform().unwrap();
            gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).unwrap();
            // SAFETY: the parent outlives the plugin's window.
            unsafe { gui.set_parent(&plugin, Window::from_generic_ptr(api_type, screen.parent as *mut _)) }
                .unwrap();
            gui.show(&plugin).unwrap();
            size.inspect(|size| gui.set_size(&plugin, *size).unwrap());
            let size = size.or(gui.get_size(&plugin)).unwrap();
            let start = Instant::now();
            let settling =
                Duration::from_secs(if std::env::var_os("PINNA_SCREENSHOTS").is_some() { 5 } else { 0 });
            let picture = loop {
                send(port, "/yaw", &[0.0]);
                screen.deliver_events();
                host.idle();
                host.reset();
                assert!(error_db(&host.play(&audio, &[]), &wanted) < -100.0);
                std::thread::sleep(Duration::from_millis(15));
                let picture = if start.elapsed() >= settling { screen.picture(size) } else { vec![0; 3] };
                if is_drawn(&picture) {
                    break picture;
                }
                assert!(start.elapsed() < Duration::from_secs(60), "{name} draws nothing");
            };
            keep(&format!("{picture_name}{}", ["", "-small"][round]), size, &picture);
            gui.destroy(&host.plugin());
        }
    }
}
