//! A picture as SVG, by the painter's algorithm: shapes are sorted by depth and written farthest
//! first. A stem of even width is a stroke, which a pen plotter can follow.

use std::cmp::Ordering;
use std::fmt::Write as _;
use std::io::{self, Write};

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::stream::stream;
use crate::geometry::{
    Detail, Geometry, IndexedMesh, InstanceBatch, LEVELS, Segment, Shape, StemScale, Vertex,
};
use crate::job::Progress;
use crate::limits;
use crate::picture::{
    Anchor, Caption, Framing, MIN_LINE_WIDTH, NEAR, Picture, Swatch, View, text_color_on,
};

/// The pieces that a thread formats at a time.
const RUN: usize = 1024;

/// The bytes that sorting may take under any memory limit.
const LEAST_ROOM: u64 = 4 << 20;

/// An organ with a radius of fewer pixels is drawn at its coarsest, and in one piece.
const SMALL_ORGAN: f64 = 7.0;

/// The [`Piece::triangle`] of a piece that is a whole shape. No mesh has such a triangle.
const WHOLE: u32 = u32::MAX;

/// The direction to the key light in view space: `picture::KEY_LIGHT` in double precision.
const KEY_LIGHT: DVec3 = DVec3::new(-0.50, 0.62, 0.60);

/// Writes the picture as SVG. It needs no graphics adapter.
pub fn svg(geometry: &Geometry, picture: &Picture, out: impl Write) -> io::Result<()> {
    write(
        geometry,
        picture,
        Detail::default(),
        "",
        limits::DEFAULT_MEMORY,
        out,
        &Progress::default(),
    )
}

/// Escapes text for XML, and replaces the characters that XML forbids with spaces.
pub(super) fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// What is sorted by depth: a whole shape, or one triangle of a large organ.
#[derive(Clone, Copy)]
struct Piece {
    depth: f32,
    /// The shape's number when all the arrays of shapes are laid end to end.
    number: u32,
    triangle: u32,
}

impl Piece {
    fn order(&self, other: &Self) -> Ordering {
        let place = |piece: &Self| (piece.number, piece.triangle);
        self.depth.total_cmp(&other.depth).then(place(self).cmp(&place(other)))
    }
}

/// Passes all the `pieces` to `write` in order, holding at most `most` at once. If there are more, they
/// are listed several times, and each time the farthest of those still to be written are kept.
fn in_order<I: Iterator<Item = Piece>>(
    pieces: impl Fn() -> I,
    most: usize,
    mut write: impl FnMut(&[Piece]) -> io::Result<()>,
) -> io::Result<()> {
    let mut kept: Vec<Piece> = Vec::new();
    // The first piece that has not been written, and the first that must wait for another pass.
    let mut first: Option<Piece> = None;
    loop {
        let mut end: Option<Piece> = None;
        for piece in pieces() {
            let is_before = |bound: Piece| piece.order(&bound).is_lt();
            if !first.is_some_and(is_before) && end.is_none_or(is_before) {
                kept.push(piece);
            }
            if kept.len() == most {
                end = Some(*kept.select_nth_unstable_by(most * 3 / 4, Piece::order).1);
                kept.truncate(most * 3 / 4);
            }
        }
        kept.par_sort_unstable_by(Piece::order);
        write(&kept)?;
        if end.is_none() {
            return Ok(());
        }
        kept.clear();
        first = end;
    }
}

