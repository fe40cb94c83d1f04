//! The thread that grows plants and puts them on the GPU.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::workers::{WakingSender, Workers};
use crate::geometry::Counts;
use crate::job::Progress;
use crate::plant::{Growth, Snapshot, Timeline};
use crate::render::{Gpu, GpuGeometry};
use crate::scene::{Forest, Presentation};
use crate::{Options, Report, Result, Scene};

/// Growth that takes longer than this is slow: it shows progress, and may be cancelled.
pub const SLOW_GROWTH: Duration = Duration::from_millis(120);

/// The first preview is of the first step with this many modules, or of the step reached in
/// [`FIRST_PREVIEW`] if that is earlier.
const PREVIEW_MODULES: usize = 100_000;
const FIRST_PREVIEW: Duration = Duration::from_millis(30);
const NEXT_PREVIEW: Duration = Duration::from_millis(400);

/// A forest of copies waits longer, since an early step of it takes nearly the time and memory of the last.
const FOREST_PREVIEW: Duration = Duration::from_secs(3);

pub struct Request {
    pub scene: Scene,
    pub options: Options,
    pub progress: Arc<Progress>,
}

/// A plant that is ready to draw.
pub struct GrownPlant {
    pub model: Arc<GpuGeometry>,
    pub snapshot: Snapshot,
    /// Whether the plant stays the same until the next step, rather than being interpolated.
    pub is_whole: bool,
    /// Whether it has reached the scene's last step.
    pub is_mature: bool,
    /// The scene and options that reproduce this plant.
    pub scene: Scene,
    pub options: Options,
    pub forest: Forest,
    pub presentation: Presentation,
    pub counts: Vec<(&'static str, BigUint)>,
    pub is_random: bool,
    pub warning: Option<Report>,
}

/// Each request gets any number of previews, and then one answer.
pub enum Reply {
    Preview(GrownPlant),
    Answer(Result<GrownPlant>),
}

/// The thread ends when the sender is dropped.
pub fn spawn(workers: &Workers, gpu: Gpu, replies: WakingSender<Reply>) -> Sender<Request> {
    let (sender, requests) = channel::<Request>();
    workers.spawn(move || {
        let mut grower = Grower { gpu, replies, timeline: None, is_slow: true };
        for request in requests {
            let answer = grower.answer(&request);
            grower.replies.send(Reply::Answer(answer));
        }
    });
    sender
}

struct Grower {
    gpu: Gpu,
    replies: WakingSender<Reply>,
    timeline: Option<Timeline>,
    /// Whether the last derivation from the axiom was slow. If so, the next one is previewed early.
    is_slow: bool,
}

impl Grower {
    fn answer(&mut self, request: &Request) -> Result<GrownPlant> {
        let growth = Growth::new(&request.scene, &request.options.clone().instanced(true))?;
        let progress = &request.progress;
        if let Some(timeline) = &mut self.timeline
            && timeline.adopt(&growth)
        {
            let answer = prepare(&self.gpu, timeline, &growth, growth.time(), progress);
            // If the text has changed, derive again, so that the error points at the right line.
            if answer.is_ok()
                || progress.is_cancelled()
                || timeline.scene().source().text == growth.scene.source().text
            {
                return answer;
            }
        }
        let started = Instant::now();
        let timeline = self.timeline.insert(Timeline::of(growth.clone()));
        let target = growth.step;
        let (mut wait, mut enough) = if growth.variants.is_some() {
            (FOREST_PREVIEW, usize::MAX)
        } else if self.is_slow {
            (FIRST_PREVIEW, PREVIEW_MODULES)
        } else {
            (NEXT_PREVIEW, usize::MAX)
        };
        // A step that would exceed the memory limit is refused, but only after one preview.
        let fits = timeline.check_room(target, progress).is_ok();
        loop {
            let due = Instant::now() + wait;
            let most = if fits { enough } else { PREVIEW_MODULES };
            let plant = timeline
                .advance(target, progress, |parts| parts >= most || Instant::now() >= due)?;
            if plant.step() == target || plant.waits(&growth.options.choices) {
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
            enough = usize::MAX;
            wait = NEXT_PREVIEW.max(8 * drawing.elapsed());
        }
        let grown = prepare(&self.gpu, timeline, &growth, growth.time(), progress);
        self.is_slow = started.elapsed() > SLOW_GROWTH || progress.is_cancelled();
        grown
    }
}

/// Builds the plant's geometry at `time`, and uploads it.
fn prepare(
    gpu: &Gpu,
    timeline: &mut Timeline,
    growth: &Growth,
    time: f64,
    progress: &Progress,
) -> Result<GrownPlant> {
    let snapshot = timeline.at(time, progress)?;
    let Snapshot { plant, geometry, .. } = &snapshot;
    let totals = plant.totals(geometry);
    let unit = if plant.scene().species().is_empty() { plant.size().unit } else { "modules" };
    let Counts { segments, spans, spheres, organs, triangles } = geometry.counts();
    let mut counts = vec![(unit, totals[unit].clone()), ("segments", segments + spans)];
    let trees = geometry.trees().len().into();
    let others =
        [("spheres", spheres), ("organs", organs), ("triangles", triangles), ("trees", trees)];
    counts.extend(others.into_iter().filter(|(_, count)| *count > BigUint::ZERO));
    let is_mature = plant.step() >= growth.steps;
    Ok(GrownPlant {
        model: Arc::new(GpuGeometry::upload(gpu, geometry, || !progress.is_cancelled())?),
        presentation: growth.presentation.clone(),
        scene: growth.scene.clone(),
        options: growth.options.clone().time(snapshot.time),
        is_whole: !plant.grows_smoothly() || snapshot.time < time,
        counts,
        is_mature,
        forest: growth.forest,
        is_random: growth.is_random(),
        // Only a mature plant is warned about, since many axioms draw nothing.
        warning: (geometry.is_blank() && is_mature).then(|| plant.draws_nothing()),
        snapshot,
    })
}
