//! Brings one plant within a budget of triangles.
//!
//! If coarser meshes are enough, it keeps every element, with the least tolerance that fits. Otherwise
//! the largest elements stay meshes, and cards stand for the rest.

use std::f32::consts::PI;

use rayon::prelude::*;

use super::cards::{self, Foliage};
use super::materials::Materials;
use super::primitive::Primitives;
use super::wind::Skeleton;
use crate::geometry::tessellate::{Detail, Element, Mesher};
use crate::geometry::{Geometry, InstanceBatch, Limbs, Shape};
use crate::job::{Fault, Job};

/// The fewest triangles that stand for a plant: one card.
pub const LEAST: u64 = 2;

/// The tolerance that suits a budget of one triangle, as a share of the plant's radius. It falls with
/// the root of the budget.
const TOLERANCE: f64 = 0.45;

/// Rather than use cards, meshes may be this many times as coarse as suits the budget.
const COARSEST: f64 = 2.0;

/// Beside cards, meshes get at least one in this many of the triangles.
const MESH_SHARE: u64 = 5;

/// Meshes leave up to one in this many of their triangles to the cards. To fill that room with a few
/// leaves would add their image to the file.
const SLACK: u64 = 32;

/// The memory that each element takes, as it is ranked.
const ELEMENT_BYTES: u64 = 80;

/// The number of elements that one thread meshes at a time.
const CHUNK: usize = 512;

/// Returns the last value on the way from `fitting` to `failing` that `fits`, to within the `steps`th
/// halving of their ratio.
pub fn bisect(mut fitting: f64, mut failing: f64, steps: u32, fits: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..steps {
        let middle = fitting.sqrt() * failing.sqrt();
        *if fits(middle) { &mut fitting } else { &mut failing } = middle;
    }
    fitting
}

/// A plant that is ready to be meshed within any budget.
pub struct Reducer<'a> {
    mesher: Mesher<'a>,
    /// The largest first.
    elements: Vec<Element>,
    skeleton: Option<&'a Skeleton>,
    /// The side of the cards' image, in texels.
    atlas_side: u32,
    job: Job<'a>,
}

impl<'a> Reducer<'a> {
    pub fn new(
        geometry: &'a Geometry,
        detail: Detail,
        skeleton: Option<&'a Skeleton>,
        atlas_side: u32,
        job: Job<'a>,
    ) -> Result<Self, Fault> {
        let surfaces = &geometry.surfaces;
        let [(_, segments), spheres] = geometry.capsule_arrays();
        let count = (geometry.listed_shapes() + surfaces.spans.len()) as u64;
        let job = job.reserve(segments as u64 * Limbs::SEGMENT_BYTES + count * ELEMENT_BYTES)?;
        let mesher = Mesher::new(geometry, 0..segments, detail);
        let shapes = [spheres].into_iter().chain(surfaces.arrays()).flat_map(Shape::sequence);
        let is_loose =
            |shape: &Shape| !matches!(*shape, Shape::Triangle(at) if surfaces.is_in_tube(at));
        let mut elements: Vec<Element> = ((0..mesher.limbs.len()).map(Element::Limb))
            .chain((0..surfaces.spans.len()).map(Element::Span))
            .chain(shapes.filter(is_loose).map(Element::Shape))
            .collect();
        // Positive floats are in the order of their bits.
        elements.par_sort_by_cached_key(|&element| !width_of(element, &mesher).to_bits());
        Ok(Self { mesher, elements, skeleton, atlas_side, job })
    }

