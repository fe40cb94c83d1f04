//! The plain way to find what each segment grows from, which tests compare `chains.rs` with.

use super::chains::{Link, is_as_wide};
use crate::geometry::shapes::Segment;

/// Searches all the earlier segments, and compares points exactly.
pub fn links(segments: &[Segment]) -> Vec<Link> {
    let mut links: Vec<Link> = Vec::new();
    for segment in segments {
        let is_ball = segment.start() == segment.end();
        let arriving_at = |point: [f32; 3]| {
            (0..links.len()).rev().find(|&index| {
                let other = &segments[index];
                links[index] != Link::Hidden && other.start() != point && other.end() == point
            })
        };
        let hides = |other: usize, from: [f32; 3]| {
            (is_ball || segments[other].start() == from) && is_as_wide(&segments[other], segment)
        };
        let parent = arriving_at(segment.start());
        let is_hidden = parent.is_some_and(|parent| hides(parent, segment.end()))
            || arriving_at(segment.end()).is_some_and(|twin| hides(twin, segment.start()));
        links.push(match parent {
            _ if is_hidden => Link::Hidden,
            Some(parent) if !is_ball => Link::Parent(parent as u32),
            _ => Link::Root,
        });
    }
    links
}
