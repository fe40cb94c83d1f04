//! Draws a shared word as parts, each phrase once.
//!
//! If every command is a rigid motion, a phrase draws the same shapes wherever it starts, given the
//! turtle's width and colour there. So it is drawn once for each of those, in a frame of its own, and all
//! that its caller needs is the [`Effect`] that it has on the turtle. Each module that draws, and each
//! whole polygon, is a part of its own too, which keeps it precise however far it is from its siblings.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{DAffine3, DMat3, DQuat, DVec3};
use rustc_hash::FxHashMap;

use super::action::{Action, ExtendedAction};
use super::command::Command;
use super::event::EventKind;
use super::interpreter::Turtle;
use super::state::{NO_PARENT, State};
use super::surfaces::SurfaceBuilder;
use super::walk::{ChunkOutput, Walk};
use crate::expr::sin_cos_degrees;
use crate::geometry::{
    Counts, Form, Geometry, Instances, Label, Meshes, Part, Placement, Segment, Sphere, StemScale,
    TriangleUv,
};
use crate::job::{Fault, Job, map_in_order};
use crate::syntax::Diagnostic;
use crate::word::{CLOSE, Imbalance, OPEN, Phrase, SharedWord};

/// The most modules that one polygon may spell.
const POLYGON_MODULES: usize = 1 << 12;

/// Coordinates stay below this, so that a view of any part of the plant fits in an `f32`.
const MAX_COORDINATE: f64 = 1e36;

/// The value of `State::parent` while the turtle still stands where its phrase began.
const CALLER: u32 = NO_PARENT - 1;

/// How the shapes get their palette indices.
#[derive(Clone, Copy)]
pub enum Tinting {
    /// From the turtle's colour, wrapped into a palette of this length.
    Palette(usize),
    /// From their branch order: the number of open brackets, plus `first`, and at most `last`.
    Order { first: i16, last: i16 },
}

/// What is drawn as one part.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Piece {
    Phrase(Phrase),
    /// One module that draws, or a whole polygon.
    Shapes(Range<usize>),
}

/// A piece, with everything else that its shapes depend on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    piece: Piece,
    /// The bits of the turtle's width.
    width: u64,
    color: i16,
    order: i16,
    /// The bits of the width of the widest segment that grows from where the piece ends, if any does.
    tip: Option<u32>,
}

/// What a piece draws, and what it does to the turtle.
struct Effect {
    part: Option<Arc<Part>>,
    counts: Counts,
    /// The turtle afterwards, in the frame that it began in. Its `parent` is [`CALLER`] if it has not
    /// moved, [`NO_PARENT`] if no segment ends there, and otherwise some other number.
    exit: State,
    /// The width of the widest segment that grows from where it began.
    first_width: Option<f32>,
    /// The greatest branch order of a segment or a triangle in it.
    order: i16,
}

struct Assembler<'a> {
    turtle: &'a Turtle,
    word: &'a SharedWord,
    tinting: Tinting,
    effects: FxHashMap<Key, Arc<Effect>>,
    /// The texture coordinates of all the polygons so far.
    uvs: Vec<TriangleUv>,
    job: Job<'a>,
}

fn opens_polygon(command: &Command) -> bool {
    command.extended == Some(ExtendedAction::Event(EventKind::Open))
}

fn closes_polygon(command: &Command) -> bool {
    command.extended == Some(ExtendedAction::Event(EventKind::Close))
}

impl Turtle {
    /// Whether each command does the same wherever the turtle is and whichever way it faces, and no
    /// surface but a polygon is made by several modules.
    pub fn is_rigid(&self) -> bool {
        use EventKind::{Close, Edge, Open, Ring, Vertex};
        let is_local = |command: &Command| match command.extended {
            None => command.action != Action::Level,
            Some(ExtendedAction::Event(Open | Close | Vertex | Edge | Ring)) => true,
            Some(_) => command.draws_organ(),
        };
        let dialect = &self.settings.dialect;
        self.commands.iter().all(is_local)
            && self.settings.tropism.is_none_or(|tropism| tropism == DVec3::ZERO)
            && self.paints.is_none()
            && dialect.tropisms.is_empty()
            && dialect.tropism_after_move.elasticity == 0.0
            && !dialect.has_widths_in_pixels
    }

