//! From a plant at one step to its geometry: each tree is drawn and coloured, and a forest is laid out.

use std::sync::Arc;

use super::color_scale::{ColorScale, Range, SHADES, look, widest};
use super::edges::{edge_lines, with_edges};
use super::trees::Plant;
use crate::error::Result;
use crate::geometry::{Geometry, Look, Segment, Stand};
use crate::job::{Fault, Job, Progress};
use crate::kinds::{Interpret, Interpreted, SharedTree};
use crate::scene::{Coloring, Forest, Presentation};
use crate::turtle::{PathError, PlanarPath, Tinting};

/// The bytes that drawing and placing a tree take beside its shapes.
const PLACEMENT_BYTES: u64 = 1400;

/// The number of trees whose placement is too little to count.
const FEW_TREES: usize = 10_000;

/// One tree, interpreted and drawn.
pub struct DrawnTree<'a> {
    pub interpreted: Interpreted<'a>,
    /// The palette index of each module, unless the word sets them itself.
    pub colors: Vec<i16>,
    pub geometry: Geometry,
    pub range: Range,
}

/// The drawn trees of one species.
struct Specimens {
    trees: Vec<Geometry>,
    /// For each tree, the lines of the edges that are shown.
    edges: Vec<Vec<Segment>>,
    range: Range,
    /// The same trees in their own colours, if only those say where the cut-outs are.
    plain: Vec<Geometry>,
}

impl Plant {
    /// The bytes that drawing and placing the trees take beside their shapes.
    pub(super) fn layout_bytes(&self) -> u64 {
        self.trees.len().saturating_sub(FEW_TREES) as u64 * PLACEMENT_BYTES
    }

