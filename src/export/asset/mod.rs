//! An *asset*: a plant or a forest as the meshes and materials that a glTF or OBJ file holds.
//!
//! A geometry is split into models, each with a mesh for every level of detail. A mesh within a budget is
//! made at once, and held. A whole mesh is only made as it is written, a run at a time.

mod budget;
mod cards;
mod ground;
mod levels;
mod materials;
mod model;
mod options;
mod organs;
mod primitive;
mod wind;

use std::io;

use glam::{Affine3A, Vec3};

pub use self::cards::CUT_OFF as CARD_CUT_OFF;
use self::ground::Ground;
use self::levels::{explain, measure};
pub use self::materials::{Coat, Finish, Materials, tinted};
pub use self::model::Model;
pub use self::options::{Instancing, MeshOptions};
pub use self::organs::Organs;
pub use self::primitive::Primitive;
use self::primitive::Primitives;
use self::wind::Skeleton;
use super::stream::stream;
use crate::error::Result;
use crate::geometry::tessellate::{Detail, Element, Run, runs};
use crate::geometry::{Bounds, Geometry, Shape};
use crate::job::{Job, Progress};
use crate::limits;
use crate::syntax::Diagnostic;

/// Copies that are written as one mesh come in runs of about this many triangles.
const RUN_TRIANGLES: u64 = 1 << 14;

/// The memory that placing one instance takes, for each level of detail.
const INSTANCE_BYTES: u64 = 1500;

pub struct Asset<'a> {
    pub models: Vec<Model>,
    pub materials: Materials,
    pub options: MeshOptions,
    /// The factor on all lengths.
    pub scale: f32,
    pub progress: &'a Progress,
    detail: Detail,
}

impl<'a> Asset<'a> {
    /// The job's memory is the limit for the geometry and the asset together.
    pub fn new(
        geometry: &Geometry,
        name: &str,
        detail: Detail,
        options: MeshOptions,
        job: Job<'a>,
    ) -> Result<Self> {
        let mut job = Job { memory: job.memory.saturating_sub(geometry.bytes()), ..job };
        let mut models = if options.places_copies() && !geometry.specimens.is_empty() {
            Model::of_copies(geometry, job).map_err(explain)?
        } else {
            vec![Model::whole(name, geometry.clone())]
        };
        for Model { geometry, skeleton, placements, .. } in &mut models {
            if options.instances.is_some() {
                let instances = placements.len() as u64 * u64::from(options.lods);
                job = job.reserve(instances * INSTANCE_BYTES).map_err(explain)?;
            }
            if options.has_wind_weights {
                let stems = geometry.segments().len() + geometry.surfaces.spans.len();
                job = job.reserve(stems as u64 * Skeleton::STEM_BYTES).map_err(explain)?;
                *skeleton = Some(Skeleton::of(geometry));
            }
        }
        let geometries: Vec<&Geometry> = models.iter().map(|model| &model.geometry).collect();
        let mut materials = Materials::of(geometry, &geometries, options.triangles);
        let ground = Ground::under(geometry, &mut materials);
        let scale = |metres| scale_for(metres, geometry, detail, job.progress);
        let scale = options.height.map_or(Ok(1.0), scale)?;
        levels::make(&mut models, ground, &mut materials, detail, options, job)?;
        Ok(Self { models, materials, options, scale, progress: job.progress, detail })
    }

    /// An asset with no options, under the default memory limit.
    pub fn plain(geometry: &Geometry, detail: Detail, progress: &'a Progress) -> io::Result<Self> {
        let job = Job { memory: limits::DEFAULT_MEMORY, progress };
        Self::new(geometry, "plant", detail, MeshOptions::default(), job).map_err(io::Error::other)
    }

