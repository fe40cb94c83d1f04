//! The thread that grows plants and puts them on the GPU.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use super::Mailer;
use crate::job::Progress;
use crate::render::{Gpu, Model};
use crate::scene::{Growth, Timeline};
use crate::{Options, Plant, Report, Result, Scene};

/// Growth that is quicker than this needs no preview, and is not worth cancelling.
pub const PATIENCE: Duration = Duration::from_millis(120);

/// A preview shows the first step with this many modules, or the one reached in the time allowed.
const PREVIEW_MODULES: usize = 100_000;
const FIRST_PREVIEW: Duration = Duration::from_millis(30);
const NEXT_PREVIEW: Duration = Duration::from_millis(400);

pub struct Request {
    pub scene: Scene,
    pub options: Options,
    pub progress: Arc<Progress>,
}

/// A plant that is ready to draw.
pub struct Grown {
    pub model: Arc<Model>,
    pub step: u32,
    pub counts: Vec<(&'static str, usize)>,
    pub is_random: bool,
    pub warning: Option<Report>,
}

/// Each request gets any number of previews, and then one answer.
pub enum Reply {
    Preview(Grown),
    Answer(Result<Grown>),
}

/// The thread ends when the sender is dropped.
pub fn spawn(gpu: Gpu, replies: Mailer<Reply>) -> Sender<Request> {
    let (sender, requests) = channel::<Request>();
    std::thread::spawn(move || {
        let mut worker = Worker { gpu, replies, cache: None, is_slow: true };
        for request in requests {
            let answer = worker.answer(&request);
            worker.replies.send(Reply::Answer(answer));
        }
    });
    sender
}

struct Worker {
    gpu: Gpu,
    replies: Mailer<Reply>,
    /// The steps so far, and the options, but for the step, that they were grown with.
    cache: Option<(Options, Timeline)>,
    /// Whether the last plant that was grown from its axiom kept the user waiting.
    is_slow: bool,
}

impl Worker {
    fn answer(&mut self, request: &Request) -> Result<Grown> {
        let Request { scene, options, progress } = request;
        let started = Instant::now();
        let lasting = Options { step: None, ..options.clone() };
        let cached = self
            .cache
            .take()
            .filter(|(known, timeline)| *known == lasting && timeline.growth().scene.is(scene));
        let is_new = cached.is_none();
        let (_, timeline) = self.cache.insert(match cached {
            Some(cached) => cached,
            None => (lasting.clone(), Timeline::new(Growth::new(scene, &lasting)?)),
        });
        let target = options.step.unwrap_or(timeline.growth().steps);

        let mut due = started + FIRST_PREVIEW;
        let mut previews = is_new && self.is_slow;
        while previews {
            let is_small = |plant: &Plant| plant.modules() < PREVIEW_MODULES;
            let plant = timeline
                .advance(target, progress, |plant| is_small(plant) && Instant::now() < due)?;
            if plant.step() == target {
                break;
            }
            // An early step may fail to draw where the step that was asked for does not.
            if let Ok(preview) = prepare(&self.gpu, timeline, plant.step(), progress) {
                self.replies.send(Reply::Preview(preview));
            }
            due = Instant::now() + NEXT_PREVIEW;
            previews = is_small(&plant);
        }
        let grown = prepare(&self.gpu, timeline, target, progress);
        if is_new {
            self.is_slow = started.elapsed() > PATIENCE || progress.is_cancelled();
        }
        grown
    }
}

fn prepare(gpu: &Gpu, timeline: &mut Timeline, step: u32, progress: &Progress) -> Result<Grown> {
    let (plant, geometry) = timeline.at(step, progress)?;
    let growth = timeline.growth();
    let mut counts = vec![("modules", plant.modules()), ("segments", geometry.segments().len())];
    counts.extend(Some(("spheres", geometry.spheres().len())).filter(|&(_, count)| count > 0));
    Ok(Grown {
        model: Arc::new(Model::upload(gpu, &geometry, || !progress.is_cancelled())?),
        step,
        counts,
        is_random: growth.is_random(),
        // Many plants start from an axiom that draws nothing.
        warning: (geometry.is_empty() && step >= growth.steps).then(|| plant.draws_nothing()),
    })
}
