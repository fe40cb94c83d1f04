//! What a caller may choose about a plant.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::coloring::Coloring;
use super::forest::{Forest, Layout, Variants};
use crate::environment::{Reading, Supplier};
use crate::graph::Selection;
use crate::limits;

/// Which plant to grow from a scene. Whatever is not chosen here is as the scene says.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) step: Option<u32>,
    /// The time past `step`, from 0 up to 1.
    pub(crate) fraction: f64,
    pub(crate) preset: Option<String>,
    pub(crate) values: Vec<(String, f64)>,
    pub(crate) seed: Option<u64>,
    pub(crate) forest: Option<Forest>,
    pub(crate) variants: Option<Variants>,
    pub(crate) layout: Option<Layout>,
    pub(crate) coloring: Option<Coloring>,
    pub(crate) edges: Option<String>,
    pub(crate) choices: Vec<Selection>,
    pub(crate) suppliers: Vec<Supplier>,
    pub(crate) max_memory: u64,
    /// Whether the plant is only to be pictured or counted. Its geometry may then have parts in place
    /// of lists of shapes, and its word may never be spelt out.
    pub(crate) is_instanced: bool,
    /// Whether a forest with variants lists the shapes of every copy, if it has no parts.
    pub(crate) lists_copies: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            step: None,
            fraction: 0.0,
            preset: None,
            values: Vec::new(),
            seed: None,
            forest: None,
            variants: None,
            layout: None,
            coloring: None,
            edges: None,
            choices: Vec::new(),
            suppliers: Vec::new(),
            max_memory: limits::DEFAULT_MEMORY,
            is_instanced: false,
            lists_copies: true,
        }
    }
}

impl Options {
    /// The growth step, where 0 is the axiom.
    pub fn step(self, step: u32) -> Self {
        Self { step: Some(step), fraction: 0.0, ..self }
    }

    /// A step, or a time between two steps such as 4.5. The word is then that of the earlier step,
    /// and the geometry is interpolated toward the later.
    pub fn time(self, time: f64) -> Self {
        let fraction = if time > 0.0 && time.is_finite() { time.fract() } else { 0.0 };
        Self { fraction, ..self.step(time as u32) }
    }

    /// Takes the values of one of the scene's presets.
    pub fn preset(self, name: &str) -> Self {
        Self { preset: Some(name.to_owned()), ..self }
    }

    /// Sets a parameter or a numeric setting. This takes precedence over the preset.
    pub fn set(mut self, name: &str, value: f64) -> Self {
        self.values.retain(|(known, _)| known != name);
        self.values.push((name.to_owned(), value));
        self
    }

    /// Chooses among the plants that a random scene can grow.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Grows this many specimens side by side, from consecutive seeds.
    pub fn forest(self, specimens: u32) -> Self {
        Self { forest: Some(Forest::Specimens(specimens)), ..self }
    }

    /// Grows only this many specimens of each species, and fills the forest with copies of them, each
    /// turned and scaled a little. The [`Plant`](crate::Plant) has the specimens as its trees, and its
    /// geometry has all the copies.
    pub fn variants(self, specimens: u32) -> Self {
        Self { variants: Some(Variants(specimens)), ..self }
    }

    pub(crate) fn instanced(self, is_instanced: bool) -> Self {
        Self { is_instanced, ..self }
    }

    /// Grows every tree that a membrane system can produce, the most probable first.
    pub fn every_tree(self) -> Self {
        Self { forest: Some(Forest::All), ..self }
    }

    /// Where the trees of a forest stand.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Colours the plant by `palette`, branch `order`, `age`, `light`, the count of a membrane system's
    /// object, or a parameter of its modules or nodes, such as `vigor`, `I.vigor` or `F.1`.
    pub fn color_by(self, what: &str) -> Self {
        Self { coloring: Some(Coloring::named(what)), ..self }
    }

    /// Draws a graph's labelled edges as thin segments: `all`, `none`, or some labels, such as `feeds, mate`.
    pub fn show_edges(self, labels: &str) -> Self {
        Self { edges: Some(labels.to_owned()), ..self }
    }

    /// Answers the next `select` of a graph scene's schedule, with candidates counted from 0. Unless
    /// a step is given, each answer adds one step to the scene's `steps`.
    pub fn select(mut self, candidates: &[u32]) -> Self {
        self.choices.push(candidates.to_vec());
        self
    }

    /// Supplies a sensor that the scene names in `sensors:`. After each step, `answer` gets the number of
    /// the step and all the sensor's modules, and overwrites their values. An `Err` stops growth, with
    /// that reason. A step may be taken again, so equal readings should get equal answers.
    pub fn sensor(
        mut self,
        name: &str,
        answer: impl Fn(u32, &mut [Reading]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.suppliers.retain(|known| known.name != name);
        self.suppliers.push(Supplier { name: name.to_owned(), answer: Arc::new(answer) });
        self
    }

    /// The most bytes that the word and its geometry may take. The default is 4 GiB.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }
}

/// A number of bytes, written as in `500M` or `8G`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemorySize(pub u64);

const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

impl FromStr for MemorySize {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (number, unit) = text
            .split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let unit = unit.trim().to_uppercase();
        let unit = unit.trim_end_matches("IB").trim_end_matches('B');
        let scale = UNITS.iter().position(|known| *known == unit).map(|at| 1024f64.powi(at as i32));
        let bytes = number.parse::<f64>().ok().and_then(|number| Some((number * scale?) as u64));
        bytes.filter(|&bytes| bytes > 0).map(Self).ok_or("write a size such as 500M or 8G")
    }
}

impl fmt::Display for MemorySize {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let power = (self.0.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
        let tenths = (self.0 as f64 / 1024f64.powi(power as i32) * 10.0).ceil();
        write!(out, "{}{}", tenths / 10.0, if power == 0 { " bytes" } else { UNITS[power] })
    }
}
