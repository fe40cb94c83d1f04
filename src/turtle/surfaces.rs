//! Reads surface events in order, and builds polygons, tubes and patches from them.
//!
//! Polygons and patches are triangulated as they close. Tubes are first collected as knots, because
//! a knot's frame depends on later ones, and their spans are then triangulated in parallel.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::event::{EventKind, SurfaceEvent};
use super::interpreter::Turtle;
use super::polygon::{Triangulator, flat_uvs, ring};
use super::settings::ShapeLibrary;
use super::tube::{Knot, KnotKind, TubeStyle, resolve_frames, span_to};
use super::walk::Deferred;
use crate::buffer::{large_vec, split};
use crate::geometry::{
    Basis, IndexedMesh, InstanceBatch, Span, Surfaces, TextLabel, Triangle, TriangleUv,
};
use crate::job::{Fault, Job, map_in_order};
use crate::limits::{POLYGON_CORNERS, TEXT_LABELS, TUBE_CELLS};
use crate::syntax::Diagnostic;

/// The default number of strips along a span of a tube.
const STRIPS: u16 = 4;

/// The default length of the tangents of a tube's axis, in chords.
const TANGENT: f32 = 1.2;

/// The least number of cells along each side of a patch.
const PATCH_CELLS: u32 = 8;

/// The number of spans in one parallel task.
const SPANS_PER_TASK: usize = 256;

/// A tube that has been started.
#[derive(Clone, Copy, Default)]
struct Tube {
    /// The parameter of its `{`, or none if it started with `@Gs`. Forms 2 and 4 are closed curves,
    /// and 3 and 4 are B-splines.
    form: Option<u8>,
    /// The indices of its first knot and its latest.
    knots: Option<[usize; 2]>,
}

/// What `[` saves.
#[derive(Clone, Copy, Default)]
struct Branch<'a> {
    style: TubeStyle<'a>,
    tube: Option<Tube>,
    /// The knot at the end of the latest smooth stem.
    stem_end: Option<usize>,
}

struct Polygon {
    /// The turtle at its `{`.
    start: SurfaceEvent,
    corners: Vec<Vec3>,
    /// The colour at its first corner.
    color: i16,
}

/// Merges the organs and the events of a word's chunks, which it must be given in order.
pub(super) struct SurfaceBuilder<'a> {
    turtle: &'a Turtle,
    batches: Vec<InstanceBatch>,
    branch: Branch<'a>,
    stack: Vec<Branch<'a>>,
    /// The open polygons. They nest by their own braces, whatever the brackets do.
    polygons: Vec<Polygon>,
    /// The number of corners that they have together.
    open_corners: usize,
    /// The basis and the control points of each numbered patch.
    patches: HashMap<i64, (Basis, [[Vec3; 4]; 4])>,
    knots: Vec<Knot<'a>>,
    triangulator: Triangulator,
    triangles: Vec<Triangle>,
    uvs: Vec<TriangleUv>,
    labels: Vec<TextLabel>,
}

