//! Sorts segments into chains, each of which becomes a limb.
//!
//! A segment's *parent* is the latest segment that ends where it starts. Of the segments that share a
//! parent, the widest and straightest is its *heir*, and carries on its chain. Each of the others starts
//! a chain of its own.

use glam::Vec3;
use rustc_hash::FxHashMap;

use crate::geometry::bounds::SegmentBounds;
use crate::geometry::shapes::Segment;

/// The cosine of the sharpest turn within a chain: about 125° for a mitre, and 100° for bark.
const SHARPEST_MITRE: f32 = -0.57;
const SHARPEST_BEND: f32 = -0.17;

/// A longer chain is split, so that the mesh of one limb is never huge.
const LONGEST: usize = 1 << 16;

/// Widths within this ratio count as equal, since a segment stores its end's width in few bits.
pub const SAME_WIDTH: f32 = 1.01;

#[derive(Debug, PartialEq)]
pub struct Chain {
    /// The indices of its segments, from its base to its tip.
    pub segments: Vec<u32>,
    /// The index of the segment that it grows from, which is in an earlier chain.
    pub parent: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    /// It grows from no other segment.
    Root,
    Parent(u32),
    /// It adds nothing to the shape of an earlier segment: it has no length, or retraces that one.
    Hidden,
}

/// Tells whether two points are the same, apart from the rounding of the turtle's way to them.
#[derive(Clone, Copy)]
pub struct Grid {
    /// Adding this to a coordinate rounds it as coarsely as the greatest.
    shift: f32,
}

impl Grid {
    pub fn around(segments: &[Segment]) -> Self {
        let bounds = SegmentBounds::of(segments).center_lines;
        Self { shift: 2.0 * bounds.min.abs().max(bounds.max.abs()).max_element() }
    }

    /// Returns the cells of a segment's start and end.
    pub fn ends(self, segment: &Segment) -> [[u32; 3]; 2] {
        [segment.start(), segment.end()].map(|end| end.map(|at| (at + self.shift).to_bits()))
    }
}

pub fn step_of(segment: &Segment) -> Vec3 {
    Vec3::from(segment.end()) - Vec3::from(segment.start())
}

pub fn is_as_wide(wide: &Segment, other: &Segment) -> bool {
    other.width() <= SAME_WIDTH * wide.width().max(wide.end_width())
}

/// Returns what each segment grows from.
pub fn links(segments: &[Segment]) -> Vec<Link> {
    let grid = Grid::around(segments);
    // For each point, the latest segment that ends there.
    let mut arrivals = FxHashMap::with_capacity_and_hasher(segments.len(), Default::default());
    let link = |(segment, index): (&Segment, u32)| {
        let [start, end] = grid.ends(segment);
        let parent = arrivals.get(&start).copied();
        let hides = |other: u32, from: [u32; 3]| {
            let other = &segments[other as usize];
            (start == end || grid.ends(other)[0] == from) && is_as_wide(other, segment)
        };
        if parent.is_some_and(|parent| hides(parent, end))
            || arrivals.get(&end).is_some_and(|&twin| hides(twin, start))
        {
            return Link::Hidden;
        } else if start == end {
            return Link::Root;
        }
        arrivals.insert(end, index);
        parent.map_or(Link::Root, Link::Parent)
    };
    segments.iter().zip(0..).map(link).collect()
}

/// Returns how well a segment would carry on its parent's chain, or 0 if one tube cannot take the turn.
fn fit(parent: &Segment, child: &Segment, is_bark: bool) -> f32 {
    let [before, after] = [parent, child].map(step_of);
    let cosine = before.normalize_or_zero().dot(after.normalize_or_zero()).min(1.0);
    // A mitre cuts this far into the inner side of both segments.
    let inset = 0.5 * child.width() * ((1.0 - cosine) / (1.0 + cosine)).sqrt();
    let can_turn = if is_bark {
        cosine > SHARPEST_BEND
    } else {
        cosine > SHARPEST_MITRE && inset <= 0.51 * before.length().min(after.length())
    };
    if can_turn { (child.width() + f32::MIN_POSITIVE) * (1.0 + cosine) } else { 0.0 }
}

/// Returns the chains, in the order of their first segments.
pub fn chains(segments: &[Segment], is_bark: impl Fn(&Segment) -> bool) -> Vec<Chain> {
    let links = links(segments);
    // The index and the fit of each segment's heir.
    let mut heirs: Vec<Option<(u32, f32)>> = vec![None; segments.len()];
    for ((link, segment), index) in links.iter().zip(segments).zip(0..) {
        let &Link::Parent(parent) = link else { continue };
        let heir = &mut heirs[parent as usize];
        let parent = &segments[parent as usize];
        let fit = fit(parent, segment, is_bark(parent));
        // The margin keeps rounding errors from choosing between symmetric branches.
        if fit > 1.001 * heir.map_or(0.0, |(_, best)| best) {
            *heir = Some((index, fit));
        }
    }
    let heir = |&index: &u32| heirs[index as usize].map(|(heir, _)| heir);
    let mut is_taken = vec![false; segments.len()];
    let chain = |(link, first): (&Link, u32)| {
        let parent = match *link {
            Link::Hidden => return None,
            _ if is_taken[first as usize] => return None,
            Link::Root => None,
            Link::Parent(parent) => Some(parent),
        };
        let has_bark = |&index: &u32| is_bark(&segments[index as usize]);
        // A chain has no bark, or else starts and ends with it.
        let heirs = std::iter::successors(Some(first), heir).take(LONGEST);
        let mut segments: Vec<u32> =
            heirs.take_while(|index| has_bark(&first) || !has_bark(index)).collect();
        segments.truncate(segments.iter().rposition(has_bark).map_or(LONGEST, |last| last + 1));
        segments.iter().for_each(|&index| is_taken[index as usize] = true);
        Some(Chain { segments, parent })
    };
    links.iter().zip(0..).filter_map(chain).collect()
}
