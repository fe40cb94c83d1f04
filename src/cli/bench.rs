//! The report of `arbora bench`.

use std::time::Instant;

use serde_json::json;

use super::arguments::BenchArgs;
use super::commands::{geometry, grow, start_threads};
use super::console::{self, CommandResult};
use crate::buffer::PoolScope;
use crate::picture::View;
use crate::plant::Purpose;
use crate::render::{Canvas, FrameScheduler, FrameStats, GpuGeometry};
use crate::{Color, Error, Picture, Renderer, Result};

/// The number of untimed frames, in which the frame budget settles.
const WARM_FRAMES: usize = 16;
const TIMED_FRAMES: usize = 24;

/// Returns the result of `work`, and the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let started = Instant::now();
    Ok((work()?, rounded(started.elapsed().as_secs_f64() * 1e3, 10.0)))
}

fn rounded(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale
}

pub fn run(bench: &BenchArgs) -> CommandResult {
    start_threads(&bench.input.growth)?;
    let recycling = PoolScope::start(bench.input.growth.options().max_memory);
    let (plant, derive) =
        timed(|| grow(&bench.input.scene, &bench.input.growth, Purpose::Geometry))?;
    let (geometry, turtle) = timed(|| geometry(&plant))?;
    drop(recycling);
    let renderer = Renderer::new()?;
    let largest = renderer.gpu.device.limits().max_texture_dimension_2d.min(4096);
    if bench.size.iter().any(|&side| side > largest) {
        let hint = format!("keep each side within {largest}");
        return Err(Error::new("this size is larger than a window can be", hint).into());
    }
    let (model, upload) = timed(|| GpuGeometry::upload(&renderer.gpu, &geometry, || true))?;

    let mut view = Picture::new(bench.size[0], bench.size[1]).view(&model.framing);
    let canvas = Canvas::new(&renderer, bench.size);
    let mut scheduler = FrameScheduler::new(renderer.clone());
    let rest = |scheduler: &mut FrameScheduler| {
        while !scheduler.is_finished() {
            scheduler.refine(&canvas, &model)?;
        }
        Ok(())
    };
    let mut frames: Vec<FrameStats> = Vec::new();
    for frame in 0..WARM_FRAMES + TIMED_FRAMES {
        view.camera.orbit(glam::DVec2::new(if frame < WARM_FRAMES { -1.5 } else { 1.0 }, 0.0));
        frames.push(scheduler.show(&canvas, &model, &view)?);
        // Refine once, so that an adapter that is fast enough goes on to draw every frame in full.
        if frame == WARM_FRAMES / 2 {
            rest(&mut scheduler)?;
        }
    }
    let ((), rest_time) = timed(|| rest(&mut scheduler))?;
    // Coverage is read from alpha, so the background must be transparent.
    scheduler.show(&canvas, &model, &View { background: Color::TRANSPARENT, ..view })?;
    let moving = canvas.read(&renderer.gpu)?;
    rest(&mut scheduler)?;
    let [mean, worst] = moving.coverage_error(&canvas.read(&renderer.gpu)?);
    frames[WARM_FRAMES..].sort_by_key(|frame| frame.time);
    let median = frames[WARM_FRAMES + TIMED_FRAMES / 2];

    let report = json!({
        "adapter": renderer.gpu.adapter.get_info().name,
        "software": renderer.gpu.is_software(),
        "threads": rayon::current_num_threads(),
        "size": bench.size,
        "step": plant.step(),
        "modules": plant.modules(),
        "segments": u64::try_from(geometry.counts().segments).unwrap_or(u64::MAX),
        "derive_ms": derive,
        "turtle_ms": turtle,
        "upload_ms": upload,
        "orbit_frame_ms": rounded(median.time.as_secs_f64() * 1e3, 10.0),
        "orbit_instances": median.instances,
        "rest_ms": rest_time,
        "coverage_error_mean": rounded(mean, 1e3),
        "coverage_error_worst": rounded(worst, 1e3),
    });
    console::print(|out| {
        if bench.json {
            return writeln!(out, "{report}");
        }
        for (name, value) in report.as_object().into_iter().flatten() {
            writeln!(out, "{name:21} {value}")?;
        }
        if renderer.gpu.is_software() {
            writeln!(out, "These frames are software-rendered, and say nothing of a GPU.")?;
        }
        Ok(())
    })
}
