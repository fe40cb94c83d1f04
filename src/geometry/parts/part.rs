//! A part, its placements, and the means to walk them.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use glam::{Affine3A, DAffine3, DVec3, Mat3A};

use super::form::{Corner, Form, Meshes, Sample, Samples, Totals};

/// The most placements in a group. More are split among nested groups.
pub const FAN_OUT: usize = 16;

/// A few shapes, or a group of placed parts, in a frame of its own. It is never empty.
#[derive(Debug)]
pub struct Part {
    /// Empty unless it is a group.
    pub(super) placements: Box<[Placement]>,
    /// Its own shapes. For a group, its LOD proxies, which are chosen when they are first wanted.
    pub(super) samples: OnceLock<Samples>,
    /// For each of its own shapes, the index in the geometry that the shape came from.
    indices: Box<[u32]>,
    /// A ball, and a box with the same centre, that each hold all but the widths of the segments.
    pub center: DVec3,
    pub radius: f64,
    pub half_size: DVec3,
    /// The end of its widest segment, or else any point of it.
    pub(super) widest: Corner,
    pub totals: Totals,
}

/// What a placement stands for, by which a clicked shape is traced to its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    /// It only groups other placements.
    None,
    /// The index of a tree of a forest.
    Tree(u32),
    /// The index of the specimen that a plant of the ground cover is a copy of.
    Cover(u32),
    /// The index of a module in a shared word.
    Module(u32),
    /// The scene's obstacles.
    Obstacles,
}

/// A part under a rigid motion that may also magnify it.
#[derive(Clone, Debug)]
pub struct Placement {
    pub part: Arc<Part>,
    pub transform: DAffine3,
    /// The factor by which `transform` magnifies.
    pub scale: f64,
    pub label: Label,
}

impl Placement {
    pub fn in_place(part: Arc<Part>) -> Self {
        Self { part, transform: DAffine3::IDENTITY, scale: 1.0, label: Label::None }
    }

    pub fn posed(&self) -> Posed<'_> {
        Posed { part: &self.part, transform: self.transform, scale: self.scale }
    }
}

/// One occurrence of a part, as a walk of the hierarchy reaches it.
#[derive(Clone, Copy)]
pub struct Posed<'a> {
    pub part: &'a Part,
    pub transform: DAffine3,
    pub scale: f64,
}

impl<'a> Posed<'a> {
    pub fn children(self) -> impl Iterator<Item = (Label, Self)> {
        self.part.placements.iter().map(move |placement| {
            let transform = self.transform * placement.transform;
            let scale = self.scale * placement.scale;
            (placement.label, Self { part: &placement.part, transform, scale })
        })
    }

    pub fn center(&self) -> DVec3 {
        self.transform.transform_point3(self.part.center)
    }

    /// The radius of a ball about its centre that holds it, widths included.
    pub fn reach(&self) -> f64 {
        self.scale * (self.part.radius + self.part.widest.stem_radius)
    }

    pub(super) fn place(&self, corner: Corner) -> Corner {
        Corner {
            at: self.transform.transform_point3(corner.at),
            radius: corner.radius * self.scale,
            stem_radius: corner.stem_radius * self.scale,
        }
    }

    /// Returns its transform and its scale in single precision.
    pub fn narrowed(&self) -> (Affine3A, f32) {
        let matrix3 = Mat3A::from(self.transform.matrix3.as_mat3());
        let translation = self.transform.translation.as_vec3a();
        (Affine3A { matrix3, translation }, self.scale as f32)
    }
}

/// An entry of a `BinaryHeap`, which gives the one with the greatest number first.
pub struct Ranked<T>(pub f64, pub T);

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}

impl Part {
    /// About the memory that a part takes with one shape or placement in it.
    pub const BYTES: u64 = (size_of::<Self>() + size_of::<Placement>() + 64) as u64;

    /// The memory that each further shape takes.
    pub const SHAPE_BYTES: u64 = (size_of::<Sample>() + 8 + Self::BYTES as usize / 32) as u64;

