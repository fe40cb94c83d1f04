//! Reads a .glb file back as a list of triangles, and draws them.

use std::path::Path;

use glam::{Affine3A, Mat4, Quat, Vec2, Vec3, Vec4};
use serde_json::Value;

pub struct Glb {
    pub json: Value,
    file: gltf::Gltf,
    /// The size and the pixels of each image.
    pub images: Vec<([usize; 2], Vec<[u8; 4]>)>,
}

#[derive(Clone, Copy)]
pub struct Corner {
    pub position: Vec3,
    pub uv: Vec2,
    pub color: Vec3,
    pub wind: Vec4,
}

pub struct Triangle {
    pub corners: [Corner; 3],
    pub material: usize,
}

fn decode(png: &[u8]) -> ([usize; 2], Vec<[u8; 4]>) {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(png));
    decoder.set_transformations(png::Transformations::ALPHA);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    ([frame.width as usize, frame.height as usize], bytes.as_chunks().0.to_vec())
}

/// The least and the greatest corner of the box around some triangles.
pub fn bounds(triangles: &[Triangle]) -> [Vec3; 2] {
    let points = triangles.iter().flat_map(|own| own.corners).map(|corner| corner.position);
    points.fold([Vec3::MAX, Vec3::MIN], |[min, max], point| [min.min(point), max.max(point)])
}

impl Glb {
    pub fn open(path: &Path) -> Self {
        let bytes = std::fs::read(path).unwrap();
        let json = serde_json::from_slice(&gltf::Glb::from_slice(&bytes).unwrap().json).unwrap();
        let file = gltf::Gltf::from_slice(&bytes).unwrap();
        let image = |image: gltf::Image| {
            let gltf::image::Source::View { view, .. } = image.source() else { panic!() };
            decode(&file.blob.as_ref().unwrap()[view.offset()..][..view.length()])
        };
        Self { json, images: file.images().map(image).collect(), file }
    }

    pub fn names(&self, list: &str) -> Vec<&str> {
        self.json[list]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["name"].as_str().unwrap())
            .collect()
    }

    /// The numbers of an accessor of floats.
    pub fn floats(&self, accessor: &Value) -> Vec<f32> {
        let accessor = self.file.accessors().nth(accessor.as_u64().unwrap() as usize).unwrap();
        let view = accessor.view().unwrap();
        let bytes = &self.file.blob.as_ref().unwrap()[view.offset()..][..view.length()];
        bytemuck::pod_collect_to_vec(bytes)
    }

    /// All that one scene draws, with each instance in its place.
    pub fn triangles(&self, scene: usize) -> Vec<Triangle> {
        let mut all = Vec::new();
        let tops = self.file.scenes().nth(scene).unwrap().nodes();
        let mut open: Vec<_> = tops.map(|node| (node, Affine3A::IDENTITY)).collect();
        while let Some((node, parent)) = open.pop() {
            let own = Affine3A::from_mat4(Mat4::from_cols_array_2d(&node.transform().matrix()));
            open.extend(node.children().map(|child| (child, parent * own)));
            for primitive in node.mesh().iter().flat_map(|mesh| mesh.primitives()) {
                let material = primitive.material().index().unwrap();
                let corners = self.corners(&primitive);
                for instance in self.instances(node.index()) {
                    let transform = parent * own * instance;
                    let place = |own: Corner| Corner {
                        position: transform.transform_point3(own.position),
                        ..own
                    };
                    let triangles = corners.as_chunks().0.iter();
                    all.extend(triangles.map(|own| Triangle { corners: own.map(place), material }));
                }
            }
        }
        all
    }

    fn instances(&self, node: usize) -> Vec<Affine3A> {
        let arrays =
            &self.json["nodes"][node]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
        if arrays.is_null() {
            return vec![Affine3A::IDENTITY];
        }
        let [scales, turns, places] =
            ["SCALE", "ROTATION", "TRANSLATION"].map(|name| self.floats(&arrays[name]));
        let instance = |at: usize| {
            let [scale, place] = [&scales, &places].map(|all| Vec3::from_slice(&all[3 * at..]));
            Affine3A::from_scale_rotation_translation(
                scale,
                Quat::from_slice(&turns[4 * at..]),
                place,
            )
        };
        (0..scales.len() / 3).map(instance).collect()
    }

    /// The corners of each triangle of a primitive.
    fn corners(&self, primitive: &gltf::Primitive) -> Vec<Corner> {
        let reader = primitive.reader(|_| self.file.blob.as_deref());
        let positions: Vec<_> = reader.read_positions().unwrap().collect();
        let colors =
            Vec::from_iter(reader.read_colors(0).into_iter().flat_map(|own| own.into_rgb_f32()));
        let [uvs, first, second] = [0, 1, 2].map(|set| {
            Vec::from_iter(reader.read_tex_coords(set).into_iter().flat_map(|own| own.into_f32()))
        });
        let corner = |at: usize| Corner {
            position: positions[at].into(),
            uv: uvs[at].into(),
            color: colors.get(at).map_or(Vec3::ONE, |&color| color.into()),
            wind: first
                .get(at)
                .map_or(Vec4::NAN, |&[x, y]| Vec4::new(x, y, second[at][0], second[at][1])),
        };
        reader.read_indices().unwrap().into_u32().map(|at| corner(at as usize)).collect()
    }

    /// Draws triangles in a parallel projection that maps them into the unit square, and gives nearer
    /// points a greater z. Returns what covers each pixel with alpha ignored, and its linear colour with
    /// alpha honoured.
    pub fn draw(&self, triangles: &[Triangle], projection: Affine3A, side: usize) -> Vec<Pixel> {
        let paint = |material: gltf::Material| {
            let texture = material.pbr_metallic_roughness().base_color_texture();
            let is_cut_out = material.alpha_mode() == gltf::material::AlphaMode::Mask;
            let cut_off = if is_cut_out { material.alpha_cutoff().unwrap_or(0.5) } else { 0.0 };
            texture.map(|own| (&self.images[own.texture().source().index()], 255.0 * cut_off))
        };
        let paints: Vec<_> = self.file.materials().map(paint).collect();
        let linear: [f32; 256] = std::array::from_fn(|level| {
            let [red, ..] =
                csscolorparser::Color::from_rgba8(level as u8, 0, 0, 0).to_linear_rgba();
            red
        });
        let mut pixels = vec![Pixel { is_solid: false, color: None, depth: f32::MIN }; side * side];
        for Triangle { corners, material } in triangles {
            let seen = corners.map(|corner| projection.transform_point3(corner.position));
            let [a, b, c] = seen.map(|point| point.truncate() * side as f32 - 0.5);
            let area = (b - a).perp_dot(c - a);
            let first = a.min(b).min(c).ceil().as_uvec2();
            let end = (a.max(b).max(c) + 1.0).min(Vec2::splat(side as f32)).as_uvec2();
            for (x, y) in (first.y..end.y).flat_map(|y| (first.x..end.x).map(move |x| (x, y))) {
                let [a, b, c] = [a, b, c].map(|corner| corner - Vec2::new(x as f32, y as f32));
                let weights = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
                if area == 0.0 || weights.min_element() < 0.0 {
                    continue;
                }
                let pixel = &mut pixels[y as usize * side + x as usize];
                pixel.is_solid = true;
                let depth = weights.dot(seen.map(|point| point.z).into());
                let mut color = (depth > pixel.depth).then_some(corners[0].color);
                if let Some((([width, height], texels), cut_off)) = paints[*material] {
                    let uv: Vec2 = (0..3).map(|at| corners[at].uv * weights[at]).sum();
                    let at = uv.fract_gl() * Vec2::new(*width as f32, *height as f32) * 0.99999;
                    let texel = texels[at.y as usize * width + at.x as usize];
                    let factor = Vec3::from([0, 1, 2].map(|at| linear[usize::from(texel[at])]));
                    color =
                        color.filter(|_| f32::from(texel[3]) >= cut_off).map(|own| own * factor);
                }
                if color.is_some() {
                    *pixel = Pixel { is_solid: true, color, depth };
                }
            }
        }
        pixels
    }
}

