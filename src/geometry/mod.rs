//! The shapes that the turtle draws. The renderer and the exporters know a plant only as these.
//!
//! A [`Geometry`] has four kinds of primitive, each in a flat array: stem segments, spheres,
//! triangles, and organs, which are instances of a shared mesh. A shape stores a palette index in
//! place of a colour. [`tessellate`] turns all four kinds into indexed triangle meshes.

mod bounds;
mod color;
mod contour;
mod forest;
mod look;
mod mesh;
mod organs;
mod outline;
mod plant;
mod shapes;
mod span;
mod spline;
mod stem_scale;
mod surfaces;
pub mod tessellate;
mod triangle_mesh;

pub use bounds::{Ball, Bounds, SegmentBounds};
pub use color::Color;
pub use contour::Contour;
pub use forest::{Ground, PlacedTree};
pub use look::{Legend, Look, Projection, Style};
pub use mesh::{IndexedMesh, LEVELS, ORGAN_COLOR, OrganMesh, Vertex};
pub use outline::plane_normal;
pub use plant::{CLUSTER, Geometry};
pub use shapes::{Segment, Shape, Sphere};
pub use span::{Span, SpanEnd, transport};
pub use spline::Basis;
pub use stem_scale::StemScale;
pub use surfaces::{InstanceBatch, Organ, Surfaces, Triangle};
pub use tessellate::Detail;
pub use triangle_mesh::TriangleMesh;
