//! Builds pipelines, each when it is first used, since building takes longer than a small picture.
//!
//! Every shader starts with a prelude: the shared constants, those of its [`Shading`], the shared WGSL
//! files and an *underlay*. An underlay is whatever was put on the target before the pass without a depth
//! buffer. Its function `underlay_depth` lets it hide the primitives that are behind it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use wgpu::{BindingType, ShaderStages as Stages};

use super::constants;
use super::gpu::texture_descriptor;
use crate::wind::Wind;

pub const COLOR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// The samples in a pixel of a multisampled target. Every adapter supports this many.
pub const MSAA_SAMPLES: u32 = 4;

/// The underlay of a pass that starts from a cleared target.
pub const NO_UNDERLAY: &str = "fn underlay_depth(position: vec4f) -> f32 { return 0.0; }\n";

const PRELUDE: &str = concat!(
    include_str!("../../shaders/view.wgsl"),
    include_str!("../../shaders/lighting.wgsl"),
    include_str!("../../shaders/shadows.wgsl"),
    include_str!("../../shaders/samples.wgsl"),
    include_str!("../../shaders/wind.wgsl"),
);

/// How the pipelines for one kind of target light what they draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shading {
    /// Not at all: they draw the depths of a shadow map.
    DepthOnly,
    HardShadows,
    SoftShadows,
    /// By one point of the sun, and a few directions of the sky.
    Sampled,
}

impl Shading {
    fn wgsl(self) -> String {
        let taps = [1, 1, 10, 4][self as usize];
        format!(
            "const IS_SHADOW_PASS = {};\nconst HAS_SKY_MAPS = {};\nconst SHADOW_TAPS = {taps};\n",
            self == Self::DepthOnly,
            self == Self::Sampled
        )
    }
}

/// Returns the whole text of a shader.
pub fn with_prelude(shading: Shading, has_wind: bool, underlay: &str, source: &str) -> String {
    let wind = format!("const HAS_WIND = {has_wind};\n");
    [&constants::wgsl(), &shading.wgsl(), &wind, PRELUDE, underlay, source].concat()
}

/// Returns a view of a texture as an array, even if it has only one layer.
pub fn layers_of(texture: &wgpu::Texture) -> wgpu::TextureView {
    let dimension = Some(wgpu::TextureViewDimension::D2Array);
    texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() })
}

/// How a pipeline's fragments combine with the target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// They test and write depth.
    Opaque,
    /// They test depth, and are blended with premultiplied alpha.
    Translucent,
    /// They replace it. There is no depth buffer, and the shader has its own bindings.
    Copied,
}

/// What one render pipeline differs from another in.
#[derive(Clone, Copy)]
pub struct PipelineSpec {
    /// The WGSL that follows the prelude.
    pub source: &'static str,
    /// The entry points. No two pipelines have the same pair.
    pub vertex: &'static str,
    pub fragment: &'static str,
    pub buffers: &'static [Option<wgpu::VertexBufferLayout<'static>>],
    pub topology: wgpu::PrimitiveTopology,
    pub output: Output,
    /// Whether it binds a coat as group 1.
    pub has_coat: bool,
}

/// Returns the layout of a vertex buffer that holds values of `T`.
pub const fn buffer_of<T>(
    step_mode: wgpu::VertexStepMode,
    attributes: &[wgpu::VertexAttribute],
) -> Option<wgpu::VertexBufferLayout<'_>> {
    Some(wgpu::VertexBufferLayout { array_stride: size_of::<T>() as u64, step_mode, attributes })
}

/// Returns the layout of a group with these bindings, in order.
fn layout_of(device: &wgpu::Device, bindings: &[(Stages, BindingType)]) -> wgpu::BindGroupLayout {
    let entry = |(&(visibility, ty), binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility,
        ty,
        count: None,
    };
    let entries = &bindings.iter().zip(0..).map(entry).collect::<Vec<_>>();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);

