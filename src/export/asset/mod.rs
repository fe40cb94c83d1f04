//! An *asset*: a plant or a forest as the meshes and materials that a glTF or OBJ file holds.
//!
//! A geometry is split into models, each with a mesh for every level of detail. A mesh within a budget is
//! made at once, and held. A whole mesh is only made as it is written, a run at a time.

mod budget;
mod cards;
mod ground;
mod materials;
mod model;
mod options;
mod organs;
mod primitive;
mod wind;

use std::io;

use glam::{Affine3A, Vec3};

use self::budget::{LEAST, Reducer};
pub use self::cards::CUT_OFF as CARD_CUT_OFF;
use self::ground::Ground;
pub use self::materials::{Coat, Finish, Materials, tinted};
pub use self::model::Model;
pub use self::options::{Instancing, MeshOptions};
pub use self::organs::Organs;
pub use self::primitive::Primitive;
use self::primitive::Primitives;
use self::wind::Skeleton;
use super::stream::stream;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::tessellate::{Detail, Element, Run, mesh_size, runs};
use crate::geometry::{Bounds, Geometry, IndexedMesh, Shape};
use crate::job::{Fault, Job, Progress};
use crate::limits;
use crate::syntax::Diagnostic;

/// Each level of detail has one in this many of the triangles of the one before.
const LOD_RATIO: u64 = 4;

/// The ground gets at most one in this many of the triangles that the plants can spare.
const GROUND_SHARE: u64 = 10;

