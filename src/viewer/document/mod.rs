//! The open scene, what the user has asked of it, and the last plant that came of that.

mod playback;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Instant;

use super::crew::Crew;
use super::draft::Draft;
use super::worker::{self, Grown, PATIENCE, Reply, Request};
use crate::graph::Choice;
use crate::job::Progress;
use crate::render::Gpu;
use crate::scene::{Coloring, Forest, Origin};
use crate::syntax::Key;
use crate::{Error, Options, Report, Result, Scene};

struct Running {
    progress: Arc<Progress>,
    started: Instant,
    /// Whether its plant is a new one, to be fitted to the view.
    refits: bool,
}

pub struct Document {
    pub draft: Draft,
    /// The last version that could be read.
    pub scene: Option<Scene>,
    /// The last plant that could be grown.
    pub grown: Option<Grown>,
    options: Options,
    read_error: Option<Error>,
    growth_error: Option<Error>,
    /// Whether the options have changed since the last request.
    is_stale: bool,
    refits: bool,
    running: Option<Running>,
    /// While playing, when the last step was asked for.
    played_at: Option<Instant>,
    /// A preset that has been written into the text, to be chosen once that has been read.
    new_preset: Option<String>,
    requests: Sender<Request>,
    replies: Receiver<Reply>,
}

impl Document {
    pub fn open(crew: &Crew, gpu: &Gpu, origin: Origin, options: Options) -> Self {
        let (reply_mailer, replies) = crew.mailbox();
        Self {
            draft: Draft::open(crew, origin),
            requests: worker::spawn(crew, gpu.clone(), reply_mailer),
            scene: None,
            grown: None,
            options,
            read_error: None,
            growth_error: None,
            is_stale: false,
            refits: true,
            running: None,
            played_at: None,
            new_preset: None,
            replies,
        }
    }

    /// Takes in what the threads have sent. Returns whether a plant arrived that should be fitted.
    pub fn receive(&mut self) -> bool {
        if let Some(read) = self.draft.receive() {
            self.read_error = read.map(|scene| self.adopt(scene)).err();
        }
        let mut refits = false;
        for reply in self.replies.try_iter() {
            let Some(running) = &self.running else { continue };
            let (result, is_answer) = match reply {
                Reply::Preview(grown) => (Ok(grown), false),
                Reply::Answer(answer) => (answer, true),
            };
            // Until a plant with something in it has been fitted, the next one is.
            self.refits |= is_answer
                && running.refits
                && !result.as_ref().is_ok_and(|grown| !grown.model.geometry.is_empty());
            match result {
                Ok(grown) => {
                    (self.grown, self.growth_error, refits) =
                        (Some(grown), None, refits || running.refits)
                }
                Err(_) if running.progress.is_cancelled() => {}
                Err(error) => (self.growth_error, self.played_at) = (Some(error), None),
            }
            self.running.take_if(|_| is_answer);
            // The timeline does not run ahead of a question that has no answer yet.
            let waiting =
                self.grown.as_ref().filter(|grown| grown.moment.plant.waits(&self.options.choices));
            if let Some(grown) = waiting.filter(|grown| {
                is_answer && !self.is_stale && grown.moment.plant.step() < self.step()
            }) {
                (self.options, self.played_at) =
                    (self.options.clone().step(grown.moment.plant.step()), None);
            }
        }
        refits
    }

    /// Asks for the plant that is now wanted, once the worker is free. Slow work is cancelled for it.
    pub fn request(&mut self, context: &egui::Context) {
        self.play_on(context);
        if let Some(running) = &self.running {
            if self.is_stale && running.started.elapsed() > PATIENCE {
                running.progress.cancel();
            }
        } else if let Some(scene) = self.scene.clone().filter(|_| self.is_stale) {
            let progress = Arc::new(Progress::default());
            self.is_stale = false;
            if self
                .requests
                .send(Request { scene, options: self.options.clone(), progress: progress.clone() })
                .is_ok()
            {
                self.running = Some(Running {
                    progress,
                    started: Instant::now(),
                    refits: std::mem::take(&mut self.refits),
                });
            }
        }
        if self.running.is_some() {
            context.request_repaint_after(PATIENCE);
        }
    }

