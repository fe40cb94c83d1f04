//! What each command does.

use std::path::Path;

use clap::CommandFactory;

use super::arguments::{
    AnimateArgs, Arguments, CheckArgs, Conversion, ConvertArgs, DeriveArgs, ExportArgs,
    GrowthOptions, MeasureArgs, RenderArgs, SceneArgs, ViewArgs,
};
use super::console::{self, CommandResult, EarlyExit};
use crate::buffer::PoolScope;
use crate::export::file::Output;
use crate::export::measures_csv;
use crate::export::plot::{self, Series};
use crate::export::save::extension;
use crate::job::Progress;
use crate::plant::{Growth, Purpose};
use crate::render::GpuGeometry;
use crate::scene::{BUILT_IN, Origin};
use crate::studio::{AnimationOptions, Motion, OutputSpec, write_text};
use crate::syntax::Diagnostic;
use crate::wind::USUAL_WIND;
use crate::{
    Error, Geometry, Options, Picture, Plant, Renderer, Result, Rows, Scene, convert, viewer,
};

const PICTURE_SIZE: [u32; 2] = [1920, 1080];
const ANIMATION_SIZE: [u32; 2] = [640, 640];

pub fn view(view: &ViewArgs) -> CommandResult {
    start_threads(&view.growth)?;
    let origin = view.scene.as_deref().map(|scene| Origin::of(scene, view.growth.companions()));
    Ok(viewer::run(origin.transpose()?, view.growth.options())?)
}

pub fn render(render: &RenderArgs) -> CommandResult {
    let output = Output::create(&render.output)?;
    let spec = spec(&render.input, render.picture.picture(PICTURE_SIZE))?;
    Ok(console::with_progress(|progress| match render.sheet {
        Some(sheet) => spec.sheet(sheet, render.columns, &Renderer::new()?, output, progress),
        None => {
            let (_, geometry) = build_geometry(&spec.scene, &spec.options, progress)?;
            let renderer = Renderer::new()?;
            let model = GpuGeometry::upload(&renderer.gpu, &geometry, || true)?;
            spec.write_png(&renderer, &model, output, progress)
        }
    })?)
}

pub fn animate(animate: &AnimateArgs) -> CommandResult {
    let mut spec = spec(&animate.input, animate.picture.picture(ANIMATION_SIZE))?;
    let own = spec.scene.presentation().look.wind;
    let usual = if own > 0.0 { own } else { USUAL_WIND };
    spec.picture.wind = animate.wind.map(|given| given.map_or(usual, |strength| strength as f32));
    let motion = if animate.turntable {
        Motion::Turntable
    } else if !animate.grow && spec.picture.wind.is_some_and(|strength| strength > 0.0) {
        Motion::Breeze
    } else {
        Motion::Growth
    };
    let animation = AnimationOptions { motion, frames: animate.frames, fps: animate.fps };
    Ok(console::with_progress(|progress| {
        spec.animate(&animate.output, animation, &Renderer::new()?, progress)
    })?)
}

pub fn completions(shell: clap_complete::Shell) -> CommandResult {
    let mut text = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "arbora", &mut text);
    console::print(|out| out.write_all(&text))
}

pub fn derive(derive: &DeriveArgs) -> CommandResult {
    start_threads(&derive.input.growth)?;
    let plant = grow(&derive.input.scene, &derive.input.growth, Purpose::Word)?;
    console::print(|out| {
        if derive.quiet {
            writeln!(out, "{} {}", plant.size().count, plant.size().unit)
        } else {
            plant.write(out)
        }
    })
}

pub fn measure(measure: &MeasureArgs) -> CommandResult {
    let SceneArgs { scene, growth } = &measure.input;
    let is_plot = measure.output.as_deref().is_some_and(|path| extension(path) == "svg");
    if is_plot && measure.trees {
        let hint = "leave out --trees, or write a .csv";
        return Err(Error::new("a plot shows the mean of a forest, and not each tree", hint).into());
    }
    let output = measure.output.as_deref().map(Output::create).transpose()?;
    start_threads(growth)?;
    let (_, scene) = load(scene, growth)?;
    let rows = if measure.trees { Rows::Trees } else { Rows::Steps };
    let (plant, mut measures) = console::with_progress(|progress| {
        scene.grow_and_measure(&growth.options(), rows, progress)
    })?;
    console::report(plant.choice_warning().as_slice());
    if !measure.only.is_empty() {
        measures.keep(rows, &measure.only)?;
    }
    match output {
        Some(output) if is_plot => {
            let all: Vec<Series> = Series::all(&measures).collect();
            Ok(output.write(|out| plot::write(&all, scene.title(), out))?)
        }
        Some(output) => Ok(output.write(|out| measures_csv(&measures, out))?),
        None => console::print(|out| measures_csv(&measures, out)),
    }
}

pub fn export(export: &ExportArgs) -> CommandResult {
    let spec = spec(&export.input, export.picture.picture(PICTURE_SIZE))?;
    let mesh = export.mesh.options();
    let is_csv = extension(&export.output) == "csv";
    let geometry = |progress: &Progress| {
        let (_, geometry) = build_geometry(&spec.scene, &spec.listing(mesh), progress)?;
        if is_csv && geometry.stem_count() == 0 && !geometry.is_empty() {
            let message = "a CSV has a row for each segment, and this plant has none";
            let warning = Diagnostic::warning(None, message)
                .hint("its spheres and surfaces are in a .glb or an .obj");
            console::report(&[spec.scene.warning(warning)]);
        }
        Ok(geometry)
    };
    Ok(console::with_progress(|progress| {
        spec.export(&export.output, export.detail, mesh, || geometry(progress), progress)
    })?)
}

