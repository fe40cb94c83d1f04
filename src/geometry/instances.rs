//! A whole plant or forest as parts.

use std::sync::Arc;

use super::counts::Counts;
use super::mesh::OrganMesh;
use super::parts::Part;
use super::stem_scale::StemScale;
use super::surfaces::TriangleUv;

#[derive(Clone, Debug)]
pub struct Instances {
    /// The part that holds everything, in the world's frame.
    pub root: Arc<Part>,
    /// The child of the root that holds the ground cover of a landscape.
    pub cover: Option<Arc<Part>>,
    pub meshes: Arc<[Arc<OrganMesh>]>,
    /// The texture coordinates of the triangles that are [mapped](super::Form::Mapped), if any is textured.
    pub uvs: Arc<[TriangleUv]>,
    pub counts: Counts,
    pub stems: StemScale,
}
