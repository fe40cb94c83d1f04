//! Segments and spheres, packed as the GPU reads them, text labels, and a handle to a shape of any kind.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec3};

/// One primitive of a geometry, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Segment(usize),
    Sphere(usize),
    Triangle(usize),
    /// The index of an instance batch, and of an organ within it.
    Organ(usize, usize),
}

impl Shape {
    /// The shape's index within its own array.
    pub(super) fn index_mut(&mut self) -> &mut usize {
        let (Self::Segment(at) | Self::Sphere(at) | Self::Triangle(at) | Self::Organ(_, at)) = self;
        at
    }

    /// The shape that is `offset` places later in the same array.
    pub fn plus(mut self, offset: usize) -> Self {
        *self.index_mut() += offset;
        self
    }

    /// Lists `count` consecutive shapes, starting with `first`.
    pub fn sequence((first, count): (Self, usize)) -> impl Iterator<Item = Self> {
        (0..count).map(move |offset| first.plus(offset))
    }
}

/// A piece of stem, drawn as a capsule: a ball at each end, and the cone that touches both. It
/// tapers from [`width`](Self::width) at its start to [`end_width`](Self::end_width).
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

/// The number of low bits of an `f32` that `Segment::tip` drops.
const TIP_SHIFT: u32 = 15;

impl Segment {
    #[inline]
    pub(crate) fn new(start: Vec3, end: Vec3, width: f32, color: i16) -> Self {
        Self { start: start.into(), width, end: end.into(), tip: 0, color }
    }

    /// A copy with no taper, and `widening` times as wide.
    pub(crate) fn untapered(&self, widening: f32) -> Self {
        Self { width: self.width * widening, tip: 0, ..*self }
    }

    /// The turtle's position before the move.
    #[inline]
    pub fn start(&self) -> [f32; 3] {
        self.start
    }

    /// The turtle's position after the move.
    #[inline]
    pub fn end(&self) -> [f32; 3] {
        self.end
    }

    /// The diameter at the start, which is the turtle's width.
    #[inline]
    pub fn width(&self) -> f32 {
        self.width
    }

    /// The palette index, which [`Geometry::color`](crate::Geometry::color) resolves.
    #[inline]
    pub fn color(&self) -> i32 {
        self.color.into()
    }

    /// The diameter at the end. It is the width of the widest segment that grows from there, to
    /// within 0.2%. It equals [`width`](Self::width) if none does, or if the scene's stems do not taper.
    #[inline]
    pub fn end_width(&self) -> f32 {
        if self.tip == 0 { self.width } else { f32::from_bits(u32::from(self.tip) << TIP_SHIFT) }
    }

    /// The greater of its two widths.
    #[inline]
    pub(crate) fn greatest_width(&self) -> f32 {
        self.width.max(self.end_width())
    }

    /// A copy whose negative width tells the shaders that a skin covers it.
    pub(crate) fn marked_as_skinned(&self) -> Self {
        Self { width: -self.width, ..*self }
    }

    /// Returns it under a rigid motion that also magnifies by `scale`.
    #[inline]
    pub(crate) fn transformed(&self, by: &Affine3A, scale: f32) -> Self {
        let [start, end] = [self.start, self.end].map(|point| by.transform_point3(point.into()));
        let mut segment = Self::new(start, end, self.width * scale, self.color);
        if self.tip != 0 {
            segment.taper_to(self.end_width() * scale);
        }
        segment
    }

    /// Returns it with both ends moved.
    #[inline]
    pub(crate) fn moved(self, to: impl Fn(Vec3) -> Vec3) -> Self {
        Self { start: to(self.start.into()).into(), end: to(self.end.into()).into(), ..self }
    }

    pub(crate) fn recolored(self, color: impl FnOnce(i16) -> i16) -> Self {
        Self { color: color(self.color), ..self }
    }

    /// Records that a segment of this width grows from the end. The widest one sets the taper.
    #[inline]
    pub(crate) fn taper_to(&mut self, width: f32) {
        let rounded = (width.abs().to_bits() + (1 << (TIP_SHIFT - 1))) >> TIP_SHIFT;
        self.tip = self.tip.max(rounded as u16).max(1);
    }
}

/// A sphere, as drawn by `@O`.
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

    /// The turtle's position when it drew the sphere.
    pub fn center(&self) -> [f32; 3] {
        self.center
    }

    /// The radius, which is never negative.
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The palette index, which [`Geometry::color`](crate::Geometry::color) resolves.
    pub fn color(&self) -> i32 {
        self.color
    }

    /// Returns it under a rigid motion that also magnifies by `scale`.
    pub(crate) fn transformed(&self, by: &Affine3A, scale: f32) -> Self {
        Self {
            center: by.transform_point3(self.center.into()).into(),
            radius: self.radius * scale,
            ..*self
        }
    }

    pub(crate) fn recolored(self, color: impl FnOnce(i16) -> i16) -> Self {
        Self { color: color(self.color as i16).into(), ..self }
    }

    /// The segment of no length that has the same shape.
    pub(crate) fn as_segment(&self) -> Segment {
        Segment::new(self.center.into(), self.center.into(), 2.0 * self.radius, self.color as i16)
    }
}

/// Text that the turtle writes at its place. Pictures show it, and meshes do not.
#[derive(Clone, Debug)]
pub struct TextLabel {
    pub position: Vec3,
    pub color: i16,
    pub text: Arc<str>,
}

impl TextLabel {
    pub fn bytes(&self) -> u64 {
        (size_of::<Self>() + self.text.len()) as u64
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
            assert_eq!(segment.end_width(), 1.0);
            segment.taper_to(width);
            segment.taper_to(width / 2.0);
            assert!((segment.end_width() / width - 1.0).abs() < 0.002);
        }
    }
}
