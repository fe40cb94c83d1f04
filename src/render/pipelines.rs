//! The shaders, and the fixed state around them.

use std::sync::OnceLock;

use super::daylight::Daylight;
use super::page::BallVertex;
use super::plan::Form;
use crate::geometry::{Organ, Segment, Triangle};

pub const COLOR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// Samples in a pixel of a full pass. Every adapter has this many.
pub const SAMPLES: u32 = 4;

const SEGMENT: [wgpu::VertexAttribute; 3] =
    wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x3, 2 => Uint32];
const FACET: [wgpu::VertexAttribute; 7] = wgpu::vertex_attr_array![
    0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Snorm8x4, 4 => Snorm8x4, 5 => Snorm8x4, 6 => Sint16x2
];
const ORGAN: [wgpu::VertexAttribute; 5] = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Float32x3, 4 => Sint16x2];
const VERTEX: [wgpu::VertexAttribute; 4] =
    wgpu::vertex_attr_array![5 => Float32x4, 6 => Float32x3, 7 => Sint32, 8 => Float32x4];

const SHAPES: &str = concat!(
    include_str!("../../shaders/view.wgsl"),
    include_str!("../../shaders/stems.wgsl"),
    include_str!("../../shaders/hair.wgsl"),
    include_str!("../../shaders/surfaces.wgsl"),
    include_str!("../../shaders/ground.wgsl")
);
const BLEND: &str = include_str!("../../shaders/blend.wgsl");

/// What a pipeline draws on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Plain,
    Multisampled,
    /// A sketch, whose hairs are in the colours and the samples but not in the depths.
    OverSketch,
}

/// Each pipeline is built when it is first used, since building takes longer than a small picture.
#[derive(Debug)]
pub struct Pipelines {
    device: wgpu::Device,
    pub view_layout: wgpu::BindGroupLayout,
    /// For the compute shader that writes hairs, and the fragment shader that reads them.
    pub writer_layout: wgpu::BindGroupLayout,
    pub reader_layout: wgpu::BindGroupLayout,
    pub daylight_layout: wgpu::BindGroupLayout,
    shape_shader: wgpu::ShaderModule,
    hair_writer: OnceLock<wgpu::ComputePipeline>,
    /// By form, and then by setting.
    shapes: [[OnceLock<wgpu::RenderPipeline>; 3]; Form::Hair as usize + 1],
    blend: OnceLock<wgpu::RenderPipeline>,
}

