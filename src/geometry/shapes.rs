//! The primitives, packed as the renderer reads them.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// One primitive of a geometry, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Segment(usize),
    Sphere(usize),
    Triangle(usize),
    /// A batch, and one of its organs.
    Organ(usize, usize),
}

impl Shape {
    /// The shape of the same kind that is this many later.
    pub fn plus(self, offset: usize) -> Self {
        match self {
            Self::Segment(index) => Self::Segment(index + offset),
            Self::Sphere(index) => Self::Sphere(index + offset),
            Self::Triangle(index) => Self::Triangle(index + offset),
            Self::Organ(batch, index) => Self::Organ(batch, index + offset),
        }
    }
}

/// A round stem, which tapers to the width of the widest segment that grows from its end.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Segment {
    start: [f32; 3],
    width: f32,
    end: [f32; 3],
    /// The exponent and top eight fraction bits of the width at the end, or 0 for no taper.
    tip: u16,
    color: i16,
}

/// The bits of an `f32` that [`Segment::tip`] drops.
const TIP_SHIFT: u32 = 15;

impl Segment {
    #[inline]
    pub(crate) fn new(start: Vec3, end: Vec3, width: f32, color: i16) -> Self {
        Self { start: start.into(), width, end: end.into(), tip: 0, color }
    }

    pub(super) fn around((center, radius): super::Ball) -> Self {
        Self::new(center, center, 2.0 * radius, 0)
    }

    /// The same with no taper, and this many times as wide.
    pub(crate) fn straight(&self, widening: f32) -> Self {
        Self { width: self.width * widening, tip: 0, ..*self }
    }

    /// Where the turtle was.
    #[inline]
    pub fn start(&self) -> [f32; 3] {
        self.start
    }

    /// Where the turtle went.
    #[inline]
    pub fn end(&self) -> [f32; 3] {
        self.end
    }

    /// The turtle's width: a diameter.
    #[inline]
    pub fn width(&self) -> f32 {
        self.width
    }

    /// The turtle's palette index.
    #[inline]
    pub fn color(&self) -> i32 {
        self.color.into()
    }

    #[inline]
    pub(crate) fn tip_width(&self) -> f32 {
        if self.tip == 0 { self.width } else { f32::from_bits(u32::from(self.tip) << TIP_SHIFT) }
    }

    pub(crate) fn moved(&self, by: Vec3) -> Self {
        Self {
            start: (by + Vec3::from(self.start)).into(),
            end: (by + Vec3::from(self.end)).into(),
            ..*self
        }
    }

    /// Notes that a segment of this width grows from the end.
    #[inline]
    pub(crate) fn bear(&mut self, width: f32) {
        let rounded = (width.abs().to_bits() + (1 << (TIP_SHIFT - 1))) >> TIP_SHIFT;
        self.tip = self.tip.max(rounded as u16).max(1);
    }
}

/// A ball.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Sphere {
    center: [f32; 3],
    radius: f32,
    color: i32,
}

impl Sphere {
    pub(crate) fn new(center: Vec3, radius: f32, color: i16) -> Self {
        Self { center: center.into(), radius, color: color.into() }
    }

    /// Where the turtle was.
    pub fn center(&self) -> [f32; 3] {
        self.center
    }

    /// Never negative.
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The turtle's palette index.
    pub fn color(&self) -> i32 {
        self.color
    }

    pub(crate) fn moved(&self, by: Vec3) -> Self {
        Self { center: (by + Vec3::from(self.center)).into(), ..*self }
    }

    /// A stem of no length has just this shape.
    pub(crate) fn as_segment(&self) -> Segment {
        Segment::new(self.center.into(), self.center.into(), 2.0 * self.radius, self.color as i16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_is_32_bytes_and_keeps_its_tip_to_a_five_hundredth() {
        assert_eq!(size_of::<Segment>(), 32);
        for width in [1e-9, 0.1, 22.7, 3e12] {
            let mut segment = Segment::new(Vec3::ZERO, Vec3::Y, 1.0, 0);
            assert_eq!(segment.tip_width(), 1.0);
            segment.bear(width);
            segment.bear(width / 2.0);
            assert!((segment.tip_width() / width - 1.0).abs() < 0.002);
        }
    }
}
