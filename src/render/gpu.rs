//! Opens an adapter, creates resources on it, and turns its failures into errors.

use std::sync::{Arc, Mutex, PoisonError};

use super::failure::{Failure, SMALLER_HINT, catch_quietly};
use super::textures::Textures;
use crate::error::{Error, ErrorKind, Result};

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
    pub(super) textures: Arc<Textures>,
    is_software: bool,
    failure: Failure,
    /// Held while submitting or configuring a surface, which must not happen at once. It is declared
    /// after `queue`, so that it is dropped later.
    queue_lock: Arc<Mutex<LastQueue>>,
}

/// The last handle to a queue. Dropping it waits for the device, and panics if that fails.
#[derive(Debug)]
struct LastQueue(Option<wgpu::Queue>);

impl Drop for LastQueue {
    fn drop(&mut self) {
        catch_quietly(|| drop(self.0.take())).ok();
    }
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
        let limits = adapter.limits();
        let is_software = adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        Self::on(adapter, limits, is_software)
    }

    /// Opens a device on an adapter. Tests claim lower limits, or hardware, to reach those branches.
    pub(super) fn on(
        adapter: wgpu::Adapter,
        required_limits: wgpu::Limits,
        is_software: bool,
    ) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = opened.map_err(|error| {
            let name = adapter.get_info().name;
            Error::new(format!("cannot open the graphics adapter {name}: {error}"), DRIVER_HINT)
                .with_kind(ErrorKind::Graphics)
        })?;

        Ok(Self {
            is_software,
            failure: Failure::watch(&device),
            textures: Textures::new(&device, &queue, is_software).into(),
            queue_lock: Arc::new(Mutex::new(LastQueue(Some(queue.clone())))),
            adapter,
            device,
            queue,
        })
    }

    pub fn missing() -> Error {
        Error::new("there is no graphics adapter to draw with", DRIVER_HINT)
            .with_kind(ErrorKind::Graphics)
    }

    /// Whether the adapter runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.is_software
    }

    /// Whether the device is lost, or an allocation or any other call on it has failed. All work on
    /// it then ends in an error, and only a newly opened `Gpu` can draw.
    pub fn is_lost(&self) -> bool {
        self.failure.has_happened()
    }

    /// Makes calls that panic on a lost device, such as egui's uploads, and returns an error instead.
    /// It makes none once the device [is lost](Self::is_lost).
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.failure.guard(work).map_err(|error| {
            // A destroyed device reports its loss only when it is polled. A device that has
            // reported it is left alone, since wgpu can deadlock with another thread's upload.
            if !self.failure.is_loss() {
                catch_quietly(|| self.device.poll(wgpu::PollType::Poll)).ok();
            }
            self.failure.check().err().unwrap_or(error)
        })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub(super) fn buffer<T: bytemuck::Pod>(
        &self,
        items: &[T],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        // `create_buffer_init` would panic if the allocation failed.
        let contents: &[u8] = bytemuck::cast_slice(items);
        let buffer = self.empty_buffer(contents.len() as u64, usage);
        self.queue.write_buffer(&buffer, 0, contents);
        buffer
    }

    /// Returns a buffer that can be copied to.
    pub(super) fn empty_buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    /// Binds the resources in order, from binding 0.
    pub(super) fn bind_group<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries = &(0..).zip(resources).map(entry).collect::<Vec<_>>();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }

    fn with_queue_lock<T>(&self, work: impl FnOnce() -> T) -> T {
        let _guard = self.queue_lock.lock().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    /// Configures a surface, and returns whether that worked.
    pub fn configure(
        &self,
        surface: &wgpu::Surface,
        configuration: &wgpu::SurfaceConfiguration,
    ) -> bool {
        let configure = || {
            let scope = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
            self.with_queue_lock(|| surface.configure(&self.device, configuration));
            pollster::block_on(scope.pop()).is_none()
        };
        self.guard(configure).unwrap_or(false)
    }

    /// Submits commands without waiting for them.
    pub fn submit(
        &self,
        commands: impl IntoIterator<Item = wgpu::CommandBuffer>,
    ) -> Result<wgpu::SubmissionIndex> {
        self.guard(|| self.with_queue_lock(|| self.queue.submit(commands)))
    }

    /// Submits the commands, and waits until they are done.
    pub fn finish(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        let submission_index = Some(self.submit([self.guard(|| encoder.finish())?])?);
        self.guard(|| {
            // With no timeout, a wait fails only if the device refused the submission.
            if self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None }).is_err() {
                self.failure.note_loss();
            }
        })
    }

    /// Reads back one layer of a texture with four bytes to a texel, and hands its rows to `take`.
    pub(super) fn read_rows(
        &self,
        texture: &wgpu::Texture,
        layer: u32,
        take: impl FnOnce(&mut dyn Iterator<Item = &[[u8; 4]]>),
    ) -> Result<()> {
        let size = wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() };
        let stride = (4 * size.width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let bytes = u64::from(stride) * u64::from(size.height);
        let buffer = self.empty_buffer(bytes, wgpu::BufferUsages::MAP_READ);
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        let origin = wgpu::Origin3d { z: layer, ..wgpu::Origin3d::ZERO };
        let source = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        let mut encoder = self.encoder();
        encoder.copy_texture_to_buffer(source, destination, size);
        let (sender, mapped) = std::sync::mpsc::channel();
        let on_mapped = move |result| drop(sender.send(result));
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., on_mapped);
        self.finish(encoder)?;
        mapped.recv().map_err(Self::failed)?.map_err(Self::failed)?;

        let bytes = self.guard(|| buffer.get_mapped_range(..))?.map_err(Self::failed)?;
        take(
            &mut bytes.chunks(stride as usize).map(|row| &row.as_chunks().0[..size.width as usize]),
        );
        Ok(())
    }

    pub(super) fn cancelled() -> Error {
        Error::new("the render was cancelled", "ask for it again").with_kind(ErrorKind::Cancelled)
    }

    pub fn failed(why: impl std::fmt::Display) -> Error {
        Error::new(format!("the graphics adapter failed: {why}"), SMALLER_HINT)
            .with_kind(ErrorKind::Graphics)
    }
}

/// Describes a 2D texture with one sample and one mip level.
pub fn texture_descriptor(
    [width, height, depth_or_array_layers]: [u32; 3],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}