#[derive(Clone, Copy)]
pub struct Pixel {
    pub is_solid: bool,
    pub color: Option<Vec3>,
    depth: f32,
}

/// How alike two plants look, from the worst of three sides: the front, the side and above.
#[derive(Debug)]
pub struct Likeness {
    /// The intersection over the union of their outlines, with alpha honoured and with it ignored, on each
    /// of [`Likeness::GRIDS`]. A cell is in an outline if any of its pixels is.
    pub overlaps: [[f32; 4]; 2],
    /// The greatest relative difference between their mean colours, in any channel.
    pub color_error: f32,
}

impl Likeness {
    /// The cells along a side. The first has one for each pixel.
    pub const GRIDS: [usize; 4] = [512, 256, 128, 64];

    pub fn of(whole: &Glb, reduced: &Glb) -> Self {
        const SIDE: usize = Likeness::GRIDS[0];
        let files = [whole, reduced].map(|file| (file, file.triangles(0)));
        let [min, max] = bounds(&files[0].1);
        let mut likeness = Self { overlaps: [[1.0; 4]; 2], color_error: 0.0 };
        let quarter = std::f32::consts::FRAC_PI_2;
        for turn in [Quat::IDENTITY, Quat::from_rotation_y(quarter), Quat::from_rotation_x(quarter)]
        {
            let scale = Vec3::splat(0.95 / (max - min).max_element());
            let projection =
                Affine3A::from_scale_rotation_translation(scale, turn, Vec3::splat(0.5))
                    * Affine3A::from_translation(-min.midpoint(max));
            let pictures = files.each_ref().map(|(file, all)| file.draw(all, projection, SIDE));
            let tests: [fn(&Pixel) -> bool; 2] = [|own| own.color.is_some(), |own| own.is_solid];
            for (overlaps, is_covered) in likeness.overlaps.iter_mut().zip(tests) {
                for (overlap, grid) in overlaps.iter_mut().zip(Self::GRIDS) {
                    let mut cells = vec![[false; 2]; grid * grid];
                    for (which, at) in
                        (0..2).flat_map(|which| (0..SIDE * SIDE).map(move |at| (which, at)))
                    {
                        let cell = at / SIDE * grid / SIDE * grid + at % SIDE * grid / SIDE;
                        cells[cell][which] |= is_covered(&pictures[which][at]);
                    }
                    let both = cells.iter().filter(|[a, b]| *a && *b).count();
                    let either = cells.iter().filter(|[a, b]| *a || *b).count();
                    *overlap = overlap.min(both as f32 / either as f32);
                }
            }
            let [wanted, found] = pictures.map(|pixels| {
                let sum: Vec4 = pixels.iter().filter_map(|own| Some(own.color?.extend(1.0))).sum();
                sum.truncate() / sum.w
            });
            let error = (found / wanted - 1.0).abs().max_element();
            likeness.color_error = likeness.color_error.max(error);
        }
        likeness
    }
}
