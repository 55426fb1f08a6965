//! Against a server on loopback, with made-up heads.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use super::*;
use crate::Notification;

const BYTES: usize = 100_000;

fn content(number: u32) -> Vec<u8> {
    vec![number as u8; BYTES]
}

fn people() -> Vec<OfferedPerson> {
    let person = |number: u32| OfferedPerson {
        number,
        width_cm: 15.0,
        bytes: BYTES as u64,
        checksum: checksum(&content(number)).leak(),
    };
    vec![person(1), person(2)]
}

fn send(stream: &mut TcpStream, length: usize, body: &[u8]) {
    let _ = write!(stream, "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n");
    let _ = stream.write_all(body);
}

/// Holds the connection until the client gives up.
fn stall(stream: &mut TcpStream) {
    let _ = stream.read(&mut [0]);
}

/// Serves the first person's file rightly, and leaves every other request to `answer`. Returns its address.
fn serve(answer: impl Fn(&str, &mut TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(std::result::Result::ok);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            match head[0].split(' ').nth(1).unwrap() {
                "/pp1_HRIRs_measured.sofa" => send(&mut stream, BYTES, &content(1)),
                path => answer(path, &mut stream),
            }
        }
    });
    address
}

fn run(address: &str, folder: &Path, patience: Duration, observer: &Observer) -> Result<usize> {
    let folder = folder.to_owned();
    Download { address, people: &people(), folder, is_users_folder: false, proxy: None, patience }
        .run(observer)
}

fn names(folder: &Path) -> Vec<String> {
    let files =
        std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    std::collections::BTreeSet::from_iter(files).into_iter().collect()
}

fn redirect(stream: &mut TcpStream) {
    let _ = stream.write_all(
        b"HTTP/1.1 302 Found\r\nConnection: close\r\nLocation: /moved\r\nContent-Length: 0\r\n\r\n",
    );
}

#[test]
fn files_come_through_a_redirect_with_progress_and_only_a_damaged_one_comes_again() {
    let address = serve(
        |path, stream| if path == "/moved" { send(stream, BYTES, &content(2)) } else { redirect(stream) },
    );
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("new/ears");
    let shares = Arc::new(Mutex::new(Vec::new()));
    let told = shares.clone();
    let observer = Observer::new(move |notification| {
        if let Notification::Progress(_, share) = notification {
            told.lock().unwrap().push(share);
        }
    });
    assert_eq!(run(&address, &folder, STALLED, &observer), Ok(2));
    let shares = shares.lock().unwrap().clone();
    assert!(shares.len() > 4 && shares.is_sorted() && shares.last() == Some(&1.0));

    let second = folder.join(person_file_name(2));
    std::fs::write(&second, "damaged").unwrap();
    let in_users_folder = Download {
        address: &address,
        people: &people(),
        folder: folder.clone(),
        is_users_folder: true,
        proxy: None,
        patience: STALLED,
    };
    assert!(in_users_folder.run(&observer).unwrap_err().to_string().contains("would be lost"));
    assert_eq!(run(&address, &folder, STALLED, &observer), Ok(1));
    assert_eq!(std::fs::read(second).unwrap(), content(2));
    assert_eq!(run("no address", &folder, STALLED, &observer), Ok(0));
}

#[test]
fn each_fault_of_a_server_is_named_with_the_address_and_the_folder_and_leaves_only_whole_files() {
    type Answer = fn(&str, &mut TcpStream);
    let faults: [(Answer, &str); 7] = [
        (|_, stream| send(stream, BYTES, &content(2)[..500]), "the connection was cut"),
        (|_, stream| send(stream, BYTES, &content(3)), "checksum"),
        (|_, stream| send(stream, usize::MAX / 2, &content(2).repeat(3)), "larger than"),
        (|_, stream| redirect(stream), "redirects"),
        (|_, stream| drop(stream.write_all(b"HTTP/1.1 404 No\r\nContent-Length: 0\r\n\r\n")), "status 404"),
        (|_, stream| stall(stream), "does not answer"),
        (
            |_, stream| {
                send(stream, BYTES, &[2; 500]);
                stall(stream);
            },
            "does not answer",
        ),
    ];
    for (answer, cause) in faults {
        let address = serve(answer);
        let folder = tempfile::tempdir().unwrap();
        // The first file is there already, so that a short patience can only run out on the stall.
        std::fs::write(folder.path().join(person_file_name(1)), content(1)).unwrap();
        let patience = if cause == "does not answer" { Duration::from_millis(200) } else { STALLED };
        let error = run(&address, folder.path(), patience, &Observer::default()).unwrap_err();
        let text = error.to_string();
        assert_eq!(error.kind(), ErrorKind::Network);
        assert!(
            text.starts_with(&format!("{address}/pp2_HRIRs_measured.sofa: ")) && text.contains(cause),
            "{text}"
        );
        assert!(text.contains(&folder.path().display().to_string()), "{text}");
        assert_eq!(names(folder.path()), [person_file_name(1)]);
    }
}

#[test]
fn cancelling_ends_a_stall_and_keeps_the_files_that_had_come() {
    let observer = Observer::default();
    let canceller = observer.clone();
    let address = serve(move |_, stream| {
        canceller.cancel();
        stall(stream);
    });
    let folder = tempfile::tempdir().unwrap();
    let error = run(&address, folder.path(), WHOLE_FILE, &observer).unwrap_err();
    assert_eq!((error.kind(), names(folder.path())), (ErrorKind::Cancelled, vec![person_file_name(1)]));
}
