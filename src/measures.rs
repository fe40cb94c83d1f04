//! The table of a plant's measures.

use indexmap::IndexSet;

use crate::error::{Error, Result};

/// What each row of [`Measures`] stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// A step. The values of a forest are the means of its trees, weighted by their probabilities.
    #[default]
    Steps,
    /// One tree at one step. The columns `tree`, which counts from 1, and `probability` follow `step`.
    Trees,
}

/// Named columns of numbers, all of one length, as [`Scene::measure`](crate::Scene::measure) gives them.
///
/// The first is `step`. Then come `modules`, `segments`, `height`, `stem_length`, `stem_volume`,
/// `leaf_area` and `tips`, and then the scene's own measures. A value that does not exist, such as the mean
/// of no modules, is NaN.
#[derive(Clone, Debug)]
pub struct Measures {
    columns: Vec<(String, Vec<f64>)>,
}

impl Measures {
    /// Each column's name and values. No two have the same name.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        self.columns.iter().map(|(name, values)| (name.as_str(), &values[..]))
    }

    /// The values of the column with this name.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns().find(|&(known, _)| known == name).map(|(_, values)| values)
    }

    /// A table with no rows.
    pub(crate) fn new(names: impl Iterator<Item = String>) -> Self {
        Self { columns: names.map(|name| (name, Vec::new())).collect() }
    }

    /// Adds a row, which has a value for each column.
    pub(crate) fn push(&mut self, row: impl Iterator<Item = f64>) {
        self.columns.iter_mut().zip(row).for_each(|((_, values), value)| values.push(value));
    }

    /// Keeps only the measures with these names, in that order, and the columns that say which row it is.
    pub(crate) fn keep(&mut self, rows: Rows, names: &[String]) -> Result<()> {
        let measures = self.columns.split_off(if rows == Rows::Trees { 3 } else { 1 });
        for name in names.iter().collect::<IndexSet<_>>() {
            let column = measures.iter().find(|(known, _)| known == name).ok_or_else(|| {
                let known: Vec<&str> = measures.iter().map(|(name, _)| name.as_str()).collect();
                Error::new(
                    format!("there is no measure called `{name}`"),
                    format!("the choices are {}", known.join(", ")),
                )
            })?;
            self.columns.push(column.clone());
        }
        Ok(())
    }

    pub(crate) fn rows(&self) -> usize {
        self.columns[0].1.len()
    }

    pub(crate) fn bytes(&self) -> u64 {
        (self.rows() * self.columns.len() * size_of::<f64>()) as u64
    }
}
