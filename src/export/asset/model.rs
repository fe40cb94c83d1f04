//! Splits a geometry into models: things that are meshed once, and placed one or more times.

use glam::{Affine3A, Vec3Swizzles};

use super::budget::{LEAST, bisect};
use super::primitive::Primitives;
use super::wind::Skeleton;
use crate::geometry::{Geometry, Stand};
use crate::job::{Fault, Job};

/// Ground cover is left out unless the budget has this many triangles for each tree and each tile.
const LEAST_WITH_COVER: u64 = 32;

pub struct Model {
    pub name: String,
    pub geometry: Geometry,
    pub placements: Vec<Affine3A>,
    pub is_cover: bool,
    pub skeleton: Option<Skeleton>,
    /// Its mesh at each level of detail. `None` is all of the geometry, which is meshed as it is written.
    pub levels: Vec<Option<Primitives>>,
}

impl Model {
    /// A geometry where it stands.
    pub fn whole(name: &str, geometry: Geometry) -> Self {
        Self {
            name: name.to_owned(),
            geometry,
            placements: vec![Affine3A::IDENTITY],
            is_cover: false,
            skeleton: None,
            levels: Vec::new(),
        }
    }

    /// Returns a model for each specimen of a forest with copies, for each patch of its ground cover, and
    /// for its obstacles.
    pub fn of_copies(forest: &Geometry, mut job: Job) -> Result<Vec<Self>, Fault> {
        let specimens = &forest.specimens;
        let Some(Stand { trees, cover, hills, .. }) = forest.forest.as_ref().map(|own| &*own.stand)
        else {
            return Ok(Vec::new());
        };
        let unplaced = |name: String, geometry: Geometry| Self {
            placements: Vec::new(),
            ..Self::whole(&name, geometry)
        };
        let mut models = Vec::new();
        for (specimen, number) in specimens.iter().zip(1..) {
            let mut geometry = specimen.clone();
            // On hills, a trunk goes deeper into the ground.
            geometry.set_stand(Stand { hills: *hills, ..Stand::default() });
            models.push(unplaced(format!("tree-{number}"), geometry));
        }
        for tree in trees {
            models[tree.specimen as usize].placements.push(tree.transform());
        }
        for (patch, number) in cover.patches.iter().zip(1..) {
            let geometry = forest.replanted(patch.clone(), job)?;
            job = job.reserve(geometry.bytes())?;
            models.push(Self { is_cover: true, ..unplaced(format!("cover-{number}"), geometry) });
        }
        for (patch, tile) in &cover.tiles {
            models[specimens.len() + patch].placements.push(tile.as_affine3a());
        }
        models.push(Self::whole("obstacles", forest.obstacles_alone()));
        models.retain(|model| !model.placements.is_empty() && !model.geometry.is_empty());
        Ok(models)
    }

    pub fn copies(&self) -> u64 {
        self.placements.len() as u64
    }

    /// The fewest triangles that all these models can have, if each has this many when it is `whole`.
    pub fn least(models: &[Self], whole: &[u64]) -> u64 {
        let trees = models.iter().zip(whole).filter(|(model, _)| !model.is_cover);
        trees.map(|(model, &whole)| model.copies() * whole.min(LEAST)).sum()
    }

    /// Shares a budget among models by their size from the side, and returns the triangles for one copy of
    /// each. None gets more than it has when it is `whole`, nor fewer than the least.
    pub fn share(models: &[Self], whole: &[u64], budget: u64) -> Vec<u64> {
        let has_cover = budget >= LEAST_WITH_COVER * models.iter().map(Self::copies).sum::<u64>();
        let side = |model: &Self| {
            let size = model.geometry.extent().size().as_dvec3();
            (size.y * size.xz().max_element()).max(1e-3 * size.length_squared())
        };
        let largest = models.iter().map(side).fold(f64::MIN_POSITIVE, f64::max);
        let shares = |of_largest: f64| {
            models.iter().zip(whole).map(move |(model, &whole)| {
                let share = ((of_largest * side(model) / largest) as u64).max(LEAST).min(whole);
                if model.is_cover && !has_cover { 0 } else { share }
            })
        };
        let fits = |of_largest: f64| {
            let spent = shares(of_largest).zip(models).map(|(share, model)| share * model.copies());
            spent.sum::<u64>() <= budget
        };
        shares(bisect(1.0, 1e30, 60, fits)).collect()
    }
}
