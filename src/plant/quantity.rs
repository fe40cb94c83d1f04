//! A quantity that colours a plant module by module, such as a parameter.

use super::growth::LINEAGE_BYTES;
use super::trees::Plant;
use crate::job::{Fault, Job};
use crate::kinds::{Interpret, Interpreted};
use crate::scene::Attribute;
use crate::word::{Alphabet, CLOSE, Letter, OPEN, Symbol, Word};

/// The value of each module of one tree's interpreted word, which is NaN where there is none.
pub struct Quantity {
    pub values: Vec<f64>,
    /// The least and the greatest value of any module that draws, if one has a value.
    pub range: Option<[f64; 2]>,
}

impl Quantity {
    /// Gives each module without a value that of the last one on its path from the root. If there is none,
    /// it gets that of the next one on its own axis.
    pub fn spread(mut values: Vec<f64>, symbols: &[Symbol], draws: &[bool]) -> Self {
        carry(symbols.iter().zip(&mut values), [OPEN, CLOSE], true);
        carry(symbols.iter().zip(&mut values).rev(), [CLOSE, OPEN], false);
        let drawn = symbols.iter().zip(&values).filter(|(symbol, _)| draws[**symbol as usize]);
        let known = drawn.map(|(_, &value)| [value; 2]).filter(|[value, _]| !value.is_nan());
        Self { range: known.reduce(union), values }
    }
}

/// The least range that holds two others.
pub fn union([low, high]: [f64; 2], [other_low, other_high]: [f64; 2]) -> [f64; 2] {
    [low.min(other_low), high.max(other_high)]
}

/// Fills each gap with the latest value on the way. A branch runs from `enter` to `leave`, and its
/// values never leave it. Values from outside go into it only if it `inherits`.
fn carry<'a>(
    modules: impl Iterator<Item = (&'a Symbol, &'a mut f64)>,
    [enter, leave]: [Symbol; 2],
    inherits: bool,
) {
    let mut latest = f64::NAN;
    let mut stack = Vec::new();
    for (&symbol, value) in modules {
        if symbol == enter {
            stack.push(if inherits && !value.is_nan() { *value } else { latest });
            latest = if inherits { latest } else { f64::NAN };
        }
        latest = if value.is_nan() { latest } else { *value };
        *value = latest;
        if symbol == leave {
            latest = stack.pop().unwrap_or(f64::NAN);
        }
    }
}

impl Plant {
    /// Returns, for each tree, the parameter or attribute that has this name.
    pub(super) fn parameter(&self, name: &str, job: Job) -> Result<Vec<Quantity>, Fault> {
        let mut attributes = Attribute::all(self.growth.scene.rules());
        attributes.retain(|attribute| attribute.is_called(name));
        let value = |(letter, values): (&Letter, &[f64])| {
            let is_own = |own: &&Attribute| own.arity == letter.arity && own.module == letter.name;
            let value = attributes.iter().find(is_own).map(|own| values[own.index]);
            value.filter(|value| value.is_finite()).unwrap_or(f64::NAN)
        };
        let values = |word: &Word, alphabet: &Alphabet| -> Vec<f64> {
            let chunks = word.chunks().into_iter();
            chunks.flat_map(|chunk| word.modules(chunk, alphabet)).map(value).collect()
        };
        self.each_tree(job, |tree, job| {
            let traced = (job.memory / LINEAGE_BYTES) as usize;
            let request = Interpret { traced, ..Interpret::plain(self.step(), job) };
            let drawn = tree.state.interpret(request)?;
            let count = tree.state.size().count + drawn.word.len();
            job.reserve(drawn.word.bytes() + (count * size_of::<f64>()) as u64)?;
            let of_parts = match (tree.state.as_word(), tree.state.as_graph()) {
                (Some(state), _) => values(state.word().0, state.word().1),
                (_, graph) => graph.into_iter().flat_map(|own| own.nodes()).map(value).collect(),
            };
            let mut values = values(&drawn.word, drawn.alphabet);
            hand_down(&of_parts, &drawn, &mut values)?;
            Ok(Quantity::spread(values, drawn.word.symbols(), &drawn.turtle.drawing_symbols()))
        })
    }
}

/// Gives the modules that draw a part the value of that part, if it has one. A part that interpretation
/// erases leaves its value to the next module.
fn hand_down(of_parts: &[f64], drawn: &Interpreted, values: &mut [f64]) -> Result<(), Fault> {
    let owners =
        || Ok::<_, Fault>(drawn.owners().ok_or(Fault::Memory)?.map(|owner| owner as usize));
    let mut is_erased = vec![true; of_parts.len()];
    owners()?.for_each(|owner| is_erased[owner] = false);
    let mut next = 0;
    for ((value, &symbol), owner) in values.iter_mut().zip(drawn.word.symbols()).zip(owners()?) {
        // A graph's brackets belong to no node.
        let own = (symbol > CLOSE).then_some(of_parts[owner]);
        let passed = (next..owner).rev();
        let erased = passed.filter(|&part| is_erased[part]).map(|part| of_parts[part]);
        let mut choices = own.into_iter().chain([*value]).chain(erased);
        *value = choices.find(|value| !value.is_nan()).unwrap_or(f64::NAN);
        next = next.max(owner + 1);
    }
    Ok(())
}
