//! A plant's geometry on the GPU: *pages* of instances, each a buffer, and *clusters* within the pages.

mod cluster;
mod page;
mod skin;

use std::sync::Arc;

use bytemuck::Pod;
use rayon::prelude::*;
use wgpu::BufferUsages;

pub use cluster::{Cluster, TIERS};
pub use page::{MeshVertex, Page};
pub use skin::{NearTree, SkinBatch, Skins, has_skin};

use self::cluster::Tiers;
use self::page::MeshBuffers;
use super::gpu::Gpu;
use super::lighting::Lighting;
use crate::error::Result;
use crate::geometry::{CLUSTER, Geometry, InstanceBatch, Segment, Shape, Sphere, StemScale};
use crate::picture::{Camera, Framing, View};
use crate::wind::Breeze;

/// The instances in a page: 16 MiB of segments, well within any adapter's limit on a buffer.
const PAGE_SIZE: usize = 512 << 10;

/// A plant that is ready to be drawn from any side.
#[derive(Clone)]
pub struct GpuGeometry {
    pub(super) pages: Vec<Page>,
    pub(super) clusters: Vec<Cluster>,
    pub(super) tiers: Tiers,
    pub(super) stem_scale: StemScale,
    pub(super) lighting: Lighting,
    /// Whether it is a cut, whose level of detail is chosen already. It has a batch of organs for each
    /// level of each mesh.
    pub(super) is_cut: bool,
    /// A whole plant makes its skins as views need them. A cut has only those of its own view.
    pub(super) skins: Option<Arc<Skins>>,
    pub(super) cut_skins: Vec<SkinBatch>,
    pub geometry: Geometry,
    pub framing: Framing,
}

struct Upload<'a> {
    gpu: &'a Gpu,
    plant: GpuGeometry,
    page_size: usize,
    is_wanted: &'a dyn Fn() -> bool,
}

impl GpuGeometry {
    /// Copies geometry to the GPU. It stops with an error once `is_wanted` returns false.
    pub fn upload(gpu: &Gpu, geometry: &Geometry, is_wanted: impl Fn() -> bool) -> Result<Self> {
        Self::upload_in_pages(gpu, geometry, PAGE_SIZE, &is_wanted)
    }

    pub(super) fn upload_in_pages(
        gpu: &Gpu,
        geometry: &Geometry,
        page_size: usize,
        is_wanted: &dyn Fn() -> bool,
    ) -> Result<Self> {
        let framing = Framing::of(geometry);
        let lighting = Lighting::new(gpu, geometry, &framing);
        let plant = Self::empty(geometry.clone(), framing, lighting, StemScale::of(geometry));
        Self { skins: Skins::new(gpu, geometry).map(Arc::new), ..plant }
            .with_pages(gpu, page_size, is_wanted)
    }

    /// Copies a cut to the GPU. It takes the rest from the whole plant.
    pub(super) fn upload_cut(
        gpu: &Gpu,
        geometry: Geometry,
        framing: Framing,
        lighting: Lighting,
        stem_scale: StemScale,
    ) -> Result<Self> {
        let plant = Self { is_cut: true, ..Self::empty(geometry, framing, lighting, stem_scale) };
        plant.with_pages(gpu, PAGE_SIZE / 4, &|| true)
    }

    fn empty(
        geometry: Geometry,
        framing: Framing,
        lighting: Lighting,
        stem_scale: StemScale,
    ) -> Self {
        let tiers = Tiers::new(geometry.extent());
        Self {
            pages: Vec::new(),
            clusters: Vec::new(),
            is_cut: false,
            skins: None,
            cut_skins: Vec::new(),
            tiers,
            stem_scale,
            geometry,
            lighting,
            framing,
        }
    }

