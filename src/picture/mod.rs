//! What a picture shows, and the finished pixels. Nothing here needs a GPU, so the renderer and the
//! exporters share it.
//!
//! A [`Picture`] is what the caller asks for. With the [`Framing`] of a plant it resolves to a
//! [`View`], in which the [`Camera`] and every other choice is settled. An [`Image`] holds the result.

mod camera;
mod captions;
mod framing;
mod image;
mod legend;
mod light;
pub mod mipmaps;
mod settings;
mod view;

pub(crate) use camera::Camera;
pub(crate) use captions::{Anchor, Caption, text_color_on};
pub(crate) use framing::Framing;
pub use image::Image;
pub(crate) use legend::Swatch;
pub(crate) use light::{angles_toward, direction_of, key_light, shadow_bounds};
pub use settings::Picture;
pub(crate) use settings::density;
pub(crate) use view::{HIGH_QUALITY, MIN_LINE_WIDTH, NEAR, View};
