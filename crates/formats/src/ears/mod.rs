//! Ears by their name or their file, fitted to a listener.

pub(crate) mod people;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use pinna_design::internal::{Equalisation, HeadFit, HrirSet};
use pinna_engine::Invalid;
use serde::{Deserialize, Serialize};

use crate::checksum::file_checksum;
use crate::error::{InFile, require};
use crate::folders::ears_folder;
use crate::head::MeasuredHead;
use crate::sofa::writer::write_head;
use crate::{Error, Result};
use people::{NUMBERS, PEOPLE, PEOPLE_ADDRESS, PEOPLE_CREDIT, person_file_name};

/// The name of the built-in head.
pub const MANNEQUIN: &str = "kemar";
/// The name of the person who suits the most strangers.
pub const COMMON: &str = "common";
const PERSON_PREFIX: &str = "hutubs-";

/// Whose ears to hear through, and how they are fitted to the listener.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FittedEars {
    /// `kemar`, `common`, `hutubs-N`, or a SOFA file.
    pub name: PathBuf,
    /// The factor on the frequency of every spectral feature. Smaller ears need a larger one.
    pub scale: f64,
    /// The width of the listener's head, which scales the time between the ears. Without it, that time stays.
    pub head_width_cm: Option<f64>,
}

/// Where ears are read from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum EarSource {
    Mannequin,
    /// By the number in the HUTUBS database.
    Person(u32),
    File(PathBuf),
}

/// The name of a person's ears.
pub fn person_name(number: u32) -> String {
    if number == PEOPLE[0].number { COMMON.to_owned() } else { format!("{PERSON_PREFIX}{number}") }
}

impl FittedEars {
    /// The limits of the scale.
    pub const SCALES: RangeInclusive<f64> = 0.87..=1.13;
    /// The limits of a head's width, in centimetres.
    pub const WIDTHS_CM: RangeInclusive<f64> = 11.0..=20.0;

    /// Ears as they were measured.
    pub fn new(name: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), scale: 1.0, head_width_cm: None }
    }

    /// Whether the name is that of a SOFA file, and none that Pinna knows.
    pub fn is_file(&self) -> bool {
        matches!(self.source(), EarSource::File(_))
    }

    /// In a few words, such as `common +5 % 15.8 cm`.
    pub fn title(&self) -> String {
        let mut title = match self.source() {
            EarSource::Mannequin => MANNEQUIN.to_owned(),
            EarSource::Person(number) => person_name(number),
            EarSource::File(file) => file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        };
        if self.scale != 1.0 {
            title += &format!(" {:+} %", (1000.0 * (self.scale - 1.0)).round() / 10.0);
        }
        if let Some(width) = self.head_width_cm {
            title += &format!(" {width:.1} cm");
        }
        title
    }

    /// The SOFA file that holds them, unless they are built in.
    pub fn file(&self) -> Option<PathBuf> {
        match self.source() {
            EarSource::Mannequin => None,
            EarSource::Person(number) => Some(ears_folder().ok()?.join(person_file_name(number))),
            EarSource::File(file) => Some(file),
        }
    }

    pub(crate) fn source(&self) -> EarSource {
        let name = self.name.to_string_lossy().to_lowercase();
        let number = name.strip_prefix(PERSON_PREFIX).and_then(|number| number.parse().ok());
        match (name.as_str(), number.filter(|number| NUMBERS.contains(number))) {
            (MANNEQUIN, _) => EarSource::Mannequin,
            (COMMON, _) => EarSource::Person(PEOPLE[0].number),
            (_, Some(number)) => EarSource::Person(number),
            _ => EarSource::File(self.name.clone()),
        }
    }

    pub(crate) fn check(&self) -> std::result::Result<(), Invalid> {
        let (least, most) = Self::SCALES.into_inner();
        require!(
            Self::SCALES.contains(&self.scale),
            "scale is {}. Use a value from {least} to {most}.",
            self.scale
        );
        if let Some(width) = self.head_width_cm {
            let (least, most) = Self::WIDTHS_CM.into_inner();
            require!(
                Self::WIDTHS_CM.contains(&width),
                "head_width_cm is {width}. Use a value from {least} to {most}: the width above the ears, not the way round."
            );
        }
        Ok(())
    }

    /// The fitted head, and the equalisation that it usually gets. `distance` picks one of a file's distances.
    pub(crate) fn read(
        &self,
        distance: Option<f64>,
        warnings: &mut Vec<String>,
    ) -> Result<(MeasuredHead, Equalisation)> {
        self.check().in_file(&self.name)?;
        let source = self.source();
        let (MeasuredHead { ears, mut credit }, equalisation) = match &source {
            EarSource::Mannequin => (MeasuredHead::built_in()?, Equalisation::Beforehand),
            EarSource::Person(number) => (read_person(*number, warnings)?, Equalisation::DiffuseField),
            EarSource::File(file) => (read_file(file, distance, warnings)?, Equalisation::DiffuseField),
        };
        let offered = PEOPLE.iter().find(|person| source == EarSource::Person(person.number));
        let fit = HeadFit {
            scale: self.scale,
            width_cm: self.head_width_cm,
            own_width_cm: offered.map(|person| person.width_cm),
        };
        // The licence asks that changes be stated.
        if self.scale != 1.0 {
            credit += &format!(" Scaled in frequency by {}.", self.scale);
        }
        if let Some(width) = self.head_width_cm {
            credit += &format!(" Fitted to a head {width} cm wide.");
        }
        Ok((MeasuredHead { ears: ears.fitted(&fit).in_file(&self.name)?, credit }, equalisation))
    }
}

