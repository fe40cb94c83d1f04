//! An open adapter and its pipelines.

use std::sync::Arc;

use super::gpu::Gpu;
use super::pipelines::{MSAA_SAMPLES, NO_UNDERLAY, Pipelines};
use crate::error::Result;

/// A graphics adapter, ready to draw. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Renderer {
    pub(crate) gpu: Gpu,
    pub(super) single_sampled: Arc<Pipelines>,
    pub(super) multisampled: Arc<Pipelines>,
}

impl Renderer {
    /// Opens the best adapter. It needs no display.
    pub fn new() -> Result<Self> {
        Ok(Self::on(Gpu::open(&Gpu::instance(), None)?))
    }

    pub(crate) fn on(gpu: Gpu) -> Self {
        let pipelines = |samples| Arc::new(Pipelines::new(&gpu.device, samples, NO_UNDERLAY));
        Self { single_sampled: pipelines(1), multisampled: pipelines(MSAA_SAMPLES), gpu }
    }

    /// The adapter's name, as its driver gives it.
    pub fn adapter_name(&self) -> String {
        self.gpu.adapter.get_info().name
    }
}
