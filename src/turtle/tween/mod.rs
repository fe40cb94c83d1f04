//! Tweens: the drawings in between two steps of growth.
//!
//! Each step is recorded as a *skeleton*, which has a *bone* for each module that moves the turtle
//! or draws. A bone holds that motion, relative to the turtle. The two skeletons are merged by
//! lineage into pairs of bones. A pair blends from one pose to the other, and a bone that only one
//! step has grows from nothing, or shrinks to it. The motions are relative, so branches stay attached.
//!
//! Blending the modules' parameters would not do: a stem of no length still bends to a tropism, so
//! the drawing would jump at each whole step.

mod blend;
mod merge;
mod skeleton;

pub use blend::Tween;
pub use skeleton::Skeleton;
