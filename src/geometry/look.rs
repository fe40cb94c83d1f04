//! How a scene asks to be shown.

use std::str::FromStr;

use crate::error::Error;

/// A colour in sRGB, with an opacity. It parses from a CSS name or notation, such as `#5b4030`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color([u8; 4]);

impl Color {
    /// No colour at all.
    pub const TRANSPARENT: Self = Self([0; 4]);

    /// An opaque colour.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue, u8::MAX])
    }

    /// Red, green, blue and opacity.
    pub fn rgba(self) -> [u8; 4] {
        self.0
    }

    pub(crate) fn linear(self) -> [f32; 4] {
        csscolorparser::Color::from(self.0).to_linear_rgba()
    }

    /// As CSS writes it.
    pub(crate) fn hex(self) -> String {
        csscolorparser::Color::from(self.0).to_css_hex().to_string()
    }

    /// The colour in this much light.
    pub(crate) fn lit(self, light: f32) -> Self {
        let [red, green, blue, alpha] = self.linear();
        Self(
            csscolorparser::Color::from_linear_rgba(
                red * light,
                green * light,
                blue * light,
                alpha,
            )
            .clamp()
            .to_rgba8(),
        )
    }

    /// The colour that looks `share` of the way to `other`.
    pub(crate) fn blend(self, other: Self, share: f32) -> Self {
        Self(
            csscolorparser::Color::from(self.0)
                .interpolate_oklab(&other.0.into(), share)
                .to_rgba8(),
        )
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // The library also reads bare hex digits, which would turn a stray `100` into a colour.
        let parsed = text.is_ascii().then(|| csscolorparser::parse(text).ok()).flatten();
        let parsed = parsed
            .filter(|_| text.len() >= 6 || !text.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let hint = "write a CSS colour, such as `olive` or `#5b4030`";
        parsed
            .map(|color| Self(color.to_rgba8()))
            .ok_or_else(|| Error::new(format!("`{text}` is not a colour"), hint))
    }
}

/// How the camera projects the plant onto the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Projection {
    /// Far things look smaller.
    #[default]
    #[cfg_attr(feature = "cli", value(help = None))]
    Perspective,
    /// Orthographic: things keep their size at any distance.
    #[cfg_attr(feature = "cli", value(help = None))]
    Parallel,
}

/// The lighting and background of a picture. It parses from its name, in any letter case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Style {
    /// On warm white, with a soft shadow
    #[default]
    Studio,
    /// In a pool of light, on near black
    Dark,
    /// Black stems and grey surfaces on white, for papers
    Ink,
}

impl FromStr for Style {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "studio" => Ok(Self::Studio),
            "dark" => Ok(Self::Dark),
            "ink" => Ok(Self::Ink),
            _ => Err(Error::new(
                format!("`{text}` is not a style"),
                "write `studio`, `dark` or `ink`",
            )),
        }
    }
}

impl Style {
    pub(crate) fn background(self) -> Color {
        [Color::rgb(0xf7, 0xf5, 0xef), Color::rgb(0x14, 0x17, 0x1b), Color::rgb(0xff, 0xff, 0xff)]
            [self as usize]
    }

    /// The colours of stems and of surfaces, if it has its own.
    pub(crate) fn inks(self) -> Option<[Color; 2]> {
        (self == Self::Ink).then_some([Color::rgb(0, 0, 0), Color::rgb(0x9c, 0x9c, 0x9c)])
    }
}

/// The settings that change the picture but not the plant.
#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    /// Never empty. Indices past either end wrap around.
    pub palette: Vec<Color>,
    pub background: Color,
    pub style: Style,
    /// Azimuth and elevation, in degrees.
    pub camera: Option<[f64; 2]>,
    pub projection: Projection,
    pub legend: Option<Legend>,
}

impl Look {
    /// The style and the background, where a `chosen` style beats the scene's.
    pub fn styled(&self, chosen: Option<Style>) -> (Style, Color) {
        chosen.map_or((self.style, self.background), |style| (style, style.background()))
    }

    /// Where any index falls in the palette.
    pub fn place(&self, index: i32) -> usize {
        index.rem_euclid(self.palette.len() as i32) as usize
    }
}

/// What the palette measures, from zero at its first colour.
#[derive(Clone, Debug, PartialEq)]
pub struct Legend {
    /// The value of the last colour.
    pub most: u64,
}

/// Moss, bark, leaf, straw, orange, red, rose, violet, blue, teal, cream and charcoal.
const PALETTE: [u32; 12] = [
    0x4a7a3a, 0x7a5638, 0x7fb542, 0xe6be3c, 0xe8892f, 0xcf3f33, 0xee8fae, 0x8a5fb8, 0x3f74c4,
    0x2f9c93, 0xf4ecd6, 0x33363b,
];

impl Default for Look {
    fn default() -> Self {
        let palette =
            PALETTE.map(u32::to_be_bytes).map(|[_, red, green, blue]| Color::rgb(red, green, blue));
        Self {
            palette: palette.into(),
            background: Style::default().background(),
            style: Style::default(),
            camera: None,
            legend: None,
            projection: Projection::default(),
        }
    }
}
