//! One draw call, and an estimate of the time that it takes.

use std::ops::Range;

/// The primitives, in the order that they are drawn. Lines must be last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Primitive {
    #[default]
    Ground,
    Skins,
    Capsules,
    Triangles,
    Organs,
    Lines,
}

impl Primitive {
    /// Returns the cost of filling pixels that have this many samples, in the unit of [`Costs`].
    pub fn fill_cost(self, pixels: f64, samples: u32) -> usize {
        // A capsule casts a ray at every sample. Triangles are shaded once for a whole pixel.
        let samples_per_unit = match self {
            Self::Capsules => 8.0,
            Self::Lines => 16.0,
            Self::Ground | Self::Skins | Self::Triangles | Self::Organs => 24.0,
        };
        (pixels * f64::from(samples) / samples_per_unit) as usize
    }
}

/// The first few instances of one cluster, drawn as one primitive.
#[derive(Clone, Debug, Default)]
pub struct Draw {
    pub primitive: Primitive,
    /// The index of a page of the plant, or of a batch of the plan's skins.
    pub page: usize,
    pub instances: Range<u32>,
    /// An instance of less than this size is an LOD proxy.
    pub proxy_size: f32,
    /// No narrower instance can be a capsule in this view.
    pub min_capsule_width: f32,
    /// The level of detail of an organ's mesh.
    pub mesh_level: usize,
    /// Whether its surfaces are small enough to be shaded only at their corners.
    pub is_small: bool,
    /// The cost of its instances, apart from their fill. A level of detail lowers only this, since
    /// LOD proxies fill as much as the shapes that they stand for.
    pub cost: usize,
    /// A rough upper bound on its fill.
    pub pixels: f64,
}

/// Estimates of the time that a draw takes. The unit is the time that the shaders take for one line.
#[derive(Clone, Copy)]
pub struct Costs {
    /// The cost of `count` instances, of which at most `wide` are wide enough to be capsules.
    pub capsules: fn(count: usize, wide: usize) -> usize,
    pub lines: fn(count: usize) -> usize,
    pub triangles: fn(count: usize) -> usize,
}

impl Costs {
    /// What it costs the shaders to start a draw.
    pub const OVERHEAD: usize = 12;

    pub const SHADERS: Self = Self {
        capsules: |count, _| Self::OVERHEAD + 12 * count,
        lines: |count| Self::OVERHEAD + count,
        triangles: |count| Self::OVERHEAD + 4 * count,
    };
}

/// The totals of some draws.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    pub instances: usize,
    pub cost: usize,
}

impl Workload {
    pub fn of(draws: &[Draw]) -> Self {
        Self {
            instances: draws.iter().map(|draw| draw.instances.len()).sum(),
            cost: draws.iter().map(|draw| draw.cost).sum(),
        }
    }
}
