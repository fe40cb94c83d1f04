//! Colours.

use std::str::FromStr;

use csscolorparser::Color as Css;

use crate::error::Error;

/// A colour in sRGB, with an opacity. It parses from a CSS name or notation, such as `#5b4030`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color([u8; 4]);

impl Color {
    /// Fully transparent black.
    pub const TRANSPARENT: Self = Self([0; 4]);

    /// An opaque colour.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue, u8::MAX])
    }

    /// An opaque colour from red, green and blue in linear light.
    pub(crate) fn from_linear(linear: glam::Vec3) -> Self {
        Self(Css::from_linear_rgba(linear.x, linear.y, linear.z, 1.0).clamp().to_rgba8())
    }

    /// Red, green and blue in sRGB, and opacity.
    pub fn rgba(self) -> [u8; 4] {
        self.0
    }

    /// Red, green and blue in linear light, and opacity, each from 0 to 1.
    pub fn linear(self) -> [f32; 4] {
        Css::from(self.0).to_linear_rgba()
    }

    /// The colour in CSS notation, such as `#5b4030`.
    pub(crate) fn hex(self) -> String {
        Css::from(self.0).to_css_hex().to_string()
    }

    /// The colour with its linear channels multiplied by `light`.
    pub(crate) fn lit(self, light: f32) -> Self {
        let [red, green, blue, alpha] = self.linear();
        let lit = Css::from_linear_rgba(red * light, green * light, blue * light, alpha);
        Self(lit.clamp().to_rgba8())
    }

    /// The colour `share` of the way to `other`, in the perceptual space Oklab.
    pub(crate) fn blend(self, other: Self, share: f32) -> Self {
        Self(Css::from(self.0).interpolate_oklab(&other.0.into(), share).to_rgba8())
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // The parser also takes bare hex digits, which would turn a stray `100` into a colour.
        let is_short_number = text.len() < 6 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_allowed = text.is_ascii() && !is_short_number;
        let parsed = is_allowed.then(|| Some(Self(csscolorparser::parse(text).ok()?.to_rgba8())));
        let hint = "write a CSS colour, such as `olive` or `#5b4030`";
        parsed.flatten().ok_or_else(|| Error::new(format!("`{text}` is not a colour"), hint))
    }
}
