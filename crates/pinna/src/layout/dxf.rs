//! The view from above for a cutter, as DXF of release 12, in millimetres.
//!
//! The layer `CUT` has the outline and the holes, and `ENGRAVE` the numbers and the front.

use super::drawing::{ArrayDrawing, LABEL_HEIGHT, PagePoint, View};

const CUT: &str = "CUT";
const ENGRAVE: &str = "ENGRAVE";
/// The values of the format for millimetres, for two of its colours, and for text that is centred both ways.
const MILLIMETRES: u8 = 4;
const RED: u8 = 1;
const BLUE: u8 = 5;
const MIDDLE: u8 = 4;
/// In millimetres: the length of the arrow that marks the front.
const ARROW: f64 = 2.0;

/// DXF is a list of codes, each on a line, with its value on the next.
fn pairs(pairs: &[(u16, &dyn std::fmt::Display)]) -> String {
    pairs.iter().map(|(code, value)| format!("{code:>3}\n{value}\n")).collect()
}

/// `code` is that of its x. The code of its y is ten more.
fn point(code: u16, [x, y]: PagePoint) -> String {
    pairs(&[(code, &format!("{x:.3}")), (code + 10, &format!("{y:.3}"))])
}

fn circle(centre: PagePoint, radius: f64) -> String {
    pairs(&[(0, &"CIRCLE"), (8, &CUT)]) + &point(10, centre) + &pairs(&[(40, &format!("{radius:.3}"))])
}

fn line(from: PagePoint, to: PagePoint) -> String {
    pairs(&[(0, &"LINE"), (8, &ENGRAVE)]) + &point(10, from) + &point(11, to)
}

fn label(centre: PagePoint, text: &str) -> String {
    let start = pairs(&[(0, &"TEXT"), (8, &ENGRAVE)]) + &point(10, centre);
    start + &pairs(&[(40, &LABEL_HEIGHT), (1, &text), (72, &MIDDLE)]) + &point(11, centre)
}

fn section(name: &str, content: &str) -> String {
    pairs(&[(0, &"SECTION"), (2, &name)]) + content + &pairs(&[(0, &"ENDSEC")])
}

pub(super) fn text(drawing: &ArrayDrawing) -> String {
    let header = pairs(&[(9, &"$ACADVER"), (1, &"AC1009"), (9, &"$INSUNITS"), (70, &MILLIMETRES)]);
    let layer = |name: &str, colour: u8| {
        pairs(&[(0, &"LAYER"), (2, &name), (70, &0), (62, &colour), (6, &"CONTINUOUS")])
    };
    let layers = [
        pairs(&[(0, &"TABLE"), (2, &"LAYER"), (70, &2)]),
        layer(CUT, RED),
        layer(ENGRAVE, BLUE),
        pairs(&[(0, &"ENDTAB")]),
    ];

    let mut entities = circle([0.0; 2], drawing.outline_radius);
    for (number, (place, beside)) in (1..).zip(drawing.microphones.iter().zip(drawing.label_places())) {
        entities += &circle(View::FromAbove.project(*place), drawing.hole_radius);
        entities += &label(beside, &format!("{number}"));
    }
    let tip = [0.0, drawing.outline_radius - 0.25 * ARROW];
    for side in [-ARROW, ARROW] {
        entities += &line(tip, [side, tip[1] - ARROW]);
    }
    entities += &label([ARROW + 3.0 * LABEL_HEIGHT, tip[1] - 0.75 * ARROW], "FRONT");

    [
        section("HEADER", &header),
        section("TABLES", &layers.concat()),
        section("ENTITIES", &entities),
        pairs(&[(0, &"EOF")]),
    ]
    .concat()
}
