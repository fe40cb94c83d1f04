//! The breeze, which moves a picture's shapes and leaves the plant as it is.
//!
//! # How it works
//! Every point is displaced by a sum of travelling sine waves. That is continuous in space, so whatever
//! touches stays attached. Each wave has a whole number of cycles in a loop, so the last frame leads into
//! the first. Long waves are gusts and the lean of whole trees, shorter ones swing the limbs, and the
//! shortest turn each organ about its origin. The displacement is zero on the ground, and grows with a
//! point's height and its distance from the trunk. shaders/wind.wgsl has the same functions.
//!
//! # The option turned down
//! A skeleton of limbs would bend each about its own fork, but needs a weight on every shape, and
//! the proxies of a distant forest belong to no limb.

use std::f64::consts::TAU;

use glam::{DMat4, DVec3, DVec4, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4, vec2, vec3};

use crate::geometry::{Geometry, Hills};

/// The length of one loop.
pub const LOOP_SECONDS: f64 = 5.0;

/// The strength of a breeze that is asked for with none given.
pub const USUAL_WIND: f32 = 0.5;

/// At full strength, how far a treetop leans, a limb swings and the tip of a large organ flutters,
/// in tree heights. A smaller organ flutters by an angle instead, in radians.
const LEAN: f32 = 0.07;
const SWING: f32 = 0.026;
const FLUTTER_REACH: f32 = 0.02;
const FLUTTER_ANGLE: f32 = 0.8;

/// Trunks and limbs move less once the camera's reach is under this many tree heights, so that what is
/// looked at stays in view.
const CLOSE_UP: f64 = 0.1;

/// Four waves, each with its cycles in a tree height along x, y and z, and then in one loop.
type Waves = [[f64; 4]; 4];

/// Two of gusts, and then the lean along the wind, which blows toward +x, and across it.
const TRUNK_WAVES: Waves = [
    [0.11, 0.0, 0.03, 1.0],
    [0.17, 0.0, -0.13, 2.0],
    [0.29, 0.14, 0.37, 2.0],
    [-0.33, 0.1, 0.23, 3.0],
];

/// The first three move limbs along x, y and z. Each travels across that axis, so that it stretches nothing.
const LIMB_WAVES: Waves =
    [[0.0, 1.1, 1.5, 4.0], [1.7, 0.0, -1.2, 5.0], [-1.4, 1.3, 0.0, 3.0], [1.1, 0.9, 2.0, 6.0]];

const LEAF_WAVES: Waves = [
    [31.0, 17.0, -23.0, 9.0],
    [-19.0, 37.0, 13.0, 11.0],
    [11.0, -29.0, 41.0, 7.0],
    [43.0, 21.0, 27.0, 16.0],
];

/// The wind in one view. The default is calm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wind {
    /// How much organs flutter, and how much trunks and limbs sway, from 0 to 1.
    flutter: f32,
    sway: f32,
    /// How far through its loop it is, from 0 to 1.
    phase: f32,
}

impl Wind {
    /// Returns the wind of this strength after so many loops, as a camera with this reach sees it.
    pub fn new(strength: f32, loops: f64, footing: &Footing, reach: f64) -> Self {
        if strength == 0.0 {
            return Self::default();
        }
        let distance = if footing.hills.is_some() { 1.0 } else { reach / footing.height };
        let sway = strength * (distance / CLOSE_UP).min(1.0) as f32;
        Self { flutter: strength, sway, phase: loops.fract() as f32 }
    }

    pub fn blows(self) -> bool {
        self.flutter > 0.0
    }
}

/// What the wind needs to know of a plant or a forest: where its trees stand, and how tall they are.
#[derive(Clone, Copy, Debug)]
pub struct Footing {
    /// That of the tallest tree.
    height: f64,
    hills: Option<Hills>,
    /// The y of the first root.
    level: f32,
    /// On a sheet, how far each row is below the last, and how far below its roots it starts.
    rows: Option<[f32; 2]>,
    is_alone: bool,
    is_flat: bool,
}

impl Footing {
    pub fn of(geometry: &Geometry, is_flat: bool) -> Self {
        let trees = geometry.trees();
        let stand = geometry.forest.as_ref().map(|forest| &*forest.stand);
        let hills = stand.and_then(|stand| stand.hills);
        let heights = trees.iter().map(|tree| tree.extent.max.y - tree.planting.root.y);
        let own = geometry
            .bounds()
            .map_or(0.0, |[min, max]| max[1].max(0.25 * (max[0] - min[0]).max(max[2] - min[2])));
        let mut levels = trees.iter().map(|tree| tree.planting.root.y).filter(|_| hills.is_none());
        let level = levels.next().unwrap_or(0.0);
        let rows = stand.zip(levels.find(|&next| next < level)).map(|(stand, next)| {
            let gap = level - next - stand.plot.size().y;
            [level - next, stand.plot.min.y - 0.5 * gap.max(0.0)]
        });
        let height = f64::from(heights.reduce(f32::max).unwrap_or(own));
        let height = if height > 1e-20 { height } else { 1.0 };
        Self { height, hills, level, rows, is_alone: trees.is_empty(), is_flat }
    }
}

