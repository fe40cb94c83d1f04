//! Grows a plant a step at a time, and measures each of its trees at each step.

use std::sync::Arc;

use indexmap::IndexSet;

use super::growth::{Growth, Purpose};
use super::trees::Plant;
use crate::buffer::PoolScope;
use crate::error::Result;
use crate::expr::PassKey;
use crate::geometry::{Amounts, Geometry};
use crate::graph::Census;
use crate::job::{Fault, Job, Progress};
use crate::kinds::{Interpret, Tree};
use crate::measures::{Measures, Rows};
use crate::scene::{Options, Scene};
use crate::turtle::Tinting;
use crate::word::approximate;

/// The columns that every scene has, after those that say which row it is.
const BUILT_IN: [&str; 7] =
    ["modules", "segments", "height", "stem_length", "stem_volume", "leaf_area", "tips"];

/// The columns that say which row it is. Only a table of trees has the last two.
const KEYS: [&str; 3] = ["step", "tree", "probability"];

impl Scene {
    /// Grows the plant, and measures it at every step from 0 to that of the options.
    pub fn measure(&self, options: &Options, rows: Rows) -> Result<Measures> {
        self.measure_with(options, rows, &Progress::new())
    }

    /// As [`measure`](Self::measure), while another thread follows or cancels it through `progress`.
    pub fn measure_with(
        &self,
        options: &Options,
        rows: Rows,
        progress: &Progress,
    ) -> Result<Measures> {
        Ok(self.grow_and_measure(options, rows, progress)?.1)
    }

    /// Also returns the plant of the last row.
    pub(crate) fn grow_and_measure(
        &self,
        options: &Options,
        rows: Rows,
        progress: &Progress,
    ) -> Result<(Plant, Measures)> {
        let growth = Growth::new(self, &options.clone().instanced(true))?;
        let _pool = PoolScope::start(options.max_memory);
        // If the last step is shared, so is each on the way that can be.
        let may_share = Plant::shared(&growth, growth.step, growth.job(progress))?.is_some();
        if !may_share {
            growth.check_forecast(growth.step, Purpose::Geometry)?;
        }
        let mut table = Table::new(&growth, rows);
        let mut listed = Plant::start(&growth, growth.job(progress))?.checked()?;
        progress.begin("measuring", growth.step);
        let mut plant = listed.clone();
        loop {
            let added = table.add(&plant, growth.job(progress));
            added.map_err(|fault| plant.drawing_error(fault))?;
            progress.reach(plant.step());
            if plant.step() == growth.step || plant.waits(&options.choices) {
                return Ok((plant, table.measures));
            }
            let step = plant.step() + 1;
            let shared =
                may_share.then(|| Plant::shared_at_any_size(&growth, step, growth.job(progress)));
            plant = match shared.transpose()?.flatten() {
                Some(shared) => shared,
                None => {
                    listed = listed.grow_until(step, progress)?;
                    listed.clone()
                }
            };
        }
    }
}

/// The measures of one specimen.
struct Reading {
    modules: f64,
    segments: f64,
    height: f64,
    amounts: Amounts,
    tips: f64,
    /// The name and value of each measure that its scene declares.
    declared: Vec<(String, f64)>,
}

/// The table so far.
struct Table {
    measures: Measures,
    rows: Rows,
    /// The columns after the [`KEYS`]. A scene's measure replaces a built-in one of the same name.
    names: IndexSet<String>,
}

impl Table {
    fn new(growth: &Arc<Growth>, rows: Rows) -> Self {
        let scenes = [growth].into_iter().chain(&growth.species).map(|own| &own.scene);
        let declared = scenes.flat_map(Scene::measure_names);
        let names: IndexSet<String> =
            BUILT_IN.into_iter().chain(declared).map(str::to_owned).collect();
        let keys = if rows == Rows::Trees { &KEYS[..] } else { &KEYS[..1] };
        let heading = |name: &String| {
            let mut heading = name.clone();
            while keys.contains(&heading.as_str()) || (heading != *name && names.contains(&heading))
            {
                heading.push('_');
            }
            heading
        };
        let headings = keys.iter().map(|&key| key.to_owned()).chain(names.iter().map(heading));
        Self { measures: Measures::new(headings), rows, names }
    }

