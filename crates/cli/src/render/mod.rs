//! `pinna render`

mod ambisonics;
mod batch;
mod channels;
mod choice;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, anyhow, bail};
use pinna_engine::internal::renderer_without_focus;
use pinna_engine::{Controls, Kind, Product, Renderer, SampleRate};
use pinna_formats::internal::audio::{AudioReader, Depth, are_numbered, in_order, without_safety_tracks};

pub use channels::own_places;

use crate::args::{self, ChannelList};
use crate::playing::Playing;
use crate::presets;
use crate::stream::{self, RenderJob};
use crate::terminal::{counted, named, warn, with_warnings};

#[derive(clap::Args, Default)]
pub struct Args {
    /// A sound file; the mono files of one recording, or their folder; or many recordings
    #[arg(required = true)]
    pub inputs: Vec<PathBuf>,
    /// The WAV file to write; or a folder, ending in /, for a file from each recording
    #[arg(short, long)]
    pub output: PathBuf,
    /// A preset file, or the name of a factory preset or a built-in array [default: the one that fits the file]
    #[arg(long)]
    pub preset: Option<PathBuf>,
    /// Pick and reorder the input's channels, such as 3-26 or 2,1
    #[arg(long, value_name = "LIST", value_parser = args::channels)]
    pub channels: Option<ChannelList>,
    /// 16 or 24, with dither; or 32 for floating point
    #[arg(long, default_value = "32", value_parser = args::depth)]
    pub bits: Depth,
    /// Turn the output up or down
    #[arg(long, value_name = "DB", default_value = "0", value_parser = args::gain, allow_hyphen_values = true)]
    pub gain: f32,
    /// Go on until the filters have rung out
    #[arg(long)]
    pub tail: bool,
    #[command(flatten)]
    pub playing: Playing,
}

/// What all the recordings of one command share.
struct RenderCommand<'a> {
    args: &'a Args,
    /// Each preset that has been opened, by its name.
    products: Mutex<HashMap<PathBuf, Arc<Product>>>,
    /// The last renderer that was prepared, with its preset and its rate. It is only ever cloned.
    prepared: Mutex<Option<(PathBuf, SampleRate, Renderer)>>,
}

pub fn run(args: &Args) -> Result<()> {
    let command = RenderCommand::new(args);
    // A preset that cannot serve is refused once, before any recording is opened.
    command.named_preset().map(|name| command.product(name)).transpose()?;
    let output = &args.output;
    if output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator) {
        return batch::run(&command);
    }
    let files = with_warnings(|warnings| in_order(&args.inputs, warnings))?;
    command.render(&files, output, args.inputs.iter().any(|input| input.is_dir()))
}

/// A recording whose channels are those that its preset takes.
pub struct Recording {
    pub files: Vec<PathBuf>,
    pub reader: AudioReader,
    pub preset: PathBuf,
    pub product: Arc<Product>,
    pub controls: Controls,
    /// If no preset was named.
    chosen: Option<choice::Candidate>,
}

/// Opens the one recording that these flags would render.
pub fn open(args: &Args, output: Option<&Path>) -> Result<Recording> {
    let files = with_warnings(|warnings| in_order(&args.inputs, warnings))?;
    let command = RenderCommand::new(args);
    command.prepare(&files, output, args.inputs.iter().any(|input| input.is_dir()))
}

impl<'a> RenderCommand<'a> {
    fn new(args: &'a Args) -> Self {
        Self { args, products: Mutex::default(), prepared: Mutex::default() }
    }

    /// `has_focus` is the same for every recording, since the flags settle it.
    fn renderer(&self, name: &Path, product: &Product, rate: SampleRate, has_focus: bool) -> Renderer {
        let make = if has_focus { Renderer::new } else { renderer_without_focus };
        let mut prepared = self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        prepared.take_if(|(last_name, last_rate, _)| last_name != name || *last_rate != rate);
        prepared.get_or_insert_with(|| (name.to_owned(), rate, make(product, rate))).2.clone()
    }

    /// The preset, if the flags settle it.
    fn named_preset(&self) -> Option<&Path> {
        let is_placed = !self.args.playing.places().is_empty();
        self.args.preset.as_deref().or(is_placed.then_some(Path::new(choice::PANNER)))
    }

    fn product(&self, name: &Path) -> Result<Arc<Product>> {
        let known = || self.products.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(product) = known().get(name) {
            return Ok(product.clone());
        }
        let preset = presets::open(name)?;
        self.args.playing.check(name, &preset.product)?;
        let product = Arc::new(self.args.playing.equalised(preset)?);
        known().insert(name.to_owned(), product.clone());
        Ok(product)
    }

    /// Whether every recording must be mono.
    fn takes_one_channel(&self) -> bool {
        let product = self.named_preset().and_then(|name| self.product(name).ok());
        self.args.playing.sources.len() == 1 || product.is_some_and(|product| product.inputs() == 1)
    }

