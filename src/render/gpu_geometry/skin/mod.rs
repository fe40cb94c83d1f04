//! *Skins*: the tubes that are drawn in place of the stems that have bark, once those are wide enough to show it.
//!
//! # How it works
//! A segment with bark that is [`SKIN_PIXELS`] wide is not drawn as a capsule. Its tree's limbs are found
//! when a view first needs them, and sorted into *pieces* of a few limbs each. A piece in view is meshed for
//! its own distance: at *level* n, it has every limb that is 2ⁿ wide, and is true to a share of that. The
//! meshes are kept, and drawn as organs, so all the copies of a specimen share them. Every level lies on
//! the same surface with the same texture coordinates, so bark stays in place as the camera moves.
//!
//! # The option turned down
//! A texture on the capsules would need no mesh, but would keep their elbows and the creases at their forks.

mod piece;
mod source;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{Affine3A, Vec3};
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::piece::{Skin, level_of};
use self::source::Source;
pub use self::source::has_skin;
use super::page::{MeshBuffers, Page};
use crate::geometry::{Geometry, Limbs, Organ, Segment, Shape};
use crate::render::coats::{Coat, Wearers};
use crate::render::constants::SKIN_PIXELS;
use crate::render::gpu::Gpu;

/// A tree's limbs are found anew, from thinner segments, each time it has come this many levels nearer.
const LEVELS_PER_SEARCH: i32 = 3;

/// All that is kept is dropped once it has grown to this many bytes.
const MOST_BYTES: u64 = 192 << 20;

/// The skins of a plant's trees, or of the specimens of a forest of parts.
pub struct Skins {
    gpu: Gpu,
    geometry: Geometry,
    sources: Vec<Source>,
    kept: Mutex<Kept>,
    bytes: AtomicU64,
    /// The coats of the meshes, by their colours.
    coats: Mutex<FxHashMap<BTreeSet<i32>, Vec<Coat>>>,
}

/// The skins of each source, by the level of their thinnest segments.
type Kept = FxHashMap<(usize, i32), Arc<OnceLock<Skin>>>;

/// A tree that may be near enough to need its skin.
pub struct NearTree {
    /// The index of a listed tree, or of a specimen.
    pub source: usize,
    /// From the frame of its segments to the frame that is drawn, and the factor by which that magnifies.
    pub transform: Affine3A,
    pub scale: f32,
    /// The pixels in a unit of the frame that is drawn, where it is nearest.
    pub magnification: f64,
}

/// One mesh of one piece, and all its instances.
#[derive(Clone)]
pub struct SkinBatch {
    pub page: Page,
    pub instances: Range<u32>,
    /// The number of triangles in the mesh, and about the pixels that all the instances fill.
    pub triangles: usize,
    pub pixels: f64,
}

impl Skins {
    /// Returns `None` if no stem could have a skin.
    pub fn new(gpu: &Gpu, geometry: &Geometry) -> Option<Self> {
        geometry.look.materials.iter().any(|material| material.is_bark).then(|| Self {
            gpu: gpu.clone(),
            geometry: geometry.clone(),
            sources: Source::all(geometry),
            kept: Mutex::default(),
            bytes: AtomicU64::new(0),
            coats: Mutex::default(),
        })
    }

    /// The least width of a segment that has a skin, in a listed tree or a specimen.
    pub fn least_width(&self, source: usize) -> f32 {
        self.sources.get(source).map_or(f32::INFINITY, |own| own.least_width(&self.geometry))
    }

    /// As [`least_width`](Self::least_width), for all the listed trees.
    pub fn least_listed_width(&self) -> f32 {
        if self.geometry.instances.is_none() { self.least_width(0) } else { f32::INFINITY }
    }

    /// Returns the listed trees that have some of these segments.
    pub fn trees_of(&self, first: usize, count: usize) -> Range<usize> {
        let tree = |segment: usize| self.sources.partition_point(|own| own.ends_before(segment));
        tree(first)..tree(first + count - 1) + 1
    }

