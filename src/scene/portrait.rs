//! From a plant to its geometry: at one step, or on the way to the next.

use super::drawing::Drawing;
use super::forest::spell_probability;
use super::presentation::{ramp, ramp_color};
use super::specimen::{Specimen, Tint};
use super::{Coloring, Forest, Plant, Presentation};
use crate::geometry::{Bounds, Geometry, Legend};
use crate::job::{Fault, Job, map_in_order};
use crate::turtle::{Skeleton, Tween};
use crate::word::{CLOSE, OPEN};

/// The orders, and the ages, that have colours of their own.
const SHADES: u32 = 256;

/// One tree, drawn.
struct Portrait<'a> {
    drawing: Drawing<'a>,
    /// By module, its order or its birth, if that is what colours it.
    tints: Vec<i16>,
    geometry: Geometry,
}

impl Portrait<'_> {
    /// The greatest order of any stem, or else of any module.
    fn deepest(&self) -> i32 {
        let stems = self.geometry.segments().iter().map(|segment| segment.color());
        let triangles = self.geometry.surfaces.triangles.iter().map(|facet| facet.color.into());
        stems
            .chain(triangles)
            .max()
            .or(self.tints.iter().max().map(|&tint| tint.into()))
            .unwrap_or(0)
    }
}

/// How many steps' births share a palette index.
fn generation(step: u32) -> u32 {
    (step / SHADES + 1).next_power_of_two()
}

impl Plant {
    fn tint(&self, coloring: &Coloring, job: Job) -> Result<Tint, Fault> {
        let Coloring::Count(name) = coloring else { return Ok(Tint::Scene) };
        let object = self
            .growth
            .scene
            .rules()
            .objects()
            .iter()
            .position(|known| known == name)
            .unwrap_or_default();
        let mosts = self.each_tree(job, |tree, _| Ok(tree.specimen.most(object)))?;
        Ok(Tint::Count { object, most: mosts.into_iter().max().unwrap_or(0) })
    }

    /// If it is one end of a passage, `passage_to` is the step at the later end.
    fn portrait<'a>(
        &self,
        specimen: &'a dyn Specimen,
        (coloring, tint): (&Coloring, Tint),
        passage_to: Option<u32>,
        job: Job,
    ) -> Result<Portrait<'a>, Fault> {
        let (traces, horizon) = (passage_to.is_some(), passage_to.unwrap_or(self.step()));
        let drawing =
            specimen.drawing(self.step(), tint, traces || *coloring == Coloring::Age, job)?;
        let tints: Vec<i16> = match coloring {
            Coloring::Order => {
                // A membrane system's skin is a branch too.
                let base = -i64::from(!self.growth.scene.rules().objects().is_empty());
                let depths = drawing.word.symbols().iter().scan(base, |depth, &symbol| {
                    *depth += i64::from(symbol == OPEN) - i64::from(symbol == CLOSE);
                    Some((*depth).clamp(0, i64::from(SHADES) - 1) as i16)
                });
                depths.collect()
            }
            Coloring::Age => {
                let births =
                    drawing.owners().zip(specimen.lineage().and_then(|lineage| lineage.heirs()));
                match births {
                    Some((owners, heirs)) => owners
                        .map(|owner| (heirs[owner as usize].birth / generation(horizon)) as i16)
                        .collect(),
                    None => return Err(Fault::Memory),
                }
            }
            _ => Vec::new(),
        };
        let mut geometry = drawing.geometry(&tints, job)?;
        specimen.annotate(&drawing, &mut geometry, job)?;
        Ok(Portrait { drawing, tints, geometry })
    }

    /// Each tree of a forest gets at least the room of `plot`.
    pub(super) fn draw(
        &self,
        presentation: &Presentation,
        plot: Bounds,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let (coloring, tint) = (&presentation.coloring, self.tint(&presentation.coloring, job)?);
        let drawn = self.each_tree(job, |tree, job| {
            let portrait = self.portrait(&*tree.specimen, (coloring, tint), None, job)?;
            Ok((self.most(coloring, tint, &portrait), portrait.geometry))
        })?;
        let (mosts, drawn): (Vec<f64>, _) = drawn.into_iter().unzip();
        self.arrange(
            drawn,
            (mosts.into_iter().fold(0.0, f64::max), self.step()),
            presentation,
            plot,
            job,
        )
    }

    /// The count, the order or the age that has the last colour.
    fn most(&self, coloring: &Coloring, tint: Tint, portrait: &Portrait) -> f64 {
        match (coloring, tint) {
            (_, Tint::Count { most, .. }) => most as f64,
            (Coloring::Order, _) => portrait.deepest().into(),
            _ => self.step().into(),
        }
    }

    /// Stands the trees side by side, and gives them their look.
    fn arrange(
        &self,
        mut drawn: Vec<Geometry>,
        (most, horizon): (f64, u32),
        presentation: &Presentation,
        plot: Bounds,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let mut look = presentation.look.clone();
        let shades = |share: &dyn Fn(f64) -> f64| {
            (0..SHADES).map(|index| ramp_color(share(index.into()) / most.max(1.0))).collect()
        };
        look.legend = (presentation.coloring != Coloring::Palette)
            .then_some(Legend { most: most.round() as u64 });
        match presentation.coloring {
            Coloring::Palette => {}
            Coloring::Order => look.palette = shades(&|order| order),
            Coloring::Age => {
                look.palette = shades(&|birth| most - birth * f64::from(generation(horizon)))
            }
            Coloring::Count(_) => look.palette = ramp(),
        }
        let mut geometry = if self.growth.forest == Forest::Single {
            drawn.swap_remove(0)
        } else {
            job.reserve(self.bytes() + 2 * drawn.iter().map(Geometry::bytes).sum::<u64>())?;
            let plot = drawn.iter().fold(plot, |plot, tree| plot.union(tree.extent()));
            let (roots, ground) = presentation.layout.arrange(drawn.len(), plot);
            look.camera = look.camera.or(Some(presentation.layout.angles()));
            let captions = (0..drawn.len()).map(|index| self.caption(index));
            Geometry::forest(&drawn, roots.into_iter().zip(captions), plot, ground)?
        };
        geometry.look = look;
        Ok(geometry)
    }

    fn caption(&self, tree: usize) -> String {
        match self.growth.forest {
            Forest::All => spell_probability(self.trees()[tree].probability),
            _ => format!("seed {}", self.growth.seed.wrapping_add(tree as u64)),
        }
    }
}

