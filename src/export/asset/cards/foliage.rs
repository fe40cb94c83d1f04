//! The elements that cards stand for, and how each of them looks.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::cluster::Cluster;
use super::moments::Moments;
use crate::export::asset::materials::{Coat, Finish, Materials};
use crate::geometry::tessellate::{Detail, Element, Mesher};
use crate::geometry::{CUT_OFF, IndexedMesh, Shape, Texels, Vertex};

pub struct Foliage<'a> {
    elements: Vec<Element>,
    /// For measuring, and for images of very many elements.
    pub coarse: Mesher<'a>,
    pub fine: Mesher<'a>,
    materials: &'a Materials,
    /// For each batch of organs, the share of its coarse mesh that is not cut away.
    opacities: Vec<f32>,
}

impl<'a> Foliage<'a> {
    pub fn new(elements: &[Element], mesher: &Mesher<'a>, materials: &'a Materials) -> Self {
        let at = |detail: Detail| Mesher { detail, ..mesher.clone() };
        let opacities = mesher.geometry.surfaces.batches.iter().map(|batch| {
            (batch.mesh.area / batch.mesh.levels[Detail::Low.organ_level()].area()).min(1.0)
        });
        // The turtle draws a branch at a time, so in its order neighbours are close in space.
        let mut elements = elements.to_vec();
        elements.par_sort_unstable_by_key(|element| match *element {
            Element::Limb(index) | Element::Shape(Shape::Segment(index)) => (0, index),
            Element::Span(index) => (1, index),
            Element::Shape(Shape::Sphere(index)) => (2, index),
            Element::Shape(Shape::Triangle(index)) => (3, index),
            Element::Shape(Shape::Organ(batch, index)) => (4 + batch, index),
        });
        let opacities = opacities.collect();
        Self { elements, coarse: at(Detail::Low), fine: at(Detail::High), materials, opacities }
    }

    pub fn len(&self) -> usize {
        self.elements.len()
    }

    /// Returns the elements that have an area, in at most this many clusters of neighbours.
    pub fn clusters(&self, most: usize) -> Vec<Cluster> {
        let cluster = |elements: &[Element]| {
            let moments = elements.iter().filter_map(|&element| self.moments(element));
            let moments = moments.reduce(|sum, own| sum.join(&own))?;
            Some(Cluster { moments, elements: elements.to_vec() })
        };
        self.elements.par_chunks(self.len().div_ceil(most).max(1)).filter_map(cluster).collect()
    }

    pub fn moments(&self, element: Element) -> Option<Moments> {
        let mesh = self.coarse.mesh(element);
        let color = self.materials.palette[mesh.vertices.first()?.color as usize];
        match element {
            Element::Shape(Shape::Organ(batch, _)) => {
                Moments::of(&mesh, self.opacities[batch], color, true)
            }
            _ => Moments::of(
                &mesh,
                1.0,
                color,
                matches!(element, Element::Shape(Shape::Triangle(_))),
            ),
        }
    }

    /// The material of a vertex of an element's mesh.
    fn finish(&self, element: Element, vertex: &Vertex) -> &'a Finish {
        let materials = self.materials.of_element(element, self.coarse.geometry);
        &self.materials.all[materials[vertex.color as usize]]
    }

    /// Returns the roughness and the translucency of a fair sample of the elements, by area.
    pub fn mean_finish(&self) -> Vec2 {
        const SAMPLES: usize = 256;
        let term = |&element: &Element| {
            let finish = self.finish(element, self.coarse.mesh(element).vertices.first()?);
            let values = Vec3::new(finish.roughness, finish.translucency, 1.0);
            Some(values.as_dvec3() * self.moments(element)?.area)
        };
        let samples = self.elements.iter().step_by(self.len().div_ceil(SAMPLES).max(1));
        let sum: glam::DVec3 = samples.filter_map(term).sum();
        (sum.truncate() / sum.z.max(f64::MIN_POSITIVE)).as_vec2().min(Vec2::ONE)
    }

    /// Returns the linear colour at a point of one of an element's triangles, which has these barycentric
    /// `weights`, or `None` if it is cut away.
    pub fn color(
        &self,
        element: Element,
        mesh: &IndexedMesh,
        triangle: [u32; 3],
        weights: Vec3,
    ) -> Option<Vec3> {
        let [a, b, c] = triangle.map(|corner| &mesh.vertices[corner as usize]);
        let shade = weights.dot(Vec3::new(a.shade, b.shade, c.shade));
        let color = self.materials.palette[a.color as usize] * shade;
        match &self.finish(element, a).coat {
            // A sleeve has no texture coordinates.
            Coat::Textured { texture, repeats, .. }
                if !matches!(element, Element::Shape(Shape::Segment(_))) =>
            {
                let Texels { size, colors, mean, .. } = texture.texels();
                let uv = a.uv * weights.x + b.uv * weights.y + c.uv * weights.z;
                let uv = if *repeats { uv.fract_gl() } else { uv };
                let at = (uv * size.as_vec2()).as_uvec2().min(size - 1);
                let texel = colors[(at.y * size.x + at.x) as usize];
                (texel[3] >= CUT_OFF).then(|| color * Texels::linear(texel) / mean)
            }
            _ => Some(color),
        }
    }
}
