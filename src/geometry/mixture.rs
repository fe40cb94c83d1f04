//! Gives the specimens of different scenes one palette and one list of organ meshes.

use std::sync::Arc;

use super::look::Look;
use super::mesh::OrganMesh;
use super::plant::Geometry;
use super::surfaces::InstanceBatch;

impl Geometry {
    /// Rewrites the colours and the batches of organs of all these species. Each is some specimens
    /// and their look. Their colours are added to the palette of `look`.
    pub(crate) fn mix(species: &mut [(Vec<Self>, Look)], look: &mut Look) {
        let mut meshes: Vec<Arc<OrganMesh>> = Vec::new();
        let mut first_batches = Vec::new();
        for (specimens, own) in species.iter_mut() {
            let entry = |(&color, index)| look.index_with(color, &own.material(index, None));
            let colors: Vec<i16> = own.palette.iter().zip(0..).map(entry).collect();
            specimens
                .iter_mut()
                .for_each(|specimen| specimen.recolor(|index| colors[own.wrap(index)]));
            first_batches.push(meshes.len());
            meshes.extend(specimens[0].meshes().iter().cloned());
        }
        let empty = |mesh: &Arc<OrganMesh>| InstanceBatch { mesh: mesh.clone(), organs: vec![] };
        for ((specimens, _), first_batch) in species.iter_mut().zip(first_batches) {
            for specimen in specimens {
                let batches = &mut Arc::make_mut(&mut specimen.surfaces).batches;
                let own = std::mem::replace(batches, meshes.iter().map(empty).collect());
                for (batch, own) in batches[first_batch..].iter_mut().zip(own) {
                    batch.organs = own.organs;
                }
            }
        }
    }
}