    /// Returns what to draw of some trees. `magnification` gives the pixels in a unit of length where a
    /// capsule is nearest, or `None` if it is out of view.
    pub fn batches(
        &self,
        trees: &[NearTree],
        magnification: impl Fn(&Segment) -> Option<f64> + Sync,
    ) -> Vec<SkinBatch> {
        let found: Vec<_> = trees.par_iter().map(|tree| self.skin(tree)).collect();
        let found = trees.iter().zip(&found).filter_map(|(tree, kept)| Some((tree, kept.get()?)));
        let pieces =
            found.flat_map(|(tree, skin)| skin.pieces.iter().map(move |piece| (tree, skin, piece)));
        let meshed =
            pieces.collect::<Vec<_>>().into_par_iter().filter_map(|(tree, skin, piece)| {
                let nearest = piece.nearest(|capsule| {
                    let placed = capsule.transformed(&tree.transform, tree.scale);
                    Some(magnification(&placed)? * f64::from(tree.scale))
                })?;
                let mesh = skin.mesh(piece, nearest, |mesh| {
                    let bytes = size_of_val(&*mesh.vertices) + size_of_val(&*mesh.triangles);
                    self.bytes.fetch_add(bytes as u64, Relaxed);
                    MeshBuffers::of_skin(&self.gpu, mesh)
                })?;
                let axes = Vec3::AXES.map(|axis| tree.transform.transform_vector3(axis));
                let organ = Organ::new(tree.transform.translation.into(), axes, piece.shade);
                Some((mesh, organ, piece.area * nearest * nearest))
            });
        self.gathered(meshed.collect())
    }

    /// Finds the limbs that a tree needs, unless they are kept.
    fn skin(&self, tree: &NearTree) -> Arc<OnceLock<Skin>> {
        let source = &self.sources[tree.source];
        let level = level_of(SKIN_PIXELS / (tree.magnification as f32 * tree.scale));
        let level = level - level.rem_euclid(LEVELS_PER_SEARCH);
        let level = level.max(level_of(self.least_width(tree.source)));
        let skin = {
            let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
            if self.bytes.load(Relaxed) > MOST_BYTES {
                self.bytes.store(0, Relaxed);
                kept.clear();
            }
            kept.entry((tree.source, level)).or_default().clone()
        };
        skin.get_or_init(|| {
            let segments = source.segments(&self.geometry, (level as f32).exp2());
            self.bytes.fetch_add(segments.len() as u64 * Limbs::SEGMENT_BYTES, Relaxed);
            Skin::new(&segments, &self.geometry.look, source.setting)
        });
        skin
    }

    fn coats(&self, colors: &BTreeSet<i32>) -> Vec<Coat> {
        let wearers = Wearers { look: &self.geometry.look, mesh: None, repeats: Some(true) };
        let make = || wearers.coats(&self.gpu, colors.iter().copied());
        let mut known = self.coats.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(colors.clone()).or_insert_with(make).clone()
    }

    /// Makes one batch of all the instances of each mesh. Each instance comes with its fill.
    fn gathered(&self, instances: Vec<(Arc<MeshBuffers>, Organ, f64)>) -> Vec<SkinBatch> {
        if instances.is_empty() {
            return Vec::new();
        }
        let mut by_mesh: IndexMap<_, Vec<_>> = IndexMap::new();
        instances.iter().for_each(|own| by_mesh.entry(Arc::as_ptr(&own.0)).or_default().push(own));
        let organs: Vec<Organ> = by_mesh.values().flatten().map(|&&(_, organ, _)| organ).collect();
        let buffer = self.gpu.buffer(&organs, wgpu::BufferUsages::VERTEX);
        let mut end = 0;
        let batch = |instances: &Vec<&(Arc<MeshBuffers>, Organ, f64)>| {
            let mesh = MeshBuffers::clone(&instances[0].0);
            let coats = self.coats(&mesh.colors);
            let first = end;
            end += instances.len() as u32;
            SkinBatch {
                instances: first..end,
                triangles: mesh.levels[0].len() / 3,
                pixels: instances.iter().map(|&&(.., pixels)| pixels).sum(),
                page: Page {
                    buffer: buffer.clone(),
                    first_shape: Shape::Segment(0),
                    offsets: Vec::new(),
                    mesh: Some(mesh),
                    coats,
                    uvs: None,
                },
            }
        };
        by_mesh.values().map(batch).collect()
    }
}