    /// The files that count, and their channels. `is_folder` says that nobody chose their order.
    fn open(&self, files: &[PathBuf], is_folder: bool) -> Result<(Vec<PathBuf>, AudioReader)> {
        let mut files = files.to_vec();
        let is_each_placed = !is_folder && !self.args.playing.sources.is_empty();
        if !is_each_placed {
            files = with_warnings(|warnings| without_safety_tracks(files, warnings));
        }
        let mut reader = stream::open(&files)?;
        if is_folder && !are_numbered(&files) && reader.roles().is_none() {
            warn(format_args!(
                "The names of {} do not give their channels, so they are taken alphabetically. Number them, or name each in its turn.",
                named(&files)
            ));
        }
        if let Some(ChannelList(channels)) = &self.args.channels {
            reader.pick(channels).map_err(|error| anyhow!("{}: {error}", named(&files)))?;
        }
        Ok((files, reader))
    }

    /// Opens one recording, and fits it to its preset. `output` must not be one of the inputs.
    fn prepare(&self, files: &[PathBuf], output: Option<&Path>, is_folder: bool) -> Result<Recording> {
        let Args { preset, channels, playing, .. } = self.args;
        let inputs = || files.iter().chain(preset).chain(&playing.motion.track).chain(&playing.equaliser);
        output.iter().try_for_each(|output| args::keep_inputs(output, inputs()))?;
        let (files, mut reader) = self.open(files, is_folder)?;
        let files = &files;
        let mut chosen = None;
        let preset = match self.named_preset() {
            Some(name) => name,
            None => Path::new(&chosen.insert(choice::choose(files, &reader, playing)?).preset),
        };
        let product = self.product(preset)?;
        let is_picked = channels.is_some();
        let places = match product.kind() {
            Kind::Panner => channels::places(files, &reader, (playing, &product), is_picked),
            _ => Vec::new(),
        };
        let mut controls = playing.controls(&places);
        let wanted = if let Some(order) = ambisonics::input_order(&product) {
            controls.convention =
                ambisonics::prepare(files, &mut reader, (preset, order), playing.convention)?;
            reader.channels()
        } else {
            channels::prepare_for_array(files, &mut reader, preset, &product, is_picked)?;
            if product.kind() == Kind::Panner { places.len() } else { product.inputs() }
        };
        if reader.channels() != wanted {
            bail!(self.mismatch(files, reader.channels(), (preset, product.kind()), wanted));
        }
        playing.warn_of_places(&product, &places);
        Ok(Recording { files: files.clone(), reader, preset: preset.to_owned(), product, controls, chosen })
    }

    /// Renders one recording.
    fn render(&self, files: &[PathBuf], output: &Path, is_folder: bool) -> Result<()> {
        let Args { bits, gain, tail, playing, .. } = self.args;
        let Recording { files, mut reader, preset, product, mut controls, chosen } =
            self.prepare(files, Some(output), is_folder)?;
        let rate = reader.rate();
        let frames = reader.frames();
        let pose = playing.poses(&preset, &product, frames as f64 / rate.hertz())?;
        if let Some(file) = reader.shorter_file().filter(|_| product.kind() != Kind::Panner) {
            warn(format_args!(
                "{} ends before the other files do. Check that all belong to one take.",
                file.display()
            ));
        }
        ambisonics::check_output_name(output, &product, controls.convention)?;
        let mut renderer = self.renderer(&preset, &product, rate, controls.focus.is_some());
        // Panner's rooms and shelves ring for longer than a matrix of filters would.
        if playing.motion.track.is_none() && product.kind() != Kind::Panner {
            controls.pose = pose(0.0);
            renderer = stream::faster_when_still(renderer, &controls, rate, frames);
        }
        let job = RenderJob::new(renderer, rate, frames, output);
        let job = RenderJob { tail: *tail, depth: *bits, gain_db: *gain, stamp: reader.stamp(), ..job };
        job.run(
            |buffers| Ok(reader.read(buffers)?),
            controls,
            |seconds, controls| controls.pose = pose(seconds),
        )?;
        chosen.inspect(|chosen| chosen.announce(&files));
        Ok(())
    }

    fn mismatch(
        &self,
        files: &[PathBuf],
        channels: usize,
        (preset, kind): (&Path, Kind),
        wanted: usize,
    ) -> String {
        let found = match &self.args.channels {
            Some(_) => format!("--channels picks {} of {}", counted(channels, "channel"), named(files)),
            None => choice::found(files, channels),
        };
        let remedy = match kind {
            _ if files.len() > 1 && channels == files.len() * wanted => {
                "To render each on its own, give -o a folder that ends in /".to_owned()
            }
            Kind::Panner => {
                "Give --source=AZ,EL once for each channel, or the --layout that the file has".to_owned()
            }
            Kind::Transaural => "Give it two ear signals, or stereo with --stereo".to_owned(),
            Kind::Head => match &choice::presets_with(channels)[..] {
                names @ [_, ..] => format!("Try --preset {}", names.join(" or --preset ")),
                [] if channels == 1 => {
                    "Name all the mono files of the recording, or their folder, with one file after -o"
                        .to_owned()
                }
                [] => "Use a preset for the array that recorded it (see `pinna design`)".to_owned(),
            },
        };
        let picking = if channels > wanted && wanted > 0 {
            format!(", or pick channels with --channels 1-{wanted}")
        } else {
            String::new()
        };
        let expected = if kind == Kind::Panner {
            format!("there are places for {wanted}")
        } else {
            format!("{} expects {wanted}", preset.display())
        };
        format!("{found}, but {expected}. {remedy}{picking}.")
    }
}
