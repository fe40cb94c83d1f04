//! Joins specimens into a forest that lists every shape.

use std::sync::Arc;

use glam::Affine3A;
use rayon::prelude::*;

use super::bounds::Bounds;
use super::forest::{ForestLayout, PlacedTree};
use super::look::Look;
use super::plant::Geometry;
use super::shapes::{Segment, Sphere, TextLabel};
use super::stand::{Planting, Stand};
use super::surfaces::Surfaces;
use crate::buffer::Buffer;
use crate::job::{Fault, Job};

/// One tree that has been grown and drawn at the origin. A forest may place it many times.
pub struct Specimen {
    pub geometry: Geometry,
    pub caption: Arc<str>,
}

impl Specimen {
    /// Returns the labels of each, with their colours wrapped into the palette, or nothing if none has any.
    pub(super) fn labels(specimens: &[Self], look: &Look) -> Vec<Vec<TextLabel>> {
        let lists = specimens.iter().map(|specimen| &specimen.geometry.surfaces.labels);
        if lists.clone().all(Vec::is_empty) {
            return Vec::new();
        }
        let wrapped = |label: &TextLabel| TextLabel {
            color: look.wrap(label.color.into()) as i16,
            ..label.clone()
        };
        lists.map(|labels| labels.iter().map(wrapped).collect()).collect()
    }
}

impl PlacedTree {
    /// A tree with no shapes listed.
    pub(super) fn new(planting: Planting, specimens: &[Specimen]) -> Self {
        let Specimen { geometry, caption } = &specimens[planting.specimen as usize];
        Self {
            planting,
            segments: 0..0,
            spheres: 0..0,
            first_triangle: 0,
            first_organs: Box::new([]),
            extent: geometry.extent().transformed(&planting.transform()),
            radius: planting.scale * geometry.extent().radius() as f32,
            caption: caption.clone(),
        }
    }
}

impl Geometry {
    /// Returns a forest that lists no shapes, and only says where its copies stand.
    pub(crate) fn unlisted_forest(specimens: &[Specimen], stand: Arc<Stand>, look: Look) -> Self {
        let trees: Vec<_> =
            stand.trees.iter().map(|&tree| PlacedTree::new(tree, specimens)).collect();
        let mut forest = Self::default();
        trees.iter().for_each(|tree| forest.include(tree.extent));
        let extent = |patch: &Vec<Planting>| {
            let plants = patch.iter().map(|&plant| PlacedTree::new(plant, specimens).extent);
            plants.fold(Bounds::default(), Bounds::union)
        };
        let patches: Vec<Bounds> = stand.cover.patches.iter().map(extent).collect();
        for (patch, tile) in &stand.cover.tiles {
            forest.include(patches[*patch].transformed(&tile.as_affine3a()));
        }
        forest.forest = Some(ForestLayout { trees, stand, ..ForestLayout::default() }.into());
        forest.look = look;
        forest
    }

    /// Returns a forest with the specimens that it has copies of, so that a file can hold each only once.
    pub(crate) fn with_specimens(mut self, specimens: Vec<Specimen>) -> Self {
        let dressed = |Specimen { mut geometry, .. }| {
            geometry.look = self.look.clone();
            geometry
        };
        self.specimens = specimens.into_iter().map(dressed).collect();
        self
    }

    /// Returns a listed forest of other copies of its specimens, such as a patch of its ground cover.
    pub(crate) fn replanted(&self, trees: Vec<Planting>, job: Job) -> Result<Self, Fault> {
        let specimen =
            |geometry: &Self| Specimen { geometry: geometry.clone(), caption: "".into() };
        let specimens: Vec<Specimen> = self.specimens.iter().map(specimen).collect();
        let look = specimens[0].geometry.look.clone();
        Self::listed_forest(&specimens, Stand { trees, ..Stand::default() }.into(), look, job)
    }

    /// Returns a forest with a copy of the shapes of each tree, and then of each plant of the ground
    /// cover. The specimens must list their shapes, and have the same batches of organs.
    pub(crate) fn listed_forest(
        specimens: &[Specimen],
        stand: Arc<Stand>,
        look: Look,
        job: Job,
    ) -> Result<Self, Fault> {
        let copies = specimens.iter().zip(stand.copies(specimens.len()));
        let bytes =
            copies.map(|(specimen, copies)| copies.saturating_mul(specimen.geometry.bytes()));
        job.reserve(bytes.fold(0, u64::saturating_add))?;

        let copy = |plant: &Planting, tile: Affine3A| {
            (&specimens[plant.specimen as usize].geometry, tile * plant.transform(), plant.scale)
        };
        let cover = stand.cover.tiles.iter().flat_map(|(patch, tile)| {
            let tile = tile.as_affine3a();
            stand.cover.patches[*patch].iter().map(move |plant| copy(plant, tile))
        });
        let trees = stand.trees.iter().map(|tree| copy(tree, Affine3A::IDENTITY));
        let copies: Vec<_> = trees.chain(cover.filter(|(plant, ..)| !plant.is_empty())).collect();

        let mut trees = Vec::with_capacity(stand.trees.len());
        let mut surfaces =
            Surfaces::with_room_for(copies.iter().map(|(plant, ..)| &*plant.surfaces));
        let mut segment_count = 0;
        let mut sphere_count = 0;
        for (index, (plant, transform, scale)) in copies.iter().enumerate() {
            trees.extend(stand.trees.get(index).map(|&planting| PlacedTree {
                segments: segment_count..segment_count + plant.segments().len(),
                spheres: sphere_count..sphere_count + plant.spheres().len(),
                first_triangle: surfaces.triangles.len(),
                first_organs: surfaces.batches.iter().map(|batch| batch.organs.len()).collect(),
                ..PlacedTree::new(planting, specimens)
            }));
            segment_count += plant.segments().len();
            sphere_count += plant.spheres().len();
            surfaces.append(&plant.surfaces, transform, *scale);
        }

        let mut segments = Buffer::blank(segment_count)?;
        let mut spheres = Buffer::blank(sphere_count)?;
        let parts: Vec<(&mut [Segment], &mut [Sphere])> = segments
            .parts(copies.iter().map(|(plant, ..)| plant.segments().len()))
            .zip(spheres.parts(copies.iter().map(|(plant, ..)| plant.spheres().len())))
            .collect();
        (parts, copies).into_par_iter().for_each(|((segments, spheres), (plant, by, scale))| {
            for (slot, segment) in segments.iter_mut().zip(plant.segments()) {
                *slot = segment.transformed(&by, scale);
            }
            for (slot, sphere) in spheres.iter_mut().zip(plant.spheres()) {
                *slot = sphere.transformed(&by, scale);
            }
        });
        let mut forest = Self::new(segments, spheres, surfaces);
        let counts = specimens.iter().map(|specimen| specimen.geometry.counts()).collect();
        let labels = Specimen::labels(specimens, &look);
        forest.forest =
            Some(ForestLayout { trees, stand, counts, labels, ..ForestLayout::default() }.into());
        forest.look = look;
        Ok(forest)
    }
}
