//! Turns a configuration into a word for the turtle: each membrane is a branch that starts with one
//! segment.

use rayon::prelude::*;

use super::configuration::Configuration;
use super::grammar::{Object, label_object};
use super::ordered::Map;
use super::region::{Node, Region};
use super::system::System;
use crate::buffer::copy_run;
use crate::job::{Fault, Job, map_in_order};
use crate::turtle::{PROBE, Settings};
use crate::word::{Alphabet, CLOSE, OPEN, Offset, Part, PartLayout, Symbol, Word};

/// Colours each membrane by its count of an object, which the function turns into a palette index.
/// With `None`, a membrane has the colour of its label, plus its count of `;`.
pub type Shading<'a> = Option<(Object, &'a (dyn Fn(u64) -> i16 + Sync))>;

/// One of the three rotations, which two objects drive in opposite directions.
#[derive(Debug)]
struct Rotation {
    objects: [Option<Object>; 2],
    angle: f64,
    /// The symbols for a single turn either way. They have no parameter, so the turtle knows their
    /// sines.
    once: [Symbol; 2],
    any: Symbol,
}

/// The turtle symbols that a system's objects stand for.
#[derive(Debug)]
pub struct Interpretation {
    pub alphabet: Alphabet,
    rotations: [Rotation; 3],
    /// The objects `F`, `W`, `;` and `@O`, where the system has them.
    objects: [Option<Object>; 4],
    /// The symbols that those draw with: `F`, `!`, `;` and `@O`.
    symbols: [Symbol; 4],
    /// The objects that are organs, each with its symbol.
    organs: Vec<(Object, Symbol)>,
    /// The objects that are text labels, each with its symbol and the objects whose counts it shows.
    texts: Vec<(Object, Symbol, Vec<Option<Object>>)>,
    /// The symbol that marks a tip, if any membrane catches light.
    probe: Option<Symbol>,
    length: f64,
    width: f64,
    has_colors: bool,
}

/// The modules that open a membrane's branch.
#[derive(Default)]
pub(super) struct Prefix {
    pub symbols: Vec<Symbol>,
    pub values: Vec<f64>,
    size: Offset,
}

impl Prefix {
    fn push(&mut self, symbol: Symbol, values: impl IntoIterator<Item = f64>) {
        self.symbols.push(symbol);
        self.values.extend(values);
        self.size = Offset { module: self.symbols.len(), value: self.values.len() };
    }
}

impl Interpretation {
    pub fn new(system: &System, settings: &Settings) -> Self {
        let mut alphabet = Alphabet::default();
        let object = |name: &str| {
            system.objects.iter().position(|known| known == name).map(|index| index as Object)
        };
        let mut rotation = |names: [&str; 2], angle| Rotation {
            objects: names.map(object),
            angle,
            once: names.map(|name| alphabet.symbol(name, 0)),
            any: alphabet.symbol(names[0], 1),
        };
        let roll = rotation(["/", "\\"], settings.roll_angle);
        let turn = rotation(["+", "-"], settings.angle);
        let pitch = rotation(["&", "^"], settings.angle);
        let organs = (0..).zip(&system.objects).filter(|(_, name)| name.starts_with('~'));
        let texts =
            (0..).zip(&system.objects).filter_map(|(own, name)| Some((own, label_object(name)?)));
        Self {
            rotations: [roll, turn, pitch],
            objects: ["F", "W", ";", "@O"].map(object),
            symbols: ["F", "!", ";", "@O"].map(|name| alphabet.symbol(name, 1)),
            organs: organs.map(|(object, name)| (object, alphabet.symbol(name, 1))).collect(),
            texts: texts
                .map(|(own, (name, shown))| {
                    (
                        own,
                        alphabet.symbol(&name, shown.len()),
                        shown.into_iter().map(object).collect(),
                    )
                })
                .collect(),
            probe: system.senses().then(|| alphabet.symbol(PROBE.name, 0)),
            alphabet,
            length: settings.length,
            width: settings.width,
            has_colors: system.labels.len() > 1 || object(";").is_some(),
        }
    }

