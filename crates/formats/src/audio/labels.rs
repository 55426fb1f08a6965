//! What files say of their channels, and which of several statements counts.

use pinna_engine::Side::{Left, Right};
use pinna_engine::Speaker;

use super::roles::{Role, all_roles, from_names, words};

/// Programs give a loudspeaker to each of up to this many channels, whatever those hold.
const MOST_CHANNELS_BY_HABIT: usize = 8;
/// A mask with too few bits is taken for a mix's only if it has at least the five of surround sound.
const FEWEST_IN_A_BED: usize = 5;
/// What recorders call the left and the right track of their stereo mix, in lower case and without spaces.
const MIX_NAMES: [&str; 2] = ["l left mixl lmix mixleft trl", "r right mixr rmix mixright trr"];
/// The last word in the name of a file that holds such a mix.
const MIX_FILE_WORDS: [&str; 4] = ["lr", "trlr", "mix", "r"];

/// All that is said of one channel.
#[derive(Debug, Clone, Default)]
pub(super) struct ChannelLabel {
    /// What its writer stated on purpose.
    pub stated: Option<Role>,
    /// The loudspeaker that a mask or a format's usual order gives it.
    pub masked: Option<Role>,
    /// The name of its track.
    pub track_name: String,
    /// The name of its file, without the ending, if that has no other channel.
    pub file_name: String,
    /// Whether it lies in a stereo file that is named as a recorder's mix.
    pub is_in_mix_file: bool,
}

/// A label for each channel. Either list may be shorter than that.
pub(super) fn labelled(channels: usize, stated: &[Role], masked: &[Role]) -> Vec<ChannelLabel> {
    let label = |channel: usize| ChannelLabel {
        stated: stated.get(channel).copied(),
        masked: masked.get(channel).copied(),
        ..ChannelLabel::default()
    };
    (0..channels).map(label).collect()
}

/// The labels of a layout in a CAF or an AIFF file. Its loudspeakers count as a mask's do.
pub(super) fn of_layout(channels: usize, roles: Option<Vec<Role>>) -> Vec<ChannelLabel> {
    let roles = roles.unwrap_or_default();
    let is_for_loudspeakers = roles.first().is_some_and(|role| role.speaker().is_some());
    if is_for_loudspeakers { labelled(channels, &[], &roles) } else { labelled(channels, &roles, &[]) }
}

/// Adds what the name of their file says to the labels of its channels.
pub(super) fn add_file_name(labels: &mut [ChannelLabel], name: &str) {
    match labels {
        [only] => name.clone_into(&mut only.file_name),
        [left, right] if words(name).last().is_some_and(|word| MIX_FILE_WORDS.contains(&word.as_str())) => {
            left.is_in_mix_file = true;
            right.is_in_mix_file = true;
        }
        _ => {}
    }
}

/// What is said of the channels that a reader gives, in their order.
#[derive(Debug, Clone)]
pub struct Labels(pub(super) Vec<ChannelLabel>);

impl Labels {
    fn each<T>(&self, part: impl Fn(&ChannelLabel) -> T) -> Vec<T> {
        self.0.iter().map(part).collect()
    }

    /// The roles that someone gave on purpose. Recorders write a mask by habit, and name what they know.
    fn deliberate_roles(&self) -> Option<Vec<Role>> {
        let of_microphones = |roles: &Vec<Role>| roles[0].speaker().is_none();
        let stated = all_roles(self.each(|label| label.stated));
        from_names(&self.each(|label| label.file_name.clone()))
            .or_else(|| stated.clone().filter(of_microphones))
            .or_else(|| self.roles_by_track().filter(of_microphones))
            .or(stated)
    }

    fn roles_by_track(&self) -> Option<Vec<Role>> {
        from_names(&self.each(|label| label.track_name.clone()))
    }

    /// What each channel is for, if that is said of all.
    pub fn roles(&self) -> Option<Vec<Role>> {
        let masked = || all_roles(self.each(|label| label.masked));
        self.deliberate_roles().or_else(masked).or_else(|| self.roles_by_track())
    }

    /// What the writer stated of each channel, on purpose.
    pub fn stated(&self) -> Vec<Option<Role>> {
        self.each(|label| label.stated)
    }

    /// Whether the roles may be no more than what a program writes for so many channels.
    pub fn may_be_habit(&self) -> bool {
        self.0.len() <= MOST_CHANNELS_BY_HABIT && self.deliberate_roles().or(self.roles_by_track()).is_none()
    }

    /// The loudspeakers of the first channels, if a mask names a surround mix in most channels but not in all.
    pub fn partial_mix(&self) -> Option<Vec<Speaker>> {
        let named = all_roles(self.0.iter().map(|label| label.masked).take_while(Option::is_some))?;
        let is_mix = named.len() >= FEWEST_IN_A_BED && 2 * named.len() > self.0.len();
        let speakers = named.into_iter().filter_map(Role::speaker);
        (is_mix && self.roles().is_none()).then(|| speakers.collect())
    }

    /// Of channels that are not all of one kind: those that together are of the wanted kind.
    pub fn part(&self, is_wanted: impl Fn(Role) -> bool) -> Option<Vec<usize>> {
        let belongs = |channel: &usize| {
            let ChannelLabel { stated, track_name, file_name, .. } = &self.0[*channel];
            let named = [track_name, file_name].into_iter().flat_map(|name| words(name));
            named.filter_map(|word| Role::named(&word)).chain(*stated).any(&is_wanted)
        };
        let channels: Vec<usize> = (0..self.0.len()).filter(belongs).collect();
        let roles = Self(channels.iter().map(|channel| self.0[*channel].clone()).collect()).roles()?;
        // First order without its vertical channel is the least that is whole.
        let is_whole = roles.len() >= 3 && is_wanted(roles[0]);
        (is_whole && channels.len() < self.0.len()).then_some(channels)
    }

    /// The channels other than a recorder's stereo mix, if there is such a mix beside others.
    pub fn beside_stereo_mix(&self) -> Option<Vec<usize>> {
        let is_of_mix = |label: &ChannelLabel| {
            let name = words(&label.track_name).concat();
            let is_named = MIX_NAMES.iter().any(|names| names.split(' ').any(|known| known == name));
            let is_stated =
                [Left, Right].map(|side| Some(Role::Speaker(Speaker::Front(side)))).contains(&label.stated);
            is_named || is_stated || label.is_in_mix_file
        };
        let others: Vec<usize> = (0..self.0.len()).filter(|channel| !is_of_mix(&self.0[*channel])).collect();
        let is_one_mix = others.len() + 2 == self.0.len() && !others.is_empty();
        (is_one_mix && self.deliberate_roles().or(self.roles_by_track()).is_none()).then_some(others)
    }
}
