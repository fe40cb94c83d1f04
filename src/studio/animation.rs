//! Renders an animation of growth, of a turntable or of the wind, with one framing for all frames.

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
use crate::wind::{LOOP_SECONDS, USUAL_WIND, Wind};
use crate::{Image, Renderer, Result};

/// The number of frames that a GIF's palette is chosen from.
const SAMPLES: u32 = 4;

/// How long a turntable takes, unless it keeps time with the wind.
const TURN_SECONDS: f64 = 4.0;

/// How long growth rests on its last frame, in hundredths of a second.
const PAUSE: u16 = 150;

/// What changes in an animation. The wind may blow in any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Growth,
    Turntable,
    /// Only the wind, which has its usual strength if it is given none.
    Breeze,
}

#[derive(Clone, Copy, Debug)]
pub struct AnimationOptions {
    pub motion: Motion,
    /// The number of frames, or `None` for a number that suits the scene.
    pub frames: Option<u32>,
    pub fps: f64,
}

struct Animator<'a> {
    renderer: &'a Renderer,
    sequence: GrowthSequence,
    framing: Framing,
    view: View,
    motion: Motion,
    /// The plant, unless it grows.
    still: Option<GpuGeometry>,
    count: u32,
    /// The strength of the wind, and its loops in the whole animation.
    wind: f32,
    loops: f64,
}

impl<'a> Animator<'a> {
    fn new(
        spec: &OutputSpec,
        animation: AnimationOptions,
        renderer: &'a Renderer,
        progress: &Progress,
    ) -> Result<Self> {
        let mut sequence = GrowthSequence::new(spec)?;
        let AnimationOptions { motion, frames, fps } = animation;
        let wind = match spec.picture.wind.unwrap_or(spec.scene.presentation().look.wind) {
            0.0 if motion == Motion::Breeze => USUAL_WIND,
            strength => strength,
        };
        let (framing, still, count) = if motion == Motion::Growth {
            let steps = ((sequence.last - sequence.first) / f64::from(sequence.stride)).ceil();
            (sequence.framing(progress)?, None, (0.4 * steps).min(5.0) * fps + 1.0)
        } else {
            let time = Growth::new(&spec.scene, &spec.options)?.time();
            let model = GpuGeometry::upload(&renderer.gpu, &sequence.at(time)?, || true)?;
            let mut framing = model.framing.clone();
            if motion == Motion::Turntable {
                framing.include_turns();
            }
            (framing, Some(model), if wind > 0.0 { LOOP_SECONDS } else { TURN_SECONDS } * fps)
        };
        let count = frames.unwrap_or(count.round() as u32).max(1);
        // What repeats has whole loops, so that its last frame leads into its first.
        let loops = f64::from(count) / fps / LOOP_SECONDS;
        let loops = if motion == Motion::Growth { loops } else { loops.round().max(1.0) };
        let view = spec.picture.view(&framing);
        Ok(Self { renderer, sequence, framing, view, motion, still, count, wind, loops })
    }

    fn frame(&mut self, index: u32) -> Result<Image> {
        let grown = self.still.is_none().then(|| self.grow(index)).transpose()?;
        let model =
            grown.as_ref().or(self.still.as_ref()).expect("the plant is still, or it grows");
        let share = f64::from(index) / f64::from(self.count);
        let mut view = self.view;
        if self.motion == Motion::Turntable {
            view.camera = self.framing.turned(view.camera, 360.0 * share);
        }
        view.wind =
            Wind::new(self.wind, self.loops * share, &model.framing.footing, view.camera.reach);
        self.renderer.render_to_image(model, &view, &Progress::default())
    }

    /// Returns the plant of one frame of growth.
    fn grow(&mut self, index: u32) -> Result<GpuGeometry> {
        let GrowthSequence { first, last, .. } = self.sequence;
        let time = if index + 1 == self.count {
            last
        } else {
            first + (last - first) * f64::from(index) / f64::from(self.count - 1)
        };
        // A cpfg model with a frame stride may be half updated at the steps in between.
        let stride = f64::from(self.sequence.stride);
        let time = if stride > 1.0 && time < last { time - (time - first) % stride } else { time };
        GpuGeometry::upload(&self.renderer.gpu, &self.sequence.at(time)?, || true)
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
            let pause =
                if index + 1 == count && animation.motion == Motion::Growth { PAUSE } else { 0 };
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
