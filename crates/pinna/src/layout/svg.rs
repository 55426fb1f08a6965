//! A sheet to print at true scale: the views, a bar to check the scale by, and every position. Its unit is the millimetre.

use pinna_design::ArrayShape;

use super::drawing::{ArrayDrawing, PagePoint, View};

const MARGIN: f64 = 14.0;
/// Above the views: the title, and each view's name.
const HEADING_HEIGHT: f64 = 22.0;
const BAR_LENGTH: f64 = 100.0;
const BAR_HEIGHT: f64 = 14.0;
/// Of the list of positions.
const COLUMN_WIDTH: f64 = 50.0;
const ROW_HEIGHT: f64 = 4.5;
const CELL_WIDTH: f64 = 12.0;
const TEXT_SIZE: f64 = 3.0;
/// The title and the bar need this much.
const LEAST_WIDTH: f64 = 180.0;
const THIN: &str = r##"fill="none" stroke="#999" stroke-width="0.15""##;

fn label([x, y]: PagePoint, size: f64, anchor: &str, text: impl std::fmt::Display) -> String {
    format!(
        "<text x=\"{x:.2}\" y=\"{y:.2}\" font-size=\"{size:.2}\" text-anchor=\"{anchor}\">{text}</text>\n"
    )
}

pub(super) fn text(drawing: &ArrayDrawing) -> String {
    let views: &[View] = if drawing.shape == ArrayShape::Plate {
        &[View::FromAbove]
    } else {
        &[View::FromAbove, View::FromTheRight]
    };
    let side = 2.0 * (drawing.outline_radius + MARGIN);
    let width = (side * views.len() as f64).max(LEAST_WIDTH);
    let holder = match drawing.shape {
        ArrayShape::Plate => "on a plate",
        ArrayShape::Ball => "in an open ball",
        ArrayShape::Sphere => "on a rigid sphere",
        _ => "around a head",
    };
    let title = format!(
        "{} microphones {holder}; the outline is {:.1} mm across, and each hole {:.1} mm",
        drawing.microphones.len(),
        2.0 * drawing.outline_radius,
        2.0 * drawing.hole_radius
    );

    let mut body = label([MARGIN, MARGIN], 1.3 * TEXT_SIZE, "start", title);
    for (index, view) in views.iter().enumerate() {
        let centre = [width * (index as f64 + 0.5) / views.len() as f64, HEADING_HEIGHT + side / 2.0];
        body += &format!(
            "<g transform=\"translate({:.3} {:.3})\">\n{}</g>\n",
            centre[0],
            centre[1],
            drawn(drawing, *view)
        );
    }
    let bar_top = HEADING_HEIGHT + side;
    body += &format!(
        "<path d=\"M{MARGIN} {bar_top:.2} v2 h{BAR_LENGTH} v-2\" fill=\"none\" stroke=\"black\" stroke-width=\"0.2\"/>\n"
    );
    let advice = format!(
        "Print at 100 %: this bar is {BAR_LENGTH} mm long. Below, in mm: x is to the front, y to the left, z up."
    );
    body += &label([MARGIN, bar_top + 2.0 * TEXT_SIZE], TEXT_SIZE, "start", advice);
    let (list, list_height) = positions(drawing, bar_top + BAR_HEIGHT, width - 2.0 * MARGIN);
    let height = bar_top + BAR_HEIGHT + list_height + MARGIN / 2.0;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.2}mm\" height=\"{height:.2}mm\" viewBox=\"0 0 {width:.2} {height:.2}\" \
         font-family=\"sans-serif\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}{list}</svg>\n"
    )
}

/// One view, around the origin.
fn drawn(drawing: &ArrayDrawing, view: View) -> String {
    let on_page = |place| {
        let [right, up] = view.project(place);
        [right, -up]
    };
    let edge = drawing.outline_radius;
    let (name, front_turn) = if view == View::FromAbove { ("From above", 0) } else { ("From the right", 90) };
    let mut body = label([-edge, -edge], TEXT_SIZE, "start", name);
    body += &format!(
        "<clipPath id=\"edge{front_turn}\"><circle r=\"{edge:.3}\"/></clipPath>\n<g clip-path=\"url(#edge{front_turn})\">\n"
    );
    for (ends, radius) in &drawing.keep_outs {
        let [[x1, y1], [x2, y2]] = ends.map(on_page);
        body += &format!(
            "<path d=\"M{x1:.3} {y1:.3} L{x2:.3} {y2:.3}\" stroke=\"#f3dcdc\" stroke-width=\"{:.3}\" stroke-linecap=\"round\"/>\n",
            2.0 * radius
        );
    }
    body += &format!("</g>\n<path d=\"M-{edge:.3} 0 H{edge:.3} M0 -{edge:.3} V{edge:.3}\" {THIN}/>\n");
    if let Some(radius) = drawing.head_radius {
        body += &format!("<circle r=\"{radius:.3}\" {THIN} stroke-dasharray=\"2 1\"/>\n");
    }
    body += &format!("<circle r=\"{edge:.3}\" fill=\"none\" stroke=\"black\" stroke-width=\"0.3\"/>\n");
    body += &format!(
        "<g transform=\"rotate({front_turn}) translate(0 -{edge:.3})\"><path d=\"M-2 -3.5 H2 L0 -7.5 Z\"/>\n{}</g>\n",
        label([0.0, -8.5], TEXT_SIZE, "middle", "FRONT")
    );

    // Those on the far side come first and are pale, so that the near ones hide them.
    let nearness = |index: &usize| {
        if view == View::FromAbove { drawing.microphones[*index].z } else { -drawing.microphones[*index].y }
    };
    let mut order = Vec::from_iter(0..drawing.microphones.len());
    order.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
    let radius = drawing.hole_radius;
    let size = radius.clamp(0.5 * TEXT_SIZE, 1.5 * TEXT_SIZE);
    for index in order {
        let [x, y] = on_page(drawing.microphones[index]);
        let fill = if nearness(&index) < -radius { "#e6e6e6" } else { "#9fe0d6" };
        body += &format!(
            "<circle cx=\"{x:.3}\" cy=\"{y:.3}\" r=\"{radius:.3}\" fill=\"{fill}\" stroke=\"black\" stroke-width=\"0.15\"/>\n"
        );
        body += &label([x, y + 0.36 * size], size, "middle", index + 1);
    }
    body
}

/// The list of positions in as many columns as fit, and its height.
fn positions(drawing: &ArrayDrawing, top: f64, width: f64) -> (String, f64) {
    let rows = drawing.microphones.len().div_ceil((width / COLUMN_WIDTH) as usize);
    let mut body = String::new();
    for (column, places) in drawing.microphones.chunks(rows).enumerate() {
        let row = |(row, place): (usize, &crate::Position)| {
            let [x, y, z] =
                place.to_array().map(|value| format!("{:.1}", (10.0 * value).round() / 10.0 + 0.0));
            [(column * rows + row + 1).to_string(), x, y, z]
        };
        let heading = ["", "x", "y", "z"].map(str::to_owned);
        for (line, cells) in [heading].into_iter().chain(places.iter().enumerate().map(row)).enumerate() {
            for (cell, text) in cells.iter().enumerate().filter(|(_, text)| !text.is_empty()) {
                let right =
                    MARGIN + CELL_WIDTH / 3.0 + COLUMN_WIDTH * column as f64 + CELL_WIDTH * cell as f64;
                body += &label([right, top + ROW_HEIGHT * line as f64], TEXT_SIZE, "end", text);
            }
        }
    }
    (body, ROW_HEIGHT * (rows + 1) as f64)
}
