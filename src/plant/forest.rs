//! Stands the drawn specimens of a plant, and of its other species, in a forest.

use std::sync::Arc;

use indexmap::IndexMap;
use num_bigint::BigUint;

use super::trees::Plant;
use crate::buffer::trim_heap;
use crate::expr::RandomKey;
use crate::geometry::{Geometry, Look, Projection, Specimen, Stand};
use crate::job::{Fault, Job};
use crate::scene::{Forest, Layout, Plan, Presentation, Stock, format_probability};

/// A forest of more shapes than this is made of parts where it may be, which spares it a second copy.
const MOST_LISTED: usize = 1 << 21;

/// The haze over a forest in rows that is seen from within, in the room of one tree.
const ROW_HAZE: f64 = 45.0;

impl Plant {
    /// The plant itself, and then that of each other species.
    pub(super) fn all_species(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&*self.species)
    }

    /// Returns the plant that a forest's specimen belongs to, and which of its trees the specimen is.
    pub(crate) fn specimen(&self, mut index: usize) -> (&Self, usize) {
        for plant in self.all_species() {
            match index.checked_sub(plant.trees.len()) {
                Some(later) => index = later,
                None => return (plant, index),
            }
        }
        (self, 0)
    }

    /// Returns the number of modules in its `geometry`, and of any membranes and nodes, each with its
    /// name. Every copy of a specimen counts.
    pub(crate) fn totals(&self, geometry: &Geometry) -> IndexMap<&'static str, BigUint> {
        let count = self.specimens().count();
        let copies = geometry.forest.as_ref().map_or(vec![1], |forest| forest.stand.copies(count));
        let mut totals = IndexMap::from([("modules", BigUint::ZERO)]);
        for (tree, copies) in self.specimens().zip(copies) {
            totals[0] += tree.modules() * copies;
            if let unit @ ("membranes" | "nodes") = tree.state.size().unit {
                *totals.entry(unit).or_default() += tree.parts() * copies;
            }
        }
        totals
    }

    pub(super) fn plan(&self, layout: Layout) -> Plan {
        let growth = &self.growth;
        let own = (f64::from(growth.scene.has_axiom()), 1.0, false);
        let others = growth.scene.species().iter().map(|own| (own.share, own.scale, own.is_cover));
        let mut first = 0;
        let stock = |(plant, (share, scale, is_cover)): (&Self, (f64, f64, bool))| {
            let specimens = first..first + plant.trees.len() as u32;
            first = specimens.end;
            Stock { specimens, share, scale: scale as f32, is_cover }
        };
        let stocks = self.all_species().zip(std::iter::once(own).chain(others)).map(stock);
        Plan {
            trees: if let Forest::Specimens(count) = growth.forest {
                count as usize
            } else {
                self.trees.len()
            },
            stocks: stocks.filter(|_| growth.variants.is_some()).collect(),
            key: RandomKey::new(growth.seed).with(u64::MAX),
            spacing: self.spacing,
            layout,
        }
    }

    fn caption(&self, tree: usize) -> Arc<str> {
        match self.growth.forest {
            Forest::All => format_probability(self.trees[tree].probability).into(),
            _ => format!("seed {}", self.growth.seed_of(tree)).into(),
        }
    }

    /// Joins the trees of each of [`all_species`](Self::all_species), which have their own looks.
    pub(super) fn join(
        &self,
        mut species: Vec<(Vec<Geometry>, Look)>,
        mut look: Look,
        presentation: &Presentation,
        earlier: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let trees = || species.iter().flat_map(|(trees, _)| trees);
        let bytes: u64 = trees().map(Geometry::bytes).sum();
        let is_large = trees().map(Geometry::listed_shapes).sum::<usize>() > MOST_LISTED
            || trees().any(|tree| tree.instances.is_some())
            || job.reserve(self.bytes() + self.layout_bytes() + 2 * bytes).is_err();
        let job = job.reserve(self.bytes() + self.layout_bytes() + bytes)?;
        self.trim_if_large(self.bytes() + bytes);
        if species.len() > 1 {
            Geometry::mix(&mut species, &mut look);
        }
        let specimens = self.all_species().zip(species).flat_map(|(plant, (trees, _))| {
            let trees = trees.into_iter().enumerate();
            trees.map(|(tree, geometry)| Specimen { geometry, caption: plant.caption(tree) })
        });
        let specimens: Vec<Specimen> = specimens.collect();
        let stand = self.plan(presentation.layout).stand(&specimens, earlier);

        // The camera of a scene of one plant, or in another layout, was not chosen for this forest.
        let scene = &self.growth.scene;
        let is_own = scene.has_forest() && scene.presentation().layout == presentation.layout;
        look.camera = look.camera.filter(|_| is_own).or(Some(stand.angles));
        if look.projection == Projection::Perspective && stand.is_vast() {
            look.projection = Projection::Wide;
        }
        if let (Some(ground), Some(_)) = (stand.ground, stand.focus) {
            look.haze = Some(ROW_HAZE * f64::from(ground.tile[1]));
        }
        let has_copies = self.growth.variants.is_some();
        if self.growth.options.is_instanced && (is_large || has_copies || stand.is_vast()) {
            let forest = Geometry::instanced_forest(specimens, stand, look, job);
            trim_heap();
            return forest;
        }
        let forest = if has_copies && !self.growth.options.lists_copies {
            Geometry::unlisted_forest(&specimens, stand, look)
        } else {
            Geometry::listed_forest(&specimens, stand, look, job)?
        };
        Ok(if has_copies { forest.with_specimens(specimens) } else { forest })
    }
}