    fn with_pages(self, gpu: &Gpu, page_size: usize, is_wanted: &dyn Fn() -> bool) -> Result<Self> {
        let geometry = self.geometry.clone();
        let least_width = self.skins.as_deref().map_or(f32::INFINITY, Skins::least_listed_width);
        let marked = |own: &Segment| {
            if has_skin(own, &geometry.look, least_width) { own.marked_as_skinned() } else { *own }
        };
        let mut upload = Upload { gpu, plant: self, page_size, is_wanted };
        upload.add(geometry.segments(), Shape::Segment(0), marked, None)?;
        upload.add(
            geometry.spheres(),
            Shape::Sphere(0),
            |sphere: &Sphere| sphere.as_segment(),
            None,
        )?;
        // Triangles that have texture coordinates share no page with those that have none.
        let (mapped, others) = geometry.surfaces.triangles.split_at(geometry.surfaces.uvs.len());
        upload.add(mapped, Shape::Triangle(0), Clone::clone, None)?;
        upload.add(others, Shape::Triangle(mapped.len()), Clone::clone, None)?;
        for (index, InstanceBatch { mesh, organs }) in geometry.surfaces.batches.iter().enumerate()
        {
            if !organs.is_empty() && mesh.is_drawn() {
                let mesh = MeshBuffers::new(gpu, mesh);
                upload.add(organs, Shape::Organ(index, 0), Clone::clone, Some(mesh))?;
            }
        }
        // A wait is what reports a failure. A cut is drawn at once, and that waits.
        if !upload.plant.is_cut {
            gpu.finish(gpu.encoder())?;
        }
        Ok(upload.plant)
    }

    /// Returns the wind of a view, in the frame that these shapes are in.
    pub(super) fn breeze(&self, view: &View) -> Breeze {
        let frame = self.lighting.in_world(Camera::default());
        Breeze::new(view.wind, &self.framing.footing, frame.target, frame.reach)
    }

    /// Returns the same plant with shadow maps of its own, so that another thread can draw another view of it.
    pub fn for_another_view(&self) -> Self {
        Self { lighting: self.lighting.without_shadow_maps(), ..self.clone() }
    }

    pub fn instances(&self) -> usize {
        self.pages.iter().map(|page| page.offsets.len()).sum()
    }
}

impl Upload<'_> {
    /// Adds pages for all the shapes of one type, of which `first` is the first.
    fn add<T: Sync, I: Pod + Send>(
        &mut self,
        shapes: &[T],
        first: Shape,
        to_instance: impl Fn(&T) -> I + Sync,
        mesh: Option<MeshBuffers>,
    ) -> Result<()> {
        let GpuGeometry { pages, clusters, tiers, stem_scale, geometry, .. } = &mut self.plant;
        let mut instances = Vec::new();
        for (index, shapes) in shapes.chunks(self.page_size).enumerate() {
            if !(self.is_wanted)() {
                return Err(Gpu::cancelled());
            }
            let first_shape = first.plus(index * self.page_size);
            let mut offsets = vec![0; shapes.len()];
            instances.resize(shapes.len(), I::zeroed());
            let chunks = (instances.par_chunks_mut(CLUSTER), offsets.par_chunks_mut(CLUSTER));
            let chunks = chunks.into_par_iter().enumerate();
            clusters.par_extend(chunks.map(|(index, (instances, offsets))| {
                let start = index * CLUSTER;
                let first_shape = first_shape.plus(start);
                // Every shape is measured as a segment; a surface, as its bounding ball.
                let stem = |offset| geometry.capsule(first_shape.plus(offset));
                let stems: &[Segment] = match first_shape {
                    Shape::Segment(first) => &geometry.segments()[first..][..offsets.len()],
                    _ => &(0..offsets.len()).map(stem).collect::<Vec<_>>(),
                };
                let cluster = Cluster::sort(
                    stems,
                    offsets,
                    *tiers,
                    *stem_scale,
                    first_shape,
                    pages.len(),
                    start,
                );
                for (instance, offset) in instances.iter_mut().zip(offsets) {
                    *instance = to_instance(&shapes[start + usize::from(*offset)]);
                }
                cluster
            }));

            let buffer = self.gpu.buffer(&instances, BufferUsages::VERTEX | BufferUsages::STORAGE);
            let mut page = Page {
                buffer,
                first_shape,
                offsets,
                mesh: mesh.clone(),
                coats: Vec::new(),
                uvs: None,
            };
            page.add_coats(self.gpu, geometry);
            pages.push(page);
            // Waiting frees the staging copy before the next page makes one.
            if shapes.len() == self.page_size {
                self.gpu.finish(self.gpu.encoder())?;
            }
        }
        Ok(())
    }
}
