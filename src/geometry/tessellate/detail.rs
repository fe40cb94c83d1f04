//! The three levels of detail that a user chooses from.

use crate::geometry::span::Span;

/// How finely stems, spheres, tubes and organs are cut into triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Detail {
    /// Stems and round tubes have 4 sides
    Low,
    /// Stems have 8 sides, and round tubes 12
    #[default]
    Medium,
    /// Stems and round tubes have 16 sides
    High,
}

impl Detail {
    /// The number of sides of a limb with no bark.
    pub(super) fn sides(self) -> u32 {
        [4, 8, 16][self as usize]
    }

    /// How far a limb's tube may stray from it, as a share of its own tree's radius.
    pub(super) fn tolerance(self) -> f32 {
        [3e-3, 8e-4, 2e-4][self as usize]
    }

    /// Returns a span with the sides and strips for this detail. A prism keeps its sides.
    pub(super) fn resample(self, span: &Span) -> Span {
        let sixths = if span.has_contour() { [3, 6, 9] } else { [2, 6, 8] }[self as usize];
        let is_prism = span.sides <= Span::MOST_FLAT_SIDES;
        Span {
            sides: if is_prism { span.sides } else { span.sides * sixths / 6 },
            strips: if self == Self::Low { span.strips.div_ceil(2) } else { span.strips },
            ..span.clone()
        }
    }

    /// The level of detail of the organs' meshes.
    pub(crate) fn organ_level(self) -> usize {
        [2, 1, 0][self as usize]
    }
}

impl Span {
    fn has_contour(&self) -> bool {
        self.ends.iter().any(|end| end.contour.is_some())
    }
}