/// The side of the cards' image for one model, at most and at least, and for all models together.
const ATLAS_SIDES: [u32; 2] = [1024, 128];
const ALL_ATLASES_SIDE: u32 = 2048;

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
        let materials = Materials::of(geometry, &geometries);
        let scale = options.height.map_or(Ok(1.0), |metres| scale_for(metres, geometry, detail))?;
        let mut asset = Self { models, materials, options, scale, progress: job.progress, detail };

        let ground = Ground::under(geometry);
        let ground_meshes = asset.make_levels(ground.as_ref(), job)?;
        if let Some(ground) = ground {
            let material = asset.materials.add(ground.finish()?);
            let level =
                |mesh| Some(Primitives(vec![Primitive { material, mesh, wind: Vec::new() }]));
            let levels = ground_meshes.into_iter().map(level).collect();
            asset.models.push(Model { levels, ..Model::whole("ground", Geometry::default()) });
        }
        Ok(asset)
    }

    /// An asset with no options, under the default memory limit.
    pub fn plain(geometry: &Geometry, detail: Detail, progress: &'a Progress) -> io::Result<Self> {
        let job = Job { memory: limits::DEFAULT_MEMORY, progress };
        Self::new(geometry, "plant", detail, MeshOptions::default(), job).map_err(io::Error::other)
    }

    /// Gives the models their levels of detail, and returns the ground's mesh at each.
    fn make_levels(&mut self, ground: Option<&Ground>, mut job: Job) -> Result<Vec<IndexedMesh>> {
        let Self { models, materials, options, detail, .. } = self;
        if options.triangles.is_none() && options.lods == 1 {
            models.iter_mut().for_each(|model| model.levels.push(None));
            return Ok(ground.iter().map(|ground| ground.mesh(u64::MAX)).collect());
        }
        job.progress.begin("simplifying", models.len() as u32 * options.lods);
        let size = |model: &Model| mesh_size(&model.geometry, *detail)[1];
        let whole: Vec<u64> = models.iter().map(size).collect();
        let least = Model::least(models, &whole) + ground.map_or(0, |_| LEAST);
        let mut budget = options.triangles.unwrap_or(u64::MAX);
        if budget < least {
            return Err(too_few(budget, least));
        }
        let mut shares = Vec::new();
        let mut grounds = Vec::new();
        for _ in 0..options.lods {
            grounds.extend(ground.map(|ground| ground.mesh((budget - least) / GROUND_SHARE)));
            let of_ground = grounds.last().map_or(0, |mesh| mesh.triangles.len() as u64);
            let level = Model::share(models, &whole, budget - of_ground);
            let spent: u64 =
                level.iter().zip(&*models).map(|(own, model)| own * model.copies()).sum();
            if options.instances.is_none() && spent > limits::WRITTEN_TRIANGLES {
                return Err(too_many(spent));
            }
            budget = ((spent + of_ground) / LOD_RATIO).max(least);
            shares.push(level);
        }

        let side = (ALL_ATLASES_SIDE / (models.len() as u32).isqrt().max(1)).max(ATLAS_SIDES[1]);
        let side = ATLAS_SIDES[0].min(1 << side.ilog2());
        for (index, model) in models.iter_mut().enumerate() {
            let is_merged = options.instances.is_none() && model.placements != [Affine3A::IDENTITY];
            let Model { geometry, skeleton, levels, .. } = model;
            let reducer = Reducer::new(geometry, *detail, skeleton.as_ref(), side, job);
            let reducer = reducer.map_err(explain)?;
            for share in shares.iter().map(|level| level[index]) {
                let level = if share == whole[index] && !is_merged {
                    None
                } else if share == 0 {
                    Some(Primitives::default())
                } else {
                    let bytes = share * Primitives::TRIANGLE_BYTES + 4 * u64::from(side * side);
                    job = job.reserve(bytes).map_err(explain)?;
                    Some(reducer.reduce(share, materials).map_err(explain)?)
                };
                levels.push(level);
                job.progress.advance()?;
            }
        }
        Ok(grounds)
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
                let elements =
                    run.elements().filter(|_| !is_organ || !self.places_organs(model, level));
                prepare(Primitives::of(
                    elements,
                    &run.mesher,
                    &self.materials,
                    model.skeleton.as_ref(),
                ))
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
fn scale_for(metres: f64, geometry: &Geometry, detail: Detail) -> Result<f32> {
    let tallest = geometry.trees().iter().map(|tree| tree.extent.max.y - tree.root()[1]);
    let height = tallest.reduce(f32::max).unwrap_or_else(|| {
        let bounds = |run: Run| {
            let is_plant = |element: &Element| !matches!(*element, Element::Shape(shape) if geometry.is_obstacle(shape));
            let boxes = run.elements().filter(is_plant).map(|own| run.mesher.mesh(own).bounds());
            boxes.fold(Bounds::default(), Bounds::union)
        };
        runs(geometry, detail).map(bounds).fold(Bounds::default(), Bounds::union).size().y
    });
    if f64::from(height) <= 1e-6 * geometry.extent().radius() {
        let error = Diagnostic::error(None, "the plant has no height to scale")
            .hint("ask for a later step, or for no height")
            .command_hint("use a later --step, or leave out --height");
        return Err(error.into());
    }
    Ok((metres / f64::from(height)) as f32)
}

fn too_few(budget: u64, least: u64) -> Error {
    Diagnostic::error(None, format!("{budget} is too few triangles: each plant needs {LEAST}"))
        .hint(format!("allow at least {least}"))
        .command_hint(format!("use --triangles {least} or more"))
        .into()
}

fn too_many(triangles: u64) -> Error {
    Diagnostic::error(None, format!("{triangles} triangles are too many to write"))
        .hint("allow fewer, or store each tree once, as an instance")
        .command_hint("lower --triangles, or store each tree once with --instances")
        .into()
}

fn explain(fault: Fault) -> Error {
    if fault == Fault::Cancelled {
        return Error::new("the export was stopped", "nothing was written")
            .with_kind(ErrorKind::Cancelled);
    }
    let error = Diagnostic::error(None, "the mesh does not fit in memory")
        .hint("ask for fewer triangles, fewer trees or an earlier step, or raise the memory limit")
        .command_hint("ask for fewer --triangles, a smaller --forest or an earlier --step, or raise --max-memory");
    Error::from(error).with_kind(ErrorKind::Memory)
}