    /// Returns the plant in at most `budget` triangles, which is at least [`LEAST`]. The material of any
    /// cards is added to the others.
    pub fn reduce(&self, budget: u64, materials: &mut Materials) -> Result<Primitives, Fault> {
        let job = self.job.reserve(budget.saturating_mul(Primitives::TRIANGLE_BYTES))?;
        let suited = TOLERANCE * self.mesher.geometry.extent().radius() / (budget as f64).sqrt();
        let mesher = |tolerance: f64| Mesher { tolerance: tolerance as f32, ..self.mesher.clone() };
        let fits = |tolerance: f64| self.fits(&mesher(tolerance), budget);
        if fits(COARSEST * suited) {
            let tolerance = bisect(COARSEST * suited, 1e-3 * suited, 8, fits);
            job.check_cancelled()?;
            return Ok(self.mesh(&self.elements, &mesher(tolerance), materials));
        }
        let mesher = mesher(suited);
        let (kept, dropped) = self.choose(&mesher, budget)?;
        let mut primitives = self.mesh(&kept, &mesher, materials);
        let foliage = Foliage::new(&dropped, &self.mesher, materials);
        let room = (budget - primitives.triangle_count()) as usize;
        if let Some((mut cards, finish)) =
            cards::make(&foliage, room, self.atlas_side, self.skeleton, job)?
        {
            cards.material = materials.add(finish);
            primitives.0.push(cards);
        }
        Ok(primitives)
    }

    /// Whether all the elements fit in a budget. It stops counting once they do not.
    fn fits(&self, mesher: &Mesher, budget: u64) -> bool {
        let mut total = 0;
        self.elements.chunks(8 * CHUNK).all(|chunk| {
            total += chunk.par_iter().map(|&element| mesher.size(element)[1]).sum::<u64>();
            total <= budget && !self.job.progress.is_cancelled()
        })
    }

    /// Returns the elements that stay meshes, and the rest, with limbs broken into their segments.
    fn choose(&self, mesher: &Mesher, budget: u64) -> Result<(Vec<Element>, Vec<Element>), Fault> {
        let segments = |element: Element| match element {
            Element::Limb(limb) => &mesher.limbs[limb].segments[..],
            _ => &[],
        };
        let pieces = |element: Element| segments(element).len().max(1) as u64;
        // The triangles that are spent, and the pieces that are not meshes so far.
        let mut spent = 0;
        let mut left: u64 = self.elements.iter().map(|&element| pieces(element)).sum();
        let [mut kept, mut dropped] = [const { Vec::new() }; 2];
        for &element in &self.elements {
            self.job.check_cancelled()?;
            let others = left - pieces(element);
            let most = budget - cards::wanted(others.max(LEAST), budget - budget / MESH_SHARE);
            let cost = (spent + most / SLACK < most).then(|| mesher.size(element)[1]);
            if let Some(cost) = cost.filter(|cost| spent + cost <= most) {
                spent += cost;
                left = others;
                kept.push(element);
            } else if let Element::Limb(_) = element {
                let segment = |&index: &u32| Element::Shape(Shape::Segment(index as usize));
                dropped.extend(segments(element).iter().map(segment));
            } else {
                dropped.push(element);
            }
        }
        Ok((kept, dropped))
    }

    fn mesh(&self, elements: &[Element], mesher: &Mesher, materials: &Materials) -> Primitives {
        let mesh = |chunk: &[Element]| {
            Primitives::of(chunk.iter().copied(), mesher, materials, self.skeleton)
        };
        let mut all = Primitives::default();
        let parts: Vec<Primitives> = elements.par_chunks(CHUNK).map(mesh).collect();
        parts.into_iter().for_each(|part| all.append(&part));
        all
    }
}

/// Ranks an element: the side of a square that is about as large as it looks.
fn width_of(element: Element, mesher: &Mesher) -> f32 {
    /// A span is part of a tube, so it counts as at least this many times as long as it is wide.
    const LEAST_LENGTH: f32 = 16.0;
    let Geometry { surfaces, .. } = mesher.geometry;
    match element {
        Element::Limb(index) => {
            (2.0 * mesher.limbs[index].radius()).sqrt() * mesher.limbs[index].length().sqrt()
        }
        Element::Span(index) => {
            let [start, end] = &surfaces.spans[index].ends;
            let width = start.radius.abs() + end.radius.abs();
            width.sqrt() * start.position.distance(end.position).max(LEAST_LENGTH * width).sqrt()
        }
        Element::Shape(Shape::Organ(batch, index)) => {
            let InstanceBatch { mesh, organs } = &surfaces.batches[batch];
            organs[index].ball(mesh).1 * (0.5 * mesh.area).sqrt()
                / mesh.radius.max(f32::MIN_POSITIVE)
        }
        Element::Shape(shape) => 0.5 * PI.sqrt() * mesher.geometry.capsule(shape).width(),
    }
}
