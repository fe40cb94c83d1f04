//! A cluster: a few thousand shapes that lie close together, which are culled and thinned as one.
//!
//! A shape's *size* is about the area of its silhouette, and more for a limb: see [`StemScale::lod_size`].
//! Each size is divided by a fraction, evenly spread between 0 and 1, and the instances are sorted by
//! the result into *tiers*, largest first. So the first few tiers hold all the large shapes and a fair
//! sample of the small ones, which is what a preview draws.
//! Wide shapes come early too, so only a short prefix need be tried as capsules.

use glam::Vec3A;

use crate::geometry::{Bounds, CLUSTER, Segment, SegmentBounds, Shape, StemScale};

/// The number of tiers. Size halves every two tiers.
pub const TIERS: usize = 80;

const WIDTH_CLASSES: usize = 24;

#[derive(Clone)]
pub struct Cluster {
    /// The cluster holds consecutive shapes of the geometry, from this one on.
    pub first_shape: Shape,
    pub page: usize,
    pub first_instance: u32,
    pub bounds: Bounds,
    /// For each tier, the number of instances in it and in all earlier ones.
    pub tier_ends: [u16; TIERS],
    /// For each tier, the greatest width in it and in all later ones.
    pub widest: [f32; TIERS],
    /// For each half octave below the greatest width, the number of instances in it or wider.
    by_width: [u16; WIDTH_CLASSES],
    pub narrowest: f32,
    pub total_length: f32,
    /// The sum of the areas of the silhouettes, each at its shape's greatest width.
    pub total_size: f32,
}

/// The range of sizes that the tiers of one plant cover.
#[derive(Clone, Copy)]
pub struct Tiers {
    /// The size above which a shape is in the first tier, in [`half_octaves`].
    top: u32,
}

/// Returns about twice the base-2 logarithm, plus a constant: the exponent and first fraction bit.
fn half_octaves(size: f32) -> u32 {
    size.to_bits() >> 22
}

fn width_class(widest: f32, width: f32) -> usize {
    (half_octaves(widest).saturating_sub(half_octaves(width)) as usize).min(WIDTH_CLASSES - 1)
}

impl Tiers {
    pub fn new(extent: Bounds) -> Self {
        let radius = extent.radius().max(1e-15) as f32;
        Self { top: half_octaves(radius * radius).max(TIERS as u32) }
    }

    #[inline]
    fn tier(self, size: f32, index: usize) -> usize {
        let golden = (index as u32).wrapping_mul(0x9e37_79b9) | 1;
        let fraction = golden as f32 / u32::MAX as f32;
        (self.top.saturating_sub(half_octaves(size / fraction)) as usize).min(TIERS - 1)
    }

    /// Returns the least size that is sure to be in this tier or an earlier one.
    pub fn min_size(self, tier: usize) -> f32 {
        if tier == TIERS - 1 { 0.0 } else { f32::from_bits((self.top - tier as u32) << 22) }
    }
}

impl Cluster {
    pub fn count(&self) -> usize {
        self.tier_ends[TIERS - 1].into()
    }

    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        (0..self.count()).map(|offset| self.first_shape.plus(offset))
    }

    /// Whether it holds segments or spheres. The width of a triangle or an organ is that of its bounding ball.
    pub fn has_stems(&self) -> bool {
        matches!(self.first_shape, Shape::Segment(_) | Shape::Sphere(_))
    }

    /// Returns the length of a prefix that holds all the instances of at least this width.
    pub fn prefix_as_wide(&self, width: f32) -> usize {
        if self.widest[0] < width {
            return 0;
        }
        self.tier_ends[self.widest.partition_point(|&widest| widest >= width) - 1].into()
    }

    /// Returns an upper bound on the number of instances of at least this width.
    pub fn count_as_wide(&self, width: f32) -> usize {
        self.by_width[width_class(self.widest[0], width)].into()
    }

    /// Measures the shapes, and fills `offsets` with their indices in order of tier, by a counting sort.
    pub fn sort(
        shapes: &[Segment],
        offsets: &mut [u16],
        tiers: Tiers,
        stem_scale: StemScale,
        first_shape: Shape,
        page: usize,
        first_instance: usize,
    ) -> Self {
        let mut tier_ends = [0u16; TIERS];
        let mut widest = [0f32; TIERS];
        let mut shape_tiers = [0u8; CLUSTER];
        let mut narrowest = f32::MAX;
        let mut total_length = 0.0;
        let mut total_size = 0.0;
        for (index, shape) in shapes.iter().enumerate() {
            let length = Vec3A::from(shape.start()).distance(shape.end().into());
            let tier =
                tiers.tier(stem_scale.lod_size(length, shape.width()), first_instance + index);
            shape_tiers[index] = tier as u8;
            total_length += length;
            tier_ends[tier] += 1;
            let width = shape.width().max(shape.end_width());
            total_size += (length + width) * width;
            widest[tier] = if width > widest[tier] { width } else { widest[tier] };
            narrowest = if width < narrowest { width } else { narrowest };
        }
        let mut total = 0;
        for end in &mut tier_ends {
            total += std::mem::replace(end, total);
        }
        for (index, &tier) in (0..).zip(&shape_tiers[..shapes.len()]) {
            offsets[usize::from(tier_ends[usize::from(tier)])] = index;
            tier_ends[usize::from(tier)] += 1;
        }
        for tier in (1..TIERS).rev() {
            widest[tier - 1] = widest[tier - 1].max(widest[tier]);
        }
        let mut by_width = [0; WIDTH_CLASSES];
        for shape in shapes {
            by_width[width_class(widest[0], shape.width().max(shape.end_width()))] += 1;
        }
        (1..WIDTH_CLASSES).for_each(|class| by_width[class] += by_width[class - 1]);
        Self {
            by_width,
            first_shape,
            page,
            first_instance: first_instance as u32,
            bounds: SegmentBounds::of(shapes).surfaces,
            tier_ends,
            widest,
            narrowest,
            total_length,
            total_size,
        }
    }
}
