//! Images that lie on surfaces.
//!
//! Texture coordinates are glTF's: (0, 0) is an image's top left corner, (1, 1) is its bottom right, and
//! it repeats beyond them. The tip of a leaf, and of a stem, is toward the top.

use std::fmt;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::color::Color;
use crate::syntax::Span;

/// A surface is cut away where its texture's alpha is less than this.
pub const CUT_OFF: u8 = 128;

/// No channel of a texture's mean colour is less than this, so that it can be divided by.
const LEAST_MEAN: f32 = 1e-4;

/// Makes a texture's texels, or says what is wrong with its file.
type Maker = Box<dyn FnOnce() -> Result<Texels, String> + Send + UnwindSafe>;

/// An image, which is decoded or generated when it is first needed. Two are equal only if they are the same.
pub struct Texture {
    /// The path of its file, or the name of a built-in.
    pub name: String,
    pub size: UVec2,
    /// Where the scene names its file.
    pub named_at: Option<Span>,
    texels: LazyLock<Result<Texels, String>, Maker>,
    silhouette: OnceLock<Arc<Self>>,
}

/// The contents of a texture, row by row from the top.
pub struct Texels {
    pub size: UVec2,
    /// In sRGB, with straight alpha.
    pub colors: Vec<[u8; 4]>,
    /// Its relief as a normal map, or nothing if it is flat. Red, green and blue run from -1 to 1, toward
    /// the image's right, toward its top and out of it, as in glTF. Alpha is 255.
    pub normals: Vec<[u8; 4]>,
    /// The mean linear colour of what is not cut away.
    pub mean: Vec3,
    /// The share of it that is not cut away.
    pub coverage: f32,
    /// For each row, how far that reaches to the left and to the right of the middle, in widths.
    pub reaches: Vec<Vec2>,
}

/// Rounds numbers from 0 to 65,535 quickly: adding 2²³ leaves each in the low bits of its float.
#[inline]
pub fn rounded(values: Vec4) -> [u16; 4] {
    (values + 8_388_608.0).to_array().map(|value| value.to_bits() as u16)
}

impl Texture {
    pub fn new(
        name: String,
        size: UVec2,
        named_at: Option<Span>,
        make: impl FnOnce() -> Result<Texels, String> + Send + UnwindSafe + 'static,
    ) -> Self {
        Self {
            name,
            size,
            named_at,
            texels: LazyLock::new(Box::new(make)),
            silhouette: OnceLock::new(),
        }
    }

    /// Makes its texels, if they are not made yet. An error says what is wrong with its file.
    pub fn load(&self) -> Result<&Texels, &str> {
        self.texels.as_ref().map_err(String::as_str)
    }

    /// Its texels, or a single white one if its file is damaged.
    pub fn texels(&self) -> &Texels {
        self.load().unwrap_or_else(|_| Self::white().texels())
    }

    pub fn white() -> &'static Arc<Self> {
        static WHITE: LazyLock<Arc<Texture>> = LazyLock::new(|| {
            let texels = || Ok(Texels::new(UVec2::ONE, vec![[u8::MAX; 4]]));
            Texture::new("white".to_owned(), UVec2::ONE, None, texels).into()
        });
        &WHITE
    }

    /// Its width over its height.
    pub fn aspect(&self) -> f32 {
        self.size.x as f32 / self.size.y as f32
    }

    pub fn is_cut_out(&self) -> bool {
        self.texels().coverage < 1.0
    }

    /// Returns a white texture with the same outline, or `None` if it has none.
    pub fn silhouette(&self) -> Option<Arc<Self>> {
        let Texels { size, colors, .. } = self.is_cut_out().then(|| self.texels())?;
        let white = colors.iter().map(|&[.., alpha]| [u8::MAX, u8::MAX, u8::MAX, alpha]);
        let make = || {
            let texels = Texels::new(*size, white.collect());
            Self::new(self.name.clone(), *size, None, || Ok(texels)).into()
        };
        Some(self.silhouette.get_or_init(make).clone())
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Texture").field(&self.name).finish()
    }
}

impl Texels {
    /// Fully transparent texels take the mean colour, so that filtering leaves no fringe around a cut-out.
    pub fn new(size: UVec2, mut colors: Vec<[u8; 4]>) -> Self {
        let mut sum = glam::DVec3::ZERO;
        let mut count = 0;
        for &color in colors.iter().filter(|color| color[3] >= CUT_OFF) {
            sum += Self::linear(color).as_dvec3();
            count += 1;
        }
        let mean = (sum / f64::from(count.max(1))).as_vec3().max(Vec3::splat(LEAST_MEAN));
        let [red, green, blue, _] = Color::from_linear(mean).rgba();
        colors.iter_mut().filter(|own| own[3] == 0).for_each(|own| *own = [red, green, blue, 0]);
        let coverage = (f64::from(count) / colors.len() as f64) as f32;
        let reach = |row: &[[u8; 4]]| {
            let is_kept = |color: &[u8; 4]| color[3] >= CUT_OFF;
            let gaps = [row.iter().position(is_kept), row.iter().rev().position(is_kept)];
            gaps.map(|gap| (0.5 - gap.unwrap_or(row.len()) as f32 / size.x as f32).max(0.0)).into()
        };
        let reaches = colors.chunks(size.x as usize).map(reach).collect();
        Self { size, colors, normals: Vec::new(), mean, coverage, reaches }
    }

    /// Whether the texel at these coordinates is not cut away. The image's edges go on beyond it.
    #[inline]
    pub fn keeps(&self, uv: Vec2) -> bool {
        let size = self.size.as_vec2();
        let texel = (uv * size - 0.5).max(Vec2::ZERO).min(size - 1.0);
        let [column, row, ..] = rounded(texel.extend(0.0).extend(0.0)).map(usize::from);
        self.colors[row * self.size.x as usize + column][3] >= CUT_OFF
    }

    /// The texel that has this linear colour and alpha.
    #[inline]
    pub fn encoded(color: Vec4) -> [u8; 4] {
        const STEPS: usize = 4096;
        static SRGB: LazyLock<[u8; STEPS]> = LazyLock::new(|| {
            let linear = |step: usize| Vec3::splat(step as f32 / (STEPS - 1) as f32);
            std::array::from_fn(|step| Color::from_linear(linear(step)).rgba()[0])
        });
        let steps =
            color.clamp(Vec4::ZERO, Vec4::ONE) * Vec3::splat((STEPS - 1) as f32).extend(255.0);
        let [red, green, blue, alpha] = rounded(steps).map(|step| usize::from(step) % STEPS);
        let srgb = &*SRGB;
        [srgb[red], srgb[green], srgb[blue], alpha as u8]
    }

    /// The linear colour of a texel.
    #[inline]
    pub fn linear([red, green, blue, _]: [u8; 4]) -> Vec3 {
        static LEVELS: LazyLock<[f32; 256]> = LazyLock::new(|| {
            std::array::from_fn(|level| Color::rgb(level as u8, 0, 0).linear()[0])
        });
        let levels = &*LEVELS;
        Vec3::new(levels[usize::from(red)], levels[usize::from(green)], levels[usize::from(blue)])
    }
}
