//! The skin of one tree: its limbs, in pieces that are culled and meshed each on its own.

use std::cmp::Reverse;
use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use glam::Vec3;

use crate::geometry::{
    Fineness, IndexedMesh, Limbs, Look, Segment, SegmentBounds, Setting, with_darkness,
};
use crate::render::constants::SKIN_PIXELS;
use crate::render::gpu_geometry::page::MeshBuffers;

/// The most limbs in a piece. Their radii are within two octaves.
const LIMBS: usize = 48;

/// How far a mesh may stray, as a share of the least width of its level.
const TOLERANCE: f32 = 1.0 / 8.0;

/// Limbs that lie many layers deep hide one another, so they may stray up to this many times as far.
const COARSEST: f32 = 6.0;

/// However near a limb is, its tolerance is at least this share of its radius.
const FINEST: f32 = 1.0 / 250.0;

/// A piece's finest level is this many below that of its thinnest segment.
const LEVELS_BELOW: i32 = 4;

/// A limb's tube may be this share as wide as its segments, and it stays within this many times their width.
const THINNEST: f32 = 0.8;
const WIDEST: f32 = 2.0;

/// Returns the level whose least width is at most this, and more than half of it.
pub fn level_of(width: f32) -> i32 {
    width.log2().floor().clamp(f32::MIN_EXP as f32, f32::MAX_EXP as f32) as i32
}

pub struct Skin {
    limbs: Limbs,
    pub pieces: Vec<Piece>,
    /// A factor on the tolerance of its meshes.
    coarseness: f32,
}

pub struct Piece {
    limbs: Vec<usize>,
    /// Capsules that hold its tubes, and a ball that holds those.
    capsules: Vec<Segment>,
    ball: Segment,
    widest: f32,
    /// The area of its silhouette.
    pub area: f64,
    /// A colour with the mean of its segments' baked shade.
    pub shade: i16,
    /// A mesh for each level from the finest on, which is `None` if it has no triangles.
    finest: i32,
    meshes: Vec<OnceLock<Option<Arc<MeshBuffers>>>>,
}

impl Skin {
    pub fn new(segments: &[Segment], look: &Look, setting: Setting) -> Self {
        let unshaded = |own: &Segment| own.recolored(|color| look.unshaded(color.into()) as i16);
        let limbs =
            Limbs::of_tree(&segments.iter().map(unshaded).collect::<Vec<_>>(), look, setting);
        let own = |limb: usize| limbs[limb].segments.iter().map(|&at| segments[at as usize]);
        let has_bark = |&limb: &usize| own(limb).take(1).any(|first| look.is_bark(first.color()));
        let class = |limb: usize| (Reverse(level_of(limbs[limb].radius()) >> 1), limb);
        // Limbs that are close in order are close in space.
        let mut order: Vec<_> = (0..limbs.len()).filter(has_bark).map(class).collect();
        order.sort_unstable();
        let runs = order.chunk_by(|a, b| a.0 == b.0).flat_map(|class| class.chunks(LIMBS));
        let piece = |run: &[(_, usize)]| {
            let limbs: Vec<usize> = run.iter().map(|&(_, limb)| limb).collect();
            let segments: Vec<Segment> = limbs.iter().copied().flat_map(own).collect();
            Piece::new(limbs, &segments, look)
        };
        let pieces: Vec<Piece> = runs.map(piece).collect();
        let disc = PI * SegmentBounds::of(segments).surfaces.radius().powi(2);
        let layers = pieces.iter().map(|piece| piece.area).sum::<f64>() / disc;
        Self { limbs, pieces, coarseness: (layers as f32).clamp(1.0, COARSEST) }
    }

    /// Returns the mesh of one of its pieces, for a view with this many pixels in a unit of length.
    pub fn mesh(
        &self,
        piece: &Piece,
        magnification: f64,
        upload: impl FnOnce(&IndexedMesh) -> MeshBuffers,
    ) -> Option<Arc<MeshBuffers>> {
        let level = level_of(SKIN_PIXELS / magnification as f32).max(piece.finest);
        let make = || {
            let width = (level as f32).exp2();
            let mut mesh = IndexedMesh::default();
            for &index in &piece.limbs {
                let limb = &self.limbs[index];
                let tolerance = (self.coarseness * TOLERANCE * width).max(FINEST * limb.radius());
                let sides = limb.sides_for(tolerance);
                let fineness = Fineness { sides, tolerance, least_width: THINNEST * width };
                let tube = self.limbs.tube(index, fineness);
                mesh.add(tube.vertices, &tube.triangles);
            }
            (!mesh.triangles.is_empty()).then(|| upload(&mesh).into())
        };
        piece.meshes.get((level - piece.finest) as usize)?.get_or_init(make).clone()
    }
}

impl Piece {
    fn new(limbs: Vec<usize>, segments: &[Segment], look: &Look) -> Self {
        let capsule = |own: &Segment| {
            Segment::new(own.start().into(), own.end().into(), WIDEST * own.greatest_width(), 0)
        };
        let capsules: Vec<Segment> = segments.iter().map(capsule).collect();
        let bounds = SegmentBounds::of(&capsules).surfaces;
        let widths = || segments.iter().map(Segment::greatest_width);
        let widest = widths().fold(0.0, f32::max);
        let finest = level_of(widths().fold(widest, f32::min)) - LEVELS_BELOW;
        let area = |own: &Segment| {
            own.greatest_width()
                * (own.greatest_width() + Vec3::from(own.start()).distance(own.end().into()))
        };
        let total: f32 = segments.iter().map(area).sum();
        let darkness: f32 = segments.iter().map(|own| area(own) * look.darkness(own.color())).sum();
        Self {
            ball: Segment::new(bounds.center(), bounds.center(), 2.0 * bounds.radius() as f32, 0),
            area: total.into(),
            shade: with_darkness(0, darkness / total),
            meshes: (finest..=level_of(widest) + 1).map(|_| OnceLock::new()).collect(),
            limbs,
            capsules,
            widest,
            finest,
        }
    }

    /// Returns the greatest magnification of any segment that is in view and wide enough for a skin.
    pub fn nearest(&self, magnification: impl Fn(&Segment) -> Option<f64>) -> Option<f64> {
        let if_wide = |capsule: &Segment, width: f32| {
            magnification(capsule).filter(|&pixels| pixels as f32 * width >= 0.99 * SKIN_PIXELS)
        };
        if_wide(&self.ball, self.widest)?;
        let each = self.capsules.iter().filter_map(|own| if_wide(own, own.width() / WIDEST));
        each.reduce(f64::max)
    }
}
