//! Reads the turtle's events in order, and makes polygons, tubes and patches of them.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::Turtle;
use super::event::{EventKind, SurfaceEvent};
use super::polygon::{Filler, ring};
use super::tube::{Kind, Knot, Span, Style, settle};
use crate::buffer::split;
use crate::geometry::{Basis, Level, Triangle};
use crate::job::{Fault, Job, map_in_order};
use crate::limits;
use crate::syntax::Diagnostic;

/// The strips of a span that does not say, and the cells along each side of a patch.
const STRIPS: u16 = 4;
const PATCH_CELLS: u32 = 8;

/// The spans that a thread takes at a time.
const BATCH: usize = 256;

/// A tube that has been started.
#[derive(Clone, Copy)]
struct Tube {
    /// The parameter of its `{`, or none if it started with `@Gs`.
    kind: Option<u8>,
    /// Its first knot and its latest.
    knots: Option<[usize; 2]>,
}

/// What `[` saves.
#[derive(Clone, Copy)]
struct Branch<'a> {
    style: Style<'a>,
    tube: Option<Tube>,
    /// The end of the latest smooth stem.
    stem: Option<usize>,
}

struct Surfacer<'a> {
    turtle: &'a Turtle,
    branch: Branch<'a>,
    stack: Vec<Branch<'a>>,
    /// Polygons nest by their own braces, whatever the brackets do. Each has its first corner's colour.
    polygons: Vec<(Vec<Vec3>, i16)>,
    patches: HashMap<i64, (Basis, [[Vec3; 4]; 4])>,
    knots: Vec<Knot<'a>>,
    filler: Filler,
    triangles: Vec<Triangle>,
}

impl Turtle {
    pub(super) fn triangles(
        &self,
        events: impl Iterator<Item = SurfaceEvent>,
        values: &[f64],
        job: Job,
    ) -> Result<Vec<Triangle>, Fault> {
        let tangent = if self.library.has_smooth_stems { 1.0 } else { 1.2 };
        let style = Style {
            contour: self.library.contour(0),
            sides: None,
            tangents: [tangent; 2],
            slopes: [Vec2::ZERO; 2],
            stretches: false,
        };
        let mut surfacer = Surfacer {
            turtle: self,
            branch: Branch { style, tube: None, stem: None },
            stack: Vec::new(),
            polygons: Vec::new(),
            patches: HashMap::new(),
            knots: Vec::new(),
            filler: Filler::default(),
            triangles: Vec::new(),
        };
        for event in events {
            surfacer.read(&event, self.parameters(event.symbol, values, event.value as usize))?;
            job.reserve(surfacer.bytes())?;
        }

        settle(&mut surfacer.knots, self.dialect.twists_tubes);
        let knots = &surfacer.knots;
        let spans: Vec<Span> = knots
            .iter()
            .filter_map(|end| Some(Span { start: &knots[end.previous?], end }))
            .filter(|span| span.start.event.position != span.end.event.position)
            .collect();
        let counts: Vec<usize> =
            spans.chunks(BATCH).map(|spans| spans.iter().map(Span::triangles).sum()).collect();
        let count: usize = counts.iter().sum();
        job.reserve(surfacer.bytes() + (count * size_of::<Triangle>()) as u64)?;
        let (first, mut triangles) = (surfacer.triangles.len(), surfacer.triangles);
        triangles.resize(first + count, Triangle::default());
        map_in_order(
            spans.chunks(BATCH).zip(split(&mut triangles[first..], counts)).collect(),
            |(spans, triangles)| {
                spans
                    .iter()
                    .zip(split(triangles, spans.iter().map(Span::triangles)))
                    .for_each(|(span, triangles)| span.write(triangles));
                job.check_cancelled()
            },
        )?;
        triangles.retain(Triangle::has_area);
        Ok(triangles)
    }
}

