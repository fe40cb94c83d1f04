//! From a plant at one step to its geometry: each tree is drawn and coloured, and a forest is laid out.

use std::sync::Arc;

use super::trees::Plant;
use crate::error::Result;
use crate::geometry::{Geometry, Legend, Look, Stand};
use crate::job::{Fault, Job, Progress};
use crate::kinds::{Interpret, Interpreted, SharedTree, State};
use crate::scene::{Coloring, Forest, Kind, Presentation, ramp, ramp_color, ramp_index};
use crate::turtle::{PathError, PlanarPath, Tinting};
use crate::word::{CLOSE, OPEN};

/// The number of branch orders, or of ages, that have colours of their own.
const SHADES: u32 = 256;

/// The bytes that drawing and placing a tree take beside its shapes.
const PLACEMENT_BYTES: u64 = 1400;

/// The number of trees whose placement is too little to count.
const FEW_TREES: usize = 10_000;

/// A way of colouring, with what it needs to know of the whole plant.
#[derive(Clone, Copy)]
pub struct ColorScale<'a> {
    coloring: &'a Coloring,
    /// When colouring by a count: the object, and its greatest count in any membrane of the forest.
    count: Option<(u16, u64)>,
    /// When colouring by age: the latest step at which a part can have been born.
    last_birth: u32,
}

impl ColorScale<'_> {
    /// The palette index of a membrane with this count.
    fn color_of(self, count: u64) -> i16 {
        ramp_index(count, self.count.map_or(0, |(_, greatest)| greatest))
    }
}

/// The number of steps whose births share one palette index.
fn steps_per_shade(last_birth: u32) -> u32 {
    (last_birth / SHADES + 1).next_power_of_two()
}

/// One tree, interpreted and drawn.
pub struct DrawnTree<'a> {
    pub interpreted: Interpreted<'a>,
    /// When colouring by order or by age, the palette index of each module. Otherwise empty.
    pub colors: Vec<i16>,
    pub geometry: Geometry,
    /// The count, the order or the age that gets the last colour.
    pub greatest: f64,
}

impl Plant {
    /// The bytes that drawing and placing the trees take beside their shapes.
    pub(super) fn layout_bytes(&self) -> u64 {
        self.trees.len().saturating_sub(FEW_TREES) as u64 * PLACEMENT_BYTES
    }

