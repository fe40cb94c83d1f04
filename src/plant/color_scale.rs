//! Colouring by a quantity: the palette index of each module, and the palette and legend that go with it.

use super::quantity::{Quantity, union};
use super::trees::Plant;
use crate::geometry::{Geometry, Legend, Look};
use crate::job::{Fault, Job};
use crate::kinds::Interpreted;
use crate::scene::{Coloring, Kind, NEUTRAL, Presentation, ramp, ramp_color, ramp_index};
use crate::word::{CLOSE, OPEN};

/// The number of branch orders, or of ages, that have colours of their own.
pub const SHADES: u32 = 256;

/// The values that get the first colour and the last, or `None` if nothing has a value.
pub type Range = Option<[f64; 2]>;

/// The least range that holds all these.
pub fn widest(ranges: impl IntoIterator<Item = Range>) -> Range {
    ranges.into_iter().flatten().reduce(union)
}

/// A way of colouring, with what it needs to know of the whole plant.
pub struct ColorScale<'a> {
    pub coloring: &'a Coloring,
    /// When colouring by a count, the object.
    pub object: Option<u16>,
    /// When colouring by a parameter or by light, its values in each tree.
    quantities: Vec<Quantity>,
    /// The range over the whole forest. That of the order or the age is found only by drawing.
    pub range: Range,
    /// When colouring by age: the latest step at which a part can have been born.
    last_birth: u32,
}

impl Plant {
    pub(super) fn color_scale<'a>(
        &self,
        presentation: &'a Presentation,
        last_birth: u32,
        job: Job,
    ) -> Result<ColorScale<'a>, Fault> {
        let coloring = &presentation.coloring;
        let quantities = match coloring {
            Coloring::Parameter(name) => self.parameter(name, job)?,
            Coloring::Light => self.light(presentation.layout, job)?,
            _ => Vec::new(),
        };
        let mut objects = self.growth.scene.rules().objects().iter();
        let object =
            objects.position(|name| matches!(coloring, Coloring::Count(own) if own == name));
        let object = object.map(|object| object as u16);
        let range = match object {
            Some(object) => Some([0.0, self.greatest_count(object, job)? as f64]),
            None => widest(quantities.iter().map(|quantity| quantity.range)),
        };
        Ok(ColorScale { coloring, object, quantities, range, last_birth })
    }

    /// The greatest count of an object in any membrane of the forest.
    fn greatest_count(&self, object: u16, job: Job) -> Result<u64, Fault> {
        if let Some(shared) = self.trees[0].state.as_shared() {
            return Ok(shared.all.greatest_count(object));
        }
        let greatest = self.each_tree(job, |tree, _| {
            Ok(tree.state.as_membranes().map_or(0, |state| state.greatest_count(object)))
        })?;
        Ok(greatest.into_iter().max().unwrap_or(0))
    }

    /// The branch order outside all brackets. The skin of a membrane system is drawn as a branch, but
    /// has order 0.
    pub(super) fn first_order(&self) -> i64 {
        -i64::from(self.growth.scene.kind() == Kind::Membranes)
    }

    /// Returns the palette index of each module of one tree, or nothing if its word sets them itself.
    pub(super) fn tints(
        &self,
        scale: &ColorScale,
        tree: usize,
        interpreted: &Interpreted,
    ) -> Result<Vec<i16>, Fault> {
        Ok(match scale.coloring {
            Coloring::Palette | Coloring::Count(_) => Vec::new(),
            Coloring::Order => {
                let symbols = interpreted.word.symbols().iter();
                let orders = symbols.scan(self.first_order(), |depth, &symbol| {
                    *depth += i64::from(symbol == OPEN) - i64::from(symbol == CLOSE);
                    Some((*depth).clamp(0, i64::from(SHADES) - 1) as i16)
                });
                orders.collect()
            }
            Coloring::Age => {
                let lineage = self.trees[tree].state.lineage();
                let records = lineage.and_then(|lineage| lineage.records()).ok_or(Fault::Memory)?;
                let owners = interpreted.owners().ok_or(Fault::Memory)?;
                let steps = steps_per_shade(scale.last_birth);
                owners.map(|part| (records[part as usize].birth / steps) as i16).collect()
            }
            Coloring::Light | Coloring::Parameter(_) => {
                scale.quantities[tree].values.iter().map(|&value| scale.tint_of(value)).collect()
            }
        })
    }
}

impl ColorScale<'_> {
    /// The palette index of a membrane with this count. The scale is logarithmic, since a flow of objects
    /// halves at each fork of the plant.
    pub fn tint_of_count(&self, count: u64) -> i16 {
        let greatest = self.range.map_or(0.0, |[_, greatest]| greatest);
        ramp_index((count as f64).ln_1p() / greatest.max(1.0).ln_1p())
    }

    fn tint_of(&self, value: f64) -> i16 {
        // Halves cannot overflow.
        match self.range.map(|range| range.map(|end| 0.5 * end)) {
            Some([low, high]) if !value.is_nan() => {
                ramp_index(if high > low { (0.5 * value - low) / (high - low) } else { 0.5 })
            }
            _ => NO_VALUE,
        }
    }

    /// The range of one tree at a step, given its drawing and its tints.
    pub fn range_of(&self, geometry: &Geometry, tints: &[i16], step: u32) -> Range {
        match self.coloring {
            Coloring::Order => Some([0.0, greatest_order(geometry, tints).into()]),
            Coloring::Age => Some([0.0, step.into()]),
            _ => self.range,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.quantities.iter().map(|quantity| size_of_val(&*quantity.values) as u64).sum()
    }
}

/// The palette index of a part that has no value. It wraps around, to the colour after the ramp.
const NO_VALUE: i16 = -1;

/// The number of steps whose births share one palette index.
fn steps_per_shade(last_birth: u32) -> u32 {
    (last_birth / SHADES + 1).next_power_of_two()
}

/// Returns the scene's look, with the palette and the legend that its colouring needs. `last_birth` is
/// the latest step at which a part can be born.
pub fn look(presentation: &Presentation, range: Range, last_birth: u32) -> Look {
    let Presentation { look, coloring, .. } = presentation;
    let greatest = range.map_or(0.0, |[_, greatest]| greatest);
    let shades = |value: &dyn Fn(f64) -> f64| {
        (0..SHADES).map(|index| ramp_color(value(index.into()) / greatest.max(1.0))).collect()
    };
    let steps_per_shade = f64::from(steps_per_shade(last_birth));
    let whole = Some([0.0, greatest.round()]);
    let (palette, range) = match coloring {
        Coloring::Palette => return look.clone(),
        Coloring::Order => (shades(&|order| order), whole),
        Coloring::Age => (shades(&|birth| greatest - birth * steps_per_shade), whole),
        Coloring::Count(_) => (ramp(), whole),
        Coloring::Light | Coloring::Parameter(_) => ([ramp(), vec![NEUTRAL]].concat(), range),
    };
    let remark = if let Coloring::Count(_) = coloring { " (log scale)" } else { "" };
    let legend = Legend { name: format!("{}{remark}", coloring.name()), colors: ramp(), range };
    Look { palette, materials: Vec::new(), legend: Some(legend), ..look.clone() }
}

/// The greatest branch order of any segment or triangle, or else of any module.
fn greatest_order(geometry: &Geometry, orders: &[i16]) -> i32 {
    let segments = geometry.segments().iter().map(|segment| segment.color());
    let triangles = geometry.surfaces.triangles.iter().map(|triangle| triangle.color.into());
    segments.chain(triangles).max().or(orders.iter().max().map(|&order| order.into())).unwrap_or(0)
}
