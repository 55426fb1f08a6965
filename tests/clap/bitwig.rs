//! All three plugins, in Bitwig's manner.

use clack_extensions::tail::TailLength;

use crate::command::*;
use crate::host::Host;

#[test]
fn transaural_starts_with_eight_stereo_outputs() {
    let mut host = Host::bitwig("Pinna Transaural");
    assert_eq!(host.ports(false), [2; 8]);
    let ears = noise(2, 3000);
    assert!(error_db(&host.play(&ears, &[]), &Pinna::new().render(&ears, &["--preset=arc-16"])) < -100.0);
}

#[test]
fn head_and_panner_play_a_take_an_hour_into_the_timeline_and_never_sleep() {
    for (name, channels) in [("Pinna Head", 24), ("Pinna Panner", 2)] {
        let (pinna, mut host) = (Pinna::new(), Host::bitwig(name));
        let preset = if channels == 2 { "--layout=stereo" } else { "--preset=golomb-24" };
        let wanted = pinna.render(&noise(channels, 5000), &[preset]);
        host.restore_field("take", &pinna.take_field(3600.0));
        host.time = Some(3600 * 48_000);
        assert!(error_db(&host.play(&noise(4, 5000), &[]), &wanted) < -100.0, "{name}");
        assert!(matches!(host.tail(), TailLength::Infinite));
    }
}
