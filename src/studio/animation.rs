//! Renders an animation of growth, or of a turntable, with one framing for all frames.

use std::io;
use std::path::Path;

use super::sequence::GrowthSequence;
use super::spec::OutputSpec;
use crate::export;
use crate::export::file::{Output, Series};
use crate::export::save::extension;
use crate::job::Progress;
use crate::picture::{Framing, View};
use crate::plant::Growth;
use crate::render::GpuGeometry;
use crate::{Image, Renderer, Result};

/// The number of frames that a GIF's palette is chosen from.
const SAMPLES: u32 = 4;

/// How long growth rests on its last frame, in hundredths of a second.
const PAUSE: u16 = 150;

#[derive(Clone, Copy, Debug)]
pub struct AnimationOptions {
    pub is_turntable: bool,
    /// The number of frames, or `None` for a number that suits the scene.
    pub frames: Option<u32>,
    pub fps: f64,
}

struct Animator<'a> {
    renderer: &'a Renderer,
    sequence: GrowthSequence,
    framing: Framing,
    view: View,
    /// The plant, if this is a turntable and so has only one.
    still: Option<GpuGeometry>,
    count: u32,
}

impl<'a> Animator<'a> {
    fn new(
        spec: &OutputSpec,
        animation: AnimationOptions,
        renderer: &'a Renderer,
        progress: &Progress,
    ) -> Result<Self> {
        let mut sequence = GrowthSequence::new(spec)?;
        let (framing, still, count) = if animation.is_turntable {
            let time = Growth::new(&spec.scene, &spec.options)?.time();
            let model = GpuGeometry::upload(&renderer.gpu, &sequence.at(time)?, || true)?;
            let mut framing = model.framing.clone();
            framing.include_turns();
            (framing, Some(model), 4.0 * animation.fps)
        } else {
            let steps = ((sequence.last - sequence.first) / f64::from(sequence.stride)).ceil();
            (sequence.framing(progress)?, None, (0.4 * steps).min(5.0) * animation.fps + 1.0)
        };
        let count = animation.frames.unwrap_or(count.round() as u32).max(1);
        Ok(Self { view: spec.picture.view(&framing), renderer, sequence, framing, still, count })
    }

    fn frame(&mut self, index: u32) -> Result<Image> {
        let no_progress = &Progress::default();
        if let Some(model) = &self.still {
            let degrees = 360.0 * f64::from(index) / f64::from(self.count);
            let camera = self.framing.turned(self.view.camera, degrees);
            return self.renderer.render_to_image(
                model,
                &View { camera, ..self.view },
                no_progress,
            );
        }
        let GrowthSequence { first, last, .. } = self.sequence;
        let time = if index + 1 == self.count {
            last
        } else {
            first + (last - first) * f64::from(index) / f64::from(self.count - 1)
        };
        // A cpfg model with a frame stride may be half updated at the steps in between.
        let stride = f64::from(self.sequence.stride);
        let time = if stride > 1.0 && time < last { time - (time - first) % stride } else { time };
        let model = GpuGeometry::upload(&self.renderer.gpu, &self.sequence.at(time)?, || true)?;
        self.renderer.render_to_image(&model, &self.view, no_progress)
    }
}

impl OutputSpec {
    /// Writes a GIF, an APNG, or numbered PNGs if the name is a pattern such as `frame-###.png`.
    pub fn animate(
        &self,
        path: &Path,
        animation: AnimationOptions,
        renderer: &Renderer,
        progress: &Progress,
    ) -> Result<()> {
        if Series::is_pattern(path) && extension(path) == "png" {
            let mut series = Series::create(path)?;
            let mut animator = Animator::new(self, animation, renderer, progress)?;
            progress.begin("drawing", animator.count);
            for index in 0..animator.count {
                let image = animator.frame(index)?;
                series.add(|out| export::png(&image, out))?;
                progress.advance()?;
            }
            return series.commit();
        }
        let output = Output::create(path)?;
        let mut animator = Animator::new(self, animation, renderer, progress)?;
        let count = animator.count;
        let view = animator.view;
        let is_gif = extension(path) == "gif";
        let sampled = (1..=SAMPLES)
            .filter(|_| is_gif)
            .map(|part| animator.frame((count - 1) * part / SAMPLES));
        let samples: Vec<Image> = sampled.collect::<Result<_>>()?;
        progress.begin("drawing", count);
        let start = |index: u32| (100.0 * f64::from(index) / animation.fps).round();
        let frames = &mut (0..count).map(|index| {
            let pause = if index + 1 == count && !animation.is_turntable { PAUSE } else { 0 };
            let image = animator.frame(index).map_err(io::Error::other)?;
            progress.advance().map_err(io::Error::other)?;
            Ok((image, ((start(index + 1) - start(index)) as u16).max(pause)))
        });
        output.write(|out| {
            if is_gif {
                export::animation::gif(&samples, view.background, frames, out)
            } else {
                export::animation::apng(view.size, frames, out)
            }
        })
    }
}
