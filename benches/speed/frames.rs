//! Compares a frame while orbiting, which is a preview held to a time budget, with a baseline
//! renderer that draws every segment as an instanced eight-sided cylinder.

use wgpu::util::DeviceExt;

use crate::timing::{medians, milliseconds};
use crate::workloads::{TREE, arbora, interpret, run_with_input};

const SIZE: [u32; 2] = [1280, 720];

/// Each instance is a segment, drawn as a triangle strip of 18 vertices with one directional light.
const CYLINDER_SHADER: &str = "
struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) normal: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) start_width: vec4f, @location(1) end: vec3f) -> Varyings {
    let axis = normalize(end - start_width.xyz);
    let side = normalize(cross(axis, vec3f(0.3, 0.1, 0.9)));
    let angle = f32(index / 2u) * 0.7853982;
    let around = (side * cos(angle) + cross(axis, side) * sin(angle)) * start_width.w * 0.5;
    let point = select(start_width.xyz, end, index % 2u == 1u) + around;
    return Varyings(vec4f(point.x / 480.0, point.y / 270.0 - 0.9, 0.5 - point.z / 1000.0, 1.0), around);
}

@fragment
fn fragment(varyings: Varyings) -> @location(0) vec4f {
    return vec4f(vec3f(0.3, 0.5, 0.2) * (0.6 + 0.4 * dot(normalize(varyings.normal), vec3f(-0.5, 0.6, 0.6))), 1.0);
}";

/// Sets up the baseline renderer, and returns a function that draws one frame of `tree` and waits for it.
fn cylinder_renderer() -> impl Fn() {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        ..Default::default()
    };
    let adapter = pollster::block_on(instance.request_adapter(&options)).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let tree = interpret(TREE, 20);
    let contents = bytemuck::cast_slice(tree.segments());
    let instances = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage: wgpu::BufferUsages::VERTEX,
    });
    let color_format = wgpu::TextureFormat::Rgba8Unorm;
    let depth_format = wgpu::TextureFormat::Depth32Float;
    let [color, depth] = [color_format, depth_format].map(|format| {
        let size = wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 };
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        };
        device.create_texture(&descriptor).create_view(&Default::default())
    });
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(CYLINDER_SHADER.into()),
    });
    let layout = wgpu::VertexBufferLayout {
        array_stride: 32,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x3],
    };
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(layout)],
        },
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            cull_mode: Some(wgpu::Face::Back),
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: depth_format,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(color_format.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    move || {
        let mut encoder = device.create_command_encoder(&Default::default());
        let depth_ops =
            Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &color,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        pass.set_vertex_buffer(0, instances.slice(..));
        pass.draw(0..18, 0..tree.segments().len() as u32);
        drop(pass);
        queue.submit([encoder.finish()]);
        device.poll(wgpu::PollType::Wait { submission_index: None, timeout: None }).unwrap();
    }
}

/// Runs `arbora bench` on `tree`, prints its report, and returns its median frame in milliseconds.
fn orbit_frame_time(step: &str) -> f64 {
    let report = run_with_input(arbora().args(["bench", "-", "--json", "--step", step]), TREE);
    println!("  {}", report.trim());
    serde_json::from_str::<serde_json::Value>(&report).unwrap()["orbit_frame_ms"].as_f64().unwrap()
}

pub fn run() {
    let draw_cylinders = cylinder_renderer();
    // The first frame is not timed, since the driver may compile shaders during it.
    draw_cylinders();
    let rounds = [(); 3]
        .map(|()| [milliseconds(&draw_cylinders), orbit_frame_time("20"), orbit_frame_time("24")]);
    let [cylinders, small, large] = medians(&rounds);
    println!(
        "  a preview frame of tree: {:.0} times as fast as cylinders ({small:.0} ms against {cylinders:.0} ms)",
        cylinders / small
    );
    println!("  at 16 million segments: {:.2} times the time ({large:.0} ms)", large / small);
}
