//! The one image that holds the images of all a plant's cards, and the choice of those.

use glam::{DVec3, Vec2};

use super::bake::{BORDER, Baked};
use super::card::Card;
use super::moments::Moments;
use crate::expr::RandomKey;
use crate::picture::Image;

/// The most images in an atlas, and the most texels along the side of one.
pub const IMAGES: usize = 64;
const LARGEST_IMAGE: u32 = 256;

/// How much a difference counts against sharing an image: in the logarithms of a spray's number of
/// leaves, of its slenderness and of its density, and in the root of its colour.
const SHAPE_WEIGHTS: DVec3 = DVec3::new(2.0, 1.0, 2.0);
const COLOR_WEIGHT: f64 = 5.0;

/// Returns the cards whose images are baked, and which of those each card shows. As in k-means++, each
/// next exemplar is drawn from the cards in proportion to how badly they are matched so far.
pub fn choose_exemplars(cards: &[Card]) -> (Vec<usize>, Vec<usize>) {
    if cards.len() <= IMAGES {
        return ((0..cards.len()).collect(), (0..cards.len()).collect());
    }
    let features = |Card { cluster, axes }: &Card| {
        let Moments { area, color, sheets, .. } = cluster.moments;
        let DVec3 { x: length, y: width, .. } = axes.deviations;
        let shape = DVec3::new(f64::from(sheets) + 0.3, length / width, area / (length * width));
        [shape.map(f64::ln) * SHAPE_WEIGHTS, COLOR_WEIGHT * color.as_dvec3().map(f64::sqrt)]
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
pub struct Atlas {
    /// The side of one image, in texels.
    pub side: u32,
    columns: u32,
}

impl Atlas {
    /// Returns one with room for this many images, whose own side is at most `largest`.
    pub fn new(images: usize, largest: u32) -> Self {
        let columns = ((images as f32).sqrt().ceil() as u32).next_power_of_two();
        Self { side: (largest / columns).min(LARGEST_IMAGE), columns }
    }

    /// The top left texel of an image.
    fn origin(&self, index: usize) -> [u32; 2] {
        [index as u32 % self.columns, index as u32 / self.columns].map(|cell| cell * self.side)
    }

    /// The texture coordinates of a point of an image's unit square.
    pub fn uv(&self, index: usize, point: Vec2) -> Vec2 {
        let inside = Vec2::from(self.origin(index).map(|texel| (texel + BORDER) as f32));
        (inside + point * (self.side - 2 * BORDER) as f32) / (self.columns * self.side) as f32
    }

    pub fn image(&self, images: &[Baked]) -> Image {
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
