//! Every shader is valid, and can be translated for macOS and Windows. This needs no adapter.

use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::render::pipelines::{NO_UNDERLAY, PipelineSpec, Shading, with_prelude};
use crate::render::{primitives, progressive};

const PRELUDES: [(Shading, &str); 4] = [
    (Shading::DepthOnly, NO_UNDERLAY),
    (Shading::HardShadows, include_str!("../../../shaders/software_underlay.wgsl")),
    (Shading::SoftShadows, NO_UNDERLAY),
    (Shading::Sampled, NO_UNDERLAY),
];

/// Returns each pipeline with each whole text that it can be built from.
fn shaders() -> Vec<(&'static PipelineSpec, String)> {
    let specs = const { &primitives::PIPELINES }.iter().chain([const { &progressive::ACCUMULATE }]);
    specs
        .flat_map(|spec| {
            PRELUDES.map(|(shading, underlay)| {
                (
                    spec,
                    with_prelude(shading, shading != Shading::SoftShadows, underlay, spec.source),
                )
            })
        })
        .collect()
}

#[test]
fn every_shader_file_is_in_a_listed_pipeline() {
    let shaders = shaders();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(shaders.iter().any(|(_, whole)| whole.contains(&text)), "{path:?}");
    }
}

#[test]
fn every_entry_point_translates_to_metal_and_hlsl() {
    for (spec, text) in shaders() {
        let module = naga::front::wgsl::parse_str(&text)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::MULTISAMPLED_SHADING)
            .validate(&module)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
        for name in [spec.vertex, spec.fragment] {
            assert!(module.entry_points.iter().any(|entry| entry.name == name), "{name}");
        }
        for entry in &module.entry_points {
            let name = &entry.name;
            let entry_point = Some((entry.stage, name.clone()));

            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let pipeline =
                msl::PipelineOptions { entry_point: entry_point.clone(), ..Default::default() };
            let (metal, translated) = msl::write_string(&module, &info, &options, &pipeline)
                .unwrap_or_else(|error| panic!("{name} in Metal: {error}"));
            let [Ok(renamed)] = &translated.entry_point_names[..] else {
                panic!("{name} in Metal: {:?}", translated.entry_point_names)
            };
            assert!(metal.contains(&format!(" {renamed}(")), "{name} in Metal");

            // The oldest shader model that wgpu uses with Direct3D 12.
            let options =
                hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
            let pipeline = hlsl::PipelineOptions { entry_point };
            let mut direct3d = String::new();
            let translated = hlsl::Writer::new(&mut direct3d, &options, &pipeline)
                .write(&module, &info, None)
                .unwrap_or_else(|error| panic!("{name} in HLSL: {error}"));
            let [Ok(renamed)] = &translated.entry_point_names[..] else {
                panic!("{name} in HLSL: {:?}", translated.entry_point_names)
            };
            assert!(direct3d.contains(&format!(" {renamed}(")), "{name} in HLSL");
        }
    }
}