    fn command_of(&self, word: &SharedWord, module: usize) -> Option<&Command> {
        let command = &self.commands[word.modules.symbols()[module] as usize];
        word.entry(module).refers_to.is_none().then_some(command)
    }

    /// Returns the end of the polygon that a module opens, if it closes before `end`.
    fn polygon_end(&self, word: &SharedWord, first: usize, end: usize) -> Option<usize> {
        let mut depth = 0;
        (first + 1..=end).find(|&next| {
            let command = self.command_of(word, next - 1);
            depth += command
                .map_or(0, |own| i32::from(opens_polygon(own)) - i32::from(closes_polygon(own)));
            depth == 0
        })
    }

    /// Whether a [rigid](Self::is_rigid) turtle can draw this word as parts: whether its phrases are
    /// not nested too deep, and each polygon is small and lies within one phrase and one branch.
    pub fn can_assemble(&self, word: &SharedWord) -> bool {
        let mut depths = vec![None; word.phrase_count()];
        word.roots
            .iter()
            .all(|&root| self.depth_of(word, root, SharedWord::DEPTH, &mut depths).is_some())
    }

    /// Returns how deep phrases nest in this one, or `None` if that is more than `most` or it cannot
    /// be assembled.
    fn depth_of(
        &self,
        word: &SharedWord,
        phrase: Phrase,
        most: usize,
        depths: &mut [Option<usize>],
    ) -> Option<usize> {
        if let Some(depth) = depths[phrase as usize] {
            return (depth <= most).then_some(depth);
        }
        let modules = word.phrase(phrase);
        let mut depth = 1;
        for inner in modules.clone().filter_map(|module| word.entry(module).refers_to) {
            depth = depth.max(1 + self.depth_of(word, inner, most.checked_sub(1)?, depths)?);
        }
        let mut next = modules.start;
        while next < modules.end {
            let first = next;
            next += 1;
            match self.command_of(word, first) {
                Some(command) if closes_polygon(command) => return None,
                Some(command) if opens_polygon(command) => {
                    next = self.polygon_end(word, first, modules.end)?;
                    let spelt = word.spell(first..next).take(POLYGON_MODULES + 1);
                    let symbols: Vec<_> =
                        spelt.map(|module| word.modules.symbols()[module]).collect();
                    (symbols.len() <= POLYGON_MODULES && Imbalance::of(&symbols).is_none())
                        .then_some(())?;
                }
                _ => {}
            }
        }
        Some(*depths[phrase as usize].insert(depth))
    }

    /// Draws each tree of a word that it [can assemble](Self::can_assemble). Also returns the greatest
    /// branch order.
    pub fn assemble(
        &self,
        word: &SharedWord,
        tinting: Tinting,
        job: Job,
    ) -> Result<(Vec<Geometry>, i16), Fault> {
        let job = job.reserve(word.bytes)?;
        let mut assembler = Assembler {
            turtle: self,
            word,
            tinting,
            effects: Default::default(),
            uvs: Vec::new(),
            job,
        };
        let order = if let Tinting::Order { first, .. } = tinting { first } else { 0 };
        let of_root =
            |&root: &Phrase| assembler.effect(Key::new(Piece::Phrase(root), &self.start, order));
        let trees: Vec<Arc<Effect>> = word.roots.iter().map(of_root).collect::<Result<_, _>>()?;
        let greatest = trees.iter().map(|tree| tree.order).max().unwrap_or(0);
        let meshes: Arc<Meshes> = self.meshes.clone().into();
        let uvs: Arc<[_]> = assembler.uvs.into();
        let geometry = |tree: Arc<Effect>| {
            job.check_cancelled()?;
            let transform = self.start.pose();
            let placed =
                tree.part.clone().map(|part| Placement { transform, ..Placement::in_place(part) });
            let Some(root) = Part::group(placed.into_iter().collect()) else {
                return Ok(Geometry::default());
            };
            let reach = root.center.length() + root.posed().reach();
            if !(reach < MAX_COORDINATE
                && root.totals.size.is_finite()
                && root.totals.count.is_finite())
            {
                let message = format!(
                    "the drawing reaches past {MAX_COORDINATE:e} units, or has over 1e300 shapes"
                );
                return Err(Diagnostic::error(None, message).hint_earlier_step().into());
            }
            let stems = StemScale::of_part(&root);
            let counts = tree.counts.clone();
            Ok(Geometry::of_instances(Instances {
                root,
                cover: None,
                meshes: meshes.clone(),
                uvs: uvs.clone(),
                counts,
                stems,
            }))
        };
        Ok((map_in_order(trees, geometry)?, greatest))
    }
}

