//! The open scene, the user's options for it, and the last plant grown from them.

mod curves;
mod playback;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Instant;

use self::curves::Curves;
use super::actions::Action;
use super::grower::{self, GrownPlant, Reply, Request, SLOW_GROWTH};
use super::source_buffer::SourceBuffer;
use super::workers::Workers;
use crate::graph::Selection;
use crate::job::Progress;
use crate::render::Gpu;
use crate::scene::{Forest, Origin, shown_edges};
use crate::syntax::Key;
use crate::{Error, Options, Report, Result, Scene};

/// The request that the growth thread is working on.
struct RunningRequest {
    progress: Arc<Progress>,
    started: Instant,
    /// Whether the camera should be fitted to the resulting plant.
    refits: bool,
}

pub struct Document {
    pub buffer: SourceBuffer,
    /// The last version of the scene that parsed.
    pub scene: Option<Scene>,
    /// The last plant that grew without error.
    pub grown: Option<GrownPlant>,
    pub curves: Curves,
    options: Options,
    read_error: Option<Error>,
    growth_error: Option<Error>,
    /// Whether the scene or the options have changed since the last request.
    is_stale: bool,
    refits: bool,
    /// Whether the device has been lost since the scene or the options last changed.
    has_lost_device: bool,
    running: Option<RunningRequest>,
    /// When playback last advanced, or `None` while paused.
    played_at: Option<Instant>,
    /// A preset just added to the text. It is selected once that text has been parsed.
    new_preset: Option<String>,
    requests: Sender<Request>,
    replies: Receiver<Reply>,
}

impl Document {
    pub fn open(workers: &Workers, gpu: &Gpu, origin: Origin, options: Options) -> Self {
        let (reply_sender, replies) = workers.channel();
        Self {
            buffer: SourceBuffer::open(workers, origin),
            requests: grower::spawn(workers, gpu.clone(), reply_sender),
            scene: None,
            grown: None,
            curves: Curves::default(),
            options,
            read_error: None,
            growth_error: None,
            is_stale: false,
            refits: true,
            has_lost_device: false,
            running: None,
            played_at: None,
            new_preset: None,
            replies,
        }
    }

    /// Grows the plant again on a new device. If the same request loses the device twice, it is taken
    /// to be the cause, and is not made a third time.
    pub fn replace_gpu(&mut self, workers: &Workers, gpu: &Gpu) {
        let (reply_sender, replies) = workers.channel();
        self.requests = grower::spawn(workers, gpu.clone(), reply_sender);
        self.replies = replies;
        self.grown = None;
        if let Some(running) = self.running.take() {
            running.progress.cancel();
            self.refits |= running.refits;
        }
        let is_repeated = std::mem::replace(&mut self.has_lost_device, true);
        self.is_stale = !is_repeated;
        self.growth_error = is_repeated.then(|| {
            let hint = format!(
                "try an earlier step, or press {} to try again",
                Action::Reload.keys_text()
            );
            Error::new("the graphics adapter keeps failing on this plant", hint)
        });
    }

    /// Handles the threads' messages. Returns whether to fit the camera to a plant that arrived.
    pub fn receive(&mut self) -> bool {
        if let Some(read) = self.buffer.receive() {
            self.read_error = read.map(|scene| self.adopt(scene)).err();
        }
        let mut refits = false;
        for reply in self.replies.try_iter() {
            let Some(running) = &self.running else { continue };
            let (result, is_answer) = match reply {
                Reply::Preview(grown) => (Ok(grown), false),
                Reply::Answer(answer) => (answer, true),
            };
            // If this request gave nothing to fit the camera to, the next one is fitted instead.
            self.refits |= is_answer
                && running.refits
                && !result.as_ref().is_ok_and(|grown| !grown.model.geometry.is_empty());
            match result {
                Ok(grown) => {
                    self.grown = Some(grown);
                    self.growth_error = None;
                    refits |= running.refits;
                }
                Err(_) if running.progress.is_cancelled() => {}
                Err(error) => {
                    self.growth_error = Some(error);
                    self.played_at = None;
                }
            }
            self.running.take_if(|_| is_answer);
            // The timeline stops at a `select` that has no answer yet.
            if is_answer
                && !self.is_stale
                && let Some(plant) = self.grown.as_ref().map(|grown| &grown.snapshot.plant)
                && plant.waits(&self.options.choices)
                && plant.step() < self.step()
            {
                self.options = self.options.clone().step(plant.step());
                self.played_at = None;
            }
        }
        refits
    }

    /// Requests a plant for the current options once the growth thread is free. A slow request that
    /// is out of date is cancelled.
    pub fn request(&mut self, context: &egui::Context) {
        self.advance_playback(context);
        if let Some(running) = &self.running {
            if self.is_stale && running.started.elapsed() > SLOW_GROWTH {
                running.progress.cancel();
            }
        } else if let Some(scene) = self.scene.clone().filter(|_| self.is_stale) {
            let progress = Arc::new(Progress::default());
            self.is_stale = false;
            let options = self.options.clone();
            if self.requests.send(Request { scene, options, progress: progress.clone() }).is_ok() {
                let refits = std::mem::take(&mut self.refits);
                self.running = Some(RunningRequest { progress, started: Instant::now(), refits });
            }
        }
        if self.running.is_some() {
            context.request_repaint_after(SLOW_GROWTH);
        }
    }

