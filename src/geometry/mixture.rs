//! Gives the specimens of different scenes one palette and one list of organ meshes.

use std::sync::Arc;

use super::look::Look;
use super::mesh::OrganMesh;
use super::plant::Geometry;
use super::surfaces::{InstanceBatch, Surfaces};

impl Geometry {
    /// Rewrites the colours and the batches of organs of all these species. Each is some specimens
    /// and their look. Their colours are added to the palette of `look`.
    pub(crate) fn mix(species: &mut [(Vec<Self>, Look)], look: &mut Look) {
        let mut meshes: Vec<Arc<OrganMesh>> = Vec::new();
        // For each species, the new index of each of its colours, and of its first batch.
        let mut indices = Vec::new();
        for (specimens, own) in species.iter() {
            let colors: Vec<i16> = own.palette.iter().map(|&color| look.index_of(color)).collect();
            let recolored = |mesh: &Arc<OrganMesh>| mesh.recolored(|index| colors[own.wrap(index)]);
            let first_batch = meshes.len();
            meshes.extend(specimens[0].meshes().iter().map(recolored).map(Arc::new));
            indices.push((colors, first_batch));
        }
        for ((specimens, own_look), (colors, first_batch)) in species.iter_mut().zip(indices) {
            for specimen in specimens {
                let color = |index: i16| colors[own_look.wrap(index.into())];
                let empty =
                    |mesh: &Arc<OrganMesh>| InstanceBatch { mesh: mesh.clone(), organs: vec![] };
                let mut surfaces = Surfaces::clone(&specimen.surfaces);
                let own =
                    std::mem::replace(&mut surfaces.batches, meshes.iter().map(empty).collect());
                for (batch, own) in surfaces.batches[first_batch..].iter_mut().zip(own) {
                    batch.organs = own.organs.iter().map(|organ| organ.recolored(color)).collect();
                }
                surfaces.triangles.iter_mut().for_each(|own| *own = own.recolored(color));
                let ends = surfaces.spans.iter_mut().flat_map(|span| &mut span.ends);
                ends.for_each(|end| end.color = color(end.color));
                let segments: Vec<_> =
                    specimen.segments().iter().map(|own| own.recolored(color)).collect();
                let spheres: Vec<_> =
                    specimen.spheres().iter().map(|own| own.recolored(color)).collect();
                *specimen = Self::new(segments.into(), spheres.into(), surfaces);
            }
        }
    }
}
