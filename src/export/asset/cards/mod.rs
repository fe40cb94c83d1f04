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
//! Sprays on quadrilaterals are half as many, and so follow the plant's outline less well. An image for
//! each spray blurs every leaf, and hardly helps the outline.

mod atlas;
mod bake;
mod card;
mod cluster;
mod foliage;
mod moments;

use glam::Vec2;
use rayon::prelude::*;

use self::atlas::{Atlas, IMAGES, choose_exemplars};
use self::bake::{Baked, Outline, bake};
use self::card::{Card, slices};
use self::cluster::Cluster;
pub use self::foliage::Foliage;
use super::materials::{Coat, Finish};
use super::primitive::Primitive;
use super::wind::{Skeleton, fluttering};
use crate::expr::RandomKey;
use crate::geometry::Vertex;
use crate::job::{Fault, Job};

/// A card is cut away where its alpha is less than this. It is low, since mipmaps thin a spray.
pub const CUT_OFF: f64 = 0.35;

/// Slices are used if there are fewer triangles than this, and each would stand for more elements than this.
const FEWEST_SPRAYS: u64 = 500;
const LARGEST_SPRAY: u64 = 8;

/// Clustering starts from at most this many clusters, or from a few for each card if that is more.
const MOST_CLUSTERS: usize = 1 << 18;

/// The memory that each of those takes, and each element.
const CLUSTER_BYTES: u64 = 400;
const ELEMENT_BYTES: u64 = 100;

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
    let atlas = Atlas::new(exemplars.len(), atlas_side);
    let image = |&index: &usize| {
        let card: &Card = &cards[index];
        job.check_cancelled()?;
        Ok(bake(foliage, &card.cluster.elements, card.frame().inverse(), outline, atlas.side))
    };
    let images: Vec<Baked> = exemplars.par_iter().map(image).collect::<Result<_, Fault>>()?;

    let mut primitive = Primitive::default();
    let extent = foliage.coarse.geometry.extent();
    for (card, choice) in cards.iter().zip(choices).filter(|&(_, at)| images[at].coverage > 0.0) {
        let image = &images[choice];
        let stretch = if is_sliced { Vec2::ONE } else { card.stretch(image) };
        let vertex = |&corner: &Vec2| {
            let vertex = card.vertex(image.placement.transform_point2(corner) * stretch);
            // A clear corner would otherwise make the plant seem larger than it is.
            let position = vertex.position.clamp(extent.min, extent.max);
            Vertex { position, uv: atlas.uv(choice, corner), ..vertex }
        };
        let vertices: Vec<Vertex> = outline.corners().iter().map(vertex).collect();
        if let Some(skeleton) = skeleton {
            if is_sliced || card.cluster.moments.sheets == 0 {
                primitive
                    .wind
                    .extend(vertices.iter().map(|own| skeleton.near(own.position).extend(0.0)));
            } else {
                primitive.wind.extend(fluttering(
                    &vertices,
                    card.base(),
                    skeleton.near(card.base()),
                ));
            }
        }
        let triangles = &[[0, 1, 2], [0, 2, 3]][..vertices.len() - 2];
        primitive.mesh.add(vertices, triangles);
    }
    let [roughness, translucency] = foliage.mean_finish().into();
    let name = if whole.sheets > 0 { "leaf-cards" } else { "twig-cards" }.to_owned();
    let coat = Coat::Cards(atlas.image(&images));
    let finish = Finish { name, roughness, translucency, color: whole.color, coat };
    Ok((!primitive.mesh.triangles.is_empty()).then_some((primitive, finish)))
}
