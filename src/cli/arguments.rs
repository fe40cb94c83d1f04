//! The commands and their options. The comments here are the program's help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, value_parser};

use super::values::{
    angles, assignment, choice, color, passes, path_ending, point, size, sun, time, within,
};
use crate::export::{Detail, Instancing, MeshOptions};
use crate::geometry::Projection;
use crate::graph::Selection;
use crate::import::Companions;
use crate::scene::{Coloring, Forest, Layout, MemorySize, Variants};
use crate::studio::{FORMATS, Sheet};
use crate::{Color, Options, Picture, Style, limits};

/// A fast 3D viewer for growth grammars.
///
/// With no command, opens SCENE in the viewer, or a gallery of the built-in scenes.
#[derive(Parser)]
#[command(name = "arbora", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub view: ViewArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open a scene in the viewer
    View(ViewArgs),
    /// Draw a scene to a PNG, with no window or display
    Render(RenderArgs),
    /// Draw growth, a turntable or the wind as a GIF, an APNG or numbered PNGs
    Animate(AnimateArgs),
    /// Print the derived word or configuration
    Derive(DeriveArgs),
    /// Count the modules and shapes of one step
    Stats(StatsArgs),
    /// Print height, leaf area and other measures at each step, as CSV
    Measure(MeasureArgs),
    /// Write the plant to a file: .glb, .obj, .svg, .csv or .xlsx
    Export(ExportArgs),
    /// Write an equivalent scene of another kind
    Convert(ConvertArgs),
    /// Report the errors and warnings in scenes
    Check(CheckArgs),
    /// Time derivation, the turtle, the upload, and frames while orbiting and at rest
    Bench(BenchArgs),
    /// List the built-in scenes and their presets
    List,
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct ViewArgs {
    /// A file, `-` for standard input, or the name of a built-in scene
    pub scene: Option<PathBuf>,
    #[command(flatten)]
    pub growth: GrowthOptions,
}

/// A scene, and which plant to grow from it.
#[derive(Args)]
pub struct SceneArgs {
    /// A file, `-` for standard input, or the name of a built-in scene
    pub scene: PathBuf,
    #[command(flatten)]
    pub growth: GrowthOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Growth")]
pub struct GrowthOptions {
    /// The growth step, or a time between two such as 4.5 [default: the scene's `steps`]
    #[arg(long, value_name = "N", alias = "steps", value_parser = time)]
    step: Option<f64>,
    /// Use the parameter values of a preset
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Set a parameter or a numeric setting, overriding the preset; repeats
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, f64)>,
    /// The seed of random choices [default: the scene's `seed`, else 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Grow every possible tree, the most probable first, or N random specimens
    #[arg(long, value_name = "all|N")]
    forest: Option<Forest>,
    /// Grow only K specimens, and fill the forest with copies of them
    #[arg(long, value_name = "K")]
    variants: Option<Variants>,
    /// Where the trees of a forest stand
    #[arg(long, value_name = "ground|sheet|row|natural")]
    layout: Option<Layout>,
    /// Colour by the `palette`, branch `order`, `age`, `light`, the count of an object, or a parameter such as `I.vigor`
    #[arg(long, value_name = "WHAT", alias = "colour-by", allow_hyphen_values = true)]
    color_by: Option<String>,
    /// Draw the labelled edges of a graph scene
    #[arg(long, value_name = "all|none|LABEL[,LABEL]")]
    show_edges: Option<String>,
    /// Answer the next `select` of a graph scene, with numbers from 1; repeats
    #[arg(long, value_name = "N[,N]", value_parser = choice)]
    select: Vec<Selection>,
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
    /// The environment file, which selects the built-in program that answers `?E`
    #[arg(long, value_name = "FILE.e", help_heading = "cpfg models")]
    environment: Option<PathBuf>,
}

impl GrowthOptions {
    pub fn companions(&self) -> Companions {
        Companions {
            view: self.view.clone(),
            animation: self.animation.clone(),
            environment: self.environment.clone(),
            colors: self.colors.iter().cloned().enumerate().collect(),
        }
    }

    pub fn options(&self) -> Options {
        Options {
            preset: self.preset.clone(),
            values: self.set.clone(),
            seed: self.seed,
            choices: self.select.clone(),
            forest: self.forest,
            variants: self.variants,
            layout: self.layout,
            coloring: self.color_by.as_deref().map(Coloring::named),
            edges: self.show_edges.clone(),
            max_memory: self.max_memory.0,
            ..self.step.map_or_else(Options::default, |time| Options::default().time(time))
        }
    }
}