    /// Makes a part of some shapes, each with its index in the geometry that it comes from. `boost`
    /// gives what is added to a shape's size, so that it is sampled more often.
    pub fn of_shapes(
        shapes: &[(Form, u32)],
        meshes: &Meshes,
        boost: impl Fn(&Form) -> f64,
    ) -> Arc<Self> {
        let mut corners = Vec::new();
        let mut totals = Totals::default();
        let mut sizes = Vec::with_capacity(shapes.len());
        for (form, _) in shapes {
            form.corners(meshes, |corner| corners.push(corner));
            let own = form.totals(meshes);
            sizes.push(own.size + boost(form));
            totals.add(Totals { size: sizes[sizes.len() - 1], ..own }, 1.0);
        }
        let boxes = corners.iter().map(|corner| (corner.at, DVec3::splat(corner.radius)));
        let (center, half_size) = box_around(boxes);
        let distances = corners.iter().map(|corner| corner.at.distance(center) + corner.radius);
        let samples = Samples {
            shares: sizes.iter().map(|size| (size / totals.size) as f32).collect(),
            shapes: shapes.iter().map(|&(form, _)| Sample::exact(form)).collect(),
        };
        Arc::new(Self {
            placements: Box::new([]),
            samples: samples.into(),
            indices: shapes.iter().map(|&(_, index)| index).collect(),
            radius: distances.fold(0.0, f64::max),
            widest: widest(corners.into_iter()),
            center,
            half_size,
            totals,
        })
    }

    /// Makes a group of placements, which should be in an order that keeps neighbours together.
    /// Returns `None` if there are none.
    pub fn group(mut placements: Vec<Placement>) -> Option<Arc<Self>> {
        while placements.len() > FAN_OUT {
            let groups = placements.chunks(FAN_OUT).filter_map(|run| Self::group(run.to_vec()));
            placements = groups.map(Placement::in_place).collect();
        }
        placements.first()?;
        let children = || placements.iter().map(Placement::posed);
        let (center, half_size) = box_around(children().map(|child| {
            let turned = child.transform.matrix3.abs() * child.part.half_size;
            (child.center(), turned.min(DVec3::splat(child.scale * child.part.radius)))
        }));
        let distances = children()
            .map(|child| child.center().distance(center) + child.scale * child.part.radius);
        let mut totals = Totals::default();
        children().for_each(|child| totals.add(child.part.totals, child.scale));
        Some(Arc::new(Self {
            radius: distances.fold(0.0, f64::max).min(half_size.length()),
            widest: widest(children().map(|child| child.place(child.part.widest))),
            placements: placements.into(),
            samples: OnceLock::new(),
            indices: Box::new([]),
            center,
            half_size,
            totals,
        }))
    }

    pub fn is_group(&self) -> bool {
        !self.placements.is_empty()
    }

    /// The part in its own frame.
    pub fn posed(&self) -> Posed<'_> {
        Posed { part: self, transform: DAffine3::IDENTITY, scale: 1.0 }
    }

    /// Its own shapes, each with its index in the geometry that it came from. A group has none.
    pub fn shapes(&self) -> impl Iterator<Item = (&Form, u32)> {
        let samples = self.samples.get().into_iter().flat_map(|samples| &samples.shapes);
        samples.map(|sample| &sample.form).zip(self.indices.iter().copied())
    }

    /// About its radius as it is seen from above.
    pub fn level_radius(&self) -> f64 {
        self.half_size.x.midpoint(self.half_size.z)
    }

    /// The width of its widest segment.
    pub fn greatest_width(&self) -> f64 {
        2.0 * self.widest.stem_radius
    }
}

fn widest(corners: impl Iterator<Item = Corner>) -> Corner {
    corners.max_by(|a, b| a.stem_radius.total_cmp(&b.stem_radius)).unwrap_or_default()
}

/// Returns the box around some others. Each is a centre and half its size.
fn box_around(boxes: impl Iterator<Item = (DVec3, DVec3)>) -> (DVec3, DVec3) {
    let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    let [min, max] =
        boxes.fold(empty, |[min, max], (at, half)| [min.min(at - half), max.max(at + half)]);
    (min.midpoint(max), 0.5 * (max - min))
}