    /// Takes a new version of the scene. Where the file has changed a value, the file wins.
    fn adopt(&mut self, scene: Scene) {
        if let Some(old) = &self.scene {
            self.options
                .preset
                .take_if(|preset| !scene.presets().any(|name| name.eq_ignore_ascii_case(preset)));
            let plain = Options { preset: self.options.preset.clone(), ..Options::default() };
            let value = |scene: &Scene, name: &str| {
                scene.globals().resolve(&plain).ok().and_then(|values| values.named(name))
            };
            let is_kept =
                |name: &str| value(&scene, name).is_some_and(|new| Some(new) == value(old, name));
            self.options.values.retain(|(name, _)| is_kept(name));
            self.options.forest.take_if(|_| scene.forest(&plain) != old.forest(&plain));
            self.options
                .coloring
                .take_if(|chosen| !Coloring::choices(scene.rules()).any(|known| known == *chosen));
            self.options.step.take_if(|_| !is_kept(Key::Steps.name()));
            self.options.seed.take_if(|_| !is_kept(Key::Seed.name()));
        }
        if let Some(preset) =
            self.new_preset.take_if(|preset| scene.presets().any(|name| name == preset))
        {
            (self.options.preset, self.options.values) = (Some(preset), Vec::new());
        }
        (self.scene, self.is_stale) = (Some(scene), true);
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn change(&mut self, change: impl FnOnce(Options) -> Options) {
        let options = change(self.options.clone());
        self.is_stale |= options != self.options;
        self.options = options;
    }

    /// Starts afresh from a preset, or from the scene's own values.
    pub fn choose_preset(&mut self, preset: Option<String>) {
        self.reshape(|options| Options {
            preset,
            step: None,
            values: Vec::new(),
            choices: Vec::new(),
            ..options
        });
    }

    /// A change after which the plant is fitted to the view again.
    pub fn reshape(&mut self, change: impl FnOnce(Options) -> Options) {
        self.change(change);
        self.refits |= self.is_stale;
    }

    /// Answers the question of the plant that is shown, in place of any later answers, and goes on.
    pub fn answer(&mut self, choice: Choice) {
        let Some((step, question)) = self
            .grown
            .as_ref()
            .and_then(|grown| Some((grown.moment.plant.step(), grown.moment.plant.question()?)))
        else {
            return;
        };
        self.change(|mut options| {
            options.choices.truncate(question.number);
            options.select(&choice)
        });
        self.go_to(f64::from(step + 1));
    }

    pub fn forest(&self) -> Forest {
        self.scene.as_ref().map(|scene| scene.forest(&self.options)).unwrap_or_default()
    }

    /// Moves on to seeds that no tree of the forest has had.
    pub fn new_seed(&mut self) {
        let seed = self.seed().wrapping_add(if let Forest::Specimens(count) = self.forest() {
            count.into()
        } else {
            1
        });
        self.change(|options| options.seed(seed));
    }

    /// Moves this many places along the presets.
    pub fn cycle_preset(&mut self, by: isize) {
        let names: Vec<&str> = self.scene.iter().flat_map(Scene::presets).collect();
        let current = names.iter().position(|&name| self.options.preset.as_deref() == Some(name));
        let next = current.map_or(by.min(0), |current| current as isize + by);
        if let Some(index) = next.checked_rem_euclid(names.len() as isize) {
            self.choose_preset(Some(names[index as usize].to_owned()));
        }
    }

    /// Writes the present values into the text, and saves that unless it has other edits.
    pub fn add_preset(&mut self, name: &str) -> Result<Option<PathBuf>> {
        let Some(scene) = self.scene.as_ref().filter(|_| self.read_error.is_none()) else {
            return Err(Error::new(
                "a preset cannot be added while the scene has an error",
                "mend that first",
            ));
        };
        let was_clean = !self.draft.is_edited();
        self.draft.text = scene.text_with_preset(&self.draft.text, name, &self.options)?;
        self.draft.follow_text();
        self.new_preset = Some(name.trim().to_owned());
        was_clean.then(|| self.draft.save()).transpose()
    }

    fn setting(&self, key: Key) -> f64 {
        let values =
            self.scene.as_ref().and_then(|scene| scene.globals().resolve(&self.options).ok());
        values.map_or(0.0, |values| values.setting(key))
    }

    pub fn seed(&self) -> u64 {
        self.options.seed.unwrap_or_else(|| self.setting(Key::Seed) as u64)
    }

    /// The step that slow work in progress has reached.
    pub fn progress(&self) -> Option<u32> {
        self.running
            .as_ref()
            .filter(|running| running.started.elapsed() > PATIENCE)
            .map(|running| running.progress.step())
    }

    pub fn error(&self) -> Option<&Error> {
        self.read_error.as_ref().or(self.growth_error.as_ref())
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Report> {
        let of_plant = self.grown.iter().flat_map(|grown| &grown.warning);
        self.scene
            .iter()
            .flat_map(Scene::warnings)
            .chain(of_plant)
            .chain(self.draft.watch_failure().into_iter().flat_map(Error::reports))
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        if let Some(running) = &self.running {
            running.progress.cancel();
        }
    }
}
