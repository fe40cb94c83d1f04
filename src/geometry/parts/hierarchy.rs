//! Builds a hierarchy of parts over loose shapes or placements, by splitting them at the median.

use std::sync::Arc;

use glam::Vec3;

use super::form::{Form, Meshes};
use super::part::{FAN_OUT, Part, Placement};
use super::samples::SAMPLES;
use crate::geometry::bounds::Bounds;

/// Fewer items than this are not worth sharing among threads.
const LEAST_PARALLEL: usize = 4096;

impl Part {
    /// As [`of_shapes`](Self::of_shapes), for any number. Returns `None` if there are none.
    pub fn of_many_shapes(
        shapes: &[(Form, u32)],
        meshes: &Meshes,
        boost: impl Fn(&Form) -> f64 + Sync,
    ) -> Option<Arc<Self>> {
        let centers = shapes.iter().map(|(form, _)| form.center(meshes));
        nest(&mut centers.zip(0..).collect::<Vec<_>>(), SAMPLES, &|items| {
            let shapes: Vec<_> = items.iter().map(|&(_, index)| shapes[index as usize]).collect();
            (!shapes.is_empty()).then(|| Self::of_shapes(&shapes, meshes, &boost))
        })
    }

    /// As [`group`](Self::group), for placements in any order. `placement` makes the one at an index
    /// of `positions`.
    pub fn of_scattered(
        positions: impl Iterator<Item = Vec3>,
        placement: impl Fn(usize) -> Option<Placement> + Sync,
    ) -> Option<Arc<Self>> {
        nest(&mut positions.zip(0..).collect::<Vec<_>>(), FAN_OUT, &|items| {
            Self::group(items.iter().filter_map(|&(_, index)| placement(index as usize)).collect())
        })
    }
}

/// A position, and the index of what is there.
type Item = (Vec3, u32);

/// Makes a part of each run of at most `most` neighbouring items, and groups those parts in fours.
fn nest(
    items: &mut [Item],
    most: usize,
    part_of: &(impl Fn(&[Item]) -> Option<Arc<Part>> + Sync),
) -> Option<Arc<Part>> {
    if items.len() <= most {
        return part_of(items);
    }
    let is_large = items.len() >= LEAST_PARALLEL;
    let of_half = |half: &mut [Item]| {
        let runs = if half.len() <= most { [half, &mut []] } else { halves(half) };
        runs.map(|run| nest(run, most, part_of))
    };
    let [low, high] = halves(items);
    let (low, high) = if is_large {
        rayon::join(|| of_half(low), || of_half(high))
    } else {
        (of_half(low), of_half(high))
    };
    Part::group(low.into_iter().chain(high).flatten().map(Placement::in_place).collect())
}

/// Splits items at their median along the axis on which they are most spread out.
fn halves(items: &mut [Item]) -> [&mut [Item]; 2] {
    let axis = Bounds::of_balls(items.iter().map(|&(at, _)| (at, 0.0))).size().max_position();
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |(a, _), (b, _)| a[axis].total_cmp(&b[axis]));
    items.split_at_mut(middle).into()
}
