//! Finds an adapter, and turns what goes wrong on it into errors.

use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

const DRIVER_HINT: &str = if cfg!(target_os = "linux") {
    "install your GPU's Vulkan driver, or a software one: `apt install mesa-vulkan-drivers` on Debian and Ubuntu"
} else {
    "update your graphics driver"
};

/// A device and its queue.
#[derive(Clone, Debug)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The first error since the last wait. Left alone, wgpu would panic on it.
    failure: Arc<Mutex<Option<String>>>,
    /// Held while submitting.
    turnstile: Arc<Mutex<()>>,
}

impl Gpu {
    pub fn instance() -> wgpu::Instance {
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
    }

    pub fn open(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<Self> {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        };
        let adapter =
            pollster::block_on(instance.request_adapter(&options)).map_err(|_| Self::missing())?;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(|error| {
                Error::new(
                    format!(
                        "cannot open the graphics adapter {}: {error}",
                        adapter.get_info().name
                    ),
                    DRIVER_HINT,
                )
            })?;

        let failure = Arc::new(Mutex::new(None));
        let noted = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            noted.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error.to_string());
        }));
        Ok(Self { adapter, device, queue, failure, turnstile: Arc::default() })
    }

    pub fn missing() -> Error {
        Error::new("there is no graphics adapter to draw with", DRIVER_HINT)
    }

    /// Whether the adapter is the processor itself.
    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    fn in_turn<T>(&self, work: impl FnOnce() -> T) -> T {
        let _turn = self.turnstile.lock().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    /// Returns whether it worked. It would not if another thread submitted meanwhile, so none may.
    pub fn configure(
        &self,
        surface: &wgpu::Surface,
        configuration: &wgpu::SurfaceConfiguration,
    ) -> bool {
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        self.in_turn(|| surface.configure(&self.device, configuration));
        pollster::block_on(scope.pop()).is_none()
    }

    /// Runs the commands, and waits until they are done.
    pub fn finish(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        let commands = encoder.finish();
        let submission = self.in_turn(|| self.queue.submit([commands]));
        let polled = self
            .device
            .poll(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None });
        let noted = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
        noted
            .or(polled.err().map(|error| error.to_string()))
            .map_or(Ok(()), |why| Err(Self::failed(why)))
    }

    pub fn failed(why: impl std::fmt::Display) -> Error {
        Error::new(
            format!("the graphics adapter failed: {why}"),
            "try an earlier step or a smaller picture",
        )
    }
}
