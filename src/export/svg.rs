//! A picture as vector shapes, the farthest first. Stems are strokes, which a plotter can follow.

use std::fmt::Write as _;
use std::io::{self, Write};

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::Detail;
use crate::geometry::{Geometry, InstanceBatch, LEVELS, Level, Segment, Shape, Vertex};
use crate::job::Progress;
use crate::render::{Framing, NEAR, Picture, Shot, THINNEST, ink_on};

/// The shapes that a thread spells at a time.
const RUN: usize = 1024;

/// An organ with a radius of fewer pixels is drawn at its coarsest, and in one piece.
const SMALL_ORGAN: f64 = 7.0;

/// In place of the number of a part.
const WHOLE: u32 = u32::MAX;

/// Toward the light, as in shaders/view.wgsl.
const KEY: DVec3 = DVec3::new(-0.50, 0.62, 0.60);

/// Writes the picture as SVG. It needs no graphics adapter.
pub fn svg(geometry: &Geometry, picture: &Picture, out: impl Write) -> io::Result<()> {
    write(geometry, picture, Detail::default(), "", out, &Progress::default())
}

/// Text as XML shows it, without the characters that XML forbids.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub(crate) fn write(
    geometry: &Geometry,
    picture: &Picture,
    detail: Detail,
    title: &str,
    mut out: impl Write,
    progress: &Progress,
) -> io::Result<()> {
    let framing = Framing::of(geometry);
    let shot = picture.shot(&framing);
    let pen = &Pen {
        geometry,
        shot,
        level: detail.cuts().2,
        colors: geometry
            .look
            .palette
            .iter()
            .map(|&color| shot.style.inks().map_or(color, |[stems, _]| stems).hex())
            .collect(),
    };
    let [width, height] = pen.shot.size;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" stroke-linecap="round" stroke-linejoin="round">"#
    )?;
    writeln!(out, "<title>{}</title>", escaped(title))?;
    if pen.shot.background.rgba()[3] > 0 {
        writeln!(
            out,
            r#"<rect width="{width}" height="{height}" fill="{}"/>"#,
            pen.shot.background.hex()
        )?;
    }

    // In a flat figure, whatever is drawn later is on top. A shape is its place in this list of kinds.
    let batches = geometry
        .surfaces
        .batches
        .iter()
        .enumerate()
        .map(|(at, batch)| (Shape::Organ(at, 0), batch.organs.len()));
    let stems = [
        (Shape::Segment(0), geometry.segments().len()),
        (Shape::Sphere(0), geometry.spheres().len()),
    ];
    let kinds: Vec<(Shape, usize)> = [(Shape::Triangle(0), geometry.surfaces.triangles.len())]
        .into_iter()
        .chain(batches)
        .chain(stems)
        .collect();
    let shape = |mut place: usize| {
        let kind = kinds
            .iter()
            .find(|&&(_, count)| place.checked_sub(count).map(|rest| place = rest).is_none());
        kind.expect("every place is in the list").0.plus(place)
    };
    let pieces = |place: usize| {
        let pieces = pen.pieces(shape(place)).into_iter();
        pieces.map(move |(middle, part)| {
            let depth =
                if framing.is_flat { 0.0 } else { pen.shot.camera.to_view(middle).z as f32 };
            (depth, place as u32, part)
        })
    };

    let count = kinds.iter().map(|&(_, count)| count).sum();
    let mut order: Vec<(f32, u32, u32)> = Vec::with_capacity(count);
    order.extend((0..count).flat_map(pieces));
    order.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let spell = |run: &&[(f32, u32, u32)]| {
        run.iter().fold(String::new(), |text, &(_, place, part)| {
            pen.shape(shape(place as usize), part, text)
        })
    };
    super::stream(&order.chunks(RUN).collect::<Vec<_>>(), progress, spell, |text| {
        out.write_all(text.as_bytes())
    })?;

    let (size, ink) = (pen.shot.letter_size(), ink_on(pen.shot.background).to_hex());
    for caption in pen.shot.captions(geometry).iter().filter(|_| pen.shot.has_captions) {
        let (x, y, text) = (caption.at.x, caption.at.y + size, escaped(caption.text));
        writeln!(
            out,
            r#"<text x="{x:.1}" y="{y:.1}" font-size="{size:.1}" font-family="sans-serif" text-anchor="middle" fill="{}">{text}</text>"#,
            &ink[..7]
        )?;
    }
    writeln!(out, "</svg>")
}

struct Pen<'a> {
    geometry: &'a Geometry,
    shot: Shot,
    /// Of the organs' meshes.
    level: usize,
    colors: Vec<String>,
}

