//! The shapes that the turtle draws. The renderer and the exporters know a plant only as these.
//!
//! A [`Geometry`] has four kinds of primitive, each in a flat array: stem segments, spheres,
//! triangles, and organs, which are instances of a shared mesh. A shape stores a palette index in
//! place of a colour. [`tessellate`] turns all four kinds into indexed triangle meshes.
//!
//! A plant or forest with too many shapes to list has [`parts`] instead, which are placed many times.

mod amounts;
mod bounds;
mod color;
mod contour;
mod counts;
mod dress;
mod forest;
mod instances;
mod landscape;
mod limbs;
mod look;
mod material;
mod mesh;
mod mixture;
mod obstacles;
mod occlusion;
mod organs;
mod outline;
mod parts;
mod patterns;
mod plant;
mod shapes;
mod site;
mod span;
mod specimen;
mod spline;
mod stand;
mod stem_scale;
mod stem_totals;
mod surface_samples;
mod surfaces;
mod terrain;
pub mod tessellate;
mod text_label;
mod texture;
mod triangle_mesh;

pub use amounts::Amounts;
pub use bounds::{Ball, Bounds, SegmentBounds};
pub use color::Color;
pub use contour::Contour;
pub use counts::Counts;
pub use forest::{ForestLayout, PlacedTree};
pub use instances::Instances;
pub use limbs::{Fineness, Limbs, Setting};
pub use look::{Legend, Look, Projection, Style, with_darkness};
pub use material::{Blend, Material};
pub use mesh::{IndexedMesh, LEVELS, ORGAN_COLOR, OrganMesh, Vertex, flat_uv};
pub use obstacles::Prop;
pub use occlusion::{DARKEST, OcclusionVolume};
pub use outline::plane_normal;
pub use parts::{Form, Label, Meshes, Part, Placement, Posed, Ranked, SAMPLES, StemLimits};
pub use plant::{CLUSTER, Geometry};
pub use shapes::{Segment, Shape, Sphere, TextLabel};
pub use site::Site;
pub use span::{Span, SpanEnd, transport};
pub use specimen::Specimen;
pub use spline::Basis;
pub use stand::{Cover, Ground, Planting, Stand};
pub use stem_scale::StemScale;
pub use surface_samples::SurfaceSamples;
pub use surfaces::{InstanceBatch, Organ, Surfaces, Triangle, TriangleUv};
pub use terrain::{Hills, Terrain, noise};
pub use tessellate::Detail;
pub use texture::{CUT_OFF, Texels, Texture, rounded};
pub use triangle_mesh::TriangleMesh;
