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
            let source = |part| Self {
                setting,
                segments: Segments::Part(part),
                least_width: OnceLock::new(),
            };
            return parts.map(source).collect();
        }
        let trees = Setting::of_trees(geometry, 0.0);
        let most = MOST_SEGMENTS * geometry.trees().len().max(1);
        let mut census = Census::EMPTY;
        geometry.segments().iter().for_each(|segment| census.add(segment, &geometry.look));
        let least = census.least_width(most);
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
        *self.least_width.get_or_init(|| {
            let mut census = Census::EMPTY;
            self.visit(geometry, 0.0, &mut |segment, _| census.add(segment, &geometry.look));
            census.least_width(MOST_SEGMENTS)
        })
    }

    /// Returns the segments that are at least this wide, in the order that they were drawn.
    pub fn segments(&self, geometry: &Geometry, least_width: f32) -> Vec<Segment> {
        let mut found = Vec::new();
        self.visit(geometry, least_width, &mut |&segment, index| {
            if segment.greatest_width() >= least_width {
                found.push((segment, index));
            }
        });
        found.sort_unstable_by_key(|&(_, index)| index);
        found.into_iter().map(|(segment, _)| segment).collect()
    }

    /// Visits its segments with their indices, in any order. It may skip those that are less wide than this.
    fn visit(&self, geometry: &Geometry, width: f32, visit: &mut impl FnMut(&Segment, u32)) {
        match &self.segments {
            Segments::Listed(range) => {
                let segments = geometry.segments()[range.clone()].iter();
                segments.zip(0..).for_each(|(segment, index)| visit(segment, index));
            }
            Segments::Part(part) => part.iter().for_each(|part| visit_part(part, width, visit)),
        }
    }
}

fn visit_part(part: &Part, width: f32, visit: &mut impl FnMut(&Segment, u32)) {
    if part.greatest_width() < f64::from(width) {
        return;
    }
    part.posed().children().for_each(|(_, child)| visit_part(child.part, width, visit));
    for (form, index) in part.shapes() {
        if let Form::Segment(segment) = form {
            visit(segment, index);
        }
    }
}

/// Counts segments by the binary exponent of their width.
struct Census {
    counts: [usize; 256],
    widest_bark: f32,
}

impl Census {
    const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    const EMPTY: Self = Self { counts: [0; 256], widest_bark: 0.0 };

    fn add(&mut self, segment: &Segment, look: &Look) {
        let width = segment.greatest_width();
        self.counts[usize::from((width.to_bits() >> Self::FRACTION_BITS) as u8)] += 1;
        if has_skin(segment, look, self.widest_bark) {
            self.widest_bark = width;
        }
    }

    /// Returns a power of two that at most `most` segments are as wide as, or infinity if none of those has bark.
    fn least_width(&self, most: usize) -> f32 {
        let octaves = (1..256).rev().map(|exponent| (exponent, self.counts[exponent as usize]));
        let octaves = octaves.skip_while(|&(_, count)| count == 0).take(OCTAVES);
        let mut total = 0;
        let fitting = octaves.filter(|&(_, count)| count > 0).take_while(|&(_, count)| {
            total += count;
            total <= most
        });
        let least =
            fitting.last().map(|(exponent, _)| f32::from_bits(exponent << Self::FRACTION_BITS));
        least.filter(|&least| least <= self.widest_bark).unwrap_or(f32::INFINITY)
    }
}

/// Whether a skin covers a segment of a tree that has this least width, once it is near enough.
pub fn has_skin(segment: &Segment, look: &Look, least_width: f32) -> bool {
    segment.greatest_width() >= least_width && look.is_bark(segment.color())
}