impl Surfacer<'_> {
    fn bytes(&self) -> u64 {
        (size_of_val(&self.knots[..])
            + size_of_val(&self.triangles[..])
            + size_of_val(&self.stack[..])) as u64
    }

    fn read(&mut self, event: &SurfaceEvent, parameters: &[f64]) -> Result<(), Fault> {
        let given = |index: usize| parameters.get(index).map(|&value| value as f32);
        let count =
            |index: usize| given(index).map(|count| (count as u16).clamp(1, limits::TUBE_CELLS));
        let (style, strips) = (&mut self.branch.style, count(0).unwrap_or(STRIPS));
        match event.kind {
            EventKind::Push => self.stack.push(self.branch),
            EventKind::Pop => self.branch = self.stack.pop().unwrap_or(self.branch),
            EventKind::Open => match given(0) {
                Some(kind @ 1.0..5.0) => {
                    self.branch.tube = Some(Tube { kind: Some(kind as u8), knots: None })
                }
                _ => self.polygons.push(Default::default()),
            },
            EventKind::Vertex | EventKind::Edge => {
                return self
                    .vertex(event, if event.kind == EventKind::Vertex { strips } else { STRIPS });
            }
            EventKind::Close if given(0).is_some_and(|kind| kind >= 1.0) => self.close_tube(),
            EventKind::Close => {
                let (corners, color) = self.polygons.pop().unwrap_or_default();
                self.filler.fill(&corners, color, &mut self.triangles);
            }
            EventKind::TubeStart | EventKind::TubePoint | EventKind::TubeEnd => {
                self.branch.tube.take_if(|_| event.kind == EventKind::TubeStart);
                self.add_knot(event, strips);
                self.branch.tube.take_if(|_| event.kind == EventKind::TubeEnd);
            }
            EventKind::Tangents => {
                style.tangents =
                    [given(0), given(1).or(given(0))].map(|tangent| tangent.unwrap_or(1.2))
            }
            EventKind::Slopes if parameters.len() == 1 => style.stretches = parameters[0] != 0.0,
            EventKind::Slopes => {
                let slope =
                    |at: usize| Some(Vec2::from_angle(given(at)?.to_radians()) * given(at + 1)?);
                style.slopes = [slope(0), slope(2).or(slope(0))].map(Option::unwrap_or_default);
            }
            EventKind::Contour => {
                style.contour = self.turtle.library.contour(given(0).unwrap_or(0.0) as i32)
            }
            EventKind::Sides => style.sides = count(0),
            EventKind::StemStart | EventKind::StemEnd => self.add_stem_end(event),
            EventKind::Ring => self.triangles.extend(ring(
                event,
                given(0).map_or(event.radius, |diameter| 0.5 * diameter * event.scale),
            )),
            EventKind::PatchStart | EventKind::PatchPoint | EventKind::PatchEnd => {
                self.patch(event, parameters)
            }
            EventKind::Query => {}
        }
        Ok(())
    }

    fn vertex(&mut self, event: &SurfaceEvent, strips: u16) -> Result<(), Fault> {
        if let Some((corners, color)) = self.polygons.last_mut() {
            *color = if corners.is_empty() { event.color } else { *color };
            corners.extend(Some(event.position).filter(|corner| corners.last() != Some(corner)));
            if corners.len() > limits::POLYGON_CORNERS {
                let message =
                    format!("a polygon has more than {} corners", limits::POLYGON_CORNERS);
                return Err(Diagnostic::error(None, message)
                    .hint("close it with `}`, or ask for an earlier --step")
                    .into());
            }
        } else if self
            .branch
            .tube
            .is_some_and(|tube| tube.kind.is_some() || event.kind == EventKind::Vertex)
        {
            self.add_knot(event, strips);
        }
        Ok(())
    }

    fn push_knot(
        &mut self,
        event: &SurfaceEvent,
        kind: Kind,
        previous: Option<usize>,
        strips: u16,
    ) -> usize {
        let index = self.knots.len();
        if let Some(previous) =
            previous.filter(|&previous| self.knots[previous].event.position != event.position)
        {
            self.knots[previous].next = Some(index);
        }
        self.knots.push(Knot {
            event: *event,
            style: self.branch.style,
            kind,
            previous,
            strips,
            next: None,
            wraps: None,
        });
        index
    }

    fn add_knot(&mut self, event: &SurfaceEvent, strips: u16) {
        let Tube { kind, knots } = self.branch.tube.unwrap_or(Tube { kind: None, knots: None });
        let curve = if kind >= Some(3) { Kind::Spline } else { Kind::Hermite };
        let last = self.push_knot(event, curve, knots.map(|[_, last]| last), strips);
        self.branch.tube =
            Some(Tube { kind, knots: Some([knots.map_or(last, |[first, _]| first), last]) });
    }

    fn close_tube(&mut self) {
        if let Some(Tube { kind: Some(2 | 4), knots: Some([first, last]) }) =
            self.branch.tube.take()
        {
            let Knot { event, kind, next, .. } = self.knots[first];
            let copy = self.push_knot(&event, kind, Some(last), STRIPS);
            (self.knots[first].wraps, self.knots[copy].next) = (Some(last), next);
        }
    }

    fn add_stem_end(&mut self, event: &SurfaceEvent) {
        if event.kind == EventKind::StemStart {
            let parent =
                self.branch.stem.filter(|&end| self.knots[end].event.position == event.position);
            self.push_knot(event, Kind::Stem(parent), None, 0);
        } else {
            self.branch.stem =
                Some(self.push_knot(event, Kind::Hermite, Some(self.knots.len() - 1), STRIPS));
        }
    }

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
                let mut level = Level::default();
                let cells = [first, second]
                    .map(|cells| cells.clamp(PATCH_CELLS.into(), limits::TUBE_CELLS.into()) as u32);
                level.add_patch(cells, 0, |at| (basis.surface(points, at), 1.0));
                self.triangles.extend(level.triangles.iter().map(|triangle| {
                    let vertices = triangle.map(|index| level.vertices[index as usize]);
                    Triangle::new(
                        vertices.map(|vertex| vertex.position),
                        vertices.map(|vertex| vertex.normal),
                        event.color,
                    )
                }));
            }
        }
    }
}
