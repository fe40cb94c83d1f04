//! Cards: a few cut-out triangles that stand for many leaves and twigs.
//!
//! # How it works
//! 1. `cluster.rs` gathers the elements into *sprays*, one for each triangle that may be spent.
//! 2. A card lies in the plane of its spray's two longest principal axes, and is scaled along them.
//! 3. Sprays that are alike share an image, which `bake.rs` draws of one of them, the *exemplar*. So a
//!    small atlas is sharp at any budget.
//!
//! With very few triangles, a spray would be a whole bough, which no plane can stand for. The plant is
//! then cut into *slices* along each axis, and each slice has a rectangle and an image of its own.
//!
//! # The options turned down
//! Sprays on quadrilaterals are half as many, and lose two to twelve points of overlap with the plant's
//! outline. An image for each spray blurs every leaf, and gains almost none.

mod bake;
mod cluster;
mod foliage;
mod moments;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use self::bake::{BORDER, Baked, Outline, bake};
use self::cluster::Cluster;
pub use self::foliage::Foliage;
use self::moments::{Axes, Moments};
use super::materials::{Coat, Finish};
use super::primitive::Primitive;
use super::wind::{Skeleton, fluttering};
use crate::expr::RandomKey;
use crate::geometry::{Bounds, Vertex};
use crate::job::{Fault, Job};
use crate::picture::Image;

/// A card is cut away where its alpha is less than this. It is low, since mipmaps thin a spray.
pub const CUT_OFF: f64 = 0.35;

/// The most images in an atlas.
const IMAGES: usize = 64;

/// Slices are used if there are fewer triangles than this, and each would stand for more elements than this.
const FEWEST_SPRAYS: u64 = 500;
const LARGEST_SPRAY: u64 = 8;

/// Clustering starts from at most this many clusters, or from a few for each card if that is more.
const MOST_CLUSTERS: usize = 1 << 18;

/// The memory that each of those takes, and each element.
const CLUSTER_BYTES: u64 = 400;
const ELEMENT_BYTES: u64 = 100;

/// How much a difference in colour counts against sharing an image, beside one in shape.
const COLOR_WEIGHT: f64 = 5.0;

/// A spray that is this many times as long as it is wide keeps its length, and only widens.
const SLENDER: f64 = 8.0;

struct Card {
    cluster: Cluster,
    axes: Axes,
}

impl Card {
    /// Maps its own frame, in which its elements have a deviation of 1 along x and y, to the world.
    fn frame(&self) -> DAffine3 {
        let Axes { directions, deviations } = self.axes;
        let scale = DMat3::from_diagonal(deviations.with_z(deviations.x));
        DAffine3::from_mat3_translation(directions * scale, self.cluster.moments.center)
    }

    /// The factors on its frame by which a spray hides about as much as its elements do, when it has
    /// this image. They are a compromise with programs that ignore alpha, to which a card is solid.
    fn stretch(&self, image: &Baked) -> Vec2 {
        let DVec3 { x: length, y: width, .. } = self.axes.deviations;
        let solid = 0.5 * f64::from(image.placement.matrix2.determinant()) * length * width;
        let ratio = self.cluster.moments.area / (solid * f64::from(image.coverage).powf(0.6));
        if length > SLENDER * width {
            Vec2::new(1.0, ratio.clamp(0.8, 1.6) as f32)
        } else {
            Vec2::splat(ratio.sqrt().clamp(0.6, 1.1) as f32)
        }
    }
}

fn are_sliced(elements: u64, budget: u64) -> bool {
    budget < FEWEST_SPRAYS && elements > LARGEST_SPRAY * budget
}

/// Returns how much of a budget the cards of this many elements can use.
pub fn wanted(elements: u64, budget: u64) -> u64 {
    budget.min(if are_sliced(elements, budget) { 2 * IMAGES as u64 } else { elements })
}