    pub(super) fn prefix(&self, system: &System, region: &Region, shading: Shading) -> Prefix {
        let count =
            |object: Option<Object>| object.map_or(0, |object| region.objects.count(object));
        let mut prefix = Prefix::default();
        prefix.push(OPEN, None);
        for rotation in &self.rotations {
            match i128::from(count(rotation.objects[0])) - i128::from(count(rotation.objects[1])) {
                0 => {}
                1 => prefix.push(rotation.once[0], None),
                -1 => prefix.push(rotation.once[1], None),
                turns => prefix.push(rotation.any, Some(turns as f64 * rotation.angle)),
            }
        }
        let [lengths, widths, tints, spheres] = self.objects.map(|object| count(object) as f64);
        let [draw, set_width, set_color, sphere] = self.symbols;
        let width = widths.max(1.0) * self.width;
        prefix.push(set_width, Some(width));
        let label_color = f64::from(system.labels[region.label as usize].1);
        match shading {
            Some((object, color)) => {
                prefix.push(set_color, Some(color(count(Some(object))).into()))
            }
            None if self.has_colors => prefix.push(set_color, Some(label_color + tints)),
            None => {}
        }
        prefix.push(draw, Some(lengths * self.length));
        if let Some(probe) = self.probe.filter(|_| !system.income[region.label as usize].is_empty())
        {
            prefix.push(probe, None);
        }
        if spheres > 0.0 {
            prefix.push(sphere, Some(width / 2.0 + spheres * self.width));
        }
        for &(organ, symbol) in self.organs.iter().filter(|&&(organ, _)| count(Some(organ)) > 0) {
            prefix.push(OPEN, None);
            prefix.push(symbol, Some(count(Some(organ)) as f64 * self.length));
            prefix.push(CLOSE, None);
        }
        for (_, symbol, shown) in self.texts.iter().filter(|&&(own, ..)| count(Some(own)) > 0) {
            prefix.push(*symbol, shown.iter().map(|&object| count(object) as f64));
        }
        // Padding lets `copy_run` copy a block of fixed size.
        prefix.values.resize(prefix.size.value.max(8), 0.0);
        prefix
    }

    /// For each membrane of the chunk that starts at `first`, calls `visit` with its prefix and the
    /// number of branches that close after it.
    fn walk(
        &self,
        configuration: &Configuration,
        first: usize,
        shading: Shading,
        mut visit: impl FnMut(&Prefix, usize),
    ) {
        let nodes: &[Node] = &configuration.nodes[first..];
        let mut prefixes: Map<u32, Prefix> = Map::default();
        for (index, node) in nodes.iter().take(configuration.grain).enumerate() {
            let prefix = prefixes.entry(node.region).or_insert_with(|| {
                self.prefix(&configuration.system, configuration.region(node.region), shading)
            });
            let next_depth = nodes.get(index + 1).map_or(0, |next| next.depth);
            visit(prefix, (node.depth + 1 - next_depth) as usize);
        }
    }

    pub fn word(
        &self,
        configuration: &Configuration,
        shading: Shading,
        job: Job,
    ) -> Result<Word, Fault> {
        let grain = configuration.grain;
        let firsts = (0..configuration.membranes()).step_by(configuration.grain);
        let extents = map_in_order(firsts.clone().collect(), |first| {
            let mut extent = PartLayout::default();
            self.walk(configuration, first, shading, |prefix, closes| {
                extent.size += prefix.size + Offset { module: closes, value: 0 };
                extent.offer_boundary(grain);
            });
            job.check_cancelled().map(|()| extent)
        })?;
        let mut word = Word::blank(&extents, grain, job)?;
        let parts = firsts.zip(word.parts(extents.iter())).collect();
        map_in_order(parts, |(first, Part { symbols, values })| {
            let mut at = Offset::default();
            symbols.fill(CLOSE);
            self.walk(configuration, first, shading, |prefix, closes| {
                let slots = symbols[at.module..].iter_mut();
                slots.zip(&prefix.symbols).for_each(|(slot, &symbol)| *slot = symbol);
                copy_run::<_, 8>(&prefix.values, &mut values[at.value..], prefix.size.value);
                at += prefix.size + Offset { module: closes, value: 0 };
            });
            job.check_cancelled()
        })?;
        Ok(word)
    }

    /// Returns, for each module of the word, the membrane that it draws.
    pub fn owners(&self, configuration: &Configuration, shading: Shading) -> Vec<u32> {
        let mut owners = Vec::new();
        let mut membrane = 0;
        for first in (0..configuration.membranes()).step_by(configuration.grain) {
            self.walk(configuration, first, shading, |prefix, closes| {
                owners.extend(std::iter::repeat_n(membrane, prefix.size.module + closes));
                membrane += 1;
            });
        }
        owners
    }

    /// The length of the word.
    pub fn modules(&self, configuration: &Configuration) -> usize {
        let of_chunk = |first: usize| {
            let mut modules = 0;
            self.walk(configuration, first, None, |prefix, closes| {
                modules += prefix.size.module + closes
            });
            modules
        };
        let membranes = (0..configuration.membranes()).into_par_iter();
        membranes.step_by(configuration.grain).map(of_chunk).sum()
    }
}