impl Pen<'_> {
    /// An organ's mesh, as coarse as its size in the picture allows.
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

    /// The middle and the number of each part that is sorted by itself. Large organs pass through each other.
    fn pieces(&self, shape: Shape) -> Vec<(Vec3, u32)> {
        match shape {
            Shape::Organ(batch, index) if self.level(batch, index) < LEVELS - 1 => {
                let triangles = self.geometry.surfaces.corners(shape, self.level(batch, index));
                triangles
                    .iter()
                    .map(|corners| corners.iter().sum::<Vec3>() / 3.0)
                    .zip(0..)
                    .collect()
            }
            _ => {
                let stem = self.geometry.stem(shape);
                vec![(Vec3::from(stem.start()).midpoint(stem.end().into()), WHOLE)]
            }
        }
    }

    fn shape(&self, shape: Shape, part: u32, mut text: String) -> String {
        match shape {
            Shape::Segment(_) | Shape::Sphere(_) => {
                self.stem(&self.geometry.stem(shape), matches!(shape, Shape::Sphere(_)), &mut text)
            }
            Shape::Triangle(index) => {
                self.triangle(self.geometry.surfaces.triangles[index].vertices(), &mut text)
            }
            Shape::Organ(batch, index) => {
                let InstanceBatch { mesh, organs } = &self.geometry.surfaces.batches[batch];
                let Level { vertices, triangles } = &mesh.levels[self.level(batch, index)];
                for corners in
                    if part == WHOLE { triangles } else { &triangles[part as usize..][..1] }
                {
                    let corners = corners.map(|corner| vertices[corner as usize]);
                    let mut placed = organs[index].vertices(&corners);
                    self.triangle(corners.map(|corner| placed.next().unwrap_or(corner)), &mut text);
                }
            }
        }
        text
    }

    /// 1 at the camera's target, and 0 at the eye.
    fn distance(&self, point: Vec3) -> f64 {
        1.0 - self.shot.camera.to_view(point).z * self.shot.camera.convergence()
    }

    /// How long something at this point looks.
    fn pixels(&self, length: f32, point: Vec3) -> f64 {
        f64::from(length) * f64::from(self.shot.size[1])
            / (2.0 * self.shot.camera.reach * self.distance(point))
    }

    fn is_in_sight(&self, points: &[DVec2], margin: f64) -> bool {
        let (low, high) =
            points.iter().fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |(low, high), &point| {
                (low.min(point), high.max(point))
            });
        (high + margin).cmpgt(DVec2::ZERO).all()
            && (low - margin).cmplt(self.shot.size.map(f64::from).into()).all()
    }

    fn stem(&self, stem: &Segment, is_sphere: bool, text: &mut String) {
        let mut ends = [stem.start(), stem.end()].map(Vec3::from);
        let distances = ends.map(|end| self.distance(end));
        let cut = ends[0].lerp(
            ends[1],
            ((1.01 * NEAR - distances[0]) / (distances[1] - distances[0])).clamp(0.0, 1.0) as f32,
        );
        ends.iter_mut()
            .zip(distances)
            .filter(|&(_, distance)| distance <= NEAR)
            .for_each(|(end, _)| *end = cut);
        let [Some(a), Some(b)] = ends.map(|end| self.shot.project(end)) else { return };
        let radius =
            |width: f32, end: Vec3| 0.5 * self.pixels(width, end).max(THINNEST * self.shot.density);
        let (first, last) = (radius(stem.width(), ends[0]), radius(stem.tip_width(), ends[1]));
        let (color, length) = (&self.colors[self.geometry.look.place(stem.color())], a.distance(b));
        _ = if !self.is_in_sight(&[a, b], first.max(last)) {
            Ok(())
        } else if is_sphere {
            writeln!(
                text,
                r#"<circle cx="{:.2}" cy="{:.2}" r="{first:.2}" fill="{color}"/>"#,
                a.x, a.y
            )
        } else if (first - last).abs() < 0.25 || (first - last).abs() >= length {
            let width = if length > 0.5 { first + last } else { 2.0 * first.max(last) };
            writeln!(
                text,
                r#"<line x1="{:.2}" y1="{:.2}" x2="{:.2}" y2="{:.2}" stroke="{color}" stroke-width="{width:.2}"/>"#,
                a.x, a.y, b.x, b.y
            )
        } else {
            // The hull of the two circles: along one side, round the end, back, and round the start.
            let (along, sine) = ((b - a) / length, (first - last) / length);
            let [left, right] = [-1.0, 1.0]
                .map(|side| along * sine + along.perp() * side * (1.0 - sine * sine).sqrt());
            let [p, q, r, s] =
                [a + left * first, b + left * last, b + right * last, a + right * first]
                    .map(|point| format!("{:.2} {:.2}", point.x, point.y));
            let (end, start) = (u8::from(sine < 0.0), u8::from(sine > 0.0));
            writeln!(
                text,
                r#"<path d="M{p}L{q}A{last:.2} {last:.2} 0 {end} 1 {r}L{s}A{first:.2} {first:.2} 0 {start} 1 {p}Z" fill="{color}"/>"#
            )
        };
    }

    fn triangle(&self, corners: [Vertex; 3], text: &mut String) {
        let [Some(a), Some(b), Some(c)] = corners.map(|corner| self.shot.project(corner.position))
        else {
            return;
        };
        let normal = (self.shot.camera.axes().transpose()
            * corners.iter().map(|corner| corner.normal).sum::<Vec3>().as_dvec3())
        .normalize_or(DVec3::Z);
        let key = normal.dot(KEY) * normal.z.signum();
        let light = (0.4 + key.max(-0.4 * key)) as f32
            * corners.iter().map(|corner| corner.shade).sum::<f32>()
            / 3.0;
        let own = self.geometry.look.palette[self.geometry.look.place(corners[0].color)];
        let color = self.shot.style.inks().map_or(own, |[_, surfaces]| surfaces).lit(light).hex();
        if self.is_in_sight(&[a, b, c], 0.0) && (b - a).perp_dot(c - a) != 0.0 {
            // The thin outline closes the seams between neighbours.
            _ = writeln!(
                text,
                r#"<polygon points="{:.2},{:.2} {:.2},{:.2} {:.2},{:.2}" fill="{color}" stroke="{color}" stroke-width="0.4"/>"#,
                a.x, a.y, b.x, b.y, c.x, c.y
            );
        }
    }
}
