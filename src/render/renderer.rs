//! An open adapter and its pipelines.

use std::sync::Arc;

use super::gpu::Gpu;
use super::pipelines::{MSAA_SAMPLES, NO_UNDERLAY, Pipelines, Shading};
use crate::error::Result;

/// A graphics adapter, ready to draw. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Renderer {
    pub(crate) gpu: Gpu,
    pub(super) single_sampled: Arc<Pipelines>,
    pub(super) multisampled: Arc<Pipelines>,
    /// For the passes that sample the sun and the sky, and for shadow maps.
    pub(super) sampled_light: Arc<Pipelines>,
    pub(super) shadow: Arc<Pipelines>,
}

impl Renderer {
    /// Opens the best adapter. It needs no display.
    pub fn new() -> Result<Self> {
        Ok(Self::on(Gpu::open(&Gpu::instance(), None)?))
    }

    pub(crate) fn on(gpu: Gpu) -> Self {
        let pipelines =
            |samples, shading| Arc::new(Pipelines::new(&gpu.device, samples, shading, NO_UNDERLAY));
        let in_preview =
            if gpu.is_software() { Shading::HardShadows } else { Shading::SoftShadows };
        Self {
            single_sampled: pipelines(1, in_preview),
            multisampled: pipelines(MSAA_SAMPLES, Shading::SoftShadows),
            sampled_light: pipelines(MSAA_SAMPLES, Shading::Sampled),
            shadow: pipelines(1, Shading::DepthOnly),
            gpu,
        }
    }

    /// The adapter's name, as its driver gives it.
    pub fn adapter_name(&self) -> String {
        self.gpu.adapter.get_info().name
    }
}
