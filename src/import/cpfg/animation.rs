//! The animation file: which steps are frames.

use std::path::Path;

use super::shelf::Shelf;
use super::view::{commands, numbers};
use crate::limits;
use crate::syntax::Diagnostics;

/// The steps that playing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frames {
    pub first: u32,
    /// Nothing for the scene's own last step.
    pub last: Option<u32>,
    pub stride: u32,
}

impl Default for Frames {
    fn default() -> Self {
        Self { first: 0, last: None, stride: 1 }
    }
}

impl Frames {
    pub(super) fn read(
        path: &Path,
        shelf: &mut Shelf,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let (mut frames, mut intervals) = (Self { first: 1, ..Self::default() }, Vec::new());
        let step = |number: &f64| (*number as u32).min(limits::STEPS);
        for command in diagnostics.keep(commands(path, shelf))? {
            match (command.name.as_str(), numbers(&command.value).first().map(step)) {
                ("first frame", Some(first)) => frames.first = first,
                // cpfg writes -1 for the derivation length.
                ("last frame", last) => frames.last = last.filter(|&last| last > 0),
                ("step", Some(stride)) => frames.stride = stride.max(1),
                ("frame intervals", _) => {
                    let ranges = command
                        .value
                        .split(',')
                        .filter_map(|interval| interval.split(char::is_alphabetic).next());
                    intervals = ranges
                        .flat_map(|range| numbers(&range.replace('-', " ")))
                        .map(|number| step(&number))
                        .collect();
                }
                _ => {}
            }
        }
        let (first, last) = (intervals.iter().min().copied(), intervals.iter().max().copied());
        Some(first.map_or(frames, |first| Self { first, last, stride: 1 }))
    }
}
