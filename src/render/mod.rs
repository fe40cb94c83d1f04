//! Draws geometry with wgpu, to a texture that a window can show or an image can be read from.
//!
//! 1. [`GpuGeometry`] uploads a plant's shapes once, in clusters, and bakes its [`lighting`].
//!    A plant that is made of parts uploads only a [`cut`] through them, for each view.
//! 2. For each view, a [`plan`] culls the clusters and chooses a level of detail.
//! 3. The plant is drawn from the light, into maps of its [`shadows`].
//! 4. The [`primitives`] draw the plan on a [`Canvas`]: wide stems as capsule impostors, thin ones as
//!    subpixel lines, and the rest as triangles, which may have [`coats`] of texture.
//!
//! A [`progressive`] render draws every shape, antialiased, in many short submissions. A [`preview`]
//! draws what fits in one frame. The [`FrameScheduler`] chooses between them for a window, and
//! [`offscreen`] renders to an image. A [`pacer`] keeps every submission short.

mod canvas;
mod coats;
mod constants;
mod cut;
mod failure;
mod gpu;
mod gpu_geometry;
mod lighting;
mod offscreen;
mod pacer;
mod pick;
mod pipelines;
mod plan;
mod preview;
mod primitives;
mod progressive;
mod renderer;
mod scheduler;
mod shadows;
#[cfg(test)]
mod tests;
mod text;
mod textures;
mod uniforms;

pub(crate) use canvas::Canvas;
pub(crate) use gpu::Gpu;
pub(crate) use gpu_geometry::GpuGeometry;
pub use renderer::Renderer;
pub(crate) use scheduler::{FrameScheduler, FrameStats};