/// The wind on one plant at one moment, in the frame and the unit of its shapes. Each matrix takes a
/// point to the phases of four waves, in cycles.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "render", derive(encase::ShaderType))]
pub struct Breeze {
    /// A point times the w of this, plus the rest, is in tree heights from the first root.
    to_tree: Vec4,
    /// The waves that add up to the ground, and their heights.
    hill_waves: [Mat4; 2],
    hill_heights: [Vec4; 2],
    /// The rows of a sheet, or zeros.
    row_height: f32,
    rows_per_height: f32,
    row_bottom: f32,
    /// 1 for a single plant, whose trunk is known to be at the origin. Otherwise 0.
    alone: f32,
    /// 0 for a flat figure, which must stay in its plane. Otherwise 1.
    depth: f32,
    trunk_waves: Mat4,
    limb_waves: Mat4,
    leaf_waves: Mat4,
    lean: f32,
    swing: f32,
    flutter_angle: f32,
    flutter_reach: f32,
}

impl Breeze {
    /// A point of the shapes times `unit`, plus `origin`, is in the world.
    pub fn new(wind: Wind, footing: &Footing, origin: DVec3, unit: f64) -> Self {
        let Footing { height, level, .. } = *footing;
        // From cycles in a unit of the world, and the phase at the world's origin.
        let matrix = |waves: [(DVec3, f64); 4]| {
            let [x, y, z, w] = waves.map(|(cycles, phase)| {
                (cycles * unit).extend((cycles.dot(origin) + phase).fract())
            });
            DMat4::from_cols(x, y, z, w).transpose().as_mat4()
        };
        let travelling = |waves: Waves| {
            matrix(waves.map(|wave| {
                (DVec4::from(wave).truncate() / height, -wave[3] * f64::from(wind.phase))
            }))
        };
        let mut hills = [((DVec3::ZERO, 0.0), 0.0); 8];
        for (slot, wave) in hills.iter_mut().zip(footing.hills.iter().flat_map(Hills::waves)) {
            let cycles = DVec3::new(wave.frequency.x, 0.0, wave.frequency.y) / TAU;
            *slot = ((cycles, wave.phase / TAU), (wave.amplitude / height) as f32);
        }
        let hills = hills.as_chunks::<4>().0;
        let [row_height, row_bottom] =
            footing.rows.unwrap_or_default().map(|own| own / height as f32);
        let tree = (height / unit) as f32;
        Self {
            to_tree: ((origin - DVec3::Y * f64::from(level)).extend(unit) / height).as_vec4(),
            hill_waves: [0, 1].map(|half| matrix(hills[half].map(|(wave, _)| wave))),
            hill_heights: [0, 1].map(|half| hills[half].map(|(_, height)| height).into()),
            row_height,
            rows_per_height: if row_height > 0.0 { row_height.recip() } else { 0.0 },
            row_bottom,
            alone: footing.is_alone.into(),
            depth: (!footing.is_flat).into(),
            trunk_waves: travelling(TRUNK_WAVES),
            limb_waves: travelling(LIMB_WAVES),
            leaf_waves: travelling(LEAF_WAVES),
            lean: wind.sway * LEAN * tree,
            swing: wind.sway * SWING * tree,
            flutter_angle: wind.flutter * FLUTTER_ANGLE,
            flutter_reach: wind.sway * FLUTTER_REACH * tree,
        }
    }

    #[inline]
    pub fn blows(&self) -> bool {
        self.flutter_angle > 0.0
    }

    /// Returns how high a point is in its tree, and how far out.
    #[inline]
    fn place_in_tree(&self, point: Vec3) -> Vec2 {
        let own = point * self.to_tree.w + self.to_tree.truncate();
        let of_hills =
            |half: usize| sines(&self.hill_waves[half], point).dot(self.hill_heights[half]);
        let below = if self.hill_heights[0].x > 0.0 {
            of_hills(0) + of_hills(1)
        } else if self.row_height > 0.0 {
            self.row_height * ((own.y - self.row_bottom) * self.rows_per_height).floor()
        } else {
            0.0
        };
        vec2(own.y - below, own.xz().length())
    }

    /// Returns how far the trunk's lean, and the limbs' swing, move a point at this place.
    #[inline]
    fn amplitudes(&self, place: Vec2) -> Vec2 {
        let up = place.x.clamp(0.0, 1.0);
        let out = if self.alone == 1.0 { place.y.min(1.0) } else { 0.35 * up };
        let swing = self.swing * (0.3 * up + out) * (5.0 * up).min(1.0);
        vec2(self.lean * up * (0.35 + 0.65 * up), swing)
    }

    /// Returns where it takes a point of a plant.
    #[inline]
    pub fn swayed(&self, point: Vec3) -> Vec3 {
        if self.blows() { point + self.displacement(point) } else { point }
    }

