//! The one table of loudspeaker layouts, for the flag and for the plugin's parameters.

use crate::Layout;

/// Each one's key and title. The parameters take runs of them, so a new one goes at the end.
const LAYOUTS: [(&str, &str, Layout); 11] = [
    ("stereo", "Stereo", Layout::Stereo),
    ("5.1", "5.1", Layout::Surround51),
    ("7.1.4", "7.1.4", Layout::Surround714),
    ("7.1.4-rear-first", "7.1.4, rears first", Layout::Surround714RearFirst),
    ("5.1.2", "5.1.2", Layout::Surround512),
    ("5.1.4", "5.1.4", Layout::Surround514),
    ("7.1", "7.1", Layout::Surround71),
    ("7.1.2", "7.1.2", Layout::Surround712),
    ("9.1.4", "9.1.4", Layout::Surround914),
    ("9.1.6", "9.1.6", Layout::Surround916),
    ("22.2", "22.2", Layout::Surround222),
];

/// The layout with this key, in any case.
pub fn layout(key: &str) -> Option<Layout> {
    LAYOUTS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(key)).map(|(.., layout)| *layout)
}

/// The key and the title of every layout, by rising size.
pub fn layouts() -> Vec<(&'static str, &'static str)> {
    let mut all = LAYOUTS;
    all.sort_by_key(|(key, ..)| (key.split('.').next().and_then(|number| number.parse::<u8>().ok()), *key));
    all.into_iter().map(|(key, title, _)| (key, title)).collect()
}

/// A parameter's entries: the one for no layout, and then the keys or the titles from `first` on.
pub(super) const fn layout_names<const COUNT: usize>(
    first: usize,
    none: &'static str,
    are_titles: bool,
) -> [&'static str; COUNT] {
    let mut names = [none; COUNT];
    let mut index = 1;
    while index < COUNT {
        let (key, title, _) = LAYOUTS[first + index - 1];
        names[index] = if are_titles { title } else { key };
        index += 1;
    }
    names
}
