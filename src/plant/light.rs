//! The light that reaches each shape of a plant, to colour it by.

use glam::DVec3;

use super::quantity::Quantity;
use super::trees::Plant;
use crate::environment::{Environment, LightMethod, Pose, Sensor, Survey};
use crate::expr::RandomKey;
use crate::geometry::Specimen;
use crate::job::{Fault, Job};
use crate::kinds::{Interpret, Tree};
use crate::limits;
use crate::scene::Layout;
use crate::word::Symbol;

/// The most bytes that are held for each module: its symbol, and its place or its value.
const MODULE_BYTES: u64 = 16;

/// The fewest and the most rays that one shape gets, unless the scene chooses a method for light.
const FEWEST_RAYS: usize = 64;
const MOST_RAYS: usize = 512;

/// A stem's probe is this many radii from its axis. On the axis, the next stems would shut it in.
const UNDER_BARK: f32 = 0.98;

/// A tree's interpreted word, and the modules of it that have a probe.
struct Probed {
    symbols: Vec<Symbol>,
    modules: Vec<usize>,
}

impl Plant {
    /// Returns, for each tree, the share of the sky's light that reaches each of its shapes. Of very many
    /// shapes only some are asked about, and the others take the light of the shapes that bear them.
    pub(super) fn light(&self, layout: Layout, job: Job) -> Result<Vec<Quantity>, Fault> {
        let draws = self.growth.grammar.turtle().drawing_symbols();
        let surveyed = self.each_tree(job, |tree, job| self.probe_shapes(tree, &draws, job))?;
        let (mut surveys, probed): (Vec<Survey>, Vec<Probed>) = surveyed.into_iter().unzip();
        let words: u64 = probed.iter().map(|own| own.symbols.len() as u64 * MODULE_BYTES).sum();
        let held = self.bytes() + words + surveys.iter().map(Survey::bytes).sum::<u64>();
        self.illuminate(&mut surveys, layout, job.reserve(held)?)?;
        let quantity = |(survey, Probed { symbols, modules }): (Survey, Probed)| {
            let mut values = vec![f64::NAN; symbols.len()];
            modules
                .into_iter()
                .zip(survey.values)
                .for_each(|(module, light)| values[module] = light);
            Quantity::spread(values, &symbols, &draws)
        };
        Ok(surveys.into_iter().zip(probed).map(quantity).collect())
    }

    fn probe_shapes(
        &self,
        tree: &Tree,
        draws: &[bool],
        job: Job,
    ) -> Result<(Survey, Probed), Fault> {
        let drawn = tree.state.interpret(Interpret::plain(self.step(), job))?;
        let geometry = drawn.geometry(&[], job.reserve(drawn.word.len() as u64 * MODULE_BYTES)?)?;
        let places = drawn.turtle.places(&drawn.word, &geometry, UNDER_BARK);
        let symbols = drawn.word.symbols().to_vec();
        let drawing = (0..symbols.len()).filter(|&module| draws[symbols[module] as usize]);
        let most = (limits::LIT_SHAPES / self.trees.len()).max(limits::LIT_SHAPES_OF_A_TREE);
        let stride = drawing.clone().count().div_ceil(most).max(1);
        let modules: Vec<usize> = drawing.step_by(stride).collect();
        let mut survey = Survey { geometry, ..Survey::default() };
        for &module in &modules {
            let position = places[module].as_dvec3();
            survey.ask(
                Sensor::Light,
                Pose { position, heading: DVec3::Y, left: DVec3::NEG_X },
                &[0.0],
            );
        }
        Ok((survey, Probed { symbols, modules }))
    }

    /// Answers the surveys. Trees shade each other where they stand, but copies of a specimen share their
    /// colours, and trees that are only laid out on a sheet are not neighbours.
    fn illuminate(&self, surveys: &mut [Survey], layout: Layout, job: Job) -> Result<(), Fault> {
        let mut environment =
            Environment { suppliers: Vec::new(), ..self.growth.environment.clone() };
        let probes: usize = surveys.iter().map(|survey| survey.probes.len()).sum();
        let rays = limits::LIGHT_RAYS / probes.max(1);
        if environment.light == LightMethod::Exact {
            environment.light = LightMethod::Rays(rays.clamp(FEWEST_RAYS, MOST_RAYS));
        }
        let is_stand =
            self.growth.is_stand() && (layout != Layout::Sheet || self.spacing.is_some());
        if is_stand {
            let specimen =
                |own: &Survey| Specimen { geometry: own.geometry.clone(), caption: "".into() };
            let specimens: Vec<Specimen> = surveys.iter().map(specimen).collect();
            let stand = self.plan(layout).stand(&specimens, None);
            surveys.iter_mut().zip(&stand.trees).for_each(|(survey, tree)| survey.root = tree.root);
        }
        let key = RandomKey::new(self.growth.seed);
        let mut groups = surveys.chunks_mut(if is_stand { self.trees.len() } else { 1 });
        groups.try_for_each(|group| environment.answer(group, self.step(), key, job))
    }
}
