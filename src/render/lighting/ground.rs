//! Ambient occlusion on the ground: close at the foot of a stem, and wide under a crown.
//!
//! The surface samples are dropped onto the ground in three bands of height, each with its own blur.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::geometry::{Bounds, Geometry, SurfaceSamples};

/// About how many texels it has.
const TEXELS: f32 = 200.0 * 200.0;

/// The top of each band and the radius of its blur, both as shares of the plant's height.
const BANDS: [(f32, f32); 3] = [(0.05, 0.015), (0.25, 0.07), (f32::INFINITY, 0.22)];

/// Samples within this share of the plant's height hide one another.
const CLUMP: f32 = 0.02;

#[derive(Clone)]
pub struct GroundOcclusion {
    /// The horizontal rectangle that the texels cover.
    pub bounds: Bounds,
    pub size: [usize; 2],
    /// The share of the light that is blocked, out of 255. x varies fastest.
    pub texels: Vec<u8>,
}

impl GroundOcclusion {
    pub fn new(samples: &SurfaceSamples, geometry: &Geometry, floor: f32) -> Self {
        let extent = geometry.extent();
        let height = (extent.max.y - floor).max(0.02 * extent.size().max_element());
        let cast = Bounds { min: extent.min.with_y(floor), max: extent.max.with_y(floor) };
        let margin = Vec3::new(1.0, 0.0, 1.0) * 3.3 * BANDS[2].1 * height;
        let plots = geometry.ground().map(|ground| ground.bounds()).unwrap_or_default();
        let bounds = Bounds { min: cast.min - margin, max: cast.max + margin }.union(plots);
        let sides = bounds.size().xz();
        let stretch = (sides.x / sides.y).sqrt();
        let size = [stretch, 1.0 / stretch]
            .map(|stretch| ((TEXELS.sqrt() * stretch) as usize).clamp(16, 2048));
        let texel = sides / Vec2::from(size.map(|side| side as f32));

        let mut bands = BANDS.map(|_| vec![0.0f32; size[0] * size[1]]);
        for point in &samples.points {
            let place = ((point - bounds.min).xz() / texel).to_array();
            let [x, z] = [0, 1].map(|axis| (place[axis] as usize).min(size[axis] - 1));
            let band = BANDS
                .iter()
                .position(|&(top, _)| point.y - floor < top * height)
                .unwrap_or_default();
            bands[band][x + size[0] * z] += samples.area / texel.x / texel.y;
        }
        for (band, (_, softness)) in bands.iter_mut().zip(BANDS) {
            // Each box blur transposes the band, so two of them blur along both axes.
            let blur = |band: Vec<f32>, softness: f32| {
                (0..2).fold(band, |band, axis| {
                    blurred(&band, size[axis], (softness * height / texel[axis] + 0.3) as usize)
                })
            };
            // Optical depth becomes opacity before the wide blurs, or a dense crown would darken all around it.
            let layers = blur(std::mem::take(band), softness.min(CLUMP));
            let shares = layers.iter().map(|layers| 1.0 - (-layers).exp()).collect();
            *band = (0..3).fold(shares, |band, _| blur(band, softness));
        }
        let blocked = |at: usize| {
            (255.0 * (1.0 - bands.iter().map(|band| 1.0 - band[at]).product::<f32>()) + 0.5) as u8
        };
        Self { bounds, size, texels: (0..size[0] * size[1]).map(blocked).collect() }
    }

    /// Blends the texels around a place, which is counted in texels from the middle of the first.
    pub fn blocked_at(&self, place: Vec2) -> f32 {
        let place = place.clamp(Vec2::ZERO, Vec2::from(self.size.map(|side| side as f32 - 1.01)));
        let [x, z] = place.to_array().map(|at| at as i32);
        let texel = |right: usize, back: usize| {
            f32::from(self.texels[x as usize + right + self.size[0] * (z as usize + back)])
        };
        let sides = Vec2::new(texel(0, 0), texel(1, 0))
            .lerp(Vec2::new(texel(0, 1), texel(1, 1)), place.y - z as f32);
        sides.x + (sides.y - sides.x) * (place.x - x as f32)
    }
}

/// Returns the rows box-blurred, and transposed.
fn blurred(values: &[f32], width: usize, radius: usize) -> Vec<f32> {
    let mut means = vec![0.0; values.len()];
    let height = values.len() / width;
    for (y, row) in values.chunks(width).enumerate() {
        let value = |x: usize| row.get(x).copied().map_or(0.0, f64::from);
        let mut sum: f64 = (0..radius.min(width)).map(value).sum();
        for x in 0..width {
            sum += value(x.saturating_add(radius));
            means[y + height * x] = sum as f32 / (2.0 * radius as f32 + 1.0);
            sum -= x.checked_sub(radius).map_or(0.0, value);
        }
    }
    means
}