/// Returns at most `budget` triangles of cards and their material, or `None` if there is nothing to show.
/// They have wind weights if there is a `skeleton`.
pub fn make(
    foliage: &Foliage,
    budget: usize,
    atlas_side: u32,
    skeleton: Option<&Skeleton>,
    job: Job,
) -> Result<Option<(Primitive, Finish)>, Fault> {
    let count = MOST_CLUSTERS.max(4 * budget).min(foliage.len()).max(1);
    job.reserve(count as u64 * CLUSTER_BYTES + 3 * foliage.len() as u64 * ELEMENT_BYTES)?;
    let clusters = foliage.clusters(count);
    let Some(whole) = clusters.iter().map(|own| own.moments).reduce(|a, b| a.join(&b)) else {
        return Ok(None);
    };
    let is_sliced = are_sliced(foliage.len() as u64, budget as u64);
    let outline = if is_sliced { Outline::Rectangle } else { Outline::Triangle };
    let cards = if is_sliced {
        slices(&clusters, IMAGES.min(budget / 2))
    } else {
        let card = |(index, cluster): (usize, Cluster)| Card {
            axes: cluster.moments.axes(RandomKey::new(index as u64)),
            cluster,
        };
        cluster::gather(clusters, budget, job)?.into_par_iter().enumerate().map(card).collect()
    };
    let (exemplars, choices) = choose_exemplars(&cards);
    let columns = (exemplars.len() as f32).sqrt().ceil() as u32;
    let side = atlas_side / columns.next_power_of_two().max(2);
    let image = |&index: &usize| {
        let card: &Card = &cards[index];
        job.check_cancelled()?;
        Ok(bake(foliage, &card.cluster.elements, card.frame().inverse(), outline, side))
    };
    let images: Vec<Baked> = exemplars.par_iter().map(image).collect::<Result<_, Fault>>()?;
    let atlas = Atlas { side, columns: columns.next_power_of_two() };

    let mut primitive = Primitive::default();
    let extent = foliage.coarse.geometry.extent();
    for (card, choice) in cards.iter().zip(choices).filter(|&(_, at)| images[at].coverage > 0.0) {
        let image = &images[choice];
        let stretch = if is_sliced { Vec2::ONE } else { card.stretch(image) };
        let vertex = |&corner: &Vec2| {
            let flat = image.placement.transform_point2(corner) * stretch;
            let position = card.frame().transform_point3(flat.extend(0.0).into()).as_vec3();
            let normal = card.axes.directions.z_axis.as_vec3();
            // A clear corner would otherwise make the plant seem larger than it is.
            let position = position.clamp(extent.min, extent.max);
            Vertex { uv: atlas.uv(choice, corner), ..Vertex::new(position, normal, 0) }
        };
        let vertices: Vec<Vertex> = outline.corners().iter().map(vertex).collect();
        primitive.wind.extend(skeleton.into_iter().flat_map(|skeleton| {
            let Moments { center, sheets, .. } = card.cluster.moments;
            if is_sliced || sheets == 0 {
                return vertices
                    .iter()
                    .map(|own| skeleton.near(own.position).extend(0.0))
                    .collect();
            }
            let base = center - 2.0 * card.axes.deviations.x * card.axes.directions.x_axis;
            fluttering(&vertices, base.as_vec3(), skeleton.near(base.as_vec3()))
        }));
        let triangles = &[[0, 1, 2], [0, 2, 3]][..vertices.len() - 2];
        primitive.mesh.add(vertices, triangles);
    }
    let [roughness, translucency] = foliage.mean_finish().into();
    let name = if whole.sheets > 0 { "leaf-cards" } else { "twig-cards" }.to_owned();
    let coat = Coat::Baked { image: atlas.image(&images), is_cut_out: true };
    let finish = Finish { name, roughness, translucency, color: whole.color, coat };
    Ok((!primitive.mesh.triangles.is_empty()).then_some((primitive, finish)))
}