impl Key {
    fn new(piece: Piece, state: &State, order: i16) -> Self {
        Self { piece, width: state.width.to_bits(), color: state.color, order, tip: None }
    }

    /// Records that a segment of this width grows from where the piece ends.
    fn widen_tip(&mut self, width: Option<f32>) {
        self.tip = wider(self.tip.map(f32::from_bits), width).map(f32::to_bits);
    }

    /// The turtle at the start of the piece, in the piece's own frame.
    fn start(&self) -> State {
        State {
            position: DVec3::ZERO,
            heading: DVec3::X,
            left: DVec3::Y,
            up: DVec3::Z,
            width: f64::from_bits(self.width),
            parent: CALLER,
            color: self.color,
        }
    }
}

/// Returns the wider of two widths, of which there may be none.
fn wider(known: Option<f32>, width: Option<f32>) -> Option<f32> {
    known.into_iter().chain(width).reduce(f32::max)
}

/// Returns a rotation with its rounding errors removed, if it is within them of a whole number of
/// thousandths of a degree. A curve with no brackets multiplies such errors at every level.
fn tidied(rotation: DMat3) -> DMat3 {
    let quaternion = DQuat::from_mat3(&rotation).normalize();
    let Some(axis) = quaternion.xyz().try_normalize() else { return DMat3::IDENTITY };
    let degrees = 2.0 * quaternion.xyz().length().atan2(quaternion.w).to_degrees();
    let whole = (degrees * 1e3).round() / 1e3;
    let (sin, cos) = sin_cos_degrees(if (degrees - whole).abs() < 1e-9 { whole } else { degrees });
    let snapped = |part: f64| if (part - part.round()).abs() < 1e-13 { part.round() } else { part };
    let [x, y, z] = DVec3::AXES.map(|unit| {
        (unit * cos + axis.cross(unit) * sin + axis * axis.dot(unit) * (1.0 - cos)).map(snapped)
    });
    DMat3::from_cols(x, y, z)
}

