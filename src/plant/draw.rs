//! From a plant at one step to its geometry: each tree is drawn and coloured, and a forest is laid out.

use super::trees::Plant;
use crate::error::Result;
use crate::geometry::{Bounds, Geometry, Legend};
use crate::job::{Fault, Job, Progress};
use crate::kinds::{Interpret, Interpreted, State};
use crate::scene::{
    Coloring, Forest, Presentation, format_probability, ramp, ramp_color, ramp_index,
};
use crate::turtle::{PathError, PlanarPath};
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
        let count_color =
            |count| ramp_index(count, scale.count.map_or(0, |(_, greatest)| greatest));
        let interpreted = state.interpret(Interpret {
            step: self.step(),
            traced: if traces { self.growth.lineage_limit() / self.trees.len() } else { 0 },
            count_colors: scale.count.map(|(object, _)| (object, &count_color as _)),
            job,
        })?;
        let colors: Vec<i16> = match scale.coloring {
            Coloring::Order => {
                // The skin of a membrane system is drawn as a branch, but has order 0.
                let base = -i64::from(state.as_membranes().is_some());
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

    /// Draws every tree. Each tree of a forest gets at least the room of `plot`.
    pub(super) fn draw(
        &self,
        presentation: &Presentation,
        plot: Bounds,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let scale = self.color_scale(&presentation.coloring, self.step(), job)?;
        let drawn = self.each_tree(job.reserve(self.layout_bytes())?, |tree, job| {
            let drawn = self.draw_tree(&*tree.state, scale, false, job)?;
            Ok((drawn.geometry, drawn.greatest))
        })?;
        let (trees, greatest): (_, Vec<f64>) = drawn.into_iter().unzip();
        let greatest = greatest.into_iter().fold(0.0, f64::max);
        self.arrange(trees, greatest, self.step(), presentation, plot, job)
    }

    /// Stands the drawn trees side by side, and gives them their palette.
    pub(super) fn arrange(
        &self,
        mut trees: Vec<Geometry>,
        greatest: f64,
        last_birth: u32,
        presentation: &Presentation,
        plot: Bounds,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let Presentation { coloring, layout, .. } = presentation;
        let mut look = presentation.look.clone();
        let shades = |value: &dyn Fn(f64) -> f64| {
            (0..SHADES).map(|index| ramp_color(value(index.into()) / greatest.max(1.0))).collect()
        };
        let steps_per_shade = f64::from(steps_per_shade(last_birth));
        match coloring {
            Coloring::Palette => {}
            Coloring::Order => look.palette = shades(&|order| order),
            Coloring::Age => look.palette = shades(&|birth| greatest - birth * steps_per_shade),
            Coloring::Count(_) => look.palette = ramp(),
        }
        look.legend =
            (*coloring != Coloring::Palette).then_some(Legend { max: greatest.round() as u64 });
        let mut geometry = if self.growth.forest == Forest::Single {
            trees.swap_remove(0)
        } else {
            let shapes: u64 = trees.iter().map(Geometry::bytes).sum();
            job.reserve(self.bytes() + self.layout_bytes() + 2 * shapes)?;
            self.trim_if_large(self.bytes() + shapes);
            let plot = trees.iter().fold(plot, |plot, tree| plot.union(tree.extent()));
            let (roots, ground) = layout.arrange(trees.len(), plot);
            look.camera = look.camera.or(Some(layout.angles()));
            let captions = (0..trees.len()).map(|tree| match self.growth.forest {
                Forest::All => format_probability(self.trees[tree].probability),
                _ => format!("seed {}", self.growth.seed_of(tree)),
            });
            Geometry::forest(&trees, roots.into_iter().zip(captions), plot, ground)?
        };
        geometry.look = look;
        Ok(geometry)
    }

    /// Returns one tree's word as at most `most` moves in the plane, or the reason that it cannot be.
    pub(crate) fn planar_path(
        &self,
        tree: usize,
        most: usize,
    ) -> Result<Result<PlanarPath, PathError>> {
        let progress = Progress::new();
        let job = self.growth.job(&progress);
        let walk = self.trees[tree].state.interpret(Interpret::plain(self.step(), job)).and_then(
            |drawn| {
                let geometry = drawn.geometry(&[], job)?;
                Ok(drawn.turtle.planar_path(&drawn.word, drawn.alphabet, &geometry, most))
            },
        );
        walk.map_err(|fault| self.drawing_error(fault))
    }
}

/// The greatest branch order of any segment or triangle, or else of any module.
fn greatest_order(geometry: &Geometry, orders: &[i16]) -> i32 {
    let segments = geometry.segments().iter().map(|segment| segment.color());
    let triangles = geometry.surfaces.triangles.iter().map(|triangle| triangle.color.into());
    segments.chain(triangles).max().or(orders.iter().max().map(|&order| order.into())).unwrap_or(0)
}
