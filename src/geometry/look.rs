//! The settings of a scene that change its picture: palette, style and camera.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::color::Color;
use super::material::Material;
use super::mesh::OrganMesh;
use crate::error::Error;
use crate::limits::PALETTE_COLORS;

/// The bits of a shape's colour that hold its palette index, if the look [has baked shade](Look::has_baked_shade).
pub const PALETTE_MASK: i16 = PALETTE_COLORS as i16 - 1;

/// Returns the colour of a shape with this palette index, which loses this share of its light.
pub fn with_darkness(index: i16, darkness: f32) -> i16 {
    index + ((64.0 * darkness).round() as i16).clamp(0, 63) * PALETTE_COLORS as i16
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
    /// Perspective through a wide-angle lens, as landscapes are seen.
    #[cfg_attr(feature = "cli", value(help = None))]
    Wide,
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
    /// In sunlight, with a sky, ground and haze
    Outdoors,
}

impl FromStr for Style {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let hint = "write `studio`, `outdoors`, `dark` or `ink`";
        match text.to_ascii_lowercase().as_str() {
            "studio" => Ok(Self::Studio),
            "dark" => Ok(Self::Dark),
            "ink" => Ok(Self::Ink),
            "outdoors" => Ok(Self::Outdoors),
            _ => Err(Error::new(format!("`{text}` is not a style"), hint)),
        }
    }
}

impl Style {
    pub(crate) fn background(self) -> Color {
        match self {
            Self::Studio => Color::rgb(0xf7, 0xf5, 0xef),
            Self::Dark => Color::rgb(0x14, 0x17, 0x1b),
            Self::Ink => Color::rgb(0xff, 0xff, 0xff),
            Self::Outdoors => Color::rgb(0xd5, 0xe3, 0xec),
        }
    }

    /// The colours of stems and of surfaces, if the style uses its own in place of the palette.
    pub(crate) fn inks(self) -> Option<[Color; 2]> {
        (self == Self::Ink).then_some([Color::rgb(0, 0, 0), Color::rgb(0x9c, 0x9c, 0x9c)])
    }
}

/// The settings that change the picture but not the plant.
#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    /// Never empty. Indices past either end wrap around.
    pub palette: Vec<Color>,
    /// The materials of the palette's first entries. The other entries are plain.
    pub materials: Vec<Material>,
    /// The materials that the scene gives to organs, by name. Dressing puts them on the meshes.
    pub organ_materials: BTreeMap<String, Material>,
    pub background: Color,
    pub style: Style,
    /// Each an azimuth and an elevation, in degrees.
    pub camera: Option<[f64; 2]>,
    pub sun: Option<[f64; 2]>,
    pub projection: Projection,
    /// The strength of the breeze in the viewer and in animations, from 0 to 1.
    pub wind: f32,
    pub legend: Option<Legend>,
    /// Each label of a graph whose edges are shown, with their colour.
    pub key: Vec<(String, Color)>,
    /// Whether a shape's colour holds its palette index in the low 9 bits, and a darkness from 0 to 63
    /// in the next 6. The renderer multiplies the shape's light by `1 - darkness / 64`.
    pub(crate) has_baked_shade: bool,
    /// The distance from the eye, in world units, over which contrast with the background falls to 1/e.
    /// It has no effect in a parallel projection or in the ink style.
    pub(crate) haze: Option<f64>,
    /// The depth behind the camera's target at which shapes have faded into the background.
    pub(crate) fade: Option<f64>,
}

impl Look {
    /// Returns the style and background to draw with: the `chosen` style's, or else the scene's.
    pub fn styled(&self, chosen: Option<Style>) -> (Style, Color) {
        chosen.map_or((self.style, self.background), |style| (style, style.background()))
    }

    /// Returns the sun's azimuth and elevation, or an error if it is not in the sky.
    pub fn checked_sun(angles: [f64; 2]) -> Result<[f64; 2], Error> {
        let [azimuth, elevation] = angles;
        let is_up = azimuth.is_finite() && (0.0..=90.0).contains(&elevation);
        let hint = "give an azimuth, and then an elevation from 0 to 90 degrees";
        if is_up { Ok(angles) } else { Err(Error::new("the sun is not in the sky", hint)) }
    }

    /// Wraps any index into the palette's range.
    pub fn wrap(&self, index: i32) -> usize {
        index.rem_euclid(self.palette.len() as i32) as usize
    }

    /// Returns the material of a shape or a vertex that has this palette index. If it is part of an
    /// organ, whatever the material of that `mesh` sets comes first.
    pub fn material(&self, index: i32, mesh: Option<&OrganMesh>) -> Material {
        let entry = self.materials.get(self.wrap(index)).cloned().unwrap_or_default();
        mesh.and_then(|mesh| Some(mesh.material.as_ref()?.over(&entry))).unwrap_or(entry)
    }

    /// Whether a stem that has this palette index has bark.
    pub fn is_bark(&self, index: i32) -> bool {
        self.materials.get(self.wrap(self.unshaded(index))).is_some_and(|material| material.is_bark)
    }

    /// Returns the palette index in a shape's colour, which may have baked shade.
    pub fn unshaded(&self, color: i32) -> i32 {
        if self.has_baked_shade { color & i32::from(PALETTE_MASK) } else { color }
    }

    /// Returns the share of its light that baked shade takes from a shape of this colour.
    pub fn darkness(&self, color: i32) -> f32 {
        (color - self.unshaded(color)) as f32 / (64 * PALETTE_COLORS) as f32
    }

    /// As [`index_with`](Self::index_with), for a plain colour.
    pub fn index_of(&mut self, color: Color) -> i16 {
        self.index_with(color, &Material::default())
    }

    /// Returns the index of a colour with a material, which is added to the palette if it is new. Once
    /// the palette is full, it is that of the nearest colour.
    pub fn index_with(&mut self, color: Color, material: &Material) -> i16 {
        let count = self.palette.len();
        let is_same = |&index: &usize| {
            self.palette[index] == color && self.material(index as i32, None) == *material
        };
        if let Some(index) = (0..count).find(is_same) {
            return index as i16;
        } else if count < PALETTE_COLORS {
            self.palette.push(color);
            if *material != Material::default() {
                self.materials.resize(count, Material::default());
                self.materials.push(material.clone());
            }
            return count as i16;
        }
        let distance = |&index: &usize| {
            let pairs = self.palette[index].rgba().into_iter().zip(color.rgba());
            pairs.map(|(own, wanted)| u32::from(own.abs_diff(wanted)).pow(2)).sum::<u32>()
        };
        (0..count).min_by_key(distance).unwrap_or(0) as i16
    }

    pub fn linear_palette(&self) -> Vec<[f32; 4]> {
        self.palette.iter().map(|color| color.linear()).collect()
    }
}

/// The scale of a palette that shows a quantity, such as age.
#[derive(Clone, Debug, PartialEq)]
pub struct Legend {
    pub name: String,
    /// The colours, from that of the least value to that of the greatest.
    pub colors: Vec<Color>,
    /// The values of the first colour and of the last, or `None` if no part has a value.
    pub range: Option<[f64; 2]>,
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
            materials: Vec::new(),
            organ_materials: BTreeMap::new(),
            background: Style::default().background(),
            style: Style::default(),
            camera: None,
            sun: None,
            legend: None,
            key: Vec::new(),
            has_baked_shade: false,
            haze: None,
            fade: None,
            projection: Projection::default(),
            wind: 0.0,
        }
    }
}