    fn displacement(&self, point: Vec3) -> Vec3 {
        let amplitudes = self.amplitudes(self.place_in_tree(point));
        let trunk = sines(&self.trunk_waves, point);
        let limbs = sines(&self.limb_waves, point);
        let gust = 0.62 + 0.26 * trunk.x + 0.12 * trunk.y;
        let lean = vec3(0.4 + 0.6 * trunk.z, 0.0, 0.3 * trunk.w);
        let swing = (limbs.truncate() + vec3(0.5, 0.5, -0.5) * limbs.w) * vec3(1.0, 0.7, 1.0);
        gust * (amplitudes.x * lean + amplitudes.y * swing) * vec3(1.0, 1.0, self.depth)
    }

    /// Returns the function that turns the vectors of an organ, which reaches this far from its origin.
    pub fn flutter(&self, origin: Vec3, size: f32) -> impl Fn(Vec3) -> Vec3 {
        let leaves = sines(&self.leaf_waves, origin);
        let gust = 0.65 + 0.35 * sines(&self.trunk_waves, origin).x;
        let angle = self.flutter_angle.min(self.flutter_reach / size.max(1e-30));
        let axis = (leaves.truncate() + 0.5 * leaves.w) * vec3(self.depth, self.depth, 1.0);
        let turn = 0.38 * gust * angle * axis;
        move |vector| vector + turn.cross(vector) + 0.5 * turn.cross(turn.cross(vector))
    }

    /// Returns a bound on how far it moves anything within a ball.
    #[inline]
    pub fn reach_within(&self, center: Vec3, radius: f32) -> f32 {
        /// The longest that the vectors of the lean, of the swing and of the flutter can be.
        const LONGEST: Vec3 = vec3(1.05, 2.4, 1.15);
        if !self.blows() {
            return 0.0;
        }
        // The ground falls by less than the distance across it. On a sheet the ball may reach another row.
        let rise = if self.row_height > 0.0 { f32::INFINITY } else { 0.0 };
        let place = self.place_in_tree(center) + vec2(1.5, 1.0) * radius * self.to_tree.w;
        self.amplitudes(place + Vec2::X * rise).extend(self.flutter_reach).dot(LONGEST)
    }
}

/// Returns the sines of four waves at a point, to within 0.0001.
#[inline]
fn sines(waves: &Mat4, point: Vec3) -> Vec4 {
    // A triangle wave with the same zeros and peaks, and then the sine's polynomial on a quarter cycle.
    let cycles = *waves * point.extend(1.0) + 0.25;
    let x = 1.0 - 4.0 * (cycles - cycles.floor() - 0.5).abs();
    let square = x * x;
    x * (1.570_32 + square * (-0.642_113 + square * 0.071_861))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;
    use crate::{Options, Scene};

    const TREE: &str = "axiom: F(5) [&F(3)] F(5)";

    fn grown(settings: &str) -> Geometry {
        let scene = Scene::parse("a.grow", &format!("{settings}\n{TREE}")).unwrap();
        scene.grow(&Options::default()).unwrap().geometry().unwrap()
    }

    fn breeze(geometry: &Geometry, loops: f64) -> Breeze {
        let footing = Footing::of(geometry, false);

        Breeze::new(Wind::new(1.0, loops, &footing, 10.0), &footing, DVec3::ZERO, 1.0)
    }

    #[test]
    fn roots_stay_still_and_tops_sway_in_every_layout() {
        for layout in ["ground", "sheet", "natural"] {
            let forest = grown(&format!("forest: 12\nlayout: {layout}"));
            for tree in forest.trees() {
                let farthest = |rise: f32| {
                    let point = tree.planting.root + Vec3::Y * rise;
                    let moved = |at: u8| {
                        breeze(&forest, f64::from(at) / 16.0).swayed(point).distance(point)
                    };
                    (0..16).map(moved).fold(0.0, f32::max)
                };
                let [root, middle, top] = [0.0, 5.0, 10.0].map(farthest);
                assert!(
                    root < 1e-3 && middle > 0.05 && top > 1.5 * middle,
                    "{layout}: {root} {middle} {top}"
                );
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn it_is_continuous_in_place_and_across_the_loop_and_keeps_within_its_reach(
            point in prop::array::uniform3(-8f32..12.0),
            loops in 0f64..1.0,
            settings in prop::sample::select(&["", "forest: 3\nlayout: natural"][..]),
        ) {
            let point = Vec3::from(point);
            let geometry = grown(settings);
            let [first, last] = [0.0, 1.0 - 1e-5].map(|loops| {
                let breeze = breeze(&geometry, loops);
                breeze.swayed(point) + breeze.flutter(point, 0.1)(Vec3::X)
            });
            prop_assert!(first.distance(last) < 2e-3);

            let breeze = breeze(&geometry, loops);
            let moved = |point: Vec3| breeze.swayed(point) - point;
            prop_assert!(moved(point).distance(moved(point + 0.01)) < 0.015);
            let tip = point + breeze.flutter(point, 1.0)(Vec3::Y);
            prop_assert!(breeze.swayed(tip).distance(point + Vec3::Y) <= breeze.reach_within(point, 1.0));
        }
    }
}
