//! What the turtle leaves for a later pass to make polygons and tubes of.
//!
//! A polygon or a tube is many modules, which need not share a chunk or even a branch. So chunks only
//! note where those modules stood, in parallel, and the notes are then read in order.

use glam::Vec3;

use crate::word::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Push,
    Pop,
    /// Of a polygon, or of a tube if they have a parameter.
    Open,
    Vertex,
    Close,
    /// The end of an `F` or an `f`.
    Edge,
    /// Of a tube.
    Start,
    Point,
    End,
    Tangents,
    Slopes,
    Contour,
    Sides,
    /// The two ends of a smooth stem.
    Leave,
    Arrive,
    Ring,
    PatchStart,
    PatchPoint,
    PatchEnd,
    /// The grammar asks where the turtle is.
    Query,
}

#[derive(Clone, Copy, Debug)]
pub struct Note {
    pub sign: Sign,
    /// The module, and where its values start.
    pub symbol: Symbol,
    pub value: u32,
    pub position: Vec3,
    pub heading: Vec3,
    pub left: Vec3,
    pub radius: f32,
    pub scale: f32,
    pub color: i16,
}

impl Note {
    pub fn up(&self) -> Vec3 {
        self.heading.cross(self.left)
    }
}
