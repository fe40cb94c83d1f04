//! The commands and their options. The comments here are the program's help.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, value_parser};

use crate::cpfg::Companions;
use crate::graph::Choice;
use crate::scene::{Coloring, Forest, Layout, MemorySize};
use crate::{Color, Error, Options, Picture};

/// A fast 3D viewer for growth grammars.
///
/// With no command, opens SCENE in the viewer, or a gallery of the built-in scenes.
#[derive(Parser)]
#[command(name = "arbora", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub view: View,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open a scene in the viewer
    View(View),
    /// Draw a scene to a PNG, with no window or display
    Render(Render),
    /// Print the derived word or configuration
    Derive(Derive),
    /// Count modules and shapes, and measure the plant
    Stats(Stats),
    /// Write the geometry to a file: .csv
    Export(Export),
    /// Write an equivalent scene of another kind
    Convert(Convert),
    /// Report the errors and warnings in scenes
    Check(Check),
    /// Time derivation, the turtle, the upload, and frames while orbiting and at rest
    Bench(Bench),
    /// List the built-in scenes and their presets
    List,
}

#[derive(Args)]
pub struct View {
    /// A file, `-` for standard input, or the name of a built-in scene
    pub scene: Option<PathBuf>,
    #[command(flatten)]
    pub growth: GrowthOptions,
}

/// A scene, and which plant to grow from it.
#[derive(Args)]
pub struct Subject {
    /// A file, `-` for standard input, or the name of a built-in scene
    pub scene: PathBuf,
    #[command(flatten)]
    pub growth: GrowthOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Growth")]
pub struct GrowthOptions {
    /// The growth step [default: the scene's `steps`]
    #[arg(long, value_name = "N", alias = "steps")]
    step: Option<u64>,
    /// Use the parameter values of a preset
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Set a parameter or a numeric setting; repeats, and beats the preset
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, f64)>,
    /// The seed of random choices [default: the scene's `seed`, else 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Grow every possible tree, the most probable first, or N random specimens
    #[arg(long, value_name = "all|N")]
    forest: Option<Forest>,
    /// Where the trees of a forest stand
    #[arg(long, value_name = "ground|sheet|row")]
    layout: Option<Layout>,
    /// Colour by the `palette`, or by the count of an object
    #[arg(long, value_name = "WHAT", alias = "colour-by", allow_hyphen_values = true)]
    color_by: Option<String>,
    /// Answer the next `select` of a graph scene, with numbers from 1; repeats
    #[arg(long, value_name = "N[,N]", value_parser = choice)]
    select: Vec<Choice>,
    /// How many threads to use; never changes a result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The most memory that growth may take, such as 500M or 8G
    #[arg(long, value_name = "SIZE", default_value = "4G")]
    max_memory: MemorySize,
    /// The view file [default: the one that goes with the model]
    #[arg(long, value_name = "FILE.v", help_heading = "cpfg models")]
    view: Option<PathBuf>,
    /// A colour map or a file of materials; repeats, for each 256 colours
    #[arg(long, value_name = "FILE.map|FILE.mat", alias = "colours", help_heading = "cpfg models")]
    colors: Vec<PathBuf>,
    /// The animation file
    #[arg(long, value_name = "FILE.a", help_heading = "cpfg models")]
    animation: Option<PathBuf>,
}

impl GrowthOptions {
    pub fn companions(&self) -> Companions {
        Companions {
            view: self.view.clone(),
            animation: self.animation.clone(),
            colors: self.colors.iter().cloned().enumerate().collect(),
        }
    }

    pub fn options(&self) -> Options {
        Options {
            step: self.step.map(|step| step.try_into().unwrap_or(u32::MAX)),
            preset: self.preset.clone(),
            values: self.set.clone(),
            seed: self.seed,
            choices: self.select.clone(),
            forest: self.forest,
            layout: self.layout,
            coloring: self.color_by.as_deref().map(Coloring::named),
            max_memory: self.max_memory.0,
        }
    }
}

#[derive(Args)]
pub struct Render {
    /// The PNG file to write
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| path_ending(text, &["png"]))]
    pub output: PathBuf,
    #[command(flatten)]
    pub picture: PictureOptions,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct PictureOptions {
    /// The size in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1920x1080", value_parser = size)]
    size: [u32; 2],
    /// Where to look from, in degrees; 0,0 looks at the x-y plane from +z
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = angles, allow_hyphen_values = true)]
    camera: Option<[f64; 2]>,
    /// A CSS colour, or `transparent`
    #[arg(long, value_name = "COLOR", value_parser = color)]
    background: Option<Color>,
    /// Write its probability, or its seed, below each tree of a forest
    #[arg(long)]
    labels: bool,
}

impl PictureOptions {
    pub fn picture(&self) -> Picture {
        let picture = Picture::new(self.size[0], self.size[1]).labels(self.labels);
        let picture =
            self.camera.map_or(picture, |[azimuth, elevation]| picture.camera(azimuth, elevation));
        self.background.map_or(picture, |color| picture.background(color))
    }
}

#[derive(Args)]
pub struct Derive {
    /// Build the same result, and print only its size
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct Stats {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct Bench {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// The size of a frame in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1280x720", value_parser = size)]
    pub size: [u32; 2],
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct Export {
    /// The file to write; its extension chooses the format
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| path_ending(text, &["csv"]))]
    pub output: PathBuf,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct Convert {
    /// The kind of scene to write
    #[arg(long, value_name = "KIND")]
    pub to: Conversion,
    /// Which individual, numbered from 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    pub pick: u32,
    /// The scene file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Conversion {
    /// From a membrane system
    Lsystem,
    /// One of those that a graph scene offers to choose from
    Individual,
}

#[derive(Args)]
pub struct Check {
    /// Files, `-` for standard input, or the names of built-in scenes
    #[arg(value_name = "SCENE", required = true)]
    pub scenes: Vec<PathBuf>,
    #[command(flatten)]
    pub growth: GrowthOptions,
}

fn finite(text: &str) -> Option<f64> {
    text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), finite(value)?)));
    parsed.ok_or("write a name and a number, such as r1=0.75")
}

fn choice(text: &str) -> Result<Choice, &'static str> {
    let place = |number: &str| number.trim().parse::<u32>().ok()?.checked_sub(1);
    text.split(',')
        .map(place)
        .collect::<Option<_>>()
        .ok_or("write a number from 1, or several with commas between")
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    text.split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]))
        .ok_or("write a size such as 1920x1080")
}

fn angles(text: &str) -> Result<[f64; 2], &'static str> {
    text.split_once(',')
        .and_then(|(azimuth, elevation)| Some([finite(azimuth)?, finite(elevation)?]))
        .ok_or("write two angles, such as 30,15")
}

fn color(text: &str) -> Result<Color, String> {
    text.parse().map_err(|error: Error| error.reports()[0].hint().unwrap_or_default().to_owned())
}

/// The extension of a path, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn path_ending(text: &str, extensions: &[&str]) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if extensions.contains(&extension(&path).as_str()) {
        Ok(path)
    } else {
        Err(format!("the name must end in .{}", extensions.join(" or .")))
    }
}
