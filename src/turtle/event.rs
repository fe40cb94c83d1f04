//! Surface events: the records from which polygons, tubes and patches are built.
//!
//! One surface is described by many modules, which need not share a chunk or even a branch. So each
//! chunk only records the turtle's state at those modules, and `surfaces.rs` then reads all the
//! records in order.

use glam::Vec3;

use crate::word::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    Push,
    Pop,
    /// Starts a polygon or, with a parameter from 1 to 4, a tube.
    Open,
    /// Adds a corner to the open polygon, or a knot to the open tube.
    Vertex,
    Close,
    /// The end of a move, which is a corner or a knot too if it comes between `Open` and `Close`.
    Edge,
    TubeStart,
    TubePoint,
    TubeEnd,
    /// Sets the lengths of the tangents of a tube's axis.
    Tangents,
    /// Sets the tangents of a tube's radius profile.
    Slopes,
    /// Chooses a tube's cross-section.
    Contour,
    /// Sets a tube's number of sides.
    Sides,
    /// The start of a smooth stem. Its `StemEnd` is always the next event.
    StemStart,
    StemEnd,
    /// Draws the outline of a circle.
    Ring,
    /// Chooses the basis of a bicubic patch.
    PatchStart,
    /// Sets one of a patch's 16 control points.
    PatchPoint,
    /// Draws a patch.
    PatchEnd,
    /// Writes a text label.
    Label,
}

/// The turtle's state at one module.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceEvent {
    pub kind: EventKind,
    pub symbol: Symbol,
    /// The index in the word's values at which the module's parameters start.
    pub value: u32,
    pub position: Vec3,
    pub heading: Vec3,
    pub left: Vec3,
    pub radius: f32,
    pub scale: f32,
    pub color: i16,
}
