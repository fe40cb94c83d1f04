//! The outline of a plant: a few thousand of its outermost points, each with a radius. They are
//! enough to fit a camera to it, and to tell whether it is flat.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::bounds::{Ball, Bounds};
use super::plant::Geometry;
use super::surfaces::{InstanceBatch, Triangle};

/// The most runs that a long array of shapes is cut into. Each run adds six balls to the outline.
const RUNS: usize = 4096;

/// A figure is flat if it is no thicker than this share of its length.
const FLATNESS: f64 = 1e-3;

impl Geometry {
    /// Balls that reach about as far as the plant does in every direction.
    pub(crate) fn outline(&self) -> Vec<Ball> {
        let mut balls = outermost(self.segments(), |segment| {
            let ends = [(segment.start(), segment.width()), (segment.end(), segment.end_width())];
            ends.map(|(center, width)| (center.into(), width / 2.0))
        });
        balls.extend(outermost(self.spheres(), |ball| [(ball.center().into(), ball.radius())]));
        let corners = |triangle: &Triangle| triangle.corners.map(|corner| (corner, 0.0));
        balls.extend(outermost(&self.surfaces.triangles, corners));
        for InstanceBatch { mesh, organs } in &self.surfaces.batches {
            balls.extend(outermost(organs, |organ| {
                std::array::from_fn::<_, 6, _>(|side| (organ.place(mesh.outline[side]), 0.0))
            }));
        }
        if let (Some(instances), None) = (&self.instances, &self.forest) {
            balls = instances.root.outline(&instances.meshes);
        } else if self.instances.is_some() {
            balls = outermost(self.trees(), |tree| tree.extent.corners());
            balls.extend(self.obstacles.bounds.corners());
            balls.retain(|(center, _)| center.is_finite());
        }
        // The captions and the ground belong in the picture too.
        if let Some(forest) = &self.forest {
            let margin = 0.08 * forest.stand.plot.size().max_element();
            let feet = Bounds::of_balls(forest.trees.iter().map(|tree| (tree.foot(), margin)));
            balls.extend(forest.stand.ground.map_or(feet, |ground| ground.bounds()).corners());
        }
        balls
    }
}

/// The `balls` of all the shapes if they are few, or else the farthest each way along each axis in
/// each run of them.
fn outermost<T: Sync, const N: usize>(
    shapes: &[T],
    balls: impl Fn(&T) -> [Ball; N] + Sync,
) -> Vec<Ball> {
    if shapes.len() <= 4 * RUNS {
        return shapes.iter().flat_map(balls).collect();
    }
    let of_run = |run: &[T]| {
        let mut best = [balls(&run[0])[0]; 6];
        let mut low = Vec3::INFINITY;
        let mut high = Vec3::NEG_INFINITY;
        for (center, radius) in run.iter().flat_map(&balls) {
            // One bit for each of the six sides of the box that this ball pushes out.
            let farther = (center - radius).cmplt(low).bitmask()
                | (center + radius).cmpgt(high).bitmask() << 3;
            if farther != 0 {
                low = low.min(center - radius);
                high = high.max(center + radius);
                best = std::array::from_fn(|side| {
                    if farther >> side & 1 == 1 { (center, radius) } else { best[side] }
                });
            }
        }
        best
    };
    shapes.par_chunks(shapes.len().div_ceil(RUNS)).flat_map_iter(of_run).collect()
}

/// Returns the normal of the plane that an outline lies in, facing +z, or `None` if it is not flat.
pub fn plane_normal(outline: &[Ball]) -> Option<DVec3> {
    let origin = outline.first().map_or(DVec3::ZERO, |(center, _)| center.as_dvec3());
    let points = || outline.iter().map(move |(center, _)| center.as_dvec3() - origin);
    let longest = |vectors: &mut dyn Iterator<Item = DVec3>| {
        vectors.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or_default()
    };

    let span = longest(&mut points());
    let Some(along) = span.try_normalize() else { return Some(DVec3::Z) };
    let thickness = FLATNESS * span.length();
    let across = longest(&mut points().map(|point| point.reject_from_normalized(along)));
    if across.length() <= thickness {
        // A straight line lies in many planes: take the one that best faces the front.
        return Some(DVec3::Z.reject_from_normalized(along).try_normalize().unwrap_or(DVec3::X));
    }
    let normal = along.cross(across).normalize();
    let outward = if normal.dot(DVec3::new(1e-3, 1e-2, 1.0)) < 0.0 { -normal } else { normal };
    points().all(|point| point.dot(normal).abs() <= thickness).then_some(outward)
}
