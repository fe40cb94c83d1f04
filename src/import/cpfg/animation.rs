//! The animation file: which steps are frames.

use std::path::Path;

use super::lines::{self, numbers};
use crate::files::Sources;
use crate::import::Frames;
use crate::limits;
use crate::syntax::Parsed;

pub fn read(path: &Path, sources: &mut Sources) -> Parsed<Frames> {
    let mut frames = Frames { first: 1, ..Frames::default() };
    let mut intervals = Vec::new();
    let step = |number: &f64| (*number as u32).min(limits::STEPS);
    for command in lines::read(path, sources)? {
        match (command.name.as_str(), numbers(&command.value).first().map(step)) {
            ("first frame", Some(first)) => frames.first = first,
            // cpfg writes -1 for the derivation length.
            ("last frame", last) => frames.last = last.filter(|&last| last > 0),
            ("step", Some(stride)) => frames.stride = stride.max(1),
            ("frame intervals", _) => {
                intervals.clear();
                for interval in command.value.split(',') {
                    let range = interval.split(char::is_alphabetic).next().unwrap_or_default();
                    intervals.extend(numbers(&range.replace('-', " ")).iter().map(step));
                }
            }
            _ => {}
        }
    }
    let (first, last) = (intervals.iter().min().copied(), intervals.iter().max().copied());
    Ok(first.map_or(frames, |first| Frames { first, last, stride: 1 }))
}