impl Assembler<'_> {
    fn effect(&mut self, key: Key) -> Result<Arc<Effect>, Fault> {
        if let Some(known) = self.effects.get(&key) {
            return Ok(known.clone());
        }
        let effect = Arc::new(match key.piece {
            Piece::Phrase(phrase) => self.phrase(phrase, &key)?,
            Piece::Shapes(ref modules) => self.shapes(modules.clone(), &key)?,
        });
        self.job =
            self.job.reserve(Part::BYTES + (size_of::<Key>() + size_of::<Effect>()) as u64)?;
        self.effects.insert(key, effect.clone());
        Ok(effect)
    }

    fn phrase(&mut self, phrase: Phrase, key: &Key) -> Result<Effect, Fault> {
        let Self { turtle, word, .. } = *self;
        let mut walk = Walk::new(turtle, &word.modules, &[]);
        walk.state = key.start();
        let mut order = key.order;
        let mut first_width = None;
        // Each piece with where it starts and its label. The turtle's `parent` is an index into these.
        let mut pieces: Vec<(Key, DAffine3, Label)> = Vec::new();
        let Range { start: mut next, end } = word.phrase(phrase);
        while next < end {
            let module = next;
            next += 1;
            let piece = match (word.entry(module).refers_to, turtle.command_of(word, module)) {
                (Some(inner), _) => Piece::Phrase(inner),
                (_, Some(command)) if opens_polygon(command) => {
                    next = turtle.polygon_end(word, module, end).unwrap_or(end);
                    Piece::Shapes(module..next)
                }
                (_, Some(command)) if command.draws() => Piece::Shapes(module..next),
                _ => {
                    let symbol = word.modules.symbols()[module];
                    if let Tinting::Order { .. } = self.tinting {
                        order = order
                            .saturating_add(i16::from(symbol == OPEN) - i16::from(symbol == CLOSE));
                    }
                    walk.draw_range(word.range_of(module), 0, &mut ChunkOutput::default());
                    continue;
                }
            };
            let state = &mut walk.state;
            let inner = Key::new(piece, state, order);
            let effect = self.effect(inner.clone())?;
            match pieces.get_mut(state.parent as usize) {
                Some((parent, ..)) => parent.widen_tip(effect.first_width),
                None if state.parent == CALLER => {
                    first_width = wider(first_width, effect.first_width)
                }
                None => {}
            }
            let pose = state.pose();
            let parent = match effect.exit.parent {
                CALLER => state.parent,
                NO_PARENT => NO_PARENT,
                _ => pieces.len() as u32,
            };
            *state = State { parent, ..effect.exit.posed(pose * effect.exit.pose()) };
            pieces.push((inner, pose, word.entry(module).label.map_or(Label::None, Label::Module)));
        }
        if let Some((last, ..)) = pieces.get_mut(walk.state.parent as usize) {
            last.widen_tip(key.tip.map(f32::from_bits));
        }

        self.job = self.job.reserve((pieces.len() * size_of::<Placement>()) as u64)?;
        let pose = walk.state.pose();
        let exit = walk.state.posed(DAffine3 { matrix3: tidied(pose.matrix3), ..pose });
        let mut whole =
            Effect { part: None, counts: Counts::default(), exit, first_width, order: 0 };
        let mut placements = Vec::new();
        for (inner, transform, label) in pieces {
            let effect = self.effect(inner)?;
            whole.counts.add(&effect.counts, 1);
            whole.order = whole.order.max(effect.order);
            placements.extend(effect.part.clone().map(|part| Placement {
                part,
                transform,
                scale: 1.0,
                label,
            }));
        }
        Ok(Effect { part: Part::group(placements), ..whole })
    }

    fn shapes(&mut self, run: Range<usize>, key: &Key) -> Result<Effect, Fault> {
        let Self { turtle, word, tinting, job, .. } = *self;
        let modules: Vec<usize> = word.spell(run).collect();
        let commands = || modules.iter().filter_map(|&module| turtle.command_of(word, module));
        let mut segments =
            vec![Segment::zeroed(); commands().filter(|own| own.draws_segment()).count()];
        let mut spheres =
            vec![Sphere::zeroed(); commands().filter(|own| own.draws_sphere()).count()];
        let mut output = ChunkOutput::new(0, &mut segments, &mut spheres);
        let mut walk = Walk::new(turtle, &word.modules, &[]);
        walk.state = key.start();
        let mut next_segment = 0;
        for (&module, command) in modules.iter().zip(commands()) {
            walk.draw_range(word.range_of(module), next_segment, &mut output);
            next_segment += u32::from(command.draws_segment());
        }
        let deferred = output.deferred;
        let first_width = deferred.child_widths.iter().map(|&(_, width)| width).reduce(f32::max);
        if let (Some(last), Some(tip)) = (segments.get_mut(walk.state.parent as usize), key.tip) {
            last.taper_to(f32::from_bits(tip));
        }
        if !turtle.settings.dialect.tapers_segments {
            segments.iter_mut().for_each(|segment| *segment = segment.untapered(1.0));
        }
        let mut builder = SurfaceBuilder::new(turtle);
        builder.add(deferred, word.modules.values(), job)?;
        let surfaces = builder.finish(job)?;

        let counts = Counts::of(&segments, &spheres, &surfaces);
        let has_order = !segments.is_empty() || !surfaces.triangles.is_empty();
        let tint = |color: i16| match tinting {
            Tinting::Palette(length) => color.rem_euclid(length as i16),
            Tinting::Order { last, .. } => key.order.clamp(0, last),
        };
        let forms = Form::all(&segments, &spheres, &surfaces);
        let mapped = |form: Form, index: u32| form.mapped(self.uvs.len() + index as usize);
        let forms: Vec<_> =
            forms.map(|(form, index)| (mapped(form, index).recolored(tint), index)).collect();
        self.uvs.extend(
            (0..surfaces.triangles.len())
                .map(|at| surfaces.uvs.get(at).copied().unwrap_or_default()),
        );
        self.job = job
            .reserve(forms.len() as u64 * Part::SHAPE_BYTES + size_of_val(&*surfaces.uvs) as u64)?;
        Ok(Effect {
            part: Part::of_many_shapes(&forms, &turtle.meshes, |_| 0.0),
            counts,
            exit: walk.state,
            first_width,
            order: if has_order { key.order } else { 0 },
        })
    }
}
