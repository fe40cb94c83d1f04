//! What each command does.

use std::path::Path;

use clap::CommandFactory;

use super::arguments::{
    Animate, Arguments, Check, Conversion, Convert, Derive, Export, GrowthOptions, Render, Subject,
    View,
};
use super::console::{self, Outcome, Stop};
use crate::buffer::Recycling;
use crate::export::file::Output;
use crate::job::Progress;
use crate::render::Model;
use crate::scene::{BUILT_IN, Growth, Origin, Purpose};
use crate::studio::{Motion, Recipe, extension};
use crate::syntax::Diagnostic;
use crate::{Error, Geometry, Options, Picture, Plant, Renderer, Result, Scene, convert, viewer};

const PICTURE_SIZE: [u32; 2] = [1920, 1080];
const ANIMATION_SIZE: [u32; 2] = [640, 640];

pub fn view(view: &View) -> Outcome {
    start_threads(&view.growth)?;
    let origin = view
        .scene
        .as_deref()
        .map(|scene| Origin::of(scene, view.growth.companions()))
        .transpose()?;
    Ok(viewer::run(origin, view.growth.options())?)
}

pub fn render(render: &Render) -> Outcome {
    let output = Output::create(&render.output)?;
    let recipe = recipe(&render.subject, render.picture.picture(PICTURE_SIZE))?;
    Ok(console::with_progress(|progress| match render.sheet {
        Some(sheet) => recipe.sheet(sheet, render.columns, &Renderer::new()?, output, progress),
        None => {
            let (geometry, renderer) =
                (draw_scene(&recipe.scene, &recipe.options, progress)?.1, Renderer::new()?);
            recipe.photograph(
                &renderer,
                &Model::upload(&renderer.gpu, &geometry, || true)?,
                output,
                progress,
            )
        }
    })?)
}

pub fn animate(animate: &Animate) -> Outcome {
    let recipe = recipe(&animate.subject, animate.picture.picture(ANIMATION_SIZE))?;
    let motion =
        Motion { is_turntable: animate.turntable, frames: animate.frames, rate: animate.fps };
    Ok(console::with_progress(|progress| {
        recipe.animate(&animate.output, motion, &Renderer::new()?, progress)
    })?)
}

pub fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut text = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "arbora", &mut text);
    console::print(|out| out.write_all(&text))
}

pub fn derive(derive: &Derive) -> Outcome {
    start_threads(&derive.subject.growth)?;
    let plant = grow(&derive.subject.scene, &derive.subject.growth, Purpose::Word)?;
    console::print(|out| {
        if derive.quiet {
            writeln!(out, "{} {}", plant.size().count, plant.size().unit)
        } else {
            plant.write(out)
        }
    })
}

pub fn export(export: &Export) -> Outcome {
    let recipe = recipe(&export.subject, export.picture.picture(PICTURE_SIZE))?;
    Ok(console::with_progress(|progress| {
        recipe.export(
            &export.output,
            export.detail,
            || {
                let (_, geometry) = draw_scene(&recipe.scene, &recipe.options, progress)?;
                if extension(&export.output) == "csv"
                    && geometry.segments().is_empty()
                    && !geometry.is_empty()
                {
                    let warning = Diagnostic::warning(
                        None,
                        "a CSV has a row for each segment, and this plant has none",
                    )
                    .hint("its spheres and surfaces are in a .glb or an .obj");
                    console::report(&[recipe.scene.warning(warning)]);
                }
                Ok(geometry)
            },
            progress,
        )
    })?)
}

pub fn convert(arguments: &Convert) -> Outcome {
    let (_, scene) = load(&arguments.subject.scene, &arguments.subject.growth)?;
    if let (Ok(source), Some(Ok(output))) = (
        arguments.subject.scene.canonicalize(),
        arguments.output.as_deref().map(Path::canonicalize),
    ) && source == output
    {
        return Err(Error::new(
            "the converted scene would replace the original",
            "give -o another name",
        )
        .into());
    }
    let options = arguments.subject.growth.options();
    let growth = Growth::new(&scene, &options)?;
    let text = match arguments.to {
        Conversion::Individual => convert::individual(
            &scene,
            &options,
            &growth.grow(Purpose::Word, &Default::default())?,
            arguments.pick - 1,
        )?,
        Conversion::StackFree => {
            let (text, warnings) = convert::to_stack_free(&scene, &options)?;
            console::report(&warnings);
            text
        }
        Conversion::Lsystem => convert::to_lsystem(&scene, &options)?,
    };
    // What is written must be a scene, even where the translation passes one of the limits.
    scene.sibling("the converted scene", &text)?;
    match &arguments.output {
        Some(path) => Ok(Output::create(path)?.write(|out| out.write_all(text.as_bytes()))?),
        None => console::print(|out| out.write_all(text.as_bytes())),
    }
}

/// Grows and draws each scene, since some faults show only then.
pub fn check(check: &Check) -> Outcome {
    start_threads(&check.growth)?;
    let mut outcome = Ok(());
    for scene in &check.scenes {
        match grow(scene, &check.growth, Purpose::Geometry).and_then(|plant| geometry(&plant)) {
            Ok(_) => console::print(|out| writeln!(out, "{}: ok", scene.display()))?,
            Err(error) => {
                console::report(error.reports());
                outcome = Err(Stop::Reported);
            }
        }
    }
    outcome
}

pub fn list() -> Outcome {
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

fn recipe(subject: &Subject, picture: Picture) -> Result<Recipe> {
    start_threads(&subject.growth)?;
    let (origin, scene) = load(&subject.scene, &subject.growth)?;
    Ok(Recipe { origin, scene, options: subject.growth.options(), picture })
}

/// The plant and its geometry.
pub fn draw(subject: &Subject) -> Result<(Plant, Geometry)> {
    start_threads(&subject.growth)?;
    let (_, scene) = load(&subject.scene, &subject.growth)?;
    console::with_progress(|progress| draw_scene(&scene, &subject.growth.options(), progress))
}

fn draw_scene(scene: &Scene, options: &Options, progress: &Progress) -> Result<(Plant, Geometry)> {
    let _recycling = Recycling::start();
    let plant = grow_scene(scene, options, Purpose::Geometry, progress)?;
    geometry(&plant).map(|geometry| (plant, geometry))
}

pub fn grow(scene: &Path, options: &GrowthOptions, purpose: Purpose) -> Result<Plant> {
    let (_, scene) = load(scene, options)?;
    console::with_progress(|progress| grow_scene(&scene, &options.options(), purpose, progress))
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

pub fn geometry(plant: &Plant) -> Result<Geometry> {
    let geometry = plant.geometry()?;
    if geometry.is_empty() {
        console::report(&[plant.draws_nothing()]);
    }
    Ok(geometry)
}

pub fn start_threads(options: &GrowthOptions) -> Result<()> {
    let Some(threads) = options.threads else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    pool.map_err(|error| {
        Error::new(
            format!("cannot start {threads} threads: {error}"),
            "ask for fewer with --threads",
        )
    })
}