pub fn convert(arguments: &ConvertArgs) -> CommandResult {
    let (_, scene) = load(&arguments.input.scene, &arguments.input.growth)?;
    if let Ok(source) = arguments.input.scene.canonicalize()
        && arguments.output.iter().flat_map(|path| path.canonicalize()).any(|path| path == source)
    {
        let message = "the converted scene would replace the original";
        return Err(Error::new(message, "give -o another name").into());
    }
    let options = arguments.input.growth.options();
    let growth = Growth::new(&scene, &options)?;
    let text = match arguments.to {
        Conversion::Individual => {
            let plant = growth.grow(Purpose::Word, &Progress::default())?;
            convert::individual(&scene, &options, &plant, arguments.pick - 1)?
        }
        Conversion::StackFree => {
            let (text, warnings) = convert::to_stack_free(&scene, &options)?;
            console::report(&warnings);
            text
        }
        Conversion::Lsystem => convert::to_lsystem(&scene, &options)?,
    };
    // Check that the result parses, since a conversion can exceed the limits on a scene.
    scene.sibling("the converted scene", &text)?;
    match &arguments.output {
        Some(path) => Ok(write_text(path, &text)?),
        None => console::print(|out| out.write_all(text.as_bytes())),
    }
}

/// Grows each scene and builds its geometry, since some errors appear only then.
pub fn check(check: &CheckArgs) -> CommandResult {
    start_threads(&check.growth)?;
    let mut outcome = Ok(());
    for scene in &check.scenes {
        let warnings = |plant: Plant| Ok(plant.warnings(&plant.geometry()?, &Progress::new()));
        match grow(scene, &check.growth, Purpose::Geometry).and_then(warnings) {
            Ok(warnings) => {
                console::report(&warnings);
                console::print(|out| writeln!(out, "{}: ok", scene.display()))?
            }
            Err(error) => {
                console::report(error.reports());
                outcome = Err(EarlyExit::Reported);
            }
        }
    }
    outcome
}

pub fn list() -> CommandResult {
    let width = BUILT_IN.iter().map(|(name, _)| name.len()).max().unwrap_or_default();
    for (name, _) in BUILT_IN {
        let scene = Scene::built_in(name)?;
        let presets: Vec<&str> = scene.presets().collect();
        let presets = if presets.is_empty() {
            String::new()
        } else {
            format!(" (presets: {})", presets.join(", "))
        };
        console::print(|out| writeln!(out, "{name:width$}  {}{presets}", scene.title()))?;
    }
    Ok(())
}

fn load(scene: &Path, options: &GrowthOptions) -> Result<(Origin, Scene)> {
    let origin = Origin::of(scene, options.companions())?;
    let scene = origin.load()?;
    console::report(scene.warnings());
    Ok((origin, scene))
}

fn spec(input: &SceneArgs, picture: Picture) -> Result<OutputSpec> {
    start_threads(&input.growth)?;
    let (origin, scene) = load(&input.scene, &input.growth)?;
    Ok(OutputSpec { origin, scene, options: input.growth.options().instanced(true), picture })
}

/// Loads a scene, grows it, and builds its geometry.
pub fn draw(input: &SceneArgs) -> Result<(Plant, Geometry)> {
    start_threads(&input.growth)?;
    let (_, scene) = load(&input.scene, &input.growth)?;
    console::with_progress(|progress| {
        build_geometry(&scene, &input.growth.options().instanced(true), progress)
    })
}

fn build_geometry(
    scene: &Scene,
    options: &Options,
    progress: &Progress,
) -> Result<(Plant, Geometry)> {
    let _pool = PoolScope::start(options.max_memory);
    let plant = grow_scene(scene, options, Purpose::Geometry, progress)?;
    geometry(&plant).map(|geometry| (plant, geometry))
}

pub fn grow(scene: &Path, options: &GrowthOptions, purpose: Purpose) -> Result<Plant> {
    let (_, scene) = load(scene, options)?;
    let options = options.options().instanced(purpose == Purpose::Geometry);
    console::with_progress(|progress| grow_scene(&scene, &options, purpose, progress))
}

fn grow_scene(
    scene: &Scene,
    options: &Options,
    purpose: Purpose,
    progress: &Progress,
) -> Result<Plant> {
    let plant = Growth::new(scene, options)?.grow(purpose, progress)?;
    console::report(plant.choice_warning().as_slice());
    Ok(plant)
}

/// Builds the plant's geometry, and warns if it is empty.
pub fn geometry(plant: &Plant) -> Result<Geometry> {
    let geometry = plant.geometry()?;
    if geometry.is_blank() {
        console::report(&[plant.draws_nothing()]);
    }
    Ok(geometry)
}

pub fn start_threads(options: &GrowthOptions) -> Result<()> {
    let Some(threads) = options.threads else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    let hint = "ask for fewer with --threads";
    pool.map_err(|error| Error::new(format!("cannot start {threads} threads: {error}"), hint))
}
