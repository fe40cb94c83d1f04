//! The few numbers of a plant that decide how wide its thin stems are drawn, and which stems a level of
//! detail (LOD) keeps. shaders/stem.wgsl repeats the arithmetic.

/// What the pipe-model terms of all stems add to the total size of a plant, as a share of it.
pub const LIMB_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StemScale {
    /// Every shape counts as at least this wide, since even a stem of no width is drawn. It is positive.
    pub finest: f32,
    /// The width of the widest stem, and at least `finest`, if the plant is *bare*: if its stems have
    /// more area than its other shapes. Otherwise it is 0.
    pub widest_bare: f32,
    /// A stem of width `w` has `(limb * w²)²` added to its size. This is the inverse of a length.
    pub limb: f32,
}

impl StemScale {
    /// Returns numbers that suit all the plants of a forest, or `None` if it has none.
    pub fn common(plants: impl Iterator<Item = Self>) -> Option<Self> {
        plants.reduce(|a, b| Self {
            finest: a.finest.min(b.finest),
            widest_bare: if a.widest_bare.min(b.widest_bare) > 0.0 {
                a.widest_bare.max(b.widest_bare)
            } else {
                0.0
            },
            limb: a.limb.min(b.limb),
        })
    }

    /// Returns the numbers of the same plant, `factor` times as large.
    pub fn scaled(self, factor: f32) -> Self {
        let Self { finest, widest_bare, limb } = self;
        Self { finest: finest * factor, widest_bare: widest_bare * factor, limb: limb / factor }
    }

    /// Returns the size by which a level of detail ranks a stem: about the area of its silhouette, plus a
    /// term for the crown that it bears, which by the pipe model follows its cross-section. So trunks and
    /// main limbs come first. A ball, whose length is 0, bears nothing.
    #[inline]
    pub fn lod_size(self, length: f32, width: f32) -> f32 {
        let width = width.max(self.finest);
        let borne = if length > 0.0 { self.limb * width * width } else { 0.0 };
        (length + width) * width + borne * borne
    }

    /// Returns the width to draw a stem at, where the thinnest line that shows well is `line` wide.
    ///
    /// No stem is widened beyond such a line, nor, in a leafy plant, beyond the finest twig, so a far
    /// tree keeps its colour. A bare plant would vanish, so all its stems are widened in proportion
    /// until the widest is a line.
    #[inline]
    pub fn drawn_width(self, width: f32, line: f32) -> f32 {
        let widening = (line * self.per_widest_bare()).max(1.0);
        width.max((width.max(self.finest) * widening).min(line))
    }

    /// Returns the inverse of `widest_bare`, or 0 if the plant is not bare.
    #[inline]
    pub fn per_widest_bare(self) -> f32 {
        if self.widest_bare > 0.0 { self.widest_bare.recip() } else { 0.0 }
    }
}
