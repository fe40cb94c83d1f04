//! Growth or a turntable, seen by a camera that holds still.

use std::io;
use std::path::Path;

use super::{Recipe, extension};
use crate::export::file::{Output, Series};
use crate::export::{self, film};
use crate::job::Progress;
use crate::render::{Framing, Model, Shot};
use crate::scene::{Growth, Presentation, Timeline};
use crate::{Geometry, Image, Renderer, Result};

/// The steps that are looked at to place the camera, and the frames that a GIF's colours are chosen from.
const FRAMED_STEPS: u32 = 24;
const SAMPLES: u32 = 4;

/// How long growth rests on its last frame, in hundredths of a second.
const PAUSE: u16 = 150;

#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub is_turntable: bool,
    /// Nothing for a number that suits the scene.
    pub frames: Option<u32>,
    /// In a second.
    pub rate: f64,
}

/// The plant at any time, from a timeline.
pub(super) struct Reel {
    timeline: Timeline,
    presentation: Presentation,
    /// The times that it runs between, and the steps that are between its frames at the least.
    pub times: [f64; 2],
    pub stride: u32,
}

impl Reel {
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let (growth, frames) =
            (Growth::new(&recipe.scene, &recipe.options.clone().traced())?, recipe.scene.frames());
        let last =
            frames.last.filter(|_| recipe.options.step.is_none()).map_or(growth.time(), f64::from);
        Ok(Self {
            times: [f64::from(frames.first).min(last), last],
            stride: frames.stride,
            presentation: growth.presentation.clone(),
            timeline: Timeline::new(growth),
        })
    }

    pub fn at(&mut self, time: f64) -> Result<Geometry> {
        Ok(self.timeline.at(time, &self.presentation, &Progress::default())?.geometry)
    }

    /// Takes in the plant at every time, as far as some of its steps show.
    pub fn framing(&mut self, progress: &Progress) -> Result<Framing> {
        let [first, last] = self.times;
        progress.begin("growing", FRAMED_STEPS);
        let mut framing = Framing::of(&self.at(last)?);
        let mut steps: Vec<f64> = (0..FRAMED_STEPS)
            .map(|part| {
                (first + (last - first) * f64::from(part) / f64::from(FRAMED_STEPS)).floor()
            })
            .collect();
        steps.dedup();
        let mut include = |&step: &f64| {
            framing.include(Framing::of(&self.at(step)?));
            progress.advance()
        };
        steps.iter().try_for_each(&mut include)?;
        // The room that a forest's trees get has grown to what every step needs.
        include(&last)?;
        Ok(framing)
    }
}

struct Director<'a> {
    renderer: &'a Renderer,
    reel: Reel,
    framing: Framing,
    shot: Shot,
    /// The one plant of a turntable.
    still: Option<Model>,
    count: u32,
}

impl<'a> Director<'a> {
    fn new(
        recipe: &Recipe,
        motion: Motion,
        renderer: &'a Renderer,
        progress: &Progress,
    ) -> Result<Self> {
        let mut reel = Reel::new(recipe)?;
        let (framing, still, count) = if motion.is_turntable {
            let time = Growth::new(&recipe.scene, &recipe.options)?.time();
            let model = Model::upload(&renderer.gpu, &reel.at(time)?, || true)?;
            let mut framing = model.framing.clone();
            framing.include_turns();
            (framing, Some(model), 4.0 * motion.rate)
        } else {
            let steps = ((reel.times[1] - reel.times[0]) / f64::from(reel.stride)).ceil();
            (reel.framing(progress)?, None, (0.4 * steps).min(5.0) * motion.rate + 1.0)
        };
        let count = motion.frames.unwrap_or(count.round() as u32).max(1);
        Ok(Self { shot: recipe.picture.shot(&framing), renderer, reel, framing, still, count })
    }

    fn frame(&mut self, index: u32) -> Result<Image> {
        let quietly = &Progress::default();
        if let Some(model) = &self.still {
            let camera = self
                .framing
                .turned(self.shot.camera, 360.0 * f64::from(index) / f64::from(self.count));
            return self.renderer.photograph(model, &Shot { camera, ..self.shot }, quietly);
        }
        let [first, last] = self.reel.times;
        let time = if index + 1 == self.count {
            last
        } else {
            first + (last - first) * f64::from(index) / f64::from(self.count - 1)
        };
        // A model that names the steps to show may be in disarray at the others.
        let stride = f64::from(self.reel.stride);
        let time = if stride > 1.0 && time < last { time - (time - first) % stride } else { time };
        self.renderer.photograph(
            &Model::upload(&self.renderer.gpu, &self.reel.at(time)?, || true)?,
            &self.shot,
            quietly,
        )
    }
}

impl Recipe {
    /// Writes a GIF, an APNG, or PNGs whose name has a place for their numbers.
    pub fn animate(
        &self,
        path: &Path,
        motion: Motion,
        renderer: &Renderer,
        progress: &Progress,
    ) -> Result<()> {
        if Series::is_pattern(path) && extension(path) == "png" {
            let (mut series, mut director) =
                (Series::create(path)?, Director::new(self, motion, renderer, progress)?);
            progress.begin("drawing", director.count);
            for index in 0..director.count {
                let image = director.frame(index)?;
                series.add(|out| export::png(&image, out))?;
                progress.advance()?;
            }
            return series.commit();
        }
        let (output, mut director) =
            (Output::create(path)?, Director::new(self, motion, renderer, progress)?);
        let (count, shot, is_gif) = (director.count, director.shot, extension(path) == "gif");
        let sampled = (1..=SAMPLES)
            .filter(|_| is_gif)
            .map(|part| director.frame((count - 1) * part / SAMPLES));
        let samples: Vec<Image> = sampled.collect::<Result<_>>()?;
        progress.begin("drawing", count);
        let start = |index: u32| (100.0 * f64::from(index) / motion.rate).round();
        let frames = &mut (0..count).map(|index| {
            let pause = if index + 1 == count && !motion.is_turntable { PAUSE } else { 0 };
            let image = director.frame(index).map_err(io::Error::other)?;
            progress.advance().map_err(io::Error::other)?;
            Ok((image, ((start(index + 1) - start(index)) as u16).max(pause)))
        });
        output.write(|out| {
            if is_gif {
                film::gif(&samples, shot.background, frames, out)
            } else {
                film::apng(shot.size, frames, out)
            }
        })
    }
}