#[derive(Args)]
pub struct RenderArgs {
    /// The PNG file to write
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| path_ending(text, &["png"]))]
    pub output: PathBuf,
    /// Draw a contact sheet, with captions
    #[arg(long, value_name = "WHAT")]
    pub sheet: Option<Sheet>,
    /// The cells in a row of the sheet [default: about as many as it has rows]
    #[arg(long, value_name = "N", requires = "sheet", value_parser = value_parser!(u32).range(1..))]
    pub columns: Option<u32>,
    #[command(flatten)]
    pub picture: PictureOptions,
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
pub struct AnimateArgs {
    /// A .gif; a .png or .apng, for an APNG; or a name such as frame-###.png, for numbered pictures
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| path_ending(text, &["gif", "png", "apng"]))]
    pub output: PathBuf,
    /// Turn the plant once round, rather than grow it
    #[arg(long)]
    pub turntable: bool,
    /// Sway the plant in a loop, rather than grow it. From 0 to 1 [default: the scene's, or 0.5]
    #[arg(long, value_name = "STRENGTH", value_parser = |text: &str| within(text, 0.0..=1.0))]
    pub wind: Option<Option<f64>>,
    /// Grow the plant as well, in the wind
    #[arg(long, conflicts_with = "turntable")]
    pub grow: bool,
    /// How many frames [default: up to five seconds' worth]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
    /// Frames in a second
    #[arg(long, value_name = "N", default_value = "20", value_parser = |text: &str| within(text, 1.0..=50.0))]
    pub fps: f64,
    #[command(flatten)]
    pub picture: PictureOptions,
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// The size in pixels [default: 1920x1080, or 640x640 for an animation]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = size)]
    size: Option<[u32; 2]>,
    /// Where to look from, in degrees; 0,0 looks at the x-y plane from +z
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = angles, allow_hyphen_values = true)]
    camera: Option<[f64; 2]>,
    /// The point to look at [default: the middle of the plant]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    target: Option<[f64; 3]>,
    /// Half the height of the view at the target [default: what fits the plant]
    #[arg(long, value_name = "N", value_parser = |text: &str| within(text, 1e-30..=1e30))]
    reach: Option<f64>,
    /// [default: the scene's]
    #[arg(long, value_name = "KIND")]
    projection: Option<Projection>,
    /// [default: the scene's]
    #[arg(long, value_name = "STYLE")]
    style: Option<Style>,
    /// Where the sun stands, in degrees [default: the scene's]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = sun, allow_hyphen_values = true)]
    sun: Option<[f64; 2]>,
    /// `low`, `medium`, `high`, or a number of passes. More give truer light [default: medium]
    #[arg(long, value_name = "LEVEL", value_parser = passes)]
    quality: Option<u32>,
    /// A CSS colour, or `transparent`
    #[arg(long, value_name = "COLOR", value_parser = color)]
    background: Option<Color>,
    /// Write its probability, or its seed, below each tree of a forest
    #[arg(long)]
    labels: bool,
    /// Draw the legend of --color-by, and the key of --show-edges
    #[arg(long)]
    legend: bool,
    /// Draw the thinnest lines as a screen with this scale factor does
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = |text: &str| within(text, 1.0..=limits::SCALE))]
    scale: f64,
}

impl PictureOptions {
    pub fn picture(&self, usual_size: [u32; 2]) -> Picture {
        let Self {
            size,
            camera,
            target,
            reach,
            projection,
            style,
            sun,
            quality,
            background,
            labels,
            legend,
            scale,
        } = *self;
        Picture {
            size: size.unwrap_or(usual_size),
            angles: camera,
            target,
            reach,
            projection,
            style,
            sun,
            passes: quality,
            background,
            wind: None,
            has_captions: labels,
            has_legend: legend,
            scale,
        }
    }
}

#[derive(Args)]
pub struct DeriveArgs {
    /// Build the same result, and print only its size
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
pub struct StatsArgs {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
pub struct MeasureArgs {
    /// Give each tree of a forest its own rows, rather than their mean
    #[arg(long)]
    pub trees: bool,
    /// Give only these measures [default: all]
    #[arg(long, value_name = "NAME[,NAME]", value_delimiter = ',')]
    pub only: Vec<String>,
    /// A .csv for the table, or an .svg with a plot of each measure [default: standard output]
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| path_ending(text, &["csv", "svg"]))]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
pub struct BenchArgs {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// The size of a frame in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1280x720", value_parser = size)]
    pub size: [u32; 2],
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
pub struct ExportArgs {
    /// The file to write; its extension chooses the format
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| path_ending(text, &FORMATS))]
    pub output: PathBuf,
    /// How finely a mesh, or the organs of an SVG, are cut into triangles
    #[arg(long, value_name = "LEVEL", default_value = "medium")]
    pub detail: Detail,
    #[command(flatten)]
    pub mesh: MeshArgs,
    #[command(flatten)]
    pub picture: PictureOptions,
    #[command(flatten)]
    pub input: SceneArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Mesh")]
pub struct MeshArgs {
    /// The most triangles to draw; twigs and leaves become cut-out cards
    #[arg(long, value_name = "N")]
    triangles: Option<u64>,
    /// Scale the plant, or a forest's tallest tree, to this height
    #[arg(long, value_name = "METRES", value_parser = |text: &str| within(text, limits::METRES))]
    height: Option<f64>,
    /// Levels of detail, each with a quarter of the triangles of the one before (.glb)
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=i64::from(limits::LODS)))]
    lods: u32,
    /// Store repeated trees and organs only once (.glb) [default: all]
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    instances: Option<Instancing>,
    /// Say how each vertex sways, in the second and third texture coordinates (.glb)
    #[arg(long)]
    wind_weights: bool,
}

impl MeshArgs {
    pub fn options(&self) -> MeshOptions {
        let Self { triangles, height, lods, instances, wind_weights } = *self;
        MeshOptions { triangles, lods, instances, height, has_wind_weights: wind_weights }
    }
}

#[derive(Args)]
pub struct ConvertArgs {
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
    pub input: SceneArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Conversion {
    /// With no brackets: the turtle walks back along each branch
    StackFree,
    /// From a membrane system
    Lsystem,
    /// One of the candidates of a graph scene's `select`
    Individual,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Files, `-` for standard input, or the names of built-in scenes
    #[arg(value_name = "SCENE", required = true)]
    pub scenes: Vec<PathBuf>,
    #[command(flatten)]
    pub growth: GrowthOptions,
}
