//! A lost device and a failed allocation end every job with an error.

use super::{TREE, geometry, picture};
use crate::job::Progress;
use crate::render::{Canvas, FrameScheduler, Gpu, GpuGeometry, Renderer};
use crate::{ErrorKind, Result};

fn lose(gpu: &Gpu) {
    gpu.device.destroy();
}

fn allocate_too_much(gpu: &Gpu) {
    gpu.empty_buffer(gpu.device.limits().max_buffer_size + 4, wgpu::BufferUsages::VERTEX);
}

#[test]
fn every_job_on_a_failed_device_ends_in_an_error() {
    type Job<'a> = &'a dyn Fn(&Renderer, &GpuGeometry, &Canvas) -> Result<()>;
    let leafy = geometry(&format!(
        "{}\ninterpretation:\nA(s, w) -> ~leaf(5) {{.f(3)-f(3)}}",
        TREE.replace("12", "8")
    ));
    let empty = geometry("axiom: f");
    let view = |plant: &GpuGeometry| picture(64).view(&plant.framing);
    let jobs: [Job; 5] = [
        &|renderer, _, _| GpuGeometry::upload(&renderer.gpu, &leafy, || true).map(drop),
        &|renderer, _, _| GpuGeometry::upload(&renderer.gpu, &empty, || true).map(drop),
        &|renderer, plant, _| {
            renderer.render_to_image(plant, &view(plant), &Progress::default()).map(drop)
        },
        &|renderer, plant, canvas| {
            FrameScheduler::new(renderer.clone()).show(canvas, plant, &view(plant)).map(drop)
        },
        &|renderer, _, canvas| canvas.read(&renderer.gpu).map(drop),
    ];
    for (fail, message) in [(lose as fn(&Gpu), "was lost"), (allocate_too_much, "size")] {
        for (index, job) in jobs.iter().enumerate() {
            let renderer = Renderer::new().unwrap();
            let plant = GpuGeometry::upload(&renderer.gpu, &leafy, || true).unwrap();
            let canvas = Canvas::new(&renderer, [64, 64]);
            assert!(!renderer.gpu.is_lost());
            fail(&renderer.gpu);
            // The job that meets the failure reports it, and so do all later ones.
            for job in std::iter::once(job).chain(&jobs) {
                let error = job(&renderer, &plant, &canvas).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Graphics, "job {index}");
                assert!(error.to_string().contains(message), "job {index}: {error}");
                assert!(error.to_string().contains("try ") && renderer.gpu.is_lost());
            }
        }
    }
}

#[test]
fn a_device_that_is_lost_between_passes_ends_the_render_and_a_new_one_draws() {
    let renderer = Renderer::new().unwrap();
    let plant = GpuGeometry::upload(&renderer.gpu, &geometry("axiom: F"), || true).unwrap();
    let canvas = Canvas::new(&renderer, [32, 32]);
    let mut scheduler = FrameScheduler::new(renderer.clone());
    scheduler.show(&canvas, &plant, &picture(32).view(&plant.framing)).unwrap();
    scheduler.refine(&canvas, &plant).unwrap();
    lose(&renderer.gpu);
    assert_eq!(scheduler.refine(&canvas, &plant).unwrap_err().kind(), ErrorKind::Graphics);
    let image = Renderer::new().unwrap().render(&plant.geometry, &picture(32)).unwrap();
    assert!(image.pixels().iter().any(|pixel| pixel[3] > 0));
}

#[test]
fn a_panic_in_a_guarded_call_becomes_an_error() {
    let gpu = Renderer::new().unwrap().gpu;
    let error = gpu.guard(|| panic!("no staging buffer")).unwrap_err();
    assert!(error.to_string().contains("no staging buffer") && gpu.is_lost(), "{error}");
}
