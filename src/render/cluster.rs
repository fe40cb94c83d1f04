//! A few thousand shapes that lie close together, which are culled and thinned as one.
//!
//! A cluster's instances are sorted into tiers by their size divided by an evenly spread fraction.
//! The first few tiers are therefore all its large shapes and a fair sample of its small ones,
//! which is what a draft draws. Wide shapes come early too, so only a short prefix need be
//! tried as solids.

use glam::Vec3A;

use crate::geometry::{Bounds, CLUSTER, Segment, Shape};

/// Two tiers to each halving of size.
pub const TIERS: usize = 80;

const WIDTHS: usize = 24;

pub struct Cluster {
    /// Its shapes in the geometry follow on from this one.
    pub origin: Shape,
    pub page: usize,
    /// Its first instance in the page.
    pub first: u32,
    pub bounds: Bounds,
    /// By tier, the number of instances up to the end of it.
    pub ends: [u16; TIERS],
    /// By tier, the greatest width in it and in all later ones.
    pub widest: [f32; TIERS],
    /// By half octave below the greatest width, the number of instances that are at least as wide.
    by_width: [u16; WIDTHS],
    pub narrowest: f32,
    /// Of all its stems together.
    pub length: f32,
}

/// Puts the shapes of one model in tiers.
#[derive(Clone, Copy)]
pub struct SizeScale {
    /// A stem counts as at least this wide, since even one of no width is drawn.
    pub least_width: f32,
    /// The size above which a shape is in the first tier, as a code of [`half_octaves`].
    top: u32,
}

/// The exponent and first fraction bit of a number, which grow with it.
fn half_octaves(size: f32) -> u32 {
    size.to_bits() >> 22
}

fn width_class(widest: f32, width: f32) -> usize {
    (half_octaves(widest).saturating_sub(half_octaves(width)) as usize).min(WIDTHS - 1)
}

impl SizeScale {
    pub fn new(extent: Bounds) -> Self {
        let radius = extent.radius().max(1e-15) as f32;
        Self { least_width: radius * 1e-5, top: half_octaves(radius * radius).max(TIERS as u32) }
    }

    /// shaders/stems.wgsl measures size in the same way.
    #[inline]
    fn tier(self, shape: &Segment, index: usize) -> usize {
        let girth = shape.width().max(self.least_width);
        let size = (Vec3A::from(shape.start()).distance(shape.end().into()) + girth) * girth;
        let golden = (index as u32).wrapping_mul(0x9e37_79b9) | 1;
        let fraction = golden as f32 / u32::MAX as f32;
        (self.top.saturating_sub(half_octaves(size / fraction)) as usize).min(TIERS - 1)
    }

    /// The least size that is sure to be in this tier or an earlier one.
    pub fn least_size(self, tier: usize) -> f32 {
        if tier == TIERS - 1 { 0.0 } else { f32::from_bits((self.top - tier as u32) << 22) }
    }
}

impl Cluster {
    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        (0..self.ends[TIERS - 1].into()).map(|offset| self.origin.plus(offset))
    }

    /// Rather than triangles or organs, for which it knows only the balls around them.
    pub fn has_stems(&self) -> bool {
        matches!(self.origin, Shape::Segment(_) | Shape::Sphere(_))
    }

    /// How many of its instances, from the first, hold all that have this width.
    pub fn prefix_as_wide(&self, width: f32) -> usize {
        if self.widest[0] < width {
            return 0;
        }
        self.ends[self.widest.partition_point(|&widest| widest >= width) - 1].into()
    }

    /// At least the number of instances that have this width.
    pub fn count_as_wide(&self, width: f32) -> usize {
        self.by_width[width_class(self.widest[0], width)].into()
    }

    /// A counting sort by tier.
    pub fn sort(
        shapes: &[Segment],
        order: &mut [u16],
        scale: SizeScale,
        origin: Shape,
        page: usize,
        first: usize,
    ) -> Self {
        let (mut ends, mut widest) = ([0u16; TIERS], [0f32; TIERS]);
        let (mut tiers, mut narrowest, mut length) = ([0u8; CLUSTER], f32::MAX, 0.0);
        for (index, shape) in shapes.iter().enumerate() {
            let tier = scale.tier(shape, first + index);
            tiers[index] = tier as u8;
            length += Vec3A::from(shape.start()).distance(shape.end().into());
            ends[tier] += 1;
            let width = shape.width().max(shape.tip_width());
            widest[tier] = if width > widest[tier] { width } else { widest[tier] };
            narrowest = if width < narrowest { width } else { narrowest };
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        for (index, &tier) in (0..).zip(&tiers[..shapes.len()]) {
            order[usize::from(ends[usize::from(tier)])] = index;
            ends[usize::from(tier)] += 1;
        }
        for tier in (1..TIERS).rev() {
            widest[tier - 1] = widest[tier - 1].max(widest[tier]);
        }
        let mut by_width = [0; WIDTHS];
        for shape in shapes {
            by_width[width_class(widest[0], shape.width().max(shape.tip_width()))] += 1;
        }
        (1..WIDTHS).for_each(|class| by_width[class] += by_width[class - 1]);
        Self {
            by_width,
            origin,
            page,
            first: first as u32,
            bounds: Bounds::of_segments(shapes)[1],
            ends,
            widest,
            narrowest,
            length,
        }
    }
}
