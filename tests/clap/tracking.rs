//! Head tracking in the built plugins.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use crate::command::*;
use crate::host::Host;
use crate::osc::{free_port, listening, send};

pub fn switch_on(host: &mut Host, port: u16) {
    host.restore_field("tracking", &listening(port));
}

/// Plays until the plugin sounds as it would if it were set by hand.
#[track_caller]
fn comes_to_sound_like(
    host: &mut Host,
    name: &str,
    automated: &[(&str, f64)],
    by_hand: &[(&str, f64)],
    poke: impl Fn(),
) {
    let audio = noise(host.ports(true).iter().sum(), 1500);
    let start = Instant::now();
    let wanted = Host::started(name).play(&audio, by_hand);
    loop {
        poke();
        host.reset();
        let error = error_db(&host.play(&audio, automated), &wanted);
        if error < -80.0 {
            return;
        }
        assert!(start.elapsed() < Duration::from_secs(20), "{name} is off by {error} dB");
    }
}

#[test]
fn three_bundles_in_one_process_follow_one_tracker_and_the_last_frees_the_port() {
    let port = free_port();
    let names = ["Pinna Head", "Pinna Transaural", "Pinna Panner"];
    let mut hosts = names.map(Host::started);
    UdpSocket::bind(("127.0.0.1", port)).expect("tracking is off until it is switched on");
    hosts.iter_mut().for_each(|host| switch_on(host, port));
    let poke = || {
        send(port, "/ypr", &[30.0, 0.0, 0.0]);
        send(port, "/adm/lis/xyz", &[-0.25, 0.0, 0.0]);
        send(port, "/adm/obj/2/aed", &[-90.0, 45.0, 1.0]);
    };
    let by_hand = [&[][..], &[("Y", 0.25)], &[("Azimuth 2", -90.0), ("Elevation 2", 45.0)]];
    // Each is dropped in turn, the holder of the port first.
    for ((mut host, name), by_hand) in hosts.into_iter().zip(names).zip(by_hand) {
        comes_to_sound_like(&mut host, name, &[("Yaw", 15.0)], &[by_hand, &[("Yaw", 45.0)]].concat(), poke);
    }
    UdpSocket::bind(("127.0.0.1", port)).unwrap();
}

#[test]
fn objects_start_at_the_first_object_and_leave_the_bed_alone() {
    let port = free_port();
    let mut host = Host::started("Pinna Panner");
    switch_on(&mut host, port);
    let poke = || send(port, "/adm/obj/2/aed", &[-90.0, 45.0, 1.0]);
    let by_hand = [("Azimuth 12", -90.0), ("Elevation 12", 45.0)];
    // CLAP counts the steps from 0.
    comes_to_sound_like(&mut host, "Pinna Panner", &[("First object", 10.0)], &by_hand, poke);
}

#[test]
fn tracking_is_saved_with_the_project_and_the_parameter_recentres() {
    let port = free_port();
    let mut first = Host::started("Pinna Head");
    let mut second = Host::started("Pinna Head");
    switch_on(&mut first, port);
    assert!(second.restore(&first.save()));
    comes_to_sound_like(&mut second, "Pinna Head", &[], &[("Yaw", 90.0)], || send(port, "/yaw", &[90.0]));
    comes_to_sound_like(&mut second, "Pinna Head", &[("Recentre", 1.0)], &[], || ());
    comes_to_sound_like(&mut second, "Pinna Head", &[], &[("Yaw", -45.0)], || send(port, "/yaw", &[45.0]));
    comes_to_sound_like(&mut first, "Pinna Head", &[], &[("Yaw", 45.0)], || ());
}

#[test]
fn a_flood_of_nonsense_does_not_change_a_bit() {
    let port = free_port();
    let mut host = Host::started("Pinna Head");
    let audio = noise(24, 48_000);
    switch_on(&mut host, port);
    let flood = std::thread::spawn(move || {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        for count in 0..100_000 {
            let nonsense = [format!("/{count}\0").into_bytes(), b"/yaw\0\0\0\0,f\0\0\x7f\xc0\0\0".to_vec()];
            socket.send_to(&nonsense[count % 2], ("127.0.0.1", port)).unwrap();
        }
    });
    assert!(host.play(&audio, &[]) == Host::started("Pinna Head").play(&audio, &[]));
    flood.join().unwrap();
    comes_to_sound_like(&mut host, "Pinna Head", &[], &[("Yaw", 90.0)], || send(port, "/yaw", &[90.0]));
}

#[test]
fn a_bounce_follows_automation_alone_from_its_first_sample_with_no_restart() {
    let port = free_port();
    let mut host = Host::started("Pinna Head");
    let audio = noise(24, 1500);
    switch_on(&mut host, port);
    comes_to_sound_like(&mut host, "Pinna Head", &[], &[("Yaw", 90.0)], || send(port, "/yaw", &[90.0]));
    host.set_offline(true);
    assert!(
        host.play(&audio, &[("Yaw", 15.0)]) == Host::started("Pinna Head").play(&audio, &[("Yaw", 15.0)])
    );
    host.set_offline(false);
    comes_to_sound_like(&mut host, "Pinna Head", &[], &[("Yaw", 105.0)], || ());
}
