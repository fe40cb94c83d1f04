//! Wind weights: how much each vertex follows its trunk, its bough and its own leaf.
//!
//! A *bough* is a limb that leaves a trunk, with all that it bears. The four weights run from 0 to 1:
//!
//! | Weight | What it is |
//! |---|---|
//! | trunk | the length of the way from the root, as a share of the longest |
//! | bough | the length of the way from the trunk, as a share of the longest |
//! | phase | a random number for each bough |
//! | flutter | the distance from the base of a leaf, as a share of its length |
//!
//! Stems are *bones*, along which the first three change evenly. All else takes them from the nearest bone.

use glam::{Vec3, Vec3Swizzles, Vec4};

use crate::environment::Bvh;
use crate::expr::RandomKey;
use crate::geometry::tessellate::{Element, Mesher};
use crate::geometry::{Bounds, Geometry, IndexedMesh, Limbs, Segment, Setting, Shape, Vertex};

#[derive(Clone, Copy)]
struct Bone {
    ends: [Vec3; 2],
    weights: [Vec3; 2],
}

impl Bone {
    /// How far along it the nearest point is, from 0 to 1.
    fn share(&self, point: Vec3) -> f32 {
        let step = self.ends[1] - self.ends[0];
        let share = (point - self.ends[0]).dot(step) / step.length_squared();
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }
}

pub struct Skeleton {
    /// One for each span and then for each segment, unless another hides it.
    bones: Vec<Option<Bone>>,
    spans: usize,
    index: Bvh,
    /// The height of a plant that has no bones.
    height: f32,
}

impl Skeleton {
    /// The most memory that it takes for each segment or span.
    pub const STEM_BYTES: u64 = Limbs::SEGMENT_BYTES + Bvh::ITEM_BYTES + 90;

    pub fn of(geometry: &Geometry) -> Self {
        let chords = geometry.surfaces.spans.iter().map(|span| span.chord());
        let stems: Vec<Segment> = chords.chain(geometry.segments().iter().copied()).collect();
        let hills = geometry.forest.as_ref().and_then(|forest| forest.stand.hills);
        let mut bones: Vec<Option<Bone>> = vec![None; stems.len()];
        // The weights at the base of each limb.
        let mut bases: Vec<Vec3> = Vec::new();
        let limbs = Limbs::of_tree(&stems, &geometry.look, Setting::in_place(geometry));
        let growth = |order: u32| Vec3::new(1.0, f32::from(order > 0), 0.0);
        for (index, limb) in limbs.iter().enumerate() {
            let start = Vec3::from(stems[limb.segments[0] as usize].start());
            let ground = hills.map_or(0.0, |hills| hills.height(start.xz().as_dvec2()) as f32);
            // What grows from nothing sways as a trunk does at its height.
            let mut weights = limb.parent.map_or((start.y - ground).abs() * Vec3::X, |parent| {
                bases[parent] + growth(limbs[parent].order) * limb.fork
            });
            if limb.order == 1 {
                weights.z = RandomKey::new(index as u64).uniform() as f32;
            }
            bases.push(weights);
            for &stem in &limb.segments {
                let ends =
                    [Segment::start, Segment::end].map(|end| end(&stems[stem as usize]).into());
                let before = weights;
                weights += growth(limb.order) * Vec3::distance(ends[0], ends[1]);
                bones[stem as usize] = Some(Bone { ends, weights: [before, weights] });
            }
        }
        let tips = bones.iter().flatten().map(|bone| bone.weights[1]);
        let longest = tips.fold(Vec3::splat(f32::MIN_POSITIVE), Vec3::max).with_z(1.0);
        bones
            .iter_mut()
            .flatten()
            .flat_map(|bone| &mut bone.weights)
            .for_each(|own| *own /= longest);
        let bounds = |stem: usize| {
            Bounds::of_balls([stems[stem].start(), stems[stem].end()].map(|end| (end.into(), 0.0)))
        };
        let index = Bvh::new(stems.len(), bounds);
        let height = geometry.extent().size().y.max(f32::MIN_POSITIVE);
        Self { bones, spans: geometry.surfaces.spans.len(), index, height }
    }

    /// Returns the first three weights of the nearest point on any bone.
    pub fn near(&self, point: Vec3) -> Vec3 {
        self.near_any(point, |_| true)
    }

    fn near_any(&self, point: Vec3, is_allowed: impl Fn(usize) -> bool) -> Vec3 {
        let distance = |index: usize| match self.bones[index].filter(|_| is_allowed(index)) {
            Some(bone) => bone.ends[0].lerp(bone.ends[1], bone.share(point)).distance(point).into(),
            None => f64::INFINITY,
        };
        let nearest = self.index.nearest(f64::INFINITY, |node| node.distances(point), distance);
        match nearest.and_then(|(index, _)| self.bones[index]) {
            Some(bone) => bone.weights[0].lerp(bone.weights[1], bone.share(point)),
            None => Vec3::X * (point.y.abs() / self.height),
        }
        .clamp(Vec3::ZERO, Vec3::ONE)
    }

    /// Returns the weights of each vertex of an element's mesh.
    pub fn weights(&self, element: Element, mesher: &Mesher, mesh: &IndexedMesh) -> Vec<Vec4> {
        let each = |weights: &dyn Fn(Vec3) -> Vec3| {
            mesh.vertices.iter().map(|vertex| weights(vertex.position).extend(0.0)).collect()
        };
        match element {
            // A stem keeps to its own bones, even where it touches another.
            Element::Limb(limb) => {
                let own = &mesher.limbs[limb].segments;
                let is_own = |bone: usize| {
                    let segment = bone.checked_sub(self.spans);
                    segment.is_some_and(|segment| own.binary_search(&(segment as u32)).is_ok())
                };
                each(&|point| self.near_any(point, is_own))
            }
            Element::Span(span) if self.bones[span].is_some() => {
                each(&|point| self.near_any(point, |bone| bone == span))
            }
            Element::Shape(Shape::Organ(batch, index)) => {
                let base = mesher.geometry.surfaces.batches[batch].organs[index].origin;
                fluttering(&mesh.vertices, base, self.near(base))
            }
            Element::Shape(Shape::Sphere(index)) => {
                let weights = self.near(mesher.geometry.spheres()[index].center().into());
                each(&|_| weights)
            }
            _ if element.is_obstacle(mesher.geometry) => each(&|_| Vec3::ZERO),
            _ => each(&|point| self.near(point)),
        }
    }
}

/// Returns the weights of the vertices of a leaf, whose base has these.
pub fn fluttering(vertices: &[Vertex], base: Vec3, weights: Vec3) -> Vec<Vec4> {
    let distances = vertices.iter().map(|vertex| vertex.position.distance(base));
    let length = distances.clone().fold(f32::MIN_POSITIVE, f32::max);
    distances.map(|distance| weights.extend(distance / length)).collect()
}
