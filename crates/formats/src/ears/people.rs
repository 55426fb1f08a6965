//! The measured people whose ears Pinna offers. Their files are not part of Pinna.

/// The publisher's folder of the files.
pub const PEOPLE_ADDRESS: &str = "https://sofacoustics.org/data/database/hutubs";
/// Whose work the offered ears are, and the terms of their use.
pub const PEOPLE_CREDIT: &str = "The HUTUBS HRTF database, by Brinkmann, Dinakaran, Pelzer, Grosche, Voss and \
Weinzierl (TU Berlin, 2019). Licence: CC BY 4.0, creativecommons.org/licenses/by/4.0";
/// The people in that database.
pub(super) const NUMBERS: std::ops::RangeInclusive<u32> = 1..=96;

/// One person of the HUTUBS database.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OfferedPerson {
    /// In the database.
    pub number: u32,
    /// Of the head.
    pub width_cm: f64,
    /// The size of the publisher's file.
    pub bytes: u64,
    /// Its SHA-256.
    pub checksum: &'static str,
}

const fn person(number: u32, width_cm: f64, bytes: u64, checksum: &'static str) -> OfferedPerson {
    OfferedPerson { number, width_cm, bytes, checksum }
}

/// The first suits the most strangers, and is called `common`. The others are for those whom it suits less.
/// `docs/ears.md` has the figures.
pub const PEOPLE: [OfferedPerson; 8] = [
    person(62, 15.3, 1_659_485, "10e80b0b48c44d955d05611e7de8df562189d5fb5a5ecfc24b2b1ec9b366c082"),
    person(82, 15.3, 1_657_143, "0bcf5047a78654bd04ac0b81d9df02a6f72452e14aa032abcf7b12dba27693b4"),
    person(32, 15.1, 1_657_031, "7160755fcf0a35afeb984940e5022e5b9886d936cbf2a422506236ee59cac408"),
    person(89, 15.1, 1_659_067, "ba9b8ae0a433c53defb0145a0528145e8566507af286bf51055ffcffae8996cb"),
    person(23, 15.1, 1_657_196, "806bc014b54761e985a59313cd2436f11a71de52cd7e9a477c4d3a3f8f92d4a6"),
    person(65, 14.6, 1_658_600, "f44d9b2f7cc295bb47215f18dd84aaf9ff2890b11c0105c81f96ee4337bbe745"),
    person(73, 15.8, 1_654_290, "d280c7ea44efd2ac55998935baf68bf7a253124e40c76bd8017519e46078628d"),
    person(2, 15.0, 1_658_802, "851cea859bdfc2b661b43a9e8a052e8d83069723dd5081bb445bf8dd8cb14f2a"),
];

/// What the publisher calls a person's file.
pub fn person_file_name(number: u32) -> String {
    format!("pp{number}_HRIRs_measured.sofa")
}
