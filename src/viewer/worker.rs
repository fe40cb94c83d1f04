//! The thread that grows plants and puts them on the GPU.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use super::crew::{Crew, Mailer};
use crate::job::Progress;
use crate::render::{Gpu, Model};
use crate::scene::{Forest, Growth, Moment, Presentation, Purpose, Timeline};
use crate::{Options, Report, Result, Scene};

/// Growth that is quicker than this needs no preview, and is not worth cancelling.
pub const PATIENCE: Duration = Duration::from_millis(120);

/// The first preview shows the first step with this many modules, or the one reached in the time allowed.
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
    pub moment: Moment,
    /// Whether it would be the same at any time until the next step.
    pub is_whole: bool,
    /// Whether it has reached the scene's last step.
    pub is_mature: bool,
    /// What grows just this plant.
    pub scene: Scene,
    pub options: Options,
    pub forest: Forest,
    pub presentation: Presentation,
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
pub fn spawn(crew: &Crew, gpu: Gpu, replies: Mailer<Reply>) -> Sender<Request> {
    let (sender, requests) = channel::<Request>();
    crew.spawn(move || {
        let mut worker = Worker { gpu, replies, timeline: None, is_slow: true };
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
    timeline: Option<Timeline>,
    /// Whether the last plant that was grown from its axiom kept the user waiting.
    is_slow: bool,
}

impl Worker {
    fn answer(&mut self, request: &Request) -> Result<Grown> {
        let growth = Growth::new(&request.scene, &request.options.clone().traced())?;
        let progress = &request.progress;
        if let Some(timeline) = self.timeline.as_mut().filter(|timeline| timeline.serves(&growth)) {
            timeline.choose(&growth.choices);
            let answer = prepare(&self.gpu, timeline, &growth, growth.time(), progress);
            // An error is found afresh if the text has changed, so that it points at the right line.
            if answer.is_ok()
                || progress.is_cancelled()
                || timeline.growth().scene.source().text == growth.scene.source().text
            {
                return answer;
            }
        }
        let started = Instant::now();
        let (timeline, target) = (self.timeline.insert(Timeline::new(growth.clone())), growth.step);
        let (mut wait, mut enough) = if self.is_slow {
            (FIRST_PREVIEW, PREVIEW_MODULES)
        } else {
            (NEXT_PREVIEW, usize::MAX)
        };
        // A step that cannot fit is refused, but only once there is an early one to look at.
        let fits = growth.foresee(target, Purpose::Geometry).is_ok();
        loop {
            let (due, enough) = (
                Instant::now() + wait,
                std::mem::replace(&mut enough, usize::MAX).min(if fits {
                    usize::MAX
                } else {
                    PREVIEW_MODULES
                }),
            );
            let plant = timeline.advance(target, progress, |plant| {
                plant.size().count < enough && Instant::now() < due
            })?;
            if plant.step() == target || plant.waits(&growth.choices) {
                break;
            }
            let drawing = Instant::now();
            // An early step may fail to draw where the step that was asked for does not.
            if let Ok(preview) =
                prepare(&self.gpu, timeline, &growth, plant.step().into(), progress)
            {
                self.replies.send(Reply::Preview(preview));
            }
            if !fits {
                break;
            }
            wait = NEXT_PREVIEW.max(8 * drawing.elapsed());
        }
        let grown = prepare(&self.gpu, timeline, &growth, growth.time(), progress);
        self.is_slow = started.elapsed() > PATIENCE || progress.is_cancelled();
        grown
    }
}

fn prepare(
    gpu: &Gpu,
    timeline: &mut Timeline,
    growth: &Growth,
    time: f64,
    progress: &Progress,
) -> Result<Grown> {
    let moment = timeline.at(time, &growth.presentation, progress)?;
    let Moment { plant, geometry, .. } = &moment;
    let size = plant.size();
    let mut counts = vec![(size.unit, size.count), ("segments", geometry.segments().len())];
    counts.extend(
        [
            ("spheres", geometry.spheres().len()),
            ("organs", geometry.surfaces.organs()),
            ("triangles", geometry.surfaces.triangles(0)),
            ("trees", geometry.stands().len()),
        ]
        .into_iter()
        .filter(|&(_, count)| count > 0),
    );
    Ok(Grown {
        model: Arc::new(Model::upload(gpu, geometry, || !progress.is_cancelled())?),
        presentation: growth.presentation.clone(),
        scene: growth.scene.clone(),
        options: growth.options.clone().time(moment.time),
        is_whole: !plant.is_traced() || moment.time < time,
        counts,
        is_mature: plant.step() >= growth.steps,
        forest: growth.forest,
        is_random: growth.is_random(),
        // Many plants start from an axiom that draws nothing.
        warning: (geometry.is_empty() && plant.step() >= growth.steps)
            .then(|| plant.draws_nothing()),
        moment,
    })
}
