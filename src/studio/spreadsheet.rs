//! Finds the 2D turtle paths for a spreadsheet. If there are none, suggests a step that has them.

use super::spec::OutputSpec;
use crate::export::xlsx::{self, MOST_SYMBOLS};
use crate::job::Progress;
use crate::plant::{Growth, Purpose};
use crate::syntax::Diagnostic;
use crate::turtle::{PathError, PlanarPath};
use crate::{Error, Result};

impl OutputSpec {
    pub(super) fn walks(&self, progress: &Progress) -> Result<Vec<PlanarPath>> {
        let step = Growth::new(&self.scene, &self.options)?.step;
        if self.options.fraction > 0.0 {
            return Err(Error::new(
                "a spreadsheet is of a word, and there is none between two steps",
                format!("use step {step} or {}", step + 1),
            ));
        }
        let why = match self.walks_at(step, progress)? {
            Ok(walks) => return Ok(walks),
            Err(PathError::LeavesThePlane) => "it is not flat, and a spreadsheet has only x and y".to_owned(),
            Err(PathError::Bends) => "a tropism, a scale or smooth stems shape it, and a spreadsheet has only turns and moves".to_owned(),
            Err(PathError::TooLong) => format!("with no stack it has more than the {MOST_SYMBOLS} rows that a sheet holds"),
        };
        // Bisect for the last step that fits, assuming that all steps before it fit too.
        let mut low = 0_u32;
        let mut high = step;
        while low < high {
            let middle = low.midpoint(high);
            match self.walks_at(middle, progress) {
                Ok(Ok(_)) => low = middle + 1,
                _ => high = middle,
            }
        }
        let error = Diagnostic::error(None, format!("step {step} cannot be a spreadsheet: {why}"));
        Err(Error::from(match low.checked_sub(1) {
            Some(step) => error
                .hint(format!("step {step} fits"))
                .command_hint(format!("step {step} fits: use --step {step}")),
            None => error
                .hint("no step fits; a CSV export gives its segments")
                .command_hint("no step fits; `export -o plant.csv` gives its segments"),
        }))
    }

    fn walks_at(
        &self,
        step: u32,
        progress: &Progress,
    ) -> Result<Result<Vec<PlanarPath>, PathError>> {
        let plant = Growth::new(&self.scene, &self.options.clone().step(step).instanced(false))?
            .grow(Purpose::Geometry, progress)?;
        let mut walks = Vec::new();
        let mut held = plant.size().bytes;
        for tree in 0..plant.tree_count() {
            let path = match plant.planar_path(tree, MOST_SYMBOLS)? {
                Ok(path) => path,
                Err(error) => return Ok(Err(error)),
            };
            held += xlsx::bytes(&path);
            xlsx::check_room(held, self.options.max_memory)?;
            walks.push(path);
        }
        Ok(Ok(walks))
    }
}
