//! Shares a budget of triangles among the models of an asset, and meshes them at each level of detail.

use glam::Affine3A;

use super::budget::{LEAST, Reducer};
use super::ground::Ground;
use super::materials::Materials;
use super::model::Model;
use super::options::MeshOptions;
use super::primitive::Primitives;
use crate::error::{Error, ErrorKind, Result};
use crate::export::stream::stream;
use crate::geometry::Geometry;
use crate::geometry::tessellate::{Detail, Run, runs};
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

/// Gives the models their levels of detail, and adds a model for the ground.
pub fn make(
    models: &mut Vec<Model>,
    ground: Option<Ground>,
    materials: &mut Materials,
    detail: Detail,
    options: MeshOptions,
    mut job: Job,
) -> Result<()> {
    let ground_model = |levels| Model { levels, ..Model::whole("ground", Geometry::default()) };
    if options.triangles.is_none() && options.lods == 1 {
        models.iter_mut().for_each(|model| model.levels.push(None));
        models.extend(ground.map(|ground| ground_model(vec![Some(ground.mesh(u64::MAX))])));
        return Ok(());
    }
    let size = |model: &Model| {
        measure(&model.geometry, detail, job.progress, |run| run.size()[1], |a, b| a + b)
    };
    let whole: Vec<u64> = models.iter().map(size).collect::<Result<_>>()?;
    let least = Model::least(models, &whole) + ground.as_ref().map_or(0, |_| LEAST);
    let mut budget = options.triangles.unwrap_or(u64::MAX);
    if budget < least {
        return Err(too_few(budget, least));
    }
    // At each level, the triangles for one copy of each model, and the ground's mesh.
    let mut shares = Vec::new();
    let mut grounds = Vec::new();
    for _ in 0..options.lods {
        let mesh = ground.as_ref().map(|ground| ground.mesh((budget - least) / GROUND_SHARE));
        let of_ground = mesh.as_ref().map_or(0, Primitives::triangle_count);
        let level = Model::share(models, &whole, budget - of_ground);
        let spent: u64 = level.iter().zip(&*models).map(|(own, model)| own * model.copies()).sum();
        if options.instances.is_none() && spent > limits::WRITTEN_TRIANGLES {
            return Err(too_many(spent));
        }
        budget = ((spent + of_ground) / LOD_RATIO).max(least);
        shares.push(level);
        grounds.push(mesh);
    }

    job.progress.begin("simplifying", models.len() as u32 * options.lods);
    let side = (ALL_ATLASES_SIDE / (models.len() as u32).isqrt().max(1)).max(ATLAS_SIDES[1]);
    let side = ATLAS_SIDES[0].min(1 << side.ilog2());
    for (index, model) in models.iter_mut().enumerate() {
        // Copies that are written as one mesh are made from a mesh that is held.
        let is_held = options.instances.is_none() && model.placements != [Affine3A::IDENTITY];
        let Model { geometry, skeleton, levels, .. } = model;
        let reducer =
            Reducer::new(geometry, detail, skeleton.as_ref(), side, job).map_err(explain)?;
        for share in shares.iter().map(|level| level[index]) {
            levels.push(if share == whole[index] && !is_held {
                None
            } else if share == 0 {
                Some(Primitives::default())
            } else {
                let bytes = share * Primitives::TRIANGLE_BYTES + 4 * u64::from(side * side);
                job = job.reserve(bytes).map_err(explain)?;
                Some(reducer.reduce(share, materials).map_err(explain)?)
            });
            job.progress.advance()?;
        }
    }
    models.extend(ground.map(|_| ground_model(grounds)));
    Ok(())
}

/// Joins what `of_run` says of each run of a geometry's whole mesh.
pub fn measure<T: Copy + Default + Send>(
    geometry: &Geometry,
    detail: Detail,
    progress: &Progress,
    of_run: impl Fn(Run) -> T + Sync,
    join: impl Fn(T, T) -> T,
) -> Result<T> {
    let mut total = T::default();
    let add = |own: T| {
        total = join(total, own);
        Ok(())
    };
    stream(runs(geometry, detail), progress, of_run, add).map_err(|_| Progress::stopped())?;
    Ok(total)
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

/// Returns the error for a fault in making an asset.
pub fn explain(fault: Fault) -> Error {
    if fault == Fault::Cancelled {
        return Progress::stopped();
    }
    let error = Diagnostic::error(None, "the mesh does not fit in memory")
        .hint("ask for fewer triangles, fewer trees or an earlier step, or raise the memory limit")
        .command_hint("ask for fewer --triangles, a smaller --forest or an earlier --step, or raise --max-memory");
    Error::from(error).with_kind(ErrorKind::Memory)
}
