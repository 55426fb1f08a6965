//! Puts each product's stages together, and prepares their filters for a sample rate.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::Renderer;
use super::chain::Chain;
use super::scene::SceneStage;
use crate::acoustics::ambisonics::AmbisonicOrder;
use crate::dsp::simd::Kernel;
use crate::head::focus::FocusStage;
use crate::head::trims::TrimStage;
use crate::head::xyz_gains::XyzStage;
use crate::head::{
    ConversionStage, DecoderStage, HeadParts, HeadStage, PoseStage, RotationStage, Turning, knots,
};
use crate::panner::PannerStage;
use crate::panner::measured::MeasuredRoomStage;
use crate::parts::Parts;
use crate::preset::measured_room;
use crate::scene::SceneParts;
use crate::stage::fixed::FixedStage;
use crate::stage::headphones::HeadphoneStage;
use crate::transaural::CeilingStage;
use crate::{AmbisonicConvention, FirMatrix, HeadFilters, PannerFilters, Product, SampleRate};

/// A prepared tap takes a complex number, since each partition is padded to twice its length.
const BYTES_OF_A_TAP: f64 = 8.0;

/// A product's filters, ready to play at one rate. Any number of renderers share them.
pub struct PreparedFilters {
    /// It is only ever cloned. The lock lets threads share it although a stage is not `Sync`.
    chain: Mutex<Chain>,
    kernel: Kernel,
}

impl PreparedFilters {
    /// For controls that leave focus off, `may_focus` can be false. Preparing then takes less time.
    pub fn new(product: &Product, rate: SampleRate, may_focus: bool) -> Self {
        let kernel = Kernel::best();
        Self { chain: assemble(kernel, product, rate, may_focus).into(), kernel }
    }

    /// About how many bytes the filters and one renderer take at this rate. It is quick to work out.
    pub fn bytes_needed(product: &Product, rate: SampleRate) -> u64 {
        let taps = match (product, measured_room(product).map(Parts::parts)) {
            (_, Some(room)) => {
                let reflections = &room.reflections;
                let history = room.loudspeakers.len() * reflections.taps();
                room.direct.samples().len()
                    + reflections.own().samples.len()
                    + reflections.shared().samples.len()
                    + history
            }
            (Product::Head(head), _) => head.basis().samples().len(),
            (Product::Panner(panner), _) => panner.bank().samples().len(),
            // Two sets of filters from two inputs.
            (Product::Transaural(filters), _) => 4 * product.outputs() * filters.parts().tuning.taps,
        };
        (BYTES_OF_A_TAP * taps as f64 * rate.hertz() / product.rate().hertz()) as u64
    }

    /// A renderer that has played nothing yet.
    pub fn renderer(&self) -> Renderer {
        let chain = self.chain.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Renderer::of_chain(chain, self.kernel)
    }
}

/// The stages of a product, in the order in which the sound passes them.
pub(super) fn assemble(kernel: Kernel, product: &Product, rate: SampleRate, may_focus: bool) -> Chain {
    let chain = match product {
        Product::Head(filters) => {
            let chain = head_chain(filters.parts(), rate, kernel).after(TrimStage::new(
                product.inputs(),
                rate,
                kernel,
            ));
            match may_focus.then(|| FocusStage::new(filters, rate, kernel)).flatten() {
                Some(focus) => chain.then(focus),
                None => chain,
            }
        }
        Product::Panner(filters) => panner_chain(filters, rate, kernel),
        Product::Transaural(filters) => {
            let (drive, check) = filters.stages(rate, kernel);
            Chain::new(drive).then(check).then(CeilingStage::new(product.outputs(), rate))
        }
    };
    with_headphones(chain, product.headphones(), rate, kernel)
}

/// Plays some of a scene's objects through a Panner's filters. Each of its orders of Ambisonics needs a decoder.
pub fn scene_renderer(
    scene: Arc<SceneParts>,
    objects: Range<usize>,
    panner: &PannerFilters,
    decoders: &[&HeadFilters],
    rate: SampleRate,
) -> Renderer {
    let kernel = Kernel::best();
    let decoder = |head: &&HeadFilters| match head.parts().turning {
        Turning::InputHarmonics(order) => Some((order, head_chain(head.parts(), rate, kernel))),
        _ => None,
    };
    let decoders = decoders.iter().filter_map(decoder).collect();
    let stage = SceneStage::new(scene, objects, panner_chain(panner, rate, kernel), decoders, rate, kernel);
    Renderer::of_chain(with_headphones(Chain::new(stage), panner.headphones.as_ref(), rate, kernel), kernel)
}

/// Turns and trims Ambisonics as Head does before its filters, and gives it in another convention.
pub fn ambisonic_converter(order: AmbisonicOrder, to: AmbisonicConvention, rate: SampleRate) -> Renderer {
    let kernel = Kernel::best();
    let chain = Chain::new(ConversionStage::new(order, to, rate, kernel))
        .after(XyzStage::new(order.channels(), rate))
        .after(TrimStage::new(order.channels(), rate, kernel));
    Renderer::of_chain(chain, kernel)
}

fn panner_chain(filters: &PannerFilters, rate: SampleRate, kernel: Kernel) -> Chain {
    match &filters.room {
        Some(room) => Chain::new(MeasuredRoomStage::new(room, rate, kernel)),
        None => Chain::new(PannerStage::new(filters, rate, kernel)),
    }
}

fn with_headphones(chain: Chain, equaliser: Option<&FirMatrix>, rate: SampleRate, kernel: Kernel) -> Chain {
    match equaliser {
        Some(equaliser) => chain.then(HeadphoneStage::new(&equaliser.resampled(rate), kernel)),
        None => chain,
    }
}

fn head_chain(head: &HeadParts, rate: SampleRate, kernel: Kernel) -> Chain {
    let basis = head.basis.resampled(rate);
    match &head.turning {
        Turning::Yaw(functions) => {
            Chain::new(HeadStage::new(functions, &basis, knots(functions, &basis), kernel))
        }
        Turning::Poses(grid) => Chain::new(PoseStage::new(grid, &basis, kernel)),
        Turning::InputHarmonics(order) => {
            Chain::new(DecoderStage::new(*order, &basis, kernel)).after(XyzStage::new(order.channels(), rate))
        }
        Turning::OutputHarmonics(order) => {
            Chain::new(FixedStage::new(&basis, kernel)).then(RotationStage::new(*order, rate, kernel))
        }
    }
}