/// The way from one step to the next.
pub struct Passage {
    pub plants: [Plant; 2],
    pub coloring: Coloring,
    /// By tree.
    pub tweens: Vec<Tween>,
    mosts: [f64; 2],
}

impl Passage {
    /// Nothing if the lineage is not known, or there is no room for it.
    pub fn new(
        earlier: &Plant,
        later: &Plant,
        coloring: &Coloring,
        job: Job,
    ) -> Result<Option<Self>, Fault> {
        let (plants, count) = ([earlier, later], earlier.trees().len());
        let tween = |(tree, tints): (usize, [Tint; 2])| {
            let job = job.reserve(earlier.bytes() + later.bytes())?;
            let mut job = Job { memory: job.memory / count as u64, ..job };
            let mut skeleton = |side: usize| {
                let (plant, specimen) = (plants[side], &*plants[side].trees()[tree].specimen);
                let portrait =
                    plant.portrait(specimen, (coloring, tints[side]), Some(later.step()), job)?;
                let Portrait { drawing, tints: colors, geometry } = &portrait;
                job = job.reserve(drawing.word.len() as u64 * Skeleton::BYTES_PER_MODULE)?;
                let ancestor = |owner: u32| {
                    if side == 0 {
                        Some(owner)
                    } else {
                        specimen.lineage()?.origin(owner, later.step())
                    }
                };
                let ancestors: Vec<u32> = drawing
                    .owners()
                    .and_then(|owners| owners.map(ancestor).collect())
                    .ok_or(Fault::Memory)?;
                Ok::<_, Fault>((
                    Skeleton::new(drawing.turtle, &drawing.word, colors, geometry, &ancestors),
                    plant.most(coloring, tints[side], &portrait),
                ))
            };
            let [(old, old_most), (new, new_most)] = [skeleton(0)?, skeleton(1)?];
            Ok((Tween::new([old, new]), [old_most, new_most]))
        };
        if !later.is_traced() {
            return Ok(None);
        }
        let tints = [earlier.tint(coloring, job)?, later.tint(coloring, job)?];
        let (tweens, mosts): (_, Vec<[f64; 2]>) =
            match map_in_order((0..count).map(|tree| (tree, tints)).collect(), tween) {
                Err(Fault::Memory) => return Ok(None),
                made => made?.into_iter().unzip(),
            };
        let mosts = [0, 1].map(|side| mosts.iter().map(|mosts| mosts[side]).fold(0.0, f64::max));
        Ok(Some(Self {
            plants: plants.map(Plant::clone),
            coloring: coloring.clone(),
            tweens,
            mosts,
        }))
    }

    pub fn bytes(&self) -> u64 {
        self.tweens.iter().map(Tween::bytes).sum()
    }

    /// `fraction` runs from 0 at the earlier step to 1 at the later.
    pub fn draw(
        &self,
        fraction: f64,
        presentation: &Presentation,
        plot: Bounds,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let (Self { plants: [earlier, _], mosts: [old, new], .. }, job) =
            (self, job.reserve(self.bytes())?);
        let (turtle, blends) =
            (earlier.growth.species.turtle(), matches!(self.coloring, Coloring::Count(_)));
        let drawn = map_in_order(self.tweens.iter().collect(), |tween| {
            tween.draw(turtle, fraction as f32, blends, job)
        })?;
        earlier.arrange(
            drawn,
            (old + (new - old) * fraction, earlier.step() + 1),
            presentation,
            plot,
            job,
        )
    }
}
