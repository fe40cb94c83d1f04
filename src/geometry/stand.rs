//! Where the plants of a forest stand.

use glam::{Affine3A, DAffine3, Quat, Vec3};

use super::bounds::{Ball, Bounds};
use super::terrain::Hills;

/// The ground under a forest in rows: a level grid of tiles, one for each tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ground {
    pub center: Vec3,
    /// The size of a tile along x and z.
    pub tile: [f32; 2],
    /// The number of tiles along x and z.
    pub tiles: [f32; 2],
}

impl Ground {
    pub fn bounds(&self) -> Bounds {
        let half = Vec3::new(self.tile[0] * self.tiles[0], 0.0, self.tile[1] * self.tiles[1]) / 2.0;
        Bounds { min: self.center - half, max: self.center + half }
    }
}

/// One copy of a specimen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Planting {
    pub specimen: u32,
    pub root: Vec3,
    /// The angle that it is turned by about the vertical, in radians.
    pub turn: f32,
    pub scale: f32,
}

impl Planting {
    pub fn transform(&self) -> Affine3A {
        let turn = Quat::from_rotation_y(self.turn);
        Affine3A::from_scale_rotation_translation(Vec3::splat(self.scale), turn, self.root)
    }
}

/// Ground cover: a few patches of small plants, laid side by side many times.
#[derive(Clone, Debug, Default)]
pub struct Cover {
    pub patches: Vec<Vec<Planting>>,
    /// The index of a patch, and the rigid motion that lays it on the ground.
    pub tiles: Vec<(usize, DAffine3)>,
}

#[derive(Clone, Debug, Default)]
pub struct Stand {
    pub trees: Vec<Planting>,
    pub cover: Cover,
    /// In rows: the room that each tree has, relative to its root, and the tiles under them.
    pub plot: Bounds,
    pub ground: Option<Ground>,
    /// In a landscape: the crown radius that each specimen has room for, and the shape of the land.
    pub radii: Vec<f32>,
    pub hills: Option<Hills>,
    /// The azimuth and elevation of the first view, in degrees.
    pub angles: [f64; 2],
    /// What the first view shows, if the whole forest would be too small to make out.
    pub focus: Option<Ball>,
}

impl Stand {
    /// Whether it reaches far beyond its first view.
    pub fn is_vast(&self) -> bool {
        self.hills.is_some() || self.focus.is_some()
    }

    /// The number of copies of each of this many specimens, ground cover included.
    pub fn copies(&self, specimens: usize) -> Vec<u64> {
        let mut copies = vec![0; specimens];
        self.trees.iter().for_each(|tree| copies[tree.specimen as usize] += 1);
        for (index, patch) in self.cover.patches.iter().enumerate() {
            let tiles = self.cover.tiles.iter().filter(|tile| tile.0 == index).count() as u64;
            patch.iter().for_each(|plant| copies[plant.specimen as usize] += tiles);
        }
        copies
    }
}