fn buffer(ty: wgpu::BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

fn texture(view_dimension: wgpu::TextureViewDimension) -> BindingType {
    let sample_type = wgpu::TextureSampleType::Float { filterable: true };
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

/// The layout of the group that shaders/materials.wgsl declares.
pub fn coat_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let table = (Stages::VERTEX_FRAGMENT, buffer(wgpu::BufferBindingType::Uniform));
    let image = (Stages::FRAGMENT, texture(wgpu::TextureViewDimension::D2));
    layout_of(device, &[table, image, image, (Stages::FRAGMENT, SAMPLER)])
}

/// The pipelines for one kind of target.
#[derive(Debug)]
pub struct Pipelines {
    device: wgpu::Device,
    samples: u32,
    shading: Shading,
    has_wind: bool,
    /// The same pipelines with wind, which would slow the vertices of a calm view.
    windy: OnceLock<Box<Self>>,
    underlay: &'static str,
    /// The layout of group 0, whose bindings the prelude declares.
    pub layout: wgpu::BindGroupLayout,
    /// What is bound in place of shadow maps when there are none.
    pub no_maps: wgpu::TextureView,
    render: Cache<wgpu::RenderPipeline>,
    compute: Cache<wgpu::ComputePipeline>,
}

/// Pipelines by their entry points.
type Cache<T> = Mutex<HashMap<[&'static str; 2], Arc<OnceLock<T>>>>;

/// Looks a pipeline up or builds it. Threads that want other pipelines do not wait for the build.
fn cached<T: Clone>(cache: &Cache<T>, name: [&'static str; 2], build: impl FnOnce() -> T) -> T {
    let slot =
        cache.lock().unwrap_or_else(PoisonError::into_inner).entry(name).or_default().clone();
    slot.get_or_init(build).clone()
}

impl Pipelines {
    pub fn new(
        device: &wgpu::Device,
        samples: u32,
        shading: Shading,
        underlay: &'static str,
    ) -> Self {
        let maps = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        };
        let bindings = [
            (Stages::VERTEX_FRAGMENT, buffer(wgpu::BufferBindingType::Uniform)),
            (Stages::FRAGMENT, buffer(wgpu::BufferBindingType::Storage { read_only: true })),
            (Stages::VERTEX_FRAGMENT, texture(wgpu::TextureViewDimension::D3)),
            (Stages::VERTEX_FRAGMENT, texture(wgpu::TextureViewDimension::D2)),
            (Stages::VERTEX_FRAGMENT, SAMPLER),
            (Stages::VERTEX_FRAGMENT, maps),
            (Stages::VERTEX_FRAGMENT, maps),
        ];
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::RENDER_ATTACHMENT;
        let one_texel = texture_descriptor([1; 3], DEPTH_FORMAT, usage);
        Self {
            device: device.clone(),
            samples,
            shading,
            has_wind: false,
            windy: OnceLock::new(),
            underlay,
            no_maps: layers_of(&device.create_texture(&one_texel)),
            layout: layout_of(device, &bindings),
            render: Cache::default(),
            compute: Cache::default(),
        }
    }

    /// Returns the pipelines that draw in this wind.
    pub fn in_wind(&self, wind: Wind) -> &Self {
        let Self { device, samples, shading, underlay, .. } = self;
        let windy =
            || Self { has_wind: true, ..Self::new(device, *samples, *shading, underlay) }.into();
        if wind.blows() { self.windy.get_or_init(windy) } else { self }
    }

    fn shader(&self, source: &str) -> wgpu::ShaderModule {
        let text = with_prelude(self.shading, self.has_wind, self.underlay, source);
        let source = wgpu::ShaderSource::Wgsl(text.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
    }

    /// Returns a compute pipeline, whose layout has just the bindings that the entry point uses.
    pub fn compute(&self, source: &str, entry_point: &'static str) -> wgpu::ComputePipeline {
        cached(&self.compute, [entry_point; 2], || {
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                module: &self.shader(source),
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }

    pub fn render(&self, spec: &PipelineSpec) -> wgpu::RenderPipeline {
        cached(&self.render, [spec.vertex, spec.fragment], || self.build(spec))
    }

    fn build(&self, spec: &PipelineSpec) -> wgpu::RenderPipeline {
        let module = &self.shader(spec.source);
        let is_primitive = spec.output != Output::Copied;
        let coat = coat_layout(&self.device);
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&self.layout), Some(&coat)]
                [..1 + usize::from(spec.has_coat)],
            ..Default::default()
        });
        let blend = (spec.output == Output::Translucent)
            .then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let color = [Some(wgpu::ColorTargetState { blend, ..COLOR_FORMAT.into() })];
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(spec.vertex),
            layout: is_primitive.then_some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(spec.vertex),
                compilation_options: Default::default(),
                buffers: spec.buffers,
            },
            primitive: wgpu::PrimitiveState { topology: spec.topology, ..Default::default() },
            depth_stencil: is_primitive.then(|| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(spec.output == Output::Opaque),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(spec.fragment),
                compilation_options: Default::default(),
                targets: if self.shading == Shading::DepthOnly { &[] } else { &color },
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
