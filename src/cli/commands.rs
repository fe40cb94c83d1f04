//! What each command does.

use std::path::Path;

use super::arguments::{
    Check, Conversion, Convert, Derive, Export, GrowthOptions, Render, Subject, View,
};
use super::console::{self, Outcome, Stop};
use crate::buffer::Recycling;
use crate::export::{self, file::Output};
use crate::scene::{BUILT_IN, Growth, Origin, Purpose};
use crate::{Error, Geometry, Plant, Renderer, Result, Scene, convert, viewer};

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
    let (_, geometry) = draw(&render.subject)?;
    let image = Renderer::new()?.render(&geometry, &render.picture.picture())?;
    Ok(output.write(|out| export::png(&image, out))?)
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
    let output = Output::create(&export.output)?;
    let (_, geometry) = draw(&export.subject)?;
    Ok(output.write(|out| export::csv(&geometry, out))?)
}

pub fn convert(arguments: &Convert) -> Outcome {
    let scene =
        Origin::of(&arguments.subject.scene, arguments.subject.growth.companions())?.load()?;
    console::report(scene.warnings());
    let options = arguments.subject.growth.options();
    let growth = Growth::new(&scene, &options)?;
    let text = match arguments.to {
        Conversion::Individual => convert::individual(
            &scene,
            &options,
            &growth.grow(Purpose::Word, &Default::default())?,
            arguments.pick - 1,
        )?,
        Conversion::Lsystem => convert::to_lsystem(&scene, &options)?,
    };
    // What is written must be a scene, even where the translation passes one of the limits.
    Scene::parse(
        &arguments.subject.scene.with_file_name("the converted scene").to_string_lossy(),
        &text,
    )?;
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

/// The plant and its geometry.
pub fn draw(subject: &Subject) -> Result<(Plant, Geometry)> {
    start_threads(&subject.growth)?;
    let _recycling = Recycling::start();
    let plant = grow(&subject.scene, &subject.growth, Purpose::Geometry)?;
    let geometry = geometry(&plant)?;
    Ok((plant, geometry))
}

pub fn grow(scene: &Path, options: &GrowthOptions, purpose: Purpose) -> Result<Plant> {
    let scene = Origin::of(scene, options.companions())?.load()?;
    console::report(scene.warnings());
    let growth = Growth::new(&scene, &options.options())?;
    let plant =
        console::with_progress("growing", growth.step, |progress| growth.grow(purpose, progress))?;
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