    /// Calls `prepare` on the primitives of a model at a level of detail, in parallel, and `write` on the
    /// results in order. Unless there are instances, they are those of all its copies.
    pub fn stream<U: Send>(
        &self,
        model: &Model,
        level: usize,
        prepare: impl Fn(Primitive) -> U + Sync,
        mut write: impl FnMut(U) -> io::Result<()>,
    ) -> io::Result<()> {
        let prepare = |mut primitives: Primitives| -> Vec<U> {
            if self.scale != 1.0 {
                primitives.transform(&Affine3A::from_scale(Vec3::splat(self.scale)));
            }
            primitives.0.into_iter().map(&prepare).collect()
        };
        let write = |prepared: Vec<U>| prepared.into_iter().try_for_each(&mut write);
        let Some(held) = &model.levels[level] else {
            let mesh = |run: Run| {
                let is_organ = matches!(run.first, Element::Shape(Shape::Organ(..)));
                if is_organ && self.places_organs(model, level) {
                    return Vec::new();
                }
                let skeleton = model.skeleton.as_ref();
                prepare(Primitives::of(run.elements(), &run.mesher, &self.materials, skeleton))
            };
            return stream(runs(&model.geometry, self.detail), self.progress, mesh, write);
        };
        let in_place = [Affine3A::IDENTITY];
        let copies = if self.options.instances.is_some() { &in_place } else { &*model.placements };
        let merge = |copies: &[Affine3A]| {
            let mut all = Primitives::default();
            for placement in copies {
                let mut copy = held.clone();
                copy.transform(placement);
                all.append(&copy);
            }
            prepare(all)
        };
        let size = RUN_TRIANGLES.div_ceil(held.triangle_count().max(1)) as usize;
        stream(copies.chunks(size), self.progress, merge, write)
    }

    /// Where the instances of a model stand. If there are none, its mesh holds its copies, in place.
    pub fn placements<'m>(&self, model: &'m Model) -> &'m [Affine3A] {
        if self.options.instances.is_some() { &model.placements } else { &[Affine3A::IDENTITY] }
    }

    /// Returns the organs of a model that are instances, and so are not among its primitives.
    pub fn organs(&self, model: &Model, level: usize) -> Vec<Organs> {
        if !self.places_organs(model, level) {
            return Vec::new();
        }
        Organs::of(model, self.detail, &self.materials, self.scale)
    }

    fn places_organs(&self, model: &Model, level: usize) -> bool {
        self.options.instances == Some(Instancing::All) && model.levels[level].is_none()
    }

    /// The fewest triangles that are written, as far as that is known without making any.
    pub fn least_written(&self) -> u64 {
        let of_model = |model: &Model| match &model.levels[0] {
            _ if self.options.instances.is_some() => 0,
            Some(held) => held.triangle_count() * model.copies(),
            None => model.geometry.surfaces.triangle_count(self.detail.organ_level()) as u64,
        };
        self.models.iter().map(of_model).sum()
    }
}

/// Returns the scale at which a plant's whole mesh, or a forest's tallest tree, is this high.
fn scale_for(metres: f64, geometry: &Geometry, detail: Detail, progress: &Progress) -> Result<f32> {
    let bounds = |run: Run| {
        let is_plant = |element: &Element| !element.is_obstacle(geometry);
        let boxes = run.elements().filter(is_plant).map(|own| run.mesher.mesh(own).bounds());
        boxes.fold(Bounds::default(), Bounds::union)
    };
    let heights = geometry.trees().iter().map(|tree| tree.extent.max.y - tree.root()[1]);
    let height = match heights.reduce(f32::max) {
        Some(tallest) => tallest,
        None => measure(geometry, detail, progress, bounds, Bounds::union)?.size().y,
    };
    if f64::from(height) <= 1e-6 * geometry.extent().radius() {
        let error = Diagnostic::error(None, "the plant has no height to scale")
            .hint("ask for a later step, or for no height")
            .command_hint("use a later --step, or leave out --height");
        return Err(error.into());
    }
    Ok((metres / f64::from(height)) as f32)
}
