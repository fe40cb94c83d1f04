//! Geometry on the GPU: pages of instances, and clusters within the pages.

use bytemuck::Pod;
use rayon::prelude::*;

use super::cluster::{Cluster, SizeScale};
use super::daylight::Daylight;
use super::page::{MeshBuffers, Page};
use super::{Framing, Gpu};
use crate::error::{Error, Result};
use crate::geometry::{CLUSTER, Geometry, InstanceBatch, Segment, Shape};

/// Instances in a page: 16 MiB of stems, well within any adapter's limit on a buffer.
const PAGE: usize = 512 << 10;

/// A plant, ready to draw from any side.
pub struct Model {
    pub(super) pages: Vec<Page>,
    pub(super) clusters: Vec<Cluster>,
    pub(super) scale: SizeScale,
    pub(super) daylight: Daylight,
    pub geometry: Geometry,
    pub framing: Framing,
}

/// A model that is being filled.
struct Upload<'a> {
    gpu: &'a Gpu,
    model: Model,
    page: usize,
    wanted: &'a dyn Fn() -> bool,
}

impl Model {
    /// Copies geometry to the GPU, for as long as it is `wanted`.
    pub fn upload(gpu: &Gpu, geometry: &Geometry, wanted: impl Fn() -> bool) -> Result<Self> {
        Self::upload_in_pages(gpu, geometry, PAGE, wanted)
    }

    pub(super) fn upload_in_pages(
        gpu: &Gpu,
        geometry: &Geometry,
        page: usize,
        wanted: impl Fn() -> bool,
    ) -> Result<Self> {
        let framing = Framing::of(geometry);
        let model = Self {
            pages: Vec::new(),
            clusters: Vec::new(),
            scale: SizeScale::new(geometry.extent()),
            geometry: geometry.clone(),
            daylight: Daylight::new(gpu, geometry, &framing),
            framing,
        };
        let mut upload = Upload { gpu, model, page, wanted: &wanted };
        upload.add(geometry.segments(), Shape::Segment(0), |segment| *segment, None)?;
        upload.add(geometry.spheres(), Shape::Sphere(0), |sphere| sphere.as_segment(), None)?;
        upload.add(&geometry.surfaces.triangles, Shape::Triangle(0), |facet| *facet, None)?;
        for (index, InstanceBatch { mesh, organs }) in geometry.surfaces.batches.iter().enumerate()
        {
            if !organs.is_empty() && mesh.levels.iter().all(|level| !level.triangles.is_empty()) {
                upload.add(
                    organs,
                    Shape::Organ(index, 0),
                    |organ| *organ,
                    Some(MeshBuffers::new(gpu, mesh)),
                )?;
            }
        }
        Ok(upload.model)
    }

    pub fn instances(&self) -> usize {
        self.pages.iter().map(|page| page.order.len()).sum()
    }
}

impl Upload<'_> {
    /// Adds all the shapes of one kind, each as its `instance`.
    fn add<T: Sync, I: Pod + Send>(
        &mut self,
        shapes: &[T],
        first: Shape,
        instance: impl Fn(&T) -> I + Sync,
        mesh: Option<MeshBuffers>,
    ) -> Result<()> {
        let Model { pages, clusters, scale, geometry, .. } = &mut self.model;
        let mut sorted = Vec::new();
        for (index, shapes) in shapes.chunks(self.page).enumerate() {
            if !(self.wanted)() {
                return Err(Error::new("the upload was cancelled", "ask for it again"));
            }
            let (origin, page, mut order) =
                (first.plus(index * self.page), pages.len(), vec![0; shapes.len()]);
            sorted.resize(shapes.len(), I::zeroed());
            let parts = (
                shapes.par_chunks(CLUSTER),
                sorted.par_chunks_mut(CLUSTER),
                order.par_chunks_mut(CLUSTER),
            );
            clusters.par_extend(parts.into_par_iter().enumerate().map(
                |(index, (shapes, sorted, order))| {
                    let (origin, balls) = (origin.plus(index * CLUSTER), &mut Vec::new());
                    let stems: &[Segment] = if let Shape::Segment(first) = origin {
                        &geometry.segments()[first..][..shapes.len()]
                    } else {
                        balls.extend(
                            (0..shapes.len()).map(|offset| geometry.stem(origin.plus(offset))),
                        );
                        balls
                    };
                    let cluster =
                        Cluster::sort(stems, order, *scale, origin, page, index * CLUSTER);
                    sorted
                        .iter_mut()
                        .zip(order)
                        .for_each(|(slot, index)| *slot = instance(&shapes[usize::from(*index)]));
                    cluster
                },
            ));

            let bytes: &[u8] = bytemuck::cast_slice(&sorted);
            let buffer = self.gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("instances"),
                size: bytes.len() as u64,
                usage: wgpu::BufferUsages::VERTEX
                    | wgpu::BufferUsages::STORAGE
                    | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            });
            self.gpu.queue.write_buffer(&buffer, 0, bytes);
            pages.push(Page { buffer, origin, order, mesh: mesh.clone() });
            self.gpu.finish(self.gpu.encoder())?;
        }
        Ok(())
    }
}
