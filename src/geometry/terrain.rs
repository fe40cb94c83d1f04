//! The land under a landscape: rolling hills without end, and the shade of the trees on them.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::color::Color;
use crate::expr::RandomKey;

/// The length and the height of each of the waves that add up to the hills, in tree heights.
const WAVES: [(f64, f64); 6] =
    [(127.0, 1.7), (71.0, 0.85), (41.0, 0.4), (23.0, 0.18), (14.0, 0.08), (9.0, 0.035)];

/// The ground shades from the first colour, in the open, through the second to the third, under trees.
const COLORS: [Color; 3] =
    [Color::rgb(0x9c, 0xa6, 0x4e), Color::rgb(0x70, 0x8a, 0x3a), Color::rgb(0x68, 0x64, 0x38)];
pub const GROUND_COLORS: usize = 32;

/// The texels of the canopy across one tree height, and at most along one side.
const TEXELS_PER_HEIGHT: f64 = 12.0;
const MOST_TEXELS: f64 = 2048.0;

/// The share of the sky's light that the densest crown takes from the ground.
const CROWN_SHADE: f64 = 0.6;

/// Returns smooth value noise from 0 to 1, whose features are about 1 across.
pub fn noise(key: RandomKey, at: DVec2) -> f64 {
    let cell = at.floor();
    let share = (at - cell).map(|share| share * share * (3.0 - 2.0 * share));
    let along = |column: f64| {
        let key = key.with(column as i64 as u64);
        let [near, far] = [cell.y, cell.y + 1.0].map(|row| key.with(row as i64 as u64).uniform());
        near + (far - near) * share.y
    };
    let [left, right] = [cell.x, cell.x + 1.0].map(along);
    left + (right - left) * share.x
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Wave {
    /// Radians for each unit of distance along x and z.
    pub frequency: DVec2,
    pub phase: f64,
    pub amplitude: f64,
}

/// The shape of the land. Its height is 0 at the origin.
#[derive(Clone, Copy, Debug)]
pub struct Hills {
    /// The size of a typical tree, which everything else in a landscape is measured by.
    pub tree_height: f64,
    key: RandomKey,
    waves: [Wave; WAVES.len()],
    base: f64,
}

impl Hills {
    pub fn new(tree_height: f64, key: RandomKey) -> Self {
        let waves = std::array::from_fn(|index| {
            let (length, height) = WAVES[index];
            let angle = |draw| TAU * key.with(index as u64).with(draw).uniform();
            let frequency = DVec2::from_angle(angle(0)) * TAU / (length * tree_height);
            Wave { frequency, phase: angle(1), amplitude: height * tree_height }
        });
        let level = Self { tree_height, key, waves, base: 0.0 };
        Self { base: level.height(DVec2::ZERO), ..level }
    }

    pub fn height(&self, at: DVec2) -> f64 {
        self.surface(at).0
    }

    /// The waves that add up to the height. The last is level.
    pub fn waves(&self) -> impl Iterator<Item = Wave> + use<> {
        let level = Wave { frequency: DVec2::ZERO, phase: TAU / 4.0, amplitude: -self.base };
        self.waves.into_iter().chain([level])
    }

    /// Returns the height and the unit normal of the ground.
    pub fn surface(&self, at: DVec2) -> (f64, DVec3) {
        let mut height = -self.base;
        let mut slope = DVec2::ZERO;
        for Wave { frequency, phase, amplitude } in self.waves {
            let (sin, cos) = (frequency.dot(at) + phase).sin_cos();
            height += amplitude * sin;
            slope += amplitude * cos * frequency;
        }
        (height, DVec3::new(-slope.x, 1.0, -slope.y).normalize())
    }

    /// A bound on how far the height is from that at a point, within this distance of it.
    pub fn relief(&self, distance: f64) -> f64 {
        let of_wave = |wave: &Wave| wave.amplitude * (wave.frequency.length() * distance).min(2.0);
        self.waves.iter().map(of_wave).sum()
    }
}

/// One crown, which hides some of the sky from the ground below it.
pub struct Crown {
    pub center: DVec3,
    pub radius: f64,
    /// The projected area of all its shapes.
    pub area: f64,
}

#[derive(Debug)]
pub struct Terrain {
    pub hills: Hills,
    /// The palette index of each of [`Terrain::colors`].
    pub palette: [i16; GROUND_COLORS],
    /// The canopy is a square grid about the origin, with the share of the light that reaches the
    /// ground, out of 255. x varies fastest.
    light: Vec<u8>,
    side: usize,
    texel: f64,
}

impl Terrain {
    pub fn colors() -> [Color; GROUND_COLORS] {
        std::array::from_fn(|index| {
            let place = 2.0 * index as f32 / GROUND_COLORS as f32;
            COLORS[place as usize].blend(COLORS[place as usize + 1], place.fract())
        })
    }

    pub fn new(hills: Hills, crowns: &[Crown], palette: [i16; GROUND_COLORS]) -> Self {
        let reaches = crowns.iter().map(|crown| crown.center.xz().length() + 2.0 * crown.radius);
        let width = 2.0 * reaches.fold(hills.tree_height, f64::max);
        let side = (TEXELS_PER_HEIGHT * width / hills.tree_height).min(MOST_TEXELS) as usize;
        let texel = width / side as f64;
        let mut terrain = Self { hills, palette, light: vec![u8::MAX; side * side], side, texel };
        for crown in crowns.iter().filter(|crown| crown.radius > 0.0) {
            let depth = crown.area / (0.5 * TAU * crown.radius * crown.radius);
            let shade = CROWN_SHADE * (1.0 - (-2.0 * depth).exp());
            let center = terrain.on_grid(crown.center.xz());
            let radius = 1.6 * crown.radius / texel;
            let span =
                |middle: f64| (middle - radius) as usize..side.min((middle + radius) as usize + 2);
            for (z, x) in span(center.y).flat_map(|z| span(center.x).map(move |x| (z, x))) {
                let outward =
                    center.distance_squared(DVec2::new(x as f64, z as f64)) / radius.powi(2);
                let light = &mut terrain.light[x + side * z];
                let blocked = shade * (1.0 - outward.powi(2)).max(0.0).powi(2);
                *light = (f64::from(*light) * (1.0 - blocked)).round() as u8;
            }
        }
        terrain
    }

    fn on_grid(&self, at: DVec2) -> DVec2 {
        at / self.texel + 0.5 * self.side as f64
    }

    fn light_at(&self, at: DVec2) -> f64 {
        let place = self.on_grid(at);
        if place.min_element() < 0.0 || place.max_element() >= (self.side - 1) as f64 {
            return 1.0;
        }
        let first = place.x as usize + self.side * place.y as usize;
        let row = |first: usize| {
            let [left, right] = [first, first + 1].map(|at| f64::from(self.light[at]));
            left + (right - left) * place.x.fract()
        };
        (row(first) + (row(first + self.side) - row(first)) * place.y.fract()) / 255.0
    }

    /// Returns how far along [`Terrain::colors`] the ground is, and the share of the light that it gets.
    /// Patches too small to be sampled every `spacing` are left out.
    pub fn look_at(&self, at: DVec2, spacing: f64) -> [f64; 2] {
        let Hills { tree_height, key, .. } = self.hills;
        let patches = |size: f64| {
            let size = size * tree_height;
            let strength = (0.5 * size / spacing - 1.0).clamp(0.0, 1.0);
            if strength > 0.0 { strength * (noise(key, at / size) - 0.5) } else { 0.0 }
        };
        let light = self.light_at(at);
        let [broad, middling, fine] = [3.7, 0.53, 0.07].map(patches);
        let color = 0.33 + 0.5 * broad + 0.3 * middling + 0.9 * (1.0 - light);
        [color.clamp(0.0, 1.0), light * (0.88 + 0.1 * middling + 0.14 * fine)]
    }
}