    /// Draws one of its trees. If `traces`, it also records which part of the state each module draws.
    pub(super) fn draw_tree(
        &self,
        tree: usize,
        scale: &ColorScale,
        traces: bool,
        job: Job,
    ) -> Result<DrawnTree<'_>, Fault> {
        let state = &self.trees[tree].state;
        let traces = traces || *scale.coloring == Coloring::Age;
        let count_color = |count| scale.tint_of_count(count);
        let interpreted = state.interpret(Interpret {
            step: self.step(),
            traced: if traces { self.growth.lineage_limit() / self.trees.len() } else { 0 },
            count_colors: scale.object.map(|object| (object, &count_color as _)),
            job,
        })?;
        let colors = self.tints(scale, tree, &interpreted)?;
        let mut geometry = interpreted.geometry(&colors, job)?;
        if let Some(graph) = state.as_graph() {
            graph.annotate(&interpreted, &mut geometry);
        }
        let range = scale.range_of(&geometry, &colors, self.step());
        Ok(DrawnTree { interpreted, colors, geometry, range })
    }

    /// Draws every tree. The trees of a forest get at least the room that they had in an `earlier` stand.
    pub(super) fn draw(
        &self,
        presentation: &Presentation,
        earlier: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let others = if self.growth.forest == Forest::Single { &[] } else { &*self.species };
        let presentations = others.iter().map(|plant| &plant.growth.presentation);
        let presentations = std::iter::once(presentation).chain(presentations);
        let plants: Vec<(&Self, &Presentation)> = self.all_species().zip(presentations).collect();
        let blamed = |index: usize, fault| match index.checked_sub(1) {
            Some(species) => self.growth.blame(species, fault),
            None => fault,
        };
        // Each plant's job leaves room for the other species, and for what is `held` of all of them.
        let job_for = |index: usize, held: u64| {
            job.reserve(held + if index > 0 { self.bytes() - plants[index].0.bytes() } else { 0 })
        };
        // Species have steps of their own, so they cannot share a scale of ages.
        let is_common = |scale: &ColorScale| {
            scale.coloring.name() == presentation.coloring.name()
                && *scale.coloring != Coloring::Age
        };
        let unify = |scales: &mut [ColorScale]| {
            let range = widest(scales.iter().filter(|own| is_common(own)).map(|own| own.range));
            scales.iter_mut().filter(|own| is_common(own)).for_each(|own| own.range = range);
        };

        let mut held = 0;
        let mut scales = Vec::new();
        for (index, (plant, own)) in plants.iter().enumerate() {
            let scale = plant.color_scale(own, plant.step(), job_for(index, held)?);
            scales.push(scale.map_err(|fault| blamed(index, fault))?);
            held += scales[index].bytes();
        }
        unify(&mut scales);
        let mut drawn = Vec::new();
        for (index, (plant, own)) in plants.iter().enumerate() {
            let specimens = plant.draw_specimens(own, &scales[index], job_for(index, held)?);
            let specimens = specimens.map_err(|fault| blamed(index, fault))?;
            held +=
                specimens.trees.iter().chain(&specimens.plain).map(Geometry::bytes).sum::<u64>();
            scales[index].range = specimens.range;
            drawn.push(specimens);
        }
        unify(&mut scales);
        let species =
            drawn.into_iter().zip(scales).zip(plants).map(|((mut drawn, scale), (plant, own))| {
                let mut look = look(own, scale.range, plant.step());
                Geometry::keep_cut_outs(&mut drawn.trees, &mut look, &drawn.plain, &own.look);
                with_edges(drawn.trees, drawn.edges, look)
            });
        self.arrange(species.collect(), presentation, earlier, job)
    }

    /// Draws the scene's own trees.
    fn draw_specimens(
        &self,
        presentation: &Presentation,
        scale: &ColorScale,
        job: Job,
    ) -> Result<Specimens, Fault> {
        let job = job.reserve(self.layout_bytes())?;
        if let Some(shared) = self.trees[0].state.as_shared() {
            return self.assemble(shared, scale, look(presentation, None, 0).palette.len(), job);
        }
        let drawn = self.each_tree(job, |tree, job| {
            let index = self.trees.element_offset(tree).expect("it is one of the trees");
            let drawn = self.draw_tree(index, scale, false, job)?;
            let graph = tree.state.as_graph().filter(|_| presentation.edges.contains(&true));
            let edges = graph.map(|graph| {
                edge_lines(graph, &presentation.edges, &drawn.interpreted, &drawn.geometry, job)
            });
            Ok((drawn.geometry, edges.transpose()?.unwrap_or_default(), drawn.range))
        })?;
        let (trees, edges, ranges): (Vec<_>, _, Vec<Range>) = drawn.into_iter().collect();
        let mut plain = Vec::new();
        if presentation.hides_cut_outs() {
            let job = job.reserve(trees.iter().map(Geometry::bytes).sum())?;
            plain = self.each_tree(job, |tree, job| {
                tree.state.interpret(Interpret::plain(self.step(), job))?.geometry(&[], job)
            })?;
        }
        Ok(Specimens { trees, edges, range: widest(ranges), plain })
    }

    /// Draws trees that share their subtrees, of which `first` is the first, for a palette of this many
    /// `colors`.
    fn assemble(
        &self,
        first: &SharedTree,
        scale: &ColorScale,
        colors: usize,
        job: Job,
    ) -> Result<Specimens, Fault> {
        let count_color = |count| scale.tint_of_count(count);
        let word = first.all.word(scale.object.map(|object| (object, &count_color as _)));
        let tinting = if *scale.coloring == Coloring::Order {
            Tinting::Order { first: self.first_order() as i16, last: SHADES as i16 - 1 }
        } else {
            Tinting::Palette(colors)
        };
        let (drawn, order) = self.growth.grammar.turtle().assemble(&word, tinting, job)?;
        let trees =
            self.trees.iter().filter_map(|tree| Some(drawn[tree.state.as_shared()?.index].clone()));
        let range = scale.range.or(Some([0.0, order.into()]));
        Ok(Specimens { trees: trees.collect(), edges: Vec::new(), range, plain: Vec::new() })
    }

    /// Dresses the drawn trees of each species in its own look, and stands them among the scene's obstacles.
    pub(super) fn arrange(
        &self,
        mut species: Vec<(Vec<Geometry>, Look)>,
        presentation: &Presentation,
        earlier: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry, Fault> {
        for ((trees, look), plant) in species.iter_mut().zip(self.all_species()) {
            plant.growth.grammar.turtle().apply_paints(trees, look);
            Geometry::dress(trees, look);
        }
        let look = species[0].1.clone();
        let plants = if self.growth.forest == Forest::Single {
            let mut geometry = species[0].0.swap_remove(0);
            geometry.look = look;
            let memory = job.memory.saturating_sub(self.bytes() + geometry.bytes());
            geometry.measures = self.declared_measures(&self.trees[0], Job { memory, ..job })?;
            geometry
        } else {
            self.join(species, look, presentation, earlier, job)?
        };
        let stones = self.growth.environment.obstacles.triangles(job)?;
        plants.with_obstacles(stones, self.growth.scene.props(), job)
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
