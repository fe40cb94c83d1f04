//! Finds the farthest point of a part in some direction, by branch and bound.
//!
//! The occurrence whose bounding volumes reach farthest is opened first, until none could beat the best
//! point found. An occurrence is skipped if the same part has been met farther out and turned the same
//! way, which keeps the search short where a whole side of a figure is flat.

use std::collections::BinaryHeap;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::form::{Corner, Meshes};
use super::part::{Part, Posed, Ranked};
use crate::geometry::bounds::{Ball, Bounds};

/// The search settles for the best point so far once it has opened this many occurrences.
const MOST_OPENED: usize = 100_000;

/// Bounds are right to this share of their value, which is finer than an `f32` tells.
const BOUNDS_TOLERANCE: f64 = 2e-8;

/// A value that is nearer 0 than this share of the part's radius gets no more exact.
const LEAST_VALUE: f64 = 1e-6;

/// The tolerance for an outline, which only frames a picture.
const OUTLINE_TOLERANCE: f64 = 2e-3;

impl Part {
    /// The box around its shapes, with or without the widths of the segments.
    pub fn bounds(&self, has_widths: bool, meshes: &Meshes) -> Bounds {
        let sides = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        let reaches = sides.map(|toward| {
            let (at, radius) = self.farthest(toward, has_widths, BOUNDS_TOLERANCE, meshes);
            ((at + toward * radius).as_vec3(), 0.0)
        });
        Bounds::of_balls(reaches)
    }

    /// Balls that reach about as far as it does in every direction.
    pub fn outline(&self, meshes: &Meshes) -> Vec<Ball> {
        let grid =
            (0..125).map(|at| glam::UVec3::new(at % 5, at / 5 % 5, at / 25).as_dvec3() - 2.0);
        let directions = grid.filter(|toward| toward.abs().max_element() == 2.0);
        let ball = |toward: DVec3| {
            let (at, radius) = self.farthest(toward.normalize(), true, OUTLINE_TOLERANCE, meshes);
            (at.as_vec3(), radius as f32)
        };
        directions.map(ball).collect()
    }

    /// Returns the centre and the radius of the ball that reaches farthest along a unit vector.
    fn farthest(
        &self,
        toward: DVec3,
        has_widths: bool,
        tolerance: f64,
        meshes: &Meshes,
    ) -> (DVec3, f64) {
        let widths = f64::from(has_widths);
        let radius = |corner: &Corner| corner.radius + widths * corner.stem_radius;
        let ranked = |corner: Corner| Ranked(toward.dot(corner.at) + radius(&corner), corner);
        let mut best = ranked(self.widest);
        let mut open = BinaryHeap::from([Ranked(f64::INFINITY, self.posed())]);
        let mut met: FxHashMap<(*const Part, [i64; 3]), f64> = FxHashMap::default();
        let to_beat = |best: f64| {
            best + tolerance * best.abs().max(LEAST_VALUE * self.radius).min(self.radius)
        };
        for _ in 0..MOST_OPENED {
            let Some(Ranked(_, posed)) = open.pop().filter(|next| next.0 > to_beat(best.0)) else {
                break;
            };
            for (form, _) in posed.part.shapes() {
                form.corners(meshes, |corner| {
                    let found = ranked(posed.place(corner));
                    if found > best {
                        best = found;
                    }
                });
            }
            for (_, child) in posed.children() {
                let Posed { part, transform, scale } = child;
                best = best.max(ranked(child.place(part.widest)));
                let own = transform.matrix3.transpose() * toward;
                let middle = toward.dot(child.center());
                let half = own.abs().dot(part.half_size).min(scale * part.radius);
                let bound = middle + half + widths * scale * part.widest.stem_radius;
                if bound > to_beat(best.0) {
                    let turn = own.to_array().map(|along| (along * 1e9).round() as i64);
                    let farthest = met.entry((part, turn)).or_insert(f64::NEG_INFINITY);
                    if middle > *farthest {
                        *farthest = middle;
                        open.push(Ranked(bound, child));
                    }
                }
            }
        }
        (best.1.at, radius(&best.1))
    }
}
