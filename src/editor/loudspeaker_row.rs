//! A desk pair or a bar, from a few numbers.

use egui::Ui;
use pinna::{MAX_CHANNELS, QuickRecipe};

use super::widgets::Number;

pub const DESK_PAIR: &str = "a desk pair";
pub const BAR: &str = "a bar";

const COUNT: Number<'static> = whole(
    "Count",
    "",
    "How many loudspeakers stand in the row, at equal steps. Channel 1 is on the left.",
    3.0,
    MAX_CHANNELS as f32,
    8.0,
);
const WIDTH: Number<'static> =
    whole("Width", " cm", "From the middle of the first cone to that of the last.", 5.0, 400.0, 60.0);
const DISTANCE: Number<'static> =
    whole("Distance", " cm", "From the centre of the head to the middle of the row.", 35.0, 500.0, 80.0);
const LOWEST: Number<'static> = whole(
    "Lowest",
    " Hz",
    "The lowest frequency that the loudspeakers play well. Nothing below it is boosted.",
    40.0,
    1000.0,
    150.0,
);

const fn whole(
    name: &'static str,
    unit: &'static str,
    tip: &'static str,
    least: f32,
    most: f32,
    default: f32,
) -> Number<'static> {
    Number { name, unit, tip, range: least..=most, default, decimals: 0, is_logarithmic: true }
}

pub struct LoudspeakerRow {
    count: f32,
    width_cm: f32,
    distance_cm: f32,
    lowest_hertz: f32,
}

impl Default for LoudspeakerRow {
    fn default() -> Self {
        Self {
            count: COUNT.default,
            width_cm: WIDTH.default,
            distance_cm: DISTANCE.default,
            lowest_hertz: LOWEST.default,
        }
    }
}

impl LoudspeakerRow {
    pub fn show(&mut self, ui: &mut Ui, is_pair: bool) {
        let rows = [
            (COUNT, &mut self.count),
            (WIDTH, &mut self.width_cm),
            (DISTANCE, &mut self.distance_cm),
            (LOWEST, &mut self.lowest_hertz),
        ];
        for (number, value) in rows.into_iter().skip(usize::from(is_pair)) {
            *value = number.show(ui, *value).0.unwrap_or(*value);
        }
    }

    pub fn add_to(&self, keys: &mut QuickRecipe, is_pair: bool) {
        let count = if is_pair { 2 } else { self.count.round() as usize };
        let [width, distance] = [self.width_cm, self.distance_cm].map(|cm| f64::from(cm) / 100.0);
        keys.set_loudspeaker_row(count, width, distance, self.lowest_hertz.into());
    }
}