    pub(super) fn color_scale<'a>(
        &self,
        coloring: &'a Coloring,
        last_birth: u32,
        job: Job,
    ) -> Result<ColorScale<'a>, Fault> {
        let objects = self.growth.scene.rules().objects();
        let object =
            objects.iter().position(|name| matches!(coloring, Coloring::Count(own) if own == name));
        let count = object.map(|object| object as u16).map(|object| {
            if let Some(shared) = self.trees[0].state.as_shared() {
                return Ok((object, shared.all.greatest_count(object)));
            }
            let greatest = self.each_tree(job, |tree, _| {
                Ok(tree.state.as_membranes().map_or(0, |state| state.greatest_count(object)))
            });
            greatest.map(|counts| (object, counts.into_iter().max().unwrap_or(0)))
        });
        Ok(ColorScale { coloring, count: count.transpose()?, last_birth })
    }

    /// Draws one tree. If `traces`, it also records which part of the state each module draws.
    pub(super) fn draw_tree<'a>(
        &self,
        state: &'a dyn State,
        scale: ColorScale,
        traces: bool,
        job: Job,
    ) -> Result<DrawnTree<'a>, Fault> {
        let traces = traces || *scale.coloring == Coloring::Age;
        let count_color = |count| scale.color_of(count);
        let interpreted = state.interpret(Interpret {
            step: self.step(),
            traced: if traces { self.growth.lineage_limit() / self.trees.len() } else { 0 },
            count_colors: scale.count.map(|(object, _)| (object, &count_color as _)),
            job,
        })?;
        let colors: Vec<i16> = match scale.coloring {
            Coloring::Order => {
                let base = self.first_order();
                let orders = interpreted.word.symbols().iter().scan(base, |depth, &symbol| {
                    *depth += i64::from(symbol == OPEN) - i64::from(symbol == CLOSE);
                    Some((*depth).clamp(0, i64::from(SHADES) - 1) as i16)
                });
                orders.collect()
            }
            Coloring::Age => {
                let records =
                    state.lineage().and_then(|lineage| lineage.records()).ok_or(Fault::Memory)?;
                let owners = interpreted.owners().ok_or(Fault::Memory)?;
                let steps = steps_per_shade(scale.last_birth);
                owners.map(|part| (records[part as usize].birth / steps) as i16).collect()
            }
            _ => Vec::new(),
        };
        let mut geometry = interpreted.geometry(&colors, job)?;
        if let Some(graph) = state.as_graph() {
            graph.annotate(&interpreted, &mut geometry, job)?;
        }
        let greatest = match (scale.coloring, scale.count) {
            (_, Some((_, greatest))) => greatest as f64,
            (Coloring::Order, _) => greatest_order(&geometry, &colors).into(),
            _ => self.step().into(),
        };
        Ok(DrawnTree { interpreted, colors, geometry, greatest })
    }

    /// Draws every tree. The trees of a forest get at least the room that they had in an `earlier` stand.
    pub(super) fn draw(
        &self,
        presentation: &Presentation,
        earlier: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let (trees, look) = self.draw_specimens(presentation, job)?;
        self.arrange(trees, look, presentation, earlier, job)
    }

    /// Draws the scene's own trees, and returns them with their look.
    fn draw_specimens(
        &self,
        presentation: &Presentation,
        job: Job,
    ) -> Result<(Vec<Geometry>, Look), Fault> {
        let scale = self.color_scale(&presentation.coloring, self.step(), job)?;
        let job = job.reserve(self.layout_bytes())?;
        let (trees, greatest) = if let Some(shared) = self.trees[0].state.as_shared() {
            self.assemble(shared, scale, look(presentation, 0.0, 0).palette.len(), job)?
        } else {
            let drawn = self.each_tree(job, |tree, job| {
                let drawn = self.draw_tree(&*tree.state, scale, false, job)?;
                Ok((drawn.geometry, drawn.greatest))
            })?;
            let (trees, greatest): (_, Vec<f64>) = drawn.into_iter().unzip();
            (trees, greatest.into_iter().fold(0.0, f64::max))
        };
        Ok((trees, look(presentation, greatest, self.step())))
    }

    /// Draws trees that share their subtrees, of which `first` is the first, for a palette of this many
    /// `colors`. Also returns the count or the order that gets the last colour.
    fn assemble(
        &self,
        first: &SharedTree,
        scale: ColorScale,
        colors: usize,
        job: Job,
    ) -> Result<(Vec<Geometry>, f64), Fault> {
        let count_color = |count| scale.color_of(count);
        let word = first.all.word(scale.count.map(|(object, _)| (object, &count_color as _)));
        let tinting = if *scale.coloring == Coloring::Order {
            Tinting::Order { first: self.first_order() as i16, last: SHADES as i16 - 1 }
        } else {
            Tinting::Palette(colors)
        };
        let (drawn, order) = self.growth.grammar.turtle().assemble(&word, tinting, job)?;
        let trees =
            self.trees.iter().filter_map(|tree| Some(drawn[tree.state.as_shared()?.index].clone()));
        Ok((trees.collect(), scale.count.map_or(order.into(), |(_, greatest)| greatest as f64)))
    }

    /// The branch order outside all brackets. The skin of a membrane system is drawn as a branch, but
    /// has order 0.
    fn first_order(&self) -> i64 {
        -i64::from(self.growth.scene.kind() == Kind::Membranes)
    }

    /// Stands the drawn trees among the scene's obstacles.
    pub(super) fn arrange(
        &self,
        trees: Vec<Geometry>,
        look: Look,
        presentation: &Presentation,
        earlier: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let plants = self.arrange_plants(trees, look, presentation, earlier, job)?;
        plants.with_obstacles(self.growth.environment.obstacles.triangles(job)?, job)
    }

    /// Gives the drawn trees their look. In a forest, also draws the other species and stands them all.
    fn arrange_plants(
        &self,
        mut trees: Vec<Geometry>,
        look: Look,
        presentation: &Presentation,
        earlier: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry, Fault> {
        if self.growth.forest == Forest::Single {
            let mut geometry = trees.swap_remove(0);
            geometry.look = look;
            return Ok(geometry);
        }
        let mut species = vec![(trees, look.clone())];
        for (index, plant) in self.species.iter().enumerate() {
            let drawn =
                species.iter().flat_map(|(trees, _)| trees).map(Geometry::bytes).sum::<u64>();
            let job = job.reserve(self.bytes() - plant.bytes() + drawn)?;
            let drawn = plant.draw_specimens(&plant.growth.presentation, job);
            species.push(drawn.map_err(|fault| self.growth.blame(index, fault))?);
        }
        self.join(species, look, presentation, earlier, job)
    }

    /// Returns one tree's word as at most `most` moves in the plane, or the reason that it cannot be.
    pub(crate) fn planar_path(
        &self,
        tree: usize,
        most: usize,
    ) -> Result<Result<PlanarPath, PathError>> {
        let progress = Progress::new();
        let job = self.growth.job(&progress);
        let (plant, tree) = self.specimen(tree + usize::from(!self.growth.scene.has_axiom()));
        let walk = plant.trees[tree].state.interpret(Interpret::plain(plant.step(), job)).and_then(
            |drawn| {
                let geometry = drawn.geometry(&[], job)?;
                Ok(drawn.turtle.planar_path(&drawn.word, drawn.alphabet, &geometry, most))
            },
        );
        walk.map_err(|fault| plant.drawing_error(fault))
    }
}

/// Returns the scene's look, with the palette that its colouring needs. `greatest` is the count, the order
/// or the age that gets the last colour, and `last_birth` the latest step at which a part can be born.
pub fn look(presentation: &Presentation, greatest: f64, last_birth: u32) -> Look {
    let mut look = presentation.look.clone();
    let shades = |value: &dyn Fn(f64) -> f64| {
        (0..SHADES).map(|index| ramp_color(value(index.into()) / greatest.max(1.0))).collect()
    };
    let steps_per_shade = f64::from(steps_per_shade(last_birth));
    match presentation.coloring {
        Coloring::Palette => return look,
        Coloring::Order => look.palette = shades(&|order| order),
        Coloring::Age => look.palette = shades(&|birth| greatest - birth * steps_per_shade),
        Coloring::Count(_) => look.palette = ramp(),
    }
    Look { legend: Some(Legend { max: greatest.round() as u64 }), ..look }
}

/// The greatest branch order of any segment or triangle, or else of any module.
fn greatest_order(geometry: &Geometry, orders: &[i16]) -> i32 {
    let segments = geometry.segments().iter().map(|segment| segment.color());
    let triangles = geometry.surfaces.triangles.iter().map(|triangle| triangle.color.into());
    segments.chain(triangles).max().or(orders.iter().max().map(|&order| order.into())).unwrap_or(0)
}