/// The fitted head, and the equalisation that a design gives it.
pub fn read_fitted_ears(ears: &FittedEars, warnings: &mut Vec<String>) -> Result<(HrirSet, Equalisation)> {
    ears.read(None, warnings).map(|(head, equalisation)| (head.ears, equalisation))
}

/// Writes the fitted head as a SOFA file, with its credit.
pub fn write_fitted_ears(path: &Path, ears: &FittedEars, warnings: &mut Vec<String>) -> Result<()> {
    let (head, _) = ears.read(None, warnings)?;
    let licence = match ears.source() {
        EarSource::Mannequin => "Free to use with the credit in the attribute Credit",
        EarSource::Person(_) => "CC BY 4.0 (https://creativecommons.org/licenses/by/4.0/)",
        EarSource::File(_) => "That of the source, as in the attribute Credit",
    };
    write_head(path, &head.ears, &head.credit, licence, warnings)
}

fn read_file(file: &Path, distance: Option<f64>, warnings: &mut Vec<String>) -> Result<MeasuredHead> {
    if !file.exists() && file.extension().is_none() {
        let problem = format!(
            "There is no such file, and no ears have this name. Use {MANNEQUIN}, {COMMON}, a name that `pinna ears` lists, or a SOFA file."
        );
        return Err(Error::new(file, problem));
    }
    MeasuredHead::read(file, distance, warnings)
}

fn read_person(number: u32, warnings: &mut Vec<String>) -> Result<MeasuredHead> {
    let name = person_file_name(number);
    let folder = ears_folder()?;
    let file = folder.join(&name);
    let offered = PEOPLE.iter().find(|person| person.number == number);
    if !file.exists() {
        let getting = match offered {
            Some(_) => "Run `pinna ears get`, or click Get ears in a plugin's window. Or bring",
            None => "`pinna ears get` has eight others. For these, bring",
        };
        let problem = format!(
            "These ears are not on this machine. {getting} {PEOPLE_ADDRESS}/{name} into {} by hand.",
            folder.display()
        );
        return Err(Error::new(person_name(number), problem));
    }
    let head = MeasuredHead::read(&file, None, warnings)?;
    if offered.is_some_and(|person| file_checksum(&file).as_deref() != Some(person.checksum)) {
        warnings.push(format!(
            "{}: It is not the publisher's file, and is used as it is. To replace it, remove it and run `pinna ears get`.",
            file.display()
        ));
        return Ok(head);
    }
    Ok(MeasuredHead { credit: format!("Person {number}. {PEOPLE_CREDIT}."), ..head })
}