impl<'a> SurfaceBuilder<'a> {
    pub fn new(turtle: &'a Turtle) -> Self {
        let empty_batch = |mesh| InstanceBatch { mesh, organs: Vec::new() };
        let library = &turtle.settings.library;
        let style = TubeStyle {
            contour: library.contour(0),
            tangents: [if library.has_smooth_stems { 1.0 } else { TANGENT }; 2],
            ..TubeStyle::default()
        };
        Self {
            turtle,
            batches: turtle.meshes.iter().cloned().map(empty_batch).collect(),
            branch: Branch { style, ..Branch::default() },
            stack: Vec::new(),
            polygons: Vec::new(),
            open_corners: 0,
            patches: HashMap::new(),
            knots: Vec::new(),
            triangulator: Triangulator::default(),
            triangles: Vec::new(),
            uvs: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// Returns it with room for this many organs in each batch.
    pub fn with_room_for(mut self, organs: &[usize]) -> Self {
        self.batches
            .iter_mut()
            .zip(organs)
            .for_each(|(batch, &count)| batch.organs = large_vec(count));
        self
    }

    /// Takes in the next chunk. `values` holds the events' parameters.
    pub fn add(&mut self, chunk: Deferred, values: &[f64], job: Job) -> Result<(), Fault> {
        let turtle = self.turtle;
        for (batch, organ) in chunk.organs {
            self.batches[usize::from(batch)].organs.push(organ);
        }
        for event in chunk.events {
            let parameters = turtle.parameters(event.symbol, &values[event.value as usize..]);
            self.read(&event, parameters, &turtle.settings.library)?;
            job.reserve(self.bytes())?;
        }
        Ok(())
    }

    /// The memory that it holds, beside the organs.
    fn bytes(&self) -> u64 {
        let arrays =
            size_of_val(&*self.knots) + size_of_val(&*self.triangles) + size_of_val(&*self.stack);
        let patches = self.patches.capacity() * size_of::<(i64, Basis, [[Vec3; 4]; 4])>();
        (arrays + size_of_val(&*self.uvs) + patches + self.open_corners * size_of::<Vec3>()) as u64
    }

    /// Triangulates the tubes, and returns all the surfaces.
    pub fn finish(self, job: Job) -> Result<Surfaces, Fault> {
        let held = self.bytes();
        let Self { turtle, mut batches, mut knots, mut triangles, mut uvs, labels, .. } = self;
        resolve_frames(&mut knots, turtle.settings.dialect.twists_tubes);
        let most_spans = knots.iter().filter(|knot| knot.previous.is_some()).count();
        job.reserve(held + (most_spans * size_of::<Span>()) as u64)?;
        let mut spans = Vec::with_capacity(most_spans);
        spans.extend(knots.iter().filter_map(|end| span_to(end, &knots)));
        drop(knots);

        let tasks = || spans.chunks(SPANS_PER_TASK);
        let counts: Vec<usize> =
            tasks().map(|spans| spans.iter().map(Span::triangle_count).sum()).collect();
        let count: usize = counts.iter().sum();
        job.reserve(held + (count * size_of::<Triangle>()) as u64)?;
        let first = triangles.len();
        triangles.reserve_exact(count);
        triangles.resize(first + count, Triangle::default());
        let parts = tasks().zip(split(&mut triangles[first..], counts));
        map_in_order(parts.collect(), |(spans, triangles)| {
            let mut slots = triangles.iter_mut();
            for span in spans {
                span.faces(|vertices, corners, color| {
                    *slots.next().expect("the triangles were counted") =
                        Triangle::smooth(corners.map(|corner| vertices[corner]), color);
                });
            }
            job.check_cancelled()
        })?;
        triangles.retain(Triangle::has_area);
        triangles.shrink_to_fit();
        uvs.shrink_to_fit();
        batches.iter_mut().for_each(|batch| batch.organs.shrink_to_fit());
        let tubes = Some(first..triangles.len()).into_iter().filter(|run| !run.is_empty());
        Ok(Surfaces { tube_triangles: tubes.collect(), triangles, uvs, batches, spans, labels })
    }

    fn read(
        &mut self,
        event: &SurfaceEvent,
        parameters: &[f64],
        library: &'a ShapeLibrary,
    ) -> Result<(), Fault> {
        let given = |index: usize| parameters.get(index).map(|&value| value as f32);
        let count = given(0).map(|count| (count as u16).clamp(1, TUBE_CELLS));
        let strips = count.unwrap_or(STRIPS);
        let style = &mut self.branch.style;
        match event.kind {
            EventKind::Push => self.stack.push(self.branch),
            EventKind::Pop => self.branch = self.stack.pop().unwrap_or(self.branch),
            EventKind::Open => match given(0) {
                Some(form @ 1.0..5.0) => {
                    self.branch.tube = Some(Tube { form: Some(form as u8), knots: None })
                }
                _ => self.polygons.push(Polygon { start: *event, corners: Vec::new(), color: 0 }),
            },
            EventKind::Vertex => self.add_vertex(event, strips)?,
            EventKind::Edge => self.add_vertex(event, STRIPS)?,
            EventKind::Close if given(0).is_some_and(|form| form >= 1.0) => self.close_tube(),
            EventKind::Close => {
                if let Some(Polygon { start, corners, color }) = self.polygons.pop() {
                    self.open_corners -= corners.len();
                    let first = self.triangles.len();
                    self.triangulator.fill(&corners, color, &mut self.triangles);
                    if self.turtle.settings.dialect.has_clockwise_fronts {
                        for triangle in &mut self.triangles[first..] {
                            let [a, b, c] = triangle.corners;
                            *triangle = Triangle::flat([a, c, b], color);
                        }
                    }
                    self.map_flat(&start);
                }
            }
            EventKind::TubeStart | EventKind::TubePoint | EventKind::TubeEnd => {
                self.branch.tube.take_if(|_| event.kind == EventKind::TubeStart);
                self.extend_tube(event, strips);
                self.branch.tube.take_if(|_| event.kind == EventKind::TubeEnd);
            }
            EventKind::Tangents => {
                let first = given(0).unwrap_or(TANGENT);
                style.tangents = [first, given(1).unwrap_or(first)];
            }
            EventKind::Slopes if parameters.len() == 1 => {
                style.scales_slopes = parameters[0] != 0.0
            }
            EventKind::Slopes => {
                let slope =
                    |at: usize| Some(Vec2::from_angle(given(at)?.to_radians()) * given(at + 1)?);
                style.slopes = [slope(0), slope(2).or(slope(0))].map(Option::unwrap_or_default);
            }
            EventKind::Contour => style.contour = library.contour(given(0).unwrap_or(0.0) as i32),
            EventKind::Sides => style.sides = count,
            EventKind::StemStart => {
                let ends_here = |&end: &usize| self.knots[end].event.position == event.position;
                let parent = self.branch.stem_end.filter(ends_here);
                self.push_knot(event, KnotKind::StemStart { parent }, None, 0);
            }
            EventKind::StemEnd => {
                let start = Some(self.knots.len() - 1);
                self.branch.stem_end =
                    Some(self.push_knot(event, KnotKind::Hermite, start, STRIPS));
            }
            EventKind::Ring => {
                let radius = given(0).map_or(event.radius, |diameter| 0.5 * diameter * event.scale);
                self.triangles.extend(ring(event, radius).filter(Triangle::has_area));
                self.map_flat(event);
            }
            EventKind::Label if self.labels.len() == TEXT_LABELS => {}
            EventKind::Label => {
                let SurfaceEvent { position, color, symbol, .. } = *event;
                let text = self.turtle.text(symbol, parameters);
                self.labels.extend((!text.is_empty()).then(|| TextLabel {
                    position,
                    color,
                    text: text.into(),
                }));
            }
            EventKind::PatchStart | EventKind::PatchPoint | EventKind::PatchEnd => {
                self.patch(event, parameters)
            }
        }
        Ok(())
    }

    /// Gives texture coordinates to the triangles of the flat shape that has just been added.
    fn map_flat(&mut self, event: &SurfaceEvent) {
        self.uvs.extend(flat_uvs(&self.triangles[self.uvs.len()..], event));
    }

    fn add_vertex(&mut self, event: &SurfaceEvent, strips: u16) -> Result<(), Fault> {
        if let Some(Polygon { corners, color, .. }) = self.polygons.last_mut() {
            if corners.is_empty() {
                *color = event.color;
            }
            if corners.last() != Some(&event.position) {
                corners.push(event.position);
                self.open_corners += 1;
            }
            if corners.len() > POLYGON_CORNERS {
                let message = format!("a polygon has more than {POLYGON_CORNERS} corners");
                return Err(Diagnostic::error(None, message)
                    .hint("close it with `}`, or ask for an earlier step")
                    .command_hint("close it with `}`, or ask for an earlier --step")
                    .into());
            }
        } else if let Some(tube) = self.branch.tube
            && (tube.form.is_some() || event.kind == EventKind::Vertex)
        {
            self.extend_tube(event, strips);
        }
        Ok(())
    }

    /// Adds a knot, and returns its index.
    fn push_knot(
        &mut self,
        &event: &SurfaceEvent,
        kind: KnotKind,
        previous: Option<usize>,
        strips: u16,
    ) -> usize {
        let index = self.knots.len();
        if let Some(previous) = previous
            && self.knots[previous].event.position != event.position
        {
            self.knots[previous].next = Some(index);
        }
        let style = self.branch.style;
        self.knots.push(Knot {
            event,
            style,
            kind,
            previous,
            strips,
            next: None,
            joins: None,
            first: index,
            distance: 0.0,
            widest: 0.0,
            farthest: 0.0,
        });
        index
    }

    /// Adds a knot to the open tube, or starts a tube with it.
    fn extend_tube(&mut self, event: &SurfaceEvent, strips: u16) {
        let Tube { form, knots } = self.branch.tube.unwrap_or_default();
        let kind = if form >= Some(3) { KnotKind::Spline } else { KnotKind::Hermite };
        let last = self.push_knot(event, kind, knots.map(|[_, last]| last), strips);
        let first = knots.map_or(last, |[first, _]| first);
        self.branch.tube = Some(Tube { form, knots: Some([first, last]) });
    }

    /// Ends the open tube. A closed curve gets a last span, to a copy of its first knot.
    fn close_tube(&mut self) {
        let tube = self.branch.tube.take();
        if let Some(Tube { form: Some(2 | 4), knots: Some([first, last]) }) = tube {
            let Knot { event, kind, next, .. } = self.knots[first];
            let copy = self.push_knot(&event, kind, Some(last), STRIPS);
            self.knots[first].joins = Some(last);
            self.knots[copy].next = next;
        }
    }

    /// The first parameter is the patch's number. The others give its basis, a control point's row
    /// and column, or the cells along each side.
    fn patch(&mut self, event: &SurfaceEvent, parameters: &[f64]) {
        let [number, first, second] =
            std::array::from_fn(|index| parameters.get(index).map_or(0, |&value| value as i64));
        let (basis, points) = self.patches.entry(number).or_default();
        match event.kind {
            EventKind::PatchStart => {
                *basis =
                    [Basis::Bezier, Basis::BSpline, Basis::Cardinal][first.clamp(1, 3) as usize - 1]
            }
            EventKind::PatchPoint => {
                points[first.clamp(0, 3) as usize][second.clamp(0, 3) as usize] = event.position
            }
            _ => {
                let mut mesh = IndexedMesh::default();
                let cells = [first, second]
                    .map(|cells| cells.clamp(PATCH_CELLS.into(), TUBE_CELLS.into()) as u32);
                mesh.add_patch(cells, 0, |at| (basis.surface(points, at), 1.0));
                for corners in mesh.triangles {
                    let vertices = corners.map(|at| mesh.vertices[at as usize]);
                    let (triangle, uv) = Triangle::mapped(vertices, event.color);
                    if triangle.has_area() {
                        self.triangles.push(triangle);
                        self.uvs.push(uv);
                    }
                }
            }
        }
    }
}
