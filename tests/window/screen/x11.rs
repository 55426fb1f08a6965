//! An X server of our own.
#![allow(unsafe_code, reason = "sets DISPLAY")]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use clack_extensions::gui::GuiSize;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

pub struct Screen {
    /// It ends with its last connection, and so with this program.
    _server: Child,
    connection: RustConnection,
    /// The host's window, in the top left corner.
    pub parent: usize,
}

impl Screen {
    /// The tests take turns, since there is one mouse and one list of threads.
    pub fn take() -> MutexGuard<'static, Self> {
        static SCREEN: OnceLock<Mutex<Screen>> = OnceLock::new();
        SCREEN.get_or_init(|| Self::start().into()).lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start() -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-screen", "0", "2200x1500x24", "-nolisten", "tcp", "-terminate"]);
        let mut server =
            server.stdout(Stdio::piped()).spawn().expect("Xvfb is missing: run `cargo xtask test`");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        // SAFETY: every test waits for the screen before it does anything else.
        unsafe { std::env::set_var("DISPLAY", format!(":{number}")) };
        let connection = RustConnection::connect(None).unwrap().0;
        let parent = connection.generate_id().unwrap();
        let root = connection.setup().roots[0].root;
        let look = CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS);
        connection
            .create_window(0, parent, root, 0, 0, 2200, 1500, 0, WindowClass::INPUT_OUTPUT, 0, &look)
            .unwrap();
        connection.map_window(parent).unwrap().check().unwrap();
        Self { _server: server, connection, parent: parent as usize }
    }

    /// Works the mouse and the keyboard with xdotool's commands.
    pub fn act(&self, commands: &str) {
        let status = Command::new("xdotool").args(commands.split(' ')).status();
        assert!(status.expect("xdotool is missing: run `cargo xtask test`").success());
    }

    /// How many keys have reached the host's window since the last call.
    pub fn take_keys(&self) -> usize {
        // Once this is answered, every earlier event has arrived.
        self.focus();
        let events = std::iter::from_fn(|| self.connection.poll_for_event().unwrap());
        events.filter(|event| matches!(event, Event::KeyPress(_))).count()
    }

    /// The plugin's window has a thread of its own for that.
    pub fn deliver_events(&self) {}

    pub fn focus(&self) -> usize {
        self.connection.get_input_focus().unwrap().reply().unwrap().focus as usize
    }

    /// Red, green and blue.
    pub fn picture(&self, size: GuiSize) -> Vec<u8> {
        let image = self.connection.get_image(
            ImageFormat::Z_PIXMAP,
            self.parent as u32,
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
