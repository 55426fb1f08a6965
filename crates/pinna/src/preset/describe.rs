//! The words in which the command, the report and the editor describe a preset.

use pinna_engine::internal::{MeasuredRoom, Parts, Protection, Tuning, Turning, measured_room};
use pinna_engine::{HeadFilters, MAX_CHANNELS, Preset, Product};

use super::figures;
use super::in_room::RoomSeparation;
use super::load::too_heavy;
use super::orders::{Coverage, OrderErrors};

const ORDERS: [&str; 8] =
    ["Order 0", "Order 1", "Order 2", "Order 3", "Order 4", "Order 5", "Order 6", "Order 7"];

/// What goes in and what comes out, in a few words.
pub fn headline(product: &Product) -> String {
    match product {
        Product::Head(head) => head_headline(head),
        Product::Transaural(filters) => {
            format!("two ears to {} loudspeakers", filters.parts().array.positions().len())
        }
        Product::Panner(_) => match measured_room(product).map(|room| room.directions().len()) {
            Some(1) => "one loudspeaker in a measured room to two ears".to_owned(),
            Some(count) => format!("{count} loudspeakers in a measured room to two ears"),
            None => format!("up to {MAX_CHANNELS} sources to two ears"),
        },
    }
}

fn head_headline(head: &HeadFilters) -> String {
    let inputs = head.basis().inputs();
    let place = match head.array().map(|array| array.sphere_radius()) {
        Some(Some(radius)) => {
            let relation = if head.array().is_some_and(|array| array.is_worn()) { "beside" } else { "on" };
            format!(" {relation} a rigid sphere of radius {:.0} mm", 1000.0 * radius)
        }
        Some(None) => " in the free field".to_owned(),
        None => String::new(),
    };
    match head.parts().turning {
        Turning::InputHarmonics(order) => {
            format!("Ambisonics of order {order} ({inputs} channels) to two ears")
        }
        Turning::OutputHarmonics(order) => {
            format!("{inputs} microphones{place} to Ambisonics of order {order}")
        }
        _ if head.outputs() != 2 => format!("{inputs} inputs to {} outputs", head.outputs()),
        Turning::Poses(_) => format!("{inputs} microphones{place} to two ears, on all axes"),
        Turning::Yaw(_) => format!("{inputs} microphones{place} to two ears"),
    }
}

/// To two figures.
fn frequency(hertz: f64) -> String {
    match hertz {
        ..995.0 => format!("{:.0} Hz", (hertz / 10.0).round() * 10.0),
        ..9950.0 => format!("{:.1} kHz", hertz / 1000.0),
        _ => format!("{:.0} kHz", hertz / 1000.0),
    }
}

pub(super) fn usable_band(errors: &OrderErrors<'_>, order: usize) -> String {
    let Some((band, coverage)) = errors.usable(order) else { return "not usable".to_owned() };
    let limit = if coverage == Coverage::Horizon { ", on the horizon only" } else { "" };
    format!("usable from {} to {}{limit}", frequency(*band.start()), frequency(*band.end()))
}

/// A preset's facts and its measured quality, each with a label. `latency` is in samples.
pub(super) fn facts(
    Preset { about, product }: &Preset,
    latency: Option<usize>,
    room: Option<&RoomSeparation>,
) -> Vec<(&'static str, String)> {
    let filters = match product {
        Product::Head(head) if head.parts().turning.ambisonics().is_some() => {
            format!("one set of {} taps", head.basis().taps())
        }
        Product::Head(head) => format!("{} sets of {} taps", head.functions().count(), head.basis().taps()),
        Product::Transaural(filters) => {
            let Tuning { taps, band: [low, high], .. } = filters.parts().tuning;
            format!("cancel from {low:.0} to {high:.0} Hz, in {taps} taps")
        }
        Product::Panner(filters) => match measured_room(product).map(|room| &room.parts().reflections) {
            Some(reflections) => {
                format!("{:.2} s long", reflections.taps() as f64 / reflections.rate().hertz())
            }
            None => format!("{} for each ear, of {} taps", filters.bank().inputs(), filters.bank().taps()),
        },
    };
    let rate = product.rate();

    let equaliser = if product.headphones().is_some() { ", and a headphone equaliser" } else { "" };
    let in_words =
        |samples: usize| format!("{samples} samples ({:.1} ms)", 1000.0 * samples as f64 / rate.hertz());
    let mut rows = vec![("Filters", format!("{filters} at {rate}{equaliser}"))];
    rows.extend(latency.map(|samples| ("Latency", in_words(samples))));
    rows.extend(too_heavy(product).map(|words| ("Load", words)));
    if matches!(product, Product::Head(_)) && product.outputs() == 2 && !product.has_focus() {
        rows.push(("Focus", "none; design the preset again to get it".to_owned()));
    }
    rows.extend(measured_room(product).into_iter().flat_map(room_facts));
    if let Some(errors) = OrderErrors::of(about) {
        rows.extend((0..errors.orders()).map(|order| (ORDERS[order], usable_band(&errors, order))));
    }
    if let Product::Transaural(filters) = product {
        rows.push(("Protection", protection_words(filters.parts().protection.as_ref())));
    }
    rows.extend(room.into_iter().flat_map(RoomSeparation::facts));
    rows.extend(figures::rows(about));
    rows
}

fn protection_words(protection: Option<&Protection>) -> String {
    let Some(Protection { holds_treble, subwoofer, excluded, .. }) = protection else {
        return "none; design it again to get it, with protect = true under [fit]".to_owned();
    };
    let parts = [
        Some("no boost outside the band".to_owned()),
        holds_treble.then(|| "an even treble for any listener".to_owned()),
        subwoofer
            .map(|one| format!("the bass below {:.0} Hz on channel {}", one.crossover, one.loudspeaker + 1)),
        (!excluded.is_empty()).then(|| format!("silence on {}", crate::words::channel_list(excluded))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn room_facts(room: &MeasuredRoom) -> [(&'static str, String); 2] {
    let place = |direction: pinna_engine::Direction| {
        let [azimuth, elevation] =
            [direction.azimuth(), direction.elevation()].map(|angle| angle.degrees().round() + 0.0);
        if elevation == 0.0 { format!("{azimuth}°") } else { format!("{azimuth}° at {elevation}° up") }
    };
    let reflections = &room.parts().reflections;
    let yaws = match reflections.shape()[0] {
        1 => "one; the direct sound turns as the model's head has it".to_owned(),
        count if reflections.shared().taps > 0 => {
            format!(
                "{count}, which share all after {:.0} ms",
                1000.0 * reflections.own().taps as f64 / reflections.rate().hertz()
            )
        }
        count => count.to_string(),
    };
    [("Loudspeakers", room.directions().map(place).collect::<Vec<_>>().join(", ")), ("Measured yaws", yaws)]
}