/// What one pipeline differs from another in.
struct Recipe<'a> {
    shader: &'a wgpu::ShaderModule,
    /// The entry points are these with `_vertex` and `_fragment`.
    names: [&'a str; 2],
    layout: Option<&'a wgpu::PipelineLayout>,
    buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    blend: Option<wgpu::BlendState>,
    /// Whether it writes depth, if the target has any.
    depth: Option<bool>,
    setting: Setting,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        use wgpu::{BufferBindingType as Binding, ShaderStages as Stages};
        let layout = |visibility: Stages, buffers: &[(u32, Binding)]| {
            let entry = |&(binding, ty): &(u32, Binding)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty: wgpu::BindingType::Buffer {
                    ty,
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                count: None,
            };
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &buffers.iter().map(entry).collect::<Vec<_>>(),
            })
        };
        let (read, written) =
            (Binding::Storage { read_only: true }, Binding::Storage { read_only: false });
        Self {
            device: device.clone(),
            view_layout: layout(
                Stages::VERTEX_FRAGMENT | Stages::COMPUTE,
                &[(0, Binding::Uniform)],
            ),
            writer_layout: layout(Stages::COMPUTE, &[(0, read), (1, read), (2, written)]),
            reader_layout: layout(Stages::FRAGMENT, &[(3, read)]),
            daylight_layout: Daylight::layout(device),
            shape_shader: shader(device, SHAPES),
            hair_writer: OnceLock::new(),
            shapes: Default::default(),
            blend: OnceLock::new(),
        }
    }

    fn layout(
        &self,
        second: &wgpu::BindGroupLayout,
        third: Option<&wgpu::BindGroupLayout>,
    ) -> wgpu::PipelineLayout {
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&self.view_layout), Some(second), third],
            immediate_size: 0,
        })
    }

    pub fn hair_writer(&self) -> &wgpu::ComputePipeline {
        self.hair_writer.get_or_init(|| {
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some("hair"),
                layout: Some(&self.layout(&self.writer_layout, None)),
                module: &self.shape_shader,
                entry_point: Some("hair_compute"),
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }

    pub fn shapes(&self, form: Form, setting: Setting) -> &wgpu::RenderPipeline {
        self.shapes[form as usize][setting as usize].get_or_init(|| {
            let layout = self.layout(&self.reader_layout, Some(&self.daylight_layout));
            let instances = |bytes: usize, attributes: &'static [wgpu::VertexAttribute]| {
                Some(wgpu::VertexBufferLayout {
                    array_stride: bytes as u64,
                    step_mode: wgpu::VertexStepMode::Instance,
                    attributes,
                })
            };
            let triangles = [instances(size_of::<Triangle>(), &FACET)];
            let vertices = wgpu::VertexBufferLayout {
                array_stride: size_of::<BallVertex>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &VERTEX,
            };
            let organs = [instances(size_of::<Organ>(), &ORGAN), Some(vertices)];
            let stems = Recipe {
                shader: &self.shape_shader,
                names: ["solid"; 2],
                layout: Some(&layout),
                buffers: &[instances(size_of::<Segment>(), &SEGMENT)],
                blend: None,
                depth: Some(true),
                setting,
            };
            self.build(match form {
                Form::Ground => Recipe {
                    names: ["ground"; 2],
                    buffers: &[],
                    blend: Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    depth: Some(false),
                    ..stems
                },
                Form::Triangle => {
                    Recipe { names: ["facet", "sheet"], buffers: &triangles, ..stems }
                }
                Form::Organ => Recipe { names: ["organ", "sheet"], buffers: &organs, ..stems },
                Form::Hair => Recipe { names: ["hair"; 2], buffers: &[], ..stems },
                _ => stems,
            })
        })
    }

    pub fn blend(&self) -> &wgpu::RenderPipeline {
        self.blend.get_or_init(|| {
            let mean = wgpu::BlendComponent {
                src_factor: wgpu::BlendFactor::Constant,
                dst_factor: wgpu::BlendFactor::OneMinusConstant,
                operation: wgpu::BlendOperation::Add,
            };
            let blend = Some(wgpu::BlendState { color: mean, alpha: mean });
            self.build(Recipe {
                shader: &shader(&self.device, BLEND),
                names: ["blend"; 2],
                layout: None,
                buffers: &[],
                blend,
                depth: None,
                setting: Setting::Plain,
            })
        })
    }

    fn build(&self, recipe: Recipe) -> wgpu::RenderPipeline {
        let Recipe { shader, names: [name, fragment], layout, buffers, blend, depth, setting } =
            recipe;
        let samples = if setting == Setting::Multisampled { SAMPLES } else { 1 };
        let constants: &[(&str, f64)] =
            if setting == Setting::OverSketch { &[("OVER_SKETCH", 1.0)] } else { &[] };
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(name),
            layout,
            vertex: wgpu::VertexState {
                module: shader,
                entry_point: Some(&format!("{name}_vertex")),
                compilation_options: Default::default(),
                buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology: if name == "organ" {
                    wgpu::PrimitiveTopology::TriangleList
                } else {
                    wgpu::PrimitiveTopology::TriangleStrip
                },
                ..Default::default()
            },
            depth_stencil: depth.map(|writes| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(writes),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module: shader,
                entry_point: Some(&format!("{fragment}_fragment")),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants,
                    ..Default::default()
                },
                targets: &[Some(wgpu::ColorTargetState {
                    format: COLOR_FORMAT,
                    blend,
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

fn shader(device: &wgpu::Device, text: &'static str) -> wgpu::ShaderModule {
    device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(text.into()),
    })
}
