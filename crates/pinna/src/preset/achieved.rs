//! What a preset's array picks up, and the head that the preset makes of it.

use std::path::Path;

use pinna_design::internal::{AchievedHead, ArrayResponses, Microphones};
use pinna_engine::internal::{Parts, Turning, focus_data};
use pinna_engine::{HeadFilters, Product};
use pinna_formats::internal::takes::read_measured_array;

use super::LoadedPreset;
use crate::{Observer, Result};

impl LoadedPreset {
    /// The array in the file `measured`, or else the one that the filters were designed for.
    pub(crate) fn array_of(
        &self,
        head: &HeadFilters,
        measured: Option<&Path>,
        observer: &Observer,
    ) -> Result<Microphones> {
        let name = &self.about().name;
        if let Some(file) = measured {
            let responses = observer.collect(|warnings| read_measured_array(file, warnings))?;
            let (found, wanted) = (responses.channels(), head.basis().inputs());
            ensure!(
                found == wanted,
                "{} has {found} microphones, but {name} takes {wanted}. Give a measurement of its own array.",
                file.display()
            );
            let mounted =
                self.mounting().iter().fold(responses, |responses, mounting| responses.turned(mounting));
            return Ok(Microphones::Measured(vec![mounted]));
        }
        match (&head.parts().turning, head.array(), focus_data(head).and_then(|data| data.measured.as_ref()))
        {
            (Turning::InputHarmonics(order), ..) => Ok(Microphones::Ambisonic(*order)),
            (_, Some(array), _) => Ok(Microphones::Modelled(array.clone())),
            (_, _, Some(pickup)) => Ok(Microphones::Measured(vec![ArrayResponses::of_pickup(pickup)?])),
            _ => bail!(
                "{name} was not designed from a geometry, and does not hold its array's responses. Name a measurement with --measured."
            ),
        }
    }

    /// Fails unless it gives two ears.
    pub(crate) fn achieved_head(&self, measured: Option<&Path>, observer: &Observer) -> Result<AchievedHead> {
        let name = &self.about().name;
        match self.product() {
            Product::Head(head) if self.is_for_headphones() => {
                Ok(AchievedHead::of_array(head, &self.array_of(head, measured, observer)?)?)
            }
            Product::Panner(_) if !self.is_measured_room() => {
                ensure!(
                    measured.is_none(),
                    "{name} is for Pinna Panner, which has no array. Leave out --measured."
                );
                Ok(AchievedHead::of_panner(self.product()))
            }
            _ => bail!(
                "{name} gives no two ears in the free field. Use a preset for Head or Panner that does."
            ),
        }
    }
}