    /// Switches to a new version of the scene, dropping overrides of the values that it changes.
    fn adopt(&mut self, scene: Scene) {
        if let Some(old) = &self.scene {
            self.options
                .preset
                .take_if(|preset| !scene.presets().any(|name| name.eq_ignore_ascii_case(preset)));
            let plain = Options { preset: self.options.preset.clone(), ..Options::default() };
            let value = |scene: &Scene, name: &str| {
                scene.globals().resolve(&plain).ok().and_then(|values| values.get(name).ok())
            };
            let is_kept =
                |name: &str| value(&scene, name).is_some_and(|new| Some(new) == value(old, name));
            self.options.values.retain(|(name, _)| is_kept(name));
            self.options.forest.take_if(|_| scene.forest(&plain) != old.forest(&plain));
            self.options.variants.take_if(|_| scene.variants(&plain) != old.variants(&plain));
            self.options
                .coloring
                .take_if(|chosen| chosen.checked(&scene.all_rules(), None).is_err());
            self.options.edges.take_if(|chosen| shown_edges(chosen, scene.rules(), None).is_err());
            self.options.step.take_if(|_| !is_kept(Key::Steps.name()));
            self.options.seed.take_if(|_| !is_kept(Key::Seed.name()));
        }
        if let Some(preset) =
            self.new_preset.take_if(|preset| scene.presets().any(|name| name == preset))
        {
            self.options.preset = Some(preset);
            self.options.values = Vec::new();
        }
        if scene.source().text == self.buffer.text {
            self.curves.adopt(&scene);
        }
        self.scene = Some(scene);
        self.is_stale = true;
        self.has_lost_device = false;
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn change(&mut self, change: impl FnOnce(Options) -> Options) {
        let options = change(self.options.clone());
        self.is_stale |= options != self.options;
        self.has_lost_device &= options == self.options;
        self.options = options;
    }

    /// Switches to a preset, or to the scene's own values, and drops the user's overrides.
    pub fn choose_preset(&mut self, preset: Option<String>) {
        self.change_and_refit(|options| Options {
            preset,
            step: None,
            values: Vec::new(),
            choices: Vec::new(),
            ..options
        });
    }

    /// Changes the options, and fits the camera to the resulting plant.
    pub fn change_and_refit(&mut self, change: impl FnOnce(Options) -> Options) {
        self.change(change);
        self.refits |= self.is_stale;
    }

    /// Answers the current plant's `select`, discards any later answers, and goes to the next step.
    pub fn answer(&mut self, choice: Selection) {
        let Some(GrownPlant { snapshot, .. }) = &self.grown else { return };
        let Some(question) = snapshot.plant.question() else { return };
        let step = snapshot.plant.step();
        self.change(|mut options| {
            options.choices.truncate(question.number);
            options.select(&choice)
        });
        self.go_to(f64::from(step + 1));
    }

    pub fn forest(&self) -> Forest {
        self.scene.as_ref().map(|scene| scene.forest(&self.options)).unwrap_or_default()
    }

    /// Advances the seed past those that the current trees use.
    pub fn new_seed(&mut self) {
        let used = if let Forest::Specimens(count) = self.forest() { count.into() } else { 1 };
        let seed = self.seed().wrapping_add(used);
        self.change(|options| options.seed(seed));
    }

    /// Moves `by` places along the list of presets, wrapping around.
    pub fn cycle_preset(&mut self, by: isize) {
        let names: Vec<&str> = self.scene.iter().flat_map(Scene::presets).collect();
        let current = names.iter().position(|&name| self.options.preset.as_deref() == Some(name));
        let next = current.map_or(by.min(0), |current| current as isize + by);
        if let Some(index) = next.checked_rem_euclid(names.len() as isize) {
            self.choose_preset(Some(names[index as usize].to_owned()));
        }
    }

    /// Adds the current values to the text as a preset. Unless the text had other unsaved edits,
    /// also saves the file and returns its path.
    pub fn add_preset(&mut self, name: &str) -> Result<Option<PathBuf>> {
        let Some(scene) = self.scene.as_ref().filter(|_| self.read_error.is_none()) else {
            let message = "a preset cannot be added while the scene has an error";
            return Err(Error::new(message, "mend that first"));
        };
        let was_clean = !self.buffer.is_edited();
        self.buffer.text = scene.text_with_preset(&self.buffer.text, name, &self.options)?;
        self.buffer.reparse();
        self.new_preset = Some(name.trim().to_owned());
        was_clean.then(|| self.buffer.save()).transpose()
    }

    fn setting(&self, key: Key) -> f64 {
        let values =
            self.scene.as_ref().and_then(|scene| scene.globals().resolve(&self.options).ok());
        values.map_or(0.0, |values| values.setting(key))
    }

    pub fn seed(&self) -> u64 {
        self.options.seed.unwrap_or_else(|| self.setting(Key::Seed) as u64)
    }

    /// Returns the step that the running request has reached, once it counts as slow.
    pub fn progress(&self) -> Option<u32> {
        let running = self.running.as_ref()?;
        (running.started.elapsed() > SLOW_GROWTH).then(|| running.progress.step())
    }

    /// Whether the last request has been answered, and nothing has changed since.
    pub fn is_settled(&self) -> bool {
        self.running.is_none() && !self.is_stale
    }

    pub fn error(&self) -> Option<&Error> {
        self.read_error.as_ref().or(self.growth_error.as_ref())
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Report> {
        let of_plant = self.grown.iter().flat_map(|grown| &grown.warning);
        let of_watcher = self.buffer.watch_failure().into_iter().flat_map(Error::reports);
        self.scene.iter().flat_map(Scene::warnings).chain(of_plant).chain(of_watcher)
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        if let Some(running) = &self.running {
            running.progress.cancel();
        }
    }
}
