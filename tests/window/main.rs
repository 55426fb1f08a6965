//! Each plugin's real window, in a CLAP host under Xvfb. With `PINNA_SCREENSHOTS` set to a folder,
//! the pictures are kept there.
#![allow(unsafe_code, reason = "embeds windows by their handles, and sets DISPLAY")]
#![allow(dead_code, reason = "shares its host with the other CLAP tests")]

#[path = "../clap/command.rs"]
mod command;
#[path = "../clap/host.rs"]
mod host;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use pinna_formats::state::encode_tracking;
use pinna_tracking::Settings;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use command::{Audio, error_db, noise};
use host::Host;

/// An X server of our own.
struct Screen {
    server: Child,
    connection: RustConnection,
    parent: u32,
}

impl Screen {
    fn start() -> Self {
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"])
            .stdout(Stdio::piped());
        let mut server = server.spawn().expect("Xvfb is missing: run `cargo xtask test`");
        let display =
            format!(":{}", BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        // SAFETY: this is the only test in this program, and it has started no thread yet.
        unsafe { std::env::set_var("DISPLAY", &display) };
        let connection = RustConnection::connect(Some(&display)).unwrap().0;
        let (parent, root) = (connection.generate_id().unwrap(), connection.setup().roots[0].root);
        connection
            .create_window(
                0,
                parent,
                root,
                0,
                0,
                1400,
                1000,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &CreateWindowAux::new().background_pixel(0),
            )
            .unwrap();
        connection.map_window(parent).unwrap().check().unwrap();
        Self { server, connection, parent }
    }

    /// Red, green and blue.
    fn picture(&self, size: GuiSize) -> Vec<u8> {
        let image = self.connection.get_image(
            ImageFormat::Z_PIXMAP,
            self.parent,
            0,
            0,
            size.width as u16,
            size.height as u16,
            !0,
        );
        image
            .unwrap()
            .reply()
            .unwrap()
            .data
            .chunks(4)
            .flat_map(|pixel| [pixel[2], pixel[1], pixel[0]])
            .collect()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // The server cleans up only after a polite signal. A minimal system has `kill` in its shell alone.
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.id())]).status();
        let _ = self.server.wait();
    }
}

fn keep(name: &str, size: GuiSize, picture: &[u8]) {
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
    let screen = Screen::start();
    let sender = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    for (name, settings) in [
        ("Head", &[("Yaw", 25.0)][..]),
        ("Transaural", &[("Yaw", -15.0), ("X", -0.1), ("Y", 0.2)]),
        (
            "Panner",
            &[
                ("Yaw", 20.0),
                ("Elevation 3", 35.0),
                ("Elevation 6", -25.0),
                ("Elevation 9", 60.0),
                ("Elevation 14", 40.0),
            ],
        ),
    ] {
        let (mut host, port) = (
            Host::started(&format!("Pinna {name}")),
            std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port(),
        );
        host.restore_field("tracking", &encode_tracking(&Settings { on: true, port, ..Settings::default() }));
        let gain = |channel: usize| 0.5 + 0.4 * (1.7 * channel as f32).sin();
        let audio: Audio = (noise(host.ports(true).iter().sum(), 1200).iter().enumerate())
            .map(|(n, samples)| samples.iter().map(|sample| gain(n) * sample).collect())
            .collect();
        let wanted = host.play(&audio, settings);
        for (round, size) in [(0, None), (1, Some(GuiSize { width: 860, height: 520 }))] {
            let plugin = host.plugin();
            let gui = plugin.get_extension::<PluginGui>().unwrap();
            gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
            // SAFETY: the parent outlives the plugin's window.
            unsafe { gui.set_parent(&plugin, Window::from_x11_handle(screen.parent.into())) }.unwrap();
            gui.show(&plugin).unwrap();
            size.inspect(|size| gui.set_size(&plugin, *size).unwrap());
            let (size, start) = (size.or(gui.get_size(&plugin)).unwrap(), Instant::now());
            let settling =
                Duration::from_secs(if std::env::var_os("PINNA_SCREENSHOTS").is_some() { 5 } else { 0 });
            let picture = loop {
                sender.send_to(b"/yaw\0\0\0\0,i\0\0\0\0\0\0", ("127.0.0.1", port)).unwrap();
                host.idle();
                host.reset();
                assert!(error_db(&host.play(&audio, &[]), &wanted) < -100.0);
                std::thread::sleep(Duration::from_millis(15));
                let picture = if start.elapsed() >= settling { screen.picture(size) } else { vec![0; 3] };
                // Text is far brighter than any background, and the corner is the last to be filled.
                if picture.iter().filter(|value| **value > 200).count() > 3000
                    && picture[picture.len() - 1] > 0
                {
                    break picture;
                }
                assert!(start.elapsed() < Duration::from_secs(60), "{name} draws nothing");
            };
            keep(&format!("{}{}", name.to_lowercase(), ["", "-small"][round]), size, &picture);
            gui.destroy(&host.plugin());
        }
    }
}