    /// Adds the rows of one step.
    fn add(&mut self, plant: &Plant, job: Job) -> Result<(), Fault> {
        let job = job.reserve(self.measures.bytes())?;
        let mut readings = plant.readings(job)?;
        for (index, species) in plant.species.iter().enumerate() {
            let job = job.reserve(plant.bytes() - species.bytes())?;
            readings
                .extend(species.readings(job).map_err(|fault| plant.growth.blame(index, fault))?);
        }
        let trees = plant.plan(plant.growth.presentation.layout).copies();
        let equal_share = 1.0 / trees.len() as f64;
        let step = f64::from(plant.step());
        let mut means = vec![Mean::default(); self.names.len()];
        for (number, tree) in (1..).zip(trees) {
            let specimen = tree.specimen as usize;
            let row = self.row(&readings[specimen], tree.scale.into());
            let listed = plant.growth.lists_outcomes().then(|| plant.trees[specimen].probability);
            if self.rows == Rows::Trees {
                job.reserve(self.measures.bytes())?;
                let keys = [step, f64::from(number), listed.unwrap_or(equal_share)];
                self.measures.push(keys.into_iter().chain(row));
            } else {
                means
                    .iter_mut()
                    .zip(row)
                    .for_each(|(mean, value)| mean.add(value, listed.unwrap_or(1.0)));
            }
        }
        if self.rows == Rows::Steps {
            self.measures.push([step].into_iter().chain(means.iter().map(Mean::value)));
        }
        Ok(())
    }

    /// Returns the values of a copy of a specimen, which is magnified by `scale`.
    fn row(&self, reading: &Reading, scale: f64) -> Vec<f64> {
        let Amounts { stem_length, stem_volume, leaf_area } = reading.amounts.scaled(scale);
        let sizes =
            [reading.height * scale, stem_length, stem_volume, leaf_area].map(to_single_precision);
        let mut row = [&[reading.modules, reading.segments][..], &sizes, &[reading.tips]].concat();
        row.resize(self.names.len(), f64::NAN);
        for (name, value) in &reading.declared {
            let column = self.names.get_index_of(name).expect("each measure has a column");
            row[column] = if value.is_finite() { *value } else { f64::NAN };
        }
        row
    }
}

/// Keeps the seven digits that shapes have, so that a length of 0.3 is not given as 0.30000001192092896.
fn to_single_precision(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value) + 0.0
}

/// A weighted mean of the values that are numbers. It sums their differences from the first, so that
/// the mean of equal values is exactly that value.
#[derive(Clone, Default)]
struct Mean {
    first: Option<f64>,
    differences: f64,
    weight: f64,
}

impl Mean {
    fn add(&mut self, value: f64, weight: f64) {
        if !value.is_nan() {
            self.differences += weight * (value - *self.first.get_or_insert(value));
            self.weight += weight;
        }
    }

    fn value(&self) -> f64 {
        self.first.map_or(f64::NAN, |first| first + self.differences / self.weight)
    }
}

impl Plant {
    /// Measures each of the scene's own specimens, drawn alone.
    fn readings(&self, job: Job) -> Result<Vec<Reading>, Fault> {
        let turtle = self.growth.grammar.turtle();
        let shared = self.trees[0].state.as_shared().map(|first| {
            let word = first.all.word(None);
            let (drawn, _) = turtle.assemble(&word, Tinting::Palette(1), job)?;
            Ok::<_, Fault>((drawn, turtle.shared_tips(&word)))
        });
        let shared = shared.transpose()?;
        self.each_tree(job, |tree, job| {
            let (geometry, tips) = match shared.as_ref().zip(tree.state.as_shared()) {
                Some(((drawn, tips), own)) => (drawn[own.index].clone(), tips[own.index]),
                None => {
                    let drawn = tree.state.interpret(Interpret::plain(self.step(), job))?;
                    (drawn.geometry(&[], job)?, turtle.tips(drawn.word.symbols()))
                }
            };
            self.reading(tree, geometry, tips, job)
        })
    }

    fn reading(
        &self,
        tree: &Tree,
        geometry: Geometry,
        tips: f64,
        job: Job,
    ) -> Result<Reading, Fault> {
        let counts = geometry.counts();
        Ok(Reading {
            modules: approximate(&tree.modules()),
            segments: approximate(&(counts.segments + counts.spans)),
            height: geometry.bounds().map_or(0.0, |[_, [_, top, _]]| top.into()),
            amounts: Amounts::of(&geometry),
            tips,
            declared: self.declared_measures(tree, job.reserve(geometry.bytes())?)?,
        })
    }

    /// Evaluates the measures that the scene declares, for one of its trees.
    pub(super) fn declared_measures(
        &self,
        tree: &Tree,
        job: Job,
    ) -> Result<Vec<(String, f64)>, Fault> {
        if let Some(graph) = tree.state.as_graph() {
            return graph.measures(self.step(), job);
        }
        let Growth { scene, options, .. } = &*self.growth;
        let Some(grammar) = scene.census() else { return Ok(Vec::new()) };
        let globals = scene.globals().resolve(options)?.numbers;
        let mut census = Census::new(grammar, job);
        tree.state.census(&mut census)?;
        let random = self.growth.key_of(0).with(self.step().into()).with(u64::MAX);
        census.measures(&globals, PassKey { step: self.step(), random })
    }
}