/// `memory` is the limit for the geometry and the sorting of its shapes together.
pub fn write(
    geometry: &Geometry,
    picture: &Picture,
    detail: Detail,
    title: &str,
    memory: u64,
    mut out: impl Write,
    progress: &Progress,
) -> io::Result<()> {
    picture.check().map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
    let framing = Framing::of(geometry);
    let view = picture.view(&framing);
    let stem_color = |&color| view.style.inks().map_or(color, |[stems, _]| stems).hex();
    let stem_colors = geometry.palette().iter().map(stem_color).collect();
    let stem_scale = StemScale::of(geometry);
    let painter = Painter { geometry, view, level: detail.organ_level(), stem_colors, stem_scale };
    let [width, height] = view.size;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" stroke-linecap="round" stroke-linejoin="round">"#
    )?;
    writeln!(out, "<title>{}</title>", escaped(title))?;
    if view.background.rgba()[3] > 0 {
        let fill = view.background.hex();
        writeln!(out, r#"<rect width="{width}" height="{height}" fill="{fill}"/>"#)?;
    }

    // Shapes at one depth are painted in this order, so a flat figure has its stems on top.
    let arrays: Vec<_> = geometry.surfaces.arrays().chain(geometry.capsule_arrays()).collect();
    let shape_at = |mut number: usize| {
        for &(first, count) in &arrays {
            if number < count {
                return first.plus(number);
            }
            number -= count;
        }
        unreachable!("every number comes from these arrays")
    };
    let pieces = || {
        let shapes = arrays.iter().copied().flat_map(Shape::sequence).zip(0..);
        let depth = |at| if framing.is_flat { 0.0 } else { view.camera.to_view(at).z as f32 };
        shapes.flat_map({
            let painter = &painter;
            move |(shape, number)| {
                let piece = move |(at, triangle)| Piece { depth: depth(at), number, triangle };
                painter.pieces(shape).into_iter().map(piece)
            }
        })
    };
    let paint = |run: &&[Piece]| {
        let mut text = String::new();
        for piece in *run {
            painter.piece(shape_at(piece.number as usize), piece.triangle, &mut text);
        }
        text
    };
    let room = memory.saturating_sub(geometry.bytes()) / 4 + memory / 32 + LEAST_ROOM;
    in_order(pieces, room as usize / size_of::<Piece>(), |pieces| {
        let runs: Vec<_> = pieces.chunks(RUN).collect();
        stream(&runs, progress, paint, |text| out.write_all(text.as_bytes()))
    })?;

    let legend =
        if view.has_legend { view.place_legend(&geometry.look) } else { Default::default() };
    for &Swatch { corners: [near, far], color, opacity } in &legend.swatches {
        let [x, y] = near.to_array();
        let [width, height] = (far - near).to_array();
        let fill = color.hex();
        writeln!(
            out,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}" opacity="{opacity}"/>"#
        )?;
    }
    for caption in view.place_captions(geometry, &framing).into_iter().chain(legend.captions()) {
        write_text(caption, &view, &mut out)?;
    }
    writeln!(out, "</svg>")
}

fn write_text(caption: Caption, view: &View, out: &mut impl Write) -> io::Result<()> {
    let size = view.font_size();
    let x = caption.at.x;
    let y = caption.at.y + size;
    let anchor = match caption.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let fill = caption.color.unwrap_or(text_color_on(view.background)).hex();
    let halo = caption.halo.map_or(String::new(), |color| {
        let width = 2.0 * Caption::halo_width(size);
        format!(r#" stroke="{}" stroke-width="{width}" paint-order="stroke""#, color.hex())
    });
    let text = escaped(caption.text);
    writeln!(
        out,
        r#"<text x="{x:.1}" y="{y:.1}" font-size="{size:.1}" font-family="sans-serif" text-anchor="{anchor}" fill="{fill}"{halo}>{text}</text>"#
    )
}

/// Projects shapes, and formats them as SVG elements.
struct Painter<'a> {
    geometry: &'a Geometry,
    view: View,
    /// The level of detail asked for, which each organ adjusts to its size.
    level: usize,
    /// The CSS colour of a stem with each palette index.
    stem_colors: Vec<String>,
    stem_scale: StemScale,
}