/// Returns at most this many slices, shared among the three axes. Each element is in one along each axis.
fn slices(clusters: &[Cluster], count: usize) -> Vec<Card> {
    let bounds = Bounds::of_balls(clusters.iter().map(|own| (own.moments.center.as_vec3(), 0.0)));
    let mut frames = [[Vec3::X, Vec3::Y], [Vec3::NEG_Z, Vec3::Y], [Vec3::X, Vec3::NEG_Z]];
    // With fewer than three, the broadest views come first.
    let breadth =
        |axes: &[Vec3; 2]| axes.iter().map(|axis| axis.abs().dot(bounds.size())).product();
    frames[..2].sort_by(|a, b| f32::total_cmp(&breadth(b), &breadth(a)));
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
        let directions = glam::Mat3::from_cols(right, up, normal).as_dmat3();
        let axes = Axes { directions, deviations: DVec3::splat(bounds.radius()) };
        cards.extend(layers.into_iter().flatten().map(|cluster| Card { cluster, axes }));
    }
    cards
}

/// Returns the cards whose images are baked, and which of those each card shows. As in k-means++, each
/// next exemplar is drawn from the cards in proportion to how badly they are matched so far.
fn choose_exemplars(cards: &[Card]) -> (Vec<usize>, Vec<usize>) {
    if cards.len() <= IMAGES {
        return ((0..cards.len()).collect(), (0..cards.len()).collect());
    }
    let features = |Card { cluster, axes }: &Card| {
        let Moments { area, color, sheets, .. } = cluster.moments;
        let DVec3 { x: length, y: width, .. } = axes.deviations;
        let shape = DVec3::new(f64::from(sheets) + 0.3, length / width, area / (length * width));
        [
            shape.map(f64::ln) * DVec3::new(1.0, 1.0, 2.0),
            COLOR_WEIGHT * color.as_dvec3().map(f64::sqrt),
        ]
    };
    let features: Vec<[DVec3; 2]> = cards.iter().map(features).collect();
    let mut exemplars = Vec::new();
    let mut choices = vec![0; cards.len()];
    let mut errors = vec![f64::INFINITY; cards.len()];
    let mut next = Some(0);
    while let Some(exemplar) = next.filter(|_| exemplars.len() < IMAGES) {
        let [shape, color] = features[exemplar];
        for ((own, error), choice) in features.iter().zip(&mut errors).zip(&mut choices) {
            let new = own[0].distance_squared(shape) + own[1].distance_squared(color);
            if new < *error {
                *error = new;
                *choice = exemplars.len();
            }
        }
        exemplars.push(exemplar);
        let mut rest = errors.iter().sum::<f64>() * RandomKey::new(exemplar as u64).uniform();
        next = errors.iter().position(|error| {
            rest -= error;
            rest < 0.0
        });
    }
    (exemplars, choices)
}

/// A square grid of images.
struct Atlas {
    /// The side of one image, in texels.
    side: u32,
    columns: u32,
}

impl Atlas {
    /// The top left texel of an image.
    fn origin(&self, index: usize) -> [u32; 2] {
        [index as u32 % self.columns, index as u32 / self.columns].map(|cell| cell * self.side)
    }

    /// The texture coordinates of a point of an image's unit square.
    fn uv(&self, index: usize, point: Vec2) -> Vec2 {
        let inside = Vec2::from(self.origin(index).map(|texel| (texel + BORDER) as f32));
        (inside + point * (self.side - 2 * BORDER) as f32) / (self.columns * self.side) as f32
    }

    fn image(&self, images: &[Baked]) -> Image {
        let mut atlas = Image::blank([self.columns * self.side; 2]).expect("an atlas is small");
        // Spare cells repeat the clear colours of the others, which mipmaps blend in.
        for (index, Baked { texels, .. }) in
            (0..self.columns.pow(2) as usize).zip(images.iter().cycle())
        {
            let rows = atlas.rows_from(self.origin(index)).zip(texels.chunks(self.side as usize));
            for (pixel, texel) in rows.flat_map(|(row, source)| row.iter_mut().zip(source)) {
                *pixel = if index < images.len() { *texel } else { texels[0] };
            }
        }
        atlas
    }
}
