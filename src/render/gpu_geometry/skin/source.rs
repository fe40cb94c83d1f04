//! Where the segments of one skin come from: a listed tree, or the parts of a specimen.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::geometry::{Form, Geometry, Look, Part, Segment, Setting};

/// Only a tree's thickest segments have a skin, and at most this many, which bounds the work.
const MOST_SEGMENTS: usize = 1 << 16;

/// No segment has a skin if it is this many octaves thinner than the thickest.
const OCTAVES: usize = 16;

pub struct Source {
    pub setting: Setting,
    segments: Segments,
    least_width: OnceLock<f32>,
}

enum Segments {
    Listed(Range<usize>),
    /// `None` for a specimen that is empty, or whose subtrees are shared.
    Part(Option<Arc<Part>>),
}

impl Source {
    /// Returns one for each specimen of a forest of parts, or else for each listed tree.
    pub fn all(geometry: &Geometry) -> Vec<Self> {
        if geometry.instances.is_some() {
            let setting = Setting::in_place(geometry);
            let parts = geometry.forest.iter().flat_map(|forest| forest.parts.iter().cloned());
            let least_width = OnceLock::new;
            let source =
                |part| Self { setting, segments: Segments::Part(part), least_width: least_width() };
            return parts.map(source).collect();
        }
        let trees = Setting::of_trees(geometry, 0.0);
        let most = MOST_SEGMENTS * geometry.trees().len().max(1);
        let least = least_width(geometry.segments(), &geometry.look, most);
        let source = |(range, setting)| Self {
            setting,
            segments: Segments::Listed(range),
            least_width: least.into(),
        };
        trees.into_iter().map(source).collect()
    }

    /// Whether it is a listed tree whose segments all come before this one.
    pub fn ends_before(&self, segment: usize) -> bool {
        matches!(&self.segments, Segments::Listed(range) if range.end <= segment)
    }

    /// The least width of a segment that has a skin, which is infinite if none has.
    pub fn least_width(&self, geometry: &Geometry) -> f32 {
        let find = || least_width(&self.segments(geometry, 0.0), &geometry.look, MOST_SEGMENTS);
        *self.least_width.get_or_init(find)
    }

    /// Returns the segments that are at least this wide, in the order that they were drawn.
    pub fn segments(&self, geometry: &Geometry, least_width: f32) -> Vec<Segment> {
        match &self.segments {
            Segments::Listed(range) => {
                let all = geometry.segments()[range.clone()].iter().copied();
                all.filter(|segment| segment.greatest_width() >= least_width).collect()
            }
            Segments::Part(part) => {
                let mut found = Vec::new();
                part.iter().for_each(|part| gather(part, least_width, &mut found));
                found.sort_unstable_by_key(|&(_, index)| index);
                found.into_iter().map(|(segment, _)| segment).collect()
            }
        }
    }
}

fn gather(part: &Part, least_width: f32, found: &mut Vec<(Segment, u32)>) {
    if part.greatest_width() < f64::from(least_width) {
        return;
    }
    part.posed().children().for_each(|(_, child)| gather(child.part, least_width, found));
    found.extend(part.shapes().filter_map(|(form, index)| match form {
        Form::Segment(segment) if segment.greatest_width() >= least_width => {
            Some((*segment, index))
        }
        _ => None,
    }));
}

/// Returns a power of two that at most `most` segments are as wide as, or infinity if none of those has bark.
fn least_width(segments: &[Segment], look: &Look, most: usize) -> f32 {
    const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    let mut by_exponent = [0; 256];
    for segment in segments {
        by_exponent[usize::from((segment.greatest_width().to_bits() >> FRACTION_BITS) as u8)] += 1;
    }
    let octaves =
        by_exponent.iter().enumerate().skip(1).rev().skip_while(|&(_, &count)| count == 0);
    let mut total = 0;
    let fitting =
        octaves.take(OCTAVES).filter(|&(_, &count)| count > 0).take_while(|&(_, count)| {
            total += count;
            total <= most
        });
    let has_bark = |&least: &f32| segments.iter().any(|own| has_skin(own, look, least));
    let least =
        fitting.last().map(|(exponent, _)| f32::from_bits((exponent as u32) << FRACTION_BITS));
    least.filter(has_bark).unwrap_or(f32::INFINITY)
}

/// Whether a skin covers a segment of a tree that has this least width, once it is near enough.
pub fn has_skin(segment: &Segment, look: &Look, least_width: f32) -> bool {
    segment.greatest_width() >= least_width && look.is_bark(segment.color())
}
