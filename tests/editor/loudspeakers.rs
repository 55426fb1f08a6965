//! Transaural's own rows.

use std::sync::atomic::Ordering::Relaxed;

use pinna::Position;
use pinna_plugins::internal::{ProductParams, TransauralParams};

use crate::desk::Desk;

#[test]
fn a_pair_and_a_bar_are_designed_from_a_few_numbers() {
    let mut desk = Desk::<TransauralParams>::new();
    for (array, count) in [("a desk pair", 2), ("a bar", 5)] {
        desk.click("Array");
        desk.click(array);
        if count > 2 {
            desk.enter("Count", "5");
        }
        desk.enter("Width", "50");
        desk.enter("Distance", "70");
        desk.click("Design and play");
        desk.wait_for(&format!("two ears to {count} loudspeakers"));
        let preset = desk.params.common().preset.current().unwrap();
        let ends = [preset.loudspeakers()[0], preset.loudspeakers()[count - 1]];
        assert_eq!(ends, [Position::new(0.7, 0.25, 0.0), Position::new(0.7, -0.25, 0.0)]);
    }
    desk.click("How good it is (simulated)");
    desk.wait_for("cancel from 150");
    desk.wait_for("Reflections set the limit");
}

#[test]
fn the_ceiling_shows_what_it_takes_and_then_that_it_rests() {
    let mut desk = Desk::<TransauralParams>::new();
    desk.wait_for("under the ceiling");
    desk.params.common().meters.limiting_db.store(4.2, Relaxed);
    desk.wait_for("turns all down by 4.2 dB");
    desk.wait_for("under the ceiling");
    desk.click("Ceiling On");
    assert_eq!(desk.value("ceiling_on"), 0.0);
}
