//! The branches that only a GPU takes, on an adapter that claims to be one.

use super::{RENDERER, TREE, difference, geometry, opacities, picture};
use crate::job::Progress;
use crate::picture::Image;
use crate::render::canvas::sample_bytes;
use crate::render::pacer::Pacer;
use crate::render::preview::{Previewer, ShaderPreviewer, SoftwarePreviewer};
use crate::render::progressive::pass_count;
use crate::render::{Canvas, FrameScheduler, Gpu, GpuGeometry, Renderer};

fn open(limits: wgpu::Limits, is_software: bool) -> Renderer {
    let adapter = Gpu::open(&Gpu::instance(), None).unwrap().adapter;
    Renderer::on(Gpu::on(adapter, limits, is_software).unwrap())
}

/// Opens a GPU with the limits that every one has.
fn hardware() -> Renderer {
    open(wgpu::Limits::default(), false)
}

fn software() -> Renderer {
    open(wgpu::Limits::default(), true)
}

fn upload(renderer: &Renderer, text: &str) -> GpuGeometry {
    GpuGeometry::upload(&renderer.gpu, &geometry(text), || true).unwrap()
}

#[test]
fn a_gpu_previews_with_the_shaders_and_then_refines_to_the_saved_picture() {
    let renderer = hardware();
    let plant = upload(&renderer, TREE);
    let view = picture(150).view(&plant.framing);
    let canvas = Canvas::new(&renderer, view.size);
    let read = || canvas.read(&renderer.gpu).unwrap();
    let by = |previewer: &mut dyn Previewer| {
        previewer.draw(&renderer, &canvas, &plant, &view, usize::MAX).unwrap();
        read()
    };
    let mut scheduler = FrameScheduler::new(renderer.clone());
    scheduler.show(&canvas, &plant, &view).unwrap();
    let shown = read();
    let by_shaders = by(&mut ShaderPreviewer { pacer: Pacer::fixed(usize::MAX) });
    let by_cpu = by(&mut SoftwarePreviewer::new(&renderer.gpu, Pacer::fixed(usize::MAX)));
    assert!(shown.pixels() == by_shaders.pixels() && shown.pixels() != by_cpu.pixels());

    let saved = renderer.render_to_image(&plant, &view, &Progress::default()).unwrap();
    // The second time, the scheduler may go straight to the progressive render.
    for _ in 0..2 {
        while !scheduler.is_finished() {
            scheduler.refine(&canvas, &plant).unwrap();
        }
        assert!(read().pixels() == saved.pixels());
        scheduler.show(&canvas, &plant, &view).unwrap();
    }
}

#[test]
fn a_gpu_draws_all_of_a_dense_plant_in_its_first_preview_and_makes_four_passes() {
    let dense = geometry(&TREE.replace("12", "19"));
    let draw = |renderer: Renderer| {
        let plant = GpuGeometry::upload(&renderer.gpu, &dense, || true).unwrap();
        let view = picture(100).view(&plant.framing);
        let canvas = Canvas::new(&renderer, view.size);
        let first = FrameScheduler::new(renderer.clone()).show(&canvas, &plant, &view).unwrap();
        let progress = Progress::new();
        let image = renderer.render_to_image(&plant, &view, &progress).unwrap();
        assert_eq!(progress.step() as usize, pass_count(&renderer, &plant, &view));
        (first.instances >= plant.instances(), progress.step(), image)
    };
    let (is_whole, passes, on_gpu) = draw(hardware());
    assert_eq!((is_whole, passes), (true, 4));
    let (is_whole, passes, on_cpu) = draw(software());
    assert_eq!((is_whole, passes), (false, 1));

    let shades = |image: &Image| {
        image.pixels().iter().map(|pixel| pixel[3]).collect::<std::collections::HashSet<_>>().len()
    };
    assert!(shades(&on_cpu) <= 5 && shades(&on_gpu) > 10);
    assert!(difference(&on_gpu, &on_cpu) < 0.1, "{}", difference(&on_gpu, &on_cpu));
}

#[test]
fn lines_are_drawn_when_the_sample_buffer_cannot_be_supersampled() {
    let size = [200, 200];
    let max_storage_buffer_binding_size = sample_bytes(size, 2) / 2;
    let renderer =
        open(wgpu::Limits { max_storage_buffer_binding_size, ..Default::default() }, false);
    assert_eq!(Canvas::new(&renderer, size).pass.samples_per_pixel, 1);
    assert_eq!(Canvas::new(&RENDERER, size).pass.samples_per_pixel, 2);

    let twigs = geometry(&TREE.replace("12", "7").replace("!(w)", "!(3)"));
    let [plain, fine] =
        [&renderer, &RENDERER].map(|each| each.render(&twigs, &picture(200)).unwrap());
    let ink = opacities(&plain).sum::<f64>() / opacities(&fine).sum::<f64>();
    let [mean, _] = plain.coverage_error(&fine);
    assert!((0.85..1.15).contains(&ink) && mean < 0.02, "{ink} and {mean}");
}
