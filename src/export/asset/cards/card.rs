//! Where a card lies, and how large it is.

use glam::{DAffine3, DMat3, DVec3, Mat3, Vec2, Vec3};

use super::bake::Baked;
use super::cluster::Cluster;
use super::moments::Axes;
use crate::geometry::{Bounds, Vertex};

/// A spray that is this many times as long as it is wide keeps its length, and only widens.
const SLENDER: f64 = 8.0;

/// The least and the greatest factor on the width of such a card, and on the size of any other.
const WIDENING: [f64; 2] = [0.8, 1.6];
const GROWTH: [f64; 2] = [0.6, 1.1];

/// A card is sized between what suits a program that ignores alpha, at 0, and one that honours it, at 1.
const ALPHA_WEIGHT: f64 = 0.6;

/// The area of a card beside that of its elements, at which outlines were measured to agree best.
const AREA_RATIO: f64 = 1.15;

pub struct Card {
    pub cluster: Cluster,
    pub axes: Axes,
}

impl Card {
    /// Maps its own frame, in which its elements have a deviation of 1 along x and y, to the world.
    pub fn frame(&self) -> DAffine3 {
        let Axes { directions, deviations } = self.axes;
        let scale = DMat3::from_diagonal(deviations.with_z(deviations.x));
        DAffine3::from_mat3_translation(directions * scale, self.cluster.moments.center)
    }

    /// Returns a vertex at a point of its frame.
    pub fn vertex(&self, point: Vec2) -> Vertex {
        let position = self.frame().transform_point3(point.extend(0.0).into());
        Vertex::new(position.as_vec3(), self.axes.directions.z_axis.as_vec3(), 0)
    }

    /// About where a spray is attached.
    pub fn base(&self) -> Vec3 {
        self.vertex(-2.0 * Vec2::X).position
    }

    /// The factors on its frame by which a spray hides about as much as its elements do, with this image.
    pub fn stretch(&self, image: &Baked) -> Vec2 {
        let DVec3 { x: length, y: width, .. } = self.axes.deviations;
        let solid = 0.5 * f64::from(image.placement.matrix2.determinant()) * length * width;
        let seen = solid * f64::from(image.coverage).powf(ALPHA_WEIGHT);
        let ratio = AREA_RATIO * self.cluster.moments.area / seen;
        if length > SLENDER * width {
            Vec2::new(1.0, ratio.clamp(WIDENING[0], WIDENING[1]) as f32)
        } else {
            Vec2::splat(ratio.sqrt().clamp(GROWTH[0], GROWTH[1]) as f32)
        }
    }
}

/// Returns at most this many slices, shared among the three axes. Each element is in one along each axis.
pub fn slices(clusters: &[Cluster], count: usize) -> Vec<Card> {
    let bounds = Bounds::of_balls(clusters.iter().map(|own| (own.moments.center.as_vec3(), 0.0)));
    let mut frames = [[Vec3::X, Vec3::Y], [Vec3::NEG_Z, Vec3::Y], [Vec3::X, Vec3::NEG_Z]];
    // With fewer than three, the broadest views come first. A plant is seldom seen from above.
    let size = bounds.size() * Vec3::new(1.0, 4.0, 1.0);
    let breadth = |axes: &[Vec3; 2]| axes.iter().map(|axis| axis.abs().dot(size)).product();
    frames.sort_by(|a, b| f32::total_cmp(&breadth(b), &breadth(a)));
    let mut cards = Vec::new();
    for (index, [right, up]) in frames.into_iter().enumerate() {
        let normal = right.cross(up);
        let mut layers: Vec<Option<Cluster>> = vec![None; (count + 2 - index) / 3];
        let Some(last) = layers.len().checked_sub(1) else { break };
        for cluster in clusters {
            let depth = (cluster.moments.center.as_vec3() - bounds.min).dot(normal);
            let layer = depth / bounds.size().dot(normal) * (last + 1) as f32;
            match &mut layers[(layer as usize).min(last)] {
                Some(layer) => layer.add(cluster),
                empty => *empty = Some(cluster.clone()),
            }
        }
        let directions = Mat3::from_cols(right, up, normal).as_dmat3();
        cards.extend(layers.into_iter().flatten().map(|cluster| {
            let deviations = DVec3::splat(cluster.moments.area.sqrt());
            Card { cluster, axes: Axes { directions, deviations } }
        }));
    }
    cards
}
