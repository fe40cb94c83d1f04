//! Splits a geometry into runs of elements, each of which makes a small mesh.

use std::ops::Range;

use rayon::prelude::*;

use super::detail::Detail;
use super::mesher::{Element, Mesher};
use crate::geometry::mesh::IndexedMesh;
use crate::geometry::plant::Geometry;
use crate::geometry::shapes::Shape;

/// About how many vertices a run has.
const RUN_VERTICES: usize = 1 << 14;

/// The limbs of a run start within this many segments.
const RUN_SEGMENTS: usize = 1 << 10;

/// Limbs are found among at most this many segments at a time, which bounds their memory. In a larger
/// tree, a limb that goes on from one such *window* into another is two tubes.
const WINDOW: usize = 1 << 17;

/// Consecutive elements of one kind.
pub struct Run<'a> {
    pub mesher: Mesher<'a>,
    pub first: Element,
    count: usize,
}

impl Run<'_> {
    pub fn elements(&self) -> impl Iterator<Item = Element> + use<> {
        let first = self.first;
        (0..self.count).map(move |offset| first.plus(offset))
    }

    /// The numbers of vertices and of triangles in its mesh.
    pub fn size(&self) -> [u64; 2] {
        self.elements().map(|element| self.mesher.size(element)).fold([0; 2], add)
    }

    pub fn mesh(&self) -> IndexedMesh {
        let mut mesh = IndexedMesh::default();
        self.elements().for_each(|element| self.mesher.add(element, &mut mesh));
        mesh
    }
}

fn add(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// A run whose limbs have not been found yet.
enum Plan {
    /// A window, and the first of its segments that the run's limbs may start at.
    Limbs(Range<usize>, usize),
    Others(Element, usize),
}

/// Returns the runs of a geometry: of its limbs, then its spheres, polygons, organs and tubes.
pub fn runs(geometry: &Geometry, detail: Detail) -> impl ExactSizeIterator<Item = Run<'_>> {
    let limbs = windows(geometry).flat_map(|window| {
        window.clone().step_by(RUN_SEGMENTS).map(move |start| Plan::Limbs(window.clone(), start))
    });
    let plans: Vec<Plan> = limbs.chain(others(geometry, detail)).collect();
    let mut mesher = Mesher::new(geometry, 0..0, detail);
    plans.into_iter().map(move |plan| {
        let (first, count) = match plan {
            Plan::Others(first, count) => (first, count),
            Plan::Limbs(window, start) => {
                if start == window.start {
                    // The last window's limbs are freed first.
                    mesher.limbs = Default::default();
                    mesher = Mesher::new(geometry, window, detail);
                }
                let [first, end] = [start, start + RUN_SEGMENTS].map(|segment| {
                    mesher.limbs.partition_point(|limb| (limb.segments[0] as usize) < segment)
                });
                (Element::Limb(first), end - first)
            }
        };
        Run { mesher: mesher.clone(), first, count }
    })
}

/// Returns the numbers of vertices and of triangles in all the runs.
pub fn mesh_size(geometry: &Geometry, detail: Detail) -> [u64; 2] {
    let mut runs = runs(geometry, detail);
    let waves = std::iter::repeat_with(|| runs.by_ref().take(WINDOW / RUN_SEGMENTS).collect());
    let waves = waves.take_while(|wave: &Vec<Run>| !wave.is_empty());
    waves.map(|wave| wave.par_iter().map(Run::size).reduce(|| [0; 2], add)).fold([0; 2], add)
}

/// Splits the segments into windows, which end between two trees where they can.
fn windows(geometry: &Geometry) -> impl Iterator<Item = Range<usize>> {
    let count = geometry.segments().len();
    let from = move |start: usize| {
        let trees = geometry.trees();
        let whole = &trees[..trees.partition_point(|tree| tree.segments.end <= start + WINDOW)];
        let end = whole.last().map(|tree| tree.segments.end).filter(|&end| end > start);
        (start < count).then(|| start..end.unwrap_or(count.min(start + WINDOW)))
    };
    std::iter::successors(from(0), move |window| from(window.end))
}

/// Plans the runs of all but the limbs.
fn others(geometry: &Geometry, detail: Detail) -> impl Iterator<Item = Plan> {
    let surfaces = &geometry.surfaces;
    let split = move |(first, count): (Shape, usize)| {
        let vertices = match first {
            Shape::Triangle(_) => 3,
            Shape::Organ(batch, _) => {
                surfaces.batches[batch].mesh.levels[detail.organ_level()].vertices.len()
            }
            _ => (detail.sides() * detail.sides() * 3 / 2) as usize,
        };
        let size = RUN_VERTICES.div_ceil(vertices.max(1));
        let plan = move |at| Plan::Others(Element::Shape(first.plus(at)), size.min(count - at));
        (0..count).step_by(size).map(plan)
    };
    let [_, spheres] = geometry.capsule_arrays();
    let mut triangles = 0;
    let tubes = surfaces.spans.split_inclusive(move |span| {
        triangles = if triangles < RUN_VERTICES { triangles } else { 0 } + span.triangle_count();
        triangles >= RUN_VERTICES
    });
    let tubes = tubes.scan(0, |next, spans| {
        let first = std::mem::replace(next, *next + spans.len());
        Some(Plan::Others(Element::Span(first), spans.len()))
    });
    [spheres].into_iter().chain(surfaces.arrays()).flat_map(split).chain(tubes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Scene};

    fn geometry(text: &str, options: Options) -> Geometry {
        Scene::parse("a", text).unwrap().grow(&options).unwrap().geometry().unwrap()
    }

    #[test]
    fn a_mesh_has_the_size_that_was_counted() {
        let text = "axiom: F(0)F(90)!(3)F@O(1)@O(0)~leaf~bud(0){.f.+f.}@GsG@Ge";
        let geometry = geometry(text, Options::default());
        for detail in [Detail::Low, Detail::Medium, Detail::High] {
            assert_eq!(runs(&geometry, detail).len(), 6);
            let mesh = geometry.mesh(detail).unwrap();
            let size = [mesh.positions().len(), mesh.triangles().len()];
            assert_eq!(mesh_size(&geometry, detail), size.map(|count| count as u64));
        }
    }

    #[test]
    fn windows_split_only_a_tree_that_is_too_large() {
        let ends = |options: Options| -> Vec<usize> {
            windows(&geometry("axiom: FFF\nF -> FF", options)).map(|window| window.end).collect()
        };
        assert_eq!(ends(Options::default().step(14).forest(3)), [6 << 14, 9 << 14]);
        assert_eq!(ends(Options::default().step(16)), [WINDOW, 3 << 16]);
    }
}