impl Painter<'_> {
    /// The coarsest level of detail that suits an organ's size in the picture.
    fn level(&self, batch: usize, index: usize) -> usize {
        let InstanceBatch { mesh, organs } = &self.geometry.surfaces.batches[batch];
        let (center, radius) = organs[index].ball(mesh);
        let pixels = self.pixels(radius, center);
        if pixels < SMALL_ORGAN {
            LEVELS - 1
        } else if pixels < 4.0 * SMALL_ORGAN {
            self.level.max(1)
        } else {
            self.level.saturating_sub(1)
        }
    }

    /// The triangles of an organ. An SVG has no cut-outs, so a blade keeps its own outline.
    fn mesh(&self, batch: usize, index: usize) -> &IndexedMesh {
        let mesh = &self.geometry.surfaces.batches[batch].mesh;
        &mesh.bare.as_deref().unwrap_or(mesh).levels[self.level(batch, index)]
    }

    /// The middle and the triangle number of each piece of a shape. Large organs pass through each
    /// other, so their triangles are sorted one by one.
    fn pieces(&self, shape: Shape) -> Vec<(Vec3, u32)> {
        match shape {
            Shape::Organ(batch, index) if self.level(batch, index) < LEVELS - 1 => {
                let organ = &self.geometry.surfaces.batches[batch].organs[index];
                let triangles = organ.triangles(self.mesh(batch, index));
                let middles = triangles.iter().map(|corners| corners.iter().sum::<Vec3>() / 3.0);
                middles.zip(0..).collect()
            }
            _ => {
                let stem = self.geometry.capsule(shape);
                vec![(Vec3::from(stem.start()).midpoint(stem.end().into()), WHOLE)]
            }
        }
    }

    fn piece(&self, shape: Shape, triangle: u32, text: &mut String) {
        match shape {
            Shape::Segment(_) | Shape::Sphere(_) => {
                self.stem(&self.geometry.capsule(shape), matches!(shape, Shape::Sphere(_)), text)
            }
            Shape::Triangle(index) => {
                self.triangle(self.geometry.surfaces.triangles[index].vertices(), text)
            }
            Shape::Organ(batch, index) => {
                let organs = &self.geometry.surfaces.batches[batch].organs;
                let mesh = self.mesh(batch, index);
                let only = mesh.triangles.get(triangle as usize).map(std::slice::from_ref);
                for corners in only.unwrap_or(&mesh.triangles) {
                    let corners = corners.map(|corner| mesh.vertices[corner as usize]);
                    let mut placed = organs[index].vertices(&corners);
                    self.triangle(corners.map(|corner| placed.next().unwrap_or(corner)), text);
                }
            }
        }
    }

    /// A point's distance in front of the eye, where the camera's target is at 1.
    fn distance(&self, point: Vec3) -> f64 {
        1.0 - self.view.camera.to_view(point).z * self.view.camera.convergence()
    }

    /// The size in pixels of a length at this point.
    fn pixels(&self, length: f32, point: Vec3) -> f64 {
        f64::from(length) * f64::from(self.view.size[1])
            / (2.0 * self.view.camera.reach * self.distance(point))
    }

    /// Whether the box around these pixel positions, grown by `margin`, overlaps the picture.
    fn is_visible(&self, points: &[DVec2], margin: f64) -> bool {
        let low = points.iter().copied().fold(DVec2::INFINITY, DVec2::min);
        let high = points.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
        (high + margin).cmpgt(DVec2::ZERO).all()
            && (low - margin).cmplt(self.view.size.map(f64::from).into()).all()
    }

    fn stem(&self, stem: &Segment, is_sphere: bool, text: &mut String) {
        let ends = [stem.start(), stem.end()].map(Vec3::from);
        let distances = ends.map(|end| self.distance(end));
        // Clip the stem just in front of the near plane.
        let share = (1.01 * NEAR - distances[0]) / (distances[1] - distances[0]);
        let cut = ends[0].lerp(ends[1], share.clamp(0.0, 1.0) as f32);
        let ends = [0, 1].map(|end| if distances[end] <= NEAR { cut } else { ends[end] });
        let [Some(a), Some(b)] = ends.map(|end| self.view.project(end)) else { return };
        let radius = |width: f32, end: Vec3| {
            let in_pixels = self.stem_scale.scaled(self.pixels(1.0, end) as f32);
            let line = (MIN_LINE_WIDTH * self.view.density) as f32;
            0.5 * f64::from(in_pixels.drawn_width(self.pixels(width, end) as f32, line))
        };
        let first = radius(stem.width(), ends[0]);
        let last = radius(stem.end_width(), ends[1]);
        let color = &self.stem_colors[self.geometry.look.wrap(stem.color())];
        let length = a.distance(b);
        if !self.is_visible(&[a, b], first.max(last)) {
            return;
        }
        _ = if is_sphere {
            let DVec2 { x, y } = a;
            writeln!(text, r#"<circle cx="{x:.2}" cy="{y:.2}" r="{first:.2}" fill="{color}"/>"#)
        } else if (first - last).abs() < 0.25 || (first - last).abs() >= length {
            let width = if length > 0.5 { first + last } else { 2.0 * first.max(last) };
            writeln!(
                text,
                r#"<line x1="{:.2}" y1="{:.2}" x2="{:.2}" y2="{:.2}" stroke="{color}" stroke-width="{width:.2}"/>"#,
                a.x, a.y, b.x, b.y
            )
        } else {
            // The hull of the two circles: along one side, round the end, back, and round the start.
            let along = (b - a) / length;
            let sine = (first - last) / length;
            let [left, right] = [-1.0, 1.0]
                .map(|side| along * sine + along.perp() * side * (1.0 - sine * sine).sqrt());
            let [p, q, r, s] =
                [a + left * first, b + left * last, b + right * last, a + right * first]
                    .map(|point| format!("{:.2} {:.2}", point.x, point.y));
            // SVG's large-arc flag is set at the wider end.
            let [end, start] = [sine < 0.0, sine > 0.0].map(u8::from);
            writeln!(
                text,
                r#"<path d="M{p}L{q}A{last:.2} {last:.2} 0 {end} 1 {r}L{s}A{first:.2} {first:.2} 0 {start} 1 {p}Z" fill="{color}"/>"#
            )
        };
    }

    fn triangle(&self, corners: [Vertex; 3], text: &mut String) {
        let projected = corners.map(|corner| self.view.project(corner.position));
        let [Some(a), Some(b), Some(c)] = projected else { return };
        let normal = corners.iter().map(|corner| corner.normal).sum::<Vec3>().as_dvec3();
        let normal = (self.view.camera.axes().transpose() * normal).normalize_or(DVec3::Z);
        let key = normal.dot(KEY_LIGHT) * normal.z.signum();
        let shades: f32 = corners.iter().map(|corner| corner.shade).sum();
        let light = (0.4 + key.max(-0.4 * key)) as f32 * shades / 3.0;
        let own = self.geometry.color(corners[0].color);
        let color = self.view.style.inks().map_or(own, |[_, surfaces]| surfaces).lit(light).hex();
        if self.is_visible(&[a, b, c], 0.0) && (b - a).perp_dot(c - a) != 0.0 {
            // The thin outline closes the seams between neighbours.
            _ = writeln!(
                text,
                r#"<polygon points="{:.2},{:.2} {:.2},{:.2} {:.2},{:.2}" fill="{color}" stroke="{color}" stroke-width="0.4"/>"#,
                a.x, a.y, b.x, b.y, c.x, c.y
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_come_in_one_order_however_few_are_held() {
        let piece = |number: u32| Piece { depth: (number * 37 % 11) as f32, number, triangle: 0 };
        let mut expected: Vec<u32> = (0..100).collect();
        expected.sort_by_key(|number| number * 37 % 11);
        for most in [2, 7, 100, 101] {
            let mut numbers = Vec::new();
            let write = |pieces: &[Piece]| {
                assert!(pieces.len() <= most);
                numbers.extend(pieces.iter().map(|piece| piece.number));
                Ok(())
            };
            in_order(|| (0..100).map(piece), most, write).unwrap();
            assert_eq!(numbers, expected);
        }
    }
}
