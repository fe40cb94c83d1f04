//! The walks of a spreadsheet, or else a step that has some.

use super::Recipe;
use crate::export::xlsx::MOST_SYMBOLS;
use crate::job::Progress;
use crate::scene::{Growth, Purpose};
use crate::turtle::{FlatWalk, Unflat};
use crate::{Error, Result};

/// Each tree of a forest has a sheet.
const MOST_SHEETS: usize = 255;

impl Recipe {
    pub(super) fn walks(&self, progress: &Progress) -> Result<Vec<FlatWalk>> {
        let Growth { step, fraction, .. } = *Growth::new(&self.scene, &self.options)?;
        if fraction > 0.0 {
            return Err(Error::new(
                "a spreadsheet is of a word, and there is none between two steps",
                format!("use step {step} or {}", step + 1),
            ));
        }
        let why = match self.walks_at(step, progress)? {
            Ok(walks) => return Ok(walks),
            Err(Unflat::LeavesThePlane) => "it is not flat, and a spreadsheet has only x and y".to_owned(),
            Err(Unflat::Bends) => "a tropism, a scale or smooth stems shape it, and a spreadsheet has only turns and moves".to_owned(),
            Err(Unflat::TooLong) => format!("with no stack it has more than the {MOST_SYMBOLS} rows that a sheet holds"),
        };
        // What fits at one step fitted at those before it, as a rule.
        let (mut fitting, mut low, mut high) = (None, 0, step);
        while low < high {
            let middle = low.midpoint(high);
            match self.walks_at(middle, progress) {
                Ok(Ok(_)) => (fitting, low) = (Some(middle), middle + 1),
                _ => high = middle,
            }
        }
        let hint = fitting
            .map_or("no step fits; `export -o plant.csv` gives its segments".to_owned(), |step| {
                format!("step {step} fits: use --step {step}")
            });
        Err(Error::new(format!("step {step} cannot be a spreadsheet: {why}"), hint))
    }

    fn walks_at(&self, step: u32, progress: &Progress) -> Result<Result<Vec<FlatWalk>, Unflat>> {
        let plant = Growth::new(&self.scene, &self.options.clone().step(step))?
            .grow(Purpose::Geometry, progress)?;
        if plant.trees().len() > MOST_SHEETS {
            return Err(Error::new(
                format!("a spreadsheet has a sheet for each tree, and at most {MOST_SHEETS}"),
                "ask for fewer with --forest N",
            ));
        }
        let walks: Vec<_> = (0..plant.trees().len())
            .map(|tree| plant.flat_walk(tree, MOST_SYMBOLS))
            .collect::<Result<_>>()?;
        Ok(walks.into_iter().collect())
    }
}
