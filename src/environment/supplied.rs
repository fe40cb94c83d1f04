//! Sensors that the calling program answers.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::sensor::Sensor;
use super::survey::{Pose, Survey};
use crate::syntax::{Diagnostic, Parsed, Span};

/// One sensor module, as a [supplied sensor](crate::Options::sensor) gets it.
#[derive(Debug)]
pub struct Reading<'a> {
    tree: usize,
    pose: Pose,
    values: &'a mut [f64],
}

impl Reading<'_> {
    /// The index of its tree in the forest.
    pub fn tree(&self) -> usize {
        self.tree
    }

    /// The turtle's position, in the forest's frame.
    pub fn position(&self) -> [f64; 3] {
        self.pose.position.into()
    }

    /// The turtle's heading, left and up.
    pub fn axes(&self) -> [[f64; 3]; 3] {
        [self.pose.heading, self.pose.left, self.pose.up()].map(Into::into)
    }

    /// The module's parameters, as the rules left them. Overwrite them with the answer.
    pub fn values(&mut self) -> &mut [f64] {
        self.values
    }
}

type Answer = dyn Fn(u32, &mut [Reading]) -> Result<(), String> + Send + Sync;

/// A function that answers the sensor of one name.
#[derive(Clone)]
pub struct Supplier {
    pub name: String,
    pub answer: Arc<Answer>,
}

impl Supplier {
    /// Answers every probe of `sensor`, which is declared at `span`.
    pub(super) fn supply(
        &self,
        sensor: Sensor,
        span: Span,
        surveys: &mut [Survey],
        step: u32,
    ) -> Parsed<()> {
        let mut readings = Vec::new();
        for (tree, survey) in surveys.iter_mut().enumerate() {
            let root = survey.root;
            for (_, pose, values) in survey.slots().filter(|(own, ..)| *own == sensor) {
                readings.push(Reading { tree, pose: pose.in_forest(root), values });
            }
        }
        let name = &self.name;
        (self.answer)(step, &mut readings).map_err(|reason| {
            Diagnostic::error(span, format!("the sensor `{name}` failed")).hint(reason)
        })?;
        let mut values = readings.iter().flat_map(|reading| &*reading.values);
        match values.find(|value| !value.is_finite()) {
            Some(value) => {
                Err(Diagnostic::error(span, format!("the sensor `{name}` gave {value}"))
                    .hint("its answers must be finite numbers"))
            }
            None => Ok(()),
        }
    }
}

// Options can cross `catch_unwind`, and a supplier must not take that from them.
impl UnwindSafe for Supplier {}
impl RefUnwindSafe for Supplier {}

impl PartialEq for Supplier {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && Arc::ptr_eq(&self.answer, &other.answer)
    }
}

impl fmt::Debug for Supplier {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Supplier").field(&self.name).finish()
    }
}
